package search

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// awkward returns a small problem with a point of it. By turns it has twin, zero
// and dependent columns, eps = 0, signs, boxes, bounds that exclude 0,
// inequalities and equalities.
func awkward(seed uint64, widest int) (*region.Set, []float64) {
	r := rand.New(rand.NewPCG(seed, 1))
	m, n := 1+r.IntN(widest+2), 3+r.IntN(widest-2)
	a := gaussianMatrix(r, m, n)
	for j := 1; j < n && seed%3 == 0; j++ {
		linalg.Axpy(1, a.Col(j-1), a.Col(j))
	}
	switch r.IntN(8) {
	case 0:
		copy(a.Col(0), a.Col(n-1))
	case 1:
		clear(a.Col(1))
	case 2:
		linalg.AddScaled(a.Col(2), a.Col(0), -2, a.Col(1))
	}
	t, x := planted(r, a, 1+r.IntN(n), r.NormFloat64, []float64{0, 1e-5, 0.03, 0.1, 0.3}[r.IntN(5)])
	if linalg.Norm(t.Y) == 0 {
		t.Eps = 0.01 // or T has no room for rounding
	}
	for j, kind := 0, r.IntN(5); j < n; j++ {
		switch {
		case kind == 1 && x[j] < 0:
			t.Upper[j] = 0
		case kind == 1:
			t.Lower[j] = 0
		case kind == 2:
			t.Lower[j], t.Upper[j] = min(x[j], 0)-0.1*r.Float64(), max(x[j], 0)+0.1*r.Float64()
		case kind == 3 && r.IntN(3) == 0:
			t.Lower[j], t.Upper[j] = x[j]-0.2*float64(r.IntN(2)), x[j]+0.2*float64(r.IntN(2))
		}
	}
	if r.IntN(2) == 0 {
		b := gaussianMatrix(r, 1+r.IntN(3), n)
		setRows(t, b, r.IntN(min(b.Rows, 2)+1), x, func() float64 { return 0.1 * r.Float64() })
	}
	return t, x
}

// face is a linear constraint on a support.
type face struct {
	normal   []float64
	rhs      float64
	equality bool
}

func faces(t *region.Set, cols []int) []face {
	var all []face
	for i, rhs := range t.RHS {
		f := face{rhs: rhs, equality: i < t.Equalities}
		for _, j := range cols {
			f.normal = append(f.normal, t.B.(linalg.Dense).Col(j)[i])
		}
		all = append(all, f)
	}
	for p, j := range cols {
		for sign, limit := range map[float64]float64{-1: t.Lower[j], 1: t.Upper[j]} {
			if !math.IsInf(limit, 0) {
				all = append(all, face{normal: make([]float64, len(cols)), rhs: sign * limit})
				all[len(all)-1].normal[p] = sign
			}
		}
	}
	return all
}

// leastResidual returns the least residual on a support, or +Inf, by trying every
// set of constraints as the tight ones. It shares no code with package fit.
func leastResidual(t *region.Set, cols []int) float64 {
	all, least := faces(t, cols), math.Inf(1)
	for tight := range uint(1) << len(all) {
		if bits.OnesCount(tight) > len(cols) {
			continue
		}
		z, feasible := fitOnFaces(t, cols, all, tight), true
		for _, f := range all {
			excess := linalg.Dot(f.normal, z) - f.rhs
			feasible = feasible && excess < 1e-9 && (!f.equality || excess > -1e-9)
		}
		if feasible {
			least = min(least, residualOn(t, cols, z))
		}
	}
	return least
}

func residualOn(t *region.Set, cols []int, z []float64) float64 {
	x := make([]float64, len(t.Lower))
	for p, j := range cols {
		x[j] = z[p]
	}
	return linalg.Norm(t.Residual(x))
}

// fitOnFaces solves the optimality conditions with some constraints tight, by the SVD.
func fitOnFaces(t *region.Set, cols []int, all []face, tight uint) []float64 {
	k, a := len(cols), t.A.(linalg.Dense)
	size := k + bits.OnesCount(tight) + 1 // a spare row, as gonum has no empty matrix
	kkt, rhs := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	kkt.Set(size-1, size-1, 1)
	for p, i := range cols {
		rhs.SetVec(p, linalg.Dot(a.Col(i), t.Y))
		for q, j := range cols {
			kkt.Set(p, q, linalg.Dot(a.Col(i), a.Col(j)))
		}
	}
	row := k
	for i, f := range all {
		if tight>>i&1 == 1 {
			for p, v := range f.normal {
				kkt.Set(row, p, v)
				kkt.Set(p, row, v)
			}
			rhs.SetVec(row, f.rhs)
			row++
		}
	}
	var svd mat.SVD
	var z mat.VecDense
	svd.Factorize(kkt, mat.SVDThin)
	svd.SolveVecTo(&z, rhs, svd.Rank(1e-13))
	return z.RawVector().Data[:k]
}

// supports calls visit with every support that includes the forced columns.
func supports(t *region.Set, visit func(cols []int)) {
	n := len(t.Lower)
next:
	for set := range 1 << n {
		var cols []int
		for j := range n {
			if set>>j&1 == 1 {
				cols = append(cols, j)
			} else if t.Lower[j] > 0 || t.Upper[j] < 0 {
				continue next
			}
		}
		visit(cols)
	}
}

func TestFitAgreesWithEveryActiveSet(t *testing.T) {
	verdicts := map[fit.Outcome]int{}
	for turn := range uint64(400) {
		seed := turn / 2
		set, _ := awkward(seed, 4)
		judge := pose(set)
		f := fit.New(judge.Judge, work.NewMeter(t.Context()), lsq.Storage(turn%2 == 1))
		supports(set, func(cols []int) {
			least, want := leastResidual(set, cols), fit.TooFar
			if math.IsInf(least, 1) {
				want = fit.Blocked
			} else if least <= radius(set) {
				want = fit.Inside
			}
			f.Load(cols)
			got := f.Solve()
			verdicts[got]++
			residual := judge.Unit * f.Point().Residual
			if got != want || want != fit.Blocked && math.Abs(residual-least) > 1e-8 {
				t.Errorf("seed %d, support %v: verdict %d at %g, want %d at %g", seed, cols, got, residual, want, least)
			}
			if excluded := f.Excludes(cols); excluded == (want == fit.Inside) {
				t.Errorf("seed %d, support %v: excluded is %t at a least residual of %g", seed, cols, excluded, least)
			}
		})
	}
	if len(verdicts) != 3 {
		t.Errorf("verdicts %v: want some of each certain kind", verdicts)
	}
}

// holdsPoint reports whether a support holds a point of T, by the interior-point
// solver, which shares no code with package fit.
func holdsPoint(t *testing.T, set *region.Set, cols []int) bool {
	const solverError = 1e-7
	if z := fitOnFaces(set, cols, nil, 0); residualOn(set, cols, z) > radius(set)+solverError {
		return false
	}
	// Minimise a last variable, which bounds the residual. The equalities come first.
	k, p := len(cols), &conic.Program{C: append(make([]float64, len(cols)), 1)}
	var entries []sparse.Entry
	addRow := func(row []float64, rhs float64) {
		for j, v := range row {
			entries = append(entries, sparse.Entry{Row: len(p.B), Col: j, Value: v})
		}
		p.B = append(p.B, rhs)
	}
	for _, f := range faces(set, cols) {
		addRow(f.normal, f.rhs)
	}
	p.Cones = conic.Cones{Zero: set.Equalities, Nonnegative: len(p.B) - set.Equalities, SecondOrder: []int{1 + len(set.Y)}}
	addRow(append(make([]float64, k), -1), 0)
	for i, y := range set.Y {
		var row []float64
		for _, j := range cols {
			row = append(row, set.A.(linalg.Dense).Col(j)[i])
		}
		addRow(row, y)
	}
	p.Sparse, _ = sparse.New(len(p.B), k+1, entries)
	s, err := conic.Solve(t.Context(), purego.NewIPM(), p, conic.Settings{})
	if err != nil || conic.Check(p, s).Worst() > 10*solverError {
		t.Fatalf("the oracle failed on %v: %+v, %v", cols, s, err)
	}
	return s.Status != conic.Infeasible && s.X[k] <= radius(set)+solverError
}

// sparsest returns the fewest nonzeros in T, by trying every support.
func sparsest(t *testing.T, set *region.Set) int {
	fewest := math.MaxInt
	supports(set, func(cols []int) {
		if len(cols) < fewest && holdsPoint(t, set, cols) {
			fewest = len(cols)
		}
	})
	return fewest
}

func TestExactProvesTheFewest(t *testing.T) {
	testkit.Property(t, func(rt *rapid.T) {
		set, x := awkward(rapid.Uint64().Draw(rt, "seed"), rapid.IntRange(4, 10).Draw(rt, "widest"))
		want, proof := sparsest(t, set), exactIn(t.Context(), set, x, -1)
		if !proof.Proven || linalg.Nonzeros(proof.X) != want || !contains(set, proof.X) {
			rt.Fatalf("Exact gave %+v, want %d nonzeros", proof, want)
		}
	})
}

func TestSearchAndExactAgreeWithBruteForce(t *testing.T) {
	improved, missed := 0, 0
	// The first three have more columns than rows, and constraints that then look parallel.
	seeds := []uint64{1476, 2119, 2830}
	for seed := range uint64(500) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		set, x := awkward(seed, 11)
		want := sparsest(t, set)
		start, ok := pruneIn(t.Context(), set, x)
		if !ok || !contains(set, start) || linalg.Nonzeros(start) > linalg.Nonzeros(x) {
			t.Fatalf("seed %d: Prune gave %v, %t from %v", seed, start, ok, x)
		}
		if linalg.Nonzeros(start) > want {
			improved++
		}
		found := searchIn(t.Context(), set, start, Options{})
		if !contains(set, found.X) || linalg.Nonzeros(found.X) > linalg.Nonzeros(start) || found.LowerBound > want {
			t.Errorf("seed %d: Search gave %+v, and the fewest nonzeros are %d", seed, found, want)
		}
		if linalg.Nonzeros(found.X) != want {
			missed++
			t.Logf("seed %d: Search found %d nonzeros, not %d", seed, linalg.Nonzeros(found.X), want)
		}
		// Starting from x leaves the tree something to find.
		proof := exactIn(t.Context(), set, x, -1)
		if !proof.Proven || proof.LowerBound != want || linalg.Nonzeros(proof.X) != want || !contains(set, proof.X) {
			t.Errorf("seed %d: Exact gave %+v, want %d nonzeros", seed, proof, want)
		}
		if cut := exactIn(t.Context(), set, x, 2); cut.LowerBound > want || cut.Proven && linalg.Nonzeros(cut.X) != want {
			t.Errorf("seed %d: Exact at a limit gave %+v, and the fewest nonzeros are %d", seed, cut, want)
		}
	}
	if improved < 10 || missed > 1 {
		t.Errorf("pruning left room in %d problems, and Search missed %d", improved, missed)
	}
}
