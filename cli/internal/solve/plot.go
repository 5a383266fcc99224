package solve

import (
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// axisCharacters is about how many characters of names fit along an axis.
const axisCharacters = 100

// figure draws the solution, the fit and the iterations. The rows of a table
// have no order, so its fit is drawn against the measurements.
func (a *answer) figure(table bool) report.Figure {
	charts := []report.Chart{a.solutionChart()}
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
	return report.Figure{Title: title, Charts: charts, Width: 620, Height: 190}
}

func (a *answer) solutionChart() report.Chart {
	at, axis := positions(a.Names, len(a.X))
	stems := report.Series{Kind: report.Stems}
	for _, j := range a.Support {
		stems.X, stems.Y = append(stems.X, at[j]), append(stems.Y, a.X[j])
	}
	zero := report.Series{Kind: report.Line, Muted: true, X: []float64{at[0], at[len(at)-1]}, Y: []float64{0, 0}}
	chart := report.Chart{Title: "Solution", X: axis, Y: report.Axis{Label: "x"}, Series: []report.Series{zero, stems}}
	if basis := a.in.Problem.Basis; basis != "" {
		chart.Title = fmt.Sprintf("Coefficients in the %s basis", basis)
	}
	return chart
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
	at, numeric := make([]float64, n), names != nil
	for j, name := range names {
		var err error
		at[j], err = strconv.ParseFloat(name, 64)
		numeric = numeric && err == nil && (j == 0 || at[j] > at[j-1])
	}
	if numeric {
		return at, report.Axis{}
	}
	for j := range at {
		at[j] = float64(j)
	}
	if namesFit(names) {
		return at, report.Axis{Names: names}
	}
	return at, report.Axis{Label: "index", Integer: true}
}

func namesFit(names []string) bool {
	for _, name := range names {
		if (utf8.RuneCountInString(name)+1)*len(names) > axisCharacters {
			return false
		}
	}
	return names != nil
}
