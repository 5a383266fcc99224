package tradeoff

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

// figure draws the least residual found at each count, and any cross-validated error.
func (c *curve) figure() report.Figure {
	solved := slices.DeleteFunc(slices.Clone(c.Rows), func(r row) bool { return r.Status != core.Solved })
	slices.SortFunc(solved, func(a, b row) int { return cmp.Or(a.Count-b.Count, cmp.Compare(a.Residual, b.Residual)) })
	solved = slices.CompactFunc(solved, func(a, b row) bool { return a.Count == b.Count })
	var residuals report.Series
	for _, r := range solved {
		residuals.X, residuals.Y = append(residuals.X, float64(r.Count)), append(residuals.Y, r.Residual)
	}
	f := report.Figure{Charts: []report.Chart{c.chart(fmt.Sprintf("Residual against %s (%s)", c.counted(), c.Method), "residual", residuals)}}
	if c.ChosenCount != nil {
		f.Charts, f.Height = append(f.Charts, c.validationChart(solved)), 220
		for i := range f.Charts {
			c.markChosen(&f.Charts[i])
		}
		f.Charts[1].Series = append(f.Charts[1].Series, c.leastMark())
		f.Caption = fmt.Sprintf("Each of %d folds of the rows is predicted by a search that did not see it. "+
			"The band is one standard error of the mean over the folds. "+
			"The count chosen is the smallest within one standard error of the least, both as drawn and in their difference from fold to fold.", c.Folds)
	}
	return f
}

func (c *curve) validationChart(solved []row) report.Chart {
	errors := report.Series{Name: "cross-validated error"}
	for _, r := range solved {
		mean, spread := float64(r.CVError), float64(r.CVStandardError)
		errors.X, errors.Y = append(errors.X, float64(r.Count)), append(errors.Y, mean)
		errors.Low, errors.High = append(errors.Low, mean-spread), append(errors.High, mean+spread)
	}
	return c.chart(fmt.Sprintf("Error of prediction, by %d-fold cross-validation", c.Folds), "mean squared error", errors)
}

// leastMark is a point at the least cross-validated error.
func (c *curve) leastMark() report.Series {
	least := c.leastError()
	return report.Series{Name: "least error", Kind: report.Points, X: []float64{float64(least.Count)}, Y: []float64{float64(least.CVError)}}
}

// markChosen draws an upright line through a chart at the count that was chosen.
func (c *curve) markChosen(chart *report.Chart) {
	s, at := chart.Series[0], float64(*c.ChosenCount)
	heights := slices.DeleteFunc(slices.Concat(s.Y, s.Low, s.High), func(y float64) bool { return math.IsNaN(y) || chart.Y.Log && y <= 0 })
	if len(heights) > 0 {
		chart.Series = append(chart.Series, report.Series{
			Name: "chosen: " + report.Count(*c.ChosenCount, c.in.Counted()), Kind: report.Line,
			X: []float64{at, at}, Y: []float64{slices.Min(heights), slices.Max(heights)},
		})
	}
}

// chart draws series against the count, on a logarithmic axis if the first has a wide range.
func (c *curve) chart(title, quantity string, series ...report.Series) report.Chart {
	y := series[0].Y
	wide := len(y) > 0 && slices.Min(y) > 0 && slices.Max(y) > 20*slices.Min(y)
	return report.Chart{Title: title, X: report.Axis{Label: c.counted(), Integer: true}, Y: report.Axis{Label: quantity, Log: wide}, Series: series}
}
