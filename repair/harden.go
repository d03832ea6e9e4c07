package repair

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair/internal/clearing"
	"github.com/meshcheck/meshcheck/repair/internal/look"
	"github.com/meshcheck/meshcheck/validate"
)

// A slicer may move a part of leastPart or more to anywhere within bedReach, and rounds it to float32 there.
const leastPart, bedReach = 1, 512

// Distances of the edits that harden, in clearances. A nudge goes half as far, so the finest can open a closed gap.
const finestHardening, coarsestHardening = 2.5, 40

// Hardening is not needed for a valid result, so it gets less work than the loop.
const baseHardeningEffort, hardeningEffortPerFace = 2_000_000, 3000

// expectMove has what is added from now on made fit for a slicer's move. A solid whose sheets are set
// apart is not yet a part: it is going to be cut again.
func (j *job) expectMove() error {
	if j.size >= leastPart && j.Sheets != SheetsApart {
		j.bedStep = mesh.Float32.Step(bedReach + j.size)
	}
	return nil
}

// clearance is the gap that rounding on the bed cannot close: each side moves by up to half a step along each axis.
func (j *job) clearance() float64 {
	step := j.bedStep
	if j.Precision != mesh.Float32 {
		step += mesh.Float32.Step(min(j.reach, bedReach)) // it is rounded when it is read, too
	}
	return j.Epsilon + math.Sqrt(3)*step
}

// added returns the size of something that repair adds, given in minLengths: in steps on the bed if those
// are longer, as far as the limits allow.
func (j *job) added(minLengths float64) float64 {
	return max(minLengths*j.minLength, j.limited(minLengths*j.bedStep))
}

// clearForMove is clear, and then harden. If that takes the surface past the user's limit, it does without.
func (j *job) clearForMove() error {
	plain := *j
	plain.counts, plain.bedStep, plain.known = maps.Clone(j.counts), 0, nil
	if err := j.clear(); err != nil || j.bedStep == 0 {
		return err
	}
	if _, err := j.harden(); err != nil || j.MaxDeviation == 0 {
		return err
	}
	measured := *j
	measured.measure(plain.mesh, look.NewScene(j.mesh, j.hair()))
	if measured.result.Deviation <= j.MaxDeviation {
		return nil
	}
	*j = plain
	return j.clear()
}

// harden edits the faces that repair made until they have the clearance, as far as it can. The mesh must have
// no local faults at ε. It reports whether it has replaced the mesh, which it does only by a valid one.
func (j *job) harden() (replaced bool, err error) {
	if j.bedStep == 0 || j.mesh == j.input.Mesh || j.mesh == j.hardened {
		return false, nil
	}
	j.hardened = j.mesh
	m, tally, err := j.editMadeFaces()
	if errors.Is(err, proximity.ErrCrowded) {
		return false, nil
	} else if err != nil || tally == (clearing.Tally{}) {
		return false, err
	}
	if valid, err := j.passes(m); !valid {
		return false, err
	}
	j.mesh, j.hardened = m, m
	j.countEdits(tally)
	return true, nil
}

// passes reports whether a mesh keeps the promise, with no contacts unless they are allowed.
func (j *job) passes(m *mesh.Mesh) (bool, error) {
	if j.AllowContacts {
		verdict, err := validate.Mesh(j.ctx, m, validate.Options{Epsilon: j.Epsilon, Examples: 1})
		return err == nil && verdict.Valid, err
	}
	if slices.ContainsFunc(m.Faces, mesh.Face.IsCollapsed) {
		return false, nil
	}
	j.known, j.proved = nil, nil // so that their memory can be used again
	survey, err := proximity.NewSurvey(j.ctx, topology.New(m), j.Epsilon)
	if err != nil || !survey.IsValid() {
		return false, j.ctx.Err()
	}
	j.known, j.proved = survey.Topology, survey
	return true, nil
}

// editMadeFaces returns the mesh as it is after those edits, unless there are none.
func (j *job) editMadeFaces() (*mesh.Mesh, clearing.Tally, error) {
	_, made := differences(geom.Rounded(j.input.Mesh, j.Precision), j.mesh) // a face that was only rounded is not repair's
	if len(made) == 0 {
		return nil, clearing.Tally{}, nil
	}
	if count := len(j.mesh.Faces); count < largeMesh || len(made) > count/regionShare {
		return j.widen(j.topology(), made)
	}
	// An edit changes the faces next to a made one, and those can run into the faces next to them.
	margin := 2 * j.hardeningLimits(0).Coarsest
	clusters := clustersOf(j.mesh, facesNear(j.mesh, facesNear(j.mesh, made, j.clearance()), margin), margin)
	parts, tallies, failures := make([]*mesh.Mesh, 1+len(clusters)), make([]clearing.Tally, len(clusters)), make([]error, len(clusters))
	parallel.Do(len(clusters), 1, func(i, _ int) {
		var own []mesh.FaceID
		for at, id := range clusters[i] {
			if _, isMade := slices.BinarySearch(made, id); isMade {
				own = append(own, mesh.FaceID(at))
			}
		}
		parts[1+i], tallies[i], failures[i] = j.widen(topology.New(geom.Extract(j.mesh, clusters[i])), own)
	})
	var sum clearing.Tally
	edited := make([]bool, len(j.mesh.Faces))
	for i, tally := range tallies {
		sum = clearing.Tally{Collapses: sum.Collapses + tally.Collapses, Flips: sum.Flips + tally.Flips, Moves: sum.Moves + tally.Moves}
		for _, id := range clusters[i] {
			edited[id] = parts[1+i] != nil
		}
	}
	if err := cmp.Or(failures...); err != nil || sum == (clearing.Tally{}) {
		return nil, clearing.Tally{}, err
	}
	parts[0] = without(j.mesh, func(id mesh.FaceID) bool { return edited[id] })
	return mesh.Join(parts...).Welded(), sum, nil
}

func (j *job) hardeningLimits(faces int) clearing.Limits {
	limits := clearing.Limits{Effort: baseHardeningEffort + hardeningEffortPerFace*faces}
	limits.Coarsest = j.limited(min(max(coarsestHardening*j.clearance(), finestEdit*j.minLength), lookTolerance*j.size/2))
	limits.Finest = min(max(finestHardening*j.clearance(), finestEdit*j.minLength), limits.Coarsest)
	return limits
}

// widen gives some faces of a mesh the clearance. It returns no mesh if it made no edit.
func (j *job) widen(t *topology.Topology, made []mesh.FaceID) (*mesh.Mesh, clearing.Tally, error) {
	survey, err := proximity.NewSurvey(j.ctx, t, j.clearance())
	if err != nil {
		return nil, clearing.Tally{}, err
	}
	editor := clearing.NewWidening(survey, j.Precision, j.Epsilon, made)
	if _, err := editor.Clear(j.ctx, j.hardeningLimits(len(made))); err != nil || editor.Tally == (clearing.Tally{}) {
		return nil, clearing.Tally{}, err
	}
	m, _ := editor.Mesh()
	return m.Welded(), editor.Tally, nil
}
