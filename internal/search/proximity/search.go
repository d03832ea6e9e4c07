// Package proximity finds the pairs of faces that cross or come closer than ε.
package proximity

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/spatial"
)

// Search is the broad phase: it finds the pairs of faces that no cheap proof shows to be free of Faults.
type Search struct {
	Topology *topology.Topology
	// Tree holds the faces that take part, and Skip, unless it is nil, marks all others.
	Tree    *spatial.Tree
	Skip    []bool
	Epsilon float64
	// Candidate gets each such pair once, the lower face first, from several goroutines.
	Candidate func(worker int, a, b mesh.FaceID)
	// NonManifold, unless it is nil, gets each vertex whose faces are not a single, consistently oriented fan.
	NonManifold func(worker int, v mesh.VertexID)
	// Limit, unless it is zero, is the most candidates that there may be.
	Limit int64

	candidates atomic.Int64
	stop       context.CancelCauseFunc
}

// ErrCrowded says that there are more candidates than the limit.
var ErrCrowded = errors.New("too many faces touch or cross")

// LimitFor returns a Limit for a mesh of this many faces. Two whole surfaces that lie on each other
// have about 20 candidates for each face; only a heap of faces that all cross has more.
func LimitFor(faces int) int64 { return 1<<22 + 64*int64(faces) }

func (s *Search) report(worker int, a, b mesh.FaceID) {
	if s.Limit > 0 && s.candidates.Add(1) > s.Limit {
		s.stop(fmt.Errorf("%w: the limit for a mesh of this size is %d pairs", ErrCrowded, s.Limit))
		return
	}
	s.Candidate(worker, min(a, b), max(a, b))
}

// Run settles the faces round each vertex together, and then asks the tree for all other near pairs.
func (s *Search) Run(ctx context.Context) error {
	ctx, s.stop = context.WithCancelCause(ctx)
	defer s.stop(nil)
	m := s.Topology.Mesh
	err := parallel.Ranges(ctx, len(m.Vertices), topology.VertexGrain, func(worker, lo, hi int) {
		stars := starSearch{Search: s, ctx: ctx, worker: worker}
		for v := lo; v < hi; v++ {
			stars.settle(mesh.VertexID(v))
		}
	})
	if err != nil {
		return context.Cause(ctx)
	}
	sieves := make([]*exact.Sieve[spatial.Pair], parallel.Workers())
	err = s.Tree.Pairs(ctx, spatial.PairOptions{Margin: s.Epsilon, SkipNeighbors: true}, func(worker int, pairs []spatial.Pair) {
		if sieves[worker] == nil {
			sieves[worker] = exact.NewSieve[spatial.Pair](m, s.Epsilon, s.Tree.Bounds().Reach())
		}
		for _, pair := range sieves[worker].Sift(pairs) {
			s.report(worker, pair[0], pair[1])
		}
	})
	return cmp.Or(context.Cause(ctx), err)
}

// CheckCrowding refuses, at once and with a value that works, an ε that brings a great many faces
// within reach of each other. It judges by a sample of the vertices.
func CheckCrowding(m *mesh.Mesh, tree *spatial.Tree, epsilon float64) error {
	const samples = 32
	faces := int64(len(m.Faces))
	limit := 1<<19 + 16*faces // well below LimitFor, as a sample only estimates
	if faces*faces/2 < limit {
		return nil
	}
	pairsWithin := func(margin float64) (count int64) {
		for i := range samples {
			for range tree.Search(mesh.BoxOf(m.Vertices[i*len(m.Vertices)/samples]).Grow(margin)) {
				count++
			}
		}
		return count * faces / samples / 2
	}
	touching, workable := pairsWithin(0), epsilon
	for pairsWithin(workable)-touching > limit {
		// The next lower power of ten: 11, since the logarithm of a power may round up.
		workable = math.Pow10(int(math.Ceil(math.Log10(min(workable, tree.Bounds().Size().Length()) / 11))))
	}
	if workable < epsilon {
		return fmt.Errorf("ε %g is so large that each face is near a great many others, past the limit of %d such pairs; %g would work", epsilon, limit, workable)
	}
	return nil
}

// FaultyPair is two faces, the lower first, and what is wrong between them.
type FaultyPair struct {
	A, B mesh.FaceID
	Faults
}

// Survey lists, in rising order, every local fault of a welded mesh.
type Survey struct {
	*topology.Topology
	Tree    *spatial.Tree
	Epsilon float64
	Thin    []mesh.FaceID
	Pairs   []FaultyPair
	// NonManifold has the vertices whose faces are not a single fan: in a closed mesh, its contacts.
	NonManifold []mesh.VertexID
}

// NewSurvey surveys a mesh that has no collapsed face.
func NewSurvey(ctx context.Context, t *topology.Topology, epsilon float64) (*Survey, error) {
	thin, err := ThinFaces(ctx, t.Mesh, epsilon)
	if err != nil {
		return nil, err
	}
	s := &Survey{Topology: t, Tree: spatial.NewTree(t.Mesh, spatial.TreeOptions{}), Epsilon: epsilon, Thin: thin}
	pairs, nonManifold := make([][]FaultyPair, parallel.Workers()), make([][]mesh.VertexID, parallel.Workers())
	search := Search{
		Topology: t, Tree: s.Tree, Epsilon: epsilon, Limit: LimitFor(len(t.Faces)),
		Candidate: func(worker int, a, b mesh.FaceID) {
			if faults := Examine(t.Vertices, t.Faces[a], t.Faces[b], epsilon); faults.Any() {
				pairs[worker] = append(pairs[worker], FaultyPair{a, b, faults})
			}
		},
		NonManifold: func(worker int, v mesh.VertexID) { nonManifold[worker] = append(nonManifold[worker], v) },
	}
	if err := search.Run(ctx); err != nil {
		return nil, err
	}
	s.Pairs, s.NonManifold = slices.Concat(pairs...), slices.Concat(nonManifold...)
	slices.SortFunc(s.Pairs, func(p, q FaultyPair) int { return cmp.Or(cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B)) })
	slices.Sort(s.NonManifold)
	return s, nil
}

// BoundsSolid reports whether a mesh that has no Faults is manifold and closed, and has solid behind each face
// and none in front. That is all else that the manifold profile asks.
func (s *Survey) BoundsSolid() bool {
	if len(s.Faces) == 0 || len(s.NonManifold)+len(s.Irregular) > 0 {
		return false
	}
	var first []mesh.FaceID
	for id, patch := range s.Patches().Of {
		if int(patch) == len(first) {
			first = append(first, mesh.FaceID(id))
		}
	}
	return !slices.Contains(parallel.Collect(len(first), 16, func(lo, hi int) bool {
		return !slices.ContainsFunc(first[lo:hi], func(id mesh.FaceID) bool {
			var front, step int
			exact.RayFrom(new(s.Triangle(id))).Cross(s.Mesh, s.Tree, func(_ mesh.FaceID, ahead, atStart exact.Sign) {
				front, step = front+int(ahead), step+int(atStart)
			})
			return front != 0 || step != 1
		})
	}), false)
}

// IsValid reports whether the mesh passes the manifold profile.
func (s *Survey) IsValid() bool { return len(s.Thin)+len(s.Pairs) == 0 && s.BoundsSolid() }

// TreeIfValid returns a tree of a mesh's faces if it passes the manifold profile, and else nil.
func TreeIfValid(ctx context.Context, m *mesh.Mesh, epsilon float64) *spatial.Tree {
	if slices.ContainsFunc(m.Faces, mesh.Face.IsCollapsed) {
		return nil
	}
	if t := topology.New(m); len(t.Irregular) == 0 {
		if s, err := NewSurvey(ctx, t, epsilon); err == nil && s.IsValid() {
			return s.Tree
		}
	}
	return nil
}

// ThinFaces lists the faces that are exact.Thin at a limit.
func ThinFaces(ctx context.Context, m *mesh.Mesh, limit float64) ([]mesh.FaceID, error) {
	const grain = 1 << 14
	return parallel.Gather(ctx, len(m.Faces), grain, func(_, lo, hi int) (thin []mesh.FaceID) {
		var t mesh.Triangle
		for id := lo; id < hi; id++ {
			f := &m.Faces[id]
			t[0], t[1], t[2] = m.Vertices[f[0]], m.Vertices[f[1]], m.Vertices[f[2]]
			if exact.Thin(&t, limit) {
				thin = append(thin, mesh.FaceID(id))
			}
		}
		return thin
	})
}
