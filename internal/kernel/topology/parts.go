package topology

import (
	"cmp"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/mesh"
)

// Parts is a division of the faces into connected groups, numbered in the order of their first faces.
type Parts struct {
	// Of is each face's group, or -1 for a collapsed face.
	Of    []int32
	Count int
}

// Faces lists the faces of each group.
func (p Parts) Faces() [][]mesh.FaceID {
	sizes := make([]int, p.Count)
	for _, part := range p.Of {
		if part >= 0 {
			sizes[part]++
		}
	}
	groups, rest := make([][]mesh.FaceID, p.Count), hugepage.Make[mesh.FaceID](len(p.Of))
	for part, size := range sizes {
		groups[part], rest = rest[:0:size], rest[size:]
	}
	for face, part := range p.Of {
		if part >= 0 {
			groups[part] = append(groups[part], mesh.FaceID(face))
		}
	}
	return groups
}

// Patches joins faces across the edges that have exactly two.
func (t *Topology) Patches() Parts {
	sets := NewSets[int32](len(t.Faces))
	for i := range t.Faces {
		if t.Faces[i].IsCollapsed() {
			continue
		}
		root := int32(i) // no later face has been joined yet
		for c := Corner(3 * i); c < Corner(3*i+3); c++ {
			if other := t.ring[c]; other < c && (len(t.Irregular) == 0 || t.ring[other] == c) {
				theirs := sets.Find(int32(other.Face()))
				sets[max(root, theirs)], root = min(root, theirs), min(root, theirs)
			}
		}
	}
	parts := Parts{Of: sets} // each face's parent comes before it, so numbers can take their place
	for i, parent := range sets {
		switch {
		case int(parent) != i:
			parts.Of[i] = parts.Of[parent]
		case t.Faces[i].IsCollapsed():
			parts.Of[i] = -1
		default:
			parts.Of[i] = int32(parts.Count)
			parts.Count++
		}
	}
	return parts
}

// Shells joins the patches across all other edges. The result may share memory with patches.
func (t *Topology) Shells(patches Parts) Parts {
	sets := NewSets[int32](patches.Count)
	for _, edge := range t.Irregular {
		for side := range t.HalfEdges(edge) {
			sets.Join(patches.Of[edge.Face()], patches.Of[side.Face()])
		}
	}
	labels, count := sets.Labels()
	if count == patches.Count {
		return patches
	}
	shells := Parts{Of: slices.Clone(patches.Of), Count: count}
	for face, patch := range patches.Of {
		if patch >= 0 {
			shells.Of[face] = labels[patch]
		}
	}
	return shells
}

// Copies returns each group of faces that have the same three vertices, in rising order.
func (t *Topology) Copies() [][]mesh.FaceID {
	var groups [][]mesh.FaceID
	var sides []Corner
	apex := func(c Corner) mesh.VertexID { return t.From(c.Previous()) }
	// A group is found at the edge between its two lowest vertices.
	collect := func(edge Corner) {
		sides = slices.AppendSeq(sides[:0], t.HalfEdges(edge))
		slices.SortFunc(sides, func(a, b Corner) int { return cmp.Or(cmp.Compare(apex(a), apex(b)), cmp.Compare(a, b)) })
		for first, next := 0, 0; first < len(sides); first = next {
			for next < len(sides) && apex(sides[next]) == apex(sides[first]) {
				next++
			}
			if next-first > 1 && apex(sides[first]) > max(t.From(edge), t.To(edge)) {
				group := make([]mesh.FaceID, next-first)
				for i := range group {
					group[i] = sides[first+i].Face()
				}
				groups = append(groups, group)
			}
		}
	}
	for _, edge := range t.Irregular {
		collect(edge)
	}
	// Two faces back to back can also be all that lies along that edge.
	for _, edge := range slices.Sorted(slices.Values(t.folded)) {
		collect(edge)
	}
	return groups
}

// Sense is 1 if two copies of a face are turned the same way, and -1 if not.
func Sense(a, b mesh.Face) int32 {
	if a.StartingAt(b[0]) == b {
		return 1
	}
	return -1
}

// OrientedPatches returns each face's patch, the first face of each patch, and for each face whether
// it must be turned (Negative) to agree with that one. On a one-sided patch some edges still disagree.
// Two faces that disagree are joined only if joins is nil or allows it.
func (t *Topology) OrientedPatches(joins func(a, b mesh.FaceID) bool) (patch []int32, turned []exact.Sign, first []mesh.FaceID) {
	turned = make([]exact.Sign, len(t.Faces))
	if !slices.ContainsFunc(t.Irregular, func(edge Corner) bool { _, paired := t.Twin(edge); return paired }) {
		// No two faces disagree, which spares a walk that is several times as slow.
		patch = t.Patches().Of
		for id, of := range patch {
			if int(of) == len(first) {
				first = append(first, mesh.FaceID(id))
			}
			if of >= 0 {
				turned[id] = exact.Positive
			}
		}
		return patch, turned, first
	}
	patch = make([]int32, len(t.Faces))
	var queue []mesh.FaceID
	for seed := range mesh.FaceID(len(t.Faces)) {
		if t.Faces[seed].IsCollapsed() {
			patch[seed] = -1
			continue
		}
		if turned[seed] != exact.Zero {
			continue
		}
		patch[seed], turned[seed], first = int32(len(first)), exact.Positive, append(first, seed)
		queue = append(queue[:0], seed)
		for next := 0; next < len(queue); next++ {
			id := queue[next]
			for k, from := range &t.Faces[id] {
				other, paired := t.Twin(CornerOf(id, k))
				neighbor := other.Face()
				if !paired || turned[neighbor] != exact.Zero {
					continue
				}
				relative := exact.Positive
				if t.From(other) == from {
					relative = exact.Negative
					if joins != nil && !joins(id, neighbor) {
						continue
					}
				}
				patch[neighbor], turned[neighbor], queue = patch[id], turned[id]*relative, append(queue, neighbor)
			}
		}
	}
	return patch, turned, first
}

// OrientByMajority is OrientedPatches, but a face is Negative if it must be turned to agree with the
// greater area of its patch. majority is by how much that area is greater.
func (t *Topology) OrientByMajority(joins func(a, b mesh.FaceID) bool) (patchOf []int32, turned []exact.Sign, majority []float64) {
	patchOf, turned, first := t.OrientedPatches(joins)
	votes, majority := make([]float64, len(first)), make([]float64, len(first))
	for id, patch := range patchOf {
		if patch >= 0 {
			votes[patch] += float64(turned[id]) * t.Triangle(mesh.FaceID(id)).Area()
			majority[patch] = math.Abs(votes[patch])
		}
	}
	for id, patch := range patchOf {
		if patch >= 0 && votes[patch] < 0 {
			turned[id] = -turned[id]
		}
	}
	return patchOf, turned, majority
}

// Sets is a union-find structure over the numbers from 0 on, with path halving (Tarjan and van Leeuwen,
// "Worst-case analysis of set union algorithms", 1984). Each set is named by its lowest member.
type Sets[ID ~int32] []ID

// NewSets returns n sets of one member each.
func NewSets[ID ~int32](n int) Sets[ID] {
	s := Sets[ID](hugepage.Make[ID](n))
	for i := range s {
		s[i] = ID(i)
	}
	return s
}

// Find returns the lowest member of x's set.
func (s Sets[ID]) Find(x ID) ID {
	for s[x] != x {
		s[x] = s[s[x]]
		x = s[x]
	}
	return x
}

// Join merges the sets of a and b.
func (s Sets[ID]) Join(a, b ID) {
	a, b = s.Find(a), s.Find(b)
	s[max(a, b)] = min(a, b)
}

// Labels numbers the sets in the order of their lowest members, and returns each member's number.
func (s Sets[ID]) Labels() (labels []int32, count int) {
	labels = make([]int32, len(s))
	for x, parent := range s {
		if int(parent) == x {
			labels[x] = int32(count)
			count++
		} else {
			labels[x] = labels[parent]
		}
	}
	return labels, count
}
