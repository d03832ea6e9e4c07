package validate

import (
	"math"

	"github.com/meshcheck/meshcheck/internal/kernel/closest"
	"github.com/meshcheck/meshcheck/mesh"
)

// isAtNotch reports whether a neighbour rises steeply in front of the face.
func (p *probe) isAtNotch() bool {
	const samples = 16 // bounds the work at the hub of a fan
	for k, v := range p.Faces[p.face] {
		star := p.Star(v)
		for i := 0; i < len(star); i += 1 + len(star)/samples {
			if spoke := p.Vertices[p.To(star[i])].Sub(p.triangle[k]); spoke.Dot(p.normal) > sinTaper*spoke.Length() {
				return true
			}
		}
	}
	return false
}

// notch is the greatest distance between the unit normals of a face and of a neighbour that rises in front of it.
// A ball in the solid can touch the face from no farther aside.
type notch float32

func (g *wallGauge) notchAt(id mesh.FaceID) notch {
	const mostNeighbors = 32 // bounds the work at the hub of a fan
	t := g.Triangle(id)
	normal, cosine := t.Normal().Unit(), 1.0
	for k, v := range g.Faces[id] {
		star := g.Star(v)
		if len(star) > mostNeighbors {
			return 2
		}
		for _, c := range star {
			a, b := g.Vertices[g.To(c)].Sub(t[k]), g.Vertices[g.From(c.Previous())].Sub(t[k])
			if max(a.Dot(normal), b.Dot(normal)) > g.noise {
				cosine = min(cosine, a.Cross(b).Unit().Dot(normal))
			}
		}
	}
	return notch(math.Sqrt(2 - 2*cosine))
}

// admits reports whether a ball can touch the face from a direction that has this cosine with its inward normal.
func (n notch) admits(cosine float64) bool {
	reach := float64(n) + wallTaper
	return 2-2*cosine < reach*reach
}

// mayPinch reports whether one ball could touch both faces at opposite points. That rules out nearly all
// pairs on a rounded edge.
func (p *probe) mayPinch(id mesh.FaceID) bool {
	cosine := p.normals[id].dot(&p.normals[p.face])
	return cosine < 0 && (p.notches[p.face] + p.notches[id]).admits(-float64(cosine))
}

// compareNeck finds walls between edges or corners, as under a groove: the ball across the shortest way
// between the two faces lies in the solid, so they pinch it from opposite sides.
func (p *probe) compareNeck(id mesh.FaceID, other *mesh.Triangle) {
	gap := closest.Triangles(&p.triangle, other)
	width := gap.Length()
	if width <= max(p.noise, p.sliver) || width >= p.thickness {
		return
	}
	along := gap.To.Sub(gap.From).Scale(1 / width)
	if !p.notches[p.face].admits(-along.Dot(p.normal)) || !p.notches[id].admits(along.Dot(other.Normal().Unit())) {
		return
	}
	if p.tryNeck(id, gap) {
		return
	}
	// Where an edge runs along the other face, all of a stretch is as near. Its end may be at a rim, so try its middle.
	sum, count := gap, 1.0
	for k := range other {
		there, back := closest.PointTriangle(p.triangle[k], other), closest.PointTriangle(other[k], &p.triangle)
		for _, tie := range [2]closest.Gap{there, {From: back.To, To: back.From}} {
			if tie.Length() <= width+p.noise && tie.From.Distance(gap.From) > p.sliver {
				sum, count = closest.Gap{From: sum.From.Add(tie.From), To: sum.To.Add(tie.To)}, count+1
			}
		}
	}
	if count > 1 {
		p.tryNeck(id, closest.Gap{From: sum.From.Scale(1 / count), To: sum.To.Scale(1 / count)})
	}
}

// tryNeck reports whether the ball across a gap touches nothing else, and offers it if it is in the solid.
func (p *probe) tryNeck(id mesh.FaceID, gap closest.Gap) bool {
	width, middle := gap.Length(), gap.From.Lerp(gap.To, 0.5)
	const nearlyHalf = 0.499 // leaves out the two faces themselves
	// A face that was in the way of one ball is mostly in the way of the next.
	for i := range min(p.obstacleCount, len(p.obstacles)) {
		if closest.PointTriangle(middle, &p.obstacles[i]).Length() < nearlyHalf*width {
			return false
		}
	}
	if hit, crowded := p.tree.Nearest(middle, nearlyHalf*width); crowded {
		p.obstacles[p.obstacleCount%len(p.obstacles)] = p.Triangle(hit.Face)
		p.obstacleCount++
		return false
	}
	if p.tree.Winding(middle) > 0 {
		p.offer(width, gap.From, gap.To, id)
	}
	return true
}
