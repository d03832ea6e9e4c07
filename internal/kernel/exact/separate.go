package exact

import (
	"math"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/mesh"
)

// separator looks for a separating axis: a direction along which two triangles lie more than a
// limit apart. Any direction is a proof, however it was found, so only the projections need an error bound.
//
// The first triangle is moved to the origin, which costs each coordinate one rounding; a projection
// adds three and the gap one. So a gap is off by less than 10·roundoff·reach·|d|₁ ≤ 18·roundoff·reach·|d|,
// with reach the largest moved coordinate. The points of a closest.Gap stray from their shapes by less than
// 40·roundoff·reach together. slack covers both.
type separator struct {
	u, v         mesh.Vec3 // the first triangle is 0, u, v
	far          mesh.Triangle
	limit, slack float64
}

func (s *separator) set(a, b *mesh.Triangle, limit float64) {
	o := a[0]
	s.u, s.v, s.far[0], s.far[1], s.far[2] = a[1].Sub(o), a[2].Sub(o), b[0].Sub(o), b[1].Sub(o), b[2].Sub(o)
	// A sum bounds the largest coordinate, and costs less than finding it.
	reach := norm1(s.u) + norm1(s.v) + norm1(s.far[0]) + norm1(s.far[1]) + norm1(s.far[2])
	s.limit, s.slack = limit, 64*roundoff*(reach+limit)+0x1p-300
}

func norm1(d mesh.Vec3) float64 { return math.Abs(d.X) + math.Abs(d.Y) + math.Abs(d.Z) }

func (s *separator) along(d mesh.Vec3) bool {
	u, v := d.Dot(s.u), d.Dot(s.v)
	p, q, r := d.Dot(s.far[0]), d.Dot(s.far[1]), d.Dot(s.far[2])
	// One corner tells on which side a gap can be. Only minima are then needed, which cost less than maxima.
	side := math.Copysign(1, p)
	gap := min(p*side, q*side, r*side) + min(0, -u*side, -v*side)
	needed := s.limit + s.slack
	return gap > 0 && gap*gap > needed*needed*(d.Dot(d)+0x1p-400)
}

// judge compares the distance with the limit, given the computed gap. Zero means that it cannot tell.
func (s *separator) judge(gap closest.Gap) Sign {
	switch {
	case gap.Length()+s.slack < s.limit:
		return Negative
	case s.along(gap.Across):
		return Positive
	default:
		return Zero
	}
}

// ClearlyApart reports whether a cheap proof shows two triangles to be more than limit apart.
// False says nothing. A triangle may repeat corners to stand for a segment or a point.
func ClearlyApart(a, b *mesh.Triangle, limit float64) bool {
	var s separator
	s.set(a, b, limit)
	if s.along(s.far[0].Add(s.far[1]).Add(s.far[2]).Sub(s.u).Sub(s.v)) {
		return true
	}
	edges := [2][3]mesh.Vec3{
		{s.u, s.v.Sub(s.u), s.v},
		{s.far[1].Sub(s.far[0]), s.far[2].Sub(s.far[1]), s.far[2].Sub(s.far[0])},
	}
	// Two slivers that pass each other are parted across their lengths.
	if s.along(longest(&edges[0]).Cross(longest(&edges[1]))) {
		return true
	}
	normals := [2]mesh.Vec3{s.u.Cross(s.v), edges[1][0].Cross(edges[1][2])}
	if s.along(normals[0]) || s.along(normals[1]) {
		return true
	}
	for k := range 3 {
		if s.along(normals[0].Cross(edges[0][k])) || s.along(normals[1].Cross(edges[1][k])) {
			return true
		}
	}
	for i := range 3 {
		for k := range 3 {
			if s.along(edges[0][i].Cross(edges[1][k])) {
				return true
			}
		}
	}
	return false
}

func longest(edges *[3]mesh.Vec3) mesh.Vec3 {
	best := &edges[0]
	for k := 1; k < 3; k++ {
		if edges[k].Dot(edges[k]) > best.Dot(*best) {
			best = &edges[k]
		}
	}
	return *best
}
