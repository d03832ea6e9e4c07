package repair

import (
	"cmp"
	"context"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair/internal/look"
	"github.com/meshcheck/meshcheck/validate"
)

// job is one mesh on its way through the passes.
type job struct {
	Options
	ctx  context.Context
	mesh *mesh.Mesh
	// input has the faces as they were given, to look at.
	input *look.Scene
	// walls has one each of the faces whose copies cancel: walls between parts, and double-sided fins.
	walls *mesh.Mesh
	// chosen is nil, or the solid that was picked from cells, before any sheets were thickened and added to it.
	sheets []sheet
	chosen *mesh.Mesh
	// judged is set once the whole model has been looked at, and mustJudge if that may not be skipped.
	judged, mustJudge bool
	// crumpled is set for the slab of a noisy scan, whose inside-out lobes are all folds.
	crumpled bool
	// known is the topology of mesh, unless that has been replaced since.
	known *topology.Topology
	// proved is nil, or the last survey that showed a mesh to be valid and to have no contacts.
	proved *proximity.Survey
	// surroundings is nil unless mesh is only a region of what is being repaired.
	surroundings *surroundings
	// size is the input's diagonal, and minLength its geom.MinLength.
	size, minLength float64
	reach           float64
	counts          map[Action]int
	result          Result
	patchArea       float64
	cuts            int
	done            float64
	// bedStep is float32's step where a slicer may put the part, or zero if no move is provided for.
	bedStep float64
	// hardened is the last mesh that harden was through with.
	hardened *mesh.Mesh
}

// leanFaces is the size of mesh past which the faces outnumber the steps of all rays, unless it must be judged.
const leanFaces = 200_000

// run takes a mesh through some steps. The steps replace j.mesh, and never write to it.
func run(ctx context.Context, m *mesh.Mesh, opts Options, steps ...func(*job) error) (*Result, error) {
	m = cmp.Or(m, &mesh.Mesh{})
	if err := cmp.Or(opts.Validate(), m.WellFormed()); err != nil {
		return nil, err
	}
	opts.Epsilon = cmp.Or(opts.Epsilon, validate.DefaultEpsilon)
	bounds := m.Bounds()
	j := &job{Options: opts, ctx: ctx, size: bounds.Size().Length(), reach: bounds.Reach() + opts.Thicken, counts: map[Action]int{}}
	if err := validate.CheckEpsilon(opts.Epsilon, j.reach); err != nil {
		return nil, err
	}
	j.minLength = geom.MinLength(opts.Epsilon, opts.Precision, j.reach)
	j.mesh = (&mesh.Mesh{Vertices: m.Vertices, Faces: m.Faces, Colors: m.Colors}).Compacted().Welded()
	j.input, j.walls = look.NewScene(j.mesh, j.hair()), &mesh.Mesh{}
	if len(m.Faces) > leanFaces {
		j.input = look.NewLeanScene(j.mesh, j.hair())
	}
	j.counts[DroppedLoose] = len(m.Lines) + len(m.Points)
	j.result = Result{Epsilon: opts.Epsilon, FacesBefore: len(m.Faces), VolumeBefore: m.Volume()}
	for _, step := range steps {
		if err := cmp.Or(step(j), ctx.Err()); err != nil {
			return nil, err
		}
	}
	r := &j.result
	r.Mesh, r.FacesAfter, r.VolumeAfter = j.mesh.Compacted(), len(j.mesh.Faces), j.mesh.Volume()
	if j.patchArea > 0 && r.FacesAfter > 0 {
		r.PatchShare = min(j.patchArea/j.mesh.Area(), 1)
	}
	for _, change := range changes {
		change.Count = j.counts[change.Action]
		if change.Count > 0 {
			r.Changes = append(r.Changes, change)
		}
	}
	return r, nil
}

// hair is the distance within which two surfaces are one layer that rounding has parted.
func (j *job) hair() float64 {
	const least, most = 2e-5, 1e-3 // of the diagonal
	return min(max(2*deepCrossing*j.minLength, least*j.size), most*j.size, cmp.Or(j.MaxDeviation, j.size)/4)
}

func (j *job) topology() *topology.Topology {
	if j.known == nil || j.known.Mesh != j.mesh {
		j.known = topology.New(j.mesh)
	}
	return j.known
}

func (j *job) isProved() bool { return j.proved != nil && j.proved.Mesh == j.mesh }

// announce reports a pass. Nobody knows how many rounds are to come, so each takes a share of what is left.
func (j *job) announce(pass Pass) {
	const usualPasses = 6
	if j.Progress != nil {
		j.Progress(pass, j.done)
	}
	j.done += (1 - j.done) / usualPasses
}

// without returns the mesh less the faces that drop picks, or m itself if there are none.
func without(m *mesh.Mesh, drop func(mesh.FaceID) bool) *mesh.Mesh {
	first := mesh.FaceID(0)
	for int(first) < len(m.Faces) && !drop(first) {
		first++
	}
	if int(first) == len(m.Faces) {
		return m
	}
	out := &mesh.Mesh{Vertices: m.Vertices, Faces: append(make([]mesh.Face, 0, len(m.Faces)), m.Faces[:first]...)}
	if m.Colors != nil {
		out.Colors = slices.Clone(m.Colors[:first])
	}
	for id := first + 1; int(id) < len(m.Faces); id++ {
		if !drop(id) {
			addFace(out, m.Faces[id], m.Color(id))
		}
	}
	return out
}

func addFace(m *mesh.Mesh, f mesh.Face, color mesh.Color) {
	m.Faces = append(m.Faces, f)
	if m.Colors != nil {
		m.Colors = append(m.Colors, color)
	}
}

// drop takes the faces that it is told to out of the job's mesh, and counts them.
func (j *job) drop(action Action, drop func(mesh.FaceID) bool) {
	before := len(j.mesh.Faces)
	j.mesh = without(j.mesh, drop)
	j.counts[action] += before - len(j.mesh.Faces)
}

func (j *job) dropCollapsed() {
	faces := j.mesh.Faces
	j.drop(DroppedCollapsed, func(id mesh.FaceID) bool { return faces[id].IsCollapsed() })
}

// turned returns the mesh with some faces turned over, or m itself if there are none, and their number.
func turned(m *mesh.Mesh, turn func(mesh.FaceID) bool) (out *mesh.Mesh, count int) {
	out = &mesh.Mesh{Vertices: m.Vertices, Faces: slices.Clone(m.Faces), Colors: m.Colors}
	for id, f := range m.Faces {
		if turn(mesh.FaceID(id)) {
			out.Faces[id], count = f.Reversed(), count+1
		}
	}
	if count == 0 {
		return m, 0
	}
	return out, count
}

// withVertices returns a mesh of the same faces on other vertices.
func withVertices(m *mesh.Mesh, vertices []mesh.Vec3) *mesh.Mesh {
	return &mesh.Mesh{Vertices: vertices, Faces: m.Faces, Colors: m.Colors}
}

// openEdges returns a half-edge of each boundary edge: one with an odd number of faces.
func openEdges(t *topology.Topology) []topology.Corner {
	return slices.DeleteFunc(slices.Clone(t.Irregular), func(edge topology.Corner) bool {
		count, _ := t.Uses(edge)
		return count%2 == 0
	})
}
