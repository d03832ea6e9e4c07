package repair

import (
	"math"
	"slices"
	"testing"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
)

func TestHeapIsUnitedNeighboursFirst(t *testing.T) {
	r := shape.Seeded(3)
	var parts []*mesh.Mesh
	for range 24 {
		parts = append(parts, box(-1, -2, -3, 2, 2, 1).Transformed(shape.Turn(r)))
	}
	heap := mesh.Join(parts...)
	want, err := Resolve(t.Context(), heap, Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, verdict := mustRepair(t, heap, stl)
	if result.Count(UnitedShells) != len(parts) || math.Abs(verdict.Volume/want.VolumeAfter-1) > 1e-5 {
		t.Errorf("volume %g, want %g, after %v", verdict.Volume, want.VolumeAfter, result.Changes)
	}
}

func TestRingsInRingsAreNoHeap(t *testing.T) {
	var rings []*mesh.Mesh
	for i := range 12 {
		rings = append(rings, shape.Torus(float64(3+3*i), 1, 12, 4))
	}
	m := shape.Rounded(mesh.Join(rings...))
	if result, _ := mustRepair(t, m, stl); len(result.Changes) > 0 || !slices.Equal(result.Mesh.Faces, m.Faces) {
		t.Errorf("a valid mesh has changed: %v", result.Changes)
	}
}

// Past manyShells, those that meet no other take their place from a neighbour.
func TestNestingByNeighboursAgreesWithRays(t *testing.T) {
	r := shape.Seeded(5)
	parts := []*mesh.Mesh{box(-50, -50, -50, 200, 50, 50), box(150, 0, 0, 250, 9, 9)}
	for stack := range 4 {
		for i := range 20 {
			side, x := float64(1+i), float64(45*stack-20)
			part := box(x-side, -side, -side, x+side, side, side)
			if r.IntN(2) == 0 {
				part = part.Reversed()
			}
			parts = append(parts, part)
		}
	}
	s := newShells(topology.New(mesh.Join(parts...).Transformed(shape.Turn(r))))
	for shell, got := range s.nestings(t.Context()) {
		want := s.nestingByRays(shell)
		want.apart = shell > 1
		if got != want {
			t.Errorf("shell %d: got %+v, want %+v", shell, got, want)
		}
	}
}

func TestNoisyBowlGetsOneSlab(t *testing.T) {
	const radius, thickness, noise = 10, 1.5, 1.2
	r := shape.Seeded(1)
	ball := shape.Sphere(mesh.Vec3{}, radius, 4)
	bowl := without(ball, func(id mesh.FaceID) bool { return ball.Triangle(id).Centroid().Z < -0.7*radius || id%200 == 7 })
	const left = 1 - thickness/radius
	want := 4 * math.Pi / 3 * radius * radius * radius * (1 - left*left*left) * 0.85
	noisy := geom.Moved(bowl, func(p mesh.Vec3) mesh.Vec3 {
		return p.Add(mesh.V(r.Float64()-0.5, r.Float64()-0.5, r.Float64()-0.5).Scale(noise))
	})
	doubled := noisy.Clone()
	doubled.Faces = append(doubled.Faces, noisy.Faces[0].Reversed())
	for name, in := range map[string]*mesh.Mesh{"single-sided": noisy, "one face double-sided": doubled} {
		result, verdict := mustRepair(t, in, Options{Precision: mesh.Float32, Thicken: thickness})
		if math.Abs(verdict.Volume/want-1) > 0.1 || verdict.Faces > 4*len(bowl.Faces) || result.Count(FilledHoles) == 0 {
			t.Errorf("%s: volume %g, want %g; %d faces from %d, after %v", name, verdict.Volume, want, verdict.Faces, len(bowl.Faces), result.Changes)
		}
	}
}

// The sheets shut in small cells between them, which must not make each of their shreds a slab of its own.
func TestHeapOfSheetsIsThickenedFaceByFace(t *testing.T) {
	const sheets = 40
	heap := shape.Soup(sheets, 1000, shape.Seeded(1))
	result, verdict := mustRepair(t, heap, Options{Precision: mesh.Float32})
	if slabs := heap.Area() * result.Thickness; verdict.Volume < 0.7*slabs || result.Vanished.Share > 0 || verdict.Faces > 200*sheets {
		t.Errorf("volume %g for slabs of %g, %d faces, %+v vanished", verdict.Volume, slabs, verdict.Faces, result.Vanished.Share)
	}
}
