package support

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// newSet returns T without constraints, in normal form, and the factors that
// turn an x of the given problem into one of the Set.
func newSet(a linalg.Dense, y []float64, eps float64) (*region.Set, []float64) {
	t := &region.Set{A: a, Y: slices.Clone(y), Eps: eps, B: linalg.NewDense(0, a.Cols)}
	size := linalg.Norm(y)
	if size == 0 {
		size = 1
	}
	linalg.Scale(1/size, t.Y)
	t.Eps /= size
	factors := make([]float64, a.Cols)
	for j := range a.Cols {
		factors[j] = 1 / size
		if norm := linalg.Norm(a.Col(j)); norm > 0 {
			linalg.Scale(1/norm, a.Col(j))
			factors[j] *= norm
		}
		t.Lower, t.Upper = append(t.Lower, math.Inf(-1)), append(t.Upper, math.Inf(1))
	}
	return t, factors
}

// setRows gives T the rows of b, scaled to norm 1. x meets the first equalities
// of them exactly, and the others with the slacks that slack draws.
func setRows(t *region.Set, b linalg.Dense, equalities int, x []float64, slack func() float64) {
	for i := range b.Rows {
		var sum float64
		for j := range b.Cols {
			sum += b.Col(j)[i] * b.Col(j)[i]
		}
		for j := range b.Cols {
			b.Col(j)[i] /= max(math.Sqrt(sum), 1e-300)
		}
	}
	t.B, t.RHS, t.Equalities = b, make([]float64, b.Rows), equalities
	b.MulAdd(1, x, t.RHS)
	for i := equalities; i < b.Rows; i++ {
		t.RHS[i] += slack()
	}
}

func gaussianMatrix(r *rand.Rand, rows, cols int) linalg.Dense {
	a := linalg.NewDense(rows, cols)
	for i := range a.Data {
		a.Data[i] = r.NormFloat64()
	}
	return a
}

// planted returns T for y = Ax + noise of norm 0.9·eps, where x has k nonzeros
// drawn by value and eps is the given fraction of ‖Ax‖, and x in the units of T.
func planted(r *rand.Rand, a linalg.Dense, k int, value func() float64, fraction float64) (*region.Set, []float64) {
	x, y := make([]float64, a.Cols), make([]float64, a.Rows)
	for _, j := range r.Perm(a.Cols)[:k] {
		x[j] = value()
	}
	a.MulAdd(1, x, y)
	eps, noise := fraction*linalg.Norm(y), gaussianMatrix(r, a.Rows, 1).Data
	linalg.Axpy(0.9*eps/linalg.Norm(noise), noise, y)
	t, factors := newSet(a, y, eps)
	linalg.Mul(x, x, factors)
	return t, x
}

func distance(x, y []float64) float64 {
	d := slices.Clone(x)
	linalg.Axpy(-1, y, d)
	return linalg.Norm(d)
}
