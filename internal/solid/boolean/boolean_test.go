package boolean

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
)

func solidsOf(quality Quality, meshes ...*mesh.Mesh) (solids []Solid) {
	for i, m := range meshes {
		solids = append(solids, Solid{Mesh: m, Quality: quality, Origin: Origin(i)})
	}
	return solids
}

// Neither leaving far faces uncut nor uniting neighbours first may change the result.
func TestShortcutsKeepTheVolume(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := shape.Seeded(rapid.Uint64().Draw(t, "seed"))
		op, turn := Operation(1+r.IntN(3)), mesh.Identity()
		if r.IntN(2) == 0 {
			turn = shape.Turn(r)
		}
		var meshes []*mesh.Mesh
		for range 2 + r.IntN(9) {
			at := mesh.V(float64(r.IntN(3)), float64(r.IntN(3)), float64(r.IntN(2)))
			m := shape.Cube(at.X, at.Y, at.Z, float64(2+r.IntN(3)))
			if r.IntN(3) == 0 {
				m = shape.Sphere(at.Add(mesh.V(2, 2, 2)), float64(1+r.IntN(3)), r.IntN(3))
			}
			meshes = append(meshes, m.Transformed(turn))
		}
		opts := Options{Error: 1e-12, Margin: 1e-9}
		got, err := Combine(t.Context(), op, solidsOf(Embedded, meshes...), opts)
		if err != nil {
			t.Fatal(err)
		}
		want, err := combine(t.Context(), op, solidsOf(Crossed, meshes...), opts)
		if err != nil {
			t.Fatal(err)
		}
		if !topology.New(got.Mesh).IsClosed() || math.Abs(got.Volume()-want.Volume()) > 1e-7 {
			t.Fatalf("volume %v, want %v", got.Volume(), want.Volume())
		}
	})
}

func TestOnlyFacesNearTheCutAreTouched(t *testing.T) {
	const radius, margin = 10, 1e-4
	a, b := shape.Sphere(mesh.V(-6, 0, 0), radius, 4), shape.Sphere(mesh.V(6, 0.1, 0), radius, 4)
	r, err := Combine(t.Context(), Union, solidsOf(Embedded, a, b), Options{Margin: margin})
	if err != nil {
		t.Fatal(err)
	}
	old := map[mesh.Triangle]bool{}
	for _, m := range []*mesh.Mesh{a, b} {
		for id := range m.Faces {
			old[m.Triangle(mesh.FaceID(id))] = true
		}
	}
	for id := range mesh.FaceID(len(r.Faces)) {
		face := r.Triangle(id)
		_, touched := slices.BinarySearch(r.Touched, id)
		x := face.Centroid().X
		if !touched && (!old[face] || math.Abs(x) < 0.3) || touched && math.Abs(x) > 4 || math.Abs(x) > 1 && (x > 0) != (r.Origins[id] == 1) {
			t.Fatalf("face %d at x = %g from operand %d: touched is %v", id, x, r.Origins[id], touched)
		}
	}
}
