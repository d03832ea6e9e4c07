package repair

import (
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
)

// foldCosine is that of the sharpest crease, 120°, that one slab follows. Past it a mitre would be a spike.
const foldCosine = -0.5

// mitreLimit is how many times the thickness a slab may measure across a crease.
const mitreLimit = 2

// thickened returns a closed slab for each sheet. ahead is, for each face, the share of the slab in front of it.
func thickened(sheets *mesh.Mesh, ahead []float64, thickness float64) *mesh.Mesh {
	t := topology.New(parted(sheets, ahead))
	return slabOf(t, ahead, backing(t, thickness))
}

// slabOf has the vertices of the front, and then those of the back.
func slabOf(t *topology.Topology, ahead []float64, depths []mesh.Vec3) *mesh.Mesh {
	slabs := mesh.Join(t.Mesh, t.Reversed())
	behind := mesh.VertexID(len(t.Vertices))
	for _, edge := range t.Irregular {
		for h := range t.HalfEdges(edge) {
			a, b := t.From(h), t.To(h)
			addFace(slabs, mesh.Face{b, a, a + behind}, t.Color(h.Face()))
			addFace(slabs, mesh.Face{b, a + behind, b + behind}, t.Color(h.Face()))
		}
	}
	for v, depth := range depths {
		share := ahead[t.Star(mesh.VertexID(v))[0].Face()]
		slabs.Vertices[v] = t.Vertices[v].Add(depth.Scale(share))
		slabs.Vertices[int(behind)+v] = t.Vertices[v].Sub(depth.Scale(1 - share))
	}
	return slabs
}

// extension is a boundary edge, and the unit direction in which its face is to go on.
type extension struct {
	edge topology.Corner
	way  mesh.Vec3
}

// strips returns two faces for each extension, which join up where their edges do.
func strips(t *topology.Topology, extensions []extension, width float64) *mesh.Mesh {
	ways := map[mesh.VertexID]mesh.Vec3{}
	for _, e := range extensions {
		ways[t.From(e.edge)], ways[t.To(e.edge)] = ways[t.From(e.edge)].Add(e.way), ways[t.To(e.edge)].Add(e.way)
	}
	beyond := func(v mesh.VertexID) mesh.Vec3 { return t.Vertices[v].Add(ways[v].Unit().Scale(width)) }
	out := &mesh.Mesh{Colors: t.Colors[:0:0]}
	for _, e := range extensions {
		a, b, v := t.From(e.edge), t.To(e.edge), mesh.VertexID(len(out.Vertices))
		out.Vertices = append(out.Vertices, t.Vertices[b], t.Vertices[a], beyond(a), beyond(b))
		addFace(out, mesh.Face{v, v + 1, v + 2}, t.Color(e.edge.Face()))
		addFace(out, mesh.Face{v, v + 2, v + 3}, t.Color(e.edge.Face()))
	}
	return out
}

// rooted extends sheets into the solid wherever they end on it, so that their slabs get a hold there.
func (j *job) rooted(sheets *mesh.Mesh, ahead []float64) (*mesh.Mesh, []float64) {
	t, solid, thickness := topology.New(sheets), spatial.NewTree(j.mesh, spatial.TreeOptions{}), j.result.Thickness
	var roots []extension
	for _, edge := range t.Irregular {
		a, b, normal, share := t.Vertices[t.From(edge)], t.Vertices[t.To(edge)], t.Triangle(edge.Face()).Normal().Unit(), ahead[edge.Face()]
		middle, onward := a.Lerp(b, 0.5), b.Sub(a).Cross(normal).Unit()
		count, _ := t.Uses(edge)
		if _, touches := solid.Nearest(middle, j.weld()); touches && count == 1 && solid.Winding(middle.Add(onward.Scale(thickness/2)).Add(normal.Scale((share-0.5)*thickness))) > 0 {
			roots, ahead = append(roots, extension{edge, onward}), append(ahead, share, share)
		}
	}
	return mesh.Join(sheets, strips(t, roots, thickness/2)).Welded(), ahead
}

// parted gives each smooth, evenly turned fan of faces a vertex of its own.
func parted(m *mesh.Mesh, ahead []float64) *mesh.Mesh {
	t, fans := topology.New(m), topology.NewSets[topology.Corner](3*len(m.Faces))
	normal := func(h topology.Corner) mesh.Vec3 { return t.Triangle(h.Face()).Normal().Unit() }
	for h := range topology.Corner(len(fans)) {
		if other, paired := t.Twin(h); paired && t.From(other) != t.From(h) && ahead[h.Face()] == ahead[other.Face()] && normal(h).Dot(normal(other)) > foldCosine {
			fans.Join(h, other.Next())
		}
	}
	labels, count := fans.Labels()
	out := &mesh.Mesh{Vertices: make([]mesh.Vec3, count), Faces: make([]mesh.Face, len(m.Faces)), Colors: m.Colors}
	for h := range topology.Corner(len(labels)) {
		out.Vertices[labels[h]], out.Faces[h.Face()][h.Index()] = t.Vertices[t.From(h)], mesh.VertexID(labels[h])
	}
	return out
}

// backing returns the way from the back of a sheet to each vertex. It is the vertex's normal, evened
// out over neighbours that are nearer than the thickness so that noise does not fold the back, and
// lengthened at creases so that the faces keep their distance.
func backing(t *topology.Topology, thickness float64) []mesh.Vec3 {
	const rounds = 8 // smoothing reaches this many edges far
	normals := make([]mesh.Vec3, len(t.Vertices))
	for v := range normals {
		normals[v] = t.VertexNormal(mesh.VertexID(v))
	}
	stretch := make([]float64, len(normals))
	for v, normal := range normals {
		var cosines, angles float64
		for _, c := range t.Star(mesh.VertexID(v)) {
			face, angle := t.CornerNormal(c)
			cosines, angles = cosines+angle*face.Dot(normal), angles+angle
		}
		stretch[v] = 1
		if cosines > 0 {
			stretch[v] = min(angles/cosines, mitreLimit)
		}
	}
	for range rounds {
		evened := make([]mesh.Vec3, len(normals))
		for v, normal := range normals {
			for _, c := range t.Star(mesh.VertexID(v)) {
				for _, w := range [2]mesh.VertexID{t.To(c), t.From(c.Previous())} {
					if t.Vertices[v].Distance(t.Vertices[w]) < thickness && normals[w].Dot(normals[v]) > 0 {
						normal, stretch[v] = normal.Add(normals[w]), 1
					}
				}
			}
			evened[v] = normal.Unit()
		}
		normals = evened
	}
	for v := range normals {
		normals[v] = normals[v].Scale(stretch[v] * thickness)
	}
	return normals
}
