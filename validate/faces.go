package validate

import (
	"context"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// measureFaces sets the area and the volume as package mesh would, and lists the faces that are thin, all in one pass.
func (c *checker) measureFaces(limit float64) (thin []mesh.FaceID) {
	const grain = 1 << 15
	type sums struct {
		area, volume float64
		thin         []mesh.FaceID
	}
	var all sums
	for _, part := range parallel.Collect(len(c.Faces), grain, func(lo, hi int) sums {
		var area, volume float64
		var thin []mesh.FaceID
		vertices, faces := c.Vertices, c.Faces[lo:hi]
		origin := vertices[c.Faces[0][0]]
		for i := range faces {
			a := vertices[faces[i][0]]
			u, v := vertices[faces[i][1]].Sub(a), vertices[faces[i][2]].Sub(a)
			normal := u.Cross(v)
			area, volume = area+normal.Length(), volume+a.Sub(origin).Dot(normal)
			if id := mesh.FaceID(lo + i); !exact.ClearlyThick(u.Dot(u)+v.Dot(v), normal.Dot(normal), limit) && exact.Thin(new(c.Triangle(id)), limit) {
				thin = append(thin, id)
			}
		}
		return sums{area, volume, thin}
	}) {
		all = sums{all.area + part.area, all.volume + part.volume, append(all.thin, part.thin...)}
	}
	c.result.Area, c.result.Volume = all.area/2, all.volume/6
	return all.thin
}

func (c *checker) checkThickness(ctx context.Context) error {
	coarser := max(c.opts.Epsilon, c.opts.Resolution)
	thin := c.measureFaces(coarser)
	below := func(limit float64) []mesh.FaceID {
		return slices.DeleteFunc(slices.Clone(thin), func(id mesh.FaceID) bool { return limit < coarser && !exact.Thin(new(c.Triangle(id)), limit) })
	}
	c.reportThin(DegenerateFace, below(c.opts.Epsilon))
	c.reportThin(FineDetail, slices.DeleteFunc(below(c.opts.Resolution), func(id mesh.FaceID) bool { return c.Faces[id].IsCollapsed() }))
	return ctx.Err()
}

func (c *checker) reportThin(check Check, faces []mesh.FaceID) {
	c.report(Finding{Check: check, Faces: faces}, len(faces), func(i int) Example {
		return Example{At: c.centroid(faces[i]), Faces: []mesh.FaceID{faces[i]}, Distance: c.Triangle(faces[i]).Thickness()}
	})
}

func (c *checker) checkCopies() {
	f := Finding{Check: DuplicateFace}
	for _, group := range c.copies {
		f.Faces = append(f.Faces, group[1:]...)
	}
	slices.Sort(f.Faces)
	f.Count = len(f.Faces)
	c.report(f, len(c.copies), func(i int) Example {
		group := c.copies[i]
		return Example{At: c.centroid(group[0]), Faces: group[:min(len(group), facesInExample)]}
	})
}
