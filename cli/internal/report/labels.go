package report

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// longestLabel is the most characters of a point's label.
	longestLabel = 32
	// mostLabels is more labels than a chart has room for, and bounds the search for places.
	mostLabels = 400
	// clearance is the room kept about a marker, in points.
	clearance = 4
)

// reaches are the distances from its point at which a label is tried. Beyond the first it gets a leader.
var reaches = []vg.Length{clearance + 0.5, 13, 22, 33, 46, 62}

// labeller is a plot.Plotter that sets each point's label where it hides no marker, stem or
// other label. The earlier points choose first, and the chart says if some found no room.
type labeller []trace

// label is a text to set beside a point.
type label struct {
	text string
	at   vg.Point
	// sides lists the directions from the point, best first.
	sides []vg.Point

	box    vg.Rectangle
	leader []vg.Point
}

func labelStyle() text.Style {
	style := sans(8)
	style.Color, style.XAlign, style.YAlign = color.Gray{Y: 0x30}, text.XCenter, text.YCenter
	return style
}

// Plot implements plot.Plotter.
func (l labeller) Plot(c draw.Canvas, p *plot.Plot) {
	wanted, obstacles := l.survey(p.Transforms(&c))
	placed := place(wanted, c.Rectangle, obstacles)
	if len(placed) < len(wanted) {
		tally := func(n int) string { return fmt.Sprintf("%d of %d labels fit", n, len(wanted)) }
		corner := vg.Rectangle{Min: c.Max.Sub(labelSize(tally(len(wanted)))), Max: c.Max}
		placed = place(wanted, c.Rectangle, append(obstacles, corner))
		placed = append(placed, label{text: tally(len(placed)), box: corner})
	}
	for _, label := range placed {
		if label.leader != nil {
			c.StrokeLines(draw.LineStyle{Color: mutedColour, Width: 0.4}, label.leader)
		}
		c.FillText(labelStyle(), label.box.Min.Add(label.box.Size().Scale(0.5)).Add(vg.Point{Y: 0.7}), label.text)
	}
}

// survey returns the labels to place, and the room that markers and stems take.
func (l labeller) survey(toX, toY func(float64) vg.Length) (wanted []label, obstacles []vg.Rectangle) {
	for _, t := range l {
		if !t.hasMarkers() {
			continue
		}
		for _, q := range t.points {
			at := vg.Point{X: toX(q.x), Y: toY(q.y)}
			from, to := t.stem(q, toX, toY)
			obstacles = append(obstacles, span(at, at, clearance), span(from, to, 0.5))
			if q.label != "" {
				wanted = append(wanted, label{text: shorten(q.label, longestLabel), at: at, sides: t.sides(q)})
			}
		}
	}
	return wanted, obstacles
}

// sides prefers the direction in which a stem points.
func (t trace) sides(q point) []vg.Point {
	x, y := vg.Length(1), vg.Length(1)
	if t.kind == Rows && q.x < 0 {
		x = -1
	}
	if t.kind == Stems && q.y < 0 {
		y = -1
	}
	if t.kind == Stems {
		return []vg.Point{{Y: y}, {Y: -y}, {X: x, Y: y}, {X: -x, Y: y}, {X: x, Y: -y}, {X: -x, Y: -y}}
	}
	return []vg.Point{{X: x}, {X: -x}, {Y: y}, {Y: -y}, {X: x, Y: y}, {X: -x, Y: y}, {X: x, Y: -y}, {X: -x, Y: -y}}
}

// place returns the labels that fit in the area, with their boxes.
func place(wanted []label, area vg.Rectangle, obstacles []vg.Rectangle) (placed []label) {
	var boxes []vg.Rectangle
	for _, l := range wanted[:min(len(wanted), mostLabels)] {
		if l.findRoom(area, obstacles, boxes) {
			placed, boxes = append(placed, l), append(boxes, l.box)
			if l.leader != nil {
				obstacles = append(slices.Clip(obstacles), span(l.leader[0], l.leader[1], 0))
			}
		}
	}
	return placed
}

// findRoom keeps the label clear of obstacles and of other labels' boxes, and its leader clear of those boxes.
func (l *label) findRoom(area vg.Rectangle, obstacles, boxes []vg.Rectangle) bool {
	half := labelSize(l.text).Scale(0.5)
	for i, reach := range reaches {
		for _, side := range l.sides {
			edge := l.at.Add(side.Scale(reach))
			centre := edge.Add(vg.Point{X: side.X * half.X, Y: side.Y * half.Y})
			l.box = span(centre.Sub(half), centre.Add(half), 0)
			if !encloses(area, l.box) || hits(l.box, obstacles) || hits(l.box, boxes) || i > 0 && hits(span(l.at, edge, 0), boxes) {
				continue
			}
			if i > 0 {
				l.leader = []vg.Point{l.at, edge}
			}
			return true
		}
	}
	return false
}

func labelSize(text string) vg.Point {
	style := labelStyle()
	return vg.Point{X: style.Width(text) + 3, Y: style.Height(text)}
}

// span returns the rectangle with corners a and b, and a margin about it.
func span(a, b vg.Point, margin vg.Length) vg.Rectangle {
	return vg.Rectangle{
		Min: vg.Point{X: min(a.X, b.X) - margin, Y: min(a.Y, b.Y) - margin},
		Max: vg.Point{X: max(a.X, b.X) + margin, Y: max(a.Y, b.Y) + margin},
	}
}

func hits(a vg.Rectangle, others []vg.Rectangle) bool {
	return slices.ContainsFunc(others, func(b vg.Rectangle) bool {
		return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
	})
}

func encloses(outer, inner vg.Rectangle) bool {
	return outer.Min.X <= inner.Min.X && inner.Max.X <= outer.Max.X && outer.Min.Y <= inner.Min.Y && inner.Max.Y <= outer.Max.Y
}
