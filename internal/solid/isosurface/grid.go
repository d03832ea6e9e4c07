package isosurface

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/solid/decimate"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// sample is what a field knows of a point. Its Height is negative inside.
type sample = decimate.Vertex

func inside(s *sample) bool { return s.Height < 0 }

// otherSide negates a height, and takes one of zero inside.
func otherSide(height float64) float64 { return -height - 0x1p-1000 }

// field is a solid to be meshed. Its methods are called from several goroutines.
type field interface {
	sample(p mesh.Vec3) sample
	// crossing returns where the surface crosses the edge from a node inside to one outside. bend is
	// how the surface curves round there.
	crossing(in, out *sample, bend float64) sample
	// tooCoarse reports whether the cell's faces fail to stand for the surface in it.
	tooCoarse(c *cell) bool
}

type nodeID int32

const noNode nodeID = -1

// node is the centre of a diamond that has been split. It owns the edges to that diamond's corners,
// which all have lower numbers.
type node struct {
	sample
	site    site
	corners [maxCorners]nodeID
	// crossed has a bit for each of those edges that the surface crosses. Their crossings are in a row.
	firstCrossing int32
	crossed       uint16
	cornerCount   uint8
}

// grid is a field, sampled more finely wherever the field asks for it.
type grid struct {
	cube
	field     field
	nodes     paged[node]
	crossings paged[sample]
	nodeAt    siteTable
}

const nodeGrain = 128

func (g *grid) node(id nodeID) *node { return g.nodes.at(int32(id)) }

// refine splits cells, coarse ones first, until the field is content or that would take more than limit
// nodes. It returns the diamonds that are still too coarse.
func (g *grid) refine(ctx context.Context, limit int, progress func(nodes int)) (unsplit []site, err error) {
	g.nodeAt = siteTable{numbers: map[site]int32{}}
	for i := range int32(8) {
		g.add(node{site: cubeCorner(i)})
	}
	wanted := []site{midpoint(g.node(0).site, g.node(7).site)}
	for first := 0; len(wanted) > 0; first = g.nodes.count {
		if g.nodes.count+len(wanted) > limit {
			return wanted, nil
		}
		for i, s := range wanted {
			if i%(1<<12) == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			g.split(s)
		}
		if err := g.sampleNodes(ctx, first); err != nil {
			return nil, err
		}
		if err := g.findCrossings(ctx, first); err != nil {
			return nil, err
		}
		if wanted, err = g.judge(ctx, first); err != nil {
			return nil, err
		}
		progress(g.nodes.count)
	}
	return nil, nil
}

// split makes a node at s, after those that it rests on.
func (g *grid) split(s site) nodeID {
	if s == noSite {
		return noNode
	}
	if id := g.nodeAt.get(s); id != noNode {
		return id
	}
	sites, count := s.diamond()
	n := node{site: s, cornerCount: uint8(count)}
	for i, corner := range sites[:count] {
		n.corners[i] = g.split(corner)
	}
	return g.add(n)
}

func (g *grid) add(n node) nodeID {
	id := nodeID(g.nodes.grow(1))
	*g.node(id) = n
	g.nodeAt.put(n.site, id)
	return id
}

// isSplit reports whether the diamond round s has its node.
func (g *grid) isSplit(s site) bool { return g.nodeAt.get(s) != noNode }

func (g *grid) sampleNodes(ctx context.Context, first int) error {
	return parallel.Ranges(ctx, g.nodes.count-first, nodeGrain, func(_, lo, hi int) {
		for id := first + lo; id < first+hi; id++ {
			n := g.node(nodeID(id))
			n.sample = g.field.sample(g.position(n.site))
		}
	})
}

func (g *grid) crossedEdges(n *node) (crossed uint16) {
	for i, id := range n.corners[:n.cornerCount] {
		if id != noNode && inside(&g.node(id).sample) != inside(&n.sample) {
			crossed |= 1 << i
		}
	}
	return crossed
}

// findCrossings finds the crossings that the nodes from first on are still without.
func (g *grid) findCrossings(ctx context.Context, first int) error {
	var lacking []nodeID
	for id := nodeID(first); int(id) < g.nodes.count; id++ {
		n := g.node(id)
		if crossed := g.crossedEdges(n); crossed&^n.crossed != 0 {
			n.crossed, n.firstCrossing = crossed, g.crossings.grow(bits.OnesCount16(crossed))
			lacking = append(lacking, id)
		}
	}
	return parallel.Ranges(ctx, len(lacking), nodeGrain, func(_, lo, hi int) {
		for _, id := range lacking[lo:hi] {
			n, bend := g.node(id), 0.0
			for _, corner := range n.corners[:n.cornerCount] {
				if corner != noNode {
					bend = sharper(bend, &n.sample, &g.node(corner).sample)
				}
			}
			for rest, at := n.crossed, n.firstCrossing; rest != 0; rest, at = rest&(rest-1), at+1 {
				in, out := &n.sample, &g.node(n.corners[bits.TrailingZeros16(rest)]).sample
				if !inside(in) {
					in, out = out, in
				}
				*g.crossings.at(at) = g.field.crossing(in, out, bend)
			}
		}
	})
}

// sharper returns the bend from a to b if that is greater in magnitude than the given one. A bend is the
// turn of the normal times the distance: positive if convex, and four to eight times the sag of a chord.
func sharper(bend float64, a, b *sample) float64 {
	if other := a.Normal.Sub(b.Normal).Dot(a.At.Sub(b.At)); math.Abs(other) > math.Abs(bend) {
		return other
	}
	return bend
}

// crossingOn returns the number of the crossing on an edge.
func (g *grid) crossingOn(a, b nodeID) int32 {
	owner := g.node(max(a, b))
	edge := slices.Index(owner.corners[:], min(a, b))
	return owner.firstCrossing + int32(bits.OnesCount16(owner.crossed&(1<<edge-1)))
}

// judge returns the diamonds of the cells round new nodes that are too coarse.
func (g *grid) judge(ctx context.Context, first int) ([]site, error) {
	const recent = 16 // the most cells round one node, which often share a diamond
	return parallel.Gather(ctx, g.nodes.count-first, nodeGrain, func(worker, lo, hi int) (found []site) {
		c := cell{worker: worker}
		for id := nodeID(first + lo); int(id) < first+hi && ctx.Err() == nil; id++ {
			c.gathered = false
			for g.load(&c, id); c.next(g); {
				if slices.Contains(found[max(len(found)-recent, 0):], c.diamond) || c.mixed() && g.isSplit(c.diamond) {
					continue
				}
				g.cut(&c)
				if c.size > g.finest() && g.field.tooCoarse(&c) {
					found = append(found, c.diamond)
				}
			}
		}
		return found
	})
}

// surface returns the faces of all cells. Each lies within its cell, so none can cross another.
func (g *grid) surface(ctx context.Context) (vertices []sample, faces []mesh.Face, err error) {
	// Decimation is much quicker if what is near in space is near in memory.
	var order []uint64
	for id := range nodeID(g.nodes.count) {
		if n := g.node(id); n.crossed != 0 {
			order = append(order, uint64(n.site.morton())<<32|uint64(id))
		}
	}
	slices.Sort(order)
	faces, err = parallel.Gather(ctx, len(order), 1<<12, func(_, lo, hi int) []mesh.Face {
		var c cell
		part := make([]mesh.Face, 0, 4*(hi-lo))
		for _, key := range order[lo:hi] {
			for g.load(&c, nodeID(uint32(key))); c.next(g); {
				if c.mixed() && (c.size <= g.finest() || !g.isSplit(c.diamond)) {
					g.cut(&c)
					for _, f := range c.faces() {
						part = append(part, mesh.Face{c.numbers[f[0]], c.numbers[f[1]], c.numbers[f[2]]})
					}
				}
			}
		}
		return part
	})
	if err != nil {
		return nil, nil, err
	}
	numbers := make([]mesh.VertexID, g.crossings.count)
	vertices = make([]sample, 0, len(faces)/2+len(faces)/64)
	for i := range faces {
		for k, crossing := range faces[i] {
			if numbers[crossing] == 0 {
				vertices = append(vertices, *g.crossings.at(int32(crossing)))
				numbers[crossing] = mesh.VertexID(len(vertices))
			}
			faces[i][k] = numbers[crossing] - 1
		}
	}
	return vertices, faces, ctx.Err()
}

// dropSpecks moves specks to the other side: connected components of up to most nodes, all of them faint,
// that is, close to the surface. A sharp wedge leaves a trail of them, and each would become a shell.
func (g *grid) dropSpecks(ctx context.Context, most int32, faint func(*node) bool) error {
	const grain = 1 << 12
	isFaint := make([]bool, g.nodes.count)
	parallel.Do(len(isFaint), grain, func(lo, hi int) {
		for id := lo; id < hi; id++ {
			n := g.node(nodeID(id))
			isFaint[id] = faint(n) && n.site.interior()
		}
	})
	for _, side := range []bool{false, true} {
		links, err := parallel.Gather(ctx, g.nodes.count, grain, func(_, lo, hi int) (links [][2]nodeID) {
			for id := nodeID(lo); int(id) < hi; id++ {
				n := g.node(id)
				if inside(&n.sample) != side {
					continue
				}
				for _, other := range n.corners[:n.cornerCount] {
					if other != noNode && (isFaint[id] || isFaint[other]) && inside(&g.node(other).sample) == side && g.whole(n, g.node(other)) {
						links = append(links, [2]nodeID{id, other})
					}
				}
			}
			return links
		})
		if err != nil {
			return err
		}
		groups := topology.NewSets[nodeID](g.nodes.count)
		for _, link := range links {
			groups.Join(link[0], link[1])
		}
		weight := make([]int32, g.nodes.count)
		for id := range nodeID(g.nodes.count) {
			if group := groups.Find(id); isFaint[id] {
				weight[group] = min(weight[group], most) + 1
			} else {
				weight[group] = most + 1
			}
		}
		for id := range nodeID(g.nodes.count) {
			if n := g.node(id); isFaint[id] && inside(&n.sample) == side && weight[groups.Find(id)] <= most {
				n.Height = otherSide(n.Height)
			}
		}
	}
	return nil
}

// whole reports whether the edge from a node to one of its corners has not been halved.
func (g *grid) whole(n, corner *node) bool {
	return n.site.step() == 1 || !g.isSplit(midpoint(n.site, corner.site))
}
