package arrangement

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/validate"
)

type fataler interface{ Fatal(args ...any) }

func mustCut(t fataler, parts ...*mesh.Mesh) *Arrangement {
	in := Input{Mesh: mesh.Join(parts...)}
	for operand, part := range parts {
		in.Operands = append(in.Operands, slices.Repeat([]Operand{Operand(operand)}, len(part.Faces))...)
	}
	a, err := Cut(context.Background(), in)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func closed(m *mesh.Mesh) bool { return topology.New(m).IsClosed() }

func both(w []int32) bool      { return w[0] > 0 && w[1] > 0 }
func onlyFirst(w []int32) bool { return w[0] > 0 && w[1] <= 0 }

func TestBoxesOnALatticeEqualTheirCells(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var cells [2]map[[3]int]bool
		var operands [2]*mesh.Mesh
		for operand := range operands {
			cells[operand], operands[operand] = map[[3]int]bool{}, &mesh.Mesh{}
			for range rapid.IntRange(1, 4).Draw(t, "boxes") {
				var lo, hi [3]int
				for k := range lo {
					lo[k] = rapid.IntRange(0, 3).Draw(t, "lo")
					hi[k] = rapid.IntRange(lo[k]+1, 4).Draw(t, "hi")
				}
				corner := func(c [3]int) mesh.Vec3 { return mesh.V(float64(c[0]), float64(c[1]), float64(c[2])) }
				operands[operand] = mesh.Join(operands[operand], shape.Box(corner(lo), corner(hi)))
				for i := range 64 {
					if c := [3]int{i % 4, i / 4 % 4, i / 16}; mesh.BoxOf(corner(c).Add(mesh.V(0.5, 0.5, 0.5))).Overlaps(mesh.BoxOf(corner(lo), corner(hi))) {
						cells[operand][c] = true
					}
				}
			}
		}
		common := 0
		for c := range cells[0] {
			if cells[1][c] {
				common++
			}
		}
		// A shear of determinant 1 keeps every degeneracy, and takes the faces off the axes.
		shear := mesh.Transform{X: mesh.V(1, 2, -1), Y: mesh.V(1, 3, 2), Z: mesh.V(2, 5, 2)}
		a := mustCut(t, operands[0].Transformed(shear), operands[1].Transformed(shear))
		for i, inside := range []func([]int32) bool{Positive, both, onlyFirst} {
			want := []int{len(cells[0]) + len(cells[1]) - common, common, len(cells[0]) - common}[i]
			got := a.Select(inside).Mesh
			result, err := validate.Mesh(t.Context(), got, validate.Options{})
			if err != nil || math.Abs(got.Volume()-float64(want)) > 1e-9 || result.Valid != (want > 0) {
				t.Fatalf("operation %d: volume %g, want %d; %v, %+v", i, got.Volume(), want, err, result)
			}
		}
	})
}

func TestAnySoupIsCutCleanly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		soup := shape.Soup(rapid.IntRange(1, 12).Draw(t, "faces"), rapid.IntRange(2, 4).Draw(t, "lattice"), shape.Seeded(rapid.Uint64().Draw(t, "seed")))
		a := mustCut(t, soup)
		pieces := a.Pieces()
		// Rounding moves the pieces by far less than this lattice's features, so a fault that it hides
		// would show as a gap.
		result, err := validate.Mesh(t.Context(), pieces.Mesh, validate.Options{Epsilon: 1e-10})
		if err != nil {
			t.Fatal(err)
		}
		for _, check := range []validate.Check{validate.SelfIntersection, validate.VertexFaceGap, validate.EdgeEdgeGap, validate.DuplicateFace, validate.DegenerateFace} {
			if result.Count(check) > 0 {
				t.Fatalf("%d of %s", result.Count(check), check)
			}
		}
		for id, f := range pieces.Mesh.Faces {
			source := soup.Triangle(pieces.Source[id])
			for _, v := range f {
				if p := a.points.at(v); exact.Side(&source, &p) != exact.Zero {
					t.Fatalf("piece %d is not in the plane of its source", id)
				}
			}
		}
	})
}

func TestNearlyCoincidentSolidsStayClosed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := shape.Seeded(rapid.Uint64().Draw(t, "seed"))
		turn := shape.Turn(r)
		first := shape.Rounded(mesh.Join(shape.Cube(0, 0, 0, 2), shape.Cube(2, 1, 0, 1)).Transformed(turn))
		second := mesh.Join(shape.Cube(1, 0, 0, 2), shape.Sphere(mesh.V(1, 1, 1), 1, 1)).Transformed(turn)
		a := mustCut(t, first, second)
		union, common := a.Select(Positive).Mesh, a.Select(both).Mesh
		apart := a.Select(func(w []int32) bool { return w[0] > 0 }).Mesh.Volume() + a.Select(func(w []int32) bool { return w[1] > 0 }).Mesh.Volume()
		if !closed(union) || !closed(common) || math.Abs(union.Volume()+common.Volume()-apart) > 1e-9 {
			t.Fatalf("closed %v and %v; volumes %g + %g, want %g", closed(union), closed(common), union.Volume(), common.Volume(), apart)
		}
	})
}

func TestHiddenFacesCountButAreNotCut(t *testing.T) {
	m := mesh.Join(shape.Cube(0, 0, 0, 4), shape.Cube(1, 1, 1, 2), shape.Cube(1.5, 1.5, 1.5, 1).Reversed())
	hidden := make([]bool, 36)
	copy(hidden[12:], slices.Repeat([]bool{true}, 12))
	a, err := Cut(t.Context(), Input{Mesh: m, Hidden: hidden})
	if err != nil {
		t.Fatal(err)
	}
	if pieces, volume := len(a.Pieces().Source), a.Select(NonZero).Mesh.Volume(); pieces != 24 || volume != 64 {
		t.Errorf("%d pieces and volume %g, want 24 and 64", pieces, volume)
	}
}

func BenchmarkCut(b *testing.B) {
	r := shape.Seeded(1)
	var parts []*mesh.Mesh
	for range 40 {
		parts = append(parts, shape.Rounded(shape.Sphere(mesh.V(r.Float64(), r.Float64(), r.Float64()), 1, 3)))
	}
	for b.Loop() {
		mustCut(b, mesh.Join(parts...))
	}
}

func TestSelectLeavesOutNeedlessVertices(t *testing.T) {
	plate, post := shape.Box(mesh.Vec3{}, mesh.V(9, 9, 1)), shape.Box(mesh.V(3, 4, -1), mesh.V(6, 5, 2))
	if m := mustCut(t, plate, post).Select(onlyFirst).Mesh.Compacted(); len(m.Vertices) != 16 || m.Volume() != 78 {
		t.Errorf("a plate with a square hole has %d vertices and volume %g, want 16 and 78", len(m.Vertices), m.Volume())
	}
	red := mesh.Color{R: 255, A: 255}
	inlay := shape.Box(mesh.V(3, 4, 0.5), mesh.V(6, 5, 1))
	inlay.Paint(red)
	m, area := mustCut(t, inlay, plate).Select(Positive).Mesh, 0.0
	for id := range mesh.FaceID(len(m.Faces)) {
		if m.Color(id) == red {
			area += m.Triangle(id).Area()
		}
	}
	if area != 3 {
		t.Errorf("a flush inlay shows with area %g, want 3", area)
	}
}

func TestTooManyPointsAreRefused(t *testing.T) {
	heap := shape.Soup(80, 1000, shape.Seeded(1))
	for limit, refused := range map[int]bool{10: true, 2000: true, 100_000: false} {
		if _, err := Cut(t.Context(), Input{Mesh: heap, MaxPoints: limit}); errors.Is(err, proximity.ErrCrowded) != refused {
			t.Errorf("limit %d: error %v", limit, err)
		}
	}
}
