package solve

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// answer is a result with what the files add to it; it is what --json prints.
type answer struct {
	*core.Result
	// Constant stands in for the result's Intercept, to show a fitted 0 too.
	Constant      *float64 `json:"intercept,omitempty"`
	Names         []string `json:"names,omitempty"`
	Samples       []int    `json:"samples,omitempty"`
	FormatVersion int      `json:"formatVersion"`

	in    *input.Input
	notes []string // for standard error
}

func newAnswer(in *input.Input, result *core.Result) *answer {
	// A program that loops over these lists should not meet null.
	result.Support = append([]int{}, result.Support...)
	result.Iterations = append([]core.Iteration{}, result.Iterations...)
	a := &answer{Result: result, Names: in.Names, Samples: in.Samples, FormatVersion: report.FormatVersion, in: in}
	if in.Problem.Intercept && result.X != nil {
		a.Constant = &result.Intercept
	}
	return a
}

// hasPointFor reports whether there is an x to put in a file, and notes it if not.
func (a *answer) hasPointFor(path string) bool {
	if a.X == nil {
		a.notes = append(a.notes, fmt.Sprintf("there is no x, so %s was not written", path))
	}
	return a.X != nil
}

func (a *answer) save(path string) error {
	switch {
	case report.IsJSON(path):
		return report.Save(path, a, nil)
	case !a.hasPointFor(path):
		return nil
	case report.HasExtension(path, ".npz", ".mat"):
		return report.Save(path, a, a.variables())
	case report.HasExtension(path, ".npy"):
		if a.Signal != nil || a.Constant != nil {
			a.notes = append(a.notes, path+" holds x alone; .npz, .mat and .json also hold the signal and the intercept")
		}
		return report.Save(path, a, a.variables())
	}
	return report.Save(path, a, []files.Variable{a.table(path)})
}

func (a *answer) variables() []files.Variable {
	variables := []files.Variable{{Name: "x", Value: a.X}}
	add := func(name string, value any) { variables = append(variables, files.Variable{Name: name, Value: value}) }
	if a.Names != nil {
		add("names", a.Names)
	}
	if a.Signal != nil {
		add("signal", a.Signal)
	}
	if a.Constant != nil {
		add("intercept", *a.Constant)
	}
	add("status", string(a.Status))
	add("method", string(a.Method))
	add("backend", a.Backend)
	add("nnz", float64(a.NNZ))
	add("residual", a.Residual)
	add("eps", a.Eps)
	add("violation", a.Violation)
	return variables
}

// table lays the answer out for CSV: x, with the signal beside it, or the intercept under it.
func (a *answer) table(path string) files.Variable {
	if a.Constant != nil && a.Names != nil && a.Signal == nil {
		return files.Variable{Name: "x", Value: append(slices.Clone(a.X), *a.Constant), RowNames: append(slices.Clone(a.Names), interceptName)}
	}
	if a.Constant != nil {
		a.notes = append(a.notes, path+" has no place for the intercept; .npz, .mat and .json have")
	}
	if a.Signal != nil {
		both := mat.NewDense(2, len(a.X), slices.Concat(a.X, a.Signal)).T()
		return files.Variable{Name: "x", Value: both, RowNames: a.in.SignalNames, ColNames: []string{"x", "signal"}}
	}
	return files.Variable{Name: "x", Value: a.X, RowNames: a.Names}
}

// signal returns what A measures, plus a constant.
func (a *answer) signal(constant float64) []float64 {
	v := slices.Clone(a.Signal)
	if v == nil {
		v = slices.Clone(a.X)
	}
	for j := range v {
		v[j] += constant
	}
	return v
}

// fitted returns the answer's prediction of y.
func (a *answer) fitted() []float64 {
	matrix := a.in.Problem.A
	if matrix == nil {
		return a.signal(a.Intercept)
	}
	signal, fit := a.signal(0), slices.Repeat([]float64{a.Intercept}, len(a.in.Problem.Y))
	if doer, ok := matrix.(mat.NonZeroDoer); ok {
		doer.DoNonZero(func(i, j int, v float64) { fit[i] += v * signal[j] })
		return fit
	}
	var product mat.VecDense
	product.MulVec(matrix, mat.NewVecDense(len(signal), signal))
	for i := range fit {
		fit[i] += product.AtVec(i)
	}
	return fit
}
