package isosurface

import (
	"context"
	"fmt"
	"math"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/solid/decimate"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/internal/words"
	"github.com/meshcheck/meshcheck/mesh"
)

// TooFineError refuses a tolerance that would take too large a grid, or that the output's precision cannot hold.
type TooFineError struct {
	Tolerance float64
	// Workable is a tolerance that is within the limits.
	Workable float64
}

func (e *TooFineError) Error() string {
	return fmt.Sprintf("the tolerance %g is too fine for the grid or the precision; %g would work", e.Tolerance, e.Workable)
}

// Offset returns the rounded offset of a valid solid: outward for a positive radius, inward for a negative
// one. Every point of the result is between radius - tolerance and radius + tolerance from the solid, and
// points that are nearer or farther than that are on their proper side of it.
func Offset(ctx context.Context, solid *mesh.Mesh, radius, tolerance float64, opts Options) (*mesh.Mesh, error) {
	j, err := newJob(solid, radius, true, tolerance, opts)
	if err != nil {
		return nil, err
	}
	return j.run(ctx, tolerance)
}

// Envelope returns everything within radius of the faces, lines and points of m, which may be open or
// cross each other. The tolerance holds as for Offset.
func Envelope(ctx context.Context, m *mesh.Mesh, radius, tolerance float64, opts Options) (*mesh.Mesh, error) {
	if radius <= 0 {
		return nil, fmt.Errorf("the radius must be positive, not %g", radius)
	}
	j, err := newJob(m, radius, false, tolerance, opts)
	if err != nil {
		return nil, err
	}
	return j.run(ctx, tolerance)
}

// OffsetNodes estimates, to within a factor of two or three, the size of the grid that Offset would take.
// Time and memory are in proportion. It is infinite if Offset would refuse.
func OffsetNodes(ctx context.Context, solid *mesh.Mesh, radius, tolerance float64, opts Options) (float64, error) {
	j, err := newJob(solid, radius, true, tolerance, opts)
	if err != nil || len(j.Faces) == 0 {
		return 0, err
	}
	p, err := j.plan(ctx, tolerance)
	if !j.fits(p) {
		return math.Inf(1), err
	}
	return p.nodes, err
}

// job is an offset or an envelope, at any tolerance.
type job struct {
	input
	opts          Options
	radius        float64
	solid, inward bool
}

func newJob(m *mesh.Mesh, radius float64, solid bool, tolerance float64, opts Options) (*job, error) {
	if math.IsNaN(radius) || math.IsInf(radius, 0) {
		return nil, fmt.Errorf("the radius must be finite, not %g", radius)
	}
	if !(tolerance > 0) || math.IsInf(tolerance, 0) {
		return nil, fmt.Errorf("the tolerance must be positive and finite, not %g; a fiftieth of the radius is usual", tolerance)
	}
	opts, err := opts.settled(m, max(radius, 0), DefaultMaxNodes)
	if err != nil {
		return nil, err
	}
	if !solid {
		m = geom.Simplices(m)
	}
	return &job{newInput(geom.FacesOnly(m)), opts, math.Abs(radius), solid, radius < 0}, nil
}

// plan is a job at one tolerance.
type plan struct {
	field *distanceField
	space cube
	// drift is the part of the tolerance that is not in the field's slack.
	drift float64
	// nodes is the estimate, and is zero if the tolerance is too fine to try.
	nodes float64
}

// plan chooses the band of distances that the result will keep to. Cells must be small enough to find what
// is nearer than the band, so it reaches at most a quarter of its level to either side. A coarser tolerance
// is spent on moving the band outward, starting small beside it and the model, and only until the job fits.
func (j *job) plan(ctx context.Context, tolerance float64) (plan, error) {
	if tolerance <= j.radius/4 {
		return j.planBand(ctx, j.radius, tolerance)
	}
	farthest := j.radius + tolerance
	for reach := max(1.25*j.radius, min(tolerance/4, j.Bounds().Size().Length()/64), tolerance/1024); ; reach *= 2 {
		reach = min(reach, farthest)
		if p, err := j.planBand(ctx, 0.8*reach, 0.2*reach); err != nil || j.fits(p) || reach == farthest {
			return p, err
		}
	}
}

func (j *job) fits(p plan) bool { return p.nodes > 0 && p.nodes <= float64(j.opts.MaxNodes) }

func (j *job) planBand(ctx context.Context, level, band float64) (p plan, err error) {
	const (
		slackShare, driftShare = 0.96, 0.035 // of the band; the rest is for rounding
		blind                  = 1.99        // just under largestBlind's 2, so that one size of cell barely passes it
		leastMargins           = 6           // the slack must hold the clearance twice after one widening
	)
	bounds := j.Bounds()
	if !j.inward {
		bounds = bounds.Grow(level + band)
	}
	p.field = &distanceField{clearance: j.opts.clearance(bounds.Reach()), slack: slackShare * band, inward: j.inward}
	p.drift = driftShare * band
	p.space = cubeRound(bounds, blind*(level-p.field.slack)/math.Sqrt(3))
	if p.field.slack < max(leastMargins*p.field.margin, 2*p.space.finest()) {
		return p, nil
	}
	p.field.shortlists = newShortlists(j.input, p.space, level, j.solid)
	p.field.provers = make([]prover, parallel.Workers())
	p.nodes, err = estimateNodes(ctx, p.field, p.space)
	p.nodes++
	return p, err
}

// admit plans the job, or refuses it.
func (j *job) admit(ctx context.Context, tolerance float64) (plan, error) {
	p, err := j.plan(ctx, tolerance)
	if err != nil || j.fits(p) {
		return p, err
	}
	return p, j.refuse(ctx, tolerance, p.nodes, 1)
}

// refuse looks for a tolerance that fits. It multiplies each estimate by understated.
func (j *job) refuse(ctx context.Context, tolerance, nodes, understated float64) error {
	const (
		leastGrowth = 1.4  // of the tolerance with each try, so that few are needed
		spare       = 1.05 // rounding to two digits takes off less than this
		roomShare   = 0.95 // of the limit, as the next estimate may differ a little
		hopeless    = 256  // times the clearance, beyond the model's size: no coarser tolerance will help
	)
	refusal := &TooFineError{Tolerance: tolerance, Workable: tolerance}
	for room := roomShare * float64(j.opts.MaxNodes); nodes == 0 || nodes > room; {
		if refusal.Workable > j.radius+j.Bounds().Size().Length()+hopeless*j.opts.clearance(j.Bounds().Reach()+j.radius).margin {
			return fmt.Errorf("no tolerance fits a grid of %d nodes", j.opts.MaxNodes)
		}
		refusal.Workable = words.TwoDigits(spare * (refusal.Workable * max(leastGrowth, math.Sqrt(nodes/room))))
		band := min(refusal.Workable, (j.radius+refusal.Workable)/5)
		p, err := j.planBand(ctx, j.radius+refusal.Workable-band, band)
		if err != nil {
			return err
		}
		nodes = understated * p.nodes
	}
	return refusal
}

func (j *job) run(ctx context.Context, tolerance float64) (*mesh.Mesh, error) {
	if len(j.Faces) == 0 {
		return &mesh.Mesh{}, ctx.Err()
	}
	p, err := j.admit(ctx, tolerance)
	if err != nil {
		return nil, err
	}
	return j.contour(ctx, &p.field.clearance, j.opts, func() (*mesh.Mesh, error) {
		if p.field.margin > p.field.slack/2 {
			return nil, j.refuse(ctx, tolerance, 0, 1)
		}
		return j.mesh(ctx, tolerance, p)
	})
}

func (j *job) mesh(ctx context.Context, tolerance float64, p plan) (*mesh.Mesh, error) {
	// A job that was admitted is given room for the estimate to be wrong.
	g, limit := &grid{cube: p.space, field: p.field}, 2*j.opts.MaxNodes
	unsplit, err := g.refine(ctx, limit, func(nodes int) { j.opts.Progress(0.5 * min(float64(nodes)/p.nodes, 1)) })
	if err != nil {
		return nil, err
	}
	if len(unsplit) > 0 {
		return nil, j.refuse(ctx, tolerance, float64(limit), max(1, 2*float64(limit)/p.nodes))
	}
	if err := g.dropSpecks(ctx, math.MaxInt32-1, func(n *node) bool { return math.Abs(n.Height) < p.field.slack }); err != nil {
		return nil, err
	}
	const errorShare = 0.6 // of the slack: a collapse that strays farther would seldom be proved
	return g.thin(ctx, decimate.Options{Surface: p.field, InsideOut: j.inward, Error: errorShare * p.field.slack, Drift: p.drift, Frugal: true}, j.opts)
}
