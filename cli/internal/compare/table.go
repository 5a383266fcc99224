package compare

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/report"
)

// format returns a number in the given format, or blank if it does not apply.
func format(layout string, v report.Number, blank string) string {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return blank
	}
	return fmt.Sprintf(layout, float64(v))
}

func whole(n *int, blank string) string {
	if n == nil {
		return blank
	}
	return fmt.Sprint(*n)
}

// table is the rows for people.
func (r *comparison) table() *report.Table {
	t := &report.Table{Left: []int{0, 1, 2}, Header: []string{
		"problem", "backend", "status", "time", "spread", "start-up", "transfer", "iterations",
		"objective", "residual", "residual/eps", "violation", "gap", "nonzeros", "count", "distance",
	}}
	seconds := func(s float64) string {
		if s == 0 {
			return "-"
		}
		return report.Seconds(s)
	}
	for _, row := range r.Rows {
		spread, violation := "-", row.Violation
		if row.MaxSeconds > row.MinSeconds {
			spread = fmt.Sprintf("%.0f%%", 100*(row.MaxSeconds-row.MinSeconds)/row.Seconds)
		}
		iterations := fmt.Sprint(row.Iterations)
		if row.badInput != nil {
			iterations = "-"
		}
		if row.NNZ == nil { // a cone program's residual is its violation
			violation = row.Residual
		}
		residual, count := "-", "-" // Each is shown only where it says something new.
		if row.budgeted {
			residual = format("%.8g", row.Residual, "-")
		}
		if whole(row.Count, "") != whole(row.NNZ, "") {
			count = whole(row.Count, "-")
		}
		t.Add(row.Problem, row.Backend, row.Status, seconds(row.Seconds), spread, seconds(row.StartupSeconds), seconds(row.TransferSeconds),
			iterations, format("%.8g", row.Objective, "-"), residual, format("%.6f", row.ResidualOverEps, "-"), format("%.1g", violation, "-"),
			format("%.1g", row.Gap, "-"), whole(row.NNZ, "-"), count, format("%.1g", row.Distance, "-"))
	}
	return t.WithoutBlankColumns(3, "-")
}

// records is the rows for programs.
func (r *comparison) records() *report.Table {
	t := &report.Table{Left: []int{0, 2, 3, 18}, Header: []string{
		"problem", "size", "backend", "status", "seconds", "minSeconds", "maxSeconds", "startupSeconds", "transferSeconds", "iterations",
		"objective", "residual", "residualOverEps", "violation", "gap", "error", "nnz", "distance", "message", "count",
	}}
	exact := func(v report.Number) string { return format("%v", v, "") }
	for _, row := range r.Rows {
		t.Add(row.Problem, row.Size, row.Backend, row.Status, row.Seconds, row.MinSeconds, row.MaxSeconds, row.StartupSeconds,
			row.TransferSeconds, row.Iterations, exact(row.Objective), exact(row.Residual), exact(row.ResidualOverEps),
			exact(row.Violation), exact(row.Gap), exact(row.Error), whole(row.NNZ, ""), exact(row.Distance), row.Message, whole(row.Count, ""))
	}
	return t
}

// twins says which backends were one solver under two names, and on how many problems.
func (r *comparison) twins() (lines []string) {
	counts := map[string]int{}
	for _, row := range r.Rows {
		if row.SameAs != "" && row.solver == searchAlone {
			lines = append(lines, "note: "+row.Problem+" needed no cone program, so no backend had a part in its answer")
		} else if row.SameAs != "" {
			counts[row.SameAs+" and "+row.Backend]++
		}
	}
	for _, pair := range slices.Sorted(maps.Keys(counts)) {
		lines = append(lines, fmt.Sprintf("note: %s ran the same solver on %d of %s", pair, counts[pair], report.Count(r.problemCount(), "problem")))
	}
	return slices.Compact(lines)
}

// remarks lists the twins, ties and warnings.
func (r *comparison) remarks() (lines []string) {
	lines = r.twins()
	for _, tie := range r.Ties {
		lines = append(lines, "tie: "+tie)
	}
	for _, row := range r.Rows {
		for _, warning := range row.Warnings {
			lines = append(lines, "warning: "+row.Problem+": "+warning)
		}
	}
	return lines
}

func (r *comparison) print(w io.Writer) {
	r.table().Print(w)
	fmt.Fprintln(w)
	for _, line := range r.remarks() {
		fmt.Fprintln(w, report.Printable(line))
	}
	fmt.Fprintln(w, r.summary())
}

func (r *comparison) summary() string {
	failures := len(slices.DeleteFunc(slices.Clone(r.Rows), (*row).verified))
	switch {
	case !r.Agree:
		return "The backends disagree."
	case len(r.Backends) == 1:
		return "Only one backend ran, so nothing was compared."
	case failures > 0 && r.Compared == 0:
		return fmt.Sprintf("%d of %d solves gave no verdict, and nothing was compared.", failures, len(r.Rows))
	case failures > 0:
		return fmt.Sprintf("%d of %d solves gave no verdict. No two verdicts conflict.", failures, len(r.Rows))
	case len(r.Rows) == 0:
		return "No problem was finished, so nothing was compared."
	case r.Compared == 0 && r.Rows[0].solver == searchAlone:
		return "Nothing was compared; to test the backends, give the residual as --eps in place of --max-nonzeros."
	case r.Compared == 0:
		return "Only one solver ran, so nothing was compared; sparsecone backends says how to get others."
	case r.Compared < r.problemCount():
		return fmt.Sprintf("The backends agree on %d of %d problems. On the rest only one solver ran, so nothing was compared.", r.Compared, r.problemCount())
	}
	return "The backends agree."
}
