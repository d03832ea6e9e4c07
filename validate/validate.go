// Package validate decides, exactly, whether a mesh is a body: a closed surface that does not cross
// itself (rule 1), whose parts keep a clearance of ε (rule 2), with no face twice (rule 3).
package validate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/search/proximity"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
)

// checker holds what the checks of one mesh share.
type checker struct {
	*topology.Topology
	opts   Options
	result *Result
	tree   *spatial.Tree
	// skip marks the faces that are not in the tree: collapsed ones, and copies beyond the first.
	skip    []bool
	copies  [][]mesh.FaceID
	patches topology.Parts
	shells  topology.Parts
}

// Mesh checks a mesh, which need not be welded; nil counts as the empty mesh. An error means that there
// is no verdict: the options do not suit the mesh, the mesh is not well formed, or the context has ended.
func Mesh(ctx context.Context, m *mesh.Mesh, opts Options) (*Result, error) {
	m = cmp.Or(m, &mesh.Mesh{})
	if err := m.WellFormed(); err != nil {
		return nil, err
	}
	m = m.Compacted()
	bounds := mesh.BoxOf(m.Vertices...)
	opts, err := opts.settled(bounds.Reach())
	if err != nil {
		return nil, err
	}
	if len(m.Lines)+len(m.Points) > 0 || len(m.Vertices) > len(m.Faces) {
		return check(ctx, m.Welded(), bounds, opts)
	}
	// Most meshes come welded. Two vertices in one place would show as one of these faults, and only then is it worth a look.
	result, err := check(ctx, m, bounds, opts)
	for _, symptom := range [...]Check{DegenerateFace, VertexFaceGap} {
		if ctx.Err() == nil && (err != nil || result.Count(symptom) > 0 || slices.Contains(opts.Ignore, symptom)) {
			if welded := m.Welded(); welded != m {
				return check(ctx, welded, bounds, opts)
			}
			break
		}
	}
	return result, err
}

func check(ctx context.Context, m *mesh.Mesh, bounds mesh.Box, opts Options) (*Result, error) {
	var before []mesh.FaceID
	if len(m.Lines)+len(m.Points) == 0 && isScattered(m, bounds) {
		m, before = sortedByCell(m, bounds)
	}
	c := &checker{opts: opts, result: &Result{
		Profile: opts.Profile, Epsilon: opts.Epsilon, Resolution: opts.Resolution,
		Faces: len(m.Faces), Vertices: len(m.Vertices), Bounds: bounds,
	}}
	c.index(m)
	if err := proximity.CheckCrowding(m, c.tree, opts.Epsilon); err != nil {
		return nil, err
	}
	c.checkEdges()
	c.checkCopies()
	for _, step := range []func(context.Context) error{c.checkThickness, c.checkPairs, c.checkSides, c.checkShells, c.checkPrint} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	c.checkKind()
	c.conclude()
	if before != nil {
		c.result.renumber(before)
	}
	return c.result, nil
}

// index builds the topology and the tree side by side, as each has steps that use only one core.
func (c *checker) index(m *mesh.Mesh) {
	var building sync.WaitGroup
	building.Go(func() {
		c.skip = make([]bool, len(m.Faces))
		for i := range m.Faces {
			c.skip[i] = m.Faces[i].IsCollapsed()
		}
		c.tree = spatial.NewTree(m, c.treeOptions())
	})
	c.Topology = topology.New(m)
	c.copies, c.patches = c.Copies(), c.Patches()
	c.shells = c.Shells(c.patches)
	c.result.Shells = c.shells.Count
	building.Wait()
	if len(c.copies) == 0 {
		return
	}
	for _, group := range c.copies {
		for _, id := range group[1:] {
			c.skip[id] = true
		}
	}
	c.tree = spatial.NewTree(m, c.treeOptions())
}

// treeOptions saves a third of the memory of a large mesh, unless each face is to have a search of its own.
func (c *checker) treeOptions() spatial.TreeOptions {
	const large = 100_000
	return spatial.TreeOptions{Skip: c.skip, Lean: len(c.skip) > large && c.opts.Printer.MinWall == 0}
}

// report files a finding with examples from among count items, unless there are none. Its Count is
// count unless it is set.
func (c *checker) report(f Finding, count int, example func(item int) Example) {
	if count == 0 {
		return
	}
	f.Count = cmp.Or(f.Count, count)
	f.Examples = spread(count, c.opts.Examples, c.result.Bounds, example, func(e Example) mesh.Vec3 { return e.At })
	c.result.Findings = append(c.result.Findings, f)
}

// spread returns examples of up to most of count items, starting with the first and preferring those
// that lie apart from all picked so far.
func spread[E any](count, most int, bounds mesh.Box, example func(item int) E, place func(E) mesh.Vec3) (picked []E) {
	// Places nearer than a fiftieth of the model look like one. Only some thousands of items are tried.
	const nearParts, tries = 50, 4096
	apart, taken := bounds.Size().Length()/nearParts, map[int]bool{}
	for item := 0; item < count && len(picked) < most; item += 1 + count/tries {
		next := example(item)
		if !slices.ContainsFunc(picked, func(e E) bool { return place(e).Distance(place(next)) < apart }) {
			picked, taken[item] = append(picked, next), true
		}
	}
	for item := 0; item < count && len(picked) < most; item++ {
		if !taken[item] {
			picked = append(picked, example(item))
		}
	}
	return picked
}

func (c *checker) centroid(id mesh.FaceID) mesh.Vec3 { return c.Triangle(id).Centroid() }

// rankFindings also gives the verdict.
func (c *checker) rankFindings() {
	r := c.result
	r.Findings = slices.DeleteFunc(r.Findings, func(f Finding) bool { return slices.Contains(c.opts.Ignore, f.Check) })
	for i := range r.Findings {
		r.Findings[i].Severity = r.Profile.severity(&r.Findings[i])
	}
	slices.SortFunc(r.Findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(a.Check.rank(), b.Check.rank()))
	})
	r.Valid = len(r.Findings) == 0 || r.Findings[0].Severity != Error
}

func (c *checker) conclude() {
	r := c.result
	c.rankFindings()
	const wellBelow = 10 // an order of magnitude
	if r.Epsilon > r.Resolution/wellBelow {
		r.Notes = append(r.Notes, fmt.Sprintf("ε %g is not well below the design resolution %g, so designed detail may count as a fault", r.Epsilon, r.Resolution))
	}
	if loose := len(c.Lines) + len(c.Points); loose > 0 && len(c.Faces) > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("the rules apply to faces, so loose lines and points (%d) are not judged", loose))
	}
}
