package report

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes, in points.
const (
	legendRow    = 15
	sampleLength = 34
)

// legend is the named traces of a chart, in rows.
type legend [][]trace

// newLegend breaks the entries into rows that fit the width.
func newLegend(traces []trace, width vg.Length) (rows legend) {
	var used vg.Length
	for _, entry := range traces {
		if entry.name == "" {
			continue
		}
		if len(rows) == 0 || used+entry.legendWidth() > width {
			rows, used = append(rows, nil), 0
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], entry)
		used += entry.legendWidth()
	}
	return rows
}

func (l legend) height() vg.Length { return legendRow * vg.Length(len(l)) }

// draw hangs the rows from the middle of their top edge.
func (l legend) draw(c draw.Canvas, top vg.Point) {
	label := sans(10)
	label.YAlign = text.YCenter
	for i, row := range l {
		x, y := top.X+gap, top.Y-legendRow*(vg.Length(i)+0.5)
		for _, entry := range row {
			x -= entry.legendWidth() / 2
		}
		for _, entry := range row {
			entry.thumbnail(c, x, x+sampleLength-5, y)
			c.FillText(label, vg.Point{X: x + sampleLength, Y: y + 1}, entry.legendText())
			x += entry.legendWidth()
		}
	}
}

func (t trace) legendText() string { return shorten(t.name, 60) }

func (t trace) legendWidth() vg.Length { return sampleLength + sans(10).Width(t.legendText()) + 2*gap }

// thumbnail draws the legend's sample of the trace, from left to right at height y.
func (t trace) thumbnail(c draw.Canvas, left, right, y vg.Length) {
	if t.isJoined() {
		c.StrokeLine2(t.line, left, y, right, y)
	}
	if t.hasMarkers() {
		c.DrawGlyphNoClip(t.marker, vg.Point{X: (left + right) / 2, Y: y})
	}
}
