package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// row is the tally of one arm at one sparsity, after so many iterations.
type row struct {
	Case string `json:"case"`
	M    int    `json:"m"`
	N    int    `json:"n"`
	arm
	Sparsity   int `json:"sparsity"`
	Iterations int `json:"iterations"`
	experiment.Tally
	// TypicalError is the geometric mean of the relative errors.
	TypicalError float64 `json:"typicalError"`

	// cell is the row's place in study.cells, and early marks a result after the first of several iterations.
	cell  int
	early bool
}

// results is what --json prints.
type results struct {
	Rows []*row `json:"rows"`
	// Failures counts the solves that failed, and FailureExamples describes the first few.
	Failures        int      `json:"failures"`
	FailureExamples []string `json:"failureExamples,omitempty"`
	Study           *study   `json:"study"`
	FormatVersion   int      `json:"formatVersion"`
}

const maxFailureExamples = 10

// tally adds up the records.
func tally(ctx context.Context, stored *jobs.Results) (*results, error) {
	r := &results{Study: &study{}, FormatVersion: report.FormatVersion}
	if err := stored.Options(r.Study); err != nil {
		return nil, err
	}
	if r.Study.RecordVersion != recordVersion {
		return nil, fmt.Errorf("the records have version %d, and this sparsecone reads version %d", r.Study.RecordVersion, recordVersion)
	}
	cells := r.Study.cells()
	rows := make([][]armRows, len(cells))
	for i, c := range cells {
		for _, a := range c.Arms {
			rows[i] = append(rows[i], r.addRows(i, c, a))
		}
	}
	return r, stored.Each(ctx, func(task int, data []byte) error {
		var record []outcomes
		arms := rows[task%len(cells)]
		if err := json.Unmarshal(data, &record); err != nil || len(record) != len(arms) {
			return cmp.Or(err, fmt.Errorf("the record of task %d does not match the study", task))
		}
		for i, o := range record {
			r.count(arms[i], o, task/len(cells))
		}
		return nil
	})
}

// armRows are the rows that one solve counts towards. early may be nil.
type armRows struct{ final, early *row }

func (r *results) addRows(index int, c cell, a arm) (rows armRows) {
	rows.final = &row{
		Case: c.Case, M: c.Spec.M, N: c.Spec.N, arm: a, Sparsity: c.k,
		Iterations: a.iterations(r.Study.Options.Iterations), cell: index,
	}
	if rows.final.Iterations > 1 && !a.searches() {
		rows.early = new(*rows.final)
		rows.early.Iterations, rows.early.early = 1, true
		r.Rows = append(r.Rows, rows.early)
	}
	r.Rows = append(r.Rows, rows.final)
	return rows
}

func (r *results) count(rows armRows, o outcomes, trial int) {
	if rows.final.add(o.Final); rows.early != nil {
		rows.early.add(o.First)
	}
	if o.Final.Failure == "" {
		return
	}
	if r.Failures++; r.Failures <= maxFailureExamples {
		at := rows.final
		r.FailureExamples = append(r.FailureExamples,
			fmt.Sprintf("%v on %s, %d×%d, k = %d, trial %d: %s", at.arm, at.Case, at.M, at.N, at.Sparsity, trial, o.Final.Failure))
	}
}

// pick returns an arm's rows in one case, by sparsity.
func (r *results) pick(name string, a arm, early bool) (rows []*row) {
	for _, row := range r.Rows {
		if row.Case == name && row.arm == a && row.early == early {
			rows = append(rows, row)
		}
	}
	return rows
}

func (r *row) add(o experiment.Outcome) {
	const rounding = 1e-16 // One exact answer must not make the mean 0.
	r.Add(o)
	share := r.rate(1)
	r.TypicalError = math.Pow(r.TypicalError, 1-share) * math.Pow(max(o.Error, rounding), share)
}

// rate returns a count as a share of the trials.
func (r *row) rate(count int) float64 { return float64(count) / float64(max(r.Trials, 1)) }
