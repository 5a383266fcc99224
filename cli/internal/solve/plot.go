package solve

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// axisCharacters is about how many characters of names fit along an axis.
	axisCharacters = 100
	// wholeName is the most characters of a name that a row is sure to have room for.
	wholeName = 50
)

// figure draws the solution, the fit and the iterations, for the file at path. The rows
// of a table have no order, so its fit is drawn against the measurements.
func (a *answer) figure(path string, table bool) report.Figure {
	charts := []report.Chart{a.solutionChart(path)}
	switch p := a.in.Problem; {
	case p.A == nil || a.in.SampledSignal:
		charts = append(charts, a.signalChart())
	case a.Signal != nil:
		charts = append(charts, a.signalChart(), a.fitChart())
	case table:
		charts = append(charts, a.scatterChart())
	default:
		charts = append(charts, a.fitChart())
	}
	if len(a.Iterations) > 0 {
		charts = append(charts, a.iterationChart())
	}
	title := fmt.Sprintf("%s by %s: %s, residual %.4g (eps %.4g)", a.Status, a.Method, report.Count(a.NNZ, "nonzero"), a.Residual, a.Eps)
	return report.Figure{Title: title, Charts: charts, Width: 620, Height: 180}
}

// solutionChart gives each nonzero a row if x has names, and else a stem at its place.
func (a *answer) solutionChart(path string) report.Chart {
	chart := a.stemChart()
	if a.Names != nil && risingNumbers(a.Names) == nil && a.NNZ > 0 {
		chart = a.rowChart(path)
	}
	chart.Title = "Solution"
	if basis := a.in.Problem.Basis; basis != "" {
		chart.Title = fmt.Sprintf("Coefficients in the %s basis", basis)
	}
	if chart.Title += fmt.Sprintf(": %d of %d are nonzero", a.NNZ, len(a.X)); chart.Y.Names != nil && a.NNZ > mostListed {
		chart.Title += fmt.Sprintf("; these are the %d largest", mostListed)
	}
	return chart
}

func (a *answer) stemChart() report.Chart {
	at, axis := positions(a.Names, len(a.X))
	stems := report.Series{Kind: report.Stems}
	for _, j := range a.bySize() {
		stems.X, stems.Y = append(stems.X, at[j]), append(stems.Y, a.X[j])
		stems.Labels = append(stems.Labels, strconv.FormatFloat(at[j], 'f', -1, 64))
	}
	zero := report.Series{Kind: report.Line, Muted: true, X: []float64{at[0], at[len(at)-1]}, Y: []float64{0, 0}}
	return report.Chart{X: axis, Y: report.Axis{Label: "x"}, Series: []report.Series{zero, stems}}
}

// rowChart lists the nonzeros from the top down, as the summary does.
func (a *answer) rowChart(path string) report.Chart {
	rows, listed := report.Series{Kind: report.Rows}, a.listed()
	var names, unshown []string
	for _, j := range slices.Backward(listed) {
		rows.X, rows.Y = append(rows.X, a.X[j]), append(rows.Y, float64(len(names)))
		rows.Labels = append(rows.Labels, fmt.Sprintf("%.4g", a.X[j]))
		label, whole := a.label(j, path)
		if names = append(names, label); !whole {
			unshown = append(unshown, a.Names[j])
		}
	}
	if len(unshown) > 0 {
		a.notes = append(a.notes, fmt.Sprintf("no font on this machine can draw %s, such as %.40q, so %s gives the index; "+
			"install one (the Noto fonts cover most scripts), or plot to .svg, which uses the viewer's fonts",
			report.Count(len(unshown), "name"), unshown[len(unshown)-1], path))
	}
	zero := report.Series{Kind: report.Line, Muted: true, X: []float64{0, 0}, Y: []float64{-0.5, float64(len(listed)) - 0.5}}
	return report.Chart{X: report.Axis{Label: "x"}, Y: report.Axis{Names: names}, Series: []report.Series{zero, rows}}
}

// label names entry j in the plot at path. It adds the index wherever the name may not
// tell the reader enough: if it may be shortened, need a font, or belong to another entry too.
func (a *answer) label(j int, path string) (label string, whole bool) {
	name, whole := report.Showable(path, a.Names[j])
	index := fmt.Sprintf("index %d", j)
	shared := slices.Contains(a.Names[:j], a.Names[j]) || slices.Contains(a.Names[j+1:], a.Names[j])
	switch {
	case strings.Trim(name, " …") == "":
		return index, whole
	case !whole || shared || utf8.RuneCountInString(name) > wholeName || !report.IsPortable(name):
		return name + " (" + index + ")", whole
	}
	return name, whole
}

// signalChart draws the signal, over its samples if those are what y holds.
func (a *answer) signalChart() report.Chart {
	at, axis := positions(a.in.SignalNames, len(a.X))
	chart := report.Chart{Title: "Signal", X: axis}
	signal := report.Series{Name: "signal", Kind: report.Steps, X: at, Y: a.Signal}
	if a.in.Problem.Basis == core.DCT {
		signal.Kind = report.Line
	}
	if a.in.Problem.A == nil || a.in.SampledSignal {
		signal.Y = a.signal(a.Intercept)
		samples := report.Series{Name: "samples", Kind: report.Points, Muted: true, X: at, Y: a.in.Problem.Y}
		if a.in.SampledSignal {
			samples.X = nil
			for _, i := range a.in.Samples {
				samples.X = append(samples.X, at[i])
			}
		}
		if all := a.in.AllRows(); all != nil {
			chart.Series = append(chart.Series, report.Series{Name: "all of y", Kind: report.Line, Muted: true, X: at, Y: all})
		}
		chart.Series = append(chart.Series, samples)
	}
	chart.Series = append(chart.Series, signal)
	return chart
}

func (a *answer) fitChart() report.Chart {
	at, axis := positions(nil, len(a.in.Problem.Y))
	axis.Label = "measurement"
	return report.Chart{Title: "Fit", X: axis, Series: []report.Series{
		{Name: "Ax", Kind: report.Line, X: at, Y: a.fitted()},
		{Name: "y", Kind: report.Points, Muted: true, X: at, Y: a.in.Problem.Y},
	}}
}

func (a *answer) scatterChart() report.Chart {
	y := a.in.Problem.Y
	ends := []float64{slices.Min(y), slices.Max(y)}
	return report.Chart{Title: "Fit (exact on the line)", X: report.Axis{Label: "measured y"}, Y: report.Axis{Label: "fitted y"}, Series: []report.Series{
		{Kind: report.Points, Muted: true, X: y, Y: a.fitted()},
		{Kind: report.Line, X: ends, Y: ends},
	}}
}

// iterationChart draws the nonzeros after each step, ending with the answer's.
func (a *answer) iterationChart() report.Chart {
	var counts report.Series
	var stages []string
	add := func(stage string, nonzeros int) {
		counts.X, counts.Y = append(counts.X, float64(len(stages))), append(counts.Y, float64(nonzeros))
		stages = append(stages, stage)
	}
	for _, it := range a.Iterations {
		if it.Stage == "reweighting" {
			add(strconv.Itoa(it.Index), it.NNZ)
		} else {
			add(it.Stage, it.NNZ)
		}
	}
	if a.Iterations[len(a.Iterations)-1].NNZ != a.NNZ {
		add("answer", a.NNZ)
	}
	axis := report.Axis{Label: "step", Integer: true}
	if namesFit(stages) {
		axis.Names = stages
	}
	return report.Chart{
		Title: "Iterations", X: axis, Series: []report.Series{counts},
		Y: report.Axis{Label: "nonzeros", Integer: true, Max: slices.Max(counts.Y)},
	}
}

// positions places n entries on an axis: at their names if those are rising
// numbers such as years, and else at their indices, named if there is room.
func positions(names []string, n int) ([]float64, report.Axis) {
	if at := risingNumbers(names); at != nil {
		return at, report.Axis{}
	}
	at := make([]float64, n)
	for j := range at {
		at[j] = float64(j)
	}
	if namesFit(names) {
		return at, report.Axis{Names: names}
	}
	return at, report.Axis{Label: "index", Integer: true}
}

// risingNumbers returns the names as numbers, or nil unless they are finite and rise.
func risingNumbers(names []string) (numbers []float64) {
	for j, name := range names {
		v, err := strconv.ParseFloat(name, 64)
		if err != nil || math.IsInf(v, 0) || math.IsNaN(v) || j > 0 && v <= numbers[j-1] {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

func namesFit(names []string) bool {
	for _, name := range names {
		if (utf8.RuneCountInString(name)+1)*len(names) > axisCharacters || !report.IsPortable(name) {
			return false
		}
	}
	return names != nil
}
