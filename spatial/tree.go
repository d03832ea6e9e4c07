// Package spatial finds faces by place: near pairs, the nearest face, rays and winding numbers.
package spatial

import (
	"math"

	"github.com/meshcheck/meshcheck/mesh"
)

// fanOut is the most entries that a node holds: one vector register of float32.
const fanOut = 8

// Tree is a packed R-tree over faces of a mesh. It cannot be changed, and the mesh must not change
// while it is in use. Any number of goroutines may query it at once.
type Tree struct {
	mesh   *mesh.Mesh
	bounds mesh.Box
	// origin is taken off all boxes, so that float32 serves a small part far from (0, 0, 0).
	origin      mesh.Vec3
	nodes       []node // the root first, and children after their parent
	info        []nodeInfo
	oriented    [][]orientedBox // for each part of the tree that is built on its own
	hasOriented bool
	lean        *leanIndex
}

// leanIndex stands in for the leaves of a lean tree.
type leanIndex struct {
	keys []key
	// place has, for a leaf, where its faces start in keys, and for any other node where it is in Tree.nodes.
	place []int32
}

// node returns a node, which is made in scratch if it is not stored.
func (t *Tree) node(id nodeID, scratch *node) *node {
	if t.lean == nil {
		return &t.nodes[id]
	}
	return t.leanNode(id, scratch)
}

func (t *Tree) leanNode(id nodeID, scratch *node) *node {
	at, info := t.lean.place[id], t.info[id]
	if !info.leaf {
		return &t.nodes[at]
	}
	t.fillLeaf(scratch, t.lean.keys[at:][:info.count])
	return scratch
}

type nodeID int32

// node holds its entries column by column. The assembly code knows this layout.
type node struct {
	lo, hi [3][fanOut]float32
	// shared lists vertices that every face below the entry has. A negative value matches no other entry.
	shared [3][fanOut]mesh.VertexID
	// below is a mesh.FaceID in a leaf, and a nodeID elsewhere.
	below [fanOut]int32
}

type nodeInfo struct {
	count uint8
	leaf  bool
	// oriented is 1 + an index into Tree.oriented[part], or 0.
	oriented uint16
	part     nodeID
}

// box32 is a box about the tree's origin, rounded outward.
type box32 struct{ lo, hi [3]float32 }

// The margin exceeds the roundings of both the subtraction of the origin and the conversion. Past
// float32's range both bounds of a box can be infinite, and still compare the right way.
func roundDown(x float64) float32 { return float32(x - (math.Abs(x)*0x1p-23 + 0x1p-120)) }
func roundUp(x float64) float32   { return float32(x + (math.Abs(x)*0x1p-23 + 0x1p-120)) }

func (t *Tree) narrow(b mesh.Box) box32 {
	lo, hi := b.Min.Sub(t.origin), b.Max.Sub(t.origin)
	return box32{[3]float32{roundDown(lo.X), roundDown(lo.Y), roundDown(lo.Z)}, [3]float32{roundUp(hi.X), roundUp(hi.Y), roundUp(hi.Z)}}
}

// box returns the box of one entry, about the tree's origin.
func (n *node) box(i int) mesh.Box {
	return mesh.Box{
		Min: mesh.V(float64(n.lo[0][i]), float64(n.lo[1][i]), float64(n.lo[2][i])),
		Max: mesh.V(float64(n.hi[0][i]), float64(n.hi[1][i]), float64(n.hi[2][i])),
	}
}

// Bounds returns a box round all the tree's faces.
func (t *Tree) Bounds() mesh.Box { return t.bounds }
