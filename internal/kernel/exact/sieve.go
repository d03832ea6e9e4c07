package exact

import (
	"math/bits"
	"slices"

	"github.com/meshcheck/meshcheck/mesh"
)

// Sieve is ClearlyApart for many pairs of faces of one mesh. It serves one goroutine.
type Sieve[Pair ~[2]mesh.FaceID] struct {
	mesh         *mesh.Mesh
	limit, reach float64
	lanes        lanes
	// wedges holds those of recent faces, by the low bits of their numbers. A long, slanted face comes up
	// many times in a row, and again soon after.
	wedges []cachedWedge
}

type cachedWedge struct {
	wedge
	next mesh.FaceID // 1 + the face
}

// NewSieve returns a sieve for faces that have no coordinate larger than reach.
func NewSieve[Pair ~[2]mesh.FaceID](m *mesh.Mesh, limit, reach float64) *Sieve[Pair] {
	return &Sieve[Pair]{mesh: m, limit: limit, reach: reach, lanes: newLanes(limit)}
}

// Sift drops, in place, pairs that a cheap proof shows to be more than the limit apart, and returns the rest.
func (s *Sieve[Pair]) Sift(pairs []Pair) []Pair {
	if hasLanes {
		pairs = s.siftInLanes(pairs)
	} else {
		pairs = s.siftByWedges(pairs)
	}
	return slices.DeleteFunc(pairs, func(pair Pair) bool {
		return ClearlyApart(new(s.mesh.Triangle(pair[0])), new(s.mesh.Triangle(pair[1])), s.limit)
	})
}

func (s *Sieve[Pair]) siftInLanes(pairs []Pair) []Pair {
	rest, vertices, faces := pairs[:0], s.mesh.Vertices, s.mesh.Faces
	for some := range slices.Chunk(pairs, laneCount) {
		for lane, pair := range some {
			s.lanes.set(lane, vertices, &faces[pair[0]], &faces[pair[1]])
		}
		for left := ^s.lanes.apart() & (1<<len(some) - 1); left != 0; left &= left - 1 {
			rest = append(rest, some[bits.TrailingZeros8(left)])
		}
	}
	return rest
}

func (s *Sieve[Pair]) siftByWedges(pairs []Pair) []Pair {
	const mostWedges = 1 << 12 // they fit in a core's cache
	m, rest := s.mesh, pairs[:0]
	if s.wedges == nil {
		s.wedges = make([]cachedWedge, min(mostWedges, 1<<bits.Len(uint(len(m.Faces)))))
	}
	mask := mesh.FaceID(len(s.wedges) - 1)
	for i, pair := range pairs {
		// A wedge is only worth making for a face that comes again, and for those that it fails to exclude.
		worthwhile, excluded := i+1 < len(pairs) && pairs[i+1][0] == pair[0], false
		for k := 0; k < 2 && !excluded; k++ {
			id, other := pair[k], &m.Faces[pair[1-k]]
			w := &s.wedges[id&mask]
			if worthwhile && w.next != id+1 {
				w.set(new(m.Triangle(id)), s.limit, s.reach)
				w.next = id + 1
			}
			worthwhile = w.next == id+1
			excluded = worthwhile && w.excludes(&m.Vertices[other[0]], &m.Vertices[other[1]], &m.Vertices[other[2]])
		}
		if !excluded {
			rest = append(rest, pair)
		}
	}
	return rest
}

// wedge is the space between two planes that stand on a triangle's longer sides. To build it once costs
// about as much as ClearlyApart, and each test against it a fifth of that.
type wedge struct {
	normals [2]mesh.Vec3
	bounds  [2]float64
}

// set moves the planes out by a limit. No coordinate that is tested may exceed reach.
//
// Each projection is off by less than 4·roundoff·reach·|d|₁, and |d|₁ is at least the length of d.
func (w *wedge) set(t *mesh.Triangle, limit, reach float64) {
	a, b, c := t[0], t[1], t[2]
	u, v, far := b.Sub(a), c.Sub(a), c.Sub(b)
	uu, vv, ff := u.Dot(u), v.Dot(v), far.Dot(far)
	// The planes meet in the corner that faces the shortest side.
	if uu < ff && uu <= vv {
		u, v, uu, vv = v.Scale(-1), far.Scale(-1), vv, ff
	} else if vv < ff {
		u, v, vv = u.Scale(-1), far, ff
	}
	uv := u.Dot(v)
	w.normals[0], w.normals[1] = u.Scale(uv).Sub(v.Scale(uu)), v.Scale(uv).Sub(u.Scale(vv))
	for k, d := range &w.normals {
		w.bounds[k] = max(d.Dot(a), d.Dot(b), d.Dot(c)) + norm1(d)*(limit*(1+8*roundoff)+16*roundoff*reach) + underflow
	}
}

// excludes reports whether three points surely lie more than the limit beyond one plane. False says nothing.
func (w *wedge) excludes(p, q, r *mesh.Vec3) bool {
	d, e := &w.normals[0], &w.normals[1]
	return d.Dot(*p) > w.bounds[0] && d.Dot(*q) > w.bounds[0] && d.Dot(*r) > w.bounds[0] ||
		e.Dot(*p) > w.bounds[1] && e.Dot(*q) > w.bounds[1] && e.Dot(*r) > w.bounds[1]
}
