package solve

import (
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// answer is a result with what the files add to it; it is what --json prints.
type answer struct {
	*core.Result
	// These stand in for the result's fields of the same JSON names. Under --joint
	// they are lists of rows, and groups may have names.
	ShapedX          any `json:"x"`
	ShapedXImag      any `json:"xImag,omitempty"`
	ShapedSignal     any `json:"signal,omitempty"`
	ShapedSignalImag any `json:"signalImag,omitempty"`
	Labels           any `json:"groups,omitempty"`
	// Bound stands in for the result's ResidualBound, which only --max-nonzeros gives a meaning.
	Bound *float64 `json:"residualBound,omitempty"`
	// Constant stands in for the result's Intercept, to show a fitted 0 too.
	Constant *float64 `json:"intercept,omitempty"`
	Names    []string `json:"names,omitempty"`
	// Shape is that of an image, which the lists above hold row after row.
	Shape         []int `json:"shape,omitempty"`
	Samples       []int `json:"samples,omitempty"`
	FormatVersion int   `json:"formatVersion"`

	in                   *input.Input
	x, signal, intercept values.Block
	largestFirst         []int    // the support, once bySize has sorted it
	notes                []string // for standard error
}

// mostForDual is the size of an A that no machine would store. The dual of a larger one is left out,
// since its vectors would be most of the JSON, and the gap sums it up.
const mostForDual = 1e10

func newAnswer(in *input.Input, result *core.Result) *answer {
	// A program that loops over these lists should not meet null.
	result.Support = append([]int{}, result.Support...)
	result.Iterations = append([]core.Iteration{}, result.Iterations...)
	if result.Gap > 0 && float64(len(in.Problem.Y))*float64(len(result.X)) > mostForDual {
		result.Dual = nil
	}
	a := &answer{Result: result, Names: in.Names, Samples: in.Samples, FormatVersion: report.FormatVersion, in: in}
	a.Shape = values.ImageShape(in.Problem)
	a.x, a.signal, a.intercept = values.X(result), values.Signal(result), values.Intercept(in.Problem, result)
	if in.Problem.MaxNonzeros > 0 {
		a.Bound = &result.ResidualBound
	}
	a.ShapedX, a.ShapedXImag = a.x.JSON()
	a.ShapedSignal, a.ShapedSignalImag = a.signal.JSON()
	if a.Labels = in.NonzeroGroups(result); a.hasIntercept() && result.Joint == 0 {
		a.Constant = &result.Intercept
	}
	return a
}

func (a *answer) hasIntercept() bool { return a.intercept.Re != nil }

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
	case report.HasExtension(path, mediaFormats...):
		return a.saveMedia(path)
	case report.HasExtension(path, ".npz", ".mat"):
		return report.Save(path, a, a.variables())
	case a.Shape != nil:
		if a.Signal != nil || a.hasIntercept() {
			a.notes = append(a.notes, path+" holds the image alone; .npz, .mat and .json also hold x and any intercept")
		}
		return report.Save(path, a, []files.Variable{a.recovered().Shaped(a.Shape).Variable("signal")})
	case report.HasExtension(path, ".npy"):
		if a.Signal != nil || a.hasIntercept() {
			a.notes = append(a.notes, path+" holds x alone; .npz, .mat and .json also hold the signal and the intercept")
		}
		return report.Save(path, a, a.variables())
	}
	return report.Save(path, a, []files.Variable{a.table(path)})
}

func (a *answer) variables() []files.Variable {
	variables := []files.Variable{a.x.Shaped(a.Shape).Variable("x")}
	add := func(name string, value any) { variables = append(variables, files.Variable{Name: name, Value: value}) }
	if a.Names != nil {
		add("names", a.Names)
	}
	if a.Signal != nil {
		variables = append(variables, a.signal.Shaped(a.Shape).Variable("signal"))
	}
	if a.hasIntercept() {
		variables = append(variables, a.interceptVariable())
	}
	switch labels := a.Labels.(type) {
	case []string:
		add("groups", labels)
	case []int:
		add("groups", values.Floats(labels))
	}
	add("status", string(a.Status))
	add("method", string(a.Method))
	add("backend", a.Backend)
	add("nnz", float64(a.NNZ))
	add("count", float64(a.Count))
	add("residual", a.Residual)
	add("eps", a.Eps)
	add("violation", a.Violation)
	if a.Bound != nil {
		add("residualBound", a.ResidualBound)
	}
	if a.Gap > 0 {
		add("gap", a.Gap)
	}
	return variables
}

// interceptVariable is one number, or under --joint a vector with one for each column.
func (a *answer) interceptVariable() files.Variable {
	if a.Joint > 0 {
		return files.Vector("intercept", a.intercept.Re, a.intercept.Im)
	}
	v := files.Variable{Name: "intercept", Value: a.Intercept}
	if a.intercept.Im != nil {
		v.Imag = a.InterceptImag
	}
	return v
}

// table lays the answer out for CSV: x, with the signal beside it, or the intercept under it.
func (a *answer) table(path string) files.Variable {
	x, rows, columns := a.x, a.Names, a.columnNames()
	switch {
	case a.hasIntercept() && a.Names != nil && a.Signal == nil:
		x, rows = x.Above(a.intercept), append(slices.Clone(a.Names), interceptName)
	case a.hasIntercept():
		a.notes = append(a.notes, path+" has no place for the intercept; .npz, .mat and .json have")
	}
	if a.Signal != nil {
		x, columns = a.coefficientsByBasis()
		x, rows, columns = x.Beside(a.signal), a.in.SignalNames, append(columns, a.headings("signal")...)
	}
	v := x.Variable("x")
	v.RowNames, v.ColNames = rows, columns
	return v
}

// coefficientsByBasis returns x with headings. Each basis of a union has a column of its own, as long as the signal.
func (a *answer) coefficientsByBasis() (x values.Block, headings []string) {
	bases, n := values.Bases(a.in.Problem.Basis), a.signal.Rows()
	if len(bases) < 2 {
		return a.x, a.headings("x")
	}
	x, headings = a.x.Slice(0, n), a.headings("x "+bases[0])
	for k := 1; k < len(bases); k++ {
		x, headings = x.Beside(a.x.Slice(k*n, (k+1)*n)), append(headings, a.headings("x "+bases[k])...)
	}
	return x, headings
}

// columnNames returns the names that the columns of x take from y under --joint, if it has any.
func (a *answer) columnNames() []string {
	if a.Joint == 0 {
		return nil
	}
	return a.in.Y.ColNames
}

// columnName names column c of a joint problem, if need be by its number from 1.
func (a *answer) columnName(c int) string {
	if names := a.columnNames(); names != nil {
		return names[c]
	}
	return fmt.Sprint("column ", c+1)
}

// headings names each column of x or of the signal.
func (a *answer) headings(what string) (headings []string) {
	if a.Joint == 0 {
		return []string{what}
	}
	for c := range a.Joint {
		headings = append(headings, what+" "+a.columnName(c))
	}
	return headings
}

// recovered returns what A measures. If y holds the signal's own values, the intercept is a part of it.
func (a *answer) recovered() values.Block {
	if a.in.IsSignal && a.hasIntercept() {
		return values.Measured(a.Result).Plus(a.intercept)
	}
	return values.Measured(a.Result)
}
