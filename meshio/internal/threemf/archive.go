package threemf

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/meshcheck/meshcheck/meshio/internal/codec"
	"github.com/meshcheck/meshcheck/meshio/internal/xmlscan"
)

// archive is a package being written. After an error it takes nothing more, and close fails.
type archive struct {
	*zip.Writer
	out *codec.Output
	err error
}

func newArchive(out *codec.Output) *archive {
	a := &archive{Writer: zip.NewWriter(out), out: out}
	var packer *flate.Writer
	a.RegisterCompressor(zip.Deflate, func(w io.Writer) (_ io.WriteCloser, err error) {
		if packer == nil {
			packer, err = flate.NewWriter(w, 2) // digits pack hardly better at the levels that take twice the time
		} else {
			packer.Reset(w)
		}
		return packer, err
	})
	return a
}

func (a *archive) close() error { return cmp.Or(a.err, a.Close()) }

func (a *archive) add(name string, method uint16, write func(*codec.Output) error) {
	if a.err != nil {
		return
	}
	fixedDate := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC) // keeps the bytes the same
	var w io.Writer
	w, a.err = a.CreateHeader(&zip.FileHeader{Name: name, Method: method, Modified: fixedDate})
	if a.err == nil {
		content := codec.NewOutput(a.out.Ctx, w, false)
		a.err = cmp.Or(write(content), content.Flush())
	}
}

func (a *archive) addText(name, text string) {
	a.add(name, zip.Deflate, func(out *codec.Output) error {
		_, err := out.WriteString(text)
		return err
	})
}

func (a *archive) addEdited(file *zip.File, doc *xmlscan.Document) {
	a.add(file.Name, zip.Deflate, func(out *codec.Output) error {
		old, err := file.Open()
		if err != nil {
			return err
		}
		defer old.Close()
		return doc.Save(out, old)
	})
}

// addCopy does not unpack. It leaves out the header's extra fields, which may hold offsets into the old file.
func (a *archive) addCopy(file *zip.File) {
	header := file.FileHeader
	header.Extra = nil
	if a.err != nil {
		return
	} else if strings.HasSuffix(file.Name, "/") {
		_, a.err = a.CreateHeader(&header)
		return
	}
	packed, openErr := file.OpenRaw()
	w, err := a.CreateRaw(&header)
	a.err = cmp.Or(openErr, err)
	if a.err == nil {
		_, a.err = io.Copy(w, packed)
	}
}

// contentTypesXML takes the extensions that the package has besides those that all have.
func contentTypesXML(extensions ...string) string {
	types := map[string]string{
		"rels": "application/vnd.openxmlformats-package.relationships+xml", "model": "application/vnd.ms-package.3dmanufacturing-3dmodel+xml",
		"config": "application/xml", "png": "image/png", "jpg": "image/jpeg",
	}
	text := xml.Header + `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` + "\n"
	for _, extension := range codec.AppendNew([]string{"rels", "model"}, extensions...) {
		text += fmt.Sprintf("<Default Extension=\"%s\" ContentType=\"%s\"/>\n", extension, types[extension])
	}
	return text + "</Types>\n"
}

func relationshipsXML(kind string, targets ...string) string {
	var text strings.Builder
	text.WriteString(xml.Header + `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` + "\n")
	for i, target := range targets {
		fmt.Fprintf(&text, "<Relationship Id=\"rel%d\" Target=\"/%s\" Type=\"%s\"/>\n", i, target, kind)
	}
	return text.String() + "</Relationships>\n"
}
