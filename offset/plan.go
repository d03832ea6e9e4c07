package offset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/operand"
	"github.com/meshcheck/meshcheck/internal/solid/isosurface"
	"github.com/meshcheck/meshcheck/internal/solid/remesh"
	"github.com/meshcheck/meshcheck/internal/words"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/repair"
)

// The cost of the exact method, in the time that the field method takes for one node of its grid.
const (
	nodesPerFace     = 0.2
	nodesPerSeam     = 2
	nodesPerCrossing = 0.015
	// Faces that move into other layers crowd each other, so their cost was measured to go with their number squared.
	nodesPerBuriedPair = 1.0 / 3000
	// cheap is the cost below which the exact method is taken without asking what the field would cost.
	cheap = 15_000
)

const (
	// maxCreased is the largest input that may have every edge rounded, which takes several times its faces.
	maxCreased = 20_000
	// retryShare is how much of the tolerance a second attempt aims at, so that errors which add up still fit.
	retryShare = 0.7
	// Below tightTolerance, in minLengths, the usual edits and micro-spheres that make a result valid can use it all up.
	tightTolerance = 100
	// An input is rough from this many burrs, if they are also this share of its faces.
	roughBurrs, roughShare = 100, 0.01
	// smoothingShare is how much of the tolerance may go on taking the roughness off, which must leave
	// less than smoothedFaces of the faces.
	smoothingShare, smoothedFaces = 0.4, 0.6
)

// errTooManyCrossings gives up on the exact method.
var errTooManyCrossings = fmt.Errorf("%w: the moved faces cross each other too often", repair.ErrNoResult)

// plan returns the ways to offset an operand, the best first.
func (j *job) plan(in operand.Operand) ([]attempt, error) {
	field := attempt{method: Field, run: func() error { return j.field(in) }}
	if j.Method == Field {
		return []attempt{field}, nil
	}
	plain, err := j.newLayers(in, false)
	if err != nil {
		return nil, err
	}
	size := plain.size()
	mayUseField := j.Method != Exact && !j.sharp
	if mayUseField {
		buried := plain.buriedFaces()
		if cost := nodesPerFace*size.Faces + nodesPerSeam*float64(size.Seams) + nodesPerBuriedPair*buried*buried; cost > cheap && j.fieldCost(in) < cost {
			return []attempt{field, {method: Exact, run: func() error { return j.exact(in, plain) }}}, nil
		}
	}
	if size.Faces > MaxFaces {
		return nil, j.tooManyFaces(in, size.Faces)
	}
	var attempts []attempt
	if sites := j.sites(in.Solid); len(sites) > 0 {
		attempts = append(attempts, attempt{Exact, true, func() error { return j.fused(in, sites) }})
	}
	if float64(size.Burrs) >= max(roughBurrs, roughShare*float64(len(plain.core.Faces))) {
		burrs := repair.Change{Pass: repair.PassTidy, Action: RemovedBurrs, Count: size.Burrs, Summary: "edges finer than the tolerance left without a mitre"}
		j.result.Changes = append(j.result.Changes, burrs)
		smooth, _, err := remesh.Mesh(j.ctx, in.Solid, remesh.Options{Error: smoothingShare * j.Tolerance})
		if err != nil {
			return nil, err
		}
		// Smoothing can blunt a true corner, so it must save real time.
		if size.Seams > manySeams && float64(len(smooth.Faces)) < smoothedFaces*float64(len(in.Solid.Faces)) {
			attempts = append(attempts, attempt{method: Exact, run: func() error { return j.smoothed(in, smooth) }})
		}
	}
	attempts = append(attempts, attempt{method: Exact, run: func() error { return j.exact(in, plain) }})
	if j.Tolerance < tightTolerance*j.minLength {
		attempts = append(attempts, attempt{method: Exact, run: func() error {
			j.gentle = true
			defer func() { j.gentle = false }()
			return j.within(retryShare*j.Tolerance, in, in)
		}})
	}
	attempts = append(attempts, attempt{method: Exact, run: func() error { return j.within(retryShare*j.Tolerance, in, j.perturbed(in)) }})
	if len(plain.core.Faces) < maxCreased {
		attempts = append(attempts, attempt{method: Exact, run: func() error { return j.afresh(in, j.perturbed(in), true) }})
	}
	if mayUseField {
		attempts = append(attempts, attempt{method: Field, run: func() error {
			err := j.field(in)
			if _, refused := errors.AsType[*LimitError](err); refused {
				return fmt.Errorf("%w: %w", repair.ErrNoResult, err)
			}
			return err
		}})
	}
	return attempts, nil
}

// tooManyFaces looks for a tolerance that fits.
func (j *job) tooManyFaces(in operand.Operand, faces float64) error {
	refusal := &LimitError{j.Tolerance, j.Tolerance, fmt.Sprintf("would need about %.0f faces, past the limit of %d", words.TwoDigits(faces), MaxFaces)}
	for coarser := *j; faces > MaxFaces; {
		if refusal.Workable > math.Abs(j.distance) {
			return fmt.Errorf("at any tolerance this offset needs more than the limit of %d faces", MaxFaces)
		}
		refusal.Workable = words.TwoDigits(refusal.Workable * max(2, faces/MaxFaces))
		coarser.Tolerance = refusal.Workable
		l, err := coarser.newLayers(in, false)
		if err != nil {
			return err
		}
		faces = l.size().Faces
	}
	return refusal
}

// sites returns none for a sharp offset unless all are asked for: a sphere's facets would be moved and
// mitred like any others, and stand out of the faces round them.
func (j *job) sites(m *mesh.Mesh) []microsphere.Site {
	if j.sharp && j.Microspheres != microsphere.All {
		return nil
	}
	return microsphere.Sites(m, microsphere.Options{Mode: j.Microspheres, BeforeOffset: true})
}

// fused offsets the input with micro-spheres at some sites.
func (j *job) fused(in operand.Operand, sites []microsphere.Site) error {
	j.announce(StageMicrospheres, 0.05)
	wanted := math.Abs(j.distance) / cmp.Or(j.MicrosphereRatio, microsphere.DefaultRatio)
	radius := microsphere.Radius(wanted, j.Epsilon, j.Precision, j.reach)
	if radius > j.Tolerance {
		return fmt.Errorf("%w: micro-spheres of radius %.3g would break the tolerance", repair.ErrNoResult, radius)
	}
	m, err := microsphere.Fuse(j.ctx, in.Solid, sites, radius)
	if err != nil {
		return err
	}
	j.result.Microspheres.Count, j.result.Microspheres.Radius = len(sites), radius
	// The spheres use up part of the tolerance, and the chords keep at least two thirds of it.
	return j.within(j.Tolerance-min(radius, j.Tolerance/3), in, operand.Operand{Solid: m, Skin: in.Skin})
}

// smoothed offsets a rough input without its finest faces. Their normals are noise, which mitres would magnify.
func (j *job) smoothed(in operand.Operand, smooth *mesh.Mesh) error {
	standIn, err := operand.Prepare(j.ctx, smooth, false, j.repair()) // thin parts may have passed through each other
	if err != nil {
		return err
	}
	standIn.Skin = mesh.Join(in.Skin, standIn.Skin)
	return j.within((1-smoothingShare)*j.Tolerance, in, standIn)
}

// within offsets a stand-in at a tighter tolerance than the result must meet.
func (j *job) within(tolerance float64, in, standIn operand.Operand) error {
	j.Tolerance = tolerance
	defer func() { j.Tolerance = j.result.Tolerance }()
	return j.afresh(in, standIn, false)
}

// perturbed moves each vertex by less than rounding would, which ends any coincidence between them.
func (j *job) perturbed(in operand.Operand) operand.Operand {
	random := rand.New(rand.NewPCG(1, 1))
	shake := func(p mesh.Vec3) mesh.Vec3 {
		return p.Add(mesh.V(random.Float64()-0.5, random.Float64()-0.5, random.Float64()-0.5).Scale(j.minLength / 4))
	}
	return operand.Operand{Solid: geom.Moved(in.Solid, shake), Skin: geom.Moved(in.Skin, shake)}
}

// afresh offsets a stand-in for the input, and verifies the result against the input itself.
func (j *job) afresh(in, standIn operand.Operand, creased bool) error {
	l, err := j.newLayers(standIn, creased)
	if err != nil {
		return err
	}
	return j.exact(in, l)
}

func (j *job) contourOptions() isosurface.Options {
	return isosurface.Options{Precision: j.Precision, Epsilon: j.Epsilon, Progress: func(done float64) { j.announce(StageOffset, 0.05+0.85*done) }}
}

// fieldCost is infinite if the field method would refuse. A sheet's two sides enclose nothing, so
// their offset has the grid of its envelope.
func (j *job) fieldCost(in operand.Operand) float64 {
	m := mesh.Join(in.Solid, in.Skin, in.Skin.Reversed())
	nodes, err := isosurface.OffsetNodes(j.ctx, m, j.distance, j.Tolerance, j.contourOptions())
	if err != nil || len(m.Faces) == 0 {
		return math.Inf(1)
	}
	return nodes
}

func (j *job) field(in operand.Operand) error {
	// The skin goes first, as it is the more likely to be refused.
	grown, err := isosurface.Envelope(j.ctx, in.Skin, math.Abs(j.distance), j.Tolerance, j.contourOptions())
	if err == nil {
		var solid *mesh.Mesh
		solid, err = isosurface.Offset(j.ctx, in.Solid, j.distance, j.Tolerance, j.contourOptions())
		grown = mesh.Join(solid, grown)
	}
	if tooFine, refused := errors.AsType[*isosurface.TooFineError](err); refused {
		return &LimitError{j.Tolerance, tooFine.Workable, "is too fine for the field method"}
	} else if err != nil {
		return fmt.Errorf("%w: %w", repair.ErrNoResult, err)
	}
	return j.convert(grown)
}
