package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is one panel of a Figure.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Tiles, if any, are drawn beneath the series, as a map.
	Tiles []Tile
	// Picture, if not nil, takes the place of the axes and the series.
	Picture *Picture
}

// Kind is a way to draw a series.
type Kind int

// The kinds.
const (
	LinePoints Kind = iota // a line with a marker at each point
	Line                   // a line alone
	Points                 // markers alone
	Steps                  // a line that keeps each value until the next x
	Stems                  // a marker on a line from zero
	Rows                   // Stems on their side: the line runs from x = 0
)

// Series is a set of points. A point that its axes cannot show is left out: one
// that is not finite, or not positive on a logarithmic axis.
type Series struct {
	// Name goes in the legend.
	Name string
	Kind Kind
	X, Y []float64
	// Low and High, if not nil, give an interval about each Y, drawn as a band
	// along a line, or as bars on Points.
	Low, High []float64
	// Labels, if not nil, has a text to set beside each point. The first get the best places.
	Labels []string
	// Muted draws the series thin and grey, as the background to others.
	Muted bool
}

type point struct {
	x, y, low, high float64
	label           string
}

// trace is a series ready to draw, as a plot.Plotter and a legend's thumbnail.
type trace struct {
	name   string
	kind   Kind
	points []point
	// thinned says that the points stand for many more.
	thinned bool
	style
}

// traces gives the next style to each series that is not muted.
func (c Chart) traces() (traces []trace) {
	styled := 0
	for _, s := range c.Series {
		look := mutedStyle()
		if !s.Muted {
			look, styled = nthStyle(styled), styled+1
		}
		traces = append(traces, c.trace(s, look))
	}
	return traces
}

func (c Chart) trace(s Series, look style) trace {
	t := trace{name: s.Name, kind: s.Kind, thinned: len(s.X) > mostDrawn, style: look}
	for _, i := range c.thinned(s) {
		p := point{x: s.X[i], y: s.Y[i], low: s.Y[i], high: s.Y[i]}
		if !c.X.shows(p.x) || !c.Y.shows(p.y) {
			continue
		}
		if i < len(s.Low) && i < len(s.High) && c.Y.shows(s.Low[i]) && c.Y.shows(s.High[i]) {
			p.low, p.high = s.Low[i], s.High[i]
		}
		if s.Kind == Stems && !c.Y.Log {
			p.low, p.high = min(p.y, 0), max(p.y, 0)
		}
		if i < len(s.Labels) {
			p.label = s.Labels[i]
		}
		t.points = append(t.points, p)
	}
	return t
}

// plot lays the traces on the chart's axes, and turns their points into positions.
func (c Chart) plot(traces []trace) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = Printable(c.Title), 6
	p.Title.TextStyle.Font, p.Title.TextStyle.Handler = sans(11).Font, sans(11).Handler
	if c.Picture != nil {
		p.HideAxes()
		p.X.Padding, p.Y.Padding = 0, 0
		p.Add(c.Picture)
		return p
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColour, gridColour
	p.Add(grid)

	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, t := range c.Tiles {
		p.Add(t)
		left, right = min(left, t.X-t.Side/2), max(right, t.X+t.Side/2)
		bottom, top = min(bottom, t.Y-t.Side/2), max(top, t.Y+t.Side/2)
	}
	for _, t := range traces {
		p.Add(t)
		for i, q := range t.points {
			t.points[i] = point{c.X.position(q.x), c.Y.position(q.y), c.Y.position(q.low), c.Y.position(q.high), q.label}
			left, right = min(left, q.x), max(right, q.x)
			bottom, top = min(bottom, q.y, q.low), max(top, q.y, q.high)
			c.X.roomy = c.X.roomy || q.label != "" && t.kind != Stems
			c.Y.roomy = c.Y.roomy || q.label != ""
		}
		if t.kind == Rows && !c.X.Log {
			left, right = min(left, 0), max(right, 0)
		}
	}
	if c.Y.roomy {
		p.Add(labeller(traces))
	}
	c.Y.upright = true
	c.X.apply(&p.X, left, right)
	c.Y.apply(&p.Y, bottom, top)
	return p
}

// Plot implements plot.Plotter.
func (t trace) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var line, lows, highs []vg.Point
	for i, q := range t.points {
		at := vg.Point{X: toX(q.x), Y: toY(q.y)}
		if t.kind == Steps && i > 0 {
			line = append(line, vg.Point{X: at.X, Y: line[len(line)-1].Y})
		}
		line = append(line, at)
		lows, highs = append(lows, vg.Point{X: at.X, Y: toY(q.low)}), append(highs, vg.Point{X: at.X, Y: toY(q.high)})
	}

	if !t.isJoined() || len(line) == 1 {
		bar := draw.LineStyle{Color: t.line.Color, Width: 1}
		for _, q := range t.points {
			if from, to := t.stem(q, toX, toY); from != to {
				c.StrokeLines(bar, c.ClipLinesXY([]vg.Point{from, to})...)
			}
		}
	} else {
		if !slices.Equal(lows, highs) {
			slices.Reverse(highs)
			c.FillPolygon(t.band, c.ClipPolygonXY(append(lows, highs...)))
		}
		if t.thinned {
			c.FillPolygon(t.line.Color, c.ClipPolygonXY(envelope(line, t.line.Width/2)))
		} else {
			c.StrokeLines(t.line, c.ClipLinesXY(line)...)
		}
	}
	if t.hasMarkers() || len(line) == 1 {
		for _, at := range line {
			c.DrawGlyph(t.marker, at)
		}
	}
}

func (t trace) hasMarkers() bool { return t.kind != Line && t.kind != Steps }

func (t trace) isJoined() bool { return t.kind != Points && t.kind != Stems && t.kind != Rows }

// stem returns the ends of the bar through a point, which are equal if it has none.
func (t trace) stem(q point, toX, toY func(float64) vg.Length) (from, to vg.Point) {
	if t.kind == Rows {
		return vg.Point{X: toX(0), Y: toY(q.y)}, vg.Point{X: toX(q.x), Y: toY(q.y)}
	}
	return vg.Point{X: toX(q.x), Y: toY(q.low)}, vg.Point{X: toX(q.x), Y: toY(q.high)}
}
