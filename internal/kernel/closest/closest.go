// Package closest finds nearest points in floating point. Each result is a true point of its shape
// up to a few roundings, however degenerate the shape; it may miss being the very nearest.
package closest

import (
	"math"

	"github.com/meshcheck/meshcheck/mesh"
)

// Gap is the shortest way between two shapes.
type Gap struct {
	From, To mesh.Vec3
	// Across is parallel to To - From, and stays accurate when the two all but coincide.
	Across mesh.Vec3
}

// Length returns the width of the gap.
func (g Gap) Length() float64 { return g.From.Distance(g.To) }

func (g Gap) shorter(h Gap) Gap {
	if a, b := g.To.Sub(g.From), h.To.Sub(h.From); b.Dot(b) < a.Dot(a) {
		return h
	}
	return g
}

func (g Gap) reversed() Gap { return Gap{g.To, g.From, g.Across} }

// PointSegment returns the gap from p to the segment ab.
func PointSegment(p, a, b mesh.Vec3) Gap {
	d := b.Sub(a)
	along, length2 := p.Sub(a).Dot(d), d.Dot(d)
	switch {
	case along <= 0:
		return Gap{p, a, a.Sub(p)}
	case along >= length2:
		return Gap{p, b, b.Sub(p)}
	}
	q := a.Add(d.Scale(along / length2))
	across := q.Sub(p)
	return Gap{p, q, across.Sub(d.Scale(across.Dot(d) / length2))}
}

// PointTriangle returns the gap from p to the triangle.
func PointTriangle(p mesh.Vec3, t *mesh.Triangle) Gap {
	ab, ac, ap := t[1].Sub(t[0]), t[2].Sub(t[0]), p.Sub(t[0])
	n := ab.Cross(ac)
	n2, s, u := n.Dot(n), ap.Cross(ac).Dot(n), ab.Cross(ap).Dot(n)
	if n2 > 0 && s >= 0 && u >= 0 && s+u <= n2 {
		return Gap{p, t[0].Add(ab.Scale(s / n2)).Add(ac.Scale(u / n2)), n}
	}
	// Only the nearest side is worth a whole Gap.
	from, to, least := 0, 1, offSegment(ap, ab)
	if off := offSegment(p.Sub(t[1]), t[2].Sub(t[1])); off < least {
		from, to, least = 1, 2, off
	}
	if offSegment(ap, ac) < least {
		from, to = 2, 0
	}
	return PointSegment(p, t[from], t[to])
}

// offSegment is the squared distance from p to the segment between the origin and d.
func offSegment(p, d mesh.Vec3) float64 {
	off := p.Sub(d.Scale(share(p.Dot(d), d.Dot(d))))
	return off.Dot(off)
}

// share is part / whole, kept between 0 and 1.
func share(part, whole float64) float64 {
	switch {
	case part <= 0:
		return 0
	case part >= whole:
		return 1
	}
	return part / whole
}

// Segments returns the gap from the segment ab to the segment cd.
func Segments(a, b, c, d mesh.Vec3) Gap {
	ab, cd, ac := b.Sub(a), d.Sub(c), c.Sub(a)
	n := ab.Cross(cd)
	n2, s, u := n.Dot(n), ac.Cross(cd).Dot(n), ac.Cross(ab).Dot(n)
	if n2 > 0 && s >= 0 && s <= n2 && u >= 0 && u <= n2 {
		return Gap{a.Add(ab.Scale(s / n2)), c.Add(cd.Scale(u / n2)), n}
	}
	fromEnds := PointSegment(a, c, d).shorter(PointSegment(b, c, d))
	return fromEnds.shorter(PointSegment(c, a, b).shorter(PointSegment(d, a, b)).reversed())
}

// Triangles returns the gap from a to b, which must not cross. Like Larsen and others, "Fast proximity queries with
// swept sphere volumes" (1999), it stops at two edges whose gap is seen to part the triangles.
func Triangles(a, b *mesh.Triangle) Gap {
	bestI, bestK, least := 0, 0, math.Inf(1)
	between := func(i, k int) Gap { return Segments(a[i], a[(i+1)%3], b[k], b[(k+1)%3]) }
	for i := range 3 {
		u := a[(i+1)%3].Sub(a[i])
		for k := range 3 {
			v, w := b[(k+1)%3].Sub(b[k]), b[k].Sub(a[i])
			n, uu, uv := u.Cross(v), u.Dot(u), u.Dot(v)
			// The nearest point of one line, then of the other segment to that, then of the first to that.
			t := share(share(w.Cross(v).Dot(n), n.Dot(n))*uv-w.Dot(v), v.Dot(v))
			to := w.Add(v.Scale(t))
			from := u.Scale(share(to.Dot(u), uu))
			way := to.Sub(from)
			if !(way.Dot(way) < least) {
				continue
			}
			bestI, bestK, least = i, k, way.Dot(way)
			if a[(i+2)%3].Sub(a[i]).Sub(from).Dot(way) <= 0 && b[(k+2)%3].Sub(a[i]).Sub(to).Dot(way) >= 0 {
				return between(i, k)
			}
		}
	}
	gap := between(bestI, bestK)
	for i := range 3 {
		gap = gap.shorter(PointTriangle(a[i], b)).shorter(PointTriangle(b[i], a).reversed())
	}
	return gap
}
