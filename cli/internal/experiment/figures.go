package experiment

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// figure is a figure with the name of its files.
type figure struct {
	name string
	report.Figure
}

// measure is one of the two ways to count a hit.
type measure struct {
	label string
	hits  func(*row) int
}

var (
	success  = measure{"success rate (error ≤ 1e-5)", func(r *row) int { return r.Successes }}
	recovery = measure{"recovery rate (error ≤ 1e-3)", func(r *row) int { return r.Recovered }}
)

// curve names one line of a chart.
type curve struct {
	arm
	early bool
}

func finals(arms ...arm) (lines []curve) {
	for _, a := range arms {
		lines = append(lines, curve{arm: a})
	}
	return lines
}

func (r *results) figures() []figure {
	switch r.Study.Design {
	case paper:
		return r.paperFigures()
	case phase:
		return []figure{r.phaseMap()}
	}
	return []figure{r.customFigure()}
}

// panels sets charts of rates side by side, and says what stands behind each point.
func (r *results) panels(title string, charts ...report.Chart) report.Figure {
	intervals := "Shaded bands"
	if charts[0].Series[0].Kind == report.Points {
		intervals = "Bars"
	}
	caption := fmt.Sprintf("Each point is from %s, with the same problems for every method. %s are 95%% Wilson intervals of the rate.",
		report.Count(r.Study.Trials, "trial"), intervals)
	return report.Figure{Title: title, Charts: charts, Caption: caption, Columns: 2, Width: 400, Height: 260}
}

func (r *results) sparsityAxis() report.Axis {
	return report.Axis{Label: input.Counted(r.Study.Groups[0].Spec) + "s in the signal", Integer: true}
}

// chart draws rates against sparsity in one case.
func (r *results) chart(title, name string, by measure, lines []curve) report.Chart {
	chart := report.Chart{Title: title, X: r.sparsityAxis(), Y: report.Axis{Label: by.label, Max: 1}}
	for _, line := range lines {
		s := report.Series{Name: line.String()}
		if line.early {
			s.Name += ", 1 iteration"
		}
		for _, row := range r.pick(name, line.arm, line.early) {
			low, high := experiment.Interval(by.hits(row), row.Trials)
			s.X, s.Y = append(s.X, float64(row.Sparsity)), append(s.Y, row.rate(by.hits(row)))
			s.Low, s.High = append(s.Low, low), append(s.High, high)
		}
		chart.Series = append(chart.Series, s)
	}
	return chart
}

var l1 = arm{Method: core.L1}

// paperFigures returns the paper's four figures, and one that sets auto beside its methods.
func (r *results) paperFigures() []figure {
	var sets, sweeps, beside []report.Chart
	for _, name := range []string{"n1", "n2"} {
		for i, set := range []string{"budget", "box"} {
			lines := finals(l1, arm{Method: draMethods[i]}, arm{Method: draMethods[i+2]}, arm{Method: draMethods[i+4]})
			sets = append(sets, r.chart(strings.ToUpper(name)+": the "+set+" methods", name, success, lines))
		}
		lines := finals(l1, arm{Method: core.Auto}, arm{Method: core.DRA6}, arm{Method: core.DRA3})
		beside = append(beside, r.chart(caseTitles[name], name, recovery, lines))
	}
	for _, method := range []core.Method{core.DRA3, core.DRA6} {
		lines := finals(l1, arm{Method: method})
		for _, eps := range sweptEps {
			lines = append(lines, curve{arm: arm{method, eps}})
		}
		chart := r.chart(string(method), "n1", success, lines)
		chart.Series[1].Name += ", ε = 1e-15"
		sweeps = append(sweeps, chart)
	}
	return []figure{
		{"figure1", r.caseFigure("Figure 1", "n1")},
		{"figure2", r.caseFigure("Figure 2", "n2")},
		{"figure3", r.panels("Figure 3. The two weight sets, after 5 iterations", sets...)},
		{"figure4", r.panels("Figure 4. The merit function's ε, in case N1", sweeps...)},
		{"auto", r.panels("sparsecone's auto beside the paper's methods", beside...)},
	}
}

var caseTitles = map[string]string{"n1": "N1: 50×200, no constraints", "n2": "N2: 50×200, 50 constraints"}

// caseFigure has a panel for each relaxation, and one for the better method of each against CWB and ARCTAN.
func (r *results) caseFigure(title, name string) report.Figure {
	var charts []report.Chart
	best := finals(l1)
	for pair := range slices.Chunk(draMethods, 2) {
		budget, box := arm{Method: pair[0]}, arm{Method: pair[1]}
		lines := []curve{{l1, false}, {budget, true}, {budget, false}, {box, true}, {box, false}}
		charts = append(charts, r.chart(fmt.Sprintf("%v and %v, after 1 and 5 iterations", budget, box), name, success, lines))
		if r.totalSuccesses(name, budget) > r.totalSuccesses(name, box) {
			box = budget
		}
		best = append(best, curve{arm: box})
	}
	best = append(best, finals(arm{core.CWB, 0.1}, arm{core.Arctan, 0.1}, arm{core.CWB, 1e-5}, arm{core.Arctan, 1e-5})...)
	charts = append(charts, r.chart("The best of each against CWB and ARCTAN", name, success, best))
	return r.panels(title+". Case "+caseTitles[name], charts...)
}

func (r *results) totalSuccesses(name string, a arm) (total int) {
	for _, row := range r.pick(name, a, false) {
		total += row.Successes
	}
	return total
}
