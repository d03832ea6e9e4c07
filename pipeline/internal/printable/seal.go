package printable

import (
	"context"
	"math"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/shape"
	"github.com/meshcheck/meshcheck/internal/solid/remesh"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/offset"
	"github.com/meshcheck/meshcheck/spatial"
)

const (
	// sealShare of the ball's radius is the tolerance of each of the two offsets.
	sealShare = 1.0 / 25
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
	opts := offset.Options{Tolerance: sealShare * radius, Epsilon: e.Epsilon}
	grown, err := offset.Round(ctx, &mesh.Mesh{Vertices: solid.Vertices, Faces: solid.Faces}, radius, opts)
	if err != nil {
		return nil, 0, err
	}
	filled, _ := FillVoids(grown.Mesh)
	// On the way back all the faces of each rounded edge crowd together, so there had better be few.
	coarse, _, err := remesh.Mesh(ctx, filled, remesh.Options{Error: opts.Tolerance / 2})
	if err != nil {
		return nil, 0, err
	}
	// Going back farther by all three errors keeps the closing just under the surface that the ball does reach.
	closing, err := offset.Round(ctx, coarse, -radius-2.5*opts.Tolerance, opts)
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
