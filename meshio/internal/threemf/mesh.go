package threemf

import (
	"cmp"
	"slices"

	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/meshio/internal/codec"
	"github.com/meshcheck/meshcheck/meshio/internal/xmlscan"
)

func (p *partParser) mesh(object *resource) error {
	if object.mesh != nil {
		return p.Errorf("object %d has two meshes", object.id)
	}
	m := &mesh.Mesh{}
	object.mesh = m
	err := p.Children(func(t *xmlscan.Tag) error {
		switch p.nameOf(t) {
		case "vertices":
			return p.ChildrenLike("vertex", func(t *xmlscan.Tag) error { return p.vertex(t, object) })
		case "triangles":
			m.Faces = slices.Grow(m.Faces, 2*len(m.Vertices)+len(m.Vertices)/64) // a closed surface has twice as many, and more if it has handles
			return p.ChildrenLike("triangle", func(t *xmlscan.Tag) error { return p.triangle(t, object) })
		case "beamlattice":
			p.model.Warn(codec.WarnIgnoredData, "ignored a beam lattice: that 3MF extension is not supported")
			p.model.AddExtra("beam lattices")
		case "trianglesets":
			p.model.AddExtra("sets of triangles")
		default:
			p.model.AddExtra(extraMarkup)
		}
		return nil
	})
	if m.Colors != nil {
		m.Colors = codec.PadColors(m.Colors, len(m.Faces))
	}
	return err
}

func (p *partParser) vertex(t *xmlscan.Tag, object *resource) error {
	if p.nameOf(t) != "vertex" {
		p.model.AddExtra(extraMarkup)
		return nil
	}
	var xyz [3]float64
	if len(t.Attrs) > len(xyz) {
		object.hasVertexMarkup = true
		p.model.AddExtra(extraMarkup)
	}
	if err := cmp.Or(p.numbers(t, "x", xyz[:1]), p.numbers(t, "y", xyz[1:2]), p.numbers(t, "z", xyz[2:])); err != nil {
		return err
	}
	object.mesh.Vertices = append(roomy(object.mesh.Vertices), mesh.V(xyz[0], xyz[1], xyz[2]))
	p.vertices++
	return p.checkSize()
}

// roomy doubles a list that is full. Append would grow a long one in small steps, and leave four times its size as garbage.
func roomy[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return append(make([]T, 0, 2*len(list)+1), list...)
}

func (p *partParser) checkSize() error {
	if err := p.in.Limits.CheckMesh(p.vertices, p.faces); err != nil {
		return p.Errorf("%w", err)
	}
	return nil
}

func (p *partParser) triangle(t *xmlscan.Tag, object *resource) error {
	if p.nameOf(t) != "triangle" {
		p.model.AddExtra(extraMarkup)
		return nil
	}
	m := object.mesh
	var f mesh.Face
	for k, name := range [...]string{"v1", "v2", "v3"} {
		v, err := p.integer(t, name)
		if err != nil {
			return err
		}
		if v >= int64(len(m.Vertices)) {
			return p.Errorf("%w", codec.MissingVertex(v, int64(len(m.Vertices))))
		}
		f[k] = mesh.VertexID(v)
	}
	if len(t.Attrs) > 3 || object.inherited.group != 0 {
		own := propertiesOf(t, object.inherited)
		m.Colors = codec.SetColor(m.Colors, len(m.Faces), p.colorOf(cmp.Or(own, object.inherited)))
		if own.group != 0 && !p.in.ShapeOnly {
			object.properties = setAt(object.properties, len(m.Faces), own)
		}
		p.noteMarkup(t, object)
	}
	m.Faces = append(roomy(m.Faces), f)
	p.faces++
	return p.checkSize()
}
