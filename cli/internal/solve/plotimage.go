package solve

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// imageSide is the width of an image, in points. Its panel is wider by a margin, and as much higher for its title.
	imageSide, panelMargin = 256, 25
	// spectrumDecades is how far below its peak a spectrum is drawn.
	spectrumDecades = 5
)

// imageFigure sets what was measured beside what was recovered.
func (a *answer) imageFigure() report.Figure {
	p := a.in.Problem
	recovered := newPicture(a.shades(a.recovered()), a.Shape[1])
	var charts []report.Chart
	switch measured := a.onGrid(values.Y(p).Moduli()); p.Measure {
	case core.FourierMeasure:
		charts = []report.Chart{
			{Title: a.measuredTitle("Sampled k-space"), Picture: spectrum(measured, a.in.Grid, p.Centred)},
			{Title: "Zero-filled", Picture: onScaleOf(recovered, a.shades(values.ZeroFilled(p)))},
		}
	case core.Convolution:
		charts = []report.Chart{{Title: a.measuredTitle("Measured"), Picture: newPicture(measured, a.in.Grid[1])}}
	default:
		all := a.in.AllRows().Moduli()
		scale := newPicture(slices.Concat(measured, all), 1)
		recovered.Black, recovered.White = scale.Black, scale.White
		charts = []report.Chart{{Title: a.measuredTitle("Measured"), Picture: onScaleOf(recovered, measured)}}
		if _, compared := a.errorOnUnused(); compared > 0 {
			charts = slices.Insert(charts, 0, report.Chart{Title: "All of y", Picture: onScaleOf(recovered, all)})
		}
	}
	charts = append(charts, report.Chart{Title: "Recovered", Picture: recovered})
	height := imageSide * min(float64(a.Shape[0])/float64(a.Shape[1]), 2)
	return report.Figure{
		Title: a.title(), Caption: a.imageCaption(recovered), Charts: charts, Columns: len(charts), Width: imageSide + panelMargin, Height: max(height, panelMargin) + panelMargin,
	}
}

func (a *answer) measuredTitle(what string) string {
	if a.in.Samples == nil {
		return what
	}
	return fmt.Sprintf("%s: %.3g%%", what, 100*float64(len(a.in.Samples))/float64(a.in.Grid[0]*a.in.Grid[1]))
}

func (a *answer) imageCaption(recovered *report.Picture) string {
	caption := fmt.Sprintf("Black is %.3g and white is %.3g", recovered.Black, recovered.White)
	if hasComplexSignal(a.in) {
		caption += ", in modulus"
	}
	switch a.in.Problem.Measure {
	case core.FourierMeasure:
		caption += fmt.Sprintf(". k-space is drawn as log |y| over %d decades, with zero frequency in the middle.", spectrumDecades)
	case core.Convolution:
		caption += ". The measurements have a scale of their own."
	default:
		caption += "."
	}
	if a.in.Samples != nil && len(a.in.Samples) < a.in.Grid[0]*a.in.Grid[1] {
		caption += " Blue was not measured."
	}
	return caption
}

// shades returns one real number for each entry of a signal: its modulus, or else its real part.
func (a *answer) shades(signal values.Block) []float64 {
	if hasComplexSignal(a.in) {
		return signal.Moduli()
	}
	return signal.Re
}

// onGrid puts a value for each sample in its place among all the measurements. The others are NaN.
func (a *answer) onGrid(samples []float64) []float64 {
	if a.in.Samples == nil {
		return samples
	}
	all := slices.Repeat([]float64{math.NaN()}, a.in.Grid[0]*a.in.Grid[1])
	for k, i := range a.in.Samples {
		all[i] = samples[k]
	}
	return all
}

// newPicture runs from the least finite value to the greatest.
func newPicture(shades []float64, columns int) *report.Picture {
	p := &report.Picture{Values: shades, Columns: columns, Black: math.Inf(1), White: math.Inf(-1)}
	for _, v := range shades {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			p.Black, p.White = min(p.Black, v), max(p.White, v)
		}
	}
	return p
}

func onScaleOf(other *report.Picture, shades []float64) *report.Picture {
	return &report.Picture{Values: shades, Columns: other.Columns, Black: other.Black, White: other.White}
}

// spectrum draws the logarithms of Fourier data's moduli, with the zero frequency in the middle.
func spectrum(moduli []float64, grid []int, centred bool) *report.Picture {
	rows, cols, logs := grid[0], grid[1], make([]float64, len(moduli))
	for k, v := range moduli {
		if !centred {
			k = (k/cols+rows/2)%rows*cols + (k%cols+cols/2)%cols
		}
		logs[k] = math.Log10(v)
	}
	peak := floats.Max(logs)
	return &report.Picture{Values: logs, Columns: cols, Black: peak - spectrumDecades, White: peak}
}
