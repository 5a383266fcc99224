package solve

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// mostPanels is the most columns, or real and imaginary parts, that get a chart each.
	mostPanels = 4
	// A signal over longSignal is too crowded to see, and detailLength of its samples get a chart of their own.
	longSignal, detailLength = 4000, 400
)

// dataCharts draws any signal, and the fit. The rows of a table have no order, and
// many columns no room, so then the fit is drawn against the measurements.
func (a *answer) dataCharts(table bool) (charts []report.Chart) {
	p := a.in.Problem
	isSignal := a.in.IsSignal
	if a.Signal != nil {
		charts = a.signalCharts(isSignal)
	}
	if a.in.Y == nil || isSignal {
		return charts
	}
	y, fitted := values.Y(p), values.Fitted(p, a.Result)
	if table && a.Signal == nil || y.Columns() > 1 {
		return append(charts, scatterChart(y, fitted))
	}
	for k, measured := range y.Components() {
		charts = append(charts, fitChart("Fit"+a.componentName(y, k), measured, fitted.Components()[k]))
	}
	if y.Rows() > longSignal && p.Measure == core.Convolution {
		charts = append(charts, detail(charts[len(charts)-1]))
	}
	return charts
}

// componentName ends the title of a chart of one of a block's Components.
func (a *answer) componentName(b values.Block, k int) (name string) {
	if b.Im != nil {
		name, k = []string{", real part", ", imaginary part"}[k%2], k/2
	}
	if b.Columns() > 1 {
		name = ", " + a.columnName(k) + name
	}
	return name
}

// signalCharts draws the signal, over its samples if those are what y holds.
func (a *answer) signalCharts(overSamples bool) (charts []report.Chart) {
	at, axis := positions(a.in.SignalNames, a.signal.Rows())
	signal, kind, sampledAt := a.signal, report.Line, at
	if basis := a.in.Problem.Basis; basis == core.Steps || basis == core.Haar {
		kind = report.Steps
	}
	var samples, all [][]float64
	if overSamples {
		signal, samples = a.recovered(), values.Y(a.in.Problem).Components()
		if signal.Im == nil && a.in.IsComplex() { // A real signal has imaginary parts of 0.
			signal.Im = make([]float64, len(signal.Re))
		}
		if !a.in.IsComplex() { // Real samples show nothing of an imaginary part.
			signal.Im = nil
		}
		if rows := a.in.AllRows(); rows.Re != nil {
			all = rows.Components()
		}
	}
	if overSamples && a.in.Samples != nil {
		sampledAt = values.Block{Re: at}.Pick(a.in.Samples).Re
	}
	components := signal.Components()
	for k, component := range components[:min(len(components), mostPanels)] {
		chart := report.Chart{Title: "Signal" + a.componentName(signal, k), X: axis}
		if all != nil {
			chart.Series = append(chart.Series, report.Series{Name: "all of y", Kind: report.Line, Muted: true, X: at, Y: all[k]})
		}
		if samples != nil {
			chart.Series = append(chart.Series, report.Series{Name: "samples", Kind: report.Points, Muted: true, X: sampledAt, Y: samples[k]})
		}
		chart.Series = append(chart.Series, report.Series{Name: "signal", Kind: kind, X: at, Y: component})
		charts = append(charts, chart)
	}
	if len(components) > mostPanels {
		charts[mostPanels-1].Title += " (later columns are not drawn)"
	}
	if len(at) > longSignal && kind == report.Line {
		charts = append(charts, detail(charts[0]))
	}
	return charts
}

// detail returns a short stretch of a chart, about the greatest value of its last series.
func detail(whole report.Chart) report.Chart {
	main := whole.Series[len(whole.Series)-1]
	first := min(max(floats.MaxIdx(main.Y)-detailLength/2, 0), len(main.Y)-detailLength)
	from, to := main.X[first], main.X[first+detailLength-1]
	chart := report.Chart{Title: whole.Title + ": a detail", X: whole.X}
	for _, s := range whole.Series {
		part := report.Series{Name: s.Name, Kind: s.Kind, Muted: s.Muted}
		for i, x := range s.X {
			if from <= x && x <= to {
				part.X, part.Y = append(part.X, x), append(part.Y, s.Y[i])
			}
		}
		chart.Series = append(chart.Series, part)
	}
	return chart
}

func fitChart(title string, y, fitted []float64) report.Chart {
	at, axis := positions(nil, len(y))
	axis.Label = "measurement"
	return report.Chart{Title: title, X: axis, Series: []report.Series{
		{Name: "Ax", Kind: report.Line, X: at, Y: fitted},
		{Name: "y", Kind: report.Points, Muted: true, X: at, Y: y},
	}}
}

func scatterChart(y, fitted values.Block) report.Chart {
	title, measured := "Fit", y.Stacked()
	if y.Columns() > 1 {
		title += " of all columns"
	}
	if y.Im != nil {
		title += ", real and imaginary parts"
	}
	ends := []float64{slices.Min(measured), slices.Max(measured)}
	return report.Chart{Title: title + " (exact on the line)", X: report.Axis{Label: "measured y"}, Y: report.Axis{Label: "fitted y"}, Series: []report.Series{
		{Kind: report.Points, Muted: true, X: measured, Y: fitted.Stacked()},
		{Kind: report.Line, X: ends, Y: ends},
	}}
}
