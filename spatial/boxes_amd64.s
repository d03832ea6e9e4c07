//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each function gives the same bits as its portable twin.

#define OVERLAP(axis) \
	VBROADCASTSS (box32_lo+4*axis)(DI), Y1;         \
	VBROADCASTSS (box32_hi+4*axis)(DI), Y2;         \
	VCMPPS       $2, (node_hi+32*axis)(SI), Y1, Y1;  \
	VCMPPS       $13, (node_lo+32*axis)(SI), Y2, Y2; \
	VANDPS       Y1, Y2, Y1;                      \
	VANDPS       Y1, Y0, Y0

// func touchingAVX2(n *node, q *box32) uint
TEXT ·touchingAVX2(SB), NOSPLIT, $0-24
	MOVQ      n+0(FP), SI
	MOVQ      q+8(FP), DI
	VPCMPEQD  Y0, Y0, Y0
	OVERLAP(0); OVERLAP(1); OVERLAP(2)
	VMOVMSKPS Y0, AX
	VZEROUPPER
	MOVQ      AX, ret+16(FP)
	RET

// SIDES leaves in Y2 and Y3 the way along one axis from the point to both sides of four boxes.
#define SIDES(half, axis) \
	VBROADCASTSD (8*axis)(DI), Y4;                   \
	VCVTPS2PD    (node_lo+32*axis+16*half)(SI), Y2; \
	VCVTPS2PD    (node_hi+32*axis+16*half)(SI), Y3; \
	VSUBPD       Y4, Y2, Y2;                      \
	VSUBPD       Y4, Y3, Y3

#define OUTSIDE(half, axis) \
	SIDES(half, axis); \
	VMAXPD Y7, Y2, Y2; \
	VMINPD Y7, Y3, Y3; \
	VSUBPD Y3, Y2, Y2; \
	VMULPD Y2, Y2, Y2; \
	VADDPD Y2, Y0, Y0

#define DISTANCES(half) \
	VXORPD  Y0, Y0, Y0;                                   \
	OUTSIDE(half, 0); OUTSIDE(half, 1); OUTSIDE(half, 2); \
	VMOVUPD Y0, (32*half)(DX)

// func distancesAVX2(n *node, p *mesh.Vec3, out *[fanOut]float64)
TEXT ·distancesAVX2(SB), NOSPLIT, $0-24
	MOVQ   n+0(FP), SI
	MOVQ   p+8(FP), DI
	MOVQ   out+16(FP), DX
	VXORPD Y7, Y7, Y7
	DISTANCES(0); DISTANCES(1)
	VZEROUPPER
	RET

// SLAB narrows the stretch of the ray from Y0 to Y1.
#define SLAB(half, axis) \
	SIDES(half, axis);            \
	VBROADCASTSD (8*axis)(BX), Y4; \
	VMULPD       Y4, Y2, Y2;     \
	VMULPD       Y4, Y3, Y3;     \
	VMINPD       Y2, Y3, Y4;     \
	VMAXPD       Y2, Y3, Y3;     \
	VMAXPD       Y0, Y4, Y0;     \
	VMINPD       Y1, Y3, Y1

#define ENTRIES(half) \
	VXORPD    Y0, Y0, Y0;                        \
	VMOVAPD   Y7, Y1;                            \
	SLAB(half, 0); SLAB(half, 1); SLAB(half, 2); \
	VCMPPD    $2, Y1, Y0, Y1;                    \
	VBLENDVPD Y1, Y0, Y7, Y0;                    \
	VMOVUPD   Y0, (32*half)(DX)

// func entriesAVX2(n *node, from, slope *mesh.Vec3, out *[fanOut]float64)
TEXT ·entriesAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), SI
	MOVQ         from+8(FP), DI
	MOVQ         slope+16(FP), BX
	MOVQ         out+24(FP), DX
	MOVQ         $0x7ff0000000000000, AX // infinity
	VMOVQ        AX, X7
	VBROADCASTSD X7, Y7
	ENTRIES(0); ENTRIES(1)
	VZEROUPPER
	RET

#define SPLAT(bits, low, all) \
	MOVQ         $bits, AX; \
	VMOVQ        AX, low;   \
	VBROADCASTSD low, all

// POINT loads three coordinates, and reads no further.
#define POINT(base, low, all) \
	VMOVUPD     (base), low;  \
	VMOVSD      16(base), X4; \
	VINSERTF128 $1, X4, all, all

#define VERTEX(corner, low, all) \
	MOVL (node_shared+32*corner)(SI)(CX*4), AX; \
	LEAQ (AX)(AX*2), AX;                        \
	LEAQ (DI)(AX*8), AX;                        \
	POINT(AX, low, all)

// SIDE rounds one corner of the box outward, as roundDown or roundUp does, and stores it column by column.
#define SIDE(corner, outward, field) \
	VSUBPD     Y8, corner, corner;        \
	VANDPD     Y9, corner, Y4;            \
	VMULPD     Y10, Y4, Y4;               \
	VADDPD     Y11, Y4, Y4;               \
	outward    Y4, corner, corner;        \
	VCVTPD2PSY corner, X4;                \
	VMOVSS     X4, (field)(SI)(CX*4);        \
	VEXTRACTPS $1, X4, (field+32)(SI)(CX*4); \
	VEXTRACTPS $2, X4, (field+64)(SI)(CX*4)

// func boxFacesAVX2(n *node, vertices, origin *mesh.Vec3, count int)
TEXT ·boxFacesAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), SI
	MOVQ vertices+8(FP), DI
	MOVQ origin+16(FP), BX
	MOVQ count+24(FP), CX
	POINT(BX, X8, Y8)
	SPLAT(0x7fffffffffffffff, X9, Y9)   // all but the sign
	SPLAT(0x3e80000000000000, X10, Y10) // 2^-23
	SPLAT(0x3870000000000000, X11, Y11) // 2^-120

face:
	DECQ   CX
	VERTEX(0, X0, Y0); VERTEX(1, X1, Y1); VERTEX(2, X2, Y2)
	VMINPD Y0, Y1, Y3
	VMAXPD Y0, Y1, Y0
	VMINPD Y2, Y3, Y3
	VMAXPD Y2, Y0, Y0
	SIDE(Y3, VSUBPD, node_lo)
	SIDE(Y0, VADDPD, node_hi)
	TESTQ  CX, CX
	JNZ    face
	VZEROUPPER
	RET
