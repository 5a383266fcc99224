package vertex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// randomNetwork returns a polyhedron with balances of two or three terms, a few inequalities and all kinds of bounds, around a point.
func randomNetwork(r *rand.Rand) *region.Set {
	n, m, rows := 6+r.IntN(8), 1+r.IntN(4), 1+r.IntN(6)
	a, b, x := linalg.NewDense(m, n), linalg.NewDense(rows, n), make([]float64, n)
	t := &region.Set{A: a, B: b, Y: make([]float64, m), RHS: make([]float64, rows)}
	for j := range x {
		x[j] = r.NormFloat64()
		t.Lower = append(t.Lower, []float64{math.Inf(-1), x[j] - r.Float64(), min(x[j], 0)}[r.IntN(3)])
		t.Upper = append(t.Upper, []float64{math.Inf(1), x[j] + r.Float64(), max(x[j], 0)}[r.IntN(3)])
	}
	for i := range m {
		a.Col(i)[i] = 1
		for _, j := range r.Perm(n - m)[:1+r.IntN(2)] {
			a.Col(m + j)[i] = r.NormFloat64()
		}
	}
	a.MulAdd(1, x, t.Y)
	for i := range m {
		if r.IntN(3) > 0 { // a balance
			a.Col(i)[i] -= t.Y[i] / x[i]
			t.Y[i] = 0
		}
	}
	for i := range b.Data {
		b.Data[i] = r.NormFloat64()
	}
	b.MulAdd(1, x, t.RHS)
	for i := range t.RHS {
		t.RHS[i] += r.Float64()
	}
	return t
}

// leastCost solves min wᵀ|x| by gonum's simplex method, in the positive and negative parts of x and the slacks.
func leastCost(t *region.Set, w []float64) (float64, error) {
	n := len(w)
	var rows [][]float64
	limits := slices.Concat(t.Y, t.RHS)
	for range limits {
		rows = append(rows, make([]float64, n))
	}
	linalg.EachNonzero(t.A, func(i, j int, v float64) { rows[i][j] = v })
	linalg.EachNonzero(t.B, func(i, j int, v float64) { rows[len(t.Y)+i][j] = v })
	for j := range n {
		for _, sign := range []float64{1, -1} {
			if bound := t.Bound(j, sign); !math.IsInf(bound, 0) {
				rows, limits = append(rows, make([]float64, n)), append(limits, sign*bound)
				rows[len(rows)-1][j] = sign
			}
		}
	}
	slacks := len(rows) - len(t.Y)
	a := mat.NewDense(len(rows), 2*n+slacks, nil)
	for i, row := range rows {
		for j, v := range row {
			a.Set(i, j, v)
			a.Set(i, n+j, -v)
		}
		if i >= len(t.Y) {
			a.Set(i, 2*n+i-len(t.Y), 1)
		}
	}
	cost, _, err := lp.Simplex(slices.Concat(w, w, make([]float64, slacks)), a, limits, 1e-10, nil)
	return cost, err
}

// The reduction loses no point, and both methods reach the optimum: the dual one from 0, and the primal one from the last vertex.
func TestSimplexAgreesWithGonum(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		set, meter := randomNetwork(r), work.NewMeter(t.Context())
		p := reduce(set, meter)
		s := newSimplex(p, meter)
		for round := range 4 {
			w, lumped := make([]float64, len(set.Lower)), make([]float64, len(p.lumps))
			for j := range w {
				w[j] = math.Exp(2 * r.NormFloat64())
			}
			for v, l := range p.lumps {
				for _, m := range l.members {
					lumped[v] += w[m.index] * math.Abs(m.factor)
				}
			}
			want, err := leastCost(set, w)
			if err != nil {
				t.Skip(err)
			}
			x := p.expand(s.solve(lumped, round == 0, math.Inf(1)))
			clipped := slices.Clone(x)
			set.Clip(clipped)
			if linalg.Axpy(-1, x, clipped); linalg.Norm(set.Residual(x)) > 1e-8 || slices.Min(set.Slack(x)) < -1e-8 || linalg.Norm(clipped) > 1e-8 {
				t.Fatalf("round %d: %v is outside", round, x)
			}
			if got := linalg.Terms(w, x); math.Abs(got-want) > 1e-6*(1+want) {
				t.Fatalf("round %d: the cost is %g, want %g", round, got, want)
			}
		}
	})
}
