package validate

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
)

// The defaults and limits, in the mesh's units.
const (
	DefaultEpsilon    = 1e-6
	DefaultResolution = 1e-3
	MaxCoordinate     = 1e9
)

const defaultExamples = 10

// Profile says which findings are errors. All others are warnings.
type Profile string

// The profiles.
const (
	// Body demands the three rules.
	Body Profile = "body"
	// Manifold also forbids contacts, and unshared vertices.
	Manifold Profile = "manifold"
	// Slicer forbids only what makes a slicer guess.
	Slicer Profile = "slicer"
)

// Options tunes a check. The zero value is the default.
type Options struct {
	// Epsilon is the least clearance. Zero stands for DefaultEpsilon.
	Epsilon float64
	// AutoEpsilon takes, in place of Epsilon, the step of Precision at the largest coordinate.
	AutoEpsilon bool
	Precision   mesh.Precision
	// Resolution is the thickness below which a face is FineDetail. Zero stands for DefaultResolution.
	Resolution float64
	// Profile is Body unless it is set.
	Profile Profile
	// Ignore lists checks to leave out of the findings and the verdict.
	Ignore []Check
	// Examples is the most examples that a finding holds. Zero or less stands for 10.
	Examples int
	// Printer sets the limits of the print checks.
	Printer Printer
	// Assembly, unless it is zero, bounds a print of which the mesh is one part. All of it must fit the build volume.
	Assembly mesh.Box
	// WallsNear, unless it is nil, limits the search for ThinWall to the surroundings of its faces.
	WallsNear *spatial.Tree
}

// settled returns the options with every default filled in, for a mesh whose largest coordinate is reach.
func (o Options) settled(reach float64) (Options, error) {
	o.Epsilon, o.Resolution = cmp.Or(o.Epsilon, DefaultEpsilon), cmp.Or(o.Resolution, DefaultResolution)
	o.Profile, o.Examples = cmp.Or(o.Profile, Body), cmp.Or(max(o.Examples, 0), defaultExamples)
	if o.AutoEpsilon && reach > 0 {
		o.Epsilon = o.Precision.Step(reach)
	}
	for _, check := range o.Ignore {
		if _, known := check.Describe(); !known {
			return o, fmt.Errorf("there is no check %q to ignore", check)
		}
	}
	if err := o.Printer.refusal(); err != nil {
		return o, err
	}
	switch {
	case o.Profile != Body && o.Profile != Manifold && o.Profile != Slicer:
		return o, fmt.Errorf("there is no profile %q: use body, manifold or slicer", o.Profile)
	case math.IsNaN(o.Assembly.Reach()):
		return o, errors.New("the bounds of the assembly hold a NaN")
	case !positive(o.Resolution):
		return o, fmt.Errorf("the resolution must be positive and finite, not %g; %g would work", o.Resolution, DefaultResolution)
	}
	return o, CheckEpsilon(o.Epsilon, reach)
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// CheckEpsilon returns an error, with a value that would work, unless epsilon can be applied to
// coordinates of up to reach in magnitude.
func CheckEpsilon(epsilon, reach float64) error {
	switch step := mesh.Float64.Step(reach); {
	case !(reach >= 0):
		return fmt.Errorf("the magnitude of the largest coordinate cannot be %g", reach)
	case reach > MaxCoordinate:
		return fmt.Errorf("the largest coordinate, %g, is past the limit of %g; scaling the mesh by %g would work",
			reach, MaxCoordinate, 1/powerOfTenAbove(reach/MaxCoordinate))
	case !positive(epsilon):
		return fmt.Errorf("ε must be positive and finite, not %g; %g would work", epsilon, DefaultEpsilon)
	case epsilon < step:
		return fmt.Errorf("ε %g is below the step of float64, %.3g, at the largest coordinate, %g; %g would work",
			epsilon, step, reach, powerOfTenAbove(step))
	}
	return nil
}

func powerOfTenAbove(x float64) float64 { return math.Pow10(int(math.Ceil(math.Log10(x)))) }

func (p Profile) severity(f *Finding) Severity {
	description, _ := f.Check.Describe()
	isError := description.Rule > 0
	switch {
	case f.Check == ThinWall || f.Check == BuildVolume:
		isError = true
	case p == Manifold:
		isError = isError || f.Check == ContactEdge || f.Check == ContactVertex || f.Check == UnsharedVertices
	case p == Slicer && isError:
		isError = description.SpoilsPrint && (f.Check != WrongSide || f.Examples[0].InsideOut)
	}
	if isError {
		return Error
	}
	return Warning
}
