package repair

import (
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair/internal/holefill"
	"github.com/meshcheck/meshcheck/repair/internal/interior"
)

// pinhole is the size, in thicknesses, of a hole that is no more than a needle's bore once the sheet is thick.
const pinhole = 2

// isCrumpledSheet reports whether the model is a noisy scan of one side: single-sided, with faces smaller than
// the thickness, and crossing itself so that it shuts in only small pockets.
func (j *job) isCrumpledSheet(in interior.Input, found *interior.Result) bool {
	const strayShare = 0.01 // of its faces may be double-sided by chance
	faces := float64(len(j.mesh.Faces))
	walls := slices.DeleteFunc(slices.Clone(in.Roles), func(role interior.Role) bool { return role != interior.Wall })
	if len(found.Surface.Source) == 0 || float64(len(walls)) > strayShare*faces || j.mesh.Area() > faces*j.Thicken*j.Thicken {
		return false
	}
	const pocketShare = 0.1 // of the slab
	return found.Surface.Mesh.Volume() < pocketShare*j.Thicken*j.mesh.Area()
}

// thickenWhole makes one slab of such a scan, and returns the holes that it closed first. A slab for each
// piece between the crossings would be a tangle of many times the faces.
func (j *job) thickenWhole(c *closure) (used []holefill.HoleID) {
	faces := geom.FaceRange(0, c.own)
	j.patchArea = 0
	for i, hole := range c.patches.Hole {
		id, size := mesh.FaceID(c.own+i), c.patches.Holes[hole].Size
		// The rim of a loose scrap is no hole in it.
		if size < pinhole*j.Thicken && c.Of[id] >= 0 && size*size < insideOutShare*c.areas[c.Of[id]] {
			faces, used, j.patchArea = append(faces, id), append(used, hole), j.patchArea+j.mesh.Triangle(id).Area()
		}
	}
	sheets := j.mesh.Select(faces)
	// An open shell that was turned to be a solid is a bowl, and gets its front back.
	sheets, _ = turned(sheets, func(id mesh.FaceID) bool {
		shell := c.Of[faces[id]]
		return shell >= 0 && c.turned[shell] && c.patchShares[shell] > insideOutShare
	})
	s := newShells(topology.New(sheets))
	open := make([]bool, s.Count)
	for _, edge := range s.topology.Irregular {
		_, surplus := s.topology.Uses(edge)
		open[s.Of[edge.Face()]] = open[s.Of[edge.Face()]] || surplus != 0
	}
	solids := without(sheets, func(id mesh.FaceID) bool { return s.Of[id] < 0 || open[s.Of[id]] })
	t := topology.New(without(sheets, func(id mesh.FaceID) bool { return s.Of[id] < 0 || !open[s.Of[id]] }).Compacted())
	j.counts[ThickenedSheets], j.result.Thickness = t.Shells(t.Patches()).Count, j.Thicken
	depths := backing(t, j.Thicken)
	slab := slabOf(t, make([]float64, len(t.Faces)), depths)
	unfold(t, slab.Vertices[len(t.Vertices):], depths)
	j.mesh, j.chosen, j.crumpled = mesh.Join(slab, solids).Compacted().Welded(), solids, true
	return used
}

// unfold smooths the back of a slab, by Laplacian steps, wherever a face of it is steep or turned over.
func unfold(t *topology.Topology, back, normals []mesh.Vec3) {
	const rounds, steepCosine = 32, 0.5
	for range rounds {
		before := slices.Clone(back)
		for v := range mesh.VertexID(len(back)) {
			var sum mesh.Vec3
			steep, star := false, t.Star(v)
			for _, c := range star {
				steep = steep || geom.Corners(before, t.Faces[c.Face()]).Normal().Unit().Dot(normals[v].Unit()) < steepCosine
				sum = sum.Add(before[t.To(c)]).Add(before[t.From(c.Previous())])
			}
			if steep {
				back[v] = before[v].Lerp(sum.Scale(0.5/float64(len(star))), 0.75)
			}
		}
	}
}
