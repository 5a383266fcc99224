package kkt

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

func gaussian(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// randomProgram has full rank, and short and long rows in every kind of cone.
func randomProgram(t *testing.T, r *rand.Rand, block *conic.Block) *conic.Program {
	t.Helper()
	const n = 20
	k := conic.Cones{Zero: 3, Nonnegative: 30, SecondOrder: []int{3, 9, 1, 3, 4, 3, 2, 12, 5, 3}}
	var entries []sparse.Entry
	for i := range k.Size() {
		for _, j := range append(r.Perm(n)[:r.IntN(1+r.IntN(8))], i%n) {
			if block == nil || !block.Rows.Contains(i) || !block.Cols.Contains(j) {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: 1 + r.Float64()})
			}
		}
	}
	a, err := sparse.New(k.Size(), n, entries)
	if err != nil {
		t.Fatal(err)
	}
	if block != nil {
		block.Data = gaussian(r, block.Rows.Len*block.Cols.Len)
	}
	return &conic.Program{C: make([]float64, n), B: make([]float64, k.Size()), Cones: k, Sparse: a, Dense: block}
}

// randomInside returns a point well inside the cones, but for the zero cone.
func randomInside(r *rand.Rand, k conic.Cones) []float64 {
	v := gaussian(r, k.Zero)
	for _, size := range slices.Concat(slices.Repeat([]int{1}, k.Nonnegative), k.SecondOrder) {
		tail := gaussian(r, size-1)
		v = append(append(v, linalg.Norm(tail)+0.5+r.ExpFloat64()), tail...)
	}
	return v
}

// factorAtRandom returns the system of p, factored at a random point inside the cones.
func factorAtRandom(t *testing.T, r *rand.Rand, p *conic.Program) *System {
	t.Helper()
	layout := NewLayout(nil, p)
	a := NewMatrix(nil, p, layout)
	s, err := NewSystem(context.Background(), nil, a, layout)
	if err != nil {
		t.Fatal(err)
	}
	for k, v := range p.Sparse.Values {
		a.Entries[k].Value = v
	}
	s.Load()
	point := NewVector(nil, a.Rows, a.Cols)
	for _, v := range [][]float64{point.S, point.Z} {
		for i, entry := range randomInside(r, p.Cones) {
			v[layout.Row[i]] = entry
		}
	}
	inside := s.Scale(&point)
	if dropped, err := s.Factorise(t.Context(), Regularisation{Primal: 1e-9, Dual: 1e-9}, 1); !inside || dropped > 0 || err != nil {
		t.Fatalf("inside %v, dropped %d, error %v", inside, dropped, err)
	}
	return s
}

// Refinement would hide a wrong entry of the matrix, so this solves without it.
func TestSolveMeetsTheEquations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	few, many := conic.Span{Start: 1, Len: 5}, conic.Span{Start: 2, Len: 15}
	for _, block := range []*conic.Block{
		nil, {Rows: few, Cols: many}, {Rows: many, Cols: few},
		{Rows: few, Cols: many, RowMajor: true}, {Rows: many, Cols: few, RowMajor: true},
	} {
		for range 20 {
			p := randomProgram(t, r, block)
			s, m, n := factorAtRandom(t, r, p), len(p.B), len(p.C)
			d, fx, fz, target := NewVector(nil, m, n), gaussian(r, n), gaussian(r, m), gaussian(r, m)
			clear(target[:p.Cones.Zero])
			s.Solve(&d, fx, fz, target)

			z, primal := make([]float64, m), make([]float64, m)
			for i, row := range s.layout.Row {
				z[i], primal[i] = d.Z[row], d.S[row]-fz[row]
			}
			p.MulAdd(d.X, primal)
			linalg.Scale(-1, fx)
			p.MulTransAdd(z, fx)
			linalg.Axpy(-1, d.ScaledS, target)
			linalg.Axpy(-1, d.ScaledZ, target)
			if worst := linalg.NormInf(slices.Concat(fx, primal, target)); !(worst < 1e-4) {
				t.Fatalf("block %v: residual %g", block != nil, worst)
			}
		}
	}
}
