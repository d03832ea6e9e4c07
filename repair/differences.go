package repair

import (
	"math/bits"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// differences lists, in rising order, the faces that only one of two meshes has, by the places of their corners.
func differences(before, after *mesh.Mesh) (gone, came []mesh.FaceID) {
	// Passes mostly keep the order of the faces that stay, and put new ones last. Only the rest need a table.
	next := mesh.FaceID(0)
	for id := range mesh.FaceID(len(before.Faces)) {
		if int(next) < len(after.Faces) && isSameFace(before, after, id, next) {
			next++
		} else {
			gone = append(gone, id)
		}
	}
	came = geom.FaceRange(int(next), len(after.Faces))
	old, fresh := fingerprints(before, gone), fingerprints(after, came)
	return missing(gone, old, fresh), missing(came, fresh, old)
}

func isSameFace(a, b *mesh.Mesh, inA, inB mesh.FaceID) bool {
	f, g := &a.Faces[inA], &b.Faces[inB]
	return a.Vertices[f[0]] == b.Vertices[g[0]] && a.Vertices[f[1]] == b.Vertices[g[1]] && a.Vertices[f[2]] == b.Vertices[g[2]]
}

// fingerprints returns a number for each of some faces that depends on its corners but not on their order.
func fingerprints(m *mesh.Mesh, faces []mesh.FaceID) []uint64 {
	prints := make([]uint64, len(faces))
	parallel.Do(len(prints), 1<<14, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for _, v := range &m.Faces[faces[i]] {
				prints[i] += geom.Hash(m.Vertices[v])
			}
			prints[i] |= 1 // 0 marks a free slot
		}
	})
	return prints
}

// missing returns those of some faces whose fingerprint is not among others.
func missing(faces []mesh.FaceID, prints, others []uint64) []mesh.FaceID {
	slots := make([]uint64, 2*len(others)+1)
	find := func(value uint64) *uint64 {
		at, _ := bits.Mul64(value, uint64(len(slots)))
		for slots[at] != 0 && slots[at] != value {
			at++
			if at == uint64(len(slots)) {
				at = 0
			}
		}
		return &slots[at]
	}
	for _, value := range others {
		*find(value) = value
	}
	return slices.Concat(parallel.Collect(len(prints), 1<<14, func(lo, hi int) (found []mesh.FaceID) {
		for i := lo; i < hi; i++ {
			if *find(prints[i]) == 0 {
				found = append(found, faces[i])
			}
		}
		return found
	})...)
}
