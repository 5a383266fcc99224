package report

import (
	"bytes"
	"cmp"
	"io"
	"log"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"
	"github.com/go-text/typesetting/fontscan"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// em is the size at which text is shaped; large, so that rounding does not show.
const em = 1000

// IsPortable reports whether the built-in font alone can show the text, so that
// it looks the same on every machine.
func IsPortable(text string) bool {
	face := face(sans(10).Font).Face
	return !strings.ContainsFunc(text, func(r rune) bool {
		glyph, err := face.GlyphIndex(nil, r)
		return err != nil || glyph == 0 || unicode.Is(unicode.Hebrew, r) // which it has, but only a shaper runs right to left
	})
}

var (
	builtInFonts = sync.OnceValue(newShaper)
	// installedFonts adds the machine's. Finding them takes time, so only text that needs them asks.
	installedFonts = sync.OnceValue(func() *shaper {
		s := newShaper()
		// The scan must write an index, which is of no further use. If it fails, the built-in font remains.
		if dir, err := os.MkdirTemp("", "sparsecone-fonts"); err == nil {
			_ = s.fonts.UseSystemFonts(dir)
			_ = os.RemoveAll(dir)
		}
		return s
	})
)

// shape sets a line of text in the fonts that it needs.
func shape(line string) shaped {
	if IsPortable(line) {
		return builtInFonts().shape(line)
	}
	return installedFonts().shape(line)
}

// shaper sets text in any script and direction, taking each character from a font that has it.
type shaper struct {
	mutex    sync.Mutex
	fonts    *fontscan.FontMap
	harfbuzz shaping.HarfbuzzShaper
}

func newShaper() *shaper {
	const family = "built-in"
	fonts := fontscan.NewFontMap(log.New(io.Discard, "", 0))
	_ = fonts.AddFont(bytes.NewReader(liberationsansregular.TTF), family, family) // a constant, which the tests draw with
	fonts.SetQuery(fontscan.Query{Families: []string{family, fontscan.SansSerif}})
	return &shaper{fonts: fonts}
}

// shaped is a line of text at size 1, with the left end of its baseline at the origin.
type shaped struct {
	outline vg.Path
	width   vg.Length
	// lacking says that no font has an outline for some character, which is left a square of room.
	lacking bool
}

func (s *shaper) shape(line string) (result shaped) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, run := range s.runs([]rune(line)) {
		for _, glyph := range run.Glyphs {
			outline, ok := run.Face.GlyphData(glyph.GlyphID).(font.GlyphOutline)
			if !ok || glyph.GlyphID == 0 {
				result.width, result.lacking = result.width+1, true
				continue
			}
			at := vg.Point{X: result.width + inEms(glyph.XOffset), Y: inEms(glyph.YOffset)}
			result.outline = append(result.outline, transform(glyphPath(outline), 1/vg.Length(run.Face.Upem()), at)...)
			result.width += inEms(glyph.Advance)
		}
	}
	return result
}

// runs returns the stretches of one font, script and direction, from left to right.
func (s *shaper) runs(text []rune) []shaping.Output {
	var runs []shaping.Output
	for _, input := range new(shaping.Segmenter).Split(shaping.Input{Text: text, RunEnd: len(text), Size: fixed.I(em)}, s.fonts) {
		runs = append(runs, s.harfbuzz.Shape(input))
	}
	lines, _ := new(shaping.LineWrapper).WrapParagraphF(shaping.WrapConfig{}, math.MaxInt32, text, shaping.NewSliceIterator(runs))
	runs = nil
	for _, line := range lines {
		runs = append(runs, slices.SortedFunc(slices.Values(line), func(a, b shaping.Output) int { return cmp.Compare(a.VisualIndex, b.VisualIndex) })...)
	}
	return runs
}

func inEms(v fixed.Int26_6) vg.Length { return vg.Length(v) / vg.Length(fixed.I(em)) }

// glyphPath returns an outline in its font's units. Its curves are all cubic, since the PDF canvas bends others.
func glyphPath(outline font.GlyphOutline) (path vg.Path) {
	var last vg.Point
	for _, segment := range outline.Segments {
		var p []vg.Point
		for _, arg := range segment.ArgsSlice() {
			p = append(p, vg.Point{X: vg.Length(arg.X), Y: vg.Length(arg.Y)})
		}
		switch segment.Op {
		case opentype.SegmentOpMoveTo:
			path.Move(p[0])
		case opentype.SegmentOpLineTo:
			path.Line(p[0])
		case opentype.SegmentOpQuadTo:
			path.CubeTo(last.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
		case opentype.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
		last = p[len(p)-1]
	}
	return path
}

// transform scales a path of lines and curves, and then shifts it, in place.
func transform(path vg.Path, scale vg.Length, shift vg.Point) vg.Path {
	for i := range path {
		path[i].Pos = path[i].Pos.Scale(scale).Add(shift)
		for j, p := range path[i].Control {
			path[i].Control[j] = p.Scale(scale).Add(shift)
		}
	}
	return path
}
