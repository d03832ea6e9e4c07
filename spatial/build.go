package spatial

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// TreeOptions chooses the faces of a Tree.
type TreeOptions struct {
	// Skip is true for each face to leave out. Faces past its end are kept.
	Skip []bool
	// Lean makes a tree of a third the size, which works out the boxes of faces whenever it needs them.
	// It gives the same answers, but takes longer over each point or ray.
	Lean bool
}

// NewTree packs the faces of m into a tree; nil counts as the empty mesh. Nodes are split where Morton
// codes first differ, as in Lauterbach and others, "Fast BVH construction on GPUs" (2009).
func NewTree(m *mesh.Mesh, opts TreeOptions) *Tree {
	m = cmp.Or(m, &mesh.Mesh{})
	keys := hugepage.Make[key](len(m.Faces))[:0]
	for id := range m.Faces {
		if id >= len(opts.Skip) || !opts.Skip[id] {
			keys = append(keys, key(id))
		}
	}
	t := &Tree{mesh: m, origin: typicalPoint(m, keys), bounds: mesh.BoxOf()}
	sortByMorton(m, keys)
	b := builder{Tree: t, keys: keys}
	tops := b.planTree()
	stored := len(b.plans)
	if opts.Lean {
		stored = b.leaveOutLeaves()
	}
	t.nodes, t.info = hugepage.Make[node](stored), make([]nodeInfo, len(b.plans))
	// Each part is filled from its leaves up while it is in the cache, and the top of the tree last.
	b.tops, t.oriented = make([]entry, tops), make([][]orientedBox, tops)
	parallel.Do(tops, 1, func(id, _ int) {
		if p := b.plans[id]; p.children == 0 || int(p.firstChild) >= tops {
			b.tops[id] = b.fill(nodeID(id), nodeID(id), &node{})
		}
	})
	for id := nodeID(tops - 1); id >= 0; id-- {
		if t.info[id].count == 0 {
			b.tops[id] = b.fill(id, id, &node{})
		}
	}
	t.hasOriented = slices.ContainsFunc(t.oriented, func(boxes []orientedBox) bool { return len(boxes) > 0 })
	if len(keys) > 0 {
		root := b.tops[0].widened()
		t.bounds = mesh.Box{Min: root.Min.Add(t.origin), Max: root.Max.Add(t.origin)}
	}
	return t
}

type builder struct {
	*Tree
	keys  []key
	plans []plan
	// tops has the entries of the first nodes: the top of the tree, down to the root of each part.
	tops []entry
}

// entry is what a node holds about one face or child.
type entry struct {
	box32
	shared [3]mesh.VertexID
}

// typicalPoint is the median of a few corners, which a stray vertex far away does not move.
func typicalPoint(m *mesh.Mesh, keys []key) mesh.Vec3 {
	if len(keys) == 0 {
		return mesh.Vec3{}
	}
	median := func(axis mesh.Axis) float64 {
		var samples [15]float64
		for i := range samples {
			samples[i] = m.Triangle(keys[i*len(keys)/len(samples)].face())[0].Along(axis)
		}
		slices.Sort(samples[:])
		return samples[len(samples)/2]
	}
	return mesh.V(median(mesh.X), median(mesh.Y), median(mesh.Z))
}

// plan is a node's run of keys and its children, which are numbered in a row.
type plan struct {
	lo, hi     int32
	firstChild nodeID
	children   int32
}

// planTree divides the top of the tree, then the parts below it on all cores. It returns the number
// of nodes in the top.
func (b *builder) planTree() int {
	const partFaces = 1 << 14 // few enough for a core's cache
	m, keys := b.mesh, b.keys
	plans := divide(m, keys, plan{hi: int32(len(keys))}, partFaces)
	parts := parallel.Collect(len(plans), 1, func(id, _ int) []plan {
		if plans[id].children > 0 {
			return nil
		}
		return divide(m, keys, plans[id], fanOut)
	})
	total := 0
	for _, part := range parts {
		total += max(len(part), 1)
	}
	plans = append(hugepage.Make[plan](total)[:0], plans...)
	for id, part := range parts {
		if len(part) > 1 {
			for i := range part {
				part[i].firstChild += nodeID(len(plans) - 1)
			}
			plans[id] = part[0]
			plans = append(plans, part[1:]...)
		}
	}
	b.plans = plans
	return len(parts)
}

// leaveOutLeaves makes the tree lean, and returns the number of nodes that it stores.
func (b *builder) leaveOutLeaves() (stored int) {
	b.lean = &leanIndex{keys: b.keys, place: make([]int32, len(b.plans))}
	for id, p := range b.plans {
		b.lean.place[id] = p.lo
		if p.children > 0 {
			b.lean.place[id] = int32(stored)
			stored++
		}
	}
	return stored
}

// divide plans the nodes below root until none has more than most faces.
func divide(m *mesh.Mesh, keys []key, root plan, most int32) []plan {
	plans := append(make([]plan, 0, 3*(root.hi-root.lo)/(2*most)+2), root)
	for id := 0; id < len(plans); id++ {
		p := plans[id]
		if p.hi-p.lo <= most {
			continue
		}
		first := len(plans)
		if p.hi-p.lo <= fanOut*fanOut {
			plans = appendLeaves(plans, m, keys, p)
			plans[id].firstChild, plans[id].children = nodeID(first), int32(len(plans)-first)
			continue
		}
		// Stop at the size that fills the children's own nodes well. Splits are uneven, so it allows for spare entries.
		target := int32(fanOut * fanOut)
		for (p.hi-p.lo)/target >= fanOut-2 {
			target *= fanOut - 3
		}
		plans = append(plans, plan{lo: p.lo, hi: p.hi})
		for len(plans)-first < fanOut {
			largest := &plans[first]
			for i := first + 1; i < len(plans); i++ {
				if plans[i].hi-plans[i].lo > largest.hi-largest.lo {
					largest = &plans[i]
				}
			}
			if largest.hi-largest.lo <= target {
				break
			}
			middle, end := largest.lo+int32(halve(m, keys[largest.lo:largest.hi])), largest.hi
			largest.hi = middle
			plans = append(plans, plan{lo: middle, hi: end})
		}
		plans[id].firstChild, plans[id].children = nodeID(first), int32(len(plans)-first)
	}
	return plans
}

// appendLeaves divides a run into as few leaves as will hold it, as they take most of the tree's memory. Where that
// leaves a choice, it cuts between the largest cells.
func appendLeaves(plans []plan, m *mesh.Mesh, keys []key, run plan) []plan {
	if keys[run.lo].cell() == keys[run.hi-1].cell() {
		sortByMorton(m, keys[run.lo:run.hi])
	}
	lo := run.lo
	for later := (run.hi - lo - 1) / fanOut; later > 0; later-- {
		cut, best := lo+fanOut, 0
		for at := lo + fanOut; at >= run.hi-later*fanOut && at > lo; at-- {
			if level := bits.Len32(keys[at-1].cell() ^ keys[at].cell()); level > best {
				cut, best = at, level
			}
		}
		plans, lo = append(plans, plan{lo: lo, hi: cut}), cut
	}
	return append(plans, plan{lo: lo, hi: run.hi})
}

// fill writes a node, and those below it that are not in the top, and returns its own entry.
func (b *builder) fill(id, part nodeID, scratch *node) entry {
	p := b.plans[id]
	count := int(cmp.Or(p.children, p.hi-p.lo))
	b.info[id] = nodeInfo{count: uint8(count), leaf: p.children == 0}
	n := b.node(id, scratch)
	if p.children == 0 && b.lean == nil {
		b.fillLeaf(n, b.keys[p.lo:p.hi])
	}
	for i := range int(p.children) {
		child := p.firstChild + nodeID(i)
		var e entry
		if int(child) < len(b.tops) {
			e = b.tops[child]
		} else {
			e = b.fill(child, part, scratch)
		}
		for k := range 3 {
			n.lo[k][i], n.hi[k][i], n.shared[k][i] = e.lo[k], e.hi[k], e.shared[k]
		}
		n.below[i] = int32(child)
	}
	own := entry{box32: n.bounds(count)}
	for k := range 3 {
		own.shared[k] = mesh.VertexID(-id)
		if v := n.shared[k][0]; n.allHave(v, count) {
			own.shared[k] = v
		}
	}
	if id > 0 {
		b.orient(id, part, n, &own.box32)
	}
	return own
}

func (t *Tree) fillLeaf(n *node, keys []key) {
	for i, k := range keys[:min(len(keys), fanOut)] {
		f := &t.mesh.Faces[k.face()]
		n.shared[0][i], n.shared[1][i], n.shared[2][i], n.below[i] = f[0], f[1], f[2], int32(k.face())
	}
	boxFaces(n, t.mesh.Vertices, &t.origin, len(keys))
}

// boxFacesPortable sets the boxes of a leaf's first entries from their vertices.
func boxFacesPortable(n *node, vertices []mesh.Vec3, origin *mesh.Vec3, count int) {
	for i := range min(count, fanOut) {
		a, b, c := vertices[n.shared[0][i]].Sub(*origin), vertices[n.shared[1][i]].Sub(*origin), vertices[n.shared[2][i]].Sub(*origin)
		n.lo[0][i], n.hi[0][i] = roundDown(min(a.X, b.X, c.X)), roundUp(max(a.X, b.X, c.X))
		n.lo[1][i], n.hi[1][i] = roundDown(min(a.Y, b.Y, c.Y)), roundUp(max(a.Y, b.Y, c.Y))
		n.lo[2][i], n.hi[2][i] = roundDown(min(a.Z, b.Z, c.Z)), roundUp(max(a.Z, b.Z, c.Z))
	}
}

func (n *node) allHave(v mesh.VertexID, count int) bool {
	for i := 1; i < count; i++ {
		if n.shared[0][i] != v && n.shared[1][i] != v && n.shared[2][i] != v {
			return false
		}
	}
	return true
}

func (b box32) widened() mesh.Box {
	return mesh.Box{
		Min: mesh.V(float64(b.lo[0]), float64(b.lo[1]), float64(b.lo[2])),
		Max: mesh.V(float64(b.hi[0]), float64(b.hi[1]), float64(b.hi[2])),
	}
}

// bounds returns the box round the first entries.
func (n *node) bounds(count int) (b box32) {
	for k := range 3 {
		// The largest is found as the least of the negatives, for which the compiler has quicker code.
		lo, hi := n.lo[k][0], -n.hi[k][0]
		for i := 1; i < min(count, fanOut); i++ {
			lo, hi = min(lo, n.lo[k][i]), min(hi, -n.hi[k][i])
		}
		b.lo[k], b.hi[k] = lo, -hi
	}
	return b
}
