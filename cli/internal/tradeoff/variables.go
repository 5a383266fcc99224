package tradeoff

import (
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// variables gives the table, then X and the intercept with a column for each of its rows. NaN marks a row that was not solved.
func (c *curve) variables() []files.Variable {
	variables := []files.Variable{c.tableVariable()}
	if !slices.ContainsFunc(c.Rows, func(r row) bool { return r.Status == core.Solved }) {
		return variables
	}
	x := c.sideBySide(values.X).Variable("X")
	intercepts := c.sideBySide(func(r *core.Result) values.Block {
		if intercept := values.Intercept(c.in.Problem, r); intercept.Re != nil {
			return intercept
		}
		return values.Block{Re: make([]float64, max(r.Joint, 1))}
	})
	if c.in.Problem.Joint > 0 {
		return append(variables, x, intercepts.Variable("intercept"))
	}
	x.RowNames = c.Names
	return append(variables, x, files.Vector("intercept", intercepts.Re, intercepts.Im))
}

// tableVariable has the count too wherever it is what a row is for, or may differ from nnz.
func (c *curve) tableVariable() files.Variable {
	names := []string{"eps", "nnz", "residual", "count", "cvError", "cvStandardError", "chosen"}
	if p := c.in.Problem; !c.byCount && p.Groups == nil && p.Keep == nil {
		names = names[:3]
	} else if c.Folds == 0 {
		names = names[:4]
	}
	table := values.NaNs(len(c.Rows), len(names), false)
	for i, r := range c.Rows {
		cells := []float64{r.Eps}
		if r.Status == core.Solved {
			cells = append(cells, float64(r.NNZ), r.Residual, float64(r.Count))
		}
		if r.Status == core.Solved && r.validation != nil {
			cells = append(cells, float64(r.CVError), float64(r.CVStandardError), map[bool]float64{true: 1}[r.Chosen])
		}
		copy(table.Row(i).Re, cells)
	}
	v := table.Variable("table")
	v.ColNames = names
	return v
}

// sideBySide returns a matrix with a column of values for each row of the table. A matrix goes into its column row after row.
func (c *curve) sideBySide(of func(*core.Result) values.Block) (all values.Block) {
	for column, r := range c.Rows {
		if r.Status != core.Solved {
			continue
		}
		own := of(r.result)
		if all.Re == nil {
			all = values.NaNs(len(own.Re), len(c.Rows), own.Im != nil)
		}
		all.SetColumn(column, own)
	}
	return all
}
