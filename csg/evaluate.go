package csg

import (
	"context"
	"fmt"
	"sync"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/operand"
	"github.com/meshcheck/meshcheck/internal/solid/boolean"
	"github.com/meshcheck/meshcheck/internal/sys/parallel"
	"github.com/meshcheck/meshcheck/mesh"
)

type evaluator struct {
	Options
	ctx       context.Context
	minLength float64
	// leaves has the values that evaluate has not yet taken, of all that there are in result.Operands.
	leaves []value
	result Result
}

// value is the closed surface of a node.
type value struct {
	boolean.Solid
	// valid is set if the surface passes the manifold profile once it is rounded, and exact if that leaves it as it is.
	valid, exact bool
	// signs tells, for each of the node's leaves, whether it grows (1) or shrinks (-1) as the node grows.
	signs []float64
	// step is the largest perturbation at or below the node, and moved how far all of them may have
	// moved a point.
	step, moved float64
}

func (e *evaluator) announce(done float64) {
	if e.Progress != nil {
		e.Progress(done)
	}
}

// prepare checks or repairs all leaves, side by side.
func (e *evaluator) prepare(meshes []*mesh.Mesh) error {
	const share = 0.4 // of all the work
	e.leaves, e.result.Operands = make([]value, len(meshes)), make([]Operand, len(meshes))
	failures := make([]error, len(meshes))
	var telling sync.Mutex
	done := 0
	err := parallel.Ranges(e.ctx, len(meshes), 1, func(_, i, _ int) {
		e.leaves[i], e.result.Operands[i], failures[i] = e.prepareLeaf(meshes[i])
		telling.Lock()
		defer telling.Unlock()
		done++
		e.announce(share * float64(done) / float64(len(meshes)))
	})
	for i, failure := range failures {
		if failure != nil {
			return fmt.Errorf("operand %d: %w", i+1, failure)
		}
	}
	return err
}

func (e *evaluator) prepareLeaf(m *mesh.Mesh) (value, Operand, error) {
	v := value{Solid: boolean.Solid{Mesh: m, Quality: boolean.Embedded}, signs: []float64{1}}
	v.Tree = operand.TreeIfValid(e.ctx, m, e.Epsilon)
	if v.Tree != nil {
		v.exact = geom.IsRounded(m, e.Precision)
		return v, Operand{}, nil
	}
	in, err := operand.PrepareSolid(e.ctx, m, e.repair())
	if err != nil {
		return v, Operand{}, err
	}
	v.Mesh = in.Solid
	return v, Operand{Repair: in.Repair, Dropped: !in.Skin.IsEmpty()}, nil
}

func (e *evaluator) evaluate(n Node) (value, error) {
	if n.operation == leaf {
		v := e.leaves[0]
		e.leaves[0], e.leaves = value{}, e.leaves[1:]
		return v, nil
	}
	first := len(e.result.Operands) - len(e.leaves)
	v := value{exact: true}
	var operands []boolean.Solid
	for i, child := range n.children {
		below, err := e.evaluate(child)
		if err != nil {
			return v, err
		}
		for _, sign := range below.signs {
			if n.operation == boolean.Difference && i > 0 {
				sign = -sign
			}
			v.signs = append(v.signs, sign)
		}
		below.Origin, below.Origins = boolean.Origin(i), nil
		operands, v.exact = append(operands, below.Solid), v.exact && below.exact
		v.step, v.moved = max(v.step, below.step), max(v.moved, below.moved)
	}
	best, err := e.settle(n.operation, operands, v)
	if err != nil {
		return v, err
	}
	v.Solid, v.valid, v.exact = best.Solid, best.valid, false
	v.step, v.moved = max(v.step, best.step), v.moved+best.moved
	for i, sign := range v.signs {
		e.result.Operands[first+i].Perturbation += sign * direction(n.operation) * best.step
	}
	return v, nil
}

// direction is 1 if perturbation grows the operation's result, and -1 if it shrinks it.
func direction(op boolean.Operation) float64 {
	if op == boolean.Union {
		return 1
	}
	return -1
}
