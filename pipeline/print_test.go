package pipeline

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/meshcheck/meshcheck/csg"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/validate"
)

func box(x0, y0, z0, x1, y1, z1 float64) *mesh.Mesh {
	return shape.Box(mesh.V(x0, y0, z0), mesh.V(x1, y1, z1))
}

// rod is upright, and stands on a point.
func rod(x, y, z, diameter, height float64) *mesh.Mesh {
	return shape.Cylinder(diameter/2, height, 16).Transformed(mesh.Translation(mesh.V(x, y, z)))
}

func carved(t *testing.T, m *mesh.Mesh, tools ...*mesh.Mesh) *mesh.Mesh {
	t.Helper()
	var leaves []csg.Node
	for _, tool := range tools {
		leaves = append(leaves, csg.Leaf(tool))
	}
	r, err := csg.Evaluate(t.Context(), csg.Difference(csg.Leaf(m), leaves...), csg.Options{Precision: mesh.Float32})
	if err != nil {
		t.Fatal(err)
	}
	return r.Mesh
}

func tilted(m *mesh.Mesh) *mesh.Mesh { return m.Transformed(mesh.Rotation(mesh.V(1, 2, 3), 0.7)) }

// savedSolid checks a result as its STL file would be checked.
func savedSolid(t *testing.T, r *Result, err error, printer validate.Printer) *validate.Result {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	verdict, err := validate.Mesh(t.Context(), shape.Rounded(r.Model.Mesh()), validate.Options{Profile: validate.Manifold, Printer: printer})
	if err != nil {
		t.Fatal(err)
	}
	if !verdict.Valid {
		t.Fatalf("as saved it has %s at %v", verdict.Findings[0].Check, verdict.Findings[0].Examples[0].At)
	}
	return verdict
}

func TestPlacement(t *testing.T) {
	in := box(0, 0, 0, 1, 2, 4)
	for _, c := range []struct {
		Placement
		lo, hi mesh.Vec3
	}{
		{Placement{Scale: 25.4}, mesh.Vec3{}, mesh.V(25.4, 50.8, 101.6)},
		{Placement{Size: 80}, mesh.Vec3{}, mesh.V(20, 40, 80)},
		{Placement{Up: UpX}, mesh.V(-4, 0, 0), mesh.V(0, 2, 1)},
		{Placement{Up: UpY}, mesh.V(0, -4, 0), mesh.V(1, 0, 2)},
		{Placement{Up: UpZ}, mesh.Vec3{}, mesh.V(1, 2, 4)},
		{Placement{Up: UpMinusX}, mesh.V(0, 0, -1), mesh.V(4, 2, 0)},
		{Placement{Up: UpMinusY}, mesh.V(0, 0, -2), mesh.V(1, 4, 0)},
		{Placement{Up: UpMinusZ}, mesh.V(0, -2, -4), mesh.V(1, 0, 0)},
		{Placement{Up: UpY, Turn: 90, Size: 8}, mesh.Vec3{}, mesh.V(8, 2, 4)},
	} {
		r, err := Convert(t.Context(), model(in), Output{}, ConvertOptions{Placement: c.Placement})
		if err != nil || r.After.Bounds != (mesh.Box{Min: c.lo, Max: c.hi}) || r.After.Volume <= 0 || r.Before.Bounds != in.Bounds() {
			t.Errorf("%+v: got %v from %v: %v", c.Placement, r.After.Bounds, r.Before.Bounds, err)
		}
	}
}

func TestBadPlacementsAndPreparationsAreRefused(t *testing.T) {
	for want, opts := range map[string]RepairOptions{
		"not both":       {Placement: Placement{Scale: 2, Size: 2}},
		"the scale":      {Placement: Placement{Scale: -1}},
		"up is":          {Placement: Placement{Up: "w"}},
		"the angle":      {Placement: Placement{Turn: math.NaN()}},
		"past the limit": {Placement: Placement{Scale: 1e300}},
		"to seal":        {Preparation: Preparation{Seal: math.Inf(1)}},
		"leaves nothing": {Preparation: Preparation{Base: 20}},
	} {
		_, err := Repair(t.Context(), model(cube()), Output{}, opts)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, repair.ErrNoResult) != (opts.Base > 0) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestPreparation(t *testing.T) {
	ball := shape.Sphere(mesh.Vec3{}, 10, 3)
	skin := carved(t, ball, shape.Sphere(mesh.Vec3{}, 9.8, 3), rod(0.5, 0.3, 9, 0.1, 2))
	room, pinhole, groove := box(2, 2, 2, 18, 18, 18), rod(5, 5, 17, 0.1, 4), box(10, -1, 19, 10.3, 21, 21)
	speck, far := shape.Cube(30, 0, -9, 0.5), shape.Cube(40, 0, 0, 5)
	flake := &mesh.Mesh{Vertices: []mesh.Vec3{{X: -300}, {X: -300.9}, {X: -300, Y: 0.9}}, Faces: []mesh.Face{{0, 1, 2}}}
	ragged := openCube()
	ragged.Vertices[0].Z = -2
	dense := shape.Sphere(mesh.Vec3{}, 5, 6)
	pipe := carved(t, cube(), box(5, 5, -1, 15, 15, 21))
	var walls []mesh.FaceID
	for id := range mesh.FaceID(len(pipe.Faces)) {
		if pipe.Triangle(id).Bounds().Max.Z > 0 {
			walls = append(walls, id)
		}
	}
	for name, c := range map[string]struct {
		in *mesh.Mesh
		Preparation
		shells int
		volume float64
	}{
		"speck":                {mesh.Join(cube(), speck, far), Preparation{DropSpecks: true}, 2, 8125},
		"hollow speck":         {mesh.Join(cube(), speck, shape.Cube(30.1, 0.1, -8.9, 0.2).Reversed()), Preparation{DropSpecks: true}, 1, 8000},
		"thickened speck":      {mesh.Join(cube(), flake), Preparation{DropSpecks: true}, 1, 8000},
		"rattle":               {mesh.Join(cube(), room.Reversed(), shape.Cube(5, 5, 5, 5), far), Preparation{FillVoids: true}, 2, 8125},
		"pinhole left":         {skin, Preparation{FillVoids: true}, 1, skin.Volume()},
		"pinhole sealed":       {skin, Preparation{FillVoids: true, Seal: 0.5}, 1, ball.Volume()},
		"dense, thin skin":     {carved(t, dense, shape.Sphere(mesh.Vec3{}, 4.9, 5), rod(0.3, 0.2, 4, 0.4, 2)), Preparation{Seal: 1}, 1, dense.Volume()},
		"groove stays":         {carved(t, cube(), room, pinhole, groove), Preparation{Seal: 0.5}, 1, 7994},
		"groove, tilted":       {tilted(carved(t, cube(), room, pinhole, groove)), Preparation{Seal: 0.5}, 1, 7994},
		"pinhole in a groove":  {carved(t, cube(), room, rod(10.15, 5, 17, 0.1, 4), groove), Preparation{Seal: 0.5}, 1, 7994},
		"narrow cavity":        {carved(t, cube(), box(2, 2, 17.7, 18, 18, 18), pinhole), Preparation{Seal: 0.5}, 1, 8000},
		"deep slot stays":      {carved(t, cube(), box(10, 2, 2, 10.3, 18, 21)), Preparation{Seal: 0.5}, 1, 8000 - 0.3*16*18},
		"wide opening stays":   {carved(t, cube(), room, box(5, 5, 17, 6, 6, 21)), Preparation{Seal: 0.5}, 1, 8000 - 4096 - 2},
		"base":                 {shape.Cube(0, 0, 7, 20), Preparation{Base: 3}, 1, 6800},
		"base at vertices":     {ball, Preparation{Base: 10}, 1, ball.Volume() / 2},
		"ragged base":          {ragged, Preparation{Base: 5}, 1, 6800},
		"open base of a pipe":  {pipe.Select(walls), Preparation{Base: 3}, 1, 300 * 17},
		"base above a speck":   {mesh.Join(cube(), speck), Preparation{DropSpecks: true, Base: 3}, 1, 6800},
		"base through a void":  {mesh.Join(cube(), room.Reversed()), Preparation{Base: 3}, 1, 6800 - 256*15},
		"base, void is filled": {mesh.Join(cube(), room.Reversed()), Preparation{FillVoids: true, Base: 3}, 1, 6800},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := Repair(t.Context(), model(c.in), Output{}, RepairOptions{Preparation: c.Preparation})
			got := savedSolid(t, r, err, validate.Printer{})
			if got.Shells != c.shells || math.Abs(got.Volume-c.volume) > 0.5 || c.Base > 0 && got.Bounds.Min.Z != 0 {
				t.Errorf("got %d shells of volume %g from z = %g, want %d of %g", got.Shells, got.Volume, got.Bounds.Min.Z, c.shells, c.volume)
			}
		})
	}
}

func TestOpeningBelowTheBaseIsNoHole(t *testing.T) {
	r, err := Repair(t.Context(), model(openCube()), Output{}, RepairOptions{MaxHole: 1, Preparation: Preparation{Base: 1}})
	savedSolid(t, r, err, validate.Printer{})
}

func TestCutTakesTheColourOfTheSolid(t *testing.T) {
	red, in := mesh.Color{R: 255, A: 255}, cube()
	in.Paint(red)
	r, err := Repair(t.Context(), model(in), Output{}, RepairOptions{Preparation: Preparation{Base: 1}})
	savedSolid(t, r, err, validate.Printer{})
	if got := slices.Compact(slices.Clone(r.Model.Mesh().Colors)); !slices.Equal(got, []mesh.Color{red}) {
		t.Errorf("got %v", got)
	}
}
