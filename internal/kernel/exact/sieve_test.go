package exact

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/meshcheck/meshcheck/mesh"
)

func TestWedgeExcludesOnlyWhatIsFar(t *testing.T) {
	r, excluded := rand.New(rand.NewPCG(1, 1)), 0
	const cases = 5000
	for i := range cases {
		far := mesh.V(1, 1, 1).Scale([]float64{0, 1e3, 1e8}[i%3])
		point := func() mesh.Vec3 {
			return far.Add(mesh.V(float64(r.IntN(9)), float64(r.IntN(9)), float64(r.IntN(2))).Scale(0.1))
		}
		face, p, limit := mesh.Triangle{point(), point(), point()}, point(), 0.1*float64(r.IntN(2))+1e-7
		var w wedge
		w.set(&face, limit, far.X+1)
		if w.excludes(&p, &p, &p) {
			excluded++
			if PointNearTriangle(p, &face, limit) {
				t.Fatalf("%v is within %g of %v", p, limit, face)
			}
		}
	}
	if excluded < cases/3 {
		t.Errorf("only %d of %d points are excluded", excluded, cases)
	}
}

// near decides by the exact predicates whether two faces are the limit or less apart.
func near(a, b mesh.Triangle, limit float64) bool {
	for i := range 3 {
		for k := range 3 {
			if SegmentsNear(a[i], a[(i+1)%3], b[k], b[(k+1)%3], limit) {
				return true
			}
		}
		if PointNearTriangle(a[i], &b, limit) || PointNearTriangle(b[i], &a, limit) {
			return true
		}
	}
	return !Flat(&a) && !Flat(&b) && Intersect(&a, &b).count > 0
}

// The faces lie on a tilted lattice whose step is the limit, so that many are that far apart to within rounding.
func TestSieveKeepsAllNearPairs(t *testing.T) {
	type pair = [2]mesh.FaceID
	r := rand.New(rand.NewPCG(2, 1))
	for _, tc := range []struct {
		step, length float64
		proves       bool
	}{
		{1, 1, true}, {1e-3, 1e3, true}, {1e-6, 1e7, false}, {1e8, 1, true},
		{1e-9, 1, false}, {1e-12, 1, false}, {1e-42, 1, false}, {1e10, 1, false}, {1e13, 1, false}, {1e38, 1, false},
	} {
		for _, angle := range []float64{0, 1e-7, 1} {
			m, turn := &mesh.Mesh{}, mesh.Rotation(mesh.V(1, 2, 3), angle)
			var pairs []pair
			for id := range mesh.FaceID(40) {
				level := r.IntN(6)
				for range 3 {
					p := mesh.V(float64(r.IntN(5))*tc.length, float64(r.IntN(5))*tc.length, float64(level+r.IntN(4)/3))
					m.Vertices = append(m.Vertices, turn.Apply(p.Scale(tc.step)))
				}
				v := mesh.VertexID(3 * id)
				m.Faces = append(m.Faces, mesh.Face{v, v + 1, v + 2})
				for other := range id {
					pairs = append(pairs, pair{id, other})
				}
			}
			s := NewSieve[pair](m, tc.step, m.Bounds().Reach())
			kept := [][]pair{s.Sift(slices.Clone(pairs)), s.siftInLanes(slices.Clone(pairs)), s.siftByWedges(slices.Clone(pairs))}
			for _, p := range pairs {
				for way := range kept {
					if !slices.Contains(kept[way], p) && near(m.Triangle(p[0]), m.Triangle(p[1]), tc.step) {
						t.Fatalf("%+v, turned by %g: way %d drops %v and %v", tc, angle, way, m.Triangle(p[0]), m.Triangle(p[1]))
					}
				}
			}
			if left := len(kept[1]); hasLanes && tc.proves && left > len(pairs)*3/4 {
				t.Errorf("%+v, turned by %g: the lanes keep %d of %d pairs", tc, angle, left, len(pairs))
			}
		}
	}
}
