package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
)

const pngDPI = 144

// CheckFormat reports whether Save knows the format that path asks for.
func CheckFormat(path string) error {
	if !HasExtension(path, ".svg", ".png", ".pdf") {
		return fmt.Errorf("%s: a plot's name must end in .pdf, .svg or .png", path)
	}
	return nil
}

// Showable returns a user's text as a figure saved at path can hold it, and whether it lacks no
// character. PNG and PDF need fonts on this machine, and get "…" for what none of them has.
// SVG leaves the fonts to the viewer.
func Showable(path, text string) (shown string, whole bool) {
	text = shorten(text, longestText)
	if HasExtension(path, ".svg") || IsPortable(text) || !shape(text).lacking {
		return text, true
	}
	return string(slices.CompactFunc([]rune(strings.Map(func(r rune) rune {
		if shape(string(r)).lacking {
			return '…'
		}
		return r
	}, text)), func(a, b rune) bool { return a == '…' && b == '…' })), false
}

// Save writes the figure atomically, as SVG, PNG or PDF by the extension of path.
func (f Figure) Save(path string) error {
	switch err := CheckFormat(path); {
	case err != nil:
		return err
	case HasExtension(path, ".png"):
		return atomicfile.Write(path, f.writePNG)
	case HasExtension(path, ".pdf"):
		return atomicfile.Write(path, f.writePDF)
	}
	return atomicfile.Write(path, f.writeSVG)
}

func (f Figure) writePNG(w io.Writer) error {
	l := f.layout()
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(pngDPI))
	l.draw(draw.New(outlining{canvas, IsPortable}))
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func (f Figure) writePDF(w io.Writer) error {
	l := f.layout()
	canvas := vgpdf.New(l.width, l.height)
	l.draw(draw.New(outlining{canvas, isASCII})) // The canvas garbles any other text.
	_, err := canvas.WriteTo(w)
	return err
}

func (f Figure) writeSVG(w io.Writer) error {
	l := f.layout()
	canvas := &fitting{Canvas: vgsvg.New(l.width, l.height)}
	l.draw(draw.New(canvas))
	var svg strings.Builder
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few machines have Liberation Sans, and these have its metrics. Users' text
	// matches neither this nor a tag, since its quotes and brackets are escaped.
	const face = `"font-family:Liberation Sans`
	parts := strings.Split(strings.ReplaceAll(svg.String(), face, face+",Arial,Helvetica,sans-serif"), "<text ")
	for i, attributes := range canvas.attributes {
		parts[i+1] = attributes + parts[i+1]
	}
	_, err := io.WriteString(w, strings.Join(parts, "<text "))
	return err
}

// fitting is an SVG canvas that notes, for each text, the attributes that hold it to
// its room. In a viewer with a wider font, labels would otherwise run into each other.
type fitting struct {
	*vgsvg.Canvas
	attributes []string
}

// FillString implements vg.Canvas.
func (c *fitting) FillString(f font.Face, at vg.Point, line string) {
	c.Canvas.FillString(f, at, line)
	attributes := ""
	if IsPortable(line) || !shape(line).lacking { // or else its width is a guess
		attributes = fmt.Sprintf(`textLength="%.4g" lengthAdjust="spacingAndGlyphs" `, sans(f.Font.Size).Width(line))
	}
	c.attributes = append(c.attributes, attributes)
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

// outlining is a canvas that draws as shapes the text that it cannot write.
type outlining struct {
	vg.CanvasSizer
	canWrite func(string) bool
}

// FillString implements vg.Canvas.
func (c outlining) FillString(f font.Face, at vg.Point, line string) {
	if c.canWrite(line) {
		c.CanvasSizer.FillString(f, at, line)
	} else if outline := shape(line).outline; len(outline) > 0 {
		c.Fill(transform(outline, f.Font.Size, at))
	}
}
