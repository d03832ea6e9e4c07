package validate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

const (
	// wallTaper is the widest angle between the two sides of a wall. Sides that part faster make a corner.
	wallTaper = 15 * math.Pi / 180
	// farthestSearch, in sizes of a face, bounds the number of faces that it is compared with.
	farthestSearch = 8
	// A wall may be short of the limit by wallSlack of it, so that one drawn right at the limit passes.
	wallSlack = 1e-4
	// However coarse the rounding, noise and slivers stay these many times below the least wall.
	noiseParts, sliverParts = 100, 1000
	// sliverShare of the mesh's size keeps the faces of a tiny mesh from all being slivers.
	sliverShare = 1e-5
)

var sinTaper, cosTaper = math.Sincos(wallTaper)

// wallGauge finds where the solid is so thin that a ball of the least wall thickness is wedged in it.
// In a corner, however sharp, a ball can grow by moving out of it; in a wall, a pin or a neck it cannot.
type wallGauge struct {
	*checker
	// Thicknesses below limit are faults, and those below noise are faces that lie on each other.
	limit, noise float64
	// A face thinner than sliver has no direction to trust.
	sliver   float64
	overlaps bool
	normals  []direction
	// notches has the notch at each suspect face.
	notches []notch
}

// spot is the thinnest place found behind a face.
type spot struct {
	face, opposite mesh.FaceID
	at             mesh.Vec3
	thickness      float64
}

// probe is the search behind one face.
type probe struct {
	*wallGauge
	spot
	triangle mesh.Triangle
	normal   mesh.Vec3
	// obstacles has the last faces that kept a ball from fitting a neck.
	obstacles     [4]mesh.Triangle
	obstacleCount int
}

func (c *checker) checkWalls(ctx context.Context) error {
	wall := c.opts.Printer.MinWall
	g := &wallGauge{
		checker: c, limit: wall - min(c.rounding()+wall*wallSlack, wall/2), noise: min(2*c.rounding(), wall/noiseParts),
		sliver: min(c.opts.Resolution, wall/sliverParts, c.result.Bounds.Size().MaxAbs()*sliverShare), overlaps: c.overlaps(),
	}
	suspects, err := g.suspects(ctx)
	if err != nil {
		return err
	}
	const grain = 64
	g.notches = make([]notch, len(g.Faces))
	parallel.Do(len(suspects), grain, func(lo, hi int) {
		for _, id := range suspects[lo:hi] {
			g.notches[id] = g.notchAt(id)
		}
	})
	spots, err := parallel.Gather(ctx, len(suspects), grain, func(_, lo, hi int) (found []spot) {
		for i := lo; i < hi && ctx.Err() == nil; i++ {
			if !g.isAskedFor(suspects[i]) {
				continue
			}
			if s := g.behind(suspects[i]); s.thickness < g.limit {
				found = append(found, s)
			}
		}
		return found
	})
	if err != nil {
		return err
	}
	f := Finding{Check: ThinWall}
	for _, s := range spots {
		f.Faces = append(f.Faces, s.face)
	}
	thinner := func(a, b Example) int { return cmp.Compare(a.Distance, b.Distance) }
	examples := c.regions(f.Faces, func(id mesh.FaceID) Example {
		i, _ := slices.BinarySearch(f.Faces, id)
		return Example{At: spots[i].at, Faces: []mesh.FaceID{id, spots[i].opposite}, Distance: spots[i].thickness}
	}, thinner)
	slices.SortStableFunc(examples, thinner)
	c.reportExamples(f, oneForBothSides(examples, wall))
	return nil
}

func (g *wallGauge) isAskedFor(id mesh.FaceID) bool {
	if g.opts.WallsNear == nil {
		return true
	}
	for range g.opts.WallsNear.Search(g.Triangle(id).Bounds().Grow(g.limit)) {
		return true
	}
	return false
}

// oneForBothSides drops the examples that show a wall again from its other side, and all areas: a large
// face may be thin in just one spot.
func oneForBothSides(examples []Example, wall float64) (kept []Example) {
	const recent = 16 // the two sides are equally thin, so they sort close together
	for _, e := range examples {
		if !slices.ContainsFunc(kept[max(len(kept)-recent, 0):], func(k Example) bool { return k.At.Distance(e.At) < wall }) {
			e.Area = 0
			kept = append(kept, e)
		}
	}
	return kept
}

// behind measures with one ray where faces are small and even, as their rays together miss nothing.
// Behind a large face, or at a notch, it compares the face with every other in reach.
func (g *wallGauge) behind(id mesh.FaceID) spot {
	p := probe{wallGauge: g, spot: spot{face: id, thickness: g.limit}, triangle: g.Triangle(id)}
	if g.skip[id] || p.triangle.Thickness() <= g.sliver {
		return p.spot
	}
	p.normal = p.triangle.Normal().Unit()
	p.castRay()
	bounds := p.triangle.Bounds()
	if size := bounds.Size().MaxAbs(); size > g.limit/2 || p.thickness == g.limit && p.isAtNotch() {
		for other := range g.tree.Search(bounds.Grow(min(p.thickness, farthestSearch*size))) {
			p.compare(other)
		}
	}
	return p.spot
}

// exit returns where a ray leaves the solid, if that is nearer than reach, and the normal there.
func (p *probe) exit(from, direction mesh.Vec3, reach float64) (face mesh.FaceID, at, normal mesh.Vec3, found bool) {
	hit, found := p.tree.Cast(from, direction, reach, func(id mesh.FaceID) bool { return p.Triangle(id).Normal().Dot(direction) <= 0 })
	if !found || p.Triangle(hit.Face).Thickness() <= p.sliver {
		return 0, at, normal, false
	}
	return hit.Face, hit.At, p.Triangle(hit.Face).Normal().Unit(), true
}

// offer takes a thinner spot between two points, unless overlapping parts add to the solid there.
func (p *probe) offer(thickness float64, from, to mesh.Vec3, opposite mesh.FaceID) {
	at, along := from.Lerp(to, 0.5), to.Sub(from).Unit()
	if thickness < p.thickness && (!p.overlaps || p.tree.Winding(at) > 0 && p.exposed(from, along.Scale(-1)) && p.exposed(to, along)) {
		p.spot = spot{p.face, opposite, at, thickness}
	}
}

func (p *probe) castRay() {
	from := p.triangle.Centroid()
	opposite, to, normal, found := p.exit(from, p.normal.Scale(-1), p.limit)
	switch depth := from.Distance(to); {
	case !found || depth <= p.noise:
	case normal.Dot(p.normal) < -cosTaper:
		p.offer(depth, from, to, opposite)
	default:
		p.offer(p.wedged(from.Lerp(to, 0.5), depth/2), from, to, opposite)
	}
}

// wedged tells a pin with no parallel sides from a corner. From a point that lies depth behind the face
// it looks for a way out, and each face in that way joins a weighted mean of normals (Gilbert, "An
// iterative procedure for computing the minimum of a quadratic form on a convex set", 1966). If they cancel
// there is no way out, and the same mean of the faces' distances is the radius of the largest ball
// between them. It returns that ball's diameter, or infinity for a corner.
func (p *probe) wedged(from mesh.Vec3, depth float64) float64 {
	const tries = 12 // bounds the rays; a pin needs few
	mean, radius := p.normal, depth
	for range tries {
		_, at, normal, found := p.exit(from, mean.Scale(-1), p.limit)
		if !found {
			break
		}
		step := mean.Sub(normal)
		share := min(mean.Dot(step)/step.Dot(step), 1)
		mean, radius = mean.Lerp(normal, share), radius+share*(at.Sub(from).Dot(normal)-radius)
		// What is left of the mean would let the ball grow a little more.
		if rest := 2 * mean.Length(); rest < sinTaper {
			return 2 * radius / (1 - rest)
		}
	}
	return math.Inf(1)
}

func (p *probe) compare(id mesh.FaceID) {
	if !p.mayPinch(id) {
		return
	}
	other := p.Triangle(id)
	if !p.reachesBehind(&other, p.triangle[0], p.normal) {
		return
	}
	normal := other.Normal().Unit()
	if !p.reachesBehind(&p.triangle, other[0], normal) || other.Thickness() <= p.sliver {
		return
	}
	if normal.Dot(p.normal) < -cosTaper && p.compareParallel(id, &other) {
		return
	}
	own := p.Faces[p.face]
	if !slices.ContainsFunc(p.Faces[id][:], own.Has) && !exact.ClearlyApart(&p.triangle, &other, p.thickness) {
		p.compareNeck(id, &other)
	}
}

// reachesBehind reports whether part of t lies behind a plane, by less than the thinnest spot so far.
func (p *probe) reachesBehind(t *mesh.Triangle, origin, normal mesh.Vec3) bool {
	a, b, c := origin.Sub(t[0]).Dot(normal), origin.Sub(t[1]).Dot(normal), origin.Sub(t[2]).Dot(normal)
	return max(a, b, c) > p.noise && min(a, b, c) < p.thickness
}

// compareParallel measures the part of the other face that lies straight behind this one, and reports
// whether there is any. Its depth is linear, so it is least at a corner.
func (p *probe) compareParallel(id mesh.FaceID, other *mesh.Triangle) bool {
	// Clipped about a corner of the face, a wall far from the origin loses no digits.
	origin := p.triangle[0]
	local := [3]mesh.Vec3{other[0].Sub(origin), other[1].Sub(origin), other[2].Sub(origin)}
	var buffers [2][8]mesh.Vec3
	part := geom.Plane{Normal: p.normal}.Clip(buffers[0][:0], local[:])
	for k, corner := range p.triangle {
		side := geom.PlaneAt(corner.Sub(origin), p.triangle[(k+1)%3].Sub(corner).Cross(p.normal))
		part = side.Clip(buffers[(k+1)%2][:0], part)
	}
	depth := func(q mesh.Vec3) float64 { return -q.Dot(p.normal) }
	var middle mesh.Vec3
	area := 0.0
	for i, q := range part {
		middle = middle.Add(q.Scale(1 / float64(len(part))))
		area += mesh.Triangle{part[0], q, part[(i+1)%len(part)]}.Area()
	}
	if len(part) < 3 || area <= p.sliver*mesh.BoxOf(part...).Size().Length() || depth(middle) <= p.noise {
		return false
	}
	nearest := slices.MinFunc(part, func(a, b mesh.Vec3) int { return cmp.Compare(depth(a), depth(b)) })
	thickness := depth(nearest)
	if thickness >= p.thickness-p.noise {
		return true
	}
	// A little way in, a ray meets no edge, and shows whether it is all solid between the two.
	const littleWay, clearOfNoise = 0.01, 4
	inside := middle
	if rise := depth(middle) - thickness; rise > clearOfNoise*p.noise {
		inside = nearest.Lerp(middle, max(littleWay, clearOfNoise*p.noise/rise))
	}
	to := origin.Add(inside)
	from := to.Add(p.normal.Scale(depth(inside)))
	if _, _, _, blocked := p.exit(from, p.normal.Scale(-1), depth(inside)-p.noise); !blocked {
		if thickness < p.noise {
			thickness = 0
		}
		p.offer(thickness, from, to, id)
	}
	return true
}
