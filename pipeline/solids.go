package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/meshio"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/report"
	"github.com/meshcheck/meshcheck/validate"
)

// solids returns the objects that a repair of the input would save, except that they may still have to be rounded.
// A valid input costs just one check.
func (j *job) solids(ctx context.Context) ([]meshio.Object, error) {
	objects := j.models[0].Objects
	j.tell("check", 0)
	ready := len(objects) == 1 || j.keepsObjects()
	for i := 0; ready && i < len(objects); i++ {
		m := j.rounded(objects[i].Mesh)
		verdict, err := validate.Mesh(ctx, m, validate.Options{Epsilon: j.Epsilon, Profile: validate.Manifold, Examples: 1})
		if err != nil {
			return nil, err
		}
		ready = verdict.Valid && verdict.Vertices == len(m.Vertices) && len(m.Lines)+len(m.Points) == 0
	}
	if ready {
		return objects, nil
	}
	// The bar waits for the command's own work.
	progress := j.progress
	j.progress = nil
	err := j.repairObjects(ctx, repair.Options{Epsilon: j.Epsilon, Precision: j.precision()}, Preparation{})
	j.progress, j.start, j.share, j.status.Done = progress, 0, 0, 0
	if errors.Is(err, repair.ErrNoVolume) {
		return nil, fmt.Errorf("%w; if it is a sheet, meshcheck repair --thicken T makes it a solid T thick", err)
	} else if err != nil {
		return nil, err
	}
	for i := range j.Steps {
		j.Steps[i].Pass, j.Steps[i].Summary = "repair", "in the input, "+j.Steps[i].Summary
	}
	input := report.Check(ctx, j.Inputs[0], j.models[0], validate.Options{Epsilon: j.Epsilon, Profile: validate.Manifold, Examples: 1})
	if !input.Valid() {
		j.Repaired = true
		j.warnOfInput(WarnRepairedInput, 0, " is not a valid solid, and was repaired first")
	}
	return slices.Clone(j.Model.Objects), nil
}

// rounded returns a mesh as the output would hold it.
func (j *job) rounded(m *mesh.Mesh) *mesh.Mesh {
	m = m.Compacted()
	return geom.Rounded(m, j.precision())
}
