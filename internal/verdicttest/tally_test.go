package verdicttest

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/sparsecone/sparsecone/core"
)

// tally counts hearings. exact counts those that Exact solved. A frontier is solved, or proven, if all its rows are.
type tally struct {
	problems, solved, infeasible, undecided, exact, unproven, noMinEps, excused, wrong int
}

// tallies has a row for each kind, and these.
type tallies map[string]tally

const mildRow, allRow = "only mild kinds", "all"

func (table tallies) count(h hearing) {
	rows := append([]string{allRow}, h.kinds...)
	if h.mild {
		rows = append(rows, mildRow)
	}
	all := func(holds func(*core.Result) bool) bool {
		return len(h.results) > 0 && !slices.ContainsFunc(h.results, func(r *core.Result) bool { return !holds(r) })
	}
	solved := all(func(r *core.Result) bool { return r.Status == core.Solved })
	infeasible := all(func(r *core.Result) bool { return r.Status == core.Infeasible })
	exact, proven := solved && h.options.Method == core.Exact, all(func(r *core.Result) bool { return r.Proven })
	for _, row := range rows {
		c := table[row]
		for counter, holds := range map[*int]bool{
			&c.problems: true, &c.solved: solved, &c.infeasible: infeasible, &c.undecided: !solved && !infeasible,
			&c.exact: exact, &c.unproven: exact && !proven, &c.noMinEps: h.noMinEps, &c.excused: h.excused, &c.wrong: len(h.faults) > 0,
		} {
			if holds {
				*counter++
			}
		}
		table[row] = c
	}
}

func (table tallies) String() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(w, "kind\tproblems\tsolved\tinfeasible\tundecided\texact unproven\tno MinEps\texcused\tfalse\t")
	for _, k := range slices.Concat(deepKinds, kinds, countingKinds, epsKinds, budgetKinds, limitKinds, []kind{{name: mildRow}, {name: allRow}}) {
		if c, ok := table[k.name]; ok {
			fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%d of %d\t%d\t%d\t%d\t\n",
				k.name, c.problems, c.solved, c.infeasible, c.undecided, c.unproven, c.exact, c.noMinEps, c.excused, c.wrong)
		}
	}
	_ = w.Flush() // a strings.Builder does not fail
	return b.String()
}
