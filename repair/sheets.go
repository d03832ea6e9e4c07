package repair

import (
	"cmp"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/repair/internal/interior"
	"github.com/meshcheck/meshcheck/repair/internal/look"
	"github.com/meshcheck/meshcheck/spatial"
)

// Sizes of sheets, as shares of the diagonal.
const (
	// sheetThickness is the default: too thin to change the look, and 0.4 mm on a model of 100 mm.
	sheetThickness = 1.0 / 250
	// A sheet is too small to see if it is narrower than sliverWidth, or stays within decalHeight of the solid.
	sliverWidth, decalHeight = sheetThickness / 8, sheetThickness / 4
)

// leastSheet is the area of the smallest sheet that can be seen.
func (j *job) leastSheet() float64 {
	side := 2 * sheetThickness * j.size
	return side * side
}

// sheet is a connected part of the model that can be seen, and has no solid on either side.
type sheet struct {
	*mesh.Mesh
	// sources are the faces of the model that it takes in, wholly or in part.
	sources []mesh.FaceID
	// ahead is the share of its thickness that goes in front of it.
	ahead float64
	// hidden, if only one side can be seen, has points on the sheet and the direction to the other side.
	hidden []look.Sight
}

// visibleSheets sorts the loose pieces into sheets, and leaves out those that cannot be seen.
func (j *job) visibleSheets(in interior.Input, found *interior.Result) (sheets []sheet) {
	loose, solid := topology.New(found.Loose.Mesh), spatial.NewTree(found.Surface.Mesh, spatial.TreeOptions{})
	parts := loose.Shells(loose.Patches())
	perimeters := make([]float64, parts.Count)
	for _, edge := range openEdges(loose) {
		perimeters[parts.Of[edge.Face()]] += loose.Vertices[loose.From(edge)].Distance(loose.Vertices[loose.To(edge)])
	}
	// A face goes into a sheet whole, which spares the slab its cuts, unless it is the skin of the solid.
	isSkin, taken := skinFaces(in.Mesh, found), map[mesh.FaceID]bool{}
	for part, pieces := range parts.Faces() {
		if area := look.Area(loose.Mesh, pieces); area < j.leastSheet() || 2*area < perimeters[part]*sliverWidth*j.size || j.ctx.Err() != nil {
			continue
		}
		s, visible := j.lookAt(loose.Mesh, pieces, solid)
		if !visible {
			continue
		}
		var whole, partial []mesh.FaceID
		for _, piece := range pieces {
			switch id := found.Loose.Source[piece]; {
			case taken[id] || loose.Triangle(piece).Thickness() < in.Hair:
			case isSkin[id]:
				partial, s.sources = append(partial, piece), append(s.sources, id)
			default:
				whole, s.sources, taken[id] = append(whole, id), append(s.sources, id), true
			}
		}
		if s.sources == nil {
			continue
		}
		s.Mesh = mesh.Join(in.Mesh.Select(whole), loose.Select(partial))
		// A sheet with a front stays where it was scanned or drawn, if the user has asked for solid behind it.
		if j.Thicken > 0 && s.hidden == nil {
			s.ahead = [...]float64{interior.SingleSided: 0, interior.Reversed: 1, interior.DoubleSided: 0.5}[in.Sidedness[s.sources[0]]]
		}
		sheets = append(sheets, s)
	}
	return sheets
}

// skinFaces marks the faces that bound the solid. In a heap of sheets nearly all bound some small cell between them,
// so one that is in shreds, and mostly loose, does not count.
func skinFaces(m *mesh.Mesh, found *interior.Result) map[mesh.FaceID]bool {
	const shreds = 16
	pieces, areas := map[mesh.FaceID]int{}, map[mesh.FaceID]float64{}
	for piece, id := range found.Loose.Source {
		pieces[id], areas[id] = pieces[id]+1, areas[id]+found.Loose.Mesh.Triangle(mesh.FaceID(piece)).Area()
	}
	isSkin := map[mesh.FaceID]bool{}
	for _, id := range found.Surface.Source {
		isSkin[id] = pieces[id] < shreds || 2*areas[id] < m.Triangle(id).Area()
	}
	return isSkin
}

// lookAt reports whether some pieces can be seen apart from the solid, and finds the side that has room for a slab.
func (j *job) lookAt(m *mesh.Mesh, pieces []mesh.FaceID, solid *spatial.Tree) (s sheet, visible bool) {
	const count = 128
	sights := look.Sights(m, pieces, count)
	var front, back, apart bool
	for _, sight := range sights {
		front, back = front || j.input.Escapes(sight.At, sight.Direction), back || j.input.Escapes(sight.At, sight.Direction.Scale(-1))
		_, near := solid.Nearest(sight.At, decalHeight*j.size)
		apart = apart || !near
	}
	s.ahead = 0.5
	if front != back {
		s.ahead, s.hidden = 0, sights
		if back {
			s.ahead = 1
		}
		for i, sight := range sights {
			sights[i].Direction = m.Triangle(sight.Face).Normal().Unit().Scale(2*s.ahead - 1)
		}
	}
	return s, apart && (front || back)
}

// keepSheets does with the sheets as the options say.
func (j *job) keepSheets(sheets []sheet) {
	var meshes []*mesh.Mesh
	var ahead []float64
	for _, s := range sheets {
		meshes, ahead = append(meshes, s.Mesh), append(ahead, slices.Repeat([]float64{s.ahead}, len(s.Faces))...)
	}
	switch all := mesh.Join(meshes...).Welded(); {
	case len(sheets) == 0:
	case j.Sheets == SheetsApart:
		j.result.Sheets = all
	case j.Sheets == DropSheets:
		j.counts[DroppedSheets] += len(sheets)
	case j.Thicken > 0 || len(j.mesh.Faces) > 0 || geom.SpanOf(all.Vertices, deepCrossing*j.hair()).Dimension == 3:
		j.result.Thickness = cmp.Or(j.Thicken, max(sheetThickness*j.size, broadOverlap*j.minLength))
		j.counts[ThickenedSheets], j.sheets = len(sheets), sheets
		all, ahead = j.rooted(all, ahead)
		j.mesh, j.cuts = mesh.Join(j.mesh, thickened(all, ahead, j.result.Thickness)).Welded(), 0
	}
}

// recountSheets takes back the sheets that have turned out to be the skin of a solid.
func (j *job) recountSheets(solid *look.Scene) {
	for _, s := range j.sheets {
		backed := 0
		for _, sight := range s.hidden {
			backed += solid.Tree().Winding(sight.At.Add(sight.Direction.Scale(mitreLimit * j.result.Thickness)))
		}
		if 2*backed > len(s.hidden) {
			j.counts[ThickenedSheets]--
		}
	}
	if j.counts[ThickenedSheets] == 0 {
		j.result.Thickness = 0
	}
}

// fillSealedVoids makes solid the space that was shut in as sheets were thickened and hairline gaps closed.
// The cavities from before stay.
func (j *job) fillSealedVoids() {
	if j.chosen == nil {
		return
	}
	s := newShells(j.topology())
	if !slices.ContainsFunc(s.volumes, func(v float64) bool { return v < 0 }) {
		return
	}
	earlier := newShells(topology.New(j.chosen))
	cavities := spatial.NewTree(without(earlier.mesh, func(id mesh.FaceID) bool { return earlier.Of[id] < 0 || earlier.volumes[earlier.Of[id]] >= 0 }), spatial.TreeOptions{})
	isNew := make([]bool, s.Count)
	for shell, faces := range s.faces {
		isNew[shell] = s.volumes[shell] < 0 && !slices.ContainsFunc(faces, func(id mesh.FaceID) bool {
			_, lined := cavities.Nearest(s.mesh.Triangle(id).Centroid(), j.hair())
			return lined
		})
	}
	goes, nestings := slices.Clone(isNew), s.nestings(j.ctx)
	for shell, around := range nestings {
		for left := around.depth; left > 0 && around.depth > 0 && !goes[shell]; left-- {
			goes[shell], around = isNew[around.innermost], nestings[around.innermost]
		}
	}
	j.drop(DroppedInner, func(id mesh.FaceID) bool { return goes[s.Of[id]] })
}
