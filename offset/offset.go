// Package offset grows and shrinks solids, and makes Minkowski sums. Every result is still valid once it
// is saved and read back, or is empty, or is the flat offset of a flat input.
//
// An error that wraps [repair.ErrNoResult] says that no valid result could be made. Any other is about
// the arguments or the context.
package offset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/operand"
	"github.com/meshcheck/meshcheck/internal/words"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/validate"
)

// Round returns the surface at a distance from m: outside it for a positive radius, inside for a
// negative one. A broken solid is repaired first. Points, lines and curved sheets grow into balls, tubes
// and slabs, but a flat input is offset in its own plane.
func Round(ctx context.Context, m *mesh.Mesh, radius float64, opts Options) (*Result, error) {
	return offset(ctx, m, radius, false, opts)
}

// Sharp is like [Round], but moves each face by delta and extends it to meet its neighbours, so that
// edges and corners stay sharp as far as the mitre limit. Points and lines, which have no faces, come
// out round.
func Sharp(ctx context.Context, m *mesh.Mesh, delta float64, opts Options) (*Result, error) {
	return offset(ctx, m, delta, true, opts)
}

func offset(ctx context.Context, m *mesh.Mesh, distance float64, sharp bool, opts Options) (*Result, error) {
	j, err := newJob(ctx, distance, sharp, opts, m)
	if err != nil {
		return nil, err
	}
	in, err := j.prepare(m, distance > 0)
	if err != nil {
		return nil, err
	}
	if in.Kind == validate.KindPolygon && len(in.Skin.Faces) > 0 {
		return j.finish(j.planar(in.Skin))
	}
	return j.finish(j.offset(in))
}

// offset sets the result to the offset of an operand.
func (j *job) offset(in operand.Operand) error {
	if j.distance <= 0 {
		in.Skin = &mesh.Mesh{}
	}
	if j.distance == 0 || in.Solid.IsEmpty() && in.Skin.IsEmpty() {
		return j.convert(in.Solid)
	}
	if size := in.Solid.Bounds().Size(); j.distance < 0 && -2*j.distance >= min(size.X, size.Y, size.Z) {
		j.result.Method = Exact
		return j.convert(&mesh.Mesh{})
	}
	attempts, err := j.plan(in)
	if err != nil {
		return err
	}
	return j.firstSolid(attempts)
}

const (
	// leastTolerance is in multiples of minLength: rounding and clearing the result take a few.
	leastTolerance = 2.5
	// roomShare is how much of the way to the limit on coordinates the distance may take, which leaves
	// room for the tolerance.
	roomShare = 0.8
)

// job is the state of one offset or sum.
type job struct {
	Options
	ctx      context.Context
	distance float64
	sharp    bool
	// reach bounds the result's coordinates. minLength is the least length that counts there.
	reach, minLength float64
	// mayGiveUp is set while the field method is still there to fall back on.
	mayGiveUp bool
	// gentle is set while the result is to be made valid by the smallest edits.
	gentle bool
	result Result
	done   float64
}

// newJob refuses at once what the numbers alone rule out.
func newJob(ctx context.Context, distance float64, sharp bool, opts Options, operands ...*mesh.Mesh) (*job, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if math.IsNaN(distance) || math.IsInf(distance, 0) {
		return nil, fmt.Errorf("the distance must be finite, not %g; 1 would work", distance)
	}
	if sharp && opts.Method == Field {
		return nil, errors.New("the field method makes only rounded offsets")
	}
	j := &job{Options: opts, ctx: ctx, distance: distance, sharp: sharp}
	for _, m := range operands {
		if m == nil {
			continue
		}
		if err := m.WellFormed(); err != nil {
			return nil, err
		}
		if !m.IsEmpty() {
			j.reach += m.Bounds().Reach()
		}
	}
	stretch := 1.0
	if sharp {
		stretch = opts.mitreLimit() + 1
	}
	if room := (validate.MaxCoordinate - j.reach) / stretch; room > 0 && distance > room*roomShare {
		return nil, fmt.Errorf("the distance %g takes coordinates too near their limit of %g; %g would work", distance, float64(validate.MaxCoordinate), words.TwoDigits(room/2))
	}
	j.reach += max(distance, 0)
	j.Epsilon, j.Tolerance = cmp.Or(j.Epsilon, validate.DefaultEpsilon), cmp.Or(j.Tolerance, math.Abs(distance)/DefaultToleranceRatio)
	j.minLength, j.result.Tolerance = geom.MinLength(j.Epsilon, j.Precision, j.reach), j.Tolerance
	if least := leastTolerance * j.minLength; distance != 0 && j.Tolerance < least {
		const spare = 1.06 // rounding to two digits takes off less than this
		return nil, &LimitError{j.Tolerance, words.TwoDigits(spare * least), fmt.Sprintf("is finer than ε and %v coordinates can hold at this size", j.Precision)}
	}
	return j, validate.CheckEpsilon(j.Epsilon, j.reach)
}

// announce reports a stage, and a rough share of the work that only moves a progress bar. It never falls.
func (j *job) announce(stage Stage, done float64) {
	j.done = max(j.done, done)
	if j.Progress != nil {
		j.Progress(stage, j.done)
	}
}

func (j *job) prepare(m *mesh.Mesh, sheets bool) (operand.Operand, error) {
	j.announce(StagePrepare, 0)
	in, err := operand.Prepare(j.ctx, m, sheets, j.repair())
	if err == nil {
		j.result.Inputs = append(j.result.Inputs, Input{in.Repair, len(in.Skin.Faces) > 0})
	}
	return in, err
}

// convert sets the result to the solid that a surface bounds.
func (j *job) convert(surface *mesh.Mesh) error {
	j.announce(StageConvert, 0.8)
	opts := j.repair()
	if j.gentle {
		opts.MaxDeviation, opts.Microspheres = j.result.Tolerance/2, microsphere.Off
	}
	c, err := operand.Convert(j.ctx, surface, opts)
	if err != nil {
		return err
	}
	j.result.Mesh, j.result.Sewn, j.result.Changes = c.Mesh, j.result.Sewn || c.Sewn, slices.Concat(j.result.Changes, c.Changes)
	placed := &j.result.Microspheres
	placed.Count, placed.Radius = placed.Count+c.Microspheres.Count, max(placed.Radius, c.Microspheres.Radius)
	return nil
}

func (j *job) finish(err error) (*Result, error) {
	if err = cmp.Or(j.ctx.Err(), err); err != nil {
		return nil, err
	}
	j.announce(StageConvert, 1)
	return &j.result, nil
}

// attempt is one way to make the result.
type attempt struct {
	method Method
	// fused is set if it starts from an input with micro-spheres.
	fused bool
	run   func() error
}

// firstSolid makes the attempts in turn, each from the start, until one gives a solid.
func (j *job) firstSolid(attempts []attempt) (err error) {
	start := j.result
	tooManyCrossings := false
	for i, a := range attempts {
		if tooManyCrossings && a.method == Exact {
			continue
		}
		j.mayGiveUp = slices.ContainsFunc(attempts[i:], func(later attempt) bool { return later.method == Field })
		j.result = start
		j.result.Method = a.method
		failure := a.run()
		if !errors.Is(failure, repair.ErrNoResult) {
			return failure
		}
		err, tooManyCrossings = cmp.Or(err, failure), errors.Is(failure, errTooManyCrossings)
		start.Microspheres.Fallback = start.Microspheres.Fallback || a.fused
	}
	if roomy := tightTolerance * j.minLength; j.Tolerance < roomy && j.distance != 0 {
		return fmt.Errorf("%w; a tolerance of %g would leave more room beside ε and rounding", err, words.TwoDigits(roomy))
	}
	return err
}
