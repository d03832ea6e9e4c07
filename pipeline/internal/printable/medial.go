package printable

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// wallCosine is that of 17°. The check calls sides within 15° a wall, and the rest is a margin.
const wallCosine = 0.956

// middle is a point halfway through a thin place.
type middle struct {
	at mesh.Vec3
	// across leads from there to either side.
	across mesh.Vec3
}

// patch is a convex polygon of middles, or a single one.
type patch []middle

func (p patch) mean() (mean middle) {
	share := 1 / float64(len(p))
	for _, q := range p {
		mean = middle{mean.at.Add(q.at.Scale(share)), mean.across.Add(q.across.Scale(share))}
	}
	return mean
}

// coreOf returns the patches as faces and points, with each middle put in some place.
func coreOf(patches []patch, place func(middle) mesh.Vec3) *mesh.Mesh {
	core := &mesh.Mesh{}
	for _, p := range patches {
		first := mesh.VertexID(len(core.Vertices))
		for i, corner := range p {
			core.Vertices = append(core.Vertices, place(corner))
			if v := first + mesh.VertexID(i); i >= 2 {
				core.Faces = append(core.Faces, mesh.Face{first, v - 1, v})
			}
		}
		if len(p) == 1 {
			core.Points = append(core.Points, first)
		}
	}
	return core
}

// medial finds the part of a solid's medial axis (Blum, "A transformation for extracting new descriptors of
// shape", 1967) that lies behind its thin faces.
type medial struct {
	surface
	// limit is the thickness from which a place is not thin.
	limit  float64
	isThin []bool
}

// patches returns those behind some faces, with some that are known.
func (m *medial) patches(ctx context.Context, thin []mesh.FaceID, known []patch) ([]patch, error) {
	m.isThin = make([]bool, len(m.Faces))
	for _, id := range thin {
		m.isThin[id] = true
	}
	patches, err := parallel.Gather(ctx, len(thin), 16, func(_, lo, hi int) (found []patch) {
		for _, id := range thin[lo:hi] {
			found = append(found, m.behind(id)...)
		}
		return found
	})
	if err != nil {
		return nil, err
	}
	patches = m.thinned(append(patches, known...))
	flares, err := m.flares(ctx, patches)
	return m.thinned(append(patches, flares...)), err
}

// step is so short that balls this far apart make an even surface.
func (m *medial) step() float64 { return m.limit / 6 }

// thinned makes a point of each small patch, and keeps just one of points that lie close together.
func (m *medial) thinned(patches []patch) (kept []patch) {
	taken := map[mesh.Vec3]bool{}
	for _, p := range patches {
		mean := p.mean()
		if slices.ContainsFunc(p, func(q middle) bool { return q.at.Distance(mean.at) > m.step()/2 }) {
			kept = append(kept, p)
		} else if cell := m.cell(mean.at); !taken[cell] {
			taken[cell], kept = true, append(kept, patch{mean})
		}
	}
	return kept
}

func (m *medial) cell(p mesh.Vec3) mesh.Vec3 {
	p = p.Scale(1.5 / m.step())
	return mesh.V(math.Floor(p.X), math.Floor(p.Y), math.Floor(p.Z))
}

func between(a, b mesh.Vec3) middle { return middle{a.Lerp(b, 0.5), b.Sub(a).Scale(0.5)} }

// through returns the middle straight behind a point of a face, if the solid is thin there.
func (m *medial) through(p, normal mesh.Vec3) (_ middle, found bool) {
	hit, found := m.Cast(p, normal.Scale(-1), m.limit, func(id mesh.FaceID) bool { return m.Triangle(id).Normal().Dot(normal) >= 0 })
	return between(p, hit.At), found
}

func (m *medial) behind(id mesh.FaceID) (found []patch) {
	const smallShare = 0.25 // of the limit: one ray does for such a face
	t := m.Triangle(id)
	normal, k := t.Normal().Unit(), t.LongestEdge()
	if t[k].Distance(t[(k+1)%3]) < smallShare*m.limit {
		if centre, thin := m.through(t.Centroid(), normal); thin {
			return []patch{{centre}}
		}
	}
	var across []mesh.FaceID
	isWall := false
	for otherID := range m.Search(t.Bounds().Grow(m.limit)) {
		other := m.Triangle(otherID)
		facing := other.Normal().Unit().Dot(normal)
		if lo, hi := geom.PlaneAt(t[0], normal).Heights(other[:]); facing >= 0 || lo >= 0 || hi <= -m.limit {
			continue
		}
		if !slices.ContainsFunc(m.Faces[otherID][:], m.Faces[id].Has) {
			across = append(across, otherID)
		}
		if facing >= -wallCosine {
			continue
		}
		if p := m.wall(t, other); p != nil {
			isWall = true
			if otherID > id || !m.isThin[otherID] { // or else the other side gives the same
				found = append(found, p)
			}
		}
	}
	if !isWall {
		found = m.necks(t, across)
	}
	if isWall || found != nil {
		return found
	}
	// It is a pin with no parallel sides.
	for j := range t {
		found = append(found, m.along(t.Centroid(), t[j], func(p mesh.Vec3) (middle, bool) { return m.through(p, normal) })...)
	}
	return found
}

// wall returns the middle of the thin wall between a face and the part of another that lies straight behind it.
func (m *medial) wall(t, other mesh.Triangle) (p patch) {
	front := geom.PlaneOf(t)
	part := geom.Plane{Normal: front.Normal, Offset: front.Offset - m.limit}.Reversed().Clip(nil, front.Clip(nil, other[:]))
	for k, corner := range t {
		part = geom.PlaneAt(corner, t[(k+1)%3].Sub(corner).Cross(front.Normal)).Clip(nil, part)
	}
	if len(part) < 3 {
		return nil
	}
	var centre mesh.Vec3
	area := 0.0
	for i, q := range part {
		centre, area = centre.Add(q.Scale(1/float64(len(part)))), area+mesh.Triangle{part[0], q, part[(i+1)%len(part)]}.Area()
		p = append(p, between(q.Sub(front.Normal.Scale(front.Height(q))), q))
	}
	// Faces that only touch in outline make no wall, and nor do those with a gap between them.
	const sliverShare, nearlyAll = 1e-4, 0.99
	depth := -front.Height(centre)
	first, thin := m.through(centre.Add(front.Normal.Scale(depth)), front.Normal)
	if area < sliverShare*m.limit*mesh.BoxOf(part...).Size().Length() || thin && 2*first.across.Length() < nearlyAll*depth {
		return nil
	}
	return p
}

// necks returns the middles where a face and one of the others pinch the solid: a ball between them touches nothing else.
func (m *medial) necks(t mesh.Triangle, others []mesh.FaceID) (found []patch) {
	const nearlyHalf, mostPinches = 0.495, 2
	obstacle := t // what was in the way of one ball is mostly in the way of the next
	pinch := func(gap closest.Gap) (middle, bool) {
		centre, width := between(gap.From, gap.To), gap.Length()
		if width >= m.limit {
			return centre, false
		}
		if closest.PointTriangle(centre.at, &obstacle).Length() < nearlyHalf*width {
			return centre, false
		}
		hit, crowded := m.Nearest(centre.at, nearlyHalf*width)
		if crowded {
			obstacle = m.Triangle(hit.Face)
		}
		return centre, !crowded && m.Winding(centre.at) > 0
	}
	for pinches := 0; len(others) > 0 && pinches < mostPinches; others = others[1:] {
		other := m.Triangle(others[0])
		if exact.ClearlyApart(&t, &other, m.limit) {
			continue
		}
		narrowest, pinched := pinch(closest.Triangles(&t, &other))
		if !pinched {
			continue
		}
		found, pinches = append(found, patch{narrowest}), pinches+1
		for k := range t {
			found = append(found, m.along(t[k], t[(k+1)%3], func(p mesh.Vec3) (middle, bool) { return pinch(closest.PointTriangle(p, &other)) })...)
		}
	}
	return found
}

// samples yields points of a line, its start included, that are at most a step apart.
func (m *medial) samples(from, to mesh.Vec3) iter.Seq[mesh.Vec3] {
	return func(yield func(mesh.Vec3) bool) {
		const most = 1 << 14
		count := min(math.Ceil(from.Distance(to)/m.step()), most)
		for i := 0.0; i < count && yield(from.Lerp(to, i/count)); {
			i++
		}
	}
}

// along returns the middles that the samples of a line lead to.
func (m *medial) along(from, to mesh.Vec3, find func(mesh.Vec3) (middle, bool)) (found []patch) {
	for p := range m.samples(from, to) {
		if next, thin := find(p); thin {
			found = append(found, patch{next})
		}
	}
	return found
}
