package validate

import (
	"cmp"
	"context"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/exact"
	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

// side is what lies in front of a patch.
type side uint8

const (
	emptyOrUnknown side = iota
	insideOut
	buried
)

// sideJudge tells the sides of patches by the winding number in front of them. On a closed surface
// that crosses nothing one ray decides. Elsewhere it reports only what many rays agree on (after Nooruddin
// and Turk, "Simplification and repair of polygonal models using volumetric techniques", 2003).
type sideJudge struct {
	*checker
	closed bool
	// unfit marks faces whose own sides say nothing; crossed marks patches that intersect, and mixed
	// those that are not consistently oriented.
	unfit, crossed, mixed []bool
	// weight is, for a face with copies, how many more are turned its way than the other.
	weight map[mesh.FaceID]int32
}

func (c *checker) checkSides(ctx context.Context) error {
	j := c.newSideJudge()
	patches := j.voters()
	sides, witness := make([]side, len(patches)), make([]mesh.FaceID, len(patches))
	const grain = 16
	err := parallel.Ranges(ctx, len(patches), grain, func(_, lo, hi int) {
		for patch := lo; patch < hi; patch++ {
			if !j.mixed[patch] {
				sides[patch], witness[patch] = j.judge(patches[patch], j.crossed[patch])
			}
		}
	})
	if !slices.ContainsFunc(sides, func(s side) bool { return s != emptyOrUnknown }) {
		return err
	}
	patches = c.patches.Faces()
	f := Finding{Check: WrongSide}
	var wrong []int
	for _, kind := range []side{insideOut, buried} {
		for patch, s := range sides {
			if s == kind {
				wrong, f.Faces = append(wrong, patch), append(f.Faces, patches[patch]...)
			}
		}
	}
	c.report(f, len(wrong), func(i int) Example {
		face := witness[wrong[i]]
		return Example{At: c.centroid(face), Faces: []mesh.FaceID{face}, InsideOut: sides[wrong[i]] == insideOut}
	})
	return err
}

// voters lists the faces of each patch that judge may need. Where one ray decides, that is the first that is fit.
func (j *sideJudge) voters() [][]mesh.FaceID {
	if !j.closed || slices.Contains(j.crossed, true) {
		return j.patches.Faces()
	}
	voters, left := make([][]mesh.FaceID, j.patches.Count), j.patches.Count
	for id := mesh.FaceID(0); int(id) < len(j.Faces) && left > 0; id++ {
		if patch := j.patches.Of[id]; patch >= 0 && voters[patch] == nil && !j.unfit[id] && !exact.Flat(new(j.Triangle(id))) {
			voters[patch], left = []mesh.FaceID{id}, left-1
		}
	}
	return voters
}

func (c *checker) newSideJudge() *sideJudge {
	j := &sideJudge{
		checker: c, closed: c.IsClosed(), weight: map[mesh.FaceID]int32{},
		unfit: make([]bool, len(c.Faces)), crossed: make([]bool, c.patches.Count), mixed: make([]bool, c.patches.Count),
	}
	for _, edge := range c.Irregular {
		if count, _ := c.Uses(edge); count == 2 {
			j.mixed[c.patches.Of[edge.Face()]] = true
		}
	}
	for _, group := range c.copies {
		for _, id := range group {
			j.weight[group[0]] += topology.Sense(c.Faces[group[0]], c.Faces[id])
		}
		// Where copies cancel there is no front. Otherwise the first speaks for all, if it is turned like most.
		for i, id := range group {
			j.unfit[id] = i > 0 || j.weight[group[0]] <= 0
		}
	}
	for _, id := range c.result.finding(SelfIntersection).Faces {
		j.crossed[c.patches.Of[id]] = true
	}
	return j
}

// judge returns what is in front of a patch, and a face that shows it. A patch that crosses another is
// always partly buried, which self-intersection already says, so it can only be found inside out.
func (j *sideJudge) judge(faces []mesh.FaceID, crossed bool) (side, mesh.FaceID) {
	if j.closed && !crossed {
		for _, id := range faces {
			if t := j.Triangle(id); !j.unfit[id] && !exact.Flat(&t) {
				return j.front(id), id
			}
		}
		return emptyOrUnknown, 0
	}
	var votes [3]int
	var witness [3]mesh.FaceID
	samples := j.sample(faces)
	for _, id := range slices.Backward(samples) {
		s := j.front(id)
		votes[s]++
		witness[s] = id
	}
	switch {
	case 2*votes[insideOut] > len(samples):
		return insideOut, witness[insideOut]
	case !crossed && 2*votes[buried] > len(samples):
		return buried, witness[buried]
	}
	return emptyOrUnknown, 0
}

// sample picks a few fit faces in proportion to their areas, by the priority sampling of Duffield, Lund and Thorup
// (2007). The largest faces alone may be just those of a fold. Chance is a hash of the place, so that face order
// does not matter.
func (j *sideJudge) sample(faces []mesh.FaceID) []mesh.FaceID {
	const few = 15 // odd, so that a vote has a majority
	type candidate struct {
		id       mesh.FaceID
		priority float64
		place    mesh.Vec3
	}
	var best []candidate
	for _, id := range faces {
		t := j.Triangle(id)
		place := mesh.Float32.Round(t.Centroid())
		priority := float64(float32(t.Area())) / chance(place)
		if len(best) == few && priority < best[few-1].priority || j.unfit[id] || exact.Flat(&t) {
			continue
		}
		next := candidate{id, priority, place}
		at, _ := slices.BinarySearchFunc(best, next, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(b.priority, a.priority), cmp.Compare(a.place.X, b.place.X), cmp.Compare(a.place.Y, b.place.Y), cmp.Compare(a.place.Z, b.place.Z))
		})
		best = slices.Insert(best, at, next)
		best = best[:min(len(best), few)]
	}
	ids := make([]mesh.FaceID, len(best))
	for i, c := range best {
		ids[i] = c.id
	}
	return ids
}

// chance hashes a point to a number above 0 and up to 1.
func chance(p mesh.Vec3) float64 { return float64(geom.Hash(p)>>40+1) / (1 << 24) }

// front returns what lies just in front of a face's centroid. If the mesh has holes, a ray may escape
// through one, so it takes the rays both ways along each axis and lets one in six dissent.
func (j *sideJudge) front(id mesh.FaceID) side {
	t := j.Triangle(id)
	ray := exact.RayFrom(&t)
	if j.closed {
		return j.frontAlong(ray, ray.Direction)
	}
	var votes [3]int
	rays := 0
	for axis := range mesh.Axis(3) {
		if facing := exact.Facing(&t, axis); facing != exact.Zero {
			votes[j.frontAlong(exact.Ray{From: ray.From, Axis: axis, Direction: facing}, facing)]++
			votes[j.frontAlong(exact.Ray{From: ray.From, Axis: axis, Direction: -facing}, facing)]++
			rays += 2
		}
	}
	for _, s := range []side{insideOut, buried} {
		if 6*votes[s] >= 5*rays {
			return s
		}
	}
	return emptyOrUnknown
}

// frontAlong counts along one ray from a face that has this facing along the ray's axis.
func (j *sideJudge) frontAlong(ray exact.Ray, facing exact.Sign) side {
	var beyond, through int32
	ray.Cross(j.Mesh, j.tree, func(id mesh.FaceID, ahead, atStart exact.Sign) {
		weight, copied := j.weight[id]
		if !copied {
			weight = 1
		}
		beyond, through = beyond+weight*int32(ahead), through+weight*int32(atStart)
	})
	if ray.Direction != facing {
		beyond += through
	}
	switch {
	case beyond < 0:
		return insideOut
	case beyond > 0:
		return buried
	}
	return emptyOrUnknown
}
