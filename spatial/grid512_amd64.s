//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This meets b's columns, twice over, with two entries of a at a time. K1 to K4 gather the four quarters of the grid.

DATA rows<>+0(SB)/8, $0
DATA rows<>+8(SB)/8, $0x0101010101010101
GLOBL rows<>(SB), RODATA|NOPTR, $16

// START leaves in Z0 to Z3 the entries of a that each quarter takes, and sets all bits of the grid.
#define START \
	VPMOVZXBD    rows<>(SB), Z0; \
	MOVL         $2, AX;         \
	VPBROADCASTD AX, Z4;         \
	VPADDD       Z4, Z0, Z1;     \
	VPADDD       Z4, Z1, Z2;     \
	VPADDD       Z4, Z2, Z3;     \
	KXNORW       K0, K0, K1;     \
	KXNORW       K0, K0, K2;     \
	KXNORW       K0, K0, K3;     \
	KXNORW       K0, K0, K4

// KEEP applies a test to each quarter, for one column of a.
#define KEEP(column, TEST) \
	VMOVDQU column(SI), Y8;           \
	VPERMD  Z8, Z0, Z9; TEST(K1); \
	VPERMD  Z8, Z1, Z9; TEST(K2); \
	VPERMD  Z8, Z2, Z9; TEST(K3); \
	VPERMD  Z8, Z3, Z9; TEST(K4)

#define APPEND(quarter) SHLQ $16, AX; KMOVW quarter, DX; ORQ DX, AX
#define FINISH KMOVW K4, AX; APPEND(K3); APPEND(K2); APPEND(K1); VZEROUPPER

#define BELOW(quarter) VCMPPS $2, Z6, Z9, quarter, quarter
#define ABOVE(quarter) VCMPPS $2, Z9, Z5, quarter, quarter

#define AXIS(offset) \
	VBROADCASTF64X4 (node_lo+offset)(DI), Z5; \
	VBROADCASTF64X4 (node_hi+offset)(DI), Z6; \
	VSUBPS          Z7, Z5, Z5;               \
	VADDPS          Z7, Z6, Z6;               \
	KEEP((node_lo+offset), BELOW);            \
	KEEP((node_hi+offset), ABOVE)

// func overlapsAVX512(a, b *node, margin float32) grid
TEXT ·overlapsAVX512(SB), NOSPLIT, $0-32
	MOVQ         a+0(FP), SI
	MOVQ         b+8(FP), DI
	VBROADCASTSS margin+16(FP), Z7
	START
	AXIS(0); AXIS(32); AXIS(64)
	FINISH
	MOVQ         AX, ret+24(FP)
	RET
