package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/region"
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

// posed is a set as core takes it from a user. Its methods are in the set's own units.
type posed struct{ *verify.Judge }

func pose(t *region.Set) posed {
	wrap := func(a linalg.Matrix) operator.Matrix {
		if s, ok := a.(linalg.Sparse); ok {
			return operator.Sparse(s.Matrix)
		}
		d := a.(linalg.Dense)
		m, _ := operator.Wrap(context.Background(), mat.NewDense(d.Cols, d.Rows, d.Data).T())
		return m
	}
	n := len(t.Lower)
	in := normal.Input{A: wrap(t.A), Blocks: []normal.Block{
		{Matrix: operator.Identity(n, -1), Limits: floats.ScaleTo(make([]float64, n), -1, t.Lower), Bound: -1},
		{Matrix: operator.Identity(n, 1), Limits: t.Upper, Bound: 1},
	}}
	all := linalg.Indices(len(t.RHS))
	for kind, rows := range [][]int{all[:t.Equalities], all[t.Equalities:]} {
		if len(rows) > 0 {
			picked := linalg.PickRows(t.B, rows, slices.Repeat([]float64{1}, len(rows)))
			in.Blocks = append(in.Blocks, normal.Block{Matrix: wrap(picked), Limits: t.RHS[rows[0]:][:len(rows)], Equality: kind == 0})
		}
	}
	form, _ := normal.New(context.Background(), in)
	return posed{verify.New(form.Instance(t.Y, t.Eps))}
}

func (p posed) scale(x []float64) []float64 {
	scaled := slices.Clone(x)
	for j := range scaled {
		scaled[j] *= p.ColumnScale[j] / p.Unit
	}
	return scaled
}

func contains(t *region.Set, x []float64) bool {
	p := pose(t)
	return x != nil && p.Contains(p.scale(x))
}

// radius is the documented tolerance, written out anew.
func radius(t *region.Set) float64 { return max(t.Eps*(1+1e-6), 1e-9*linalg.Norm(t.Y)) }

func pruneIn(ctx context.Context, t *region.Set, x []float64) ([]float64, bool) {
	p := pose(t)
	found := Prune(ctx, p.Judge, p.scale(x))
	return p.Unscale(found.X), found.Fits
}

func repairIn(ctx context.Context, t *region.Set, x []float64) ([]float64, bool) {
	p := pose(t)
	moved := Repair(ctx, p.Judge, p.scale(x))
	return p.Unscale(moved), moved != nil
}

type outcome struct {
	X          []float64
	Stage      string
	LowerBound int
	Proven     bool
}

// searchIn runs the heuristics, unless o names strategies, from a point of T.
func searchIn(ctx context.Context, t *region.Set, start []float64, o Options) outcome {
	p, incumbent := pose(t), &goal.Incumbent{Bound: pose(t).LeastCount()}
	if p.Contains(make([]float64, len(start))) {
		return outcome{X: make([]float64, len(start)), Proven: true}
	}
	if o.Strategies == nil {
		o.Strategies = Heuristics
	}
	incumbent.Offer(p.Point(p.scale(start)))
	Run(ctx, p.Judge, incumbent, o)
	best := incumbent.Best()
	return outcome{p.Unscale(best.X), best.Stage, incumbent.Bound, incumbent.Bound == best.Count}
}

func exactIn(ctx context.Context, t *region.Set, start []float64, maxNodes int64) outcome {
	return searchIn(ctx, t, start, Options{Strategies: []Strategy{Proof}, MaxNodes: maxNodes})
}
