package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	// mostDrawn is the most points of a series that are all drawn.
	mostDrawn = 5000
	// A longer line or row of stems is cut into so many strips, each about a pixel wide.
	strips = 1200
	// A larger cloud of points is laid on a grid, whose cells are about the size of a marker.
	cellsAcross, cellsUp = 240, 60
)

// thinned returns the places of the points to draw, in order. Of a long series they are the few that look like all.
func (c Chart) thinned(s Series) []int {
	n := min(len(s.X), len(s.Y))
	if n <= mostDrawn {
		all := make([]int, n)
		for i := range all {
			all[i] = i
		}
		return all
	}
	var kept []int
	if s.Kind == Points {
		kept = onePerCell(binner(c.X, s.X[:n], cellsAcross), binner(c.Y, s.Y[:n], cellsUp), n)
	} else {
		kept = outline(binner(c.X, s.X[:n], strips), s.Y[:n], c.Y)
	}
	for i, label := range s.Labels[:min(len(s.Labels), n)] {
		if label != "" {
			kept = append(kept, i)
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

// binner returns the bin of each value, out of so many equal ones along an axis. It is −1 for one that is not shown.
func binner(axis Axis, v []float64, bins int) func(i int) int {
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range v {
		if axis.shows(value) {
			low, high = min(low, axis.position(value)), max(high, axis.position(value))
		}
	}
	return func(i int) int {
		switch {
		case !axis.shows(v[i]):
			return -1
		case high/2 == low/2:
			return 0
		}
		return int((axis.position(v[i])/2 - low/2) / (high/2 - low/2) * float64(bins-1)) // halves cannot overflow
	}
}

func onePerCell(column, row func(int) int, n int) (kept []int) {
	var taken [cellsAcross][cellsUp]bool
	for i := range n {
		if x, y := column(i), row(i); x >= 0 && y >= 0 && !taken[x][y] {
			kept, taken[x][y] = append(kept, i), true
		}
	}
	return kept
}

// outline keeps the first, the last, the lowest and the highest point of each strip.
func outline(strip func(int) int, y []float64, axis Axis) (kept []int) {
	type extremes struct{ first, last, low, high int }
	found := make([]*extremes, strips)
	for i, v := range y {
		k := strip(i)
		if k < 0 || !axis.shows(v) {
			continue
		}
		if found[k] == nil {
			found[k] = &extremes{i, i, i, i}
		}
		e := found[k]
		if e.last = i; v < y[e.low] {
			e.low = i
		} else if v > y[e.high] {
			e.high = i
		}
	}
	for _, e := range found {
		if e != nil {
			kept = append(kept, e.first, e.last, e.low, e.high)
		}
	}
	return kept
}

// envelope returns the area that a pen of the given radius covers along a crowded line, which runs
// from left to right. To stroke such a zigzag would take a rasteriser many seconds.
func envelope(line []vg.Point, radius vg.Length) []vg.Point {
	var tops, bottoms []vg.Point
	for first := 0; first < len(line)-1; {
		last := first + 1
		low, high := min(line[first].Y, line[last].Y), max(line[first].Y, line[last].Y)
		for last+1 < len(line) && line[last].X-line[first].X < radius {
			last++
			low, high = min(low, line[last].Y), max(high, line[last].Y)
		}
		for _, x := range [...]vg.Length{line[first].X, line[last].X} {
			tops, bottoms = append(tops, vg.Point{X: x, Y: high + radius}), append(bottoms, vg.Point{X: x, Y: low - radius})
		}
		first = last
	}
	slices.Reverse(bottoms)
	return append(tops, bottoms...)
}
