package repair

import (
	"errors"
	"maps"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/repair/internal/clearing"
	"github.com/meshcheck/meshcheck/validate"
)

// The bounds on the loop of rungs 3 and 4, past which rung 5 takes over. They count work and not
// time, so that the result is the same on any machine.
const (
	maxRounds     = 24
	maxPushes     = 3
	baseEffort    = 200_000_000
	effortPerFace = 1000
	basePoints    = 1_500_000
	pointsPerFace = 16
)

// Distances in the loop, in minLengths.
const (
	// finestEdit is the least that still is a move once it is rounded.
	finestEdit = 2
	// Edits may go as far as firstCoarsest, and twice that after each of maxDoublings rounds that get stuck.
	firstCoarsest, maxDoublings = 32, 8
	// Each push of sheets into each other goes pushStep farther than the last, so that it cannot land on it.
	pushStep = 4
	// swellShare of the coarsest edit is how far faulty faces swell, which leaves edits room to take it back.
	swellShare = 1.0 / 8
)

// loop is the state of the rounds of rungs 3 and 4.
type loop struct {
	*job
	effort int
	// stuck counts the rounds that edits alone could not clear. Each makes the next one coarser.
	stuck, pushes, fusings int
	mustCut                bool
	// justCut and justPushed say what has been done since the last edits. Doing it again first would only add faults.
	justCut, justPushed bool
	// boundary is set if the job has only a region. It must stay as it is.
	boundary boundary
	// triedRegion is set once clearRegion has had its turn.
	triedRegion bool
}

// clear makes a closed mesh valid in the precision of its file. Like the iterative snap rounding of Valque
// and Lazard ("Resolving self-intersections in 3D meshes while preserving floating-point coordinates",
// 2025), it cuts and rounds in turn; unlike that, it edits the faults rather than snap them to a grid.
func (j *job) clear() error {
	if valid, err := j.newLoop().run(); valid || err != nil {
		return err
	}
	return j.rebuildFaulty()
}

func (j *job) newLoop() *loop {
	return &loop{job: j, effort: baseEffort + effortPerFace*len(j.mesh.Faces)}
}

func (l *loop) run() (valid bool, err error) {
	for round := 0; round < maxRounds && l.effort > 0 && !valid && err == nil; round++ {
		valid, err = l.round()
	}
	if errors.Is(err, proximity.ErrCrowded) {
		return false, nil
	}
	return valid, err
}

// round cuts if an earlier one asked for it, and then takes the first step that the faults call for.
func (l *loop) round() (valid bool, err error) {
	if l.roundOff() || l.mustCut {
		leeway := finestEdit * l.minLength
		if l.stuck > 0 {
			leeway = 0 // unchecked edits may be what keeps the faults coming back
		}
		if err := l.resolveWithin(leeway); err != nil {
			return false, err
		}
		l.mustCut, l.justCut = l.roundOff(), true
		if l.boundary != nil && !maps.Equal(l.boundary, boundaryOf(l.job)) {
			l.effort = 0
		}
		if l.mustCut || l.effort == 0 {
			return false, nil
		}
	}
	l.announce(PassClear)
	survey, err := proximity.NewSurvey(l.ctx, l.topology(), l.Epsilon)
	if err != nil {
		return false, err
	}
	if l.boundary == nil && survey.IsValid() {
		l.proved = survey
		return l.hardenOrConclude()
	}
	if l.boundary == nil && !l.triedRegion {
		l.triedRegion = true
		if cleared, err := l.clearRegion(survey); err != nil {
			return false, err
		} else if cleared {
			return l.hardenOrConclude()
		}
	}
	if l.dropDebris(survey) || l.prepareCut(survey) {
		return false, nil
	}
	l.justCut, l.justPushed = false, false
	faulty, err := l.edit(survey)
	if err != nil {
		return false, err
	}
	if len(faulty) == 0 {
		if len(survey.NonManifold) == 0 {
			return l.hardenOrConclude()
		}
		return l.conclude()
	}
	if l.cuts > 0 {
		l.swell(faulty, swellShare*l.coarsest())
		l.stuck++
	}
	l.mustCut = true
	return false, nil
}

// prepareCut asks for a cut, and reports that it did, if there are faults that edits cannot clear.
func (l *loop) prepareCut(survey *proximity.Survey) bool {
	needsCut, sheets := l.sortPairs(survey)
	l.mustCut = needsCut && !l.justCut
	if len(sheets) > 0 && l.pushes < maxPushes && !l.justPushed {
		l.pushes, l.justPushed = l.pushes+1, true
		l.pushSheets(sheets, l.limited(l.added(float64(pushStep*l.pushes))))
		l.mustCut = true
	}
	return l.mustCut
}

// roundOff rounds the mesh, drops what that collapses, and reports whether it has a face twice.
func (j *job) roundOff() (hasCopies bool) {
	if rounded := geom.Rounded(j.mesh, j.Precision); rounded != j.mesh {
		for v, p := range j.mesh.Vertices {
			j.result.Deviation = max(j.result.Deviation, p.Distance(rounded.Vertices[v]))
		}
		j.mesh = rounded
	}
	if j.known == nil || j.known.Mesh != j.mesh {
		j.mesh = j.mesh.Welded()
	}
	j.dropCollapsed()
	return j.cancelCopies()
}

// limited keeps a move well within the deviation that the user allows, as several may add up.
func (j *job) limited(distance float64) float64 {
	if j.MaxDeviation > 0 {
		return max(min(distance, j.MaxDeviation/2), finestEdit*j.minLength)
	}
	return distance
}

// coarsest is the most that one edit may move the surface in this round.
func (l *loop) coarsest() float64 {
	return l.limited(l.minLength * float64(int(firstCoarsest)<<min(l.stuck, maxDoublings)))
}

// dropDebris drops the faulty shells that have no volume. Until the mesh has been cut only flat ones
// go, as the lobes of a twisted shell can cancel.
func (l *loop) dropDebris(survey *proximity.Survey) bool {
	if len(survey.Pairs)+len(survey.Thin) == 0 {
		return false
	}
	s := newShells(survey.Topology)
	debris := s.faulty(survey)
	for _, edge := range openEdges(survey.Topology) {
		debris[s.Of[edge.Face()]] = false // it goes on beyond the region
	}
	for shell, faulty := range debris {
		debris[shell] = faulty && s.isSkin(shell, l.minLength) && (l.cuts > 0 || s.isFlat(shell, l.minLength))
		if debris[shell] {
			l.counts[DroppedDebris]++
		}
	}
	l.mesh = without(l.mesh, func(id mesh.FaceID) bool { return debris[s.Of[id]] })
	return l.mesh != survey.Mesh
}

// edit runs the local edits, and returns the faces that they leave at fault.
func (l *loop) edit(survey *proximity.Survey) (faulty []mesh.FaceID, err error) {
	if len(survey.Pairs)+len(survey.Thin) == 0 && (!l.separates() || len(survey.NonManifold) == 0) {
		return nil, nil
	}
	editor := clearing.New(survey, l.Precision)
	spent, err := editor.Clear(l.ctx, clearing.Limits{Finest: finestEdit * l.minLength, Coarsest: l.coarsest(), Separate: l.separates(), Effort: l.effort})
	l.effort -= spent
	l.countEdits(editor.Tally)
	l.mesh, faulty = editor.Mesh()
	l.mesh = l.mesh.Welded()
	return faulty, err
}

func (j *job) countEdits(tally clearing.Tally) {
	j.counts[CollapsedEdges] += tally.Collapses
	j.counts[FlippedEdges] += tally.Flips
	j.counts[MovedVertices] += tally.Moves
}

// hardenOrConclude is for a mesh that seems to have no contacts either. To harden it now saves checking it twice.
func (l *loop) hardenOrConclude() (valid bool, err error) {
	if l.boundary == nil && !l.wantsAllSpheres() {
		if valid, err = l.harden(); valid || err != nil {
			return valid, err
		}
	}
	return l.conclude()
}

// conclude asks the checker about a mesh that seems to have no local faults, and deals with contacts.
// A region is checked later, with the rest.
func (l *loop) conclude() (valid bool, err error) {
	var touches bool
	switch {
	case len(l.mesh.Faces) == 0:
		return true, nil
	case l.isProved():
	case l.boundary != nil:
		touches = len(microsphere.Sites(l.mesh, microsphere.Options{})) > 0
	default:
		verdict, err := validate.Mesh(l.ctx, l.mesh, validate.Options{Epsilon: l.Epsilon, Examples: 1})
		if err != nil {
			return false, err
		}
		l.mustCut = !verdict.Valid
		if l.mustCut {
			return false, nil
		}
		touches = verdict.Count(validate.ContactEdge)+verdict.Count(validate.ContactVertex) > 0
	}
	if touches && !l.AllowContacts || l.wantsAllSpheres() {
		return false, l.fuse()
	}
	return true, nil
}
