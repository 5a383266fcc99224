package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/sparse"
)

func (r *reader) readConstraints() error {
	p := &r.in.Problem
	var errs [4]error
	p.B, p.RHS, errs[0] = r.readRows("B", "b")
	p.Aeq, p.Beq, errs[1] = r.readRows("Aeq", "beq")
	p.Lower, errs[2] = r.readBound("lower")
	p.Upper, errs[3] = r.readBound("upper")
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	if r.c.Bool("nonneg") {
		if p.Lower == nil {
			p.Lower, r.in.sources["lower"] = []float64{0}, "--nonneg"
		}
		raise(p.Lower)
	}
	if r.c.IsSet("sum") {
		total := r.c.Float64("sum")
		if !finite(total) {
			return fmt.Errorf("--sum must be a finite number, not %v", total)
		}
		p.Aeq, p.Beq = stack(p.Aeq, mat.NewDense(1, r.constrained, repeat(1, r.constrained))), append(p.Beq, total)
	}
	if direction := r.c.String("monotone"); direction != "" && r.constrained > 1 {
		for _, field := range []string{"B", "lower", "upper"} { // which it may become
			r.in.sources[field] = cmp.Or(r.in.sources[field], "--monotone")
		}
		return addMonotone(p, r.constrained, strings.EqualFold(direction, "rising"))
	}
	return nil
}

// readRows reads a matrix of constraints and its right-hand side.
func (r *reader) readRows(left, right string) (mat.Matrix, []float64, error) {
	a, err := r.array(left)
	if err != nil {
		return nil, nil, err
	}
	if a != nil {
		r.constraints = a.Rows
	}
	rhs, err := r.numbers(right)
	switch {
	case err != nil || a == nil && rhs == nil:
		return nil, nil, err
	case a == nil:
		return nil, nil, fmt.Errorf("there is %s but no %s: give --%[2]s", r.named(right), left)
	case rhs == nil:
		return nil, nil, fmt.Errorf("there is %s but no %s: give --%[2]s", r.named(left), right)
	case a.Cols == 1 && a.Rows == r.constrained && len(rhs) == 1: // one constraint, stored as a vector
		a = transpose(a)
	}
	if a.Cols != r.constrained {
		hint := ""
		if a.Rows == r.constrained {
			hint = "; it would fit transposed: add --transpose " + left
		}
		return nil, nil, fmt.Errorf("%s is %d×%d, but %s entries%s", r.named(left), a.Rows, a.Cols, r.constrainedSize(), hint)
	}
	if len(rhs) == 1 && r.in.sources[right] == "--"+right {
		rhs = repeat(rhs[0], a.Rows)
	}
	if len(rhs) != a.Rows {
		return nil, nil, fmt.Errorf("%s is %d×%d, but %s has %d entries", r.named(left), a.Rows, a.Cols, r.named(right), len(rhs))
	}
	order, err := r.match("columns of A and "+left, r.constrainedNames(), a.ColNames)
	if err != nil {
		return nil, nil, err
	} else if order != nil {
		a = pickColumns(a, order)
	}
	rhs, err = r.inOrder(rhs, right, "rows of "+left, a.RowNames)
	return a.Matrix, rhs, err
}

func (r *reader) readBound(field string) ([]float64, error) {
	bound, err := r.numbersFor(field, "columns of A", r.constrainedNames())
	if len(bound) > 1 && len(bound) != r.constrained {
		return nil, fmt.Errorf("%s has %d entries, but %s", r.named(field), len(bound), r.constrainedSize())
	}
	return bound, err
}

// addMonotone asks that the signal, or x if there is no basis, never falls or never rises.
func addMonotone(p *core.Problem, n int, rising bool) error {
	if len(p.Shape) > 1 {
		return errors.New("--monotone is for a signal, and y is an image")
	}
	unconstrained := p.B == nil && p.Aeq == nil && p.Lower == nil && p.Upper == nil
	if p.Basis == core.Steps && (p.ConstrainCoefficients || unconstrained) {
		// These are bounds on the jumps, which cost far less than general rows.
		p.ConstrainCoefficients = true
		if rising {
			p.Lower = expand(p.Lower, math.Inf(-1), n)
			raise(p.Lower[1:])
		} else {
			p.Upper = expand(p.Upper, math.Inf(1), n)
			for j := 1; j < n; j++ {
				p.Upper[j] = min(p.Upper[j], 0)
			}
		}
		return nil
	}
	if p.ConstrainCoefficients {
		return errors.New("--monotone constrains the signal, so only --basis steps can join it with --constrain coefficients")
	}
	sign := -1.0
	if rising {
		sign = 1
	}
	var entries []sparse.Entry
	for i := range n - 1 {
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: sign}, sparse.Entry{Row: i, Col: i + 1, Value: -sign})
	}
	p.B, p.RHS = stack(p.B, newSparse(n-1, n, entries)), append(p.RHS, make([]float64, n-1)...)
	return nil
}

// raise lifts negative bounds to zero.
func raise(lower []float64) {
	for j, v := range lower {
		lower[j] = max(v, 0)
	}
}

// expand gives a bound n entries, taking absent where there is none.
func expand(bound []float64, absent float64, n int) []float64 {
	switch len(bound) {
	case 0:
		return repeat(absent, n)
	case 1:
		return repeat(bound[0], n)
	}
	return bound
}

func repeat(v float64, n int) []float64 { return slices.Repeat([]float64{v}, n) }
