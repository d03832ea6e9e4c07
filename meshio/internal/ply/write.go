package ply

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/meshcheck/meshcheck/internal/kernel/geom"
	"github.com/meshcheck/meshcheck/mesh"
	"github.com/meshcheck/meshcheck/meshio/internal/codec"
)

// field is a property to write, or some that go together.
type field struct {
	declarations []string
	append       func(b []byte, record int) []byte
}

type writer struct {
	*codec.Output
	object codec.Object
	from   *origin
	mesh   codec.Split
}

// Write writes the one object.
func Write(out *codec.Output, objects []codec.Object) error {
	o := objects[0]
	w := &writer{Output: out, object: o, from: &origin{}}
	if from, ok := o.Origin.(*origin); ok {
		w.from = from
	} else {
		w.object = out.WithSampledColors(o) // few programs show a PLY file's texture
	}
	if len(o.Mesh.Faces) > 0 && len(o.Mesh.Points) > 0 {
		out.Lost = append(out.Lost, "loose points beside faces")
	}
	format := "binary_little_endian"
	if out.ASCII {
		format = "ascii"
	}
	out.Printf("ply\nformat %s 1.0\ncomment %s\n", format, codec.Signature)
	w.comments()
	numbers := w.textures()
	w.from.info.Write(out, "obj_info")
	vertices := w.vertexFields()
	faces, edges := slices.Concat(w.faceFields(), numbers), w.edgeFields()
	w.declare("vertex", len(w.mesh.Vertices), vertices)
	w.declare("face", len(w.mesh.Faces), faces)
	if len(w.mesh.Lines) > 0 {
		w.declare("edge", len(w.mesh.Lines), edges)
	}
	out.Printf("end_header\n")
	w.records(len(w.mesh.Vertices), vertices)
	w.records(len(w.mesh.Faces), faces)
	w.records(len(w.mesh.Lines), edges)
	return nil
}

// comments keeps another format's from upsetting readers that take the header as UTF-8, or search it for its end.
func (w *writer) comments() {
	if _, own := w.object.Origin.(*origin); own {
		w.from.Write(w.Output, "comment")
		return
	}
	comments := codec.CommentsOf(w.object)
	w.Kept = append(w.Kept, comments.Extras...)
	for _, line := range comments.Lines {
		w.Printf("comment %s\n", strings.ReplaceAll(codec.DecodeName([]byte(line)), "end_header", "end header"))
	}
}

func (w *writer) declare(element string, count int, fields []field) {
	w.Printf("element %s %d\n", element, count)
	for _, f := range fields {
		for _, declaration := range f.declarations {
			w.Printf("property %s\n", declaration)
		}
	}
}

func (w *writer) records(count int, fields []field) {
	w.Records(count, func(b []byte, i int) []byte {
		for _, f := range fields {
			b = f.append(b, i)
		}
		if w.ASCII {
			b[len(b)-1] = '\n'
		}
		return b
	})
}

// number appends a value, and in text a space after it.
func (w *writer) number(b []byte, t scalarType, x float64) []byte {
	switch single := t == (scalarType{floating, 4}); {
	case !w.ASCII && t == scalarType{floating, 8}:
		return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
	case w.ASCII && t.kind != floating && x == float64(int64(x)):
		return append(strconv.AppendInt(b, int64(x), 10), ' ')
	case w.ASCII && single && x == float64(float32(x)):
		return append(strconv.AppendFloat(b, x, 'g', -1, 32), ' ')
	case w.ASCII:
		return append(codec.AppendNumber(b, x), ' ')
	case single:
		return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(x)))
	default:
		return binary.LittleEndian.AppendUint64(b, uint64(int64(x)))[:len(b)+t.size]
	}
}

// indices appends vertices as ints. A list, which is a face, has its length first.
func (w *writer) indices(b []byte, vertices []mesh.VertexID, isList bool) []byte {
	if isList && w.ASCII {
		b = append(b, "3 "...)
	} else if isList {
		b = append(b, 3)
	}
	for _, v := range vertices {
		if w.ASCII {
			b = append(strconv.AppendInt(b, int64(v), 10), ' ')
		} else {
			b = binary.LittleEndian.AppendUint32(b, uint32(v))
		}
	}
	return b
}

// coordinates keeps a file's single precision if that holds every one exactly.
func (w *writer) coordinates() field {
	name, t := "double", scalarType{floating, 8}
	if single := (scalarType{floating, 4}); scalarTypes[w.from.coordinates] == single &&
		geom.IsRounded(w.mesh.Mesh, mesh.Float32) {
		name = w.from.coordinates
		if !w.ASCII { // text is read in float64, so it needs all digits
			t = single
		}
	}
	return field{[]string{name + " x", name + " y", name + " z"}, func(b []byte, i int) []byte {
		p := w.mesh.Vertices[i]
		if !w.ASCII && t.size == 8 { // the usual case, which is worth its own path
			put := binary.LittleEndian.AppendUint64
			return put(put(put(b, math.Float64bits(p.X)), math.Float64bits(p.Y)), math.Float64bits(p.Z))
		}
		return w.number(w.number(w.number(b, t, p.X), t, p.Y), t, p.Z)
	}}
}

// usual has the names and types of columns that did not come from a PLY file.
var usual = map[codec.Kind]struct {
	typeName string
	names    []string
}{
	codec.Normal:         {"float", []string{"nx", "ny", "nz"}},
	codec.TexCoord:       {"float", []string{"s", "t"}},
	codec.VertexColor:    {"uchar", []string{"red", "green", "blue", "alpha"}},
	codec.FaceColor:      {"uchar", []string{"red", "green", "blue", "alpha"}},
	codec.VertexProperty: {typeName: "double"},
	codec.FaceProperty:   {typeName: "double"},
}

// columns returns the field for the first n columns of a layer.
func (w *writer) columns(l *codec.Layer, n int, values func(record int) []float64) field {
	var declarations []string
	types, fulls := make([]scalarType, n), make([]float64, n)
	for k, c := range l.Columns[:n] {
		if c.Name == "" {
			c.Name = usual[l.Kind].names[k]
		}
		c.Type = cmp.Or(c.Type, usual[l.Kind].typeName)
		declarations, types[k] = append(declarations, c.Type+" "+c.Name), scalarTypes[c.Type]
		fulls[k] = cmp.Or(c.Full, types[k].full())
	}
	return field{declarations, func(b []byte, i int) []byte {
		for k, x := range values(i)[:n] {
			if isColor(l.Kind) {
				x = types[k].fromChannel(x, fulls[k])
			}
			b = w.number(b, types[k], x)
		}
		return b
	}}
}

// fromChannel undoes channel.
func (t scalarType) fromChannel(x, full float64) float64 {
	switch {
	case full == 1:
		return x
	case t.kind == floating:
		return float64(float32(x * full)) // without the error of scaling twice
	case t == scalarType{signed, 1}:
		return float64(int8(int(math.Round(x * full))))
	default:
		return math.Round(max(0, min(x, 1)) * full)
	}
}

func (w *writer) vertexFields() []field {
	var layers []*codec.Layer
	for _, kind := range []codec.Kind{codec.Normal, codec.VertexColor, codec.TexCoord, codec.VertexProperty} {
		if l := w.object.Attributes.Layer(kind); l != nil && (kind != codec.TexCoord || l.OnVertices) && w.ForVertices(w.object, kind) != nil {
			layers = append(layers, l)
		}
	}
	w.mesh = codec.SplitAtSeams(w.object.Mesh.Compacted(), layers...)
	fields := []field{w.coordinates()}
	for i, l := range layers {
		n := len(l.Columns)
		if l.Kind == codec.TexCoord || l.Kind == codec.VertexColor && l.Columns[3].Name == "" && l.IsOpaque() {
			n--
		}
		fields = append(fields, w.columns(l, n, func(v int) []float64 { return l.AtOrDefault(w.mesh.Rows[i][v]) }))
	}
	return fields
}

func (w *writer) faceFields() []field {
	a := w.object.Attributes
	fields := []field{{[]string{"list uchar int " + cmp.Or(w.from.indices, "vertex_indices")}, func(b []byte, f int) []byte {
		return w.indices(b, w.mesh.Faces[f][:], true)
	}}}
	if l := a.Layer(codec.TexCoord); l != nil && !l.OnVertices {
		name := cmp.Or(l.Columns[0].Type, "float")
		t := scalarTypes[name]
		fields = append(fields, field{[]string{"list uchar " + name + " texcoord"}, func(b []byte, f int) []byte {
			b = w.number(b, scalarType{unsigned, 1}, 6)
			for _, row := range l.Rows[3*f:][:3] {
				uv := l.AtOrDefault(row)
				b = w.number(w.number(b, t, uv[0]), t, uv[1])
			}
			return b
		}})
	}
	if w.hasFaceColors() {
		fields = append(fields, w.faceColors())
	}
	if l := a.Layer(codec.FaceProperty); l != nil {
		fields = append(fields, w.columns(l, len(l.Columns), func(f int) []float64 { return l.AtOrDefault(l.Rows[f]) }))
	}
	return fields
}

func (w *writer) hasFaceColors() bool {
	for f := range w.object.Mesh.Colors {
		if w.object.OwnColor(f) != codec.NoColor {
			return true
		}
	}
	return w.object.Attributes.Layer(codec.FaceColor) != nil
}

// faceColors writes each colour as the file had it, unless it has changed.
func (w *writer) faceColors() field {
	spelled := w.object.Attributes.Layer(codec.FaceColor)
	l, n := cmp.Or(spelled, codec.NewLayer(codec.FaceColor, false)), 4
	if spelled != nil && l.Columns[3].Name == "" && !slices.ContainsFunc(w.mesh.Colors, func(c mesh.Color) bool { return c.A != math.MaxUint8 }) {
		n = 3
	}
	return w.columns(l, n, func(f int) []float64 {
		c := w.mesh.Color(mesh.FaceID(f))
		if row := spelled.Row(f); row != codec.None && (c == codec.NoColor || c == l.Color(row)) {
			return l.At(row)
		}
		return new(codec.Channels(c))[:]
	})
}

func (w *writer) edgeFields() []field {
	return []field{{[]string{"int vertex1", "int vertex2"}, func(b []byte, i int) []byte { return w.indices(b, w.mesh.Lines[i][:], false) }}}
}

// textures names the materials' images as MeshLab does, and returns the field that picks one, if it takes that.
func (w *writer) textures() []field {
	l := w.object.Attributes.Layer(codec.MaterialName)
	if l == nil {
		return nil
	}
	if !l.Implied {
		w.Lost = codec.AppendNew(w.Lost, codec.ExtraMaterialDetails)
	}
	var names []string
	numbers := slices.Repeat([]int{codec.None}, len(l.Labels))
	for row, label := range l.Labels {
		if label.Material != nil && label.Material.Texture != nil {
			name := w.Place(label.Material.Texture)
			names = codec.AppendNew(names, name)
			numbers[row] = slices.Index(names, name)
		}
	}
	for _, name := range names {
		w.Printf("comment TextureFile %s\n", name)
	}
	numberOf := func(row int32) int {
		if row == codec.None {
			return codec.None
		}
		return numbers[row]
	}
	properties := w.object.Attributes.Layer(codec.FaceProperty)
	if len(names) == 0 || !slices.ContainsFunc(l.Rows, func(row int32) bool { return numberOf(row) != 0 }) ||
		properties != nil && slices.ContainsFunc(properties.Columns, func(c codec.Column) bool { return c.Name == "texnumber" }) {
		return nil
	}
	return []field{{[]string{"int texnumber"}, func(b []byte, f int) []byte {
		return w.number(b, scalarType{signed, 4}, float64(numberOf(l.Rows[f])))
	}}}
}
