package linalg

import (
	"math"
	"slices"
	"testing"
)

// form is one of the products, written as C += alpha·A·diag(d)·Bᵀ.
type form struct {
	name                            string
	transA, transB, weighted, lower bool
	call                            func(w *Workspace, c Dense, alpha float64, a Dense, d []float64, b Dense)
}

var forms = []form{
	{name: "Gemm", call: (*Workspace).Gemm},
	{name: "WeightedGemm", weighted: true, call: (*Workspace).Gemm},
	{name: "GemmTN", transA: true, transB: true,
		call: func(w *Workspace, c Dense, alpha float64, a Dense, _ []float64, b Dense) { w.GemmTN(c, alpha, a, b) }},
	{name: "Syrk", weighted: true, lower: true,
		call: func(w *Workspace, c Dense, alpha float64, a Dense, d []float64, _ Dense) { w.Syrk(c, alpha, a, d) }},
}

// A pattern says whether entry (i, k) of a factor may be nonzero.
type pattern func(i, k int) bool

func full(_, _ int) bool { return true }

// factor returns a rows×depth factor as stored, and a reader of its entries.
func (o *operands) factor(rows, depth int, transposed bool, nonzero pattern) (Dense, func(i, k int) float64) {
	stored := func(i, k int) (int, int) {
		if transposed {
			return k, i
		}
		return i, k
	}
	a := o.matrix(stored(rows, depth))
	each(a, func(i, j int, v *float64) {
		if !nonzero(stored(i, j)) {
			*v = 0
		}
	})
	return a, func(i, k int) float64 { i, k = stored(i, k); return entry(a, i, k) }
}

func (f form) trial(w *Workspace, rows, cols, depth int, nonzero pattern) trial {
	return func(o *operands, byDefinition bool) {
		a, fromA := o.factor(rows, depth, f.transA, nonzero)
		b, fromB, cols := a, fromA, cols
		if f.lower {
			cols = rows
		} else {
			b, fromB = o.factor(cols, depth, f.transB, nonzero)
		}
		c, weights, d := o.matrix(rows, cols), slices.Repeat([]float64{1}, depth), []float64(nil)
		if f.weighted {
			d = o.vector(depth)
			weights = d
		}
		if byDefinition {
			each(c, func(i, j int, v *float64) {
				for k, weight := range weights {
					*v -= 2 * fromA(i, k) * weight * fromB(j, k)
				}
			})
		} else {
			f.call(w, c, -2, a, d, b)
		}
		if f.lower {
			fillUpper(c, 1, 0)
		}
	}
}

// fillUpper sets the entries with j − i ≥ diagonal.
func fillUpper(a Dense, diagonal int, value float64) {
	each(a, func(i, j int, v *float64) {
		if j-i >= diagonal {
			*v = value
		}
	})
}

func verifyForms(t *testing.T, w *Workspace, rows, cols, depth int, nonzero pattern) {
	t.Helper()
	for _, f := range forms {
		verify(t, f.name, []int{rows, cols, depth}, f.trial(w, rows, cols, depth, nonzero))
	}
}

func TestProductsOnEveryEdge(t *testing.T) {
	var w Workspace
	for _, rows := range upTo(49) {
		for _, cols := range upTo(9) {
			verifyForms(t, &w, rows, cols, (rows+3*cols)%11, full)
		}
	}
}

func TestProductsAcrossBlocks(t *testing.T) {
	var w Workspace
	for rows := 25; rows <= 48; rows++ { // packed, with every height of last tile
		verifyForms(t, &w, rows, 25+rows%8, fewEntries/rows+1, full)
	}
	verifyForms(t, &w, 2*blockRows+5, 27, 13, full)
	verifyForms(t, &w, 29, 26, 2*maxDepth+3, full)
	verifyForms(t, &w, 7, 5, maxDepth+1, full)
	if !testing.Short() {
		verifyForms(t, &w, blockCols+13, blockCols+5, 3, full)
	}
}

func TestProductsWithRunsOfZeros(t *testing.T) {
	var w Workspace
	for _, nonzero := range []pattern{
		func(i, k int) bool { return k <= i },
		func(i, k int) bool { return k >= i },
		func(i, k int) bool { return k >= i && k < i+3 },
		func(i, _ int) bool { return i/24%2 == 1 },
		func(_, _ int) bool { return false },
	} {
		verifyForms(t, &w, 75, 53, 70, nonzero)
		verifyForms(t, &w, 30, 11, 17, nonzero)
	}
}

func TestProductsPropagateNaN(t *testing.T) {
	eachKernelSet(func() {
		for _, n := range []int{5, 60} {
			var w Workspace
			a, c := newOperands(false, 0).matrix(n, n), NewDense(n, n)
			a.Col(0)[0] = math.NaN() // where the search for nonzeros starts
			w.Syrk(c, 1, a, nil)
			if !math.IsNaN(entry(c, n-1, 0)) || math.IsNaN(entry(c, n-1, 1)) {
				t.Errorf("%s, order %d: the NaN is not in the first column alone", Kernels(), n)
			}
		}
	})
}

func TestThreadsChangeNoBit(t *testing.T) {
	if testing.Short() {
		t.Skip("needs large products")
	}
	eachKernelSet(func() {
		for _, f := range forms {
			outcome := func(w *Workspace) []float64 {
				return f.trial(w, 253, 131, 256, full).outcome(t, newOperands(false, 8), false)
			}
			want := outcome(new(Workspace))
			for _, threads := range []int{2, 64} {
				w := Workspace{Threads: threads}
				if i := firstDifference(outcome(&w), want, 0); i >= 0 {
					t.Errorf("%s, %s: word %d changes with %d threads", Kernels(), f.name, i, threads)
				}
				if used := len(w.blocked.tiles); used < 2 || used > threads {
					t.Errorf("%s, %s: used %d of %d threads", Kernels(), f.name, used, threads)
				}
			}
		}
	})
}
