package printable

import (
	"context"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
	"github.com/meshcheck/meshcheck/validate"
)

// shell is one connected surface of a solid.
type shell struct {
	*mesh.Mesh
	ids []mesh.FaceID // in the solid
	// volume is negative for a cavity.
	volume float64
}

func shellsOf(m *mesh.Mesh) (shells []shell) {
	t := topology.New(m)
	numbers := make([]mesh.VertexID, len(m.Vertices)) // Select would take time in proportion to all of m for each shell
	for _, ids := range t.Shells(t.Patches()).Faces() {
		own := &mesh.Mesh{Faces: make([]mesh.Face, len(ids))}
		for i, id := range ids {
			for k, v := range m.Faces[id] {
				if n := int(numbers[v]); n >= len(own.Vertices) || own.Vertices[n] != m.Vertices[v] {
					numbers[v], own.Vertices = mesh.VertexID(len(own.Vertices)), append(own.Vertices, m.Vertices[v])
				}
				own.Faces[i][k] = numbers[v]
			}
			if m.Colors != nil {
				own.Colors = append(own.Colors, m.Colors[id])
			}
		}
		shells = append(shells, shell{own, ids, own.Volume()})
	}
	return shells
}

func (s shell) isCavity() bool { return s.volume < 0 }

func cavitiesOf(m *mesh.Mesh) []shell {
	return slices.DeleteFunc(shellsOf(m), func(s shell) bool { return !s.isCavity() })
}

func joined(shells []shell) *mesh.Mesh {
	meshes := make([]*mesh.Mesh, len(shells))
	for i, s := range shells {
		meshes[i] = s.Mesh
	}
	return mesh.Join(meshes...)
}

// without returns a solid less the shells that drop picks and all that they enclose, and how many it picked.
// Those must all be cavities, or none.
func without(m *mesh.Mesh, drop func(shell) bool) (*mesh.Mesh, int) {
	var dropped, others []shell
	for _, s := range shellsOf(m) {
		if drop(s) {
			dropped = append(dropped, s)
		} else {
			others = append(others, s)
		}
	}
	if len(dropped) == 0 {
		return m, 0
	}
	var kept []mesh.FaceID
	tree := spatial.NewTree(joined(dropped), spatial.TreeOptions{})
	for _, s := range others {
		if tree.Winding(s.Triangle(0).Centroid()) == 0 {
			kept = append(kept, s.ids...)
		}
	}
	slices.Sort(kept)
	return m.Select(kept), len(dropped)
}

// FillVoids returns a solid without its cavities, and their number. Whatever was loose in one becomes part of the solid.
func FillVoids(solid *mesh.Mesh) (*mesh.Mesh, int) { return without(solid, shell.isCavity) }

// Voids returns the bounds of each of a solid's cavities.
func Voids(solid *mesh.Mesh) (boxes []mesh.Box) {
	for _, s := range cavitiesOf(solid) {
		boxes = append(boxes, s.Bounds())
	}
	return boxes
}

// finding returns what one check finds, which is the zero value if that is nothing.
func (e *Editor) finding(ctx context.Context, m *mesh.Mesh, check validate.Check, opts validate.Options) (validate.Finding, error) {
	opts.Epsilon, opts.Examples = e.Epsilon, mostExamples
	verdict, err := validate.Mesh(ctx, m, opts)
	if err != nil {
		return validate.Finding{}, err
	}
	if i := slices.IndexFunc(verdict.Findings, func(f validate.Finding) bool { return f.Check == check }); i >= 0 {
		return verdict.Findings[i], nil
	}
	return validate.Finding{}, nil
}

// mostExamples bounds the time that the checker takes to spread them.
const mostExamples = 256

// DropSpecks returns a repaired solid without its loose specks, and their number. A speck of the input that
// was a sheet goes too, though the thickness that it was given may have made it too large to be one.
func (e *Editor) DropSpecks(ctx context.Context, solid, input *mesh.Mesh, thickness float64) (*mesh.Mesh, int, error) {
	found, err := e.finding(ctx, solid, validate.LooseSpeck, validate.Options{})
	var former validate.Finding
	if err == nil && thickness > 0 {
		former, err = e.finding(ctx, input, validate.LooseSpeck, validate.Options{})
	}
	if err != nil {
		return nil, 0, err
	}
	isSpeck := make([]bool, len(solid.Faces))
	for _, id := range found.Faces {
		isSpeck[id] = true
	}
	const mitred = 2 // how many thicknesses a corner of a thickened sheet may stand off
	sheets := spatial.NewTree(input.Select(former.Faces), spatial.TreeOptions{})
	isFar := func(p mesh.Vec3) bool {
		_, near := sheets.Nearest(p, mitred*thickness)
		return !near
	}
	rest, count := without(solid, func(s shell) bool {
		return isSpeck[s.ids[0]] || !s.isCavity() && !slices.ContainsFunc(s.Vertices, isFar)
	})
	return rest, count, nil
}
