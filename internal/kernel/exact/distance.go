package exact

import (
	"math"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/mesh"
)

// Thin reports whether a corner lies less than limit from the line through the other two, or two
// corners coincide.
//
// The least height is |u × v| / longest edge. The computed cross product is off by less than
// 4·roundoff·longest² in each coordinate, and the lengths by a few roundoffs of their own.
func Thin(t *mesh.Triangle, limit float64) bool {
	u, v, w := t[1].Sub(t[0]), t[2].Sub(t[0]), t[2].Sub(t[1])
	n := u.Cross(v)
	longest2 := max(u.Dot(u), v.Dot(v), w.Dot(w))
	if longest2 > 0x1p-300 {
		slack, allowed := 32*roundoff*longest2, limit*math.Sqrt(longest2)
		if s := signBeyond(n.Length()-allowed, slack+16*roundoff*allowed); s != Zero {
			return s == Negative
		}
	}
	c := newCalculator()
	defer c.release()
	_, normal := c.plane(t)
	area2, limit2 := c.dot(normal, normal), c.square(c.number(limit))
	for k := range t {
		edge := c.minus(c.vector(t[k]), c.vector(t[(k+1)%3]))
		if c.compare(area2, c.mul(limit2, c.dot(edge, edge))) == Negative {
			return true
		}
	}
	return area2.sign() == Zero
}

// ClearlyThick reports whether a triangle is surely not Thin, given the sum of the squares of two of its sides and the
// square of their cross product, as computed. False says nothing.
//
// The longest side squared is at most twice that sum. A factor of 4 more, and 2^-80, cover the errors named at Thin.
func ClearlyThick(sides2, normal2, limit float64) bool {
	return sides2 > 0x1p-300 && normal2 > sides2*(8*limit*limit+0x1p-80*sides2)
}

// PointNearTriangle reports whether p lies less than limit from the triangle.
func PointNearTriangle(p mesh.Vec3, t *mesh.Triangle, limit float64) bool {
	var s separator
	s.set(&mesh.Triangle{p, p, p}, t, limit)
	if verdict := s.judge(closest.PointTriangle(mesh.Vec3{}, &s.far)); verdict != Zero {
		return verdict == Negative
	}
	c := newCalculator()
	defer c.release()
	point, limit2 := c.vector(p), c.square(c.number(limit))
	origin, normal := c.plane(t)
	normal2 := c.dot(normal, normal)
	above := normal2.sign() == Positive
	for k := range t {
		a, b := c.vector(t[k]), c.vector(t[(k+1)%3])
		if c.comparePointSegment(point, a, b, limit2) == Negative {
			return true
		}
		above = above && c.dot(c.cross(c.minus(b, a), c.minus(point, a)), normal).sign() != Negative
	}
	return above && c.compare(c.square(c.dot(c.minus(point, origin), normal)), c.mul(limit2, normal2)) == Negative
}

// SegmentsNear reports whether the segments pq and rs lie limit or less apart.
func SegmentsNear(p, q, r, s mesh.Vec3, limit float64) bool {
	var sep separator
	sep.set(&mesh.Triangle{p, q, q}, &mesh.Triangle{r, s, s}, limit)
	if verdict := sep.judge(closest.Segments(mesh.Vec3{}, sep.u, sep.far[0], sep.far[1])); verdict != Zero {
		return verdict == Negative
	}
	c := newCalculator()
	defer c.release()
	limit2 := c.square(c.number(limit))
	ends := [4]vector{c.vector(p), c.vector(q), c.vector(r), c.vector(s)}
	for k, end := range ends {
		if c.comparePointSegment(end, ends[k^2], ends[k^3], limit2) != Positive {
			return true
		}
	}
	u, v, w := c.minus(ends[1], ends[0]), c.minus(ends[3], ends[2]), c.minus(ends[2], ends[0])
	normal := c.cross(u, v)
	normal2 := c.dot(normal, normal)
	for _, other := range []vector{u, v} {
		if along := c.dot(c.cross(w, other), normal); along.sign() != Positive || c.compare(along, normal2) != Negative {
			return false
		}
	}
	return c.compare(c.square(c.dot(w, normal)), c.mul(limit2, normal2)) != Positive
}

// comparePointSegment compares the squared distance from p to the segment ab with limit2.
func (c *calculator) comparePointSegment(p, a, b vector, limit2 *number) Sign {
	d, w := c.minus(b, a), c.minus(p, a)
	along, length2 := c.dot(w, d), c.dot(d, d)
	if along.sign() != Positive {
		return c.compare(c.dot(w, w), limit2)
	}
	if c.compare(along, length2) != Negative {
		w = c.minus(p, b)
		return c.compare(c.dot(w, w), limit2)
	}
	return c.compare(c.minor(c.dot(w, w), length2, along, along), c.mul(limit2, length2))
}
