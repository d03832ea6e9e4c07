package offset

import (
	"math"
	"testing"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/validate"
)

// frame is a 10-square with a 2-square hole.
func frame() *mesh.Mesh {
	m := mesh.Join(square(10), moved(square(2), 4, 4, 0))
	m.Faces = nil
	for k := range mesh.VertexID(4) {
		next := (k + 1) % 4
		m.Faces = append(m.Faces, mesh.Face{k, next, 4 + next}, mesh.Face{k, 4 + next, 4 + k})
	}
	return m
}

func TestPlanar(t *testing.T) {
	for _, c := range []struct {
		name           string
		in             *mesh.Mesh
		distance       float64
		round, mitred  float64
		facesWhenSharp int
	}{
		{"grown", square(10), 1, 140 + math.Pi, 144, 2},
		{"shrunk", square(10), -1, 64, 64, 2},
		{"by nothing", square(10), 0, 100, 100, 2},
		{"eaten", square(10), -6, 0, 0, 0},
		{"facing down", square(10).Reversed(), 1, 140 + math.Pi, 144, 2},
		{"a hole narrows", frame(), 0.5, 119 + math.Pi/4, 120, 8},
		{"a hole closes", frame(), 1.5, 160 + 2.25*math.Pi, 169, 2},
		{"a hole widens", frame(), -1, 52 - math.Pi, 48, 8},
		{"overlapping", mesh.Join(square(10), moved(square(10), 5, 0, 0)), 1, 200 + math.Pi, 204, 2},
	} {
		for _, place := range []mesh.Transform{mesh.Translation(mesh.V(0, 0, 3)), shape.Turn(shape.Seeded(5))} {
			t.Run(c.name, func(t *testing.T) {
				in := c.in.Transformed(place)
				in.Paint(mesh.Color{G: 9, A: 255})
				round, err := Round(t.Context(), in, c.distance, Options{})
				if err != nil {
					t.Fatal(err)
				}
				near(t, "the round area", round.Mesh.Area(), c.round, 0.05*c.distance*c.distance+1e-9)
				sharp, err := Sharp(t.Context(), in, c.distance, Options{})
				if err != nil || sharp.Method != Planar || len(sharp.Mesh.Faces) != c.facesWhenSharp {
					t.Fatalf("%v, %d faces", err, len(sharp.Mesh.Faces))
				}
				near(t, "the mitred area", sharp.Mesh.Area(), c.mitred, 1e-6)
				for id := range mesh.FaceID(len(round.Mesh.Faces)) {
					if round.Mesh.Triangle(id).Normal().Dot(in.Triangle(0).Normal()) <= 0 || round.Mesh.Color(id) != in.Colors[0] {
						t.Fatalf("face %d is turned over or has lost its colour", id)
					}
				}
				if verdict, err := validate.Mesh(t.Context(), mesh.Join(round.Mesh, in), validate.Options{}); err != nil || verdict.Kind != validate.KindPolygon {
					t.Errorf("the result has left the plane: %v", err)
				}
			})
		}
	}
}

func TestPlanarKeepsLargest(t *testing.T) {
	r, err := Sharp(t.Context(), mesh.Join(square(4), moved(square(6), 9, 0, 0)), -1, Options{Keep: repair.KeepLargest})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the area", r.Mesh.Area(), 16, 1e-7)
}

func TestPlanarOffsetByZeroHeedsTheOptions(t *testing.T) {
	in := mesh.Join(square(1), moved(square(2.1), 5, 0, 0))
	r, err := Round(t.Context(), in, 0, Options{Keep: repair.KeepLargest, Precision: mesh.Float32})
	if err != nil || len(r.Mesh.Faces) != 2 || !geom.IsRounded(r.Mesh, mesh.Float32) {
		t.Fatalf("%+v, %v", r.Mesh, err)
	}
	near(t, "the area", r.Mesh.Area(), 2.1*2.1, 1e-5)
}
