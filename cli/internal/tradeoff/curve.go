package tradeoff

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

// curve is the results in order of rising count or of falling eps; it is what --json prints.
type curve struct {
	Method  core.Method `json:"method"`
	Backend string      `json:"backend"`
	NormY   float64     `json:"normY"`
	Names   []string    `json:"names,omitempty"`
	Shape   []int       `json:"shape,omitempty"`
	Rows    []row       `json:"rows"`
	// Folds is that of cross-validation, and ChosenCount the count that it chose.
	Folds         int      `json:"folds,omitempty"`
	ChosenCount   *int     `json:"chosenCount,omitempty"`
	Warnings      []string `json:"warnings,omitempty"`
	FormatVersion int      `json:"formatVersion"`

	in      *input.Input
	byCount bool
}

type row struct {
	Eps      float64     `json:"eps"`
	Status   core.Status `json:"status"`
	Message  string      `json:"message,omitempty"`
	Count    int         `json:"count"`
	NNZ      int         `json:"nnz"`
	Residual float64     `json:"residual"`
	// ResidualBound is for a row by count, whose Proven then says that no support of that count fits better.
	ResidualBound *float64 `json:"residualBound,omitempty"`
	Proven        bool     `json:"proven"`
	Gap           float64  `json:"gap,omitempty"`
	*validation
	Support []int `json:"support"`
	Groups  any   `json:"groups,omitempty"`
	// Under --joint these are lists of rows.
	X              any       `json:"x"`
	XImag          any       `json:"xImag,omitempty"`
	Signal         any       `json:"signal,omitempty"`
	SignalImag     any       `json:"signalImag,omitempty"`
	Intercept      float64   `json:"intercept"`
	InterceptImag  float64   `json:"interceptImag,omitempty"`
	Intercepts     []float64 `json:"intercepts,omitempty"`
	InterceptsImag []float64 `json:"interceptsImag,omitempty"`
	Seconds        float64   `json:"seconds"`

	result *core.Result
}

type validation struct {
	CVError         report.Number `json:"cvError"`
	CVStandardError report.Number `json:"cvStandardError"`
	Chosen          bool          `json:"chosen"`
}

func newCurve(in *input.Input, results []core.Validation, byCount bool, folds int) *curve {
	c := &curve{
		Method: results[0].Method, Backend: results[0].Backend, NormY: in.NormY(), Names: in.Names, Folds: folds,
		Shape: values.ImageShape(in.Problem), FormatVersion: report.FormatVersion, in: in, byCount: byCount,
	}
	for _, v := range results {
		r := newRow(in, v.Result)
		if byCount {
			r.ResidualBound = &v.ResidualBound
		}
		if folds > 0 && v.X != nil {
			r.validation = &validation{report.Number(v.Error), report.Number(v.StandardError), v.Chosen}
		}
		if v.Chosen {
			c.ChosenCount = &v.Count
		}
		c.Rows = append(c.Rows, r)
		for _, warning := range v.Warnings {
			if !slices.Contains(c.Warnings, warning) {
				c.Warnings = append(c.Warnings, warning)
			}
		}
	}
	if !byCount {
		slices.SortStableFunc(c.Rows, func(a, b row) int { return cmp.Compare(b.Eps, a.Eps) })
	}
	return c
}

func newRow(in *input.Input, r *core.Result) row {
	added := row{
		Eps: r.Eps, Status: r.Status, Message: r.Message, Count: r.Count, NNZ: r.NNZ, Residual: r.Residual, Proven: r.Proven,
		Support: append([]int{}, r.Support...), Groups: in.NonzeroGroups(r), Gap: r.Gap, Seconds: r.Seconds, result: r,
		Intercept: r.Intercept, InterceptImag: r.InterceptImag, Intercepts: r.Intercepts, InterceptsImag: r.InterceptsImag,
	}
	added.X, added.XImag = values.X(r).JSON()
	added.Signal, added.SignalImag = values.Signal(r).JSON()
	return added
}

// leastError returns the first row with the least cross-validated error. Some row must have one.
func (c *curve) leastError() row {
	validated := slices.DeleteFunc(slices.Clone(c.Rows), func(r row) bool { return r.validation == nil })
	return slices.MinFunc(validated, func(a, b row) int { return cmp.Compare(a.CVError, b.CVError) })
}

// outcome is nil if each row was solved or proved infeasible, and some row was solved.
func (c *curve) outcome() error {
	each, solved := "eps", false
	if c.byCount {
		each = "count"
	}
	for _, r := range c.Rows {
		switch failed := exit.ForStatus(r.Status) == exit.Failure; {
		case failed && c.byCount:
			return fmt.Errorf("%s: %s", r.Status, r.Message)
		case failed:
			return fmt.Errorf("at eps %.6g: %s: %s", r.Eps, r.Status, r.Message)
		}
		solved = solved || r.Status == core.Solved
	}
	if !solved {
		return exit.With(exit.Infeasible, errors.New("infeasible at every "+each+": "+c.Rows[0].Message))
	}
	return nil
}

// counted heads a column or an axis of counts.
func (c *curve) counted() string {
	if c.in.Problem.Keep != nil {
		return c.in.Counted() + "s not kept"
	}
	return c.in.Counted() + "s"
}
