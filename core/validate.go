package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// largest bounds the data, and its reciprocal their norms, so that no product of two scales overflows.
const largest = normal.Huge

func badInput(field, format string, args ...any) error {
	return &InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

func (p Problem) checkCounts() error {
	const mostColumns = 1 << 30
	switch {
	case p.MaxNonzeros < 0:
		return badInput("max-nonzeros", "it is %d, but must not be negative", p.MaxNonzeros)
	case p.Joint < 0 || p.Joint > mostColumns:
		return badInput("joint", "it is %d, but must be the number of columns of y", p.Joint)
	}
	return nil
}

// checkSource refuses the fields that stand for A or describe the signal, where they conflict or would be ignored.
func (p *Problem) checkSource() error {
	sources := 0
	for _, given := range [...]bool{!isNil(p.A), p.Operator != nil, p.ComplexOperator != nil, p.Measure != ""} {
		if given {
			sources++
		}
	}
	const longest = 1 << 31
	switch convolves := p.Measure == Convolution; {
	case sources > 1:
		return badInput("A", "only one of a matrix, an operator and a measure can stand for it")
	case isNil(p.A) && !isNil(p.AImag):
		return badInput("A", "it has an imaginary part, but no real one")
	case convolves == isNil(p.Kernel), !convolves && !isNil(p.KernelImag):
		return badInput("kernel", "the measure convolution needs one, and nothing else has a use for it")
	case !convolves && p.Mode != "":
		return badInput("mode", "it applies only to the measure convolution")
	case p.Centred && p.Measure != FourierMeasure:
		return badInput("centred", "it applies only to the measure fourier")
	case p.Levels < 0 || p.Levels > 0 && !strings.Contains(string(p.Basis), "db"):
		return badInput("levels", "it is %d, but must be positive, and applies only to the bases db2 to db10", p.Levels)
	case len(p.Shape) > 2 || slices.ContainsFunc(p.Shape, func(n int) bool { return n < 1 || n >= longest }):
		return badInput("shape", "it is %v, but must be a positive length, or the rows and columns of an image", p.Shape)
	}
	for name := range strings.SplitSeq(string(p.Basis), "+") {
		if err := oneOf("basis", Basis(name), Bases()); err != nil {
			return err
		}
	}
	return cmp.Or(oneOf("measure", p.Measure, Measures()), oneOf("mode", p.Mode, Modes()))
}

// measured returns Y, followed by its imaginary parts if the measurements are complex.
func (p Problem) measured() ([]float64, error) {
	switch {
	case p.Joint > 1 && len(p.Y)%p.Joint != 0:
		return nil, badInput("y", "it has %d entries in %d columns, which cannot all be as long", len(p.Y), p.Joint)
	case p.YImag != nil && len(p.YImag) != len(p.Y):
		return nil, badInput("y", "it has %d real parts, but %d imaginary ones", len(p.Y), len(p.YImag))
	case p.YImag != nil:
		return slices.Concat(p.Y, p.YImag), nil
	case p.isComplex():
		return slices.Concat(p.Y, make([]float64, len(p.Y))), nil
	}
	return p.Y, nil
}

// isNil also catches a nil pointer inside the interface.
func isNil(m mat.Matrix) bool {
	v := reflect.ValueOf(m)
	return m == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// view wraps a matrix, which may be nil, and checks its entries.
func view(ctx context.Context, field string, m mat.Matrix, threads int) (operator.Matrix, error) {
	if isNil(m) {
		return operator.None, nil
	}
	v, err := operator.Wrap(ctx, m)
	switch {
	case errors.As(err, new(*sysmem.Shortage)):
		rows, cols := m.Dims()
		return v, refuseShortage(err, rows, cols)
	case err != nil && !errors.Is(err, ctx.Err()):
		return v, badInput(field, "%v", err)
	case err != nil:
		return v, err
	}
	if biggest := v.Survey(threads); biggest <= largest {
		return v, checkNotTiny(field, biggest)
	}
	v.Each(func(i, j int, value float64) {
		if err == nil && !(math.Abs(value) <= largest) {
			err = badInput(field, "row %d, column %d %s", i+1, j+1, unusable(value))
		}
	})
	return v, err
}

func unusable(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Sprintf("is %v", v)
	}
	return fmt.Sprintf("is %v, beyond the limit of %v; rescale the data", v, largest)
}

func checkNotTiny(field string, biggest float64) error {
	if biggest > 0 && biggest < 1/largest {
		return badInput(field, "its largest entry is %v, below the limit of %v; rescale the data", biggest, 1/largest)
	}
	return nil
}

// checkEntries refuses NaN and huge entries, other than those of the sign of open.
func checkEntries(field string, v []float64, open float64) error {
	for i, value := range v {
		if !(math.Abs(value) <= largest || value*open > 0) {
			return badInput(field, "entry %d %s", i+1, unusable(value))
		}
	}
	return nil
}

func constraintRows(ctx context.Context, field, rhsField string, m mat.Matrix, rhs []float64, n int, equality bool) (normal.Block, error) {
	v, err := view(ctx, field, m, 1)
	block := normal.Block{Name: "row %d of " + field, Matrix: v.Compact(), Limits: rhs, Equality: equality}
	if err != nil {
		return block, err
	}
	switch rows, cols := v.Dims(); {
	case rows == 0 && len(rhs) > 0:
		return block, badInput(field, "it is missing, but %s has %d entries", rhsField, len(rhs))
	case rows > 0 && cols != n:
		return block, badInput(field, "it is %d×%d, but A has %d columns", rows, cols, n)
	case len(rhs) != rows:
		return block, badInput(rhsField, "it has %d entries, but %s is %d×%d", len(rhs), field, rows, cols)
	case equality:
		return block, checkEntries(rhsField, rhs, 0)
	}
	return block, checkEntries(rhsField, rhs, 1)
}

// bounds returns the constraints sign·x ≤ sign·v, which are none or one for each of n entries.
func bounds(field string, v []float64, n int, sign float64) (block normal.Block, err error) {
	if err := checkEntries(field, v, sign); err != nil || len(v) == 0 {
		return block, err
	}
	if len(v) != 1 && len(v) != n {
		return block, badInput(field, "it has %d entries, but needs 1 or one for each of A's %d columns", len(v), n)
	}
	limits := slices.Repeat(v, n/len(v))
	linalg.Scale(sign, limits)
	return normal.Block{Name: "the " + field + " bound on entry %d", Matrix: operator.Identity(n, sign), Limits: limits, Bound: sign}, nil
}

func checkSigma(sigma []float64, m int) error {
	if sigma != nil && len(sigma) != m {
		return badInput("sigma", "it has %d entries, but A has %d rows", len(sigma), m)
	}
	for i, s := range sigma {
		if !(s >= 1e-30 && s <= 1e30) {
			return badInput("sigma", "entry %d is %v, but must be between 1e-30 and 1e30", i+1, s)
		}
	}
	return nil
}

func validateMeasurements(l *layout, y []float64, eps float64) error {
	entries := len(y) / parts(l.complexY)
	switch {
	case l.unmeasured && len(y) > 0:
		return badInput("A", "it is missing or empty")
	case l.unmeasured || len(y) == l.rows*l.yPlanes():
	case l.realY && len(y) == l.rows*l.columns():
		entries = len(y)
	case l.joint > 1:
		return badInput("y", "it has %d entries in %d columns, but A is %d×%d", entries, l.joint, l.rows, l.cols)
	default:
		return badInput("y", "it has %d entries, but A is %d×%d", entries, l.rows, l.cols)
	}
	if err := checkEntries("y", y[:entries], 0); err != nil {
		return err
	}
	if input := (*InputError)(nil); errors.As(checkEntries("y", y[entries:], 0), &input) {
		return badInput("y", "the imaginary part of %s", input.Reason)
	}
	if !(eps >= 0) || math.IsInf(eps, 1) {
		return badInput("eps", "it is %v, but must be finite and at least 0", eps)
	}
	return checkNotTiny("y", linalg.NormInf(y))
}

// oneOf accepts the empty name, which stands for the default.
func oneOf[T ~string](field string, name T, names []T) error {
	if name != "" && !slices.Contains(names, name) {
		return badInput(field, "%q is not one of %v", name, names)
	}
	return nil
}

func (o Options) validate(n int, budget bool) error {
	for _, err := range [...]error{
		oneOf("method", o.Method, Methods()), oneOf("merit", o.Merit, Merits()),
		oneOf("penalty", o.Penalty, Penalties()), oneOf("tie-break", o.TieBreak, TieBreaks()),
		checkWeights(o.Weights, n), o.checkNumbers(), o.checkMerit(),
	} {
		if err != nil {
			return err
		}
	}
	if budget {
		return o.checkSearches()
	}
	return nil
}

// checkSearches refuses a method that cannot work to a count.
func (o Options) checkSearches() error {
	if t, known := methods[o.Method]; known && t.strategies == nil {
		return badInput("method", "%s finds the fewest nonzeros within an eps; only auto and exact find the least residual within a count", o.Method)
	}
	return nil
}

func checkWeights(w []float64, n int) error {
	if w != nil && len(w) != n {
		return badInput("weights", "there are %d, but A has %d columns", len(w), n)
	}
	if j := slices.IndexFunc(w, func(v float64) bool { return v < 0 }); j >= 0 {
		return badInput("weights", "entry %d is %v, but must be at least 0", j+1, w[j])
	}
	return checkEntries("weights", w, 0)
}

func (o Options) checkNumbers() error {
	for _, p := range [...]struct {
		field string
		value float64
	}{
		{"merit-eps", o.MeritEps}, {"alpha", o.Alpha}, {"gamma", o.Gamma}, {"sigma1", o.Sigma1}, {"M", o.M},
		{"M-star", o.MStar}, {"sigma2", o.Sigma2}, {"effort", o.Effort}, {"tolerance", o.Solver.Tolerance},
	} {
		if p.value != 0 && !(p.value >= 1e-50 && p.value <= 1e50) {
			return badInput(p.field, "it is %v, but must be between 1e-50 and 1e50", p.value)
		}
	}
	switch {
	case o.Iterations < StartOnly:
		return badInput("iterations", "it is %d, but must not be negative", o.Iterations)
	case o.Solver.MaxIterations < 0 || o.Solver.TimeLimit < 0 || o.Solver.Threads < 0:
		return badInput("solver", "its limits must not be negative")
	}
	return nil
}

// checkMerit refuses an ε at which the merit is not increasing and concave.
func (o Options) checkMerit() error {
	o = o.withDefaults()
	if o.MeritEps >= 1 && (o.Merit == Power || o.Merit == Log && methods[o.Method].dualDensity) {
		return badInput("merit-eps", "it is %v, but the %s merit needs less than 1", o.MeritEps, o.Merit)
	}
	return nil
}
