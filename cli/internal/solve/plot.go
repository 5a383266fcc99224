package solve

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// axisCharacters is about how many characters of names fit along an axis.
	axisCharacters = 100
	// wholeName is the most characters of a name that a row is sure to have room for.
	wholeName = 50
	// mostLines is the most lines that a chart can keep apart, and mostMarked the most points of one that have room for markers.
	mostLines, mostMarked = 9, 30
	// mostLabelled is the most stems that all get a label. Beyond it, only the largest few do.
	mostLabelled = 500
)

// figure draws the solution, the fit and the iterations, for the file at path.
func (a *answer) figure(path string, table bool) report.Figure {
	if a.Shape != nil {
		return a.imageFigure()
	}
	charts := []report.Chart{a.solutionChart(path)}
	if a.Joint > 1 && a.NNZ > 0 {
		charts = append(charts, a.acrossChart(path))
	} else if a.XImag != nil && a.NNZ > 0 {
		charts = append(charts, a.phaseChart())
	}
	charts = append(charts, a.dataCharts(table)...)
	if len(a.Iterations) > 0 {
		charts = append(charts, a.iterationChart())
	}
	return report.Figure{Title: a.title(), Charts: charts, Width: 620, Height: 180}
}

func (a *answer) title() string {
	p, count := a.in.Problem, report.Count(a.Count, a.in.Counted())
	if p.Keep != nil {
		count += " besides those kept"
	}
	switch title := fmt.Sprintf("%s by %s: %s", a.Status, a.Method, count); {
	case a.in.Y == nil:
		return title
	case p.MaxNonzeros > 0:
		return title + fmt.Sprintf(" (at most %d), residual %.4g", p.MaxNonzeros, a.Residual)
	default:
		return title + fmt.Sprintf(", residual %.4g (eps %.4g)", a.Residual, a.Eps)
	}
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
		if bases := values.Bases(basis); len(bases) > 1 {
			chart.X.Label = fmt.Sprintf("index: %d for each of %s in turn", a.signal.Rows(), strings.Join(bases, ", "))
		}
	}
	if chart.Title += fmt.Sprintf(": %d of %d are nonzero", a.NNZ, a.x.Rows()); chart.Y.Names != nil && a.NNZ > mostListed {
		chart.Title += fmt.Sprintf("; these are the %d largest", mostListed)
	}
	return chart
}

// height is what stands for entry j of x in a chart: its value if that is one real number, and else its size.
func (a *answer) height(j int) float64 {
	if a.x.IsPlain() {
		return a.X[j]
	}
	return a.x.Row(j).Norm()
}

func (a *answer) heightAxis() report.Axis {
	switch {
	case a.x.IsPlain():
		return report.Axis{Label: "x"}
	case a.Joint > 1:
		return report.Axis{Label: "norm of the row of x"}
	}
	return report.Axis{Label: "|x|"}
}

// marks are the nonzeros of a chart, with those that are kept in a series of their own.
type marks struct{ counted, kept report.Series }

func newMarks(kind report.Kind) *marks {
	return &marks{report.Series{Kind: kind}, report.Series{Kind: kind, Name: "kept"}}
}

func (m *marks) add(kept bool, x, y float64, label string) {
	s := &m.counted
	if kept {
		s = &m.kept
	}
	s.X, s.Y, s.Labels = append(s.X, x), append(s.Y, y), append(s.Labels, label)
}

func (m *marks) over(zero report.Series) []report.Series {
	if m.kept.X == nil {
		return []report.Series{zero, m.counted}
	}
	m.counted.Name = "counted"
	return []report.Series{zero, m.counted, m.kept}
}

// stemChart labels each stem with its place, or the largest of each group with its label.
func (a *answer) stemChart() report.Chart {
	at, axis := positions(a.Names, a.x.Rows())
	stems, labelled := newMarks(report.Stems), map[int]bool{}
	for rank, j := range a.bySize() {
		label := ""
		switch groups := a.in.Problem.Groups; {
		case a.NNZ > mostLabelled && rank >= fewListed:
		case groups == nil:
			label = strconv.FormatFloat(at[j], 'f', -1, 64)
		case !labelled[groups[j]]:
			label, labelled[groups[j]] = "group "+a.in.GroupName(groups[j]), true
		}
		stems.add(a.in.IsKept(j), at[j], a.height(j), label)
	}
	zero := report.Series{Kind: report.Line, Muted: true, X: []float64{at[0], at[len(at)-1]}, Y: []float64{0, 0}}
	return report.Chart{X: axis, Y: a.heightAxis(), Series: stems.over(zero)}
}

// rowChart lists the nonzeros from the top down, as the summary does.
func (a *answer) rowChart(path string) report.Chart {
	rows, listed := newMarks(report.Rows), a.listed()
	var names, unshown []string
	for _, j := range slices.Backward(listed) {
		rows.add(a.in.IsKept(j), a.height(j), float64(len(names)), fmt.Sprintf("%.4g", a.height(j)))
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
	return report.Chart{X: a.heightAxis(), Y: report.Axis{Names: names}, Series: rows.over(zero)}
}

// acrossChart draws the largest rows of a joint x across its columns, as a source is drawn over time.
func (a *answer) acrossChart(path string) report.Chart {
	at, axis := positions(a.columnNames(), a.Joint)
	if axis.Label != "" { // Columns count from 1.
		axis.Label = "column of y"
		floats.AddConst(1, at)
	}
	chart := report.Chart{Title: "The nonzero rows", X: axis, Y: report.Axis{Label: "x"}}
	if a.NNZ > mostLines {
		chart.Title = fmt.Sprintf("The %d largest rows", mostLines)
	}
	for _, j := range slices.Sorted(slices.Values(a.bySize()[:min(a.NNZ, mostLines)])) {
		row := a.x.Row(j)
		line := report.Series{Name: fmt.Sprint("index ", j), X: at, Y: slices.Clone(row.Re)}
		if a.Names != nil {
			line.Name, _ = a.label(j, path)
		}
		if groups := a.in.Problem.Groups; groups != nil && a.Names == nil {
			line.Name += ", group " + a.in.GroupName(groups[j])
		}
		for c, im := range row.Im {
			line.Y[c], chart.Y.Label = math.Hypot(row.Re[c], im), "|x|"
		}
		if a.Joint > mostMarked {
			line.Kind = report.Line
		}
		chart.Series = append(chart.Series, line)
	}
	return chart
}

// phaseChart draws the angles of a complex x, whose sizes are in the solution's chart.
func (a *answer) phaseChart() report.Chart {
	at, axis := positions(a.Names, a.x.Rows())
	phases := report.Series{Kind: report.Points}
	for _, j := range a.Support {
		phases.X, phases.Y = append(phases.X, at[j]), append(phases.Y, math.Atan2(a.XImag[j], a.X[j])*180/math.Pi)
	}
	zero := report.Series{Kind: report.Line, Muted: true, X: []float64{at[0], at[len(at)-1]}, Y: []float64{0, 0}}
	return report.Chart{Title: "Phase", X: axis, Y: report.Axis{Label: "degrees", Min: -180, Max: 180}, Series: []report.Series{zero, phases}}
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

// iterationChart draws what was minimised after each step, ending with the answer's:
// the nonzeros, or under --max-nonzeros the residual.
func (a *answer) iterationChart() report.Chart {
	y := report.Axis{Label: "nonzeros", Integer: true}
	height := func(it core.Iteration) float64 { return float64(it.NNZ) }
	if a.in.Problem.MaxNonzeros > 0 {
		y, height = report.Axis{Label: "residual"}, func(it core.Iteration) float64 { return it.Residual }
	}
	var steps report.Series
	var stages []string
	add := func(stage string, it core.Iteration) {
		steps.X, steps.Y = append(steps.X, float64(len(stages))), append(steps.Y, height(it))
		stages = append(stages, stage)
	}
	for _, it := range a.Iterations {
		if it.Stage == "reweighting" {
			add(strconv.Itoa(it.Index), it)
		} else {
			add(it.Stage, it)
		}
	}
	if a.Iterations[len(a.Iterations)-1].NNZ != a.NNZ {
		add("answer", core.Iteration{NNZ: a.NNZ, Residual: a.Residual})
	}
	axis := report.Axis{Label: "step", Integer: true}
	if namesFit(stages) {
		axis.Names = stages
	}
	y.Max = slices.Max(steps.Y)
	return report.Chart{Title: "Iterations", X: axis, Y: y, Series: []report.Series{steps}}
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
