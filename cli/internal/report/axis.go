package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Axis describes one axis of a Chart. The zero value is linear and fits the data.
type Axis struct {
	Label string
	Log   bool
	// Integer puts ticks at whole numbers only.
	Integer bool
	// Min and Max fix the range, if Min < Max.
	Min, Max float64
	// Names, if not nil, label the positions 0, 1, 2… in place of numbers.
	Names []string

	// upright marks a y axis, and roomy one that leaves room for the labels of points.
	upright, roomy bool
}

const (
	// margin is the share of the range left free at each end, for the markers.
	margin = 0.03
	// mostTicks is the most intervals between labelled ticks.
	mostTicks = 8
	// labelRoom is the share of the range added at each end for the labels of points.
	labelRoom = 0.1
	// longestName is the most characters of a name on an x axis.
	longestName = 18
	// A name on a y axis takes up to nameLines lines of nameWidth points.
	nameLines, nameWidth = 3, 240
)

func (a Axis) shows(v float64) bool { return finite(v) && (!a.Log || v > 0) }

// position returns where v lies on the axis. plot.LogScale is not used: it leaves
// room for the label at the arithmetic middle, which pushes the chart aside.
func (a Axis) position(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// apply sets up an axis for data between low and high.
func (a Axis) apply(axis *plot.Axis, low, high float64) {
	switch {
	case a.Names != nil:
		low, high = -0.5, float64(len(a.Names))-0.5
	case a.Min < a.Max && a.shows(a.Min):
		low, high = a.Min, a.Max
	case low > high: // no data
		low, high = 1, 1
	}
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding = Printable(a.Label), sans(10).Font, 4
	axis.Label.TextStyle.Handler, axis.Tick.Label.Handler = sans(10).Handler, sans(9).Handler
	axis.Tick.Label.Font, axis.Tick.Length, axis.Padding = sans(9).Font, 4, 0
	if a.Log {
		axis.Min, axis.Max = a.widen(a.position(low), a.position(high), 0.3)
		axis.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
			ticks := a.logTicks(math.Pow(10, low), math.Pow(10, high))
			for i := range ticks {
				ticks[i].Value = a.position(ticks[i].Value)
			}
			return ticks
		})
		return
	}
	room := math.Abs(low) / 10
	if a.Integer || room == 0 {
		room = max(room, 1)
	}
	axis.Min, axis.Max = a.widen(low, high, room)
	axis.Tick.Marker = plot.TickerFunc(a.linearTicks)
	if a.Names != nil {
		axis.Min, axis.Max, axis.Tick.Marker = low, high, a.nameTicks(axis.Tick.Label)
	}
}

// widen adds the margins to a range, or room on each side of a single value.
func (a Axis) widen(low, high, room float64) (float64, float64) {
	share := margin
	if a.roomy {
		share += labelRoom
	}
	if high-low > 1e-6*room {
		room = share*high - share*low
	}
	return low - room, high + room
}

// linearTicks steps by 1, 2 or 5 times a power of ten.
func (a Axis) linearTicks(low, high float64) []plot.Tick {
	least := high/mostTicks - low/mostTicks
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	if a.Integer {
		step = max(step, 1)
	}
	var ticks []plot.Tick
	for k := range mostTicks + 1 {
		if v := (math.Ceil(low/step) + float64(k)) * step; v <= high {
			ticks = append(ticks, tick(v))
		}
	}
	return ticks
}

// logTicks labels powers of ten, and 2 and 5 times them if there is room.
func (a Axis) logTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 1 {
		return a.linearTicks(low, high)
	}
	factors, stride := []float64{1}, int(math.Ceil(decades/mostTicks))
	if decades < 2.7 {
		factors = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for e := int(math.Floor(math.Log10(low))); math.Pow10(e) <= high && e <= 308; e++ {
		for _, factor := range factors {
			if v := factor * math.Pow10(e); e%stride == 0 && low <= v && v <= high {
				ticks = append(ticks, tick(v))
			}
		}
	}
	return ticks
}

func (a Axis) nameTicks(style text.Style) plot.ConstantTicks {
	ticks := make([]plot.Tick, len(a.Names))
	for i, name := range a.Names {
		ticks[i] = plot.Tick{Value: float64(i), Label: shorten(name, longestName)}
		if a.upright {
			ticks[i].Label = wrap(style, name, nameWidth, nameLines)
		}
	}
	return ticks
}

// namesHeight returns the length of a y axis that keeps its names apart.
func namesHeight(axis plot.Axis) vg.Length {
	const spacing, least = 4, 50
	ticks, tallest := axis.Tick.Marker.Ticks(axis.Min, axis.Max), vg.Length(0)
	for _, t := range ticks {
		tallest = max(tallest, axis.Tick.Label.Height(t.Label))
	}
	return max((tallest+spacing)*vg.Length(len(ticks)), least)
}

// tick labels v without the rounding error of its arithmetic.
func tick(v float64) plot.Tick {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64)
	return plot.Tick{Value: v, Label: strconv.FormatFloat(rounded, 'g', -1, 64)}
}
