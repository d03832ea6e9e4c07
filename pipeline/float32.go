package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/internal/words"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/meshio"
	"github.com/meshcheck/meshcheck/repair"
	"github.com/meshcheck/meshcheck/validate"
)

// fitter makes the valid objects of a 3MF output valid in the coordinates that the file will have: as they are
// written, and once a slicer has rounded them to float32.
type fitter struct {
	*job
	profile      validate.Profile
	maxDeviation float64
}

// fitFor3MF does its work once, and only for that format.
func (j *job) fitFor3MF(ctx context.Context, allowContacts bool, maxDeviation float64) (err error) {
	if j.fitted || j.Format != meshio.ThreeMF {
		return nil
	}
	j.fitted = true
	f := fitter{j, validate.Manifold, maxDeviation}
	if allowContacts {
		f.profile = validate.Body
	}
	j.Model = new(*j.Model)
	j.Model.Objects = slices.Clone(j.Model.Objects)
	sets, intact := j.sortCopies()
	if !intact { // the output is a new package, with no place for them
		if j.Model, err = j.subtractNegatives(ctx, 0, j.Model); err != nil {
			return err
		}
		sets, _ = j.sortCopies()
	}
	for _, set := range sets {
		if err := f.fitSet(ctx, set, intact); err != nil {
			return fmt.Errorf("object %q in float32, as slicers hold it: %w", j.Model.Objects[set.objects[0]].Name, err)
		}
	}
	return nil
}

// copySet is the objects that have one definition.
type copySet struct {
	objects []int
	// definable is set if they may be given a new one, and alike if one mesh can still serve them all.
	definable, alike bool
}

// sortCopies also reports whether the objects can go back into their project.
func (j *job) sortCopies() (sets []*copySet, intact bool) {
	objects, setOf := j.Model.Objects, map[int]*copySet{}
	for i, object := range objects {
		p := object.Placement()
		set := setOf[p.Definition]
		if set == nil {
			set = &copySet{definable: p.Definition != 0, alike: true}
			sets, setOf[p.Definition] = append(sets, set), set
		}
		set.objects, set.definable = append(set.objects, i), set.definable && leastStretch(p.Transform) > 0
		set.alike = set.alike && (len(set.objects) == 1 || areCopies(objects[set.objects[0]], object))
	}
	// A mesh can be taken out of a project only with all its uses.
	copies := map[int]int{}
	for _, object := range j.models[0].Objects {
		copies[object.Placement().Definition]++
	}
	intact = !slices.ContainsFunc(j.models[0].Objects, func(o meshio.Object) bool {
		p := o.Placement()
		if set := setOf[p.Definition]; set != nil {
			return len(set.objects) < copies[p.Definition]
		}
		return copies[p.Definition] < p.Uses
	})
	for _, set := range sets {
		p := objects[set.objects[0]].Placement()
		set.definable = set.definable && (len(set.objects) == p.Uses || p.AsRead && set.alike || j.mendsOnly)
		intact = intact && set.definable && set.alike
	}
	return sets, intact
}

// fitSet goes by the writer: a new package has the parts of a group, and all without a definition, where they stand.
func (f fitter) fitSet(ctx context.Context, set *copySet, intact bool) (err error) {
	objects := f.Model.Objects
	inGroup := func(i int) bool { return objects[i].Group != nil }
	if intact || set.definable && set.alike && !slices.ContainsFunc(set.objects, inGroup) {
		return f.fitDefinition(ctx, set.objects)
	}
	for _, i := range set.objects {
		if p := objects[i].Placement(); !inGroup(i) && (set.definable || p.AsRead && leastStretch(p.Transform) > 0) {
			err = f.fitDefinition(ctx, []int{i})
		} else {
			objects[i], _, err = f.fit(ctx, objects[i], []mesh.Transform{mesh.Identity()}, p.Uses < 2)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f fitter) fitDefinition(ctx context.Context, copies []int) error {
	objects := f.Model.Objects
	first := objects[copies[0]]
	var transforms []mesh.Transform
	for _, i := range copies {
		transforms = append(transforms, objects[i].Placement().Transform)
	}
	asRead := first.Placement().AsRead
	judged := first.Placement().Uses == 1 && (asRead || transforms[0] == mesh.Identity())
	definition, changed, err := f.fit(ctx, first.Definition(), transforms, judged)
	unshared := len(first.Unshared())
	f.step(string(repair.PassTidy), "shared-vertices", unshared, "vertices now shared by the faces that meet there")
	for _, i := range copies {
		if err == nil && (changed || unshared > 0 || !asRead) {
			objects[i] = objects[i].Redefined(definition)
		}
	}
	return err
}

// fit takes an object in the coordinates of the file, and the transforms that place it. judged says that it is
// known to be valid as it will be read back.
func (f fitter) fit(ctx context.Context, object meshio.Object, transforms []mesh.Transform, judged bool) (_ meshio.Object, changed bool, err error) {
	m, shift := object.Mesh, 0.0
	for _, p := range m.Vertices {
		shift = max(shift, mesh.Float32.Round(p).Distance(p))
	}
	bounds := m.Bounds()
	epsilon, stretch := f.ownEpsilon(transforms, bounds.Reach())
	if shift == 0 && judged {
		return object, false, nil
	} else if shift > coarseShare*bounds.Size().Length() {
		f.warn(WarnCoarsePrecision, "object %q is so far from the origin that the numbers of a slicer are %s apart there, which spoils detail; moving it to the origin keeps that",
			object.Name, words.Length(stretch*mesh.Float32.Step(bounds.Reach())))
		return object, false, nil
	}
	f.tell("round", 1)
	// Gaps that are wider than rounding can close prove both forms valid at once.
	room := epsilon
	if !judged {
		room += 2 * shift
	}
	rounded := geom.Rounded(geom.FacesOnly(m), mesh.Float32)
	if verdict, err := validate.Mesh(ctx, rounded, validate.Options{Epsilon: room, Profile: f.profile, Examples: 1}); err == nil && verdict.Valid && verdict.Vertices == len(m.Vertices) {
		return object, false, nil
	}
	fitted, err := f.remake(ctx, []meshio.Object{object}, false, func(meshes []*mesh.Mesh) (cleared *mesh.Mesh, err error) {
		cleared, changed, err = f.clear(ctx, meshes[0], epsilon, stretch)
		return cleared, err
	})
	if !changed {
		return object, false, err
	}
	return fitted, true, err
}

// ownEpsilon returns the clearance in a mesh's own coordinates that gives ε in all its copies, and the most that any is stretched.
func (f fitter) ownEpsilon(transforms []mesh.Transform, reach float64) (epsilon, stretch float64) {
	const roundings = 16 // in applying a transform to two points, with room to spare
	for _, t := range transforms {
		placed := f.Epsilon
		if t != mesh.Identity() {
			placed += roundings * mesh.Float64.Step(2*reach*mostStretch(t)+t.Origin.MaxAbs())
		}
		if least := leastStretch(t); least > 0 {
			epsilon, stretch = max(epsilon, placed/least), max(stretch, mostStretch(t))
		}
	}
	return epsilon, stretch
}

// clear makes the mesh valid in float32, and then gives back their digits to all vertices that can have them.
func (f fitter) clear(ctx context.Context, m *mesh.Mesh, epsilon, stretch float64) (_ *mesh.Mesh, changed bool, err error) {
	r, err := repair.Clear(ctx, m, repair.Options{
		Epsilon: epsilon, Precision: mesh.Float32, AllowContacts: f.profile == validate.Body,
		MaxDeviation: cmp.Or(f.maxDeviation/stretch, m.Bounds().Size().Length()), // with a limit, the deviation is measured
	})
	if err != nil {
		return nil, false, err
	} else if len(r.Mesh.Faces) == 0 {
		return nil, false, fmt.Errorf("%w: it is too thin", repair.ErrNoResult)
	}
	fitted, err := f.unrounded(ctx, r.Mesh, m, epsilon)
	if err != nil || len(r.Changes) == 0 && slices.Equal(fitted.Vertices, m.Vertices) {
		return m, false, err
	}
	f.Deviation, f.Sampled = f.Deviation+stretch*r.Deviation, f.Sampled || r.Sampled
	if f.maxDeviation > 0 && f.Deviation > f.maxDeviation {
		return nil, false, fmt.Errorf("%w: the surface moves by up to %.3g, past the limit of %g", repair.ErrNoResult, f.Deviation, f.maxDeviation)
	}
	for _, change := range r.Changes {
		f.step(string(change.Pass), string(change.Action), change.Count, change.Summary)
	}
	f.step(string(repair.PassClear), "fitted-float32", 1, "meshes made valid in float32, as slicers hold them")
	f.addMicrospheres(r.Microspheres)
	return fitted, true, nil
}

// unrounded returns a valid mesh that rounds to the cleared one, with the vertices of the original away from the faults.
func (f fitter) unrounded(ctx context.Context, cleared, original *mesh.Mesh, epsilon float64) (*mesh.Mesh, error) {
	const tries, examples = 6, 2000 // nearly always the second try holds
	exact := make(map[mesh.Vec3]mesh.Vec3, len(original.Vertices))
	for _, p := range original.Vertices {
		exact[mesh.Float32.Round(p)] = p
	}
	m := geom.Moved(cleared, func(p mesh.Vec3) mesh.Vec3 {
		if own, found := exact[p]; found {
			return own
		}
		return p
	})
	for range tries {
		verdict, err := validate.Mesh(ctx, m, validate.Options{Epsilon: epsilon, Profile: f.profile, Examples: examples, Ignore: []validate.Check{validate.FineDetail}})
		if err != nil || verdict.Valid {
			return m, err
		}
		for _, finding := range verdict.Findings {
			faces := slices.Clone(finding.Faces)
			for _, example := range finding.Examples {
				faces = append(faces, example.Faces...)
			}
			for _, id := range faces {
				for _, v := range m.Faces[id] {
					if finding.Severity == validate.Error {
						m.Vertices[v] = cleared.Vertices[v]
					}
				}
			}
		}
	}
	return cleared, nil
}
