// Package repair turns any mesh into a solid that is still valid once it is saved and read back.
//
// [Mesh] climbs a ladder of passes, each of which can also be used alone. Rounding to the file's
// precision happens inside the loop, and package validate has the last word on every result. A nil mesh
// counts as an empty one.
package repair

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair/internal/look"
	"github.com/meshcheck/meshcheck/spatial"
	"github.com/meshcheck/meshcheck/validate"
)

// Mesh repairs m, changing as little as it can. The result is rounded to the options' precision and
// passes the manifold profile, or the body profile if contacts are allowed.
func Mesh(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	return run(ctx, m, opts, (*job).refuseCoarseEpsilon, (*job).expectMove, (*job).tidy, func(j *job) error {
		again := *j
		again.counts, again.mustJudge, again.known = maps.Clone(j.counts), true, nil
		err := j.solidify()
		// A closed surface can still have sheets, whose two sides lie on each other. Small ones are where
		// an exporter has folded a flat face over the edge of a hole, and are better gone.
		const noticeable = 0.004
		if !j.judged && (errors.Is(err, ErrNoVolume) || j.result.Vanished.Share > noticeable) {
			*j = again
			return j.solidify()
		}
		return err
	}, (*job).refuseChange, (*job).keep)
}

// solidify takes a tidy mesh through the other rungs, and measures the result.
func (j *job) solidify() error {
	if err := j.close(); err != nil {
		return err
	}
	j.roundOff()
	closed := j.mesh
	if err := j.uniteHeap(); err != nil {
		return err
	}
	if err := j.clearForMove(); err != nil {
		return err
	}
	j.fillSealedVoids()
	if len(j.mesh.Faces) == 0 {
		return ErrNoVolume
	}
	after := look.NewScene(j.mesh, j.hair())
	if j.isProved() {
		tree := j.proved.Tree
		after.Tree = func() *spatial.Tree { return tree }
	}
	j.recountSheets(after)
	j.measure(closed, after)
	return j.compareLooks(after)
}

// Tidy is the first rung. It drops collapsed and duplicate faces, sews cracks and T-junctions, and
// turns faces to agree with their neighbours.
func Tidy(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	return run(ctx, m, opts, (*job).tidy)
}

// Close is the second rung. It fills the holes of a tidy mesh, or thickens its sheets, and turns
// inside-out shells. Each edge of the result has as many faces in each direction.
func Close(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	return run(ctx, m, opts, (*job).close)
}

// Resolve is the third rung. It cuts a closed mesh exactly where it meets itself, and keeps the
// boundary of what it encloses. New vertices are rounded to float64, which may leave slivers.
func Resolve(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	return run(ctx, m, opts, (*job).requireClosed, (*job).resolve)
}

// Clear is the fourth rung, with the third and fifth where it needs them. It takes any closed mesh,
// and gives the guarantee of [Mesh], except that the result is empty if m encloses nothing.
func Clear(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	return run(ctx, m, opts, (*job).requireClosed, withinMaxDeviation((*job).clear), (*job).keep)
}

// Rebuild is the last rung. It makes a new surface, with the guarantee of [Clear], round the volume
// that any mesh stands for. Fine detail is lost.
func Rebuild(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	return run(ctx, m, opts, withinMaxDeviation((*job).rebuildAll), (*job).keep)
}

// withinMaxDeviation measures a step, if there is a limit, against the mesh with its holes filled.
func withinMaxDeviation(step func(*job) error) func(*job) error {
	return func(j *job) error {
		if j.MaxDeviation == 0 {
			return step(j)
		}
		filled := &Result{Mesh: j.mesh}
		if !j.topology().IsClosed() {
			var err error
			if filled, err = run(j.ctx, j.mesh, Options{Epsilon: j.Epsilon}, (*job).tidy, (*job).close); err != nil {
				return err
			}
		}
		if err := step(j); err != nil {
			return err
		}
		j.measure(filled.Mesh, look.NewScene(j.mesh, j.hair()))
		return j.refuseChange()
	}
}

// refuseChange fails a result that has lost most of the model, or strays past the limit.
func (j *job) refuseChange() error {
	if v := j.result.Vanished; v.Share > 0.5 {
		hint := "if its faces are meant to meet, a wider weld may join them"
		if j.counts[DroppedSheets] > 0 {
			hint = "it is mostly sheets, which need a thickness"
		}
		return fmt.Errorf("%w: %.0f%% of what can be seen of the model would vanish; %s", ErrNoResult, 100*v.Share, hint)
	}
	if j.MaxDeviation > 0 && j.result.Deviation > j.MaxDeviation {
		return fmt.Errorf("%w: the repair moves the surface by %.3g, which is past the limit of %g", ErrNoResult, j.result.Deviation, j.MaxDeviation)
	}
	return nil
}

// refuseCoarseEpsilon names an ε at which nothing would be left of the mesh, or its faults would take too long to list.
func (j *job) refuseCoarseEpsilon() error {
	if j.Epsilon <= validate.DefaultEpsilon || len(j.mesh.Faces) == 0 {
		return nil
	}
	if j.Epsilon > j.size/4 { // even a cube would have no room for its faces
		return fmt.Errorf("ε %g is too large for a mesh that is %.3g across; %g would work", j.Epsilon, j.size, validate.DefaultEpsilon)
	}
	return proximity.CheckCrowding(j.mesh, spatial.NewTree(j.mesh, spatial.TreeOptions{}), j.Epsilon)
}

func (j *job) tidy() error {
	j.announce(PassTidy)
	j.dropCollapsed()
	j.dropCopies(DroppedDuplicates)
	if j.sewCracks() {
		j.dropCollapsed()
		j.dropCopies(DroppedInner) // the input had each of these once
	}
	j.orientFaces()
	return nil
}

func (j *job) requireClosed() error {
	j.dropCollapsed()
	if !j.topology().IsClosed() {
		return fmt.Errorf("%w: the mesh has open or misoriented edges, so it needs Tidy and Close first", ErrNoResult)
	}
	return nil
}
