package linalg

import (
	"math"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/core/sparse"
)

func matrixTrials(rows, cols int) map[string]trial {
	return map[string]trial{
		"MulAdd": func(o *operands, byDefinition bool) {
			a, x, y := o.matrix(rows, cols), o.vector(cols), o.vector(rows)
			if !byDefinition {
				a.MulAdd(3, x, y)
				return
			}
			each(a, func(i, j int, e *float64) { y[i] += 3 * *e * x[j] })
		},
		"MulTransAdd": func(o *operands, byDefinition bool) {
			a, x, y := o.matrix(rows, cols), o.vector(rows), o.vector(cols)
			if !byDefinition {
				a.MulTransAdd(3, x, y)
				return
			}
			each(a, func(i, j int, e *float64) { y[j] += 3 * *e * x[i] })
		},
	}
}

func TestMatrixVectorKernels(t *testing.T) {
	for _, rows := range upTo(33, 50, 101) {
		for _, cols := range upTo(17, 31) {
			for name, run := range matrixTrials(rows, cols) {
				verify(t, name, []int{rows, cols}, run)
			}
		}
	}
}

func TestMulAddSkipsZeros(t *testing.T) {
	const rows, cols = 11, 9
	eachKernelSet(func() {
		for pattern := range 1 << cols {
			o := newOperands(true, 8)
			a, x, want := o.matrix(rows, cols), o.vector(cols), make([]float64, rows)
			each(a, func(i, j int, v *float64) {
				if pattern>>j&1 == 0 {
					*v, x[j] = math.NaN(), math.Copysign(0, x[j])
				} else {
					want[i] += *v * x[j]
				}
			})
			y := make([]float64, rows)
			a.MulAdd(1, x, y)
			if !slices.Equal(y, want) {
				t.Fatalf("%s, columns %b: got %v, want %v", Kernels(), pattern, y, want)
			}
		}
	})
}

func TestMulTransAddEachHasTheBitsOfMulTransAdd(t *testing.T) {
	eachKernelSet(func() {
		for _, shape := range [][3]int{{1, 4, 2}, {3, 9, 3}, {13, 20, 4}, {64, 12, 5}, {1001, 303, 71}} {
			a, vectors := NewDense(shape[0], shape[1]), NewDense(shape[0], shape[2])
			for _, data := range [][]float64{a.Data, vectors.Data} {
				for i := range data {
					data[i] = math.Sin(float64(i*i + len(data)))
				}
			}
			var xs, ys [][]float64
			for k := range vectors.Cols {
				xs, ys = append(xs, vectors.Col(k)), append(ys, slices.Repeat([]float64{0.1}, a.Cols))
			}
			MulTransAddEach(a, xs, ys, 3)
			for k, x := range xs {
				want := slices.Repeat([]float64{0.1}, a.Cols)
				if a.MulTransAdd(1, x, want); !slices.Equal(ys[k], want) {
					t.Fatalf("shape %v: product %d differs", shape, k)
				}
			}
		}
	})
}

func TestMulTransAddTreatsColumnsAlike(t *testing.T) {
	const cols = 15 // a group of every size
	eachKernelSet(func() {
		for _, rows := range upTo(40) {
			o := newOperands(false, 8)
			a, x, start := o.matrix(rows, cols), o.vector(rows), o.vector(cols)
			alone, together := slices.Clone(start), slices.Clone(start)
			for j := range cols {
				a.View(0, j, rows, 1).MulTransAdd(0.3, x, alone[j:])
			}
			a.MulTransAdd(0.3, x, together)
			if !slices.Equal(together, alone) {
				t.Fatalf("%s, %d rows: a column's result depends on its neighbours", Kernels(), rows)
			}
		}
	})
}

func TestSparseAgreesWithDense(t *testing.T) {
	const rows, cols = 7, 10
	a := newOperands(true, 0).matrix(rows, cols)
	var entries []sparse.Entry
	each(a, func(i, j int, v *float64) {
		if *v != 0 {
			entries = append(entries, sparse.Entry{Row: i, Col: j, Value: *v})
		}
	})
	s, err := sparse.New(rows, cols, entries)
	if err != nil {
		t.Fatal(err)
	}
	outcome := func(m Matrix) []float64 {
		o := newOperands(true, 8)
		x, y, z := o.vector(cols), o.vector(rows), o.vector(rows)
		m.MulAdd(2, x, y)
		m.MulTransAdd(-3, y, x)
		m.ColAxpy(4, m.ColDot(9, y), z)
		return o.outcome(t)
	}
	if got, want := outcome(Sparse{s}), outcome(a); !slices.Equal(got, want) {
		t.Errorf("sparse gives %v, dense %v", got, want)
	}
}
