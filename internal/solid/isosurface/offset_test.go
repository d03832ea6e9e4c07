package isosurface

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
)

var single = Options{Precision: mesh.Float32}

// wantOffset probes the result's faces, and the space round the input, against plain distance queries.
func wantOffset(t testingT, in, out *mesh.Mesh, radius, tolerance float64, probes int) {
	t.Helper()
	before, after := spatial.NewTree(in, spatial.TreeOptions{}), spatial.NewTree(out, spatial.TreeOptions{})
	depth := func(p mesh.Vec3) float64 {
		hit, _ := before.Nearest(p, math.Inf(1))
		return hit.Distance * float64(1-2*before.Winding(p))
	}
	random := rand.New(rand.NewPCG(3, 4))
	on := func(m *mesh.Mesh) mesh.Vec3 {
		face := m.Triangle(mesh.FaceID(random.IntN(len(m.Faces))))
		return face[0].Lerp(face[1].Lerp(face[2], random.Float64()), math.Sqrt(random.Float64()))
	}
	for range probes {
		wantNear(t, "the distance from the input", depth(on(out)), radius, tolerance)
		p := on(in).Add(mesh.V(random.NormFloat64(), random.NormFloat64(), random.NormFloat64()).Scale(radius))
		if d := depth(p); math.Abs(d-radius) > tolerance && (d < radius) != (after.Winding(p) != 0) {
			t.Fatalf("%v, at %g from the input, is on the wrong side", p, d)
		}
	}
}

func TestOffset(t *testing.T) {
	cube := shape.Cube(0, 0, 0, 10)
	hollow := tilted(mesh.Join(cube, shape.Cube(3, 3, 3, 4).Reversed()))
	for _, c := range []struct {
		name   string
		mesh   *mesh.Mesh
		radius float64
		shells int
	}{
		{"cavity shrinks", hollow, 1, 2},
		{"cavity all but closes", hollow, 1.85, 2},
		{"cavity closes", hollow, 2.1, 1},
		{"walls leave only corners", hollow, -1.81, 8},
		{"parts merge", tilted(mesh.Join(cube, shape.Cube(11, 3, 3, 10))), 1, 1},
		{"parts just meet", mesh.Join(cube, shape.Cube(12, 0, 0, 10)), 1.01, 1},
		{"speck", mesh.Join(cube, shape.Cube(20, 0, 0, 0.01)), 0.5, 2},
		{"hole closes", shape.Torus(5, 3, 24, 12), 2.5, 1},
		{"scan outward", shape.Scan(2000), 6, 1},
		{"scan inward", shape.Scan(2000), -6, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			tolerance := math.Abs(c.radius) / 30
			m, err := Offset(t.Context(), c.mesh, c.radius, tolerance, single)
			if result := checked(t, m, err, single); result.Shells != c.shells {
				t.Errorf("got %d shells, want %d", result.Shells, c.shells)
			}
			wantOffset(t, c.mesh, m, c.radius, tolerance, 4000)
		})
	}
}

func TestInwardOffsetIsSharp(t *testing.T) {
	m, err := Offset(t.Context(), tilted(shape.Cube(0, 0, 0, 20)), -1, 0.1, single)
	result := checked(t, m, err, single)
	wantNear(t, "the volume", result.Volume, 18*18*18, 5)
	if result.Faces > 50 {
		t.Errorf("got %d faces", result.Faces)
	}
}

func TestOffsetThatEatsThePart(t *testing.T) {
	for _, radius := range []float64{-5, -6, -1000} {
		if m, err := Offset(t.Context(), shape.Cube(0, 0, 0, 10), radius, 0.1, single); err != nil || !m.IsEmpty() {
			t.Errorf("by %g: %v, %v", radius, m, err)
		}
	}
}

func TestToleranceAboveTheRadius(t *testing.T) {
	for _, radius := range []float64{0, 0.01, -0.01} {
		in := tilted(shape.Cube(0, 0, 0, 10))
		m, err := Offset(t.Context(), in, radius, 1, single)
		checked(t, m, err, single)
		wantOffset(t, in, m, radius, 1, 500)
	}
}

func TestSteinersFormula(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.Float64Range(0.05, 3)
		a, b, c, r := side.Draw(t, "a"), side.Draw(t, "b"), side.Draw(t, "c"), rapid.Float64Range(1, 4).Draw(t, "r")
		in := shape.Box(mesh.Vec3{}, mesh.V(a, b, c)).Transformed(mesh.Rotation(mesh.V(a, -c, b), rapid.Float64Range(0, 3).Draw(t, "turn")))
		m, err := Offset(context.Background(), in, r, r/20, single)
		result := checked(t, m, err, single)
		want := a*b*c + in.Area()*r + math.Pi*(a+b+c)*r*r + 4*math.Pi*r*r*r/3
		wantNear(t, "the volume", result.Volume, want, result.Area*r/30)
		wantOffset(t, in, m, r, r/20, 100)
	})
}

func TestEnvelope(t *testing.T) {
	ends, ball := []mesh.Vec3{{}, {X: 6, Y: 8}}, 4*math.Pi/3
	for _, c := range []struct {
		name   string
		mesh   *mesh.Mesh
		volume float64
		shells int
	}{
		{"balls", &mesh.Mesh{Vertices: ends, Points: []mesh.VertexID{0, 1}}, 2 * ball, 2},
		{"tube", &mesh.Mesh{Vertices: ends, Lines: []mesh.Edge{{0, 1}}}, ball + 10*math.Pi, 1},
		{"face without area", &mesh.Mesh{Vertices: append(ends[:2:2], mesh.V(3, 4, 0)), Faces: []mesh.Face{{2, 0, 1}}}, ball + 10*math.Pi, 1},
		{"slab", tilted(sheet(10)), ball + 20*math.Pi + 200, 1},
		{"shell", shape.Cube(0, 0, 0, 10), ball + 30*math.Pi + 1600 - 512, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, err := Envelope(t.Context(), c.mesh, 1, 0.02, single)
			result := checked(t, m, err, single)
			wantNear(t, "the volume", result.Volume, c.volume, result.Area*0.01)
			if result.Shells != c.shells {
				t.Errorf("got %d shells, want %d", result.Shells, c.shells)
			}
		})
	}
}

func TestRefusalNamesAToleranceThatWorks(t *testing.T) {
	for name, in := range map[string]*mesh.Mesh{"nodes": shape.Torus(8, 3, 24, 12), "precision": shape.Cube(9000, 0, 0, 10)} {
		for _, tolerance := range []float64{1e-12, 1e-3} {
			opts := Options{Precision: mesh.Float32, MaxNodes: 20_000}
			_, err := Offset(t.Context(), in, 1, tolerance, opts)
			var refusal *TooFineError
			if !errors.As(err, &refusal) {
				t.Fatalf("%s: got %v", name, err)
			}
			if nodes, err := OffsetNodes(t.Context(), in, 1, tolerance, opts); err != nil || !math.IsInf(nodes, 1) {
				t.Errorf("%s: it is said to cost %g nodes, with error %v", name, nodes, err)
			}
			m, err := Offset(t.Context(), in, 1, refusal.Workable, opts)
			checked(t, m, err, opts)
			wantOffset(t, in, m, 1, refusal.Workable, 200)
		}
	}
}

func TestBadNumbers(t *testing.T) {
	for _, c := range [][2]float64{{math.NaN(), 1}, {math.Inf(1), 1}, {1e12, 1e10}, {1, 0}, {1, -1}, {1, math.NaN()}, {1, math.Inf(1)}} {
		if _, err := Offset(t.Context(), shape.Cube(0, 0, 0, 1), c[0], c[1], single); err == nil {
			t.Errorf("took radius %g and tolerance %g", c[0], c[1])
		}
	}
	if _, err := Envelope(t.Context(), sheet(1), -1, 0.1, single); err == nil {
		t.Error("took a negative radius for an envelope")
	}
}

func BenchmarkOffset(b *testing.B) {
	scan := shape.Scan(100_000)
	for _, radius := range []float64{1, -1, 5} {
		b.Run(fmt.Sprint(radius), func(b *testing.B) {
			for b.Loop() {
				if _, err := Offset(b.Context(), scan, radius, math.Abs(radius)/50, single); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
