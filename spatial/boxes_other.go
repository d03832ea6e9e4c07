//go:build !amd64 || purego

package spatial

import "github.com/meshcheck/meshcheck/mesh"

func touching(n *node, q *box32) uint { return touchingPortable(n, q) }

func distances(n *node, p *mesh.Vec3, out *[fanOut]float64) { distancesPortable(n, p, out) }

func entries(n *node, from, slope *mesh.Vec3, out *[fanOut]float64) {
	entriesPortable(n, from, slope, out)
}

func boxFaces(n *node, vertices []mesh.Vec3, origin *mesh.Vec3, count int) {
	boxFacesPortable(n, vertices, origin, count)
}
