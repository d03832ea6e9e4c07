package pipeline

import (
	"slices"
	"testing"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/meshio"
	"github.com/meshcheck/meshcheck/validate"
)

func TestGrowWalls(t *testing.T) {
	const least = 0.8
	block, closed := box(0, 0, 0, 6, 4, 5), []meshio.WarningCode{WarnGapClosed}
	fin := carved(t, block, box(-1, -1, 2, 2.8, 5, 6), box(3.2, -1, 2, 7, 5, 6))
	for name, c := range map[string]struct {
		in *mesh.Mesh
		// added is about the least volume that makes it thick enough.
		added    float64
		warnings []meshio.WarningCode
	}{
		"fin":              {fin, 0.4 * 4 * 3, nil},
		"tilted fin":       {tilted(fin), 0.4 * 4 * 3, nil},
		"floor on the bed": {carved(t, block, box(1, 1, 0.3, 5, 3, 6)), 0.5 * 4 * 2, nil},
		"pin":              {mesh.Join(block, rod(3, 2, 4, 0.3, 4)), 1.5, nil},
		"neck":             {carved(t, block, shape.Cube(0, -1, 0, 7).Transformed(mesh.Rotation(mesh.V(0, 1, 0), -0.785).Then(mesh.Translation(mesh.V(3, 0, 0.4))))), 0.4 * 0.4 * 4, nil},
		"bore by a side":   {carved(t, block, rod(3, 1.3, -1, 2, 7)), 3, nil},
		"fin by a slot":    {carved(t, block, box(0.3, -1, 2, 0.4, 5, 6)), 0.4 * 4 * 3, closed},
		"two loose leaves": {mesh.Join(box(0, 0, 0, 0.4, 4, 3), box(0.6, 0, 0, 1, 4, 3)), 0.6 * 4 * 3, closed},
		"drawn to limit":   {box(0, 0, 0, least, 4, 3), 0, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			far := shape.Sphere(mesh.V(20, 0, 5), 2, 2)
			solid, err := Repair(t.Context(), model(mesh.Join(c.in, far)), Output{}, RepairOptions{})
			before := savedSolid(t, solid, err, validate.Printer{})
			r, err := Repair(t.Context(), Input{Model: solid.Model}, Output{}, RepairOptions{Preparation: Preparation{GrowWalls: least}})
			after := savedSolid(t, r, err, validate.Printer{MinWall: least})
			if added := after.Volume - before.Volume; added < c.added/2 || added > 2*c.added || !slices.Equal(codesOf(r), c.warnings) {
				t.Errorf("it grew by %g, not about %g, with %v", added, c.added, r.Warnings)
			}
			if lost := lostFaces(shape.Rounded(far), r.Model.Mesh()); len(lost) > 0 || after.Bounds.Min.Z != before.Bounds.Min.Z {
				t.Errorf("%d faces far away have changed, and it stands on %g", len(lost), after.Bounds.Min.Z)
			}
		})
	}
}

func TestGrowingAPartInMetresIsWarnedOf(t *testing.T) {
	r, err := Repair(t.Context(), model(shape.Cube(0, 0, 0, 0.02)), Output{}, RepairOptions{Preparation: Preparation{GrowWalls: 0.8}})
	if err != nil || !slices.Contains(codesOf(r), WarnShapeChanged) {
		t.Errorf("got %v, %v", r.Warnings, err)
	}
}
