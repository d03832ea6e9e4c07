package spatial

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/dhconnelly/rtreego"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/mesh"
)

func samples() map[string]*mesh.Mesh {
	r := shape.Seeded(7)
	stray := shape.Sphere(mesh.Vec3{}, 10, 3)
	stray.Vertices[0] = mesh.V(1e9, 1e9, 0)
	return map[string]*mesh.Mesh{
		"empty":  {},
		"cube":   shape.Cube(0, 0, 0, 1),
		"scan":   shape.Scan(1200),
		"far":    shape.Sphere(mesh.V(1e8, 1e8, 1e8), 5, 3),
		"stray":  stray,
		"fan":    shape.Cylinder(50, 40, 150).Transformed(shape.Turn(r)),
		"soup":   shape.Soup(150, 6, r),
		"copies": mesh.Join(slices.Repeat([]*mesh.Mesh{shape.Cube(0, 0, 0, 1)}, 12)...),
	}
}

type listed struct {
	id   mesh.FaceID
	rect rtreego.Rect
}

func (e *listed) Bounds() rtreego.Rect { return e.rect }

func rectOf(b mesh.Box) rtreego.Rect {
	rect, _ := rtreego.NewRectFromPoints(rtreego.Point{b.Min.X, b.Min.Y, b.Min.Z}, rtreego.Point{b.Max.X, b.Max.Y, b.Max.Z})
	return rect
}

func baseline(m *mesh.Mesh) *rtreego.Rtree {
	entries := make([]rtreego.Spatial, len(m.Faces))
	for id := range mesh.FaceID(len(m.Faces)) {
		entries[id] = &listed{id, rectOf(m.Triangle(id).Bounds())}
	}
	return rtreego.NewTree(3, 4, 16, entries...)
}

func TestSearchEqualsRtreegoAndBruteForce(t *testing.T) {
	for name, m := range samples() {
		tree, other, r := NewTree(m, TreeOptions{}), baseline(m), shape.Seeded(1)
		for range min(len(m.Faces), 100) {
			box := mesh.BoxOf(m.Vertices[r.IntN(len(m.Vertices))]).Grow(0.01 + 3*r.Float64())
			var brute, second []mesh.FaceID
			for id := range mesh.FaceID(len(m.Faces)) {
				if m.Triangle(id).Bounds().Overlaps(box) {
					brute = append(brute, id)
				}
			}
			for _, found := range other.SearchIntersect(rectOf(box)) {
				second = append(second, found.(*listed).id)
			}
			slices.Sort(second)
			if got := slices.Sorted(tree.Search(box)); !slices.Equal(got, brute) || !slices.Equal(got, second) {
				t.Fatalf("%s: found %v, brute force %v, rtreego %v", name, got, brute, second)
			}
		}
	}
}

func near(a, b mesh.Triangle, margin float64) bool {
	if !a.Bounds().Grow(margin).Overlaps(b.Bounds()) || exact.ClearlyApart(&a, &b, margin) {
		return false
	}
	for k := range 9 {
		if closest.Segments(a[k/3], a[(k/3+1)%3], b[k%3], b[(k+1)%3]).Length() <= margin ||
			min(closest.PointTriangle(a[k%3], &b).Length(), closest.PointTriangle(b[k%3], &a).Length()) <= margin {
			return true
		}
	}
	if exact.Flat(&a) || exact.Flat(&b) {
		return false
	}
	overlap := exact.Intersect(&a, &b)
	return len(overlap.Corners()) > 0
}

func TestPairsFindsEachNearPairOnce(t *testing.T) {
	for name, m := range samples() {
		for _, opts := range []PairOptions{{}, {Margin: 2.5}, {Margin: 2.5, SkipNeighbors: true}} {
			var lock sync.Mutex
			seen := map[Pair]int{}
			err := NewTree(m, TreeOptions{}).Pairs(t.Context(), opts, func(_ int, pairs []Pair) {
				lock.Lock()
				defer lock.Unlock()
				for _, p := range pairs {
					seen[Pair{max(p[0], p[1]), min(p[0], p[1])}]++
				}
			})
			if err != nil {
				t.Fatal(err)
			}
			for a := range mesh.FaceID(len(m.Faces)) {
				for b := range a + 1 {
					unwanted := a == b || opts.SkipNeighbors && slices.ContainsFunc(m.Faces[a][:], m.Faces[b].Has)
					if n := seen[Pair{a, b}]; n > 1 || n == 1 && unwanted || n == 0 && !unwanted && near(m.Triangle(a), m.Triangle(b), opts.Margin) {
						t.Fatalf("%s, %+v: faces %d and %d were paired %d times", name, opts, a, b, n)
					}
				}
			}
		}
	}
}

func TestPairsOfAFanGrowInStepWithIt(t *testing.T) {
	count := func(segments int) int {
		m := shape.Cylinder(50, 40, segments).Transformed(shape.Turn(shape.Seeded(3)))
		var lock sync.Mutex
		total := 0
		_ = NewTree(m, TreeOptions{}).Pairs(t.Context(), PairOptions{Margin: 1e-6, SkipNeighbors: true}, func(_ int, pairs []Pair) {
			lock.Lock()
			defer lock.Unlock()
			total += len(pairs)
		})
		return total
	}
	if small, large := count(1000), count(10000); large > 13*small {
		t.Errorf("ten times the faces gave %d pairs, up from %d", large, small)
	}
}

func TestVectorCodeEqualsPortable(t *testing.T) {
	r := shape.Seeded(2)
	for range 2000 {
		var pair [2]node
		for i := range 2 * 3 * fanOut {
			n, axis, at := &pair[i%2], i/2%3, i/6
			n.lo[axis][at] = float32(r.IntN(9) - 4)
			n.hi[axis][at], n.shared[axis][at] = n.lo[axis][at]+float32(r.IntN(5)), mesh.VertexID(r.IntN(30)-5)
		}
		a, b, margin, among := &pair[0], &pair[1], float32(r.IntN(3))/2, grid(r.Uint64())
		if overlaps(a, b, margin) != overlapsPortable(a, b, margin) || sharing(a, b, among) != sharingPortable(a, b, among) {
			t.Fatalf("they differ on %v and %v", a, b)
		}
		q, p, slope := b.bounds(1), b.box(0).Center().Scale(1.1), inverse(a.box(0).Size().Sub(b.box(1).Size()))
		var got, want [2][fanOut]float64
		distances(a, &p, &got[0])
		distancesPortable(a, &p, &want[0])
		entries(a, &p, &slope, &got[1])
		entriesPortable(a, &p, &slope, &want[1])
		if touching(a, &q) != touchingPortable(a, &q) || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("on %v, from %v: got %v, want %v", a, p, got, want)
		}
	}
}

func TestAssemblyBoxesEqualPortableOnes(t *testing.T) {
	r := shape.Seeded(1)
	for _, scale := range []float64{0, 1e-300, 1e-40, 1, 1e9, 1e39} {
		vertices := shape.Scan(50).Transformed(mesh.Scaling(mesh.V(scale, -scale, scale/3))).Vertices
		for count := range fanOut + 1 {
			var got node
			for i := range 3 * fanOut {
				got.shared[i%3][i/3] = mesh.VertexID(len(vertices) - 1 - r.IntN(1+i))
			}
			want := got
			boxFaces(&got, vertices, &vertices[count], count)
			boxFacesPortable(&want, vertices, &vertices[count], count)
			if got != want {
				t.Fatalf("%d faces at scale %g: got %v, want %v", count, scale, got, want)
			}
		}
	}
}

func TestLeanTreeAnswersAlike(t *testing.T) {
	meshes := samples()
	meshes["more leaves than the cache holds"] = shape.Plate(30_000)
	for name, m := range meshes {
		full, lean, r := NewTree(m, TreeOptions{}), NewTree(m, TreeOptions{Lean: true}), shape.Seeded(1)
		for range 100 {
			p := full.Bounds().Center().Add(shape.Turn(r).X.Scale(r.Float64() * full.Bounds().Size().Length() / 2))
			direction, box := shape.Turn(r).X, mesh.BoxOf(p).Grow(3*r.Float64())
			answers := func(tree *Tree) string {
				nearest, _ := tree.Nearest(p, math.Inf(1))
				first, _ := tree.Cast(p, direction, math.Inf(1), nil)
				return fmt.Sprint(tree.Bounds(), nearest, first, tree.Winding(p), slices.Collect(tree.Search(box)))
			}
			if got, want := answers(lean), answers(full); got != want {
				t.Fatalf("%s at %v: got %s, want %s", name, p, got, want)
			}
		}
		pairs := func(tree *Tree) (all []Pair) {
			var lock sync.Mutex
			_ = tree.Pairs(t.Context(), PairOptions{Margin: 0.1, SkipNeighbors: true}, func(_ int, some []Pair) {
				lock.Lock()
				defer lock.Unlock()
				all = append(all, some...)
			})
			slices.SortFunc(all, func(a, b Pair) int { return slices.Compare(a[:], b[:]) })
			return all
		}
		if got, want := pairs(lean), pairs(full); !slices.Equal(got, want) {
			t.Errorf("%s: %d pairs, want %d", name, len(got), len(want))
		}
	}
}

func TestWindingThroughEdgesAndCorners(t *testing.T) {
	m := mesh.Join(shape.Sphere(mesh.Vec3{}, 4, 1), shape.Cube(-1, -1, -1, 2), shape.Cube(9, 0, 0, 2).Reversed())
	tree := NewTree(m, TreeOptions{})
	for p, want := range map[mesh.Vec3]int{{}: 2, {Z: -9}: 0, {Z: -2}: 1, {X: 1, Y: 1, Z: -2}: 1, {X: 2}: 1, {X: 10, Y: 1, Z: 1}: -1, {X: 9, Z: -1}: 0} {
		if got := tree.Winding(p); got != want {
			t.Errorf("Winding(%v) = %d, want %d", p, got, want)
		}
	}
}

func TestNearestAndCastOnABox(t *testing.T) {
	tree := NewTree(shape.Box(mesh.Vec3{}, mesh.V(2, 2, 2)), TreeOptions{})
	if hit, ok := tree.Nearest(mesh.V(5, 6, 1), math.Inf(1)); !ok || hit.Distance != 5 || hit.At != mesh.V(2, 2, 1) {
		t.Errorf("Nearest = %+v, %v", hit, ok)
	}
	if hit, ok := tree.Nearest(mesh.V(5, 6, 1), 5); ok {
		t.Errorf("Nearest found %+v at its limit", hit)
	}
	if hit, ok := tree.Cast(mesh.V(1, 1, -3), mesh.V(0, 0, 9), 10, nil); !ok || hit.Distance != 3 {
		t.Errorf("Cast through a diagonal = %+v, %v", hit, ok)
	}
	if hit, ok := tree.Cast(mesh.V(1, 1, -3), mesh.V(0, 0, 9), 10, func(id mesh.FaceID) bool { return id < 2 }); !ok || hit.Distance != 5 {
		t.Errorf("Cast past the bottom = %+v, %v", hit, ok)
	}
}

func BenchmarkBuildAndJoin(b *testing.B) {
	m := shape.Scan(100_000)
	b.Run("packed", func(b *testing.B) {
		for b.Loop() {
			_ = NewTree(m, TreeOptions{}).Pairs(context.Background(), PairOptions{Margin: 1e-6}, func(int, []Pair) {})
		}
	})
	b.Run("rtreego", func(b *testing.B) {
		for b.Loop() {
			tree := baseline(m)
			for id := range mesh.FaceID(len(m.Faces)) {
				tree.SearchIntersect(rectOf(m.Triangle(id).Bounds().Grow(1e-6)))
			}
		}
	})
}
