package printable

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/solid/arrangement"
	"github.com/meshcheck/meshcheck/internal/solid/isosurface"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/spatial"
	"github.com/meshcheck/meshcheck/validate"
)

const (
	// wallShare of the least thickness is the tolerance of each grown side. They aim at spareTolerances more.
	wallShare, spareTolerances = 1.0 / 40, 2
	// Growing can leave a new thin place where it meets the old surface, so it is repeated, each time by
	// roundGrowth of the least thickness more.
	mostRounds, roundGrowth = 8, 0.02
	// A round is local if fewer than one face in localShare is thin.
	localShare = 50
)

// Grown is a solid whose thin places have been thickened.
type Grown struct {
	Mesh *mesh.Mesh
	// Thin is what the check found before, and Left what it finds now.
	Thin, Left validate.Finding
	// Gaps has those that are now closed, the widest first.
	Gaps []Gap
}

// GrowWalls unites a solid with a ball of the least thickness that is swept over the middle of each thin place.
// If the solid has a flat bottom, nothing grows below that.
func (e *Editor) GrowWalls(ctx context.Context, solid *mesh.Mesh, least float64) (r Grown, err error) {
	r.Mesh = solid
	bed, voids := bedOf(solid, least), Voids(solid)
	var middles []patch
	worked := &mesh.Mesh{}
	for round := 0; ; round++ {
		opts := validate.Options{Printer: validate.Printer{MinWall: least}}
		// Thin places are looked for where the last round has worked, but the whole solid has the last word.
		if round < mostRounds && len(r.Mesh.Faces) > localShare*len(worked.Faces) && !worked.IsEmpty() {
			opts.WallsNear = spatial.NewTree(worked, spatial.TreeOptions{})
		}
		r.Left, err = e.finding(ctx, r.Mesh, validate.ThinWall, opts)
		if err == nil && r.Left.Count == 0 && opts.WallsNear != nil {
			opts.WallsNear = nil
			r.Left, err = e.finding(ctx, r.Mesh, validate.ThinWall, opts)
		}
		if err != nil {
			return r, err
		}
		worked = r.Mesh.Select(r.Left.Faces)
		if round == 0 {
			r.Thin = r.Left
		}
		if r.Left.Count == 0 || round == mostRounds {
			break
		}
		const drawnToLimit = 1e-3 // such a wall passes the check, and must not grow along with a thin one
		m := &medial{surface: newSurface(r.Mesh), limit: least * (1 - drawnToLimit)}
		// The examples are sure to be thin, whatever the search behind the faces makes of them.
		var known []patch
		for i := 0; round > 0 && i < len(r.Left.Examples); i++ {
			example := r.Left.Examples[i]
			known = append(known, patch{{example.At, r.Mesh.Triangle(example.Faces[0]).Normal().Unit().Scale(least / 2)}})
		}
		patches, err := m.patches(ctx, r.Left.Faces, known)
		if err != nil {
			return r, err
		}
		if patches == nil {
			continue
		}
		middles = append(middles, patches...)
		if r.Mesh, err = e.sweep(ctx, m, patches, least*(1+roundGrowth*float64(round)), bed); err != nil {
			return r, err
		}
		// Growth that meets itself can trap air.
		r.Mesh, _ = without(r.Mesh, func(s shell) bool {
			return s.isCavity() && !slices.ContainsFunc(voids, s.Bounds().Overlaps)
		})
	}
	if r.Thin.Count > 0 {
		r.Gaps, err = closedGaps(ctx, solid, r.Mesh, middles, least)
	}
	return r, err
}

// bedOf returns the level on which a solid stands, or minus infinity if it has no flat bottom.
func bedOf(solid *mesh.Mesh, least float64) float64 {
	const levelShare = 0.01 // of the least thickness
	lowest, area := solid.Bounds().Min.Z, 0.0
	for id := range solid.Faces {
		if t := solid.Triangle(mesh.FaceID(id)); t.Bounds().Max.Z <= lowest+levelShare*least {
			area += t.Area()
		}
	}
	if area < least*least {
		return math.Inf(-1)
	}
	return lowest
}

// sweep unites the solid with all that is within half a thickness of the patches, and above the bed.
func (e *Editor) sweep(ctx context.Context, m *medial, patches []patch, thickness, bed float64) (*mesh.Mesh, error) {
	core := coreOf(patches, func(p middle) mesh.Vec3 { return m.centre(p, thickness/2, bed) })
	grown, err := e.envelope(ctx, core.Welded(), thickness)
	if err != nil {
		return nil, err
	}
	if bounds := grown.Bounds(); bounds.Min.Z < bed {
		cut, err := arrange(ctx, grown, below(bed, bounds))
		if err != nil {
			return nil, err
		}
		grown = cut.Select(firstOnly).Mesh.Compacted().Welded()
	}
	return e.combine(ctx, m.Mesh, grown, arrangement.Positive)
}

// envelope makes do with a coarser tolerance, and so with thicker walls, where there is very much to grow.
func (e *Editor) envelope(ctx context.Context, core *mesh.Mesh, thickness float64) (*mesh.Mesh, error) {
	// At first the grid is held to a size that takes some ten seconds.
	const coarsestShare, quickNodes = 1.0 / 8, 1_000_000
	opts := isosurface.Options{Epsilon: e.Epsilon, Precision: e.Precision, MaxNodes: quickNodes}
	for tolerance := wallShare * thickness; ; {
		m, err := isosurface.Envelope(ctx, core, thickness/2+spareTolerances*tolerance, tolerance, opts)
		tooFine, refused := errors.AsType[*isosurface.TooFineError](err)
		switch {
		case !refused:
			return m, err
		case opts.MaxNodes == 0:
			return nil, fmt.Errorf("%w: the thin walls are too large beside a thickness of %g to be grown; meshcheck offset --radius R thickens all of the model", repair.ErrNoResult, thickness)
		case tolerance == coarsestShare*thickness:
			opts.MaxNodes = 0
		}
		tolerance = min(tooFine.Workable, 2*tolerance, coarsestShare*thickness)
	}
}
