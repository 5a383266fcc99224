package experiment

import (
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
)

// customFigure draws a user's study: the two rates, and two measures that do not
// depend on a threshold.
func (r *results) customFigure() figure {
	g := r.Study.Groups[0]
	charts := []report.Chart{
		r.chart("The paper's test", g.Case, success, finals(g.Arms...)),
		r.chart("Recovery", g.Case, recovery, finals(g.Arms...)),
		r.meanChart("Error", report.Axis{Label: "relative error (geometric mean)", Log: true}, func(row *row) float64 { return row.TypicalError }),
		r.meanChart("Sparsity", report.Axis{Label: "mean nonzeros in the answer"}, func(row *row) float64 { return row.rate(row.Nonzeros) }),
	}
	constraints := "no constraints"
	if g.Spec.L > 0 {
		constraints = report.Count(g.Spec.L, "constraint")
	}
	title := fmt.Sprintf("%d×%d%s, %s", g.Spec.M, g.Spec.N, input.Structure(g.Spec), constraints)
	if len(g.Sparsity) == 1 {
		title += fmt.Sprintf(", %s in the signal", report.Count(g.Sparsity[0], input.Counted(g.Spec)))
		for i := range charts {
			byMethod(&charts[i])
		}
	}
	f := r.panels(title, charts...)
	if len(g.Sparsity) > 1 {
		f.Caption += hiddenCurves(charts[0].Series, charts[1].Series)
	}
	return figure{"rates", f}
}

// hiddenCurves names the methods that a later one hides, by having all the same rates.
func hiddenCurves(successes, recoveries []report.Series) (text string) {
	for i, hidden := range successes {
		for j := len(successes) - 1; j > i; j-- {
			if slices.Equal(hidden.Y, successes[j].Y) && slices.Equal(recoveries[i].Y, recoveries[j].Y) {
				text += fmt.Sprintf(" The rates of %s lie under those of %s, which are the same.", hidden.Name, successes[j].Name)
				break
			}
		}
	}
	return text
}

func (r *results) meanChart(title string, y report.Axis, value func(*row) float64) report.Chart {
	g := r.Study.Groups[0]
	chart := report.Chart{Title: title, X: r.sparsityAxis(), Y: y}
	for _, a := range g.Arms {
		s := report.Series{Name: a.String()}
		for _, row := range r.pick(g.Case, a, false) {
			s.X, s.Y = append(s.X, float64(row.Sparsity)), append(s.Y, value(row))
		}
		chart.Series = append(chart.Series, s)
	}
	return chart
}

// byMethod sets series of one point side by side, where they would hide each other.
func byMethod(chart *report.Chart) {
	chart.X = report.Axis{}
	for i := range chart.Series {
		s := &chart.Series[i]
		s.Kind, s.X = report.Points, []float64{float64(i)}
		chart.X.Names = append(chart.X.Names, s.Name)
	}
}

// phaseMap has a map for each method.
func (r *results) phaseMap() figure {
	grid, g := len(r.Study.Groups), r.Study.Groups[0]
	f := report.Figure{
		Title: fmt.Sprintf("Per cent recovered (error ≤ 1e-3), pale 0 to dark 100; n = %d%s", g.Spec.N, input.Structure(g.Spec)),
		Caption: fmt.Sprintf("Each square is from %s, with the same problems for every method. A is m×n, and the signal has k nonzeros.",
			report.Count(r.Study.Trials, "trial")),
		Columns: 2, Width: 400, Height: 360,
	}
	for _, a := range g.Arms {
		chart := report.Chart{Title: a.String(), X: report.Axis{Label: "m/n"}, Y: report.Axis{Label: "k/m"}}
		for _, row := range r.pick(g.Case, a, false) {
			chart.Tiles = append(chart.Tiles, report.Tile{
				X: gridShare(row.cell/grid, grid), Y: gridShare(row.cell%grid, grid), Side: gridShare(0, grid), Share: row.rate(row.Recovered),
			})
		}
		f.Charts = append(f.Charts, chart)
	}
	return figure{"phase", f}
}
