package spatial

import (
	"iter"
	"math"
	"math/bits"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/mesh"
)

// Search yields the faces whose boxes overlap box, and some whose boxes miss it by a float32 step.
func (t *Tree) Search(box mesh.Box) iter.Seq[mesh.FaceID] {
	return func(yield func(mesh.FaceID) bool) {
		query := t.narrow(box)
		t.search(0, &query, &node{}, yield)
	}
}

func (t *Tree) search(id nodeID, q *box32, scratch *node, yield func(mesh.FaceID) bool) bool {
	n, info := t.node(id, scratch), t.info[id]
	for rest := touching(n, q) & (1<<info.count - 1); rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros(rest) % fanOut
		if info.leaf && !yield(mesh.FaceID(n.below[i])) || !info.leaf && !t.search(nodeID(n.below[i]), q, scratch, yield) {
			return false
		}
	}
	return true
}

// touchingPortable has a bit for each box that overlaps q.
func touchingPortable(n *node, q *box32) (found uint) {
	for i := range fanOut {
		found |= uint(bit(n.lo[0][i] <= q.hi[0])&bit(q.lo[0] <= n.hi[0][i])&bit(n.lo[1][i] <= q.hi[1])&
			bit(q.lo[1] <= n.hi[1][i])&bit(n.lo[2][i] <= q.hi[2])&bit(q.lo[2] <= n.hi[2][i])) << i
	}
	return found
}

// Winding returns how many times the faces, if they are closed, wrap round p: 1 inside a solid and
// 0 outside. It is exact. On a face it gives the number for one of the two sides.
func (t *Tree) Winding(p mesh.Vec3) int {
	return exact.Ray{From: new(exact.At(p)), Axis: mesh.Z, Direction: exact.Positive}.Winding(t.mesh, t, nil)
}

// Hit is a point on a face, and its distance from where the query started.
type Hit struct {
	Face     mesh.FaceID
	At       mesh.Vec3
	Distance float64
}

// Nearest returns the point of the faces that is nearest to p, if it is closer than limit. Nothing is
// closer than a limit that is negative or NaN.
func (t *Tree) Nearest(p mesh.Vec3, limit float64) (Hit, bool) {
	w := walk{Tree: t, from: p, local: p.Sub(t.origin), limit: limit * math.Abs(limit), best: Hit{Face: -1}}
	w.down(0)
	return w.best, w.best.Face >= 0
}

// Cast returns the first point closer than limit at which the ray from origin meets a face, from
// either side. It passes through the faces for which skip, unless it is nil, returns true.
func (t *Tree) Cast(origin, direction mesh.Vec3, limit float64, skip func(mesh.FaceID) bool) (Hit, bool) {
	unit := direction.Unit()
	w := walk{Tree: t, from: origin, local: origin.Sub(t.origin), limit: limit, best: Hit{Face: -1}}
	w.isRay, w.skip = true, skip
	w.direction, w.slope = unit, inverse(unit)
	w.ahead = origin.Add(unit.Scale(max(t.bounds.Reach(), origin.MaxAbs())))
	w.down(0)
	return w.best, w.best.Face >= 0
}

// walk is a branch-and-bound search (Roussopoulos, Kelley and Vincent, "Nearest neighbor queries", 1995).
// It tries faces, the most promising first, while their boxes can still beat a falling limit.
type walk struct {
	*Tree
	from, local mesh.Vec3 // local is about the tree's origin
	limit       float64   // along a ray a distance, and otherwise its square
	best        Hit
	scratch     node

	// A flag tells the two queries apart, as closures would allocate.
	isRay                   bool
	direction, slope, ahead mesh.Vec3
	skip                    func(mesh.FaceID) bool
}

func (w *walk) down(id nodeID) {
	n, info := w.node(id, &w.scratch), w.info[id]
	// Positive floats sort as their bits do. The lowest bits make way for the entry's number.
	keys := [fanOut]uint64{tried, tried, tried, tried, tried, tried, tried, tried}
	var bounds [fanOut]float64
	if w.isRay {
		entries(n, &w.local, &w.slope, &bounds)
	} else {
		distances(n, &w.local, &bounds)
	}
	for i, bound := range bounds[:min(int(info.count), fanOut)] {
		if w.hasOriented && !info.leaf && bound < w.limit {
			bound = max(bound, w.orientedBound(w.info[n.below[i]]))
		}
		keys[i] = math.Float64bits(bound)&^(fanOut-1) | uint64(i)
	}
	for {
		least := min(keys[0], keys[1], keys[2], keys[3], keys[4], keys[5], keys[6], keys[7])
		if !(math.Float64frombits(least&^(fanOut-1)) < w.limit) {
			return
		}
		next := least % fanOut
		keys[next] = tried
		if info.leaf {
			w.try(mesh.FaceID(n.below[next]))
		} else {
			w.down(nodeID(n.below[next]))
		}
	}
}

// tried sorts last, and as a float is NaN, which beats no limit.
const tried = math.MaxUint64

func (w *walk) try(id mesh.FaceID) {
	triangle := w.mesh.Triangle(id)
	if !w.isRay {
		at := closest.PointTriangle(w.from, &triangle).To
		if d := at.Sub(w.from); d.Dot(d) < w.limit {
			w.limit, w.best = d.Dot(d), Hit{id, at, d.Length()}
		}
	} else if exact.LineMeets(w.from, w.ahead, &triangle) && (w.skip == nil || !w.skip(id)) {
		normal := triangle.Normal()
		if d := triangle[0].Sub(w.from).Dot(normal) / w.direction.Dot(normal); d >= 0 && d < w.limit {
			w.limit, w.best = d, Hit{id, w.from.Add(w.direction.Scale(d)), d}
		}
	}
}

// entriesPortable finds how far a ray runs to each box: the slab test of Kay and Kajiya, "Ray tracing
// complex scenes" (1986).
func entriesPortable(n *node, from, slope *mesh.Vec3, out *[fanOut]float64) {
	for i := range out {
		box := n.box(i)
		out[i] = slabs(box.Min.Sub(*from), box.Max.Sub(*from), *slope)
	}
}

// distancesPortable finds the squared distance to each box.
func distancesPortable(n *node, p *mesh.Vec3, out *[fanOut]float64) {
	for i := range out {
		x, y, z := outside(p.X, n.lo[0][i], n.hi[0][i]), outside(p.Y, n.lo[1][i], n.hi[1][i]), outside(p.Z, n.lo[2][i], n.hi[2][i])
		out[i] = float64(x*x) + float64(y*y) + float64(z*z)
	}
}

// orientedBound is what a node's oriented box, if it has one, says about how near its faces are.
func (w *walk) orientedBound(info nodeInfo) float64 {
	if info.oriented == 0 {
		return 0
	}
	box := &w.oriented[info.part][info.oriented-1]
	from := box.along(w.local.Sub(box.center))
	// The margin of the box does not cover the rounding of a start that is far away.
	half := box.half.Add(mesh.V(1, 1, 1).Scale(0x1p-40 * from.MaxAbs()))
	if w.isRay {
		return slabs(half.Scale(-1).Sub(from), half.Sub(from), inverse(box.along(w.direction)))
	}
	gap := from.Abs().Sub(half)
	gap = mesh.V(positivePart(gap.X), positivePart(gap.Y), positivePart(gap.Z))
	return gap.Dot(gap)
}

// inverse is finite, which keeps 0·∞ out of the slab test.
func inverse(d mesh.Vec3) mesh.Vec3 {
	of := func(x float64) float64 { return 1 / math.Copysign(max(math.Abs(x), 0x1p-500), x) }
	return mesh.V(of(d.X), of(d.Y), of(d.Z))
}

func slabs(lo, hi, slope mesh.Vec3) float64 {
	x0, x1, y0, y1, z0, z1 := lo.X*slope.X, hi.X*slope.X, lo.Y*slope.Y, hi.Y*slope.Y, lo.Z*slope.Z, hi.Z*slope.Z
	if enter := max(min(x0, x1), min(y0, y1), min(z0, z1), 0); enter <= min(max(x0, x1), max(y0, y1), max(z0, z1)) {
		return enter
	}
	return math.Inf(1)
}

// outside is the distance from x to the range, found without a branch.
func outside(x float64, lo, hi float32) float64 {
	return positivePart(float64(lo)-x) + positivePart(x-float64(hi))
}

func positivePart(x float64) float64 {
	b := math.Float64bits(x)
	return math.Float64frombits(b &^ uint64(int64(b)>>63))
}
