package printable

import (
	"context"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/solid/remesh"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/offset"
	"github.com/meshcheck/meshcheck/spatial"
)

const (
	// sealShare of the ball's radius is the tolerance of each of the two offsets. Past denseFaces it may be up to denseShare.
	sealShare, denseShare, denseFaces = 1.0 / 25, 1.0 / 10, 25_000
	// recess is the sum of the errors on the way out and back, in tolerances. Going back farther by that keeps the
	// closing just under the surface that the ball does reach.
	recess = 3
	// cornerReach is how many radii a square corner lies from the centre of a ball in it, and a little more.
	cornerReach = 1.9
)

// Seal fills the cavities of a solid without voids that can be reached only through openings narrower than
// width, and returns their number.
//
// What a ball that wide cannot reach from outside is the solid's morphological closing, with its voids filled
// (Serra, "Image analysis and mathematical morphology", 1982). That less the solid falls into pockets: cavities,
// which are filled, and grooves and inner corners, which stay.
func (e *Editor) Seal(ctx context.Context, solid *mesh.Mesh, width float64) (*mesh.Mesh, int, error) {
	radius := width / 2
	// Nothing of these offsets is kept that micro-spheres would improve.
	opts := offset.Options{Tolerance: sealTolerance(solid, radius), Epsilon: e.Epsilon, Microspheres: microsphere.Off}
	grown, err := roughOffset(ctx, solid, radius, opts)
	if err != nil {
		return nil, 0, err
	}
	filled, _ := FillVoids(grown.Mesh)
	closing, err := roughOffset(ctx, filled, -radius-recess*opts.Tolerance, opts)
	if err != nil || closing.Mesh.IsEmpty() {
		return solid, 0, err
	}
	rooms := cavitiesOf(grown.Mesh)
	operands := []*mesh.Mesh{solid, closing.Mesh, markers(rooms, filled, radius/4)}
	found, err := findPockets(ctx, operands)
	if err == nil && slices.ContainsFunc(found.wholes, func(p pocket) bool { return p.roomy && p.mouthArea > width*width }) {
		// An opening may lie in a groove, which is then one pocket with the cavity. A surface round the room parts them.
		var reach *offset.Result
		if reach, err = offset.Round(ctx, joined(rooms).Reversed(), cornerReach*radius, offset.Options{Tolerance: radius / 8, Epsilon: e.Epsilon}); err == nil {
			found, err = findPockets(ctx, append(operands, reach.Mesh))
		}
	}
	if err != nil {
		return nil, 0, err
	}
	inside, count := found.toFill()
	if count == 0 {
		return solid, 0, nil
	}
	sealed, err := e.finishCut(ctx, found.cut.SelectCells(found.cells, inside), solid)
	if err != nil {
		return nil, 0, err
	}
	sealed, _ = FillVoids(sealed)
	return sealed, count, nil
}

// sealTolerance saves time on a dense solid, as far as its walls are thick enough to hold the closing.
func sealTolerance(solid *mesh.Mesh, radius float64) float64 {
	const samples, rareShare = 4096, 0.2 // of the area may be on thinner walls: what is left under those is a void, and gets filled
	tolerance := sealShare * radius
	if len(solid.Faces) < denseFaces {
		return tolerance
	}
	s := newSurface(solid)
	isRareBelow := func(thickness float64) bool {
		var thin, all float64
		for i := range samples {
			t := solid.Triangle(mesh.FaceID(i * len(solid.Faces) / samples))
			if _, found := (&medial{surface: s, limit: thickness}).through(t.Centroid(), t.Normal().Unit()); found {
				thin += t.Area()
			}
			all += t.Area()
		}
		return thin < rareShare*all
	}
	for coarser := denseShare * radius; coarser > tolerance; coarser /= math.Sqrt2 {
		if isRareBelow(2 * recess * coarser) {
			return coarser
		}
	}
	return tolerance
}

// roughOffset first takes out the faces that it can within half the tolerance. On the way back, above all, those of
// each rounded edge crowd together.
func roughOffset(ctx context.Context, m *mesh.Mesh, distance float64, opts offset.Options) (*offset.Result, error) {
	coarse, _, err := remesh.Mesh(ctx, &mesh.Mesh{Vertices: m.Vertices, Faces: m.Faces}, remesh.Options{Error: opts.Tolerance / 2})
	if err != nil {
		return nil, err
	}
	return offset.Round(ctx, coarse, distance, opts)
}

// markers returns a small cube in each cavity, at the vertex that lies deepest in the solid round them.
func markers(cavities []shell, around *mesh.Mesh, side float64) *mesh.Mesh {
	const samples = 64
	tree := spatial.NewTree(around, spatial.TreeOptions{})
	var cubes []*mesh.Mesh
	for _, cavity := range cavities {
		var at mesh.Vec3
		deepest := -1.0
		for v := 0; v < len(cavity.Vertices); v += 1 + len(cavity.Vertices)/samples {
			if hit, _ := tree.Nearest(cavity.Vertices[v], math.Inf(1)); hit.Distance > deepest {
				at, deepest = cavity.Vertices[v], hit.Distance
			}
		}
		cubes = append(cubes, shape.Cube(at.X, at.Y, at.Z, side))
	}
	return mesh.Join(cubes...)
}
