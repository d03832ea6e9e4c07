package topology_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
)

func TestEdgesAndCopiesEqualThoseOfAMap(t *testing.T) {
	r := shape.Seeded(1)
	pillow := &mesh.Mesh{Vertices: []mesh.Vec3{{}, {X: 1}, {Y: 1}}, Faces: []mesh.Face{{0, 1, 2}, {1, 0, 2}}}
	meshes := []*mesh.Mesh{{}, pillow, shape.Fan(4000), shape.Shuffled(shape.DamagedScan(5000, 5), r)}
	for faces := range 200 {
		meshes = append(meshes, shape.Soup(faces%40, 2+faces/100, r))
	}
	for i, m := range meshes {
		along, same := map[mesh.Edge][]topology.Corner{}, map[mesh.Face][]mesh.FaceID{}
		for id, f := range m.Faces {
			if f.IsCollapsed() {
				continue
			}
			for k, a := range f {
				edge := mesh.Edge{min(a, f[(k+1)%3]), max(a, f[(k+1)%3])}
				along[edge] = append(along[edge], topology.CornerOf(mesh.FaceID(id), k))
			}
			slices.Sort(f[:])
			same[f] = append(same[f], mesh.FaceID(id))
		}
		top := topology.New(m)
		for edge, sides := range along {
			irregular := len(sides) != 2 || top.From(sides[0]) == top.From(sides[1])
			if got := slices.Collect(top.HalfEdges(sides[0])); !slices.Equal(got, sides) || slices.Contains(top.Irregular, sides[0]) != irregular {
				t.Fatalf("mesh %d: edge %v has %v, want %v; irregular should be %v", i, edge, got, sides, irregular)
			}
		}
		maps.DeleteFunc(same, func(_ mesh.Face, faces []mesh.FaceID) bool { return len(faces) == 1 })
		got, want := slices.SortedFunc(slices.Values(top.Copies()), slices.Compare), slices.SortedFunc(maps.Values(same), slices.Compare)
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("mesh %d: the copies are %v, want %v", i, got, want)
		}
	}
}
