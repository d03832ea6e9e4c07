// Package geom is the floating-point geometry that several packages share. Nothing in it is exact:
// decisions that must be belong to package exact.
package geom

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/meshcheck/meshcheck/mesh"
)

// MinLength returns the least length that is no less than ε and survives rounding to a precision, at
// coordinates of up to reach. Every perturbation and clearance is a multiple of it.
func MinLength(epsilon float64, precision mesh.Precision, reach float64) float64 {
	return max(epsilon, precision.Step(reach))
}

// CheckLength returns an error unless an option is finite and positive, or zero for its default.
func CheckLength(name string, x float64) error {
	if !(x >= 0) || math.IsInf(x, 0) {
		return fmt.Errorf("%s must be positive and finite, not %g", name, x)
	}
	return nil
}

// GridStep returns the power of two that leaves this many significant bits to a coordinate of size reach.
func GridStep(reach float64, bits int) float64 {
	_, exponent := math.Frexp(reach)
	return math.Ldexp(1, exponent-bits)
}

// Snap rounds a point to a grid whose step is a power of two.
func Snap(p mesh.Vec3, grid float64) mesh.Vec3 {
	return mesh.V(math.Round(p.X/grid), math.Round(p.Y/grid), math.Round(p.Z/grid)).Scale(grid)
}

// OnGrid returns a welded copy of m with its vertices snapped.
func OnGrid(m *mesh.Mesh, grid float64) *mesh.Mesh {
	return Moved(m, func(p mesh.Vec3) mesh.Vec3 { return Snap(p, grid) }).Welded()
}

// Hash mixes a point's coordinates by folded multiplication. -0 counts as 0.
func Hash(p mesh.Vec3) uint64 {
	h := uint64(1)
	for _, x := range [...]float64{p.X, p.Y, p.Z} {
		high, low := bits.Mul64(h^math.Float64bits(x+0), 0x9e3779b97f4a7c15)
		h = high ^ low
	}
	return h * 0xd6e8feb86659fd93
}

// MortonBits is how many bits of each coordinate a Morton code holds.
const MortonBits = 10

// Morton returns a cell's place on the Z-order curve: the bits of its coordinates interleaved, those of x
// highest (Morton, "A computer oriented geodetic data base and a new technique in file sequencing", 1966).
func Morton(x, y, z uint32) uint32 { return spread(x)<<2 | spread(y)<<1 | spread(z) }

// spread moves each of the low ten bits to three times its place.
func spread(x uint32) uint32 {
	x = (x | x<<16) & 0x030000ff
	x = (x | x<<8) & 0x0300f00f
	x = (x | x<<4) & 0x030c30c3
	return (x | x<<2) & 0x09249249
}
