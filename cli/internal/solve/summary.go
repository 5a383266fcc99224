package solve

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// mostListed is the most nonzeros that the summary lists.
	mostListed = 100
	// fewListed is how many it lists of an image that has more than that.
	fewListed     = 10
	interceptName = "(intercept)"
)

// print writes the summary for a person.
func (a *answer) print(w io.Writer, trace bool) {
	a.overview().Print(w)
	if a.X != nil && (a.NNZ > 0 || a.hasIntercept()) {
		fmt.Fprintln(w)
		a.nonzeros().Print(w)
		if more := a.NNZ - len(a.listed()); more > 0 {
			fmt.Fprintf(w, "and %d smaller; -o or --json gives them all\n", more)
		} else if a.Joint > mostColumnsListed {
			fmt.Fprintf(w, "-o or --json gives the %d values of each row\n", a.Joint)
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
		if p.Groups != nil {
			t.Add("groups", a.groupCount()+a.proofOfCount())
			t.Add("nonzeros", a.nonzeroCount())
		} else {
			t.Add("nonzeros", a.nonzeroCount()+a.kept(a.NNZ)+a.proofOfCount())
		}
		if a.in.Y != nil {
			t.Add("residual", a.residual())
		}
		if p.B != nil || p.Aeq != nil || p.Lower != nil || p.Upper != nil {
			t.Add("violation", fmt.Sprintf("%.2g", a.Violation))
		}
		if a.Gap > 0 {
			t.Add("gap", fmt.Sprintf("%.2g, in the last ℓ1 solve", a.Gap))
		}
		if relative, count := a.errorOnUnused(); count > 0 {
			t.Add("left out", fmt.Sprintf("%s, predicted with an error of %.3g%%", report.Count(count, "sample"), 100*relative))
		}
	}
	t.Add("method", fmt.Sprintf("%s on %s, %s", a.Method, a.Backend, report.Seconds(a.Seconds)))
	return t
}

func (a *answer) nonzeroCount() string {
	text := fmt.Sprintf("%d of %d", a.NNZ, a.x.Rows())
	if basis := a.in.Problem.Basis; basis != "" {
		text += fmt.Sprintf(" %s coefficients", basis)
	} else if a.Joint > 0 {
		text += " rows"
	}
	if a.Shape != nil {
		text += fmt.Sprintf(", for a %d×%d image", a.Shape[0], a.Shape[1])
	}
	if a.Joint > 0 {
		text += ", shared by " + report.Count(a.Joint, "column")
	}
	return text
}

func (a *answer) groupCount() string {
	labels := slices.Compact(slices.Sorted(slices.Values(a.in.Problem.Groups)))
	return fmt.Sprintf("%d of %d", len(a.Groups), len(labels)) + a.kept(len(a.Groups))
}

// kept says how many of the nonzero entries or groups were not counted.
func (a *answer) kept(nonzero int) string {
	if a.in.Problem.Keep == nil || nonzero == a.Count {
		return ""
	}
	return fmt.Sprintf(": %d kept and %d counted", nonzero-a.Count, a.Count)
}

func (a *answer) proofOfCount() string {
	switch {
	case a.in.Problem.MaxNonzeros > 0: // The proof is of the residual.
	case a.Proven:
		return ", proven to be the fewest"
	case a.Method == core.Exact:
		return fmt.Sprintf(", not proven: the fewest is at least %d", a.LowerBound)
	}
	return ""
}

func (a *answer) residual() string {
	budget := a.in.Problem.MaxNonzeros
	within := "at most " + report.Count(budget, a.in.Counted())
	if a.in.Problem.Keep != nil {
		within += " besides those kept"
	}
	switch {
	case budget == 0:
		return fmt.Sprintf("%.6g (eps %.6g)", a.Residual, a.Eps)
	case a.Proven:
		return fmt.Sprintf("%.6g, proven to be the least with %s", a.Residual, within)
	case a.Method == core.Exact:
		return fmt.Sprintf("%.6g, not proven: the least with %s is at least %.6g", a.Residual, within, a.ResidualBound)
	}
	return fmt.Sprintf("%.6g, the least found with %s", a.Residual, within)
}

// errorOnUnused measures the prediction of the samples that --samples left
// out, relative to their norm. The count is 0 if that cannot be done.
func (a *answer) errorOnUnused() (relative float64, count int) {
	truth := a.in.AllRows()
	if truth.Re == nil || !a.in.IsSignal && a.in.Problem.Measure == "" {
		return 0, 0
	}
	used := make([]bool, truth.Rows())
	for _, i := range a.in.Samples {
		used[i] = true
	}
	unused := make([]int, 0, len(used))
	for i := range used {
		if !used[i] {
			unused = append(unused, i)
		}
	}
	if truth = truth.Pick(unused); !(truth.Norm() > 0) { // Zeros or gaps stood in for them.
		return 0, 0
	}
	p := a.in.Problem
	p.Samples = unused
	relative = values.Distance(values.Fitted(p, a.Result), truth) / truth.Norm()
	if math.IsNaN(relative) || math.IsInf(relative, 0) {
		return 0, 0
	}
	return relative, len(unused)
}

// bySize returns the support, largest entry first.
func (a *answer) bySize() []int {
	if a.largestFirst == nil {
		sizes := make([]float64, a.x.Rows())
		for _, j := range a.Support {
			sizes[j] = a.x.Row(j).Norm()
		}
		a.largestFirst = slices.Clone(a.Support)
		slices.SortFunc(a.largestFirst, func(i, j int) int { return cmp.Or(cmp.Compare(sizes[j], sizes[i]), i-j) })
	}
	return a.largestFirst
}

// listed returns the places of the largest nonzeros, in the order of x.
func (a *answer) listed() []int {
	count := min(len(a.Support), mostListed)
	if a.Shape != nil && len(a.Support) > mostListed {
		count = fewListed
	}
	return slices.Sorted(slices.Values(a.bySize()[:count]))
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
