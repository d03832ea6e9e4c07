// Package look finds, by casting rays, what of a mesh can be seen from outside, and how two meshes differ
// to the eye. Its answers are estimates, and the same on every run.
//
// A line of sight is a random point of a surface with a direction of cosine density. By the
// Cauchy-Crofton formula that weighs each part of the surface by the room it takes in views from all sides.
package look

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
)

// Scene is a mesh to look at. Any number of goroutines may use it at once.
type Scene struct {
	*mesh.Mesh
	// Tree is built when it is first needed.
	Tree func() *spatial.Tree
	// hair is the distance within which two faces are one layer.
	hair float64
}

// NewScene takes faces that are less than hair apart for one layer.
func NewScene(m *mesh.Mesh, hair float64) *Scene { return newScene(m, hair, spatial.TreeOptions{}) }

// NewLeanScene is NewScene for a mesh that gets few rays for its size. It takes less memory.
func NewLeanScene(m *mesh.Mesh, hair float64) *Scene {
	return newScene(m, hair, spatial.TreeOptions{Lean: true})
}

func newScene(m *mesh.Mesh, hair float64, opts spatial.TreeOptions) *Scene {
	return &Scene{m, sync.OnceValue(func() *spatial.Tree { return spatial.NewTree(m, opts) }), hair}
}

// Facing is what a ray meets first.
type Facing uint8

// The ends of a ray.
const (
	Nothing Facing = iota
	Front
	Back
)

// Meets returns the first face that a ray meets beyond the layer that it starts on, and from which side.
func (s *Scene) Meets(from, direction mesh.Vec3) (mesh.FaceID, Facing) {
	hit, found := s.cast(from, direction)
	switch {
	case !found:
		return 0, Nothing
	case s.Triangle(hit.Face).Normal().Dot(direction) < 0:
		return hit.Face, Front
	}
	return hit.Face, Back
}

func (s *Scene) cast(from, direction mesh.Vec3) (spatial.Hit, bool) {
	return s.Tree().Cast(from, direction, math.Inf(1), func(id mesh.FaceID) bool {
		t := s.Triangle(id)
		return math.Abs(from.Sub(t[0]).Dot(t.Normal().Unit())) <= s.hair
	})
}

// Escapes reports whether a ray meets nothing.
func (s *Scene) Escapes(from, direction mesh.Vec3) bool {
	_, blocked := s.cast(from, direction)
	return !blocked
}

// Shows reports whether a point can be seen from outside, as far as some tries tell. Unless side is zero, they are all on that side.
func (s *Scene) Shows(p, side mesh.Vec3, tries int) bool {
	for i := range tries {
		// The points of a Fibonacci spiral, in an order that spreads the first few.
		_, z := math.Modf(0.3 + float64(i)*math.Phi)
		sin, cos := math.Sincos(1 + 2*math.Pi*float64(i)/float64(tries))
		across := 2 * math.Sqrt(z*(1-z))
		direction := mesh.V(across*cos, across*sin, 2*z-1)
		if s.Escapes(p, direction.Scale(math.Copysign(1, direction.Dot(side)+0))) {
			return true
		}
	}
	return false
}

// Layers counts the faces that pass through a point with about this unit normal, and with the opposite one.
func (s *Scene) Layers(p, normal mesh.Vec3) (same, opposite int) {
	const parallelCosine = 0.99
	for id := range s.Tree().Search(mesh.BoxOf(p).Grow(s.hair)) {
		t := s.Triangle(id)
		switch cosine := t.Normal().Unit().Dot(normal); {
		case math.Abs(cosine) < parallelCosine || closest.PointTriangle(p, &t).Length() > s.hair:
		case cosine > 0:
			same++
		default:
			opposite++
		}
	}
	return same, opposite
}

// IsDoubleSided reports whether the scene has a face each way in the middle of a triangle.
func (s *Scene) IsDoubleSided(t mesh.Triangle) bool {
	same, opposite := s.Layers(t.Centroid(), t.Normal().Unit())
	return same > 0 && opposite > 0
}

// Area returns that of some faces of m, or of all if faces is nil.
func Area(m *mesh.Mesh, faces []mesh.FaceID) (area float64) {
	if faces == nil {
		return m.Area()
	}
	for _, id := range faces {
		area += m.Triangle(id).Area()
	}
	return area
}

// Sight is a line through a point of a face. Direction is a unit vector that leaves the face's front.
type Sight struct {
	Face          mesh.FaceID
	At, Direction mesh.Vec3
}

// Sights returns this many lines through some faces of m, or all if faces is nil, spread evenly by area.
func Sights(m *mesh.Mesh, faces []mesh.FaceID, count int) (sights []Sight) {
	total, face := len(m.Faces), func(i int) mesh.FaceID { return mesh.FaceID(i) }
	if faces != nil {
		total, face = len(faces), func(i int) mesh.FaceID { return faces[i] }
	}
	area := Area(m, faces)
	random, passed := rand.New(rand.NewPCG(uint64(total), 1)), 0.0
	for i := 0; i < total && len(sights) < count; i++ {
		t := m.Triangle(face(i))
		for passed += t.Area(); (float64(len(sights))+0.5)*area < passed*float64(count); {
			normal := t.Normal().Unit()
			u, v := normal.Basis()
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			rise := random.Float64()
			direction := u.Scale(cos).Add(v.Scale(sin)).Scale(math.Sqrt(1 - rise)).Add(normal.Scale(math.Sqrt(rise)))
			sights = append(sights, Sight{face(i), t[0].Lerp(t[1].Lerp(t[2], random.Float64()), math.Sqrt(random.Float64())), direction})
		}
	}
	return sights
}
