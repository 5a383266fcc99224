package core_test

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// mixed draws a small problem with any mixture of the ways to count and to measure.
func mixed(t *rapid.T) core.Problem {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	coin := func(name string) bool { return rapid.Bool().Draw(t, name) }
	normals := func(count int) (v []float64) {
		for range count {
			v = append(v, rng.NormFloat64())
		}
		return v
	}
	m, n := 5+rng.IntN(20), 3+rng.IntN(5)
	p := core.Problem{A: mat.NewDense(m, n, normals(m*n)), Joint: rapid.IntRange(0, 3).Draw(t, "joint"), Intercept: coin("intercept")}
	p.Y = normals(m * max(p.Joint, 1))
	if coin("complex y") {
		p.YImag, p.RealX = normals(len(p.Y)), coin("real x")
	}
	if coin("complex A") {
		p.AImag = mat.NewDense(m, n, normals(m*n))
	}
	for j := 0; j < n && (p.Groups != nil || j == 0 && coin("groups")); j++ {
		p.Groups = append(p.Groups, 10*rng.IntN(n)-20)
	}
	if coin("keep") {
		p.Keep = []int{rng.IntN(n)}
	}
	for i := 0; i < m && (p.Sigma != nil || i == 0 && coin("sigma")); i++ {
		p.Sigma = append(p.Sigma, 0.5+rng.Float64())
	}
	if (p.RealX || p.YImag == nil && p.AImag == nil) && coin("nonnegative") {
		p.Lower = []float64{0}
	}
	if coin("sparse") {
		p.A = toSparse(t, p.A)
	}
	return p
}

func entry(re, im []float64, k int) complex128 {
	if im == nil {
		return complex(re[k], 0)
	}
	return complex(re[k], im[k])
}

func matrixEntry(p core.Problem, i, j int) complex128 {
	if p.AImag == nil {
		return complex(p.A.At(i, j), 0)
	}
	return complex(p.A.At(i, j), p.AImag.At(i, j))
}

func sigmaOf(p core.Problem, i int) complex128 {
	if p.Sigma == nil {
		return 1
	}
	return complex(p.Sigma[i], 0)
}

// residualOf measures an answer in complex arithmetic.
func residualOf(p core.Problem, r *core.Result) (norm float64) {
	m, n := p.A.Dims()
	columns := max(p.Joint, 1)
	for k := range m * columns {
		i, c := k/columns, k%columns
		misfit := entry(p.Y, p.YImag, k) - complex(r.Intercept, r.InterceptImag)
		if r.Intercepts != nil {
			misfit -= entry(r.Intercepts, r.InterceptsImag, c)
		}
		for j := range n {
			misfit -= matrixEntry(p, i, j) * entry(r.X, r.XImag, j*columns+c)
		}
		norm = math.Hypot(norm, cmplx.Abs(misfit/sigmaOf(p, i)))
	}
	return norm
}

// fitOn returns the least squared residual of one column of y on a set of columns
// of A, or +Inf if x must not be negative and that fit is.
func fitOn(p core.Problem, column int, set uint) float64 {
	m, n := p.A.Dims()
	realify := func(value func(i int) complex128) (v []float64) {
		for i := range m {
			z := value(i) / sigmaOf(p, i)
			v = append(v, real(z), imag(z))
		}
		return v
	}
	var data []float64
	for j := range n {
		for _, unit := range []complex128{1, 1i} {
			if set>>j&1 == 1 && (unit == 1 || !p.RealX && p.Lower == nil) {
				data = append(data, realify(func(i int) complex128 { return unit * matrixEntry(p, i, j) })...)
			}
		}
	}
	signed := len(data) / (2 * m)
	for _, unit := range []complex128{1, 1i} {
		if p.Intercept {
			data = append(data, realify(func(int) complex128 { return unit })...)
		}
	}
	y := mat.NewVecDense(2*m, realify(func(i int) complex128 { return entry(p.Y, p.YImag, i*max(p.Joint, 1)+column) }))
	if data != nil {
		var svd mat.SVD
		var x, fitted mat.VecDense
		a := mat.NewDense(len(data)/(2*m), 2*m, data).T()
		svd.Factorize(a, mat.SVDThin)
		svd.SolveVecTo(&x, y, svd.Rank(1e-12))
		if p.Lower != nil && slices.ContainsFunc(x.RawVector().Data[:signed], func(v float64) bool { return v < 0 }) {
			return math.Inf(1)
		}
		fitted.MulVec(a, &x)
		y.SubVec(y, &fitted)
	}
	return mat.Dot(y, y)
}

// countOf returns the count of a set of columns.
func countOf(p core.Problem, set uint) int {
	label := func(j int) int {
		if p.Groups == nil {
			return j
		}
		return p.Groups[j]
	}
	labels := map[int]bool{}
	for ; set != 0; set &= set - 1 {
		labels[label(bits.TrailingZeros(set))] = true
	}
	for _, j := range p.Keep {
		delete(labels, label(j))
	}
	return len(labels)
}

// everySubset returns the least residual within each count.
func everySubset(p core.Problem) []float64 {
	_, n := p.A.Dims()
	squares := make([]float64, 1<<n)
	for column := range max(p.Joint, 1) {
		within := make([]float64, 1<<n) // the best over a set and its subsets
		for set := range uint(1 << n) {
			within[set] = fitOn(p, column, set)
			for j := range n {
				within[set] = min(within[set], within[set&^(1<<j)])
			}
			squares[set] += within[set]
		}
	}
	least := repeat(math.Inf(1), countOf(p, 1<<n-1)+1)
	for set, square := range squares {
		for count := countOf(p, uint(set)); count < len(least); count++ {
			least[count] = min(least[count], math.Sqrt(square))
		}
	}
	return least
}

// checkAnswer checks what a result says of its own x.
func checkAnswer(t rapid.TB, p core.Problem, r *core.Result) {
	t.Helper()
	if r.Status != core.Solved {
		t.Fatalf("%s: status %s: %s", r.Method, r.Status, r.Message)
	}
	var set uint
	var support []int
	for k := range r.X {
		if j := k / max(p.Joint, 1); entry(r.X, r.XImag, k) != 0 && set>>j&1 == 0 {
			set, support = set|1<<j, append(support, j)
		}
	}
	if !slices.Equal(r.Support, support) || r.NNZ != len(support) || r.Count != countOf(p, set) {
		t.Fatalf("%s: support %v, nnz %d and count %d, but x has %v and %d", r.Method, r.Support, r.NNZ, r.Count, support, countOf(p, set))
	}
	if residual := residualOf(p, r); math.Abs(residual-r.Residual) > 1e-9*(1+residual) || p.Lower != nil && slices.Min(r.X) < 0 {
		t.Fatalf("%s: the residual is %g and not %g, or x = %v breaks its bound", r.Method, residual, r.Residual, r.X)
	}
	if isComplex := (p.YImag != nil || p.AImag != nil) && !p.RealX; isComplex != (r.XImag != nil) {
		t.Fatalf("%s: the imaginary parts are %v", r.Method, r.XImag)
	}
}

func near(got, want float64) bool { return math.Abs(got-want) <= 2e-6*want+1e-8 }

func TestEveryWayOfCountingAgreesWithEverySubset(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		p := mixed(t)
		least := everySubset(p)
		o := core.Options{Backend: purego.New(), Method: rapid.SampledFrom([]core.Method{core.Auto, core.Exact}).Draw(t, "method")}
		check := func(what string, p core.Problem, r *core.Result, err error, count int) {
			if err != nil {
				t.Fatal(what, err)
			}
			checkAnswer(t, p, r)
			if r.Count > count || !near(r.Residual, least[count]) || !r.Proven || r.ResidualBound > least[count]+1e-12 {
				t.Fatalf("%s: count %d, residual %.9g ≥ %.9g, proven %t; the least are %.9g", what, r.Count, r.Residual, r.ResidualBound, r.Proven, least)
			}
		}
		rows, err := core.Frontier(t.Context(), p, o)
		for k, r := range rows {
			if check("frontier", p, r, err, r.Count); k > 0 && r.Count <= rows[k-1].Count {
				t.Fatalf("count %d follows %d", r.Count, rows[k-1].Count)
			}
		}
		check("last row", p, rows[len(rows)-1], err, len(least)-1)

		count := rapid.IntRange(0, len(least)-1).Draw(t, "count")
		if q := p; count > 0 {
			q.MaxNonzeros = count
			r, err := core.Solve(t.Context(), q, o)
			check("budget", q, r, err, count)
		}
		if count == 0 || least[count] < 0.99*least[count-1]-1e-6 {
			if p.Eps = 1.01*least[0] + 1e-7; count > 0 {
				p.Eps = 0.9*least[count-1] + 0.1*least[count]
			}
			r, err := core.Solve(t.Context(), p, o)
			check(fmt.Sprint("eps ", p.Eps), p, r, err, count)
		}
	})
}
