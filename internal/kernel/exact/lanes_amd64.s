//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// AT is one coordinate of one of the vectors, in all lanes.
#define AT(vector, axis) (lanes_vectors+96*vector+32*axis)(SI)

#define SPLAT(bits, low, all) \
	MOVL         $bits, DX; \
	VMOVD        DX, low;   \
	VPBROADCASTD low, all

// REACH raises Y14 to the largest magnitude in a vector.
#define REACH(vector) \
	VANDPS AT(vector, 0), Y13, Y0; \
	VANDPS AT(vector, 1), Y13, Y1; \
	VANDPS AT(vector, 2), Y13, Y2; \
	VMAXPS Y0, Y1, Y0;             \
	VMAXPS Y2, Y14, Y14;           \
	VMAXPS Y0, Y14, Y14

#define MINUS(a, b, out, axis) \
	VMOVUPS AT(a, axis), Y0;     \
	VSUBPS  AT(b, axis), Y0, Y0; \
	VMOVUPS Y0, AT(out, axis)

#define EDGE(from, to, out) MINUS(to, from, out, 0); MINUS(to, from, out, 1); MINUS(to, from, out, 2)

// PICK sets a register to the address of the vector that the current axis names in this place.
#define PICK(place, register) \
	MOVBQZX place(DI), register;     \
	IMUL3Q  $96, register, register; \
	LEAQ    lanes_vectors(SI)(register*1), register

// PROJECT is the dot product of a vector with the axis in Y0, Y1 and Y2.
#define PROJECT(vector, out) \
	VMULPS      AT(vector, 0), Y0, out; \
	VFMADD231PS AT(vector, 1), Y1, out; \
	VFMADD231PS AT(vector, 2), Y2, out

// func apartAVX2(l *lanes, axes [][3]uint8) uint8
TEXT ·apartAVX2(SB), NOSPLIT, $0-33
	MOVQ l+0(FP), SI
	MOVQ axes_base+8(FP), DI
	MOVQ axes_len+16(FP), CX
	SPLAT(0x7fffffff, X13, Y13) // all but the sign
	SPLAT(0x33800000, X12, Y12) // r
	SPLAT(0x0d800000, X11, Y11) // 2^-100, which exceeds what products lose to underflow
	SPLAT(0x41800000, X10, Y10) // 16
	VXORPS Y14, Y14, Y14
	REACH(0); REACH(1); REACH(2); REACH(3); REACH(4)
	VBROADCASTSS lanes_limit(SI), Y0
	VFMADD213PS  Y0, Y10, Y14 // limit/r + 16·reach
	EDGE(0, 1, 5); EDGE(2, 3, 6); EDGE(3, 4, 7); EDGE(2, 4, 8)
	VXORPS Y10, Y10, Y10
	XORL   AX, AX

axis:
	PICK(0, R8); PICK(1, R9); PICK(2, R10)
	VMOVUPS      (R8), Y3
	VMOVUPS      32(R8), Y4
	VMOVUPS      64(R8), Y5
	VMULPS       64(R9), Y4, Y0
	VMULPS       (R9), Y5, Y1
	VMULPS       32(R9), Y3, Y2
	VFNMADD231PS 32(R9), Y5, Y0
	VFNMADD231PS 64(R9), Y3, Y1
	VFNMADD231PS (R9), Y4, Y2
	VMOVUPS      Y0, (R10)
	VMOVUPS      Y1, 32(R10)
	VMOVUPS      Y2, 64(R10)
	PROJECT(0, Y3); PROJECT(1, Y4); PROJECT(2, Y5); PROJECT(3, Y6); PROJECT(4, Y7)

	// The first triangle spans Y8 to Y3, and the second Y9 to Y5.
	VMINPS Y3, Y4, Y8
	VMAXPS Y3, Y4, Y3
	VMINPS Y8, Y10, Y8
	VMAXPS Y3, Y10, Y3
	VMINPS Y5, Y6, Y9
	VMAXPS Y5, Y6, Y5
	VMINPS Y9, Y7, Y9
	VMAXPS Y5, Y7, Y5
	VSUBPS Y3, Y9, Y9
	VSUBPS Y5, Y8, Y8
	VMAXPS Y8, Y9, Y8 // the gap

	VANDPS      Y0, Y13, Y0
	VANDPS      Y1, Y13, Y1
	VANDPS      Y2, Y13, Y2
	VADDPS      Y0, Y1, Y0
	VADDPS      Y0, Y2, Y0
	VMULPS      Y0, Y14, Y0
	VFMADD213PS Y11, Y12, Y0
	VCMPPS      $0x11, Y8, Y0, Y0 // less than the gap, and neither is NaN
	VMOVMSKPS   Y0, DX
	ORL         DX, AX
	CMPL        AX, $0xff
	JEQ         done
	ADDQ        $3, DI
	DECQ        CX
	JNZ         axis

done:
	VZEROUPPER
	MOVB AX, ret+32(FP)
	RET
