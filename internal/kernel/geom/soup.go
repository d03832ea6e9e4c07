package geom

import (
	"slices"

	"github.com/meshcheck/meshcheck/mesh"
)

// AddTriangle appends a face with three vertices of its own.
func AddTriangle(m *mesh.Mesh, t mesh.Triangle) {
	first := mesh.VertexID(len(m.Vertices))
	m.Vertices, m.Faces = append(m.Vertices, t[:]...), append(m.Faces, mesh.Face{first, first + 1, first + 2})
}

// Corners returns the triangle of a face that need not be part of a mesh.
func Corners(vertices []mesh.Vec3, f mesh.Face) mesh.Triangle {
	return mesh.Triangle{vertices[f[0]], vertices[f[1]], vertices[f[2]]}
}

// Moved returns a copy of m with each vertex, in order, put where move says.
func Moved(m *mesh.Mesh, move func(mesh.Vec3) mesh.Vec3) *mesh.Mesh {
	m = m.Clone()
	for v, p := range m.Vertices {
		m.Vertices[v] = move(p)
	}
	return m
}

// IsRounded reports whether a precision holds all of m's vertices as they are.
func IsRounded(m *mesh.Mesh, precision mesh.Precision) bool {
	return !slices.ContainsFunc(m.Vertices, func(p mesh.Vec3) bool { return precision.Round(p) != p })
}

// Rounded returns m in a precision, unwelded. That is m itself if nothing moves, and else shares all but its vertices.
func Rounded(m *mesh.Mesh, precision mesh.Precision) *mesh.Mesh {
	if IsRounded(m, precision) {
		return m
	}
	out := new(*m)
	out.Vertices = Moved(&mesh.Mesh{Vertices: m.Vertices}, precision.Round).Vertices
	return out
}

// FacesOnly returns m without its lines and points. The two share memory.
func FacesOnly(m *mesh.Mesh) *mesh.Mesh {
	return &mesh.Mesh{Vertices: m.Vertices, Faces: m.Faces, Colors: m.Colors}
}

// FacesOf returns some faces of m, without colours, on all its vertices. The two share those.
func FacesOf(m *mesh.Mesh, ids []mesh.FaceID) *mesh.Mesh {
	part := &mesh.Mesh{Vertices: m.Vertices, Faces: make([]mesh.Face, len(ids))}
	for i, id := range ids {
		part.Faces[i] = m.Faces[id]
	}
	return part
}

// Extract is m.Select for a few faces of a large mesh: its work does not grow with the rest.
func Extract(m *mesh.Mesh, ids []mesh.FaceID) *mesh.Mesh {
	part := FacesOf(m, ids)
	part.Vertices = nil
	numbers := make(map[mesh.VertexID]mesh.VertexID, len(ids)/2)
	for i, f := range part.Faces {
		for k, v := range f {
			if _, known := numbers[v]; !known {
				numbers[v], part.Vertices = mesh.VertexID(len(part.Vertices)), append(part.Vertices, m.Vertices[v])
			}
			part.Faces[i][k] = numbers[v]
		}
		if m.Colors != nil {
			part.Colors = append(part.Colors, m.Colors[ids[i]])
		}
	}
	return part
}

// FaceRange lists the faces from lo up to hi.
func FaceRange(lo, hi int) []mesh.FaceID {
	ids := make([]mesh.FaceID, hi-lo)
	for i := range ids {
		ids[i] = mesh.FaceID(lo + i)
	}
	return ids
}

// Wires returns the lines and then the points of m as collapsed faces, which a tree can hold.
func Wires(m *mesh.Mesh) (faces []mesh.Face) {
	for _, line := range m.Lines {
		faces = append(faces, mesh.Face{line[0], line[1], line[1]})
	}
	for _, p := range m.Points {
		faces = append(faces, mesh.Face{p, p, p})
	}
	return faces
}

// Simplices returns the faces of m followed by its Wires. The two share their vertices.
func Simplices(m *mesh.Mesh) *mesh.Mesh {
	out := &mesh.Mesh{Vertices: m.Vertices, Faces: slices.Concat(m.Faces, Wires(m))}
	if m.Colors != nil {
		out.Colors = slices.Concat(m.Colors, make([]mesh.Color, len(out.Faces)-len(m.Faces)))
	}
	return out
}

// Uncollapsed lists the faces that have three different vertices.
func Uncollapsed(m *mesh.Mesh) (ids []mesh.FaceID) {
	for id, f := range m.Faces {
		if !f.IsCollapsed() {
			ids = append(ids, mesh.FaceID(id))
		}
	}
	return ids
}
