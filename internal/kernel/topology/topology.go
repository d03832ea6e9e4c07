// Package topology finds how the faces of a welded mesh hang together, in a corner table (Rossignac, "3D
// compression made simple", 2001) that also holds boundary and non-manifold edges. It cannot be edited:
// package halfedge is for that. Collapsed faces take no part.
package topology

import (
	"iter"
	"slices"
	"unsafe"

	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// Corner is three times a face's number plus 0, 1 or 2. It also stands for the face's half-edge that
// leaves that corner.
type Corner int32

// CornerOf returns corner k of a face.
func CornerOf(face mesh.FaceID, k int) Corner { return Corner(3*int(face) + k) }

// Face returns the face that the corner belongs to.
func (c Corner) Face() mesh.FaceID { return mesh.FaceID(uint32(c) / 3) }

// Index returns 0, 1 or 2.
func (c Corner) Index() int { return int(uint32(c) % 3) }

// Next returns the following corner of the same face.
func (c Corner) Next() Corner { return c + 1 - 3*Corner(c.Index()>>1) }

// Previous returns the preceding corner of the same face.
func (c Corner) Previous() Corner { return c - 1 + 3&Corner((c.Index()-1)>>2) }

// Topology lists the corners at each vertex and the half-edges along each edge.
type Topology struct {
	*mesh.Mesh
	// from is Faces as one list, which spares a division at each step of a walk.
	from    []mesh.VertexID
	starts  []int32
	corners []Corner
	// ring links the half-edges along one edge into a cycle, in rising order.
	ring []Corner
	// Irregular holds the lowest half-edge of each edge that has anything but one face in each direction.
	Irregular []Corner
	// folded holds the lowest half-edge of each other edge whose two faces have the same vertices.
	folded []Corner
}

// VertexGrain is a good number of vertices for one core to take at a time.
const VertexGrain = 1 << 12

// New finds the topology of a welded mesh.
func New(m *mesh.Mesh) *Topology {
	t := &Topology{Mesh: m, ring: hugepage.Make[Corner](3 * len(m.Faces))}
	t.from = unsafe.Slice((*mesh.VertexID)(unsafe.Pointer(unsafe.SliceData(m.Faces))), 3*len(m.Faces))
	t.groupCorners()
	for _, l := range parallel.Collect(len(m.Vertices), VertexGrain, t.link) {
		t.Irregular, t.folded = append(t.Irregular, l.irregular...), append(t.folded, l.folded...)
	}
	return t
}

// From returns the vertex at a corner.
func (t *Topology) From(c Corner) mesh.VertexID { return t.from[c] }

// To returns the vertex at which a half-edge ends.
func (t *Topology) To(c Corner) mesh.VertexID { return t.From(c.Next()) }

// Star returns the corners at a vertex, in rising order.
func (t *Topology) Star(v mesh.VertexID) []Corner { return t.corners[t.starts[v]:t.starts[v+1]] }

// HalfEdges yields every half-edge along the same edge as c, starting with c.
func (t *Topology) HalfEdges(c Corner) iter.Seq[Corner] {
	return func(yield func(Corner) bool) {
		for side := c; yield(side); {
			side = t.ring[side]
			if side == c {
				return
			}
		}
	}
}

// Twin returns the other half-edge along an edge with exactly two, whichever way it runs.
func (t *Topology) Twin(c Corner) (Corner, bool) {
	other := t.ring[c]
	return other, other != c && t.ring[other] == c
}

// FaceAlong returns the lowest face that has both vertices.
func (t *Topology) FaceAlong(a, b mesh.VertexID) (mesh.FaceID, bool) {
	if len(t.Star(a)) > len(t.Star(b)) {
		a, b = b, a
	}
	for _, c := range t.Star(a) {
		if t.Faces[c.Face()].Has(b) {
			return c.Face(), true
		}
	}
	return 0, false
}

// Uses returns how many half-edges lie along c's edge, and how many more run c's way than the other.
func (t *Topology) Uses(c Corner) (count, surplus int) {
	for side := range t.HalfEdges(c) {
		count++
		if t.From(side) == t.From(c) {
			surplus++
		} else {
			surplus--
		}
	}
	return count, surplus
}

// IsClosed reports whether every edge has as many faces in each direction.
func (t *Topology) IsClosed() bool {
	return !slices.ContainsFunc(t.Irregular, func(edge Corner) bool {
		_, surplus := t.Uses(edge)
		return surplus != 0
	})
}

// Fan appends the corners at v in counter-clockwise order. It returns false unless they form a single
// fan, closed or open, in which all faces are turned the same way and no edge has more than two.
func (t *Topology) Fan(v mesh.VertexID, fan []Corner) (corners []Corner, closed, single bool) {
	star := t.Star(v)
	if len(star) == 0 {
		return fan, false, false
	}
	start := star[0]
	if len(t.Irregular) == 0 { // every walk comes round
		ring, before := t.ring, len(fan)
		for c := start; len(fan) == before || c != start; c = ring[c.Previous()] {
			fan = append(fan, c)
		}
		return fan, true, len(fan)-before == len(star)
	}
	for _, c := range star {
		if t.ring[c] == c {
			start = c
		}
	}
	return t.FanFrom(start, fan)
}

// FanFrom is Fan from a given corner on, as far as the faces there are joined and turned the same way.
func (t *Topology) FanFrom(start Corner, fan []Corner) (corners []Corner, closed, single bool) {
	c, v := start, t.From(start)
	star := t.Star(v)
	for i := range star {
		fan = append(fan, c)
		arriving := c.Previous()
		next, paired := t.Twin(arriving)
		if !paired || next == start {
			return fan, paired, i == len(star)-1 && (paired || next == arriving && t.ring[start] == start)
		}
		c = next
		if t.From(c) != v {
			break
		}
	}
	return fan, false, false
}

// Fans sorts the corners at v into groups that are joined across any common edge.
func (t *Topology) Fans(v mesh.VertexID) [][]Corner {
	star := t.Star(v)
	sets := NewSets[int32](len(star))
	for i, c := range star {
		for _, side := range [2]Corner{c, c.Previous()} {
			other := t.ring[side]
			if t.From(other) != v {
				other = other.Next()
			}
			k, _ := slices.BinarySearch(star, other)
			sets.Join(int32(i), int32(k))
		}
	}
	labels, count := sets.Labels()
	fans := make([][]Corner, count)
	for i, c := range star {
		fans[labels[i]] = append(fans[labels[i]], c)
	}
	return fans
}
