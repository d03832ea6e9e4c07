package topology

import (
	"slices"

	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/mesh"
)

// groupCorners is a counting sort of the corners by vertex.
func (t *Topology) groupCorners() {
	starts := hugepage.Make[int32](len(t.Vertices) + 2)
	for i := range t.Faces {
		if f := &t.Faces[i]; !f.IsCollapsed() {
			starts[f[0]+2]++
			starts[f[1]+2]++
			starts[f[2]+2]++
		}
	}
	for v := 1; v < len(starts); v++ {
		starts[v] += starts[v-1]
	}
	corners := hugepage.Make[Corner](int(starts[len(starts)-1]))
	for i := range t.Faces {
		if f := &t.Faces[i]; !f.IsCollapsed() {
			for k, v := range f {
				corners[starts[v+1]] = Corner(3*i + k)
				starts[v+1]++
			}
		}
	}
	t.starts, t.corners = starts, corners
}

// spoke is a half-edge at a vertex: its far end, then the half-edge, then whether it runs towards the vertex.
type spoke uint64

func newSpoke(end mesh.VertexID, side Corner, inward spoke) spoke {
	return spoke(end)<<32 | spoke(side)<<1 | inward
}

func (s spoke) end() mesh.VertexID { return mesh.VertexID(s >> 32) }
func (s spoke) side() Corner       { return Corner(uint32(s) >> 1) }
func (s spoke) isInward() bool     { return s&1 != 0 }

// oddEdges lists edges by their lowest half-edges, as in Topology.
type oddEdges struct{ irregular, folded []Corner }

const slotBits = 9 // a star of ordinary size seldom has two spokes in one slot

// linker links the half-edges that leave one vertex after another, and notes each odd edge at its lower vertex.
type linker struct {
	*Topology
	found  oddEdges
	spokes []spoke
	// arriving holds the half-edges that end in the current vertex, hashed by where they start.
	arriving [1 << slotBits]arrival
}

type arrival struct {
	at, from, apex mesh.VertexID // at is 1 + the vertex, so that an unused slot matches none
	side           Corner
}

func (t *Topology) link(lo, hi int) oddEdges {
	l := linker{Topology: t}
	for v := mesh.VertexID(lo); int(v) < hi; v++ {
		if !l.linkRegular(v) {
			l.linkBySorting(v)
		}
	}
	return l.found
}

// linkRegular is the quick way for a vertex that has no odd edge. It may give up on any.
func (l *linker) linkRegular(v mesh.VertexID) bool {
	slot := func(end mesh.VertexID) *arrival { return &l.arriving[uint32(end)*0x9e3779b1>>(32-slotBits)] }
	star, from, ring := l.Star(v), l.from, l.ring
	for _, c := range star {
		side := c.Previous()
		*slot(from[side]) = arrival{v + 1, from[side], from[c.Next()], side}
	}
	for _, c := range star {
		end := from[c.Next()]
		twin := slot(end)
		if twin.at != v+1 || twin.from != end || twin.apex == from[c.Previous()] {
			return false
		}
		ring[c], twin.at = twin.side, 0
	}
	return true
}

func (l *linker) linkBySorting(v mesh.VertexID) {
	spokes := l.spokes[:0]
	for _, c := range l.Star(v) {
		spokes = append(spokes, newSpoke(l.To(c), c, 0), newSpoke(l.From(c.Previous()), c.Previous(), 1))
	}
	slices.Sort(spokes)
	l.spokes = spokes
	for len(spokes) > 0 {
		count := 1
		for count < len(spokes) && spokes[count].end() == spokes[0].end() {
			count++
		}
		along, first, last := spokes[:count], spokes[0], spokes[count-1]
		spokes = spokes[count:]
		for i, s := range along {
			if !s.isInward() {
				l.ring[s.side()] = along[(i+1)%count].side()
			}
		}
		switch {
		case first.end() < v:
		case count != 2 || first.isInward() == last.isInward():
			l.found.irregular = append(l.found.irregular, first.side())
		case l.From(first.side().Previous()) == l.From(last.side().Previous()):
			l.found.folded = append(l.found.folded, first.side())
		}
	}
}
