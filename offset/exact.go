package offset

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/operand"
	"github.com/meshcheck/meshcheck/internal/search/hausdorff"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/internal/solid/arrangement"
	"github.com/meshcheck/meshcheck/internal/solid/remesh"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/offset/internal/buried"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/spatial"
)

const (
	// maxRegularCrossings is the number of crossings past which the input may be too regular.
	maxRegularCrossings = 50_000
	// manySeams is the number past which a sharp offset takes seconds, and is too slow to count its crossings first.
	manySeams = 1000
	// giveUpRatio is how many times cheaper the field must look, as its estimate can be out by three.
	giveUpRatio = 4
	// The count of crossings is only a bound, and a loose one for long faces. Where no other method is left, up to hopeless
	// times too many are tried, as far as mostPoints, which bounds the memory.
	hopeless, mostPoints = 30, 6_000_000
	// detailRatio is the distance over the largest detail that remeshing may take away, whatever the tolerance.
	detailRatio = 256
	// Leaks are plugged mostPlugs times, with up to mostCapsules each. More is a fault of another kind.
	mostPlugs, mostCapsules = 2, 200
)

// exact sets the result to the union of the input and its layers, or to what they leave of it.
func (j *job) exact(in operand.Operand, l *layers) error {
	var (
		soup      arrangement.Input
		crossings float64
		err       error
	)
	tied := j.sharp && l.size().Seams > manySeams
	if !tied {
		soup, crossings, err = j.soup(l)
		tied = err == nil && crossings > maxRegularCrossings && (j.sharp || !geom.IsRounded(in.Solid, mesh.Float32) || !geom.IsRounded(in.Skin, mesh.Float32))
	}
	if tied {
		if l, err = j.untied(l); err == nil {
			soup, crossings, err = j.soup(l)
		}
	}
	if err != nil {
		return err
	}
	cost, doubtful := nodesPerCrossing*crossings, crossings > buried.MaxCrossings
	if doubtful {
		cost, soup.MaxPoints = math.MaxFloat64, mostPoints
	}
	if crossings > hopeless*buried.MaxCrossings || j.mayGiveUp && cost > cheap && cost > giveUpRatio*j.fieldCost(in) {
		return errTooManyCrossings
	}
	surface, err := j.cut(soup, l)
	if errors.Is(err, proximity.ErrCrowded) {
		return errTooManyCrossings
	} else if err != nil {
		return err
	}
	if err := j.convert(surface); err != nil {
		return err
	}
	err = j.verify(in)
	if leak, leaks := errors.AsType[*leakError](err); leaks && l.plugged < mostPlugs {
		plugged, err := j.newLayers(operand.Operand{Solid: l.input.Solid, Skin: mesh.Join(l.input.Skin, leak.edges).Welded()}, l.Creased)
		if err != nil {
			return err
		}
		plugged.plugged = l.plugged + 1
		return j.exact(in, plugged)
	}
	return err
}

// leakError says that the layers have left a chink, through which the result comes too near some edges of the input.
// That happens at a needle or a hairline crack, whose normals are noise. A capsule round each edge needs no normals.
type leakError struct {
	error
	edges *mesh.Mesh
}

func (e *leakError) Unwrap() error { return e.error }

// edgesNear returns, as lines, the edges that are nearest to those strays that are too near.
func edgesNear(strays []hausdorff.Sample, input *mesh.Mesh, tree *spatial.Tree, limit float64) *mesh.Mesh {
	var lines []mesh.Edge
	for _, s := range strays {
		if hit, found := tree.Nearest(s.At, limit); found {
			f := input.Faces[hit.Face]
			gap := func(e mesh.Edge) float64 {
				return closest.PointSegment(s.At, input.Vertices[e[0]], input.Vertices[e[1]]).Length()
			}
			e := slices.MinFunc([]mesh.Edge{{f[0], f[1]}, {f[1], f[2]}, {f[2], f[0]}}, func(a, b mesh.Edge) int { return cmp.Compare(gap(a), gap(b)) })
			lines = append(lines, mesh.Edge{min(e[0], e[1]), max(e[0], e[1])})
		}
	}
	slices.SortFunc(lines, func(a, b mesh.Edge) int { return slices.Compare(a[:], b[:]) })
	return (&mesh.Mesh{Vertices: input.Vertices, Lines: slices.Compact(lines)}).Compacted()
}

// untied plans the layers again, a little out of true. The faces round a perfectly regular hole all meet in one
// point, where none can be proved buried. Rounding to float32 breaks that tie, and so does a grid. Mitres
// must be staggered as well.
func (j *job) untied(l *layers) (*layers, error) {
	grid := geom.GridStep(min(j.minLength/4, l.Noise), 1)
	l, err := j.newLayers(operand.Operand{Solid: geom.OnGrid(l.input.Solid, grid), Skin: geom.OnGrid(l.input.Skin, grid)}, l.Creased)
	if err != nil {
		return nil, err
	}
	for _, s := range l.sweeps {
		s.Stagger = min(j.minLength/2, l.Noise)
	}
	return l, nil
}

// soup returns the layers, with their buried faces marked, and a bound on the crossings of the rest.
func (j *job) soup(l *layers) (soup arrangement.Input, crossings float64, err error) {
	parts, err := j.tubes(l)
	if err != nil {
		return soup, 0, err
	}
	for _, s := range l.sweeps {
		layer, err := s.Layer(j.ctx)
		if err != nil {
			return soup, 0, err
		}
		parts = append(parts, layer)
	}
	soup.Mesh = mesh.Join(parts...)
	j.announce(StageOffset, 0.2)
	soup.Hidden, err = buried.Faces(j.ctx, soup.Mesh, l.core, l.depth())
	if err != nil {
		return soup, 0, err
	}
	j.announce(StageOffset, 0.3)
	exposure, err := buried.Expose(j.ctx, soup.Mesh, soup.Hidden, l.cells)
	soup.Apart = exposure.Apart
	return soup, exposure.Crossings, err
}

// cut returns the boundary of the region that the layers wind round.
func (j *job) cut(soup arrangement.Input, l *layers) (*mesh.Mesh, error) {
	j.announce(StageOffset, 0.45)
	cut, err := arrangement.Cut(j.ctx, soup)
	if err != nil {
		return nil, err
	}
	j.announce(StageOffset, 0.7)
	// The reversed surface of an inward offset winds -1 times round what no layer reaches.
	surface := cut.Select(func(winding []int32) bool {
		return j.distance > 0 && winding[0] > 0 || j.distance < 0 && winding[0] < 0
	}).Mesh
	surface, _, err = remesh.Mesh(j.ctx, l.withoutVoids(surface), remesh.Options{
		Error: min(2*j.minLength, detailShare*j.Tolerance), Detail: min(detailShare*j.Tolerance, l.Distance/detailRatio), Small: l.Distance / 2,
	})
	return surface, err
}

// verify measures the result against the input. On a rough surface several small errors can meet in one
// spot; a spot that is only a little out is moved back, which is far cheaper than another attempt.
func (j *job) verify(in operand.Operand) error {
	const (
		littleOut = 1.5 // times the tolerance; more is a wrong shape, not errors that add up
		rounds    = 2   // converting the moved surface can put other spots out
		leakDepth = 4   // times the tolerance: less is the work of edits, and no chink
	)
	input := mesh.Join(in.Solid, geom.Simplices(in.Skin))
	tree, tolerance := spatial.NewTree(input, spatial.TreeOptions{}), j.result.Tolerance
	miss := func(s hausdorff.Sample) float64 {
		hit, _ := tree.Nearest(s.At, math.Inf(1))
		if j.sharp { // mitres stand off by design, so it can only be too near
			return max(math.Abs(j.distance)-hit.Distance, 0)
		}
		return math.Abs(hit.Distance - math.Abs(j.distance))
	}
	for round := 0; ; round++ {
		deviation, strays, err := hausdorff.OneSided(j.ctx, j.result.Mesh, tolerance, miss)
		if err != nil || len(strays) == 0 {
			if !j.sharp {
				j.result.Deviation = deviation
			}
			return err
		}
		if round == rounds || deviation > littleOut*tolerance {
			err = fmt.Errorf("%w: the offset strays %.3g from the true surface, past the tolerance of %.3g", repair.ErrNoResult, deviation, tolerance)
			if edges := edgesNear(strays, input, tree, math.Abs(j.distance)-min(leakDepth*tolerance, math.Abs(j.distance)/2)); !j.sharp && !edges.IsEmpty() && len(edges.Lines) <= mostCapsules {
				return &leakError{err, edges}
			}
			return err
		}
		m := j.result.Mesh.Clone()
		for _, s := range strays {
			hit, _ := tree.Nearest(s.At, math.Inf(1))
			excess := hit.Distance - math.Abs(j.distance)
			back := hit.At.Sub(s.At).Unit().Scale(excess - math.Copysign(chordShare*tolerance, excess))
			for _, v := range s.Corners {
				m.Vertices[v] = j.result.Mesh.Vertices[v].Add(back)
			}
		}
		if err := j.convert(m); err != nil {
			return err
		}
	}
}
