package isosurface

import (
	"context"
	"math"

	"github.com/meshcheck/meshcheck/internal/solid/decimate"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

const (
	// rebuildNodes is the size of grid that takes a few seconds.
	rebuildNodes = 500_000
	// wallCosine tells the two sides of a wall or a crack, within 26° of parallel, from those of a sharp edge.
	wallCosine = 0.9
)

// Rebuild returns the solid that any triangles stand for: the points whose generalised winding number is
// over a half, of either sign. Where the input has a surface the result keeps to it, and it spans holes
// like a soap film. It has no more than three times the input's faces plus 5,000, unless thinning that
// far would spoil the shape. Walls that are thinner than the grid can afford get thicker, and such cracks close.
func Rebuild(ctx context.Context, m *mesh.Mesh, opts Options) (*mesh.Mesh, error) {
	opts, err := opts.settled(m, 0, rebuildNodes)
	if err != nil {
		return nil, err
	}
	f, err := newSoupField(ctx, m)
	if err != nil {
		return nil, err
	}
	if len(f.Faces) == 0 {
		return &mesh.Mesh{}, ctx.Err()
	}
	f.clearance = opts.clearance(f.bounds.Reach())
	return f.contour(ctx, &f.clearance, opts, func() (*mesh.Mesh, error) { return f.mesh(ctx, 3*len(m.Faces)+5000, opts) })
}

func (f *soupField) mesh(ctx context.Context, maxFaces int, opts Options) (*mesh.Mesh, error) {
	const (
		roomy      = 1.07 // just over the least cube, so that it is not doubled
		speckNodes = 8    // a speck has no more nodes than one cube of the grid
		speckRatio = 256  // and is this many times thinner than the model is large
	)
	g := &grid{cube: cubeRound(f.bounds, roomy*f.bounds.Size().MaxAbs()), field: f}
	unsplit, err := g.refine(ctx, opts.MaxNodes, func(nodes int) { opts.Progress(0.5 * float64(nodes) / float64(opts.MaxNodes)) })
	if err != nil {
		return nil, err
	}
	if err := f.fillUnresolved(ctx, g, unsplit); err != nil {
		return nil, err
	}
	finest := int32(latticeSide)
	for id := range nodeID(g.nodes.count) {
		finest = min(finest, g.node(id).site.step())
	}
	speck := max(float64(finest)*g.side/latticeSide, f.slack)
	if err := g.dropSpecks(ctx, speckNodes, func(n *node) bool { return math.Abs(n.Height) < min(speck, f.size/speckRatio) }); err != nil {
		return nil, err
	}
	// Decimation keeps well within the slack, and goes past it only to get down to maxFaces.
	return g.thin(ctx, decimate.Options{Surface: f, Error: f.slack / 24, Drift: f.slack / 8, Faces: maxFaces, MaxError: 4 * f.slack}, opts)
}

// fillUnresolved saves walls and closes cracks that are thinner than the cells which could not be split, and
// would come out as a sieve. It moves inside the nodes in a crack, and the nearer end of each edge through a wall.
func (f *soupField) fillUnresolved(ctx context.Context, g *grid, unsplit []site) error {
	const narrowShare = 0.7 // of a diamond's longest edge: a narrower crack can pass between its nodes
	taken, err := parallel.Gather(ctx, len(unsplit), 256, func(_, lo, hi int) (taken []*node) {
		for _, s := range unsplit[lo:hi] {
			sites, count := s.diamond()
			var outside [maxCorners]*node
			for i, corner := range sites[:count] {
				if id := g.nodeAt.get(corner); id != noNode && !inside(&g.node(id).sample) {
					outside[i] = g.node(id)
				}
			}
			narrow := narrowShare * g.position(sites[0]).Distance(g.position(sites[1]))
			for _, n := range outside {
				if n != nil && n.site.interior() && f.inCrack(n, narrow) {
					taken = append(taken, n)
				}
			}
			try := func(i, k int) {
				if a, b := outside[i], outside[k]; a != nil && b != nil {
					if n := f.endInWall(a, b); n != nil && n.site.interior() {
						taken = append(taken, n)
					}
				}
			}
			try(0, 1)
			for i := 2; i < count; i++ {
				try(0, i)
				try(1, i)
				try(i, 2+(i-1)%(count-2))
			}
		}
		return taken
	})
	if err != nil {
		return err
	}
	for _, n := range taken {
		n.Height, n.Source = otherSide(math.Abs(n.Height)), inWall
	}
	return g.findCrossings(ctx, 0)
}

// inCrack reports whether a node lies between two faces that are less than width apart.
func (f *soupField) inCrack(n *node, width float64) bool {
	if n.Height > width/2 {
		return false
	}
	across := f.facets[n.Source].away(n.At).Unit()
	hits := f.hits(n.At, n.At.Add(across.Scale(width-n.Height)), nil)
	return len(hits) > 0 && math.Abs(hits[0].normal.Dot(across)) > wallCosine
}

// endInWall returns the end of an edge that is nearer to a wall across it, or nil if there is none.
func (f *soupField) endInWall(a, b *node) *node {
	length := a.At.Distance(b.At)
	if a.Height+b.Height > length {
		return nil
	}
	hits := f.hits(a.At, b.At, nil)
	if len(hits) < 2 {
		return nil
	}
	first, last := hits[0], hits[len(hits)-1]
	middle := (first.share + last.share) / 2
	if first.normal.Dot(last.normal) > -wallCosine || (last.share-first.share)*length < f.hair() || !f.contains(a.At.Lerp(b.At, middle)) {
		return nil
	}
	if middle < 0.5 {
		return a
	}
	return b
}
