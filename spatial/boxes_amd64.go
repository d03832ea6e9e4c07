//go:build !purego

package spatial

import (
	"golang.org/x/sys/cpu"

	"github.com/meshcheck/meshcheck/mesh"
)

// These branch, as a call through a variable would move their arguments to the heap.

func touching(n *node, q *box32) uint {
	if cpu.X86.HasAVX2 {
		return touchingAVX2(n, q)
	}
	return touchingPortable(n, q)
}

func distances(n *node, p *mesh.Vec3, out *[fanOut]float64) {
	if cpu.X86.HasAVX2 {
		distancesAVX2(n, p, out)
	} else {
		distancesPortable(n, p, out)
	}
}

func entries(n *node, from, slope *mesh.Vec3, out *[fanOut]float64) {
	if cpu.X86.HasAVX2 {
		entriesAVX2(n, from, slope, out)
	} else {
		entriesPortable(n, from, slope, out)
	}
}

// boxFaces does not check the vertices' numbers: sorting the faces has.
func boxFaces(n *node, vertices []mesh.Vec3, origin *mesh.Vec3, count int) {
	if cpu.X86.HasAVX2 && count > 0 {
		boxFacesAVX2(n, &vertices[0], origin, count)
	} else {
		boxFacesPortable(n, vertices, origin, count)
	}
}

//go:noescape
func boxFacesAVX2(n *node, vertices, origin *mesh.Vec3, count int)

//go:noescape
func touchingAVX2(n *node, q *box32) uint

//go:noescape
func distancesAVX2(n *node, p *mesh.Vec3, out *[fanOut]float64)

//go:noescape
func entriesAVX2(n *node, from, slope *mesh.Vec3, out *[fanOut]float64)
