package offset

import (
	"context"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/kernel/topology"
	"github.com/meshcheck/meshcheck/internal/operand"
	"github.com/meshcheck/meshcheck/internal/solid/remesh"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/offset/internal/buried"
	"github.com/meshcheck/meshcheck/offset/internal/sweep"
	"github.com/meshcheck/meshcheck/spatial"
)

// How the tolerance is spent. The rest is for rounding.
const (
	chordShare  = 0.85 // on chords in place of arcs
	detailShare = 0.08 // on remeshing the cut surface
	noiseShare  = 0.02 // on taking faces as coplanar that are so but for rounding
)

// layers is the plan of an exact offset.
type layers struct {
	sweep.Options
	input  operand.Operand
	sweeps []*sweep.Sweep
	// core is all that is swept, as faces. wires is the lines and points of the input's skin.
	core  *mesh.Mesh
	wires []mesh.Face
	// plugged counts the times that lines were added to the skin to stop a leak.
	plugged int
}

func (j *job) newLayers(in operand.Operand, creased bool) (*layers, error) {
	j.announce(StageOffset, 0.05)
	// Most files have been through float32, whatever their format.
	noise := min(2*geom.MinLength(j.minLength, mesh.Float32, j.reach), noiseShare*j.Tolerance)
	l := &layers{input: in, Options: sweep.Options{Distance: math.Abs(j.distance), Tolerance: chordShare * j.Tolerance, Noise: noise, Creased: creased}}
	l.Tolerance = min(l.Tolerance, j.Tolerance-leastTolerance/2*j.minLength)
	if j.sharp {
		l.MitreLimit = j.mitreLimit()
	}
	body, _, err := remesh.Mesh(j.ctx, in.Solid, remesh.Options{Error: noise / 2})
	if err != nil {
		return nil, err
	}
	if j.distance < 0 {
		body = body.Reversed()
	}
	sheet := geom.FacesOnly(in.Skin)
	l.core, l.wires = mesh.Join(body, geom.Simplices(in.Skin)), geom.Wires(in.Skin)
	// The nudge outlasts the rounding of both sides of a gap, and must be small beside the tolerance.
	if nudge := 4 * j.minLength; nudge < j.Tolerance/8 && meetsItself(j.ctx, l.core, l.Distance, nudge) {
		l.Distance += nudge
	}
	for _, m := range []*mesh.Mesh{body, sheet} {
		if len(m.Faces) == 0 {
			continue
		}
		l.Sheet = m == sheet
		s, err := sweep.New(j.ctx, m, l.Options)
		if err != nil {
			return nil, err
		}
		l.sweeps = append(l.sweeps, s)
	}
	return l, j.ctx.Err()
}

func (l *layers) size() sweep.Size {
	total := sweep.Size{Faces: float64(len(l.wires)) * sweep.BallFaces(l.Distance, l.Tolerance)}
	for _, s := range l.sweeps {
		size := s.Size()
		total.Faces, total.Seams, total.Burrs = total.Faces+size.Faces, total.Seams+size.Seams, total.Burrs+size.Burrs
	}
	return total
}

// buriedFaces estimates how many faces move into the layers of others.
func (l *layers) buriedFaces() float64 {
	const samples = 256 // enough for a share to within a few percent
	tree, faces, buried := spatial.NewTree(l.core, spatial.TreeOptions{}), len(l.core.Faces), 0
	for i := range min(samples, faces) {
		t := l.core.Triangle(mesh.FaceID(i * faces / min(samples, faces)))
		if _, near := tree.Nearest(t.Centroid().Add(t.Normal().Unit().Scale(l.Distance)), l.depth()); near {
			buried++
		}
	}
	return float64(buried) * max(float64(faces)/samples, 1)
}

// meetsItself reports whether two faces look at each other across just twice the distance. Their offsets
// are meant to close that gap, and a nudge makes sure that rounding leaves no film of it.
func meetsItself(ctx context.Context, m *mesh.Mesh, distance, nudge float64) bool {
	const opposite = -0.9999 // the cosine between normals that are opposite to within a degree
	tree := spatial.NewTree(m, spatial.TreeOptions{})
	return slices.Contains(parallel.Collect(len(m.Faces), 256, func(lo, hi int) bool {
		for id := mesh.FaceID(lo); int(id) < hi && ctx.Err() == nil; id++ {
			t := m.Triangle(id)
			normal := t.Normal().Unit()
			hit, found := tree.Cast(t.Centroid().Add(normal.Scale(2*distance-nudge)), normal, 2*nudge, nil)
			if found && hit.Face != id && m.Triangle(hit.Face).Normal().Unit().Dot(normal) < opposite {
				return true
			}
		}
		return false
	}), true)
}

// withoutVoids drops each shell of which over a quarter is buried. Faces that move as one slide a little
// sideways, which can leave a bubble where many of them meet.
func (l *layers) withoutVoids(surface *mesh.Mesh) *mesh.Mesh {
	const samples = 32 // for each shell: enough to tell a quarter from none
	t := topology.New(surface)
	shells := t.Shells(t.Patches())
	if shells.Count < 2 {
		return surface
	}
	tree := spatial.NewTree(l.core, spatial.TreeOptions{})
	kept := slices.DeleteFunc(shells.Faces(), func(faces []mesh.FaceID) bool {
		deep := 0
		for i := range samples {
			if _, found := tree.Nearest(surface.Triangle(faces[i*len(faces)/samples]).Centroid(), l.depth()); found {
				deep++
			}
		}
		return 4*deep > samples
	})
	return surface.Select(slices.Concat(kept...))
}

// depth is the distance from the input within which everything is buried.
func (l *layers) depth() float64 {
	const spare, deepest = 1.1, 0.2 // a chord dips by the tolerance, and never by a fifth of the distance
	return l.Distance - min(spare*l.Tolerance, deepest*l.Distance)
}

func (l *layers) cells() (cells []buried.Cell) {
	for _, s := range l.sweeps {
		cells = append(cells, s.Cells()...)
	}
	return cells
}

// tubes returns a ball for each point and a capsule for each line. All are made of one ball, so where
// lines join, their ends are the very same faces.
func (j *job) tubes(l *layers) ([]*mesh.Mesh, error) {
	if len(l.wires) == 0 {
		return nil, nil
	}
	ball := topology.New(sweep.Ball(l.Distance, l.Tolerance))
	var parts []*mesh.Mesh
	for _, f := range l.wires {
		if j.ctx.Err() != nil {
			return nil, j.ctx.Err()
		}
		parts = append(parts, shape.Capsule(ball, 1, l.input.Skin.Vertices[f[0]], l.input.Skin.Vertices[f[1]]))
	}
	return parts, nil
}
