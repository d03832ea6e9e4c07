package validate

import (
	"context"
	"slices"

	"github.com/meshcheck/meshcheck/internal/sys/hugepage"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

const (
	// clusterFaces lie together in the tree, and share one search.
	clusterFaces = 128
	// A cluster that has more faces than this in reach, or that face it, is left to the searches of single faces.
	mostInReach, mostOpposed = 64 * clusterFaces, 4 * clusterFaces
)

type direction [3]float32

func (a *direction) dot(b *direction) float32 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// suspects lists, in rising order, the faces that have another in reach which is turned away from them by more
// than a right angle. No other can have a thin place behind it, and most parts have few.
func (g *wallGauge) suspects(ctx context.Context) ([]mesh.FaceID, error) {
	normals := hugepage.Make[direction](len(g.Faces))
	g.normals = normals
	parallel.Do(len(normals), 1<<14, func(lo, hi int) {
		for id := lo; id < hi; id++ {
			n := g.Triangle(mesh.FaceID(id)).Normal().Unit()
			normals[id] = direction{float32(n.X), float32(n.Y), float32(n.Z)}
		}
	})
	order := slices.AppendSeq(hugepage.Make[mesh.FaceID](len(g.Faces))[:0], g.tree.Search(g.result.Bounds))
	found, err := parallel.Gather(ctx, len(order), clusterFaces, func(_, lo, hi int) (found []mesh.FaceID) {
		// Faces that look along different axes are taken apart, as their normals would span too much.
		var groups [6][]mesh.FaceID
		var room [6][clusterFaces]mesh.FaceID
		for k := range groups {
			groups[k] = room[k][:0]
		}
		for _, id := range order[lo:hi] {
			n := &normals[id]
			k := 2 * int(mesh.V(float64(n[0]), float64(n[1]), float64(n[2])).MainAxis())
			if n[k/2] < 0 {
				k++
			}
			groups[k] = append(groups[k], id)
		}
		for _, group := range &groups {
			if len(group) > 0 {
				found = g.appendSuspects(found, group)
			}
		}
		return found
	})
	slices.Sort(found)
	return found, err
}

func (g *wallGauge) appendSuspects(found, group []mesh.FaceID) []mesh.FaceID {
	normals := g.normals
	box, lo, hi := mesh.BoxOf(), normals[group[0]], normals[group[0]]
	for _, id := range group {
		for _, v := range &g.Faces[id] {
			box.Include(g.Vertices[v])
		}
		for k, x := range &normals[id] {
			lo[k], hi[k] = min(lo[k], x), max(hi[k], x)
		}
	}
	var room [mostOpposed]mesh.FaceID
	opposed, seen := room[:0], 0
	for id := range g.tree.Search(box.Grow(g.limit)) {
		if n := &normals[id]; min(lo[0]*n[0], hi[0]*n[0])+min(lo[1]*n[1], hi[1]*n[1])+min(lo[2]*n[2], hi[2]*n[2]) < 0 {
			opposed = append(opposed, id)
		}
		seen++
		if seen == mostInReach || len(opposed) == mostOpposed {
			return append(found, group...)
		}
	}
	if len(opposed) == 0 {
		return found
	}
	var boxRoom [mostOpposed]mesh.Box
	boxes := boxRoom[:len(opposed)]
	for i, id := range opposed {
		boxes[i] = g.Triangle(id).Bounds().Grow(g.limit)
	}
	for _, id := range group {
		own := g.Triangle(id).Bounds()
		for i, other := range opposed {
			if normals[id].dot(&normals[other]) < 0 && boxes[i].Overlaps(own) {
				found = append(found, id)
				break
			}
		}
	}
	return found
}
