package exact

import (
	"math/big"
	"runtime/debug"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/meshcheck/meshcheck/mesh"
)

// often runs a property more than rapid would by itself, as exact ties are a small share of the draws.
func often(t *testing.T, times int, property func(*rapid.T)) {
	t.Helper()
	for range times {
		rapid.Check(t, property)
	}
}

func TestOrientationsEqualRationals(t *testing.T) {
	often(t, 20, func(t *rapid.T) {
		p := awkwardPoints(t, 4)
		normal := ratNormal((*mesh.Triangle)(p))
		if got, want := Orient3D(p[0], p[1], p[2], p[3]), normal.dot(toRat(p[3]).sub(toRat(p[0]))).Sign(); int(got) != want {
			t.Fatalf("Orient3D = %d, want %d", got, want)
		}
		for axis := range mesh.Axis(3) {
			if got, want := Facing((*mesh.Triangle)(p), axis), normal[axis].Sign(); int(got) != want {
				t.Fatalf("Facing along %d = %d, want %d", axis, got, want)
			}
		}
		if got, want := Flat((*mesh.Triangle)(p)), normal.dot(normal).Sign() == 0; got != want {
			t.Fatalf("Flat = %v, want %v", got, want)
		}
	})
}

func TestThinEqualsRationals(t *testing.T) {
	often(t, 5, func(t *rapid.T) {
		triangle := (*mesh.Triangle)(awkwardPoints(t, 3))
		normal, longest2, height2 := ratNormal(triangle), new(big.Rat), new(big.Rat)
		for k := range triangle {
			if d := toRat(triangle[k]).sub(toRat(triangle[(k+1)%3])); d.dot(d).Cmp(longest2) > 0 {
				longest2 = d.dot(d)
				height2 = rquo(normal.dot(normal), longest2)
			}
		}
		for _, limit := range limitsAround(height2) {
			if got, want := Thin(triangle, limit), height2.Cmp(rmul(rat(limit), rat(limit))) < 0; got != want {
				t.Fatalf("Thin at %g = %v, want %v", limit, got, want)
			}
			u, v := triangle[1].Sub(triangle[0]), triangle[2].Sub(triangle[0])
			if Thin(triangle, 1.5*limit) && ClearlyThick(u.Dot(u)+v.Dot(v), u.Cross(v).Dot(u.Cross(v)), 1.5*limit) {
				t.Fatalf("a face that is thin at %g is ClearlyThick", 1.5*limit)
			}
		}
	})
}

func TestGapsEqualRationals(t *testing.T) {
	often(t, 4, func(t *rapid.T) {
		p := awkwardPoints(t, 4)
		toFace, betweenEdges := ratGap2(p[3:], p[:3]), ratGap2(p[:2], p[2:])
		for _, limit := range limitsAround(toFace) {
			want := toFace.Cmp(rmul(rat(limit), rat(limit))) < 0
			if got := PointNearTriangle(p[3], (*mesh.Triangle)(p), limit); got != want {
				t.Fatalf("PointNearTriangle at %g = %v, want %v", limit, got, want)
			}
			if want && ClearlyApart(&mesh.Triangle{p[3], p[3], p[3]}, (*mesh.Triangle)(p), limit) {
				t.Fatalf("a point within %g is ClearlyApart", limit)
			}
		}
		for _, limit := range limitsAround(betweenEdges) {
			want := betweenEdges.Cmp(rmul(rat(limit), rat(limit))) <= 0
			if got := SegmentsNear(p[0], p[1], p[2], p[3], limit); got != want {
				t.Fatalf("SegmentsNear at %g = %v, want %v", limit, got, want)
			}
			if want && ClearlyApart(&mesh.Triangle{p[0], p[1], p[1]}, &mesh.Triangle{p[2], p[3], p[3]}, limit) {
				t.Fatalf("segments within %g are ClearlyApart", limit)
			}
		}
	})
}

// clip returns the corners of the common part of two triangles, by cutting a down with b's planes.
func clip(a, b *mesh.Triangle) []ratVec {
	polygon, normal := []ratVec{toRat(a[0]), toRat(a[1]), toRat(a[2])}, ratNormal(b)
	keep := func(origin, inward ratVec) {
		var kept []ratVec
		for i, p := range polygon {
			q := polygon[(i+1)%len(polygon)]
			atP, atQ := p.sub(origin).dot(inward), q.sub(origin).dot(inward)
			if atP.Sign() >= 0 {
				kept = append(kept, p)
			}
			if atP.Sign()*atQ.Sign() < 0 {
				kept = append(kept, p.plus(q.sub(p), rquo(atP, rsub(atP, atQ))))
			}
		}
		polygon = kept
	}
	keep(toRat(b[0]), normal)
	keep(toRat(b[0]), toRat(mesh.Vec3{}).sub(normal))
	for k := range b {
		keep(toRat(b[k]), normal.cross(toRat(b[(k+1)%3]).sub(toRat(b[k]))))
	}
	return polygon
}

func TestIntersectEqualsClipping(t *testing.T) {
	name := func(p ratVec) string { return p[0].String() + " " + p[1].String() + " " + p[2].String() }
	often(t, 8, func(t *rapid.T) {
		p := awkwardPoints(t, 6)
		a, b := (*mesh.Triangle)(p), (*mesh.Triangle)(p[3:])
		if Flat(a) || Flat(b) {
			return
		}
		want, got, overlap := map[string]bool{}, map[string]bool{}, Intersect(a, b)
		for _, corner := range clip(a, b) {
			want[name(corner)] = true
		}
		for _, m := range overlap.Corners() {
			at := m.Locate(a, b)
			if corner := name(ratPoint(&at)); got[corner] || !want[corner] {
				t.Fatalf("meeting %03b at %v is repeated or no corner", m, at.Rounded)
			}
			got[name(ratPoint(&at))] = true
		}
		if len(got) != len(want) || len(want) > 0 && ClearlyApart(a, b, 0) {
			t.Fatalf("got corners %v, want %v", got, want)
		}
	})
}

func TestConstructedPointsEqualRationals(t *testing.T) {
	often(t, 3, func(t *rapid.T) {
		p := awkwardPoints(t, 9)
		planes := [3]*mesh.Triangle{(*mesh.Triangle)(p), (*mesh.Triangle)(p[3:]), (*mesh.Triangle)(p[6:])}
		if ratNormal(planes[0]).cross(ratNormal(planes[1])).dot(ratNormal(planes[2])).Sign() == 0 || p[0].MaxAbs() < 1e-200 {
			return
		}
		a, b, c := At(p[0]), At(p[1]), At(p[2])
		points := [3]Point{ThreePlanes(planes[0], planes[1], planes[2]), Centroid(&a, &b, &c), a}
		exact := [3]ratVec{ratPoint(&points[0]), ratPoint(&points[1]), ratPoint(&points[2])}
		for _, plane := range planes {
			if Side(plane, &points[0]) != Zero || ratNormal(plane).dot(exact[0].sub(toRat(plane[0]))).Sign() != 0 {
				t.Fatal("the point of three planes is not on each")
			}
			if got, want := Side(plane, &points[1]), ratNormal(plane).dot(exact[1].sub(toRat(plane[0]))).Sign(); int(got) != want {
				t.Fatalf("Side = %d, want %d", got, want)
			}
		}
		normal := exact[1].sub(exact[0]).cross(exact[2].sub(exact[0]))
		for axis := range mesh.Axis(3) {
			if nearest, _ := exact[0][axis].Float64(); nearest != points[0].Rounded.Along(axis) && nearest*nearest > 0 {
				t.Fatalf("rounded to %g, want %g", points[0].Rounded.Along(axis), nearest)
			}
			if got, want := Turn(&points[0], &points[1], &points[2], axis), normal[axis].Sign(); int(got) != want {
				t.Fatalf("Turn = %d, want %d", got, want)
			}
			if got, want := Compare(&points[0], &points[1], axis), exact[0][axis].Cmp(exact[1][axis]); int(got) != want {
				t.Fatalf("Compare = %d, want %d", got, want)
			}
		}
	})
}

func TestSpokesClear(t *testing.T) {
	for name, tc := range map[string]struct {
		spokes Spokes
		want   bool
	}{
		"flat":          {Spokes{{X: 1}, {Y: 1}, {X: -1}, {Y: -1}}, true},
		"corner":        {Spokes{{X: 1000}, {Y: 1000}, {Z: 0.01}}, true},
		"twice round":   {Spokes{{X: 1}, {X: -0.8, Y: 0.6}, {X: 0.3, Y: -0.9}, {X: 0.3, Y: 0.9}, {X: -0.8, Y: -0.6}}, false},
		"folded":        {Spokes{{X: 1}, {Y: 1}, {X: 1, Y: 1}, {X: -1}, {Y: -1}}, false},
		"narrow wedge":  {Spokes{{X: 1}, {X: 1, Y: 1e-7}, {Y: 1}, {X: -1}, {Y: -1}}, false},
		"short spoke":   {Spokes{{X: 1e-7}, {Y: 1}, {X: -1}, {Y: -1}}, false},
		"back to back":  {Spokes{{X: 1}, {Y: 1}}, false},
		"straight face": {Spokes{{X: 1}, {X: -1, Y: 1e-7}, {Y: -1}}, false},
	} {
		if got := tc.spokes.Clear(1e-6); got != tc.want {
			t.Errorf("%s: Clear = %v, want %v", name, got, tc.want)
		}
	}
}

func TestExactZeroDoesNotAllocate(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector makes a sync.Pool drop items at random")
	}
	a, b, c, d := mesh.V(0.1, 0.2, 0), mesh.V(0.1, 0.2, 7.3), mesh.V(11.7, 5.9, 0), mesh.V(11.7, 5.9, 7.3)
	var got Sign
	if allocations := testing.AllocsPerRun(10, func() { got = Orient3D(a, b, c, d) }); allocations > 0 || got != Zero {
		t.Errorf("Orient3D = %d with %g allocations, want 0 with none", got, allocations)
	}
}
