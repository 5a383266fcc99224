package report

import (
	"image/color"
	"sort"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// sans is the style of all text. It gives no character a meaning.
func sans(size vg.Length) text.Style {
	return text.Style{
		Color: color.Black, Handler: anyScript{plot.DefaultTextHandler},
		Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
	}
}

func face(f font.Font) font.Face { return font.DefaultCache.Lookup(f, f.Size) }

// anyScript is the plain text handler, with the true width of text that is not portable.
type anyScript struct{ text.Handler }

// Box implements text.Handler.
func (h anyScript) Box(line string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = h.Handler.Box(line, f)
	if !IsPortable(line) {
		width = shape(line).width * f.Size
	}
	return width, height, depth
}

// Draw implements text.Handler.
func (h anyScript) Draw(c vg.Canvas, text string, style text.Style, at vg.Point) {
	if text == "" {
		return
	}
	c.SetColor(style.Color)
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	lines, extents := h.Lines(text), style.FontExtents()
	lastBaseline := at.Y + style.Height(text)*vg.Length(style.YAlign) + style.Font.Size - extents.Ascent
	for i, line := range lines {
		start := vg.Point{X: at.X + style.Width(line)*vg.Length(style.XAlign), Y: lastBaseline + extents.Height*vg.Length(len(lines)-1-i)}
		c.FillString(face(style.Font), start, line)
	}
}

// longestText is more characters than any label has room for.
const longestText = 1000

// shorten makes a user's text printable, in at most size characters. It keeps both
// ends, since names that begin alike tend to end apart.
func shorten(text string, size int) string {
	runes := []rune(Printable(text))
	if len(runes) > size {
		return string(runes[:size/2]) + "…" + string(runes[len(runes)-(size-1)/2:])
	}
	return string(runes)
}

// wrap breaks a user's text into lines of a given width, and shortens it to fit so many of them.
func wrap(style text.Style, text string, width vg.Length, mostLines int) string {
	lines := breakLines(style, shorten(text, longestText), width)
	if len(lines) > mostLines {
		tooMany := sort.Search(longestText, func(size int) bool { return len(breakLines(style, shorten(text, size+1), width)) > mostLines })
		lines = breakLines(style, shorten(text, max(tooMany, 1)), width)
	}
	return strings.Join(lines, "\n")
}

// breakLines ends each line at a space or a joint of a name, if its second half has one.
func breakLines(style text.Style, text string, width vg.Length) (lines []string) {
	for rest := []rune(text); len(rest) > 0; {
		end := max(sort.Search(len(rest), func(i int) bool { return style.Width(string(rest[:i+1])) > width }), 1)
		for i := end; end < len(rest) && i > end/2; i-- {
			if strings.ContainsRune(" _-/", rest[i-1]) {
				end = i
				break
			}
		}
		lines, rest = append(lines, strings.TrimSpace(string(rest[:end]))), rest[end:]
	}
	return lines
}
