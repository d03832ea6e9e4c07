package validate_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
	"github.com/meshcheck/meshcheck/validate"
)

func slab(x0, y0, z0, x1, y1, z1 float64) *mesh.Mesh {
	return shape.Box(mesh.V(x0, y0, z0), mesh.V(x1, y1, z1))
}

// prism stands on a triangle with this angle between two sides of this length.
func prism(degrees, length, height float64) *mesh.Mesh {
	sin, cos := math.Sincos(degrees * math.Pi / 360)
	m := &mesh.Mesh{Faces: []mesh.Face{{0, 2, 1}, {3, 4, 5}, {0, 1, 4}, {0, 4, 3}, {1, 2, 5}, {1, 5, 4}, {2, 0, 3}, {2, 3, 5}}}
	for _, z := range []float64{0, height} {
		m.Vertices = append(m.Vertices, mesh.V(0, 0, z), mesh.V(length*cos, -length*sin, z), mesh.V(length*cos, length*sin, z))
	}
	return m
}

func cone(radius, height float64, segments int) *mesh.Mesh {
	return edited(shape.Cylinder(radius, height, segments), func(m *mesh.Mesh) {
		for v, p := range m.Vertices {
			if p.Z > 0 {
				m.Vertices[v] = mesh.V(0, 0, height)
			}
		}
	})
}

func quartered(m *mesh.Mesh, times int) *mesh.Mesh {
	for range times {
		var corners []mesh.Vec3
		for id := range m.Faces {
			t := m.Triangle(mesh.FaceID(id))
			a, b, c := t[1].Add(t[2]).Scale(0.5), t[2].Add(t[0]).Scale(0.5), t[0].Add(t[1]).Scale(0.5)
			corners = append(corners, t[0], c, b, t[1], a, c, t[2], b, a, a, b, c)
		}
		m = soup(corners...)
	}
	return m
}

func findingOf(r *validate.Result, check validate.Check) validate.Finding {
	for _, f := range r.Findings {
		if f.Check == check {
			return f
		}
	}
	return validate.Finding{}
}

const thickEnough = -1

type wallCase struct {
	name string
	mesh *mesh.Mesh
	// thinnest is for a least wall of 1.
	thinnest float64
}

func wallCases() []wallCase {
	block := shape.Cube(-4, -4, -4, 8)
	hollowed := func(cavities ...*mesh.Mesh) *mesh.Mesh { return mesh.Join(block, mesh.Join(cavities...).Reversed()) }
	spike := func(tip float64) *mesh.Mesh {
		return cone(2, 2, 6).Transformed(mesh.Translation(mesh.V(0.3, 0.1, tip-2)))
	}
	flip := mesh.Rotation(mesh.V(1, 0, 0), math.Pi)
	return []wallCase{
		{"cube", block, thickEnough},
		{"plate at the limit", slab(0, 0, 0, 6, 6, 1), thickEnough},
		{"plate", slab(0, 0, 0, 6, 6, 0.4), 0.4},
		{"foil", slab(0, 0, 0, 6, 6, 0.002), 0.002},
		{"narrow gap", mesh.Join(slab(0, 0, 0, 3, 3, 3), slab(3.1, 0, 0, 6, 3, 3)), thickEnough},
		{"right angles", prism(90, 6, 1.1), thickEnough},
		{"sharp wedge", prism(20, 8, 4), thickEnough},
		{"blade", prism(5, 40, 5), 0},
		{"tetrahedron", cone(4, 6, 3), thickEnough},
		{"cone", cone(2, 8, 12), thickEnough},
		{"round pin", shape.Cylinder(0.25, 5, 12), 0.5 * math.Cos(math.Pi/12)},
		{"three-sided pin", prism(60, 0.6, 5), 0.6 / math.Sqrt(3)},
		{"small cavity under a large face", hollowed(slab(2.5, -2.9, 3, 2.7, -2.7, 3.7)), 0.3},
		{"slots that cross", hollowed(slab(-2.9, 2, 0.2, 2.9, 2.1, 2), slab(2, -2.9, -2, 2.1, 2.9, -0.1)), 0.3},
		{"pit under a face", hollowed(spike(3.75)), 0.25},
		{"pits tip to tip", hollowed(spike(-0.1), spike(-0.1).Transformed(flip.Then(mesh.Translation(mesh.V(0, 0.2, 0))))), 0.2},
		{"pockets edge to edge", hollowed(slab(-2, -2, -2, 0, 0, 2), slab(0.3, 0.4, -2, 2, 2, 2)), 0.5},
		{"blocks that barely overlap", mesh.Join(block, slab(3.9, -3, -3, 6, 3, 3)), thickEnough},
		{"plate sunk into a block", mesh.Join(block, slab(-3, -3, 3.9, 3, 3, 4.2)), thickEnough},
		{"fin stuck in a block", mesh.Join(block, slab(-3, 0, 3, 3, 0.5, 12)), 0.5},
	}
}

func (w wallCase) judge(r *validate.Result, tolerance float64) (got float64, right bool) {
	got = thickEnough
	if f := findingOf(r, validate.ThinWall); f.Count > 0 {
		got = f.Examples[0].Distance
	}
	return got, math.Abs(got-w.thinnest) <= tolerance
}

var leastWall = validate.Options{Printer: validate.Printer{MinWall: 1}}

func TestThinWalls(t *testing.T) {
	for _, w := range wallCases() {
		if got, right := w.judge(check(t, w.mesh, leastWall), 1e-6); !right {
			t.Errorf("%s: thinnest %g, want %g", w.name, got, w.thinnest)
		}
		if got, right := w.judge(check(t, quartered(w.mesh, 3), leastWall), 0.05); !right {
			t.Errorf("%s, finely divided: thinnest %g, want %g", w.name, got, w.thinnest)
		}
	}
	ball := mesh.Join(shape.Sphere(mesh.Vec3{}, 3, 5), shape.Sphere(mesh.V(0, 0, 0.6), 2, 5).Reversed())
	if e := findingOf(check(t, ball, leastWall), validate.ThinWall).Examples[0]; math.Abs(e.Distance-0.4) > 0.01 || e.At.Distance(mesh.V(0, 0, 2.8)) > 0.3 {
		t.Errorf("lopsided ball: %+v", e)
	}
}

func TestThinWallsNearSomeFacesOnly(t *testing.T) {
	here, opts := slab(0, 0, 0, 4, 4, 0.5), leastWall
	both := mesh.Join(here, slab(9, 0, 0, 13, 4, 0.2))
	opts.WallsNear = spatial.NewTree(here, spatial.TreeOptions{})
	all, near := findingOf(check(t, both, leastWall), validate.ThinWall), findingOf(check(t, both, opts), validate.ThinWall)
	if all.Count != 8 || !slices.Equal(near.Faces, all.Faces[:4]) || near.Examples[0].Distance != 0.5 {
		t.Errorf("got %+v of %+v", near, all)
	}
}

func TestThinWallsIgnorePlacementAndRounding(t *testing.T) {
	cases := wallCases()
	rapid.Check(t, func(t *rapid.T) {
		vector := func(name string, most float64) mesh.Vec3 {
			along := rapid.Float64Range(-most, most)
			return mesh.V(along.Draw(t, name), along.Draw(t, name), along.Draw(t, name))
		}
		w := cases[rapid.IntRange(0, len(cases)-1).Draw(t, "case")]
		axis := vector("axis", 1).Add(mesh.V(0, 0, 1.5))
		move := mesh.Rotation(axis, rapid.Float64Range(0, 7).Draw(t, "angle")).Then(mesh.Translation(vector("offset", 200)))
		if got, right := w.judge(mustCheck(t, shape.Rounded(w.mesh.Transformed(move)), leastWall), 1e-3); !right {
			t.Fatalf("%s: thinnest %g, want %g", w.name, got, w.thinnest)
		}
	})
}

func TestThinWallsFarFromTheOrigin(t *testing.T) {
	const far, thickness = 1e5, 0.5
	wall := slab(0, 0, 0, 40, 30, thickness).Transformed(shape.Turn(shape.Seeded(3)).Then(mesh.Translation(mesh.V(far, -far, far))))
	found := findingOf(check(t, wall, validate.Options{Printer: validate.Printer{MinWall: 0.8}}), validate.ThinWall)
	if found.Count != 4 || math.Abs(found.Examples[0].Distance-thickness) > 4*mesh.Float64.Step(far) {
		t.Errorf("got %+v", found)
	}
}

func TestOverhangs(t *testing.T) {
	funnel := shape.Rounded(cone(10*math.Sqrt2, 10, 4).Transformed(mesh.Scaling(mesh.V(1, 1, -1))))
	for _, test := range []struct {
		name          string
		mesh          *mesh.Mesh
		degrees, area float64
	}{
		{"cube on the bed", shape.Cube(0, 0, 7, 10), 1, 0},
		{"sides at the limit", funnel, 45, 0},
		{"sides past the limit", funnel, 44, 400 * math.Sqrt2},
		{"cube in the air", mesh.Join(shape.Cube(0, 0, 0, 10), shape.Cube(20, 0, 1, 5)), 89, 25},
		{"bottom sunk into another part", mesh.Join(shape.Cube(0, 0, 0, 10), shape.Cube(2, 3, 8, 5)), 45, 0},
	} {
		r := check(t, test.mesh, validate.Options{Printer: validate.Printer{MaxOverhang: test.degrees}})
		if f := findingOf(r, validate.Overhang); math.Abs(f.Area-test.area) > 1e-3 || f.Severity == validate.Error {
			t.Errorf("%s: %+v", test.name, f)
		}
	}
}

func TestBuildVolume(t *testing.T) {
	part := shape.Rounded(slab(500.1, 0, -3, 600.2, 50, 7))
	for room, excess := range map[mesh.Vec3]float64{mesh.V(100.1, 50, 10): 0, mesh.V(200, 200, 9): 1, mesh.V(50, 100.1, 10): 50.1} {
		r := check(t, part, validate.Options{Profile: validate.Slicer, Printer: validate.Printer{BuildVolume: room}})
		if f := findingOf(r, validate.BuildVolume); r.Valid != (excess == 0) || !r.Valid && math.Abs(f.Examples[0].Distance-excess) > 1e-3 {
			t.Errorf("in %v: %+v", room, r.Findings)
		}
	}
}

func TestVoidsAndSpecks(t *testing.T) {
	cube := shape.Cube(0, 0, 0, 20)
	for name, test := range map[string]struct {
		other         *mesh.Mesh
		voids, specks int
	}{
		"second part":           {shape.Cube(30, 0, 0, 2), 0, 0},
		"two cavities":          {mesh.Join(shape.Cube(1, 1, 1, 5), shape.Cube(9, 9, 9, 0.1)).Reversed(), 2, 0},
		"inside-out part":       {shape.Cube(30, 0, 0, 5).Reversed(), 0, 0},
		"cavity that opens":     {shape.Cube(16, 2, 3, 5).Reversed(), 0, 0},
		"speck":                 {shape.Cube(30, 0, 0, 0.3), 0, 1},
		"speck in a cavity":     {mesh.Join(shape.Cube(1, 1, 1, 5).Reversed(), shape.Cube(2, 2, 2, 0.1)), 1, 1},
		"stray face":            {soup(mesh.V(30, 0, 0), mesh.V(30.1, 0, 0), mesh.V(30, 0.1, 0)), 0, 1},
		"stud that is stuck in": {shape.Cube(19.9, 2, 3, 0.3), 0, 0},
		"buried speck":          {shape.Cube(5, 5, 5, 0.3), 0, 0},
	} {
		r := check(t, mesh.Join(cube, test.other), validate.Options{})
		if r.Count(validate.EnclosedVoid) != test.voids || r.Count(validate.LooseSpeck) != test.specks {
			t.Errorf("%s: %d voids and %d specks", name, r.Count(validate.EnclosedVoid), r.Count(validate.LooseSpeck))
		}
	}
	if r := check(t, mesh.Join(shape.Cube(0, 0, 0, 0.05), shape.Cube(1, 0, 0, 0.02)), validate.Options{}); len(r.Findings) > 0 {
		t.Errorf("parts drawn in metres: %+v", r.Findings)
	}
}

func TestPrinterRefusals(t *testing.T) {
	for _, printer := range []validate.Printer{{MinWall: -1}, {MinWall: math.NaN()}, {BuildVolume: mesh.V(1, 1, 0)}, {MaxOverhang: 91}} {
		if _, err := validate.Mesh(t.Context(), shape.Cube(0, 0, 0, 1), validate.Options{Printer: printer}); err == nil {
			t.Errorf("%+v was accepted", printer)
		}
	}
}

func BenchmarkPrintChecks(b *testing.B) {
	scan := mesh.Join(shape.Scan(1_000_000), shape.Cube(0, 0, 0, 0.1))
	for name, opts := range map[string]validate.Options{"shells": {}, "walls": leastWall, "overhangs": {Printer: validate.Printer{MaxOverhang: 45}}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(b, scan, opts)
			}
		})
	}
}

// The ridge of a blind bore runs along the side, up to a rim where no ball fits. Any corner of the faces may come first.
func TestNeckAlongARidgeThatEndsAtARim(t *testing.T) {
	block := &mesh.Mesh{
		Vertices: []mesh.Vec3{
			{Y: -9}, {X: 9, Y: -9}, {X: 9, Y: 9}, {Y: 9}, {Y: -9, Z: 7}, {X: 9, Y: -9, Z: 7}, {X: 9, Y: 9, Z: 7}, {Y: 9, Z: 7},
			{X: 0.1, Z: 7}, {X: 3, Y: -3, Z: 7}, {X: 3, Y: 3, Z: 7}, {X: 0.1, Z: 5}, {X: 3, Y: -3, Z: 5}, {X: 3, Y: 3, Z: 5},
		},
		Faces: []mesh.Face{{11, 12, 13}, {4, 8, 7}, {4, 9, 8}, {7, 8, 10}, {4, 5, 9}, {7, 10, 6}},
	}
	for _, q := range [][4]mesh.VertexID{{0, 3, 2, 1}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}, {9, 5, 6, 10}, {8, 9, 12, 11}, {9, 10, 13, 12}, {10, 8, 11, 13}} {
		block.Faces = append(block.Faces, mesh.Face{q[0], q[1], q[2]}, mesh.Face{q[0], q[2], q[3]})
	}
	for seed := range uint64(40) {
		r := check(t, shape.Shuffled(block, shape.Seeded(seed)), leastWall)
		if found := findingOf(r, validate.ThinWall); r.Kind != validate.KindBody || found.Count == 0 || math.Abs(found.Examples[0].Distance-0.1) > 1e-9 {
			t.Fatalf("order %d: got %+v", seed, r.Findings)
		}
	}
}
