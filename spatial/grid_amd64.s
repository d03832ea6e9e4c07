//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each function keeps b's columns in registers and meets them with one entry of a at a time, the last first.

// AXIS leaves in out the entries of b that overlap a's along one axis.
#define AXIS(offset, lo, hi, out) \
	VBROADCASTSS node_lo+offset(SI)(CX*4), Y9; \
	VBROADCASTSS node_hi+offset(SI)(CX*4), out; \
	VCMPPS       $2, hi, Y9, Y9;               \
	VCMPPS       $2, out, lo, out;             \
	VANDPS       Y9, out, out

// func overlapsAVX2(a, b *node, margin float32) grid
TEXT ·overlapsAVX2(SB), NOSPLIT, $0-32
	MOVQ         a+0(FP), SI
	MOVQ         b+8(FP), DI
	VBROADCASTSS margin+16(FP), Y6
	VMOVUPS      node_lo+0(DI), Y0
	VMOVUPS      node_lo+32(DI), Y1
	VMOVUPS      node_lo+64(DI), Y2
	VSUBPS       Y6, Y0, Y0
	VSUBPS       Y6, Y1, Y1
	VSUBPS       Y6, Y2, Y2
	VADDPS       node_hi+0(DI), Y6, Y3
	VADDPS       node_hi+32(DI), Y6, Y4
	VADDPS       node_hi+64(DI), Y6, Y5
	XORQ         AX, AX
	MOVQ         $7, CX

row:
	AXIS(0, Y0, Y3, Y6)
	AXIS(32, Y1, Y4, Y7)
	AXIS(64, Y2, Y5, Y8)
	VANDPS    Y6, Y7, Y7
	VANDPS    Y8, Y7, Y7
	VMOVMSKPS Y7, DX
	SHLQ      $8, AX
	ORQ       DX, AX
	DECQ      CX
	JGE       row
	VZEROUPPER
	MOVQ      AX, ret+24(FP)
	RET

// CORNER adds to Y7 the entries of b that have one of a's vertices.
#define CORNER(offset) \
	VPBROADCASTD node_shared+offset(SI)(CX*4), Y3; \
	VPCMPEQD     Y3, Y0, Y4;                       \
	VPCMPEQD     Y3, Y1, Y5;                       \
	VPCMPEQD     Y3, Y2, Y3;                       \
	VPOR         Y4, Y5, Y4;                       \
	VPOR         Y3, Y7, Y7;                       \
	VPOR         Y4, Y7, Y7

// func sharingAVX2(a, b *node, among grid) grid
TEXT ·sharingAVX2(SB), NOSPLIT, $0-32
	MOVQ    a+0(FP), SI
	MOVQ    b+8(FP), DI
	VMOVDQU node_shared+0(DI), Y0
	VMOVDQU node_shared+32(DI), Y1
	VMOVDQU node_shared+64(DI), Y2
	XORQ    AX, AX
	MOVQ    $7, CX

row:
	VPXOR     Y7, Y7, Y7
	CORNER(0)
	CORNER(32)
	CORNER(64)
	VMOVMSKPS Y7, DX
	SHLQ      $8, AX
	ORQ       DX, AX
	DECQ      CX
	JGE       row
	VZEROUPPER
	ANDQ      among+16(FP), AX
	MOVQ      AX, ret+24(FP)
	RET
