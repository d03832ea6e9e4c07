package repair

import (
	"cmp"
	"errors"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair/internal/holefill"
	"github.com/meshcheck/meshcheck/repair/internal/interior"
	"github.com/meshcheck/meshcheck/repair/internal/look"
)

// The most of a region's surface that may be patches, unless the options say. Past it the region is a sheet.
const (
	// usualPatchShare closes a shallow dome, whose back is little larger than its patch.
	usualPatchShare = 0.55
	// thickenPatchShare is for a user who expects sheets: small holes are still closed, but not the mouth of a bowl.
	thickenPatchShare = 0.05
	// In a coarse mesh a few lostFaces are more than that, and are closed up to lostFaceShare: less than a box's lid.
	lostFaces, lostFaceShare = 4, 0.125
)

// insideOutShare is the most patches that an inside-out shell may have for its direction to be taken as a
// mistake. With more, it is a bowl or a leaf that is meant to be seen from its hollow side.
const insideOutShare = 0.25

func (j *job) patchCost() float64 {
	share := usualPatchShare
	if j.Thicken > 0 {
		share = max(thickenPatchShare, min(lostFaces/float64(j.result.FacesBefore), lostFaceShare))
	}
	share = cmp.Or(j.MaxPatchShare, share)
	return (1 - share) / share
}

// judge replaces the job's mesh by the solid that is seen from outside, with its sheets, and returns the
// holes whose patches bound it.
func (j *job) judge(c *closure) ([]holefill.HoleID, error) {
	j.judged = true
	if j.result.FacesBefore > leanFaces {
		j.input = look.NewScene(j.input.Mesh, j.hair())
	}
	in, firstPatch := j.candidates(c)
	found, err := interior.Find(j.ctx, in, j.input)
	if errors.Is(err, proximity.ErrCrowded) {
		return c.patches.Hole, nil // the last rung will have to tell
	} else if err != nil {
		return nil, err
	}
	if j.Thicken > 0 && cmp.Or(j.Sheets, ThickenSheets) == ThickenSheets && j.isCrumpledSheet(in, found) {
		return j.thickenWhole(c), nil
	}
	var used []holefill.HoleID
	kept := map[mesh.FaceID]bool{}
	j.patchArea = 0
	for id, source := range found.Surface.Source {
		if found.Roles[source] == interior.Patch {
			used = append(used, c.patches.Hole[int(source)-firstPatch])
			j.patchArea += found.Surface.Mesh.Triangle(mesh.FaceID(id)).Area()
		}
		kept[source] = true
	}
	sheets := j.visibleSheets(in, found)
	// Where the patches were right, the mesh stays uncut: most of its faults may need no cutting.
	if !found.AsWound || len(sheets) > 0 || len(found.Surface.Source) == 0 {
		for _, s := range sheets {
			for _, id := range s.sources {
				kept[id] = true
			}
		}
		j.counts[CutFaces] += found.Cut
		j.counts[DroppedInner] += len(slices.DeleteFunc(geom.FaceRange(0, c.own), func(id mesh.FaceID) bool { return kept[id] }))
		j.mesh, j.cuts = found.Surface.Mesh.Compacted().Welded(), 1
		j.chosen, j.result.Deviation, j.result.Sampled = j.mesh, max(j.result.Deviation, found.Moved), true
		j.keepSheets(sheets)
	}
	return used, nil
}

// candidates lists the model's faces, its walls and the patches, and says where the patches start.
func (j *job) candidates(c *closure) (in interior.Input, firstPatch int) {
	own, patches := j.mesh.Select(geom.FaceRange(0, c.own)), j.mesh.Select(geom.FaceRange(c.own, len(j.mesh.Faces)))
	var copied []mesh.FaceID // turning faces may have made their copies cancel
	for _, group := range topology.New(own).Copies() {
		copied = append(copied, group[0])
	}
	walls := mesh.Join(j.walls, own.Select(copied))
	model := mesh.Join(own, walls).Welded()
	in = interior.Input{Mesh: mesh.Join(model, patches).Welded(), PatchCost: j.patchCost(), Hair: j.hair()}
	in.MaxPoints = basePoints + pointsPerFace*len(in.Mesh.Faces)
	for role, part := range [...]*mesh.Mesh{interior.Face: own, interior.Wall: walls, interior.Patch: patches} {
		in.Roles = append(in.Roles, slices.Repeat([]interior.Role{interior.Role(role)}, len(part.Faces))...)
	}
	in.Sidedness = slices.Repeat([]interior.Sidedness{interior.DoubleSided}, len(model.Faces))
	in.Lining = make([]bool, len(model.Faces))
	parallel.Do(c.own, 1024, func(lo, hi int) {
		for id := lo; id < hi; id++ {
			shell := c.Of[id]
			in.Lining[id] = c.patchShares[shell] == 0 || (c.volumes[shell] < 0) != c.turned[shell]
			switch {
			case j.input.IsDoubleSided(own.Triangle(mesh.FaceID(id))):
			case c.turned[shell] && c.patchShares[shell] > insideOutShare:
				in.Sidedness[id] = interior.Reversed
			default:
				in.Sidedness[id] = interior.SingleSided
			}
		}
	})
	return in, len(model.Faces)
}
