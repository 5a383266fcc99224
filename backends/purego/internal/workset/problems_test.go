package workset

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// problem is a weighted-ℓ1 problem under construction.
type problem struct {
	*rand.Rand
	a            linalg.Matrix
	b            linalg.Dense
	equalities   int
	truth        []float64
	y, rhs, w    []float64
	lower, upper []float64
	eps          float64
	sparse       bool
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 5)) }

func fill(m, n int, entry func(i, j int) float64) linalg.Dense {
	a := linalg.NewDense(m, n)
	for k := range a.Data {
		a.Data[k] = entry(k%m, k/m)
	}
	return a
}

func gaussian(rng *rand.Rand, m, n int) linalg.Dense {
	return fill(m, n, func(_, _ int) float64 { return rng.NormFloat64() })
}

func binary(rng *rand.Rand, m, n int) linalg.Dense {
	return fill(m, n, func(_, _ int) float64 { return float64(rng.IntN(2)) })
}

// staircase is the lower triangle of ones, whose sparse solutions are step functions.
func staircase(n int) linalg.Dense {
	return fill(n, n, func(i, j int) float64 { return float64(min(1, max(0, i-j+1))) })
}

func scattered(rng *rand.Rand, m, n, perColumn int) linalg.Sparse {
	entries := make([]sparse.Entry, n*perColumn)
	for k := range entries {
		entries[k] = sparse.Entry{Row: rng.IntN(m), Col: k / perColumn, Value: rng.NormFloat64()}
	}
	a, _ := sparse.New(m, n, entries)
	return linalg.Sparse{Matrix: a}
}

func normalized(a linalg.Matrix) linalg.Matrix {
	for j, norm := range linalg.ColumnNorms(a) {
		_, values := linalg.Column(a, j)
		linalg.Scale(1/cmp.Or(norm, 1), values)
	}
	return a
}

// planted returns the problem of fitting k columns exactly, each with an entry from draw.
func planted(rng *rand.Rand, a linalg.Matrix, k int, draw func() float64) *problem {
	m, n := a.Dims()
	_, isSparse := a.(linalg.Sparse)
	p := &problem{
		Rand: rng, a: a, sparse: isSparse, truth: make([]float64, n), y: make([]float64, m), w: slices.Repeat([]float64{1}, n),
		lower: slices.Repeat([]float64{math.Inf(-1)}, n), upper: slices.Repeat([]float64{math.Inf(1)}, n),
	}
	for _, j := range rng.Perm(n)[:min(k, n)] {
		p.truth[j] = draw()
	}
	a.MulAdd(1, p.truth, p.y)
	return p
}

// unit returns a planted problem scaled as core scales it.
func unit(rng *rand.Rand, a linalg.Matrix, k int) *problem {
	return planted(rng, normalized(a), k, func() float64 { return rng.NormFloat64() / math.Sqrt(float64(k)) })
}

// noisy sets eps, and adds noise of norm ratio·eps to y.
func (p *problem) noisy(eps, ratio float64) *problem {
	noise := gaussian(p.Rand, len(p.y), 1).Data
	linalg.Axpy(ratio*eps/linalg.Norm(noise), noise, p.y)
	p.eps = eps
	return p
}

// anyNoise picks from every regime of eps, with the truth inside T or not.
func (p *problem) anyNoise() *problem {
	return p.noisy(pick(p.Rand, 0, 1e-13, 1e-9, 4e-6, 4e-6, 1e-3, 0.05, 0.5), pick(p.Rand, 0, 0.5, 0.9, 2))
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// constrained adds rows of B that the truth meets, the inequalities with room to spare.
func (p *problem) constrained(b linalg.Dense, equalities int, room float64) *problem {
	p.b, p.equalities, p.rhs = b, equalities, make([]float64, b.Rows)
	b.MulAdd(1, p.truth, p.rhs)
	for i := equalities; i < b.Rows; i++ {
		p.rhs[i] += room * math.Abs(p.NormFloat64())
	}
	return p
}

func (p *problem) program() *conic.Program {
	m, n := p.a.Dims()
	var bounds []bound
	var limits []float64
	for j := range n {
		for k, limit := range [...]float64{p.upper[j], -p.lower[j]} {
			if !math.IsInf(limit, 0) {
				bounds, limits = append(bounds, bound{j, float64(1 - 2*k)}), append(limits, limit)
			}
		}
	}
	next := 0
	take := func(size int) conic.Span {
		next += size
		return conic.Span{Start: next - size, Len: size}
	}
	l := &conic.WeightedL1{X: take(n), T: take(n), R: take(m)}
	next = 0
	l.Fit, l.Equal, l.General, l.Bounds = take(m), take(p.equalities), take(p.b.Rows-p.equalities), take(len(bounds))
	l.Above, l.Below, l.Ball = take(n), take(n), take(m+1)
	program := &conic.Program{
		C:     slices.Concat(make([]float64, n), p.w, make([]float64, m)),
		B:     slices.Concat(p.y, p.rhs, limits, make([]float64, 2*n), []float64{1}, make([]float64, m)),
		Cones: conic.Cones{Zero: l.Equal.End(), Nonnegative: l.Ball.Start - l.Equal.End(), SecondOrder: []int{m + 1}},
		L1:    l,
	}

	var entries []sparse.Entry
	add := func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) }
	if !p.sparse {
		program.Dense = &conic.Block{Rows: conic.Span{Len: l.General.End()}, Cols: l.X}
	}
	for j := range n {
		put := func(i int, v float64) {
			if !p.sparse {
				program.Dense.Data = append(program.Dense.Data, v)
			} else if v != 0 {
				add(i, j, v)
			}
		}
		linalg.EachEntry(p.a, j, put)
		linalg.EachEntry(p.b, j, func(i int, v float64) { put(m+i, v) })
		add(l.Above.Start+j, j, 1)
		add(l.Below.Start+j, j, -1)
		add(l.Above.Start+j, n+j, -1)
		add(l.Below.Start+j, n+j, -1)
	}
	for i, b := range bounds {
		add(l.Bounds.Start+i, b.col, b.sign)
	}
	for i := range m {
		add(i, l.R.Start+i, p.eps)
		add(l.Ball.Start+1+i, l.R.Start+i, -1)
	}
	program.Sparse, _ = sparse.New(len(program.B), len(program.C), entries)
	return program
}

// reweight sets the weights of the program to 1/(|x| + floor).
func reweight(p *conic.Program, x []float64, floor float64) {
	for j := range p.L1.X.Len {
		p.C[p.L1.T.Start+j] = 1 / (math.Abs(x[j]) + floor)
	}
}

func small(rng *rand.Rand) *problem {
	m := 2 + rng.IntN(14)
	return unit(rng, gaussian(rng, m, m+rng.IntN(30)), 1+rng.IntN(m))
}

func tied(rng *rand.Rand) *problem {
	m := 2 + rng.IntN(10)
	return planted(rng, binary(rng, m, 2+rng.IntN(40)), 1+rng.IntN(m), func() float64 { return float64(rng.IntN(4) - 1) })
}

// boxed adds bounds of every kind, most of which admit the truth.
func (p *problem) boxed() *problem {
	inf := math.Inf(1)
	for j, x := range p.truth {
		p.lower[j], p.upper[j] = x-pick(p.Rand, inf, 0, 0.125, 1), x+pick(p.Rand, inf, 0, 0.125, 1)
		if p.IntN(40) == 0 {
			p.lower[j], p.upper[j] = 0.25, 0.5
		}
	}
	return p
}

// families are the kinds of small problem that the property tests draw.
var families = []struct {
	name string
	draw func(rng *rand.Rand) *problem
}{
	{"gaussian", func(rng *rand.Rand) *problem { return small(rng).anyNoise() }},
	{"tall", func(rng *rand.Rand) *problem { return unit(rng, gaussian(rng, 40, 1+rng.IntN(10)), 4).anyNoise() }},
	{"nonnegative", func(rng *rand.Rand) *problem {
		p := planted(rng, normalized(fill(12, 30, func(_, _ int) float64 { return 5 + rng.Float64() })), 4, rng.Float64)
		clear(p.lower)
		return p.anyNoise()
	}},
	{"boxes", func(rng *rand.Rand) *problem { return small(rng).boxed().anyNoise() }},
	{"zero weights", func(rng *rand.Rand) *problem {
		p, share := pick(rng, small, tied)(rng), pick(rng, 0.1, 0.5, 1)
		for j := range p.w {
			if rng.Float64() < share {
				p.w[j] = 0
			}
		}
		if rng.IntN(2) == 0 {
			p.boxed()
		}
		return p.anyNoise()
	}},
	{"spread weights", func(rng *rand.Rand) *problem {
		p := small(rng)
		for j := range p.w {
			p.w[j] = math.Pow(1e6, rng.Float64()-0.5)
		}
		return p.anyNoise()
	}},
	{"twin, zero and dependent columns", func(rng *rand.Rand) *problem {
		a := gaussian(rng, 8, 24)
		for j := 1 + rng.IntN(10); j < a.Cols; j++ {
			clear(a.Col(j))
			for range rng.IntN(3) {
				linalg.Axpy(pick(rng, 1.0, -1), a.Col(rng.IntN(j)), a.Col(j))
			}
		}
		return unit(rng, a, 3).anyNoise()
	}},
	{"near twins", func(rng *rand.Rand) *problem {
		a, gap := gaussian(rng, 8, 24), pick(rng, 1e-4, 1e-7, 1e-10, 1e-13)
		for j := 12; j < a.Cols; j++ {
			linalg.Scale(gap, a.Col(j))
			linalg.Axpy(1, a.Col(j-12), a.Col(j))
		}
		return unit(rng, a, 4).anyNoise()
	}},
	{"ties", func(rng *rand.Rand) *problem { return tied(rng).anyNoise() }},
	{"ties in boxes", func(rng *rand.Rand) *problem { return tied(rng).boxed().anyNoise() }},
	{"staircase", func(rng *rand.Rand) *problem { return unit(rng, staircase(5+rng.IntN(35)), 4).anyNoise() }},
	{"sparse", func(rng *rand.Rand) *problem { return unit(rng, scattered(rng, 15, 50, 2), 4).anyNoise() }},
	{"general rows", func(rng *rand.Rand) *problem {
		p := small(rng)
		b := gaussian(rng, pick(rng, 3, 12, 80), len(p.w))
		return p.constrained(b, rng.IntN(3), pick(rng, 0, 0.1, 1, 1, -0.1)).anyNoise()
	}},
	{"tied rows in boxes", func(rng *rand.Rand) *problem {
		p := tied(rng).boxed()
		p.sparse = rng.IntN(2) == 0
		return p.constrained(binary(rng, 2+rng.IntN(10), len(p.w)), rng.IntN(3), pick(rng, 0.0, 1)).anyNoise()
	}},
}
