package tradeoff

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// supportWidth is the most characters that a row of the table spends on its support.
const supportWidth = 48

// curve is the results in order of falling eps; it is what --json prints.
type curve struct {
	Method        core.Method `json:"method"`
	Backend       string      `json:"backend"`
	NormY         float64     `json:"normY"`
	Names         []string    `json:"names,omitempty"`
	Rows          []row       `json:"rows"`
	FormatVersion int         `json:"formatVersion"`
}

type row struct {
	Eps       float64     `json:"eps"`
	Status    core.Status `json:"status"`
	Message   string      `json:"message,omitempty"`
	NNZ       int         `json:"nnz"`
	Residual  float64     `json:"residual"`
	Proven    bool        `json:"proven"`
	Support   []int       `json:"support"`
	X         []float64   `json:"x"`
	Signal    []float64   `json:"signal,omitempty"`
	Intercept float64     `json:"intercept"`
	Seconds   float64     `json:"seconds"`
}

func newCurve(in *input.Input, results []*core.Result) *curve {
	c := &curve{Method: results[0].Method, Backend: results[0].Backend, NormY: in.NormY(), Names: in.Names, FormatVersion: report.FormatVersion}
	for _, r := range results {
		c.Rows = append(c.Rows, row{
			Eps: r.Eps, Status: r.Status, Message: r.Message, NNZ: r.NNZ, Residual: r.Residual, Proven: r.Proven,
			Support: append([]int{}, r.Support...), X: r.X, Signal: r.Signal, Intercept: r.Intercept, Seconds: r.Seconds,
		})
	}
	slices.SortStableFunc(c.Rows, func(a, b row) int { return cmp.Compare(b.Eps, a.Eps) })
	return c
}

// outcome is nil if each eps was solved or proved infeasible, and some eps was solved.
func (c *curve) outcome() error {
	solved := false
	for _, r := range c.Rows {
		if exit.ForStatus(r.Status) == exit.Failure {
			return fmt.Errorf("at eps %.6g: %s: %s", r.Eps, r.Status, r.Message)
		}
		solved = solved || r.Status == core.Solved
	}
	if !solved {
		return exit.With(exit.Infeasible, errors.New("infeasible at every eps: "+c.Rows[0].Message))
	}
	return nil
}

func (c *curve) table() *report.Table {
	t := &report.Table{Header: []string{"eps", "of ‖y‖", "status", "nonzeros", "residual", "support"}, Left: []int{2, 5}}
	for _, r := range c.Rows {
		share, nonzeros, residual := "", "", ""
		if c.NormY > 0 {
			share = fmt.Sprintf("%.3g%%", 100*r.Eps/c.NormY)
		}
		if r.X != nil {
			nonzeros, residual = strconv.Itoa(r.NNZ), fmt.Sprintf("%.6g", r.Residual)
		}
		t.Add(fmt.Sprintf("%.6g", r.Eps), share, r.Status, nonzeros, residual, c.describe(r.Support))
	}
	return t
}

// describe names as much of a support as fits.
func (c *curve) describe(support []int) string {
	var names []string
	width := 0
	for _, j := range support {
		name := strconv.Itoa(j)
		if c.Names != nil {
			name = c.Names[j]
		}
		if width += len(name) + len(", "); width > supportWidth {
			return strings.Join(append(names, "…"), ", ")
		}
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

// variables gives the table, then X with a column for each eps. NaN marks an eps that was not solved.
func (c *curve) variables() []files.Variable {
	table := mat.NewDense(len(c.Rows), 3, nil)
	intercepts := slices.Repeat([]float64{math.NaN()}, len(c.Rows))
	var x *mat.Dense
	for i, r := range c.Rows {
		if r.Status != core.Solved {
			table.SetRow(i, []float64{r.Eps, math.NaN(), math.NaN()})
			continue
		}
		if x == nil {
			x = mat.NewDense(len(r.X), len(c.Rows), slices.Repeat([]float64{math.NaN()}, len(r.X)*len(c.Rows)))
		}
		table.SetRow(i, []float64{r.Eps, float64(r.NNZ), r.Residual})
		x.SetCol(i, r.X)
		intercepts[i] = r.Intercept
	}
	variables := []files.Variable{{Name: "table", Value: table, ColNames: []string{"eps", "nnz", "residual"}}}
	if x != nil {
		variables = append(variables, files.Variable{Name: "X", Value: x, RowNames: c.Names}, files.Variable{Name: "intercept", Value: intercepts})
	}
	return variables
}

// figure draws the least residual found at each count of nonzeros.
func (c *curve) figure() report.Figure {
	solved := slices.DeleteFunc(slices.Clone(c.Rows), func(r row) bool { return r.Status != core.Solved })
	slices.SortFunc(solved, func(a, b row) int { return cmp.Or(a.NNZ-b.NNZ, cmp.Compare(a.Residual, b.Residual)) })
	var points report.Series
	for _, r := range slices.CompactFunc(solved, func(a, b row) bool { return a.NNZ == b.NNZ }) {
		points.X, points.Y = append(points.X, float64(r.NNZ)), append(points.Y, r.Residual)
	}
	wide := len(points.Y) > 0 && slices.Min(points.Y) > 0 && slices.Max(points.Y) > 20*slices.Min(points.Y)
	return report.Figure{Charts: []report.Chart{{
		Title:  fmt.Sprintf("Residual against nonzeros (%s)", c.Method),
		X:      report.Axis{Label: "nonzeros", Integer: true},
		Y:      report.Axis{Label: "residual", Log: wide},
		Series: []report.Series{points},
	}}}
}
