package spatial

import (
	"math"

	"github.com/meshcheck/meshcheck/mesh"
)

// orientedBox is a box along the faces that it holds (Gottschalk, Lin and Manocha, "OBBTree", 1996). Long,
// slanted faces have axis-aligned boxes that all overlap, so a node of them gets one of these as well.
type orientedBox struct {
	axes         [3]mesh.Vec3
	center, half mesh.Vec3 // the centre is about the tree's origin; half is along axes
}

// crowding is how many times over its entries' boxes must cover a node for it to get an orientedBox.
// Entries that tile a surface cover it once or twice, and a little more costs less in pairs than a box does to fit.
const crowding = 3.5

// An orientedBox costs a test in each query, so it must have less than this share of the plain box's surface.
const worthwhile = 0.7

func halfSurface(x, y, z float32) float32 { return x*y + y*z + z*x }

// orient gives a node an oriented box if its entries crowd its own box, and one fits them better.
func (b *builder) orient(id, part nodeID, n *node, own *box32) {
	covered := float32(0)
	for i := range min(int(b.info[id].count), fanOut) {
		covered += halfSurface(n.hi[0][i]-n.lo[0][i], n.hi[1][i]-n.lo[1][i], n.hi[2][i]-n.lo[2][i])
	}
	surface := halfSurface(own.hi[0]-own.lo[0], own.hi[1]-own.lo[1], own.hi[2]-own.lo[2])
	if !(covered > crowding*surface) {
		return
	}
	box := b.fit(b.keys[b.plans[id].lo:b.plans[id].hi])
	if 4*halfSurface(float32(box.half.X), float32(box.half.Y), float32(box.half.Z)) < worthwhile*surface {
		b.oriented[part] = append(b.oriented[part], box)
		b.info[id].oriented, b.info[id].part = uint16(len(b.oriented[part])), part
	}
}

// fit returns a box round the faces, laid along the longest edge of the one in the middle.
func (t *Tree) fit(keys []key) orientedBox {
	guide := t.mesh.Triangle(keys[len(keys)/2].face())
	k := guide.LongestEdge()
	along := guide[(k+1)%3].Sub(guide[k]).Unit()
	across := guide.Normal().Unit().Cross(along).Unit()
	axes := [3]mesh.Vec3{along, across, along.Cross(across)}
	if !(math.Abs(axes[2].Length()-1)+math.Abs(along.Length()-1)+math.Abs(along.Dot(across)) < 0x1p-48) {
		axes = worldAxes
	}
	extent := mesh.BoxOf()
	for _, k := range keys {
		for _, v := range &t.mesh.Faces[k.face()] {
			p := t.mesh.Vertices[v].Sub(t.origin)
			extent.Include(mesh.V(p.Dot(axes[0]), p.Dot(axes[1]), p.Dot(axes[2])))
		}
	}
	frame := mesh.Transform{X: axes[0], Y: axes[1], Z: axes[2]}
	// The axes are at right angles to within 2^-48, and this margin is 256 times that.
	extent = extent.Grow(extent.Reach() * 0x1p-40)
	return orientedBox{axes, frame.Apply(extent.Center()), extent.Size().Scale(0.5)}
}

// along returns the parts of a vector along the box's axes.
func (p *orientedBox) along(v mesh.Vec3) mesh.Vec3 {
	return mesh.V(v.Dot(p.axes[0]), v.Dot(p.axes[1]), v.Dot(p.axes[2]))
}

var worldAxes = [3]mesh.Vec3{{X: 1}, {Y: 1}, {Z: 1}}

// orientedApart reports whether the oriented box of either node shows them to be more than margin apart.
func (t *Tree) orientedApart(infoA, infoB nodeInfo, a, b *node, margin float64) bool {
	var plain orientedBox
	boxOf := func(info nodeInfo, n *node) *orientedBox {
		if info.oriented > 0 {
			return &t.oriented[info.part][info.oriented-1]
		}
		box := n.bounds(int(info.count)).widened()
		plain = orientedBox{worldAxes, box.Center(), box.Size().Scale(0.5 + 0x1p-20)}
		return &plain
	}
	p, q := boxOf(infoA, a), boxOf(infoB, b)
	return p.separates(q, margin) || q.separates(p, margin)
}

// separates is the separating-axis test for p's axes: whether q is more than margin beyond a side of p.
func (p *orientedBox) separates(q *orientedBox, margin float64) bool {
	offset := q.center.Sub(p.center)
	for k, half := range [3]float64{p.half.X, p.half.Y, p.half.Z} {
		axis := p.axes[k]
		reach := mesh.V(axis.Dot(q.axes[0]), axis.Dot(q.axes[1]), axis.Dot(q.axes[2])).Abs().Dot(q.half)
		if math.Abs(offset.Dot(axis)) > (half+reach+margin)*(1+0x1p-40) {
			return true
		}
	}
	return false
}
