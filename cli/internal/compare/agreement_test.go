package compare

import (
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
)

func solved(steps ...core.Iteration) *row {
	return &row{Status: "solved", steps: steps, x: steps[len(steps)-1].X}
}

func step(objective float64, x ...float64) core.Iteration {
	return core.Iteration{Objective: objective, X: x, Weights: []float64{1, 1}}
}

func TestAgreement(t *testing.T) {
	overruled := func(r *row) *row { r.Status, r.claim = "inaccurate", "solved"; return r }
	outside := func(residual float64) *row {
		r := solved(step(1.9, 2, 0), step(5, 2, 0))
		r.eps, r.normY, r.steps[0].Residual = 1e-7, 1, residual
		return r
	}
	for name, c := range map[string]struct {
		other             *row
		disagreement, tie string
	}{
		"the same":                 {other: solved(step(2.00001, 2, 0), step(5, 2, 0))},
		"an honest failure":        {other: &row{Status: "limit"}},
		"a later objective":        {other: solved(step(2, 2, 0), step(6, 2, 0)), disagreement: "6 and 5 in iteration 1"},
		"anything after a tie":     {other: solved(step(2, 1, 1), step(9, 0, 2)), tie: "different points in iteration 0"},
		"infeasible beside solved": {other: &row{Status: "infeasible"}, disagreement: "says infeasible"},
		"just outside T":           {other: outside(1e-6), tie: "just outside T"},
		"far outside T":            {other: outside(1e-2), disagreement: "1.9 and 2"},
		"lower inside T":           {other: outside(1e-7), disagreement: "1.9 and 2"},
		"a false claim":            {other: overruled(solved(step(2, 0, 2))), disagreement: "fails the check"},
	} {
		r, best := &comparison{Settings: settings{Agree: 1e-4}}, solved(step(2, 2, 0), step(5, 2, 0))
		c.other.Error = 1e-7
		r.add([]*row{c.other, best})
		for want, got := range map[string][]string{"disagreement: " + c.disagreement: r.Disagreements, "tie: " + c.tie: r.Ties} {
			_, text, _ := strings.Cut(want, ": ")
			if (text == "") != (len(got) == 0) || !strings.Contains(strings.Join(got, ""), text) {
				t.Errorf("%s: got %q, want %s", name, got, want)
			}
		}
	}
}

func TestAProofThatIsBetteredIsADisagreement(t *testing.T) {
	answer := func(count int, residual report.Number, budgeted, proven bool) *row {
		r := solved(step(2, 2, 0))
		r.Count, r.Residual, r.budgeted, r.proven, r.normY = &count, residual, budgeted, proven, 1
		return r
	}
	for _, c := range []struct {
		rows []*row
		want string
	}{
		{[]*row{answer(3, 1, false, true), answer(2, 1, false, false)}, "the count 3"},
		{[]*row{answer(3, 1, false, false), answer(2, 1, false, true)}, ""},
		{[]*row{answer(2, 1.1, true, true), answer(3, 1, true, false)}, "the residual 1.1"},
		{[]*row{answer(3, 1.00001, true, true), answer(2, 1, true, true)}, ""},
	} {
		r := &comparison{Settings: settings{Agree: 1e-4}}
		r.add(c.rows)
		if got := strings.Join(r.Disagreements, ""); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
