package repair

import (
	"errors"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/internal/solid/boolean"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// uniteHeap unites sound shells that lie many deep as a boolean does, neighbours first. To cut them all
// against each other can take n³ points, nearly all of them buried.
func (j *job) uniteHeap() error {
	t := j.topology()
	if t.Patches().Count <= boolean.FewSolids {
		return nil
	}
	s := newShells(t)
	// A cavity counts against all the shells round it, so it must meet them together.
	if s.Count <= boolean.FewSolids || slices.ContainsFunc(s.volumes, func(v float64) bool { return v < 0 }) {
		return nil
	}
	boxes := make([]mesh.Box, s.Count)
	for shell, faces := range s.faces {
		boxes[shell] = mesh.BoxOf()
		for _, id := range faces {
			boxes[shell] = boxes[shell].Union(j.mesh.Triangle(id).Bounds())
		}
	}
	if !boolean.IsDeep(boxes) {
		return nil
	}
	j.announce(PassResolve)
	solids, rest := make([]boolean.Solid, s.Count), []*mesh.Mesh{nil}
	if err := parallel.Ranges(j.ctx, s.Count, 1, func(_, shell, _ int) {
		solids[shell].Mesh = geom.Extract(j.mesh, s.faces[shell])
		if tree := proximity.TreeIfValid(j.ctx, solids[shell].Mesh, j.Epsilon); tree != nil {
			solids[shell].Quality, solids[shell].Tree = boolean.Embedded, tree
		}
	}); err != nil {
		return err
	}
	var sound []boolean.Solid
	faces := 0
	for _, solid := range solids {
		if solid.Quality == boolean.Embedded {
			sound, faces = append(sound, solid), faces+len(solid.Faces)
		} else {
			rest = append(rest, solid.Mesh)
		}
	}
	united, err := boolean.Combine(j.ctx, boolean.Union, sound, boolean.Options{Error: j.minLength, Margin: j.minLength, MaxPoints: j.maxPoints()})
	if errors.Is(err, proximity.ErrCrowded) {
		return nil
	} else if err != nil {
		return err
	}
	rest[0] = united.Mesh
	m := mesh.Join(rest...)
	if _, made := differences(j.mesh, m); len(united.Faces) != faces || len(made) > 0 {
		j.mesh, j.counts[UnitedShells] = m, len(sound)
	}
	return nil
}
