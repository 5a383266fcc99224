package solve

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// mostListed is the most nonzeros that the summary lists.
	mostListed    = 100
	interceptName = "(intercept)"
)

// print writes the summary for a person.
func (a *answer) print(w io.Writer, trace bool) {
	a.overview().Print(w)
	if a.X != nil && (a.NNZ > 0 || a.Constant != nil) {
		fmt.Fprintln(w)
		a.nonzeros().Print(w)
		if a.NNZ > mostListed {
			fmt.Fprintf(w, "and %d smaller; -o or --json gives them all\n", a.NNZ-mostListed)
		}
	}
	if trace && len(a.Iterations) > 0 {
		fmt.Fprintln(w)
		a.trace().Print(w)
	}
}

func (a *answer) verdict() string {
	if a.Message == "" {
		return string(a.Status)
	}
	return string(a.Status) + ": " + a.Message
}

func (a *answer) overview() *report.Table {
	t, p := &report.Table{Left: []int{0, 1}}, a.in.Problem
	t.Add("status", a.verdict())
	if a.X != nil {
		t.Add("nonzeros", a.count())
		t.Add("residual", fmt.Sprintf("%.6g (eps %.6g)", a.Residual, a.Eps))
		if p.B != nil || p.Aeq != nil || p.Lower != nil || p.Upper != nil {
			t.Add("violation", fmt.Sprintf("%.2g", a.Violation))
		}
		if relative, count := a.errorOnUnused(); count > 0 {
			t.Add("left out", fmt.Sprintf("%s, predicted with an error of %.3g%%", report.Count(count, "sample"), 100*relative))
		}
	}
	t.Add("method", fmt.Sprintf("%s on %s, %s", a.Method, a.Backend, report.Seconds(a.Seconds)))
	return t
}

func (a *answer) count() string {
	text := fmt.Sprintf("%d of %d", a.NNZ, len(a.X))
	if basis := a.in.Problem.Basis; basis != "" {
		text += fmt.Sprintf(" %s coefficients", basis)
	}
	switch {
	case a.Proven:
		return text + ", proven to be the fewest"
	case a.Method == core.Exact:
		return text + fmt.Sprintf(", not proven: the fewest is at least %d", a.LowerBound)
	}
	return text
}

// errorOnUnused measures the signal against the samples that --samples left
// out, relative to their norm. The count is 0 if that cannot be done.
func (a *answer) errorOnUnused() (relative float64, count int) {
	truth := a.in.AllRows()
	if truth == nil || !a.in.SampledSignal {
		return 0, 0
	}
	signal := a.signal(a.Intercept)
	for _, i := range a.in.Samples {
		truth[i], signal[i] = 0, 0
	}
	relative = floats.Distance(signal, truth, 2) / floats.Norm(truth, 2)
	if math.IsNaN(relative) || math.IsInf(relative, 0) {
		return 0, 0
	}
	return relative, len(truth) - len(slices.Compact(slices.Sorted(slices.Values(a.in.Samples))))
}

// bySize returns the support, largest entry first.
func (a *answer) bySize() []int {
	return slices.SortedStableFunc(slices.Values(a.Support), func(i, j int) int {
		return cmp.Compare(math.Abs(a.X[j]), math.Abs(a.X[i]))
	})
}

// listed returns the places of the largest nonzeros, in the order of x.
func (a *answer) listed() []int {
	return slices.Sorted(slices.Values(a.bySize()[:min(len(a.Support), mostListed)]))
}

func (a *answer) nonzeros() *report.Table {
	t := &report.Table{Header: []string{"index", "value"}, Left: []int{2}}
	if a.Names != nil {
		t.Header = append(t.Header, "name")
	}
	for _, j := range a.listed() {
		row := []string{strconv.Itoa(j), fmt.Sprintf("%.6g", a.X[j])}
		if a.Names != nil {
			row = append(row, a.Names[j])
		}
		t.Rows = append(t.Rows, row)
	}
	if a.Constant != nil {
		t.Add("", fmt.Sprintf("%.6g", *a.Constant), interceptName)
	}
	return t
}

func (a *answer) trace() *report.Table {
	t := &report.Table{Header: []string{"step", "stage", "nonzeros", "residual", "objective", "weights", "λ6 density", "time"}, Left: []int{1}}
	for _, it := range a.Iterations {
		var objective, weights, density string // a stage of the search has none
		if it.WeightMax > 0 {
			objective, density = fmt.Sprintf("%.6g", it.Objective), fmt.Sprintf("%.3f", it.Density)
			weights = fmt.Sprintf("%.3g to %.3g", it.WeightMin, it.WeightMax)
		}
		t.Add(it.Index, it.Stage, it.NNZ, fmt.Sprintf("%.6g", it.Residual), objective, weights, density, report.Seconds(it.Seconds))
	}
	return t
}
