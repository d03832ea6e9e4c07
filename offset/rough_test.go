package offset

import (
	"math"
	"slices"
	"testing"

	"github.com/meshcheck/meshcheck/csg"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair"
)

// prickly is a 10 × 10 plate with its top at z = 0, on which stand rows of steep pyramids.
func prickly(rows int, height float64) *mesh.Mesh {
	parts := []csg.Node{box(0, 0, -2, 10, 10, 0)}
	for i := range rows * rows {
		parts = append(parts, csg.Leaf(moved(pyramid(height, height, 2*height), 2+6*float64(i/rows)/float64(rows), 2+6*float64(i%rows)/float64(rows), -height)))
	}
	return build(csg.Union(parts...))
}

func TestBurrsGetNoMitres(t *testing.T) {
	for _, c := range []struct {
		name   string
		rows   int
		height float64
		rough  bool
	}{
		{"one burr", 1, 0.004, false},
		{"a rough plate", 6, 0.004, true},
	} {
		r, err := Sharp(background, prickly(c.rows, c.height), 1, stl)
		saved(t, r, err, mesh.Float32)
		depth := depths(r.Mesh)
		for _, corner := range shape.Box(mesh.V(-1, -1, -3), mesh.V(11, 11, 1)).Vertices {
			near(t, c.name+": the distance to a corner", depth(corner), 0, r.Tolerance)
		}
		near(t, c.name+": the top", r.Mesh.Bounds().Max.Z, 1, r.Tolerance)
		if rough := slices.ContainsFunc(r.Changes, func(c repair.Change) bool { return c.Action == RemovedBurrs }); rough != c.rough {
			t.Errorf("%s: %v", c.name, r.Changes)
		}
	}
}

func TestAVeryRoughSurfaceIsSmoothedFirst(t *testing.T) {
	m := prickly(17, 0.004)
	r, err := Sharp(background, m, 1, stl)
	saved(t, r, err, mesh.Float32)
	near(t, "the volume", r.Mesh.Volume(), 12*12*4, 12*12*r.Tolerance)
	near(t, "the top", r.Mesh.Bounds().Max.Z, 1, r.Tolerance)
}

func TestALowStepStaysSharp(t *testing.T) {
	const height = 0.03 // the tolerance is 0.02
	r, err := Sharp(background, build(csg.Union(box(0, 0, -2, 10, 10, 0), box(4, 4, -1, 6, 6, height))), 1, stl)
	saved(t, r, err, mesh.Float32)
	near(t, "the volume", r.Mesh.Volume(), 12*12*4+4*4*height, 1e-4)
}

func TestMitresOfThinFinsKeepNearTheLimit(t *testing.T) {
	for seed := range uint64(40) {
		random := shape.Seeded(seed)
		fin := &mesh.Mesh{Faces: []mesh.Face{{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}}}
		for range 4 {
			fin.Vertices = append(fin.Vertices, mesh.V(random.Float64(), 0.2*random.Float64(), 0.05*random.Float64()))
		}
		if fin.Volume() < 0 {
			fin = fin.Reversed()
		}
		r, err := Sharp(background, fin, 0.5, stl)
		saved(t, r, err, mesh.Float32)
		depth, far := depths(fin), 0.0
		for _, p := range r.Mesh.Vertices {
			far = math.Max(far, depth(p))
		}
		if far > 2*DefaultMitreLimit*0.5 {
			t.Errorf("seed %d: a corner stands off by %g", seed, far)
		}
	}
}

// A bolt that all but fills its hole leaves such a bore. Shrinking the part must open it to a full, round one.
func TestHairlineBoreIsOpened(t *testing.T) {
	for _, width := range []float64{2e-6, 4e-6, 1e-5, 3e-5} {
		flat := mesh.Scaling(mesh.V(width, 4*width, 1)).Then(mesh.Translation(mesh.V(30, 30, -1)))
		in := build(csg.Difference(box(0, 0, 0, 60, 60, 6), csg.Leaf(shape.Cylinder(1, 8, 3).Transformed(flat))))
		r, err := Round(t.Context(), in, -0.5, Options{Method: Exact})
		saved(t, r, err, mesh.Float64)
		near(t, "volume", r.Mesh.Volume(), (59*59-math.Pi/4)*5, 0.2)
	}
}

// A scan in metres leaves the default ε hardly any room within the tolerance.
func TestGentleConversionStaysWithinATightTolerance(t *testing.T) {
	const side, radius = 0.01, 0.0003
	touching := mesh.Join(shape.Cube(0, 0, 0, side), shape.Cube(side, side, 0, side))
	for _, gentle := range []bool{false, true} {
		j, err := newJob(t.Context(), radius, false, Options{Precision: mesh.Float32}, touching)
		if err != nil {
			t.Fatal(err)
		}
		j.gentle = gentle
		saved(t, &j.result, j.convert(touching), mesh.Float32)
		depth, moved := depths(touching), 0.0
		for _, p := range j.result.Mesh.Vertices {
			moved = max(moved, math.Abs(depth(p)))
		}
		if within := moved <= j.Tolerance; within != gentle {
			t.Errorf("gentle is %v, and the surface moves by %g at a tolerance of %g", gentle, moved, j.Tolerance)
		}
	}
}
