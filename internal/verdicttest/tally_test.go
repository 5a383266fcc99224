package verdicttest

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/sparsecone/sparsecone/core"
)

// tally counts hearings. exact counts those that Exact solved.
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
	var r core.Result
	if h.result != nil {
		r = *h.result
	}
	solved, infeasible := r.Status == core.Solved, r.Status == core.Infeasible
	exact := solved && h.options.Method == core.Exact
	for _, row := range rows {
		c := table[row]
		for counter, holds := range map[*int]bool{
			&c.problems: true, &c.solved: solved, &c.infeasible: infeasible, &c.undecided: !solved && !infeasible,
			&c.exact: exact, &c.unproven: exact && !r.Proven, &c.noMinEps: h.noMinEps, &c.excused: h.excused, &c.wrong: len(h.faults) > 0,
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
	for _, k := range slices.Concat(kinds, epsKinds, []kind{{name: mildRow}, {name: allRow}}) {
		if c, ok := table[k.name]; ok {
			fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%d of %d\t%d\t%d\t%d\t\n",
				k.name, c.problems, c.solved, c.infeasible, c.undecided, c.unproven, c.exact, c.noMinEps, c.excused, c.wrong)
		}
	}
	_ = w.Flush() // a strings.Builder does not fail
	return b.String()
}
