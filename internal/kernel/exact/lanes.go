package exact

import "github.com/meshcheck/meshcheck/mesh"

// laneCount is one vector register of float32.
const laneCount = 8

// lanes is a separator for several pairs of triangles at once, in float32. The assembly code knows this layout.
//
// With r = 2^-24, a coordinate is off by r·reach, a projection by 4r·reach·|d|₁ and a gap by 10r·reach·|d|₁.
// A gap must exceed (limit/r + 16·reach)·|d|₁·r, whose first product overflows before any projection can.
type lanes struct {
	// vectors has the corners as in separator (u, v and far), and then room for edges and axes.
	vectors [12][3][laneCount]float32
	// limit is divided by r, and rounded up by more than the comparison and underflow can lose.
	limit float32
}

func newLanes(limit float64) lanes { return lanes{limit: float32(limit*(0x1p24+16) + 0x1p-90)} }

func (l *lanes) set(lane int, vertices []mesh.Vec3, a, b *mesh.Face) {
	origin, at := vertices[a[0]], uint(lane)%laneCount
	put := func(v *[3][laneCount]float32, p *mesh.Vec3) {
		v[0][at], v[1][at], v[2][at] = float32(p.X-origin.X), float32(p.Y-origin.Y), float32(p.Z-origin.Z)
	}
	put(&l.vectors[0], &vertices[a[1]])
	put(&l.vectors[1], &vertices[a[2]])
	put(&l.vectors[2], &vertices[b[0]])
	put(&l.vectors[3], &vertices[b[1]])
	put(&l.vectors[4], &vertices[b[2]])
}
