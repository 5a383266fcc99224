package conic

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// ErrInvalid is wrapped by every error about a malformed program or update.
var ErrInvalid = errors.New("invalid cone program")

// Validate reports the first fault in p: sizes that disagree, an empty
// second-order cone, a malformed matrix, or a NaN or Inf. A program may have
// no rows, no variables, and rows or columns with no entries.
func (p *Program) Validate() error {
	if p == nil || p.Sparse == nil {
		return fmt.Errorf("%w: it has no matrix", ErrInvalid)
	}
	for _, check := range [...]func() error{p.Sparse.Validate, p.checkSizes, p.checkBlock, p.checkLayout, p.checkFinite} {
		if err := check(); err != nil {
			return fmt.Errorf("%w: %w", ErrInvalid, err)
		}
	}
	return nil
}

func (p *Program) checkSizes() error {
	rows, cols := p.Sparse.Dims()
	if len(p.C) != cols || len(p.B) != rows {
		return fmt.Errorf("the matrix is %d×%d, but b has %d entries and c has %d", rows, cols, len(p.B), len(p.C))
	}
	if min(p.Cones.Zero, p.Cones.Nonnegative) < 0 || max(p.Cones.Zero, p.Cones.Nonnegative) > rows {
		return fmt.Errorf("%d zero and %d nonnegative rows do not fit %d rows", p.Cones.Zero, p.Cones.Nonnegative, rows)
	}
	for i, q := range p.Cones.SecondOrder {
		if q < 1 || q > rows {
			return fmt.Errorf("second-order cone %d has size %d", i, q)
		}
	}
	if size := p.Cones.Size(); size != rows {
		return fmt.Errorf("the cones cover %d rows, but there are %d", size, rows)
	}
	return nil
}

func (p *Program) checkBlock() error {
	b := p.Dense
	if b == nil {
		return nil
	}
	if !b.Rows.within(p.Cones.Zero+p.Cones.Nonnegative) || !b.Cols.within(len(p.C)) {
		return errors.New("the dense block reaches outside the zero and nonnegative rows")
	}
	if len(b.Data) != b.Rows.Len*b.Cols.Len {
		return fmt.Errorf("the %d×%d dense block has %d entries", b.Rows.Len, b.Cols.Len, len(b.Data))
	}
	for j := b.Cols.Start; j < b.Cols.End(); j++ {
		rows, _ := p.Sparse.Column(j)
		if k := slices.IndexFunc(rows, b.Rows.Contains); k >= 0 {
			return fmt.Errorf("the sparse entry (%d, %d) is inside the dense block", rows[k], j)
		}
	}
	return nil
}

// checkLayout makes sure that a backend can index by p.L1 without further checks.
func (p *Program) checkLayout() error {
	l := p.L1
	if l == nil {
		return nil
	}
	n, m := l.X.Len, l.Fit.Len
	sized := l.T.Len == n && l.Above.Len == n && l.Below.Len == n && l.R.Len == m && l.Ball.Len == m+1
	if !sized || !tile(len(p.C), l.X, l.T, l.R) || l.Equal.End() != p.Cones.Zero ||
		!tile(len(p.B), l.Fit, l.Equal, l.General, l.Bounds, l.Above, l.Below, l.Ball) {
		return errors.New("the weighted-ℓ1 layout does not match the program")
	}
	return nil
}

func (s Span) within(size int) bool { return s.Start >= 0 && s.Len >= 0 && s.Len <= size-s.Start }

// tile reports whether the spans cover 0 to size, in order.
func tile(size int, spans ...Span) bool {
	next := 0
	for _, s := range spans {
		if s.Start != next || !s.within(size) {
			return false
		}
		next = s.End()
	}
	return next == size
}

func (p *Program) checkFinite() error {
	var dense []float64
	if p.Dense != nil {
		dense = p.Dense.Data
	}
	names := [...]string{"c", "b", "the sparse matrix", "the dense block"}
	for i, v := range [...][]float64{p.C, p.B, p.Sparse.Values, dense} {
		if finite(linalg.Dot(v, v)) {
			continue
		}
		if k := slices.IndexFunc(v, func(x float64) bool { return !finite(x) }); k >= 0 {
			return fmt.Errorf("entry %d of %s is %v", k, names[i], v[k])
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
