package spatial

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// PairOptions says which pairs of faces Pairs looks for.
type PairOptions struct {
	// Margin is the distance up to which faces count as near.
	Margin float64
	// SkipNeighbors leaves out faces with a common vertex. A fan of n faces then costs n, not n².
	SkipNeighbors bool
}

// Pair is two different faces.
type Pair [2]mesh.FaceID

// Pairs finds each pair of faces that are at most the margin apart, once, along with some that are
// farther. It hands them to visit in batches, in no fixed order, from several goroutines; each has a
// worker number of its own below GOMAXPROCS. A batch is only valid during the call.
func (t *Tree) Pairs(ctx context.Context, opts PairOptions, visit func(worker int, pairs []Pair)) error {
	if !(opts.Margin >= 0) {
		return fmt.Errorf("the margin must be zero or more, not %g", opts.Margin)
	}
	if visit == nil {
		return errors.New("there is no function to visit the pairs")
	}
	base := joiner{Tree: t, PairOptions: opts, ctx: ctx, margin32: roundUp(opts.Margin), visit: visit}
	tasks := new(base).tasks()
	joiners := make([]*joiner, parallel.Workers())
	return parallel.Ranges(ctx, len(tasks), 8, func(worker, lo, hi int) {
		j := joiners[worker]
		if j == nil {
			j = new(base)
			j.worker, j.batch, joiners[worker] = worker, make([]Pair, 0, min(batchSize, fanOut*len(t.info))+fanOut*fanOut), j
		}
		j.run(tasks[lo:hi])
	})
}

const (
	batchSize    = 256 // pairs that share the cost of one call
	openedAtOnce = 32  // pairs of nodes: enough to fetch from memory side by side, and few enough to stay in the cache
	fewPairs     = 4   // of entries cost less to try than the oriented boxes of their nodes
	nodesPerTask = 64  // small enough for the cores to finish together
)

type nodePair struct{ a, b nodeID }

// joiner walks two branches of the tree in step (Brinkhoff, Kriegel and Seeger, "Efficient processing of
// spatial joins using R-trees", 1993).
type joiner struct {
	*Tree
	PairOptions
	ctx      context.Context
	margin32 float32
	worker   int
	visit    func(worker int, pairs []Pair)
	pending  []nodePair
	batch    []Pair
	meetings [openedAtOnce]meeting
	leaves   *leafCache
}

const leafMask = 1<<11 - 1

// leafCache holds recent leaves of a lean tree, by the low bits of their numbers. It fits a core's cache.
type leafCache struct {
	// ids is 0 for an empty slot: a root that is a leaf uses the spare.
	ids   [leafMask + 1]nodeID
	nodes [leafMask + 1]node
	spare node
}

// both returns two nodes. They are valid until the next call.
func (j *joiner) both(a, b nodeID) (p, q *node) {
	if c := j.leaves; c != nil && c.ids[a&leafMask] == a && c.ids[b&leafMask] == b && a != 0 && b != 0 {
		return &c.nodes[a&leafMask], &c.nodes[b&leafMask]
	}
	if j.lean == nil {
		return &j.nodes[a], &j.nodes[b]
	}
	if j.leaves == nil {
		j.leaves = &leafCache{}
	}
	if a != b && a&leafMask == b&leafMask || b == 0 {
		q = j.leanNode(b, &j.leaves.spare)
		if a == b {
			return q, q
		}
		return j.cached(a, a&leafMask), q
	}
	return j.cached(a, a&leafMask), j.cached(b, b&leafMask)
}

func (j *joiner) cached(id, slot nodeID) *node {
	c := j.leaves
	if !j.info[id].leaf {
		return &j.nodes[j.lean.place[id]]
	}
	if c.ids[slot] != id {
		c.ids[slot] = id
		j.leanNode(id, &c.nodes[slot])
	}
	return &c.nodes[slot]
}

// tasks opens the top of the tree until there are enough pairs of nodes to share out.
func (j *joiner) tasks() []nodePair {
	tasks := []nodePair{{}}
	for opened := true; opened && len(tasks) < len(j.info)/nodesPerTask; {
		opened = false
		for i, p := range tasks {
			if j.info[p.a].leaf && j.info[p.b].leaf {
				j.pending = append(j.pending, p)
			} else {
				j.open(tasks[i : i+1])
				opened = true
			}
		}
		tasks, j.pending = j.pending, nil
	}
	return tasks
}

func (j *joiner) run(tasks []nodePair) {
	j.pending = append(j.pending[:0], tasks...)
	for len(j.pending) > 0 {
		first := max(0, len(j.pending)-openedAtOnce)
		some := j.pending[first:]
		j.pending = j.pending[:first]
		j.open(some)
		if len(j.batch) >= batchSize || len(j.pending) == 0 {
			j.visit(j.worker, j.batch)
			j.batch = j.batch[:0]
			if j.ctx.Err() != nil {
				return
			}
		}
	}
}

// aboveDiagonal pairs each entry of a node with the later ones.
const aboveDiagonal grid = 0x0080c0e0f0f8fcfe

// meeting is two nodes, and which of their entries are near.
type meeting struct {
	nodePair
	near grid
}

// open moves one level down from some pairs of nodes: to pairs of faces, or to more pairs of nodes. Whether a pair
// passes a test cannot be foreseen, so each test sifts all of them without a branch.
func (j *joiner) open(pairs []nodePair) {
	meetings, count := &j.meetings, grid(0)
	for _, p := range pairs {
		a, b := j.both(p.a, p.b)
		near, own := overlaps(a, b, j.margin32), -bit(p.a == p.b)
		near &= filled(j.info[p.a].count, j.info[p.b].count) &^ (own &^ aboveDiagonal)
		meetings[count] = meeting{p, near}
		count += bit(near|own != 0)
	}
	if j.SkipNeighbors {
		met := meetings[:count]
		count = 0
		for _, m := range met {
			a, b := j.both(m.a, m.b)
			m.near &^= sharing(a, b, m.near)
			meetings[count] = m
			count += bit(m.near != 0) | bit(m.a == m.b)&^bit(j.info[m.a].leaf)
		}
	}
	for _, m := range meetings[:count] {
		j.descend(m.a, m.b, m.near)
	}
}

func (j *joiner) descend(a, b nodeID, near grid) {
	infoA, infoB := j.info[a], j.info[b]
	p, q := j.both(a, b)
	if infoA.oriented|infoB.oriented != 0 && bits.OnesCount64(uint64(near)) > fewPairs && j.orientedApart(infoA, infoB, p, q, j.Margin) {
		return
	}
	switch {
	case infoA.leaf && infoB.leaf:
		from, count := len(j.batch), bits.OnesCount64(uint64(near))
		j.batch = slices.Grow(j.batch, count)[:from+count]
		// A Pair that is built first and then copied would stall the processor.
		for added := j.batch[from:]; len(added) > 0; added, near = added[1:], near&(near-1) {
			at := uint(bits.TrailingZeros64(uint64(near)))
			added[0][0], added[0][1] = mesh.FaceID(p.below[at/fanOut%fanOut]), mesh.FaceID(q.below[at%fanOut])
		}
	case infoA.leaf:
		for k, child := range q.below {
			if near&(firstColumn<<k) != 0 {
				j.pending = append(j.pending, nodePair{a, nodeID(child)})
			}
		}
	case infoB.leaf:
		for i, child := range p.below {
			if uint8(near>>(fanOut*i)) != 0 {
				j.pending = append(j.pending, nodePair{b, nodeID(child)})
			}
		}
	default:
		for i := 0; a == b && i < int(infoA.count); i++ {
			near |= bit(!j.SkipNeighbors || max(p.shared[0][i], p.shared[1][i], p.shared[2][i]) < 0) << ((fanOut + 1) * i)
		}
		for ; near != 0; near &= near - 1 {
			at := uint(bits.TrailingZeros64(uint64(near)))
			j.pending = append(j.pending, nodePair{nodeID(p.below[at/fanOut%fanOut]), nodeID(q.below[at%fanOut])})
		}
	}
}
