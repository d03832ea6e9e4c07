// Package csg unites, intersects and subtracts solids. Decisions are exact, and every result is empty
// or still valid once it is saved and read back.
//
// Where the exact result would hold a contact, or a gap or skin thinner than ε, the operands are
// perturbed the way the designer meant it: a union grows them, an intersection shrinks them, and a
// difference shrinks the first and grows the rest (Ouchi and Keyser, "Handling degeneracies in exact
// boundary evaluation", 2004).
package csg

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/operand"
	"github.com/meshcheck/meshcheck/internal/solid/boolean"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/microsphere"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/validate"
)

// leaf is the operation of a node that has a mesh.
const leaf boolean.Operation = 0

// Node is a tree of operations on meshes. The zero value is nothing.
type Node struct {
	operation boolean.Operation
	mesh      *mesh.Mesh
	children  []Node
}

// Leaf returns the solid that a mesh bounds. A broken one will be repaired, which thickens the sheets on or
// beside it. Sheets without any solid, lines and points count as nothing.
func Leaf(m *mesh.Mesh) Node { return Node{mesh: m} }

// Union returns what is in any of the nodes.
func Union(nodes ...Node) Node { return Node{operation: boolean.Union, children: slices.Clone(nodes)} }

// Intersection returns what is in all of the nodes.
func Intersection(first Node, rest ...Node) Node {
	return Node{operation: boolean.Intersection, children: append([]Node{first}, rest...)}
}

// Difference returns what is in the first node and in none of the rest.
func Difference(first Node, rest ...Node) Node {
	return Node{operation: boolean.Difference, children: append([]Node{first}, rest...)}
}

// leaves appends the meshes from left to right.
func (n Node) leaves(meshes []*mesh.Mesh) []*mesh.Mesh {
	if n.operation == leaf {
		return append(meshes, cmp.Or(n.mesh, &mesh.Mesh{}))
	}
	for _, child := range n.children {
		meshes = child.leaves(meshes)
	}
	return meshes
}

// DefaultToleranceShare is the default tolerance, as a share of the diagonal of all operands.
const DefaultToleranceShare = 1e-4

// Options tunes an evaluation. The zero value is the default. Lengths are in the meshes' units.
type Options struct {
	// Tolerance is the farthest that perturbation may move an operand's surface. Zero stands for
	// DefaultToleranceShare of the diagonal, or what the precision needs if that is more.
	Tolerance float64
	// Epsilon is the clearance that the result obeys. Zero stands for validate.DefaultEpsilon.
	Epsilon float64
	// Precision is that of the file which the result will be saved in.
	Precision mesh.Precision
	// Progress, unless it is nil, hears roughly what share of the work is done.
	Progress func(done float64)
}

// Validate returns an error if an option has a value that suits no mesh.
func (o Options) Validate() error {
	if err := geom.CheckLength("the tolerance", o.Tolerance); err != nil {
		return fmt.Errorf("%w; 0.01 would work", err)
	}
	return o.repair().Validate()
}

func (o Options) repair() repair.Options {
	return repair.Options{Epsilon: o.Epsilon, Precision: o.Precision}
}

// Result is a new mesh, which shares no memory with the operands, and an account of how it was made.
type Result struct {
	// Mesh is empty, or passes the manifold profile in the options' precision.
	Mesh *mesh.Mesh
	// Tolerance is the value that was applied.
	Tolerance float64
	// Operands has an entry for each leaf, from left to right.
	Operands []Operand
	// Retries counts the times that an operation was done again with perturbed operands.
	Retries int
	// Changes is what it took to make the cut surface valid as saved.
	Changes []repair.Change
	// Microspheres has those at contacts that perturbation did not clear.
	Microspheres microsphere.Summary
}

// Operand says how a leaf was taken.
type Operand struct {
	// Repair is nil unless it was a broken solid.
	Repair *repair.Result
	// Dropped is set if it had sheets, lines or points, which count as nothing.
	Dropped bool
	// Perturbation is how far its faces were moved: outward if positive, inward if negative.
	Perturbation float64
}

// Evaluate returns the solid that a tree stands for. An error that wraps [repair.ErrNoResult] says that
// no valid result could be made. Any other is about the arguments or the context.
func Evaluate(ctx context.Context, tree Node, opts Options) (*Result, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	meshes, bounds := tree.leaves(nil), mesh.BoxOf()
	for i, m := range meshes {
		if err := m.WellFormed(); err != nil {
			return nil, fmt.Errorf("operand %d: %w", i+1, err)
		}
		bounds = bounds.Union(m.Bounds())
	}
	e := &evaluator{Options: opts, ctx: ctx}
	e.Epsilon = cmp.Or(e.Epsilon, validate.DefaultEpsilon)
	e.minLength = geom.MinLength(e.Epsilon, e.Precision, bounds.Reach())
	e.Tolerance = cmp.Or(e.Tolerance, max(DefaultToleranceShare*bounds.Size().Length(), leastDefaultTolerance*e.minLength))
	e.announce(0)
	if err := e.prepare(meshes); err != nil {
		return nil, err
	}
	root, err := e.evaluate(tree)
	if err != nil {
		return nil, err
	}
	r := &e.result
	r.Tolerance = e.Tolerance
	if root.valid && tree.operation != leaf {
		r.Mesh = root.Mesh
		for v, p := range r.Mesh.Vertices {
			r.Mesh.Vertices[v] = e.Precision.Round(p)
		}
	} else {
		if tree.operation == leaf {
			root.Mesh = root.Clone() // the result must not share the caller's memory
		}
		c, err := operand.Convert(ctx, root.Mesh, e.repair())
		if err != nil {
			return nil, err
		}
		r.Mesh, r.Changes, r.Microspheres = c.Mesh, c.Changes, c.Microspheres
	}
	e.announce(1)
	return r, nil
}
