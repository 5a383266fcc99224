package compare

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/report"
)

// mostNamedPoints is about how many names a plot has room for. More points get their problems' numbers.
const mostNamedPoints = 40

func (r *comparison) page() report.Page {
	top := report.Section{Paragraphs: []string{r.summary()}, List: slices.Concat(r.Disagreements, r.failures(), r.remarks())}
	if r.verdict() != nil {
		top.Alert, top.Paragraphs = r.summary(), nil
	}
	section := func(heading, text string, chart report.Chart) report.Section {
		return report.Section{Heading: heading, Paragraphs: []string{text}, Figure: &report.Figure{Charts: []report.Chart{chart}, Width: 860, Height: 380}}
	}
	legend := "Time is the median over the repeats, and any spread their range as a share of it. A plugin's start-up and transfers are " +
		"not in its time. Accuracy is measured on the problem's own data. Distance is relative, from the best verified answer."
	if len(r.Rows) > mostNamedPoints {
		legend += " The plots label each point with its problem's number."
	}
	return report.Page{Title: "Comparison of backends", Sections: []report.Section{
		top,
		{Heading: "Results", Table: r.tableByProblem(), Paragraphs: []string{legend}},
		section("Time against size", "Verified solves only. Bars span the repeats, if any.", r.timeAgainstSize()),
		section("Accuracy against time", "The worst of the relative gap and infeasibilities. Down and to the left is better.", r.accuracyAgainstTime()),
		section("Performance profile", "Dolan and Moré's profile: the share of the problems that each backend solves "+
			"within a factor of the fastest. Up and to the left is better.", r.profile()),
		{Heading: "Set-up", Table: r.setUp()},
	}}
}

// tableByProblem sets each problem's name over its rows, where a long one cannot widen the table.
func (r *comparison) tableByProblem() *report.Table {
	flat, t := r.table(), &report.Table{Left: []int{0, 1}}
	for i, row := range flat.Rows {
		if i%len(r.Backends) == 0 {
			t.Add(fmt.Sprintf("%d. %s", 1+i/len(r.Backends), row[0]))
		}
		t.Header, t.Rows = flat.Header[1:], append(t.Rows, row[1:])
	}
	return t
}

// perBackend returns a series for each backend, with the points that fill adds for its rows.
func (r *comparison) perBackend(kind report.Kind, fill func(s *report.Series, row *row)) (series []report.Series) {
	rows := slices.SortedStableFunc(slices.Values(r.Rows), func(a, b *row) int { return cmp.Compare(a.Size, b.Size) })
	for _, b := range r.Backends {
		s := report.Series{Name: b.Name, Kind: kind}
		for _, row := range rows {
			if row.Backend == b.Name {
				fill(&s, row)
			}
		}
		series = append(series, s)
	}
	return series
}

// pointLabels names each row's problem as briefly as keeps it apart from the others.
func (r *comparison) pointLabels() map[*row]string {
	brief := func(name string) string {
		name = strings.TrimSuffix(filepath.Base(name), ".gz")
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	labels := map[*row]string{}
	for i, a := range r.Rows {
		switch {
		case len(r.Rows) > mostNamedPoints:
			labels[a] = strconv.Itoa(1 + i/len(r.Backends))
		case slices.ContainsFunc(r.Rows, func(b *row) bool { return b.Problem != a.Problem && brief(b.Problem) == brief(a.Problem) }):
			labels[a] = a.Problem
		default:
			labels[a] = brief(a.Problem)
		}
	}
	return labels
}

func (r *comparison) timeAgainstSize() report.Chart {
	labels := r.pointLabels()
	return report.Chart{
		X: report.Axis{Label: "entries in the matrices", Log: true}, Y: report.Axis{Label: "seconds", Log: true},
		Series: r.perBackend(report.Points, func(s *report.Series, row *row) {
			if row.verified() {
				s.X, s.Y, s.Labels = append(s.X, float64(row.Size)), append(s.Y, row.Seconds), append(s.Labels, labels[row])
				s.Low, s.High = append(s.Low, row.MinSeconds), append(s.High, row.MaxSeconds)
			}
		}),
	}
}

func (r *comparison) accuracyAgainstTime() report.Chart {
	labels := r.pointLabels()
	return report.Chart{
		X: report.Axis{Label: "seconds", Log: true}, Y: report.Axis{Label: "relative error", Log: true},
		Series: r.perBackend(report.Points, func(s *report.Series, row *row) {
			s.X, s.Y, s.Labels = append(s.X, row.Seconds), append(s.Y, max(float64(row.Error), 1e-16)), append(s.Labels, labels[row])
		}),
	}
}

func (r *comparison) profile() report.Chart {
	ratios, widest, problems := map[*row]float64{}, 2.0, 0.0
	for rows := range slices.Chunk(r.Rows, len(r.Backends)) {
		if rows[0].badInput == nil { // A file that could not be posed counts against no backend.
			problems++
		}
		fastest := math.Inf(1)
		for _, row := range rows {
			if row.verified() {
				fastest = min(fastest, row.Seconds)
			}
		}
		for _, row := range rows {
			if row.verified() {
				ratios[row] = max(row.Seconds, 1e-9) / max(fastest, 1e-9)
				widest = max(widest, ratios[row])
			}
		}
	}
	series := r.perBackend(report.Steps, func(s *report.Series, row *row) {
		if row.verified() {
			s.X = append(s.X, ratios[row])
		}
	})
	for i := range series {
		s := &series[i]
		slices.Sort(s.X)
		for solved := range len(s.X) + 1 {
			s.Y = append(s.Y, float64(solved)/max(problems, 1))
		}
		s.X, s.Y = slices.Concat([]float64{1}, s.X, []float64{1.5 * widest}), append(s.Y, s.Y[len(s.Y)-1])
	}
	return report.Chart{X: report.Axis{Label: "time over the fastest backend's", Log: true}, Y: report.Axis{Label: "share of problems", Max: 1}, Series: series}
}

func (r *comparison) setUp() *report.Table {
	s, t := r.Settings, &report.Table{Left: []int{0, 1}}
	t.Add("command", s.Command)
	t.Add("sparsecone", fmt.Sprintf("%s, %s, %s", s.Version, s.Go, s.Platform))
	t.Add("CPU", fmt.Sprintf("%s, %s, %s kernels", s.CPU, report.Count(s.Cores, "core"), s.Kernels))
	t.Add("settings", fmt.Sprintf("method %s, raw %t, tolerance %g, %s, %s, objectives agree to %g",
		s.Method, s.Raw, s.Tolerance, report.Count(s.Threads, "thread"), report.Count(s.Repeat, "repeat"), s.Agree))
	for _, b := range r.Backends {
		t.Add(b.Name, fmt.Sprintf("version %s; %s", b.Version, cmp.Or(b.Settings, "no settings of its own")))
	}
	return t
}
