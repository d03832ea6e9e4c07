package offset

import (
	"cmp"
	"fmt"
	"math"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/repair"
)

// The defaults and limits.
const (
	// DefaultToleranceRatio is how many times smaller than the distance the default tolerance is.
	DefaultToleranceRatio = 50
	// DefaultMitreLimit keeps a regular tetrahedron's corners, and edges down to 29°, sharp.
	DefaultMitreLimit = 4
	// MaxFaces is the most faces that a job may need. A larger one is refused with a LimitError.
	MaxFaces = 2_000_000

	maxMitreLimit = 100 // keeps edges down to about 1° sharp
)

// Method is a way of making an offset.
type Method string

// The methods. The zero value is Auto.
const (
	// Auto picks Exact or Field by estimated cost, and tries the other if that fails.
	Auto Method = "auto"
	// Exact moves the faces themselves, and cuts them exactly where they meet.
	Exact Method = "exact"
	// Field contours the distance to the input. It suits dense scans, and makes only rounded offsets.
	Field Method = "field"
	// Planar is reported for a flat input, which is offset in its own plane. It cannot be asked for.
	Planar Method = "planar"
)

// RemovedBurrs is the first of Result.Changes if a Sharp offset found its input rough. It counts the edges that
// stood out by less than the tolerance and got no mitre. Others may have, and show as spikes.
const RemovedBurrs repair.Action = "removed-burrs"

// Stage is a part of the work, for Options.Progress.
type Stage string

// The stages, in order.
const (
	StagePrepare      Stage = "prepare"
	StageMicrospheres Stage = "microspheres"
	StageSum          Stage = "sum"
	StageOffset       Stage = "offset"
	StageConvert      Stage = "convert"
)

// Options tunes an offset or a sum. The zero value is the default. Lengths are in the mesh's units.
type Options struct {
	// Tolerance is how far the result may lie from the true surface. Zero stands for the distance over
	// DefaultToleranceRatio.
	Tolerance float64
	// MitreLimit is how many times the distance a corner of a Sharp offset may stand off; past that it
	// is cut flat. Zero stands for DefaultMitreLimit.
	MitreLimit float64
	// Epsilon is the clearance that the result obeys. Zero stands for validate.DefaultEpsilon.
	Epsilon float64
	// Precision is that of the file which the result will be saved in.
	Precision    mesh.Precision
	Keep         repair.Keep
	Microspheres microsphere.Mode
	// MicrosphereRatio is the distance over a micro-sphere's radius. Zero stands for microsphere.DefaultRatio.
	MicrosphereRatio float64
	// Method has no say over a flat input, which is always Planar.
	Method Method
	// Progress, unless it is nil, hears which stage is running and roughly what share of the work is done.
	Progress func(stage Stage, done float64)
}

// Validate returns an error if an option has a value that suits no mesh.
func (o Options) Validate() error {
	switch err := geom.CheckLength("the tolerance", o.Tolerance); {
	case err != nil:
		return fmt.Errorf("%w; a fiftieth of the distance would work", err)
	case o.MitreLimit != 0 && !(o.MitreLimit >= 1 && o.MitreLimit <= maxMitreLimit):
		return fmt.Errorf("the mitre limit must be from 1 to %d, not %g; %d would work", maxMitreLimit, o.MitreLimit, DefaultMitreLimit)
	case o.MicrosphereRatio != 0 && !(o.MicrosphereRatio >= 1) || math.IsInf(o.MicrosphereRatio, 0):
		return fmt.Errorf("the micro-sphere ratio must be finite and at least 1, not %g; %d would work", o.MicrosphereRatio, microsphere.DefaultRatio)
	case o.Method != "" && o.Method != Auto && o.Method != Exact && o.Method != Field:
		return fmt.Errorf("there is no method %q: use auto, exact or field", o.Method)
	}
	return o.repair().Validate()
}

func (o Options) repair() repair.Options {
	return repair.Options{Epsilon: o.Epsilon, Precision: o.Precision, Keep: o.Keep, Microspheres: o.Microspheres}
}

func (o Options) mitreLimit() float64 { return cmp.Or(o.MitreLimit, DefaultMitreLimit) }

// LimitError refuses a tolerance that would take too many faces, or that the precision cannot hold.
type LimitError struct {
	Tolerance float64
	// Workable is a tolerance that is within the limits.
	Workable float64
	reason   string
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("the tolerance %.4g %s; a tolerance of %g would work", e.Tolerance, e.reason, e.Workable)
}

// Result is a new mesh, which shares no memory with the input, and an account of how it was made.
type Result struct {
	// Mesh passes the manifold profile in the options' precision, unless it is empty or Planar.
	Mesh *mesh.Mesh
	// Method is empty if there was nothing to offset.
	Method Method
	// Tolerance is the value that was applied.
	Tolerance float64
	// Deviation is the one-sided Hausdorff distance to the true surface, sampled at vertices and
	// centroids. It is measured only for a rounded offset by the Exact method.
	Deviation float64
	// Inputs has an entry for each mesh that was given.
	Inputs []Input
	// Microspheres has those that were placed before the offset, and at contacts after it.
	Microspheres microsphere.Summary
	// Sewn is set if the new surface was open, and had to be sewn and closed.
	Sewn bool
	// Changes is what it took to convert the new surface to a solid.
	Changes []repair.Change
}

// Input says how a mesh was taken.
type Input struct {
	// Repair is nil unless it was a broken solid.
	Repair *repair.Result
	// Sheet is set if its faces were taken as a surface without volume.
	Sheet bool
}
