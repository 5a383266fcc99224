package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Figure is a grid of charts, each with its legend under it.
type Figure struct {
	Title  string
	Charts []Chart
	// Caption goes under the whole figure.
	Caption string
	// Columns is the number of charts in a row; 1 by default.
	Columns int
	// Width and Height are those of one chart, in points; 480 and 280 by default.
	// A chart with names on its y axis takes the height that they need.
	Width, Height float64
}

// Sizes, in points.
const (
	gap         = 10
	titleHeight = 24
	// frameHeight is what a chart spends on its title and x axis.
	frameHeight = 56
)

// layout is a figure with its sizes worked out.
type layout struct {
	title, caption string
	rows           [][]panel
	width, height  vg.Length
	panelWidth     vg.Length
}

// panel is a chart ready to draw.
type panel struct {
	plot   *plot.Plot
	legend legend
	// height is the plot's.
	height vg.Length
	// named says that names stand on the y axis, and take too much room for other panels to line up with.
	named bool
}

func (f Figure) layout() layout {
	l := layout{title: Printable(f.Title), panelWidth: vg.Length(cmp.Or(f.Width, 480))}
	var panels []panel
	for _, chart := range f.Charts {
		traces := chart.traces()
		p := panel{plot: chart.plot(traces), legend: newLegend(traces, l.panelWidth-2*gap), height: vg.Length(cmp.Or(f.Height, 280))}
		if chart.Y.Names != nil {
			p.height, p.named = frameHeight+namesHeight(p.plot.Y), true
		}
		panels = append(panels, p)
	}

	columns := max(min(f.Columns, len(panels)), 1)
	l.rows, l.width = slices.Collect(slices.Chunk(panels, columns)), l.panelWidth*vg.Length(columns)
	l.caption = wrap(captionStyle(), f.Caption, l.width-4*gap, math.MaxInt)
	l.height = l.top()
	for _, row := range l.rows {
		l.height += rowHeight(row)
	}
	if l.caption != "" {
		l.height += captionStyle().Height(l.caption) + gap
	}
	l.height = vg.Length(math.Ceil(float64(l.height)))
	return l
}

func (l layout) top() vg.Length {
	if l.title == "" {
		return gap
	}
	return gap + titleHeight
}

// rowHeight includes a space that keeps a legend nearer to its own chart than to the next.
func rowHeight(row []panel) (height vg.Length) {
	for _, p := range row {
		height = max(height, p.height+p.legend.height()+2*gap)
	}
	return height
}

func captionStyle() text.Style {
	style := sans(9.5)
	style.Color = color.Gray{Y: 0x40}
	return style
}

func (l layout) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	heading := sans(12)
	heading.XAlign, heading.YAlign = text.XCenter, text.YTop
	c.FillText(heading, vg.Point{X: c.Center().X, Y: c.Max.Y - gap}, l.title)
	c.FillText(captionStyle(), vg.Point{X: 2 * gap, Y: gap}, l.caption)

	top := c.Max.Y - l.top()
	for _, row := range l.rows {
		for j, p := range row {
			left := l.panelWidth * vg.Length(j)
			cell := draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
				Min: vg.Point{X: left + gap, Y: top - p.height}, Max: vg.Point{X: left + l.panelWidth - 1.5*gap, Y: top},
			}}
			p.legend.draw(c, vg.Point{X: cell.Center().X, Y: cell.Min.Y - gap/2})
			p.plot.Draw(l.lineUp(p, j, cell))
		}
		top -= rowHeight(row)
	}
}

// lineUp narrows a panel's cell so that its y axis stands where the others of its column do.
func (l layout) lineUp(p panel, column int, cell draw.Canvas) draw.Canvas {
	own, indent := p.plot.DataCanvas(cell).Min.X, vg.Length(0)
	for _, row := range l.rows {
		if column < len(row) && !row[column].named {
			indent = max(indent, row[column].plot.DataCanvas(cell).Min.X-own)
		}
	}
	return draw.Crop(cell, indent, 0, 0, 0)
}
