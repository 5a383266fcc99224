package report

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
)

// Figure is a grid of charts. One legend, under them, names their series.
type Figure struct {
	Title  string
	Charts []Chart
	// Columns is the number of charts in a row; 1 by default.
	Columns int
	// Width and Height are those of one chart, in points; 480 and 280 by default.
	Width, Height float64
	// LegendEach gives each chart a legend of its own instead, and its own styles.
	LegendEach bool
}

// Sizes, in points.
const (
	gap          = 10
	titleHeight  = 24
	legendRow    = 16
	sampleLength = 34
	pngDPI       = 144
)

// CheckFormat reports whether Save knows the format that path asks for.
func CheckFormat(path string) error {
	if !HasExtension(path, ".svg", ".png") {
		return fmt.Errorf("%s: a plot's name must end in .svg or .png", path)
	}
	return nil
}

// Save writes the figure atomically, as SVG or PNG by the extension of path.
func (f Figure) Save(path string) error {
	if err := CheckFormat(path); err != nil {
		return err
	}
	if HasExtension(path, ".png") {
		return atomicfile.Write(path, f.writePNG)
	}
	return atomicfile.Write(path, f.writeSVG)
}

func (f Figure) writePNG(w io.Writer) error {
	l := f.layout()
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(pngDPI))
	l.draw(draw.New(canvas))
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func (f Figure) writeSVG(w io.Writer) error {
	l := f.layout()
	canvas := vgsvg.New(l.width, l.height)
	l.draw(draw.New(canvas))
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few machines have Liberation Sans, and these have its metrics. Users' text
	// cannot match, since its quotes are escaped.
	const face = `"font-family:Liberation Sans`
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(), []byte(face), []byte(face+",Arial,Helvetica,sans-serif")))
	return err
}

// layout is a figure with its sizes worked out.
type layout struct {
	title         string
	plots         [][]*plot.Plot
	legend        [][]trace
	width, height vg.Length
	// parts, if any, are laid out alone and stand in place of plots and legend.
	parts [][]layout
}

// layoutEach lays out each chart as a figure of its own, with the same room for its legend.
func (f Figure) layoutEach() layout {
	parts, rows := make([]layout, len(f.Charts)), 0
	for i := range parts {
		parts[i] = Figure{Charts: f.Charts[i : i+1], Width: f.Width, Height: f.Height}.layout()
		rows = max(rows, len(parts[i].legend))
	}
	for i := range parts {
		for part := &parts[i]; len(part.legend) < rows; {
			part.legend, part.height = append(part.legend, nil), part.height+legendRow
		}
	}
	l := layout{title: Printable(f.Title), parts: slices.Collect(slices.Chunk(parts, max(f.Columns, 1)))}
	l.width, l.height = parts[0].width*vg.Length(len(l.parts[0])), parts[0].height*vg.Length(len(l.parts))+l.top()
	return l
}

func (f Figure) layout() layout {
	if f.LegendEach && len(f.Charts) > 0 {
		return f.layoutEach()
	}
	var names []string // of the series that take a colour, in order of appearance
	var entries []trace
	var plots []*plot.Plot
	for _, chart := range f.Charts {
		var traces []trace
		for _, s := range chart.Series {
			look := mutedStyle()
			if !s.Muted {
				if s.Name != "" && !slices.Contains(names, s.Name) {
					names = append(names, s.Name)
				}
				look = nthStyle(max(slices.Index(names, s.Name), 0))
			}
			t := chart.trace(s, look)
			traces = append(traces, t)
			if s.Name != "" && !slices.ContainsFunc(entries, func(e trace) bool { return e.name == s.Name }) {
				entries = append(entries, t)
			}
		}
		plots = append(plots, chart.plot(traces))
	}

	columns := max(min(f.Columns, len(plots)), 1)
	for len(plots) == 0 || len(plots)%columns != 0 {
		plots = append(plots, nil)
	}
	l := layout{title: Printable(f.Title), plots: slices.Collect(slices.Chunk(plots, columns))}
	l.width = vg.Length(cmp.Or(f.Width, 480) * float64(columns))
	l.legend = wrapLegend(entries, l.width-2*gap)
	l.height = vg.Length(cmp.Or(f.Height, 280)*float64(len(l.plots))) + l.top() + l.bottom()
	return l
}

func (l layout) top() vg.Length {
	if l.title == "" {
		return gap
	}
	return gap + titleHeight
}

func (l layout) bottom() vg.Length { return gap + legendRow*vg.Length(len(l.legend)) }

func (t trace) label() string { return shorten(t.name, 60) }

func (t trace) legendWidth() vg.Length { return sampleLength + sans(10).Width(t.label()) + 2*gap }

// wrapLegend breaks the entries into rows that fit the width.
func wrapLegend(entries []trace, width vg.Length) [][]trace {
	var rows [][]trace
	var used vg.Length
	for _, entry := range entries {
		if len(rows) == 0 || used+entry.legendWidth() > width {
			rows, used = append(rows, nil), 0
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], entry)
		used += entry.legendWidth()
	}
	return rows
}

func (l layout) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	heading := sans(12)
	heading.XAlign, heading.YAlign = text.XCenter, text.YTop
	c.FillText(heading, vg.Point{X: c.Center().X, Y: c.Max.Y - gap}, l.title)

	if l.parts != nil {
		tiles := draw.Tiles{Rows: len(l.parts), Cols: len(l.parts[0]), PadTop: l.top()}
		for i, row := range l.parts {
			for j, part := range row {
				part.draw(tiles.At(c, j, i))
			}
		}
		return
	}

	tiles := draw.Tiles{
		Rows: len(l.plots), Cols: len(l.plots[0]), PadX: 2 * gap, PadY: 1.5 * gap,
		PadLeft: gap, PadRight: 1.5 * gap, PadTop: l.top(), PadBottom: l.bottom() + gap/2,
	}
	for i, row := range plot.Align(l.plots, tiles, c) {
		for j, tile := range row {
			if p := l.plots[i][j]; p != nil {
				p.Draw(tile)
			}
		}
	}
	for i, row := range l.legend {
		drawLegendRow(c, row, c.Min.Y+l.bottom()-legendRow*(vg.Length(i)+0.5))
	}
}

// drawLegendRow centres the entries at height y.
func drawLegendRow(c draw.Canvas, row []trace, y vg.Length) {
	x := c.Center().X + gap
	for _, entry := range row {
		x -= entry.legendWidth() / 2
	}
	label := sans(10)
	label.YAlign = text.YCenter
	for _, entry := range row {
		entry.thumbnail(c, x, x+sampleLength-5, y)
		c.FillText(label, vg.Point{X: x + sampleLength, Y: y + 1}, entry.label())
		x += entry.legendWidth()
	}
}
