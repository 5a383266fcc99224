package backendtest

import (
	"math"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// storage is how a weighted-ℓ1 program holds its measurement matrix.
type storage int

const (
	byColumns storage = iota
	byRows
	inSparse
)

// weighted describes a random weighted-ℓ1 program. Its constraints hold at a
// sparse, nonnegative signal, which is measured with noise of norm eps/2.
type weighted struct {
	seed                         uint64
	m, n, equal, general, bounds int
	eps                          float64
	storage                      storage
}

func (w weighted) layout() *conic.WeightedL1 {
	next := 0
	take := func(n int) conic.Span {
		next += n
		return conic.Span{Start: next - n, Len: n}
	}
	l := &conic.WeightedL1{X: take(w.n), T: take(w.n), R: take(w.m)}
	next = 0
	l.Fit, l.Equal, l.General, l.Bounds = take(w.m), take(w.equal), take(w.general), take(w.bounds)
	l.Above, l.Below, l.Ball = take(w.n), take(w.n), take(w.m+1)
	return l
}

func (w weighted) program() *conic.Program {
	random, l := seeded(w.seed), w.layout()
	p := &conic.Program{
		C: make([]float64, l.R.End()), B: make([]float64, l.Ball.End()), L1: l,
		Cones: cones(l.Equal.End(), l.Ball.Start-l.Equal.End(), l.Ball.Len),
	}
	var entries []sparse.Entry
	add := func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) }
	firstSparse := 0
	if w.storage != inSparse {
		p.Dense = &conic.Block{Rows: l.Fit, Cols: l.X, Data: gaussian(random, w.m*w.n), RowMajor: w.storage == byRows}
		firstSparse = w.m
	}
	for j := range w.n {
		for i := firstSparse; i < l.General.End(); i++ {
			if random.IntN(3) > 0 {
				add(i, j, random.NormFloat64())
			}
		}
		if j < w.bounds {
			add(l.Bounds.Start+j, j, -1)
		}
		add(l.Above.Start+j, j, 1)
		add(l.Below.Start+j, j, -1)
		add(l.Above.Start+j, l.T.Start+j, -1)
		add(l.Below.Start+j, l.T.Start+j, -1)
		p.C[l.T.Start+j] = 0.5 + random.Float64()
	}
	for i := range w.m {
		add(i, l.R.Start+i, w.eps)
		add(l.Ball.Start+1+i, l.R.Start+i, -1)
	}
	p.Sparse = matrix(len(p.B), len(p.C), entries)
	p.B[l.Ball.Start] = 1
	w.measure(p, w.seed)
	return p
}

// measure sets the right-hand sides of p from a new signal.
func (w weighted) measure(p *conic.Program, seed uint64) {
	random, l := seeded(^seed), p.L1
	point, image := make([]float64, len(p.C)), make([]float64, len(p.B))
	for _, j := range random.Perm(w.n)[:min(w.m, w.n)/4] {
		point[j] = 0.5 + random.Float64()
	}
	noise := gaussian(random, w.m)
	linalg.Axpy(0.5/linalg.Norm(noise), noise, l.R.Of(point))
	p.MulAdd(point, image)
	copy(p.B, image[:l.General.End()])
	for i := l.General.Start; i < l.General.End(); i++ {
		p.B[i] += 0.01 * random.Float64()
	}
}

func weightedPrograms() []known {
	solvable := func(name string, p *conic.Program) known { return known{name, p, conic.Optimal, math.NaN()} }
	plain := weighted{seed: 1, m: 12, n: 30, eps: 0.05}

	freeEntries := plain.program()
	clear(freeEntries.L1.T.Of(freeEntries.C)[:3])

	zeroFits := weighted{seed: 2, m: 12, n: 30, eps: 100}.program()

	farOff := weighted{seed: 3, m: 16, n: 6, eps: 0.05}.program()
	copy(farOff.B, gaussian(seeded(30), 16))

	// The bounds say x ≥ 0, and the general row, over some entries, Σx ≤ −1.
	contradictory := weighted{seed: 4, m: 8, n: 20, general: 1, bounds: 20, eps: 0.05}.program()
	row := contradictory.L1.General.Start
	for k, i := range contradictory.Sparse.RowIdx {
		if i == row {
			contradictory.Sparse.Values[k] = 1
		}
	}
	contradictory.B[row] = -1

	return []known{
		solvable("by columns", plain.program()),
		solvable("by rows", weighted{seed: 5, m: 12, n: 30, eps: 0.05, storage: byRows}.program()),
		solvable("sparse", weighted{seed: 6, m: 12, n: 30, eps: 0.05, storage: inSparse}.program()),
		solvable("no noise", weighted{seed: 7, m: 12, n: 30}.program()),
		solvable("tall", weighted{seed: 8, m: 24, n: 10, eps: 0.05}.program()),
		solvable("nonnegative", weighted{seed: 9, m: 12, n: 30, bounds: 30, eps: 0.05}.program()),
		solvable("inequalities", weighted{seed: 10, m: 12, n: 30, general: 8, eps: 0.05}.program()),
		solvable("equalities", weighted{seed: 11, m: 12, n: 30, equal: 2, eps: 0.05}.program()),
		solvable("every part", weighted{seed: 12, m: 12, n: 30, equal: 2, general: 5, bounds: 10, eps: 0.05}.program()),
		solvable("zero weights", freeEntries),
		{"zero fits", zeroFits, conic.Optimal, 0},
		{"nothing fits", farOff, conic.Infeasible, math.NaN()},
		{"contradictory constraints", contradictory, conic.Infeasible, math.NaN()},
	}
}
