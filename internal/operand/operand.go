// Package operand holds the first and the last step of every offset, sum and boolean: from any mesh to an
// operand, and from a cut surface to a solid that is valid as saved.
package operand

import (
	"context"
	"errors"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/spatial"
	"github.com/meshcheck/meshcheck/validate"
)

// sheetShare is how much of a region's surface may be hole patches before it counts as a
// sheet, not a solid with holes. A box that lacks a side has a sixth, and half a sphere a third.
const sheetShare = 0.3

// Operand is a mesh sorted into what has volume and what has none. Neither part is nil, or shares
// memory with the input.
type Operand struct {
	// Solid is a body, which may have contacts, or is empty.
	Solid *mesh.Mesh
	// Skin has the sheets, lines and points.
	Skin *mesh.Mesh
	// Kind is that of the input.
	Kind validate.Kind
	// Repair is nil unless the input needed one.
	Repair *repair.Result
}

// Prepare repairs the solids of a broken mesh, and sets its sheets apart. With sheets set, a region whose
// holes exceed sheetShare is one of those.
func Prepare(ctx context.Context, m *mesh.Mesh, sheets bool, opts repair.Options) (Operand, error) {
	if m == nil {
		m = &mesh.Mesh{}
	}
	verdict, err := validate.Mesh(ctx, m, validate.Options{Epsilon: opts.Epsilon, Examples: 1})
	if err != nil {
		return Operand{}, err
	}
	m = m.Clone().Compacted().Welded()
	o := Operand{Kind: verdict.Kind, Solid: &mesh.Mesh{}, Skin: (&mesh.Mesh{Vertices: m.Vertices, Lines: m.Lines, Points: m.Points}).Compacted()}
	faces := geom.FacesOnly(m).Compacted()
	if verdict.Valid {
		o.Solid = faces
		return o, nil
	}
	if len(m.Faces) > 0 && verdict.Kind != validate.KindPolygon {
		opts.AllowContacts, opts.Keep, opts.Sheets = true, repair.KeepAll, repair.SheetsApart
		if sheets {
			opts.MaxPatchShare = sheetShare
		}
		repaired, err := repair.Mesh(ctx, faces, opts)
		if err == nil {
			o.Solid, o.Repair = repaired.Mesh, repaired
			o.Skin = AsSkin(mesh.Join(o.Skin, repaired.Sheets).Welded())
			return o, nil
		}
		if err != nil && !errors.Is(err, repair.ErrNoVolume) {
			return Operand{}, err
		}
	}
	o.Skin = AsSkin(m)
	return o, nil
}

// TreeIfValid returns a tree of m's faces if it passes the manifold profile and has nothing else. Such a mesh is an
// operand as it stands, and welded too, as two vertices in one place are a fault. Any doubt is left to Prepare.
func TreeIfValid(ctx context.Context, m *mesh.Mesh, epsilon float64) *spatial.Tree {
	if len(m.Lines)+len(m.Points) > 0 || epsilon > validate.DefaultResolution || validate.CheckEpsilon(epsilon, m.Bounds().Reach()) != nil {
		return nil
	}
	return proximity.TreeIfValid(ctx, m, epsilon)
}

// PrepareSolid is Prepare for an operation that knows only solids. Sheets on or beside one get a thickness.
func PrepareSolid(ctx context.Context, m *mesh.Mesh, opts repair.Options) (Operand, error) {
	o, err := Prepare(ctx, m, false, opts)
	if err != nil || o.Repair == nil || o.Repair.Sheets == nil {
		return o, err
	}
	opts.AllowContacts = true
	if o.Repair, err = repair.Mesh(ctx, geom.FacesOnly(m), opts); err != nil {
		return Operand{}, err
	}
	o.Solid, o.Skin.Faces, o.Skin.Colors = o.Repair.Mesh, nil, nil
	return o, nil
}

// AsSkin keeps one of each face, and turns those without area into lines and points.
func AsSkin(m *mesh.Mesh) *mesh.Mesh {
	copied := make([]bool, len(m.Faces))
	for _, group := range topology.New(m).Copies() {
		for _, id := range group[1:] {
			copied[id] = true
		}
	}
	skin := (&mesh.Mesh{Vertices: m.Vertices, Lines: m.Lines, Points: m.Points}).Clone()
	for id, f := range m.Faces {
		t := m.Triangle(mesh.FaceID(id))
		switch k := t.LongestEdge(); {
		case f[k] == f[(k+1)%3]:
			skin.Points = append(skin.Points, f[k])
		case exact.Flat(&t):
			skin.Lines = append(skin.Lines, mesh.Edge{f[k], f[(k+1)%3]})
		case !copied[id]:
			skin.Faces = append(skin.Faces, f)
			if m.Colors != nil {
				skin.Colors = append(skin.Colors, m.Colors[id])
			}
		}
	}
	return skin
}
