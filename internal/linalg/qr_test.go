package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func qrColumn(rng *rand.Rand, rows int) []float64 {
	v := make([]float64, rows)
	for i := range v {
		v[i] = 1 + 1e-3*rng.NormFloat64() // nearly parallel, so that one pass is not enough
	}
	return v
}

func checkQR(t *testing.T, f *QR, columns [][]float64) {
	t.Helper()
	q := f.Q()
	for j, column := range columns {
		rest := slices.Clone(column)
		for i := range j + 1 {
			Axpy(-f.R.At(i, j), q.Col(i), rest)
			product := Dot(q.Col(i), q.Col(j))
			if i == j {
				product--
			}
			if math.Abs(product) > 1e-13 {
				t.Fatalf("QᵀQ − I is %g at (%d, %d)", product, i, j)
			}
		}
		if Norm(rest) > 1e-12 {
			t.Fatalf("column %d of M − QR has norm %g", j, Norm(rest))
		}
	}
}

func TestQRFollowsItsColumns(t *testing.T) {
	const rows = 45
	rng := rand.New(rand.NewPCG(1, 2))
	var f QR
	var columns [][]float64
	f.Reset(rows)
	y, coef, fresh := qrColumn(rng, rows), make([]float64, rows), make([]float64, rows)
	for range 400 {
		if k := len(columns); k == rows || k > 0 && rng.IntN(3) == 0 {
			j := rng.IntN(k)
			f.Project(slices.Clone(y), coef)
			lost := f.Delete(j)
			f.R.Rotate(j, coef)
			columns = slices.Delete(columns, j, j+1)
			fresh[k-1] = Dot(lost, y)
			f.Project(slices.Clone(y), fresh)
			if Axpy(-1, coef[:k], fresh); Norm(fresh[:k]) > 1e-12 {
				t.Fatalf("the carried Qᵀy is off by %g", Norm(fresh[:k]))
			}
		} else if columns = append(columns, qrColumn(rng, rows)); !f.Append(columns[k], 1e-12) {
			t.Fatal("an independent column was refused")
		}
		checkQR(t, &f, columns)
	}
}

func TestQRRefusesDependentColumns(t *testing.T) {
	var f QR
	f.Reset(3)
	f.Append([]float64{1, 2, 3}, 1e-12)
	f.Append([]float64{0, 1, 1}, 1e-12)
	for _, column := range [][]float64{{0, 0, 0}, {1, 2, 3}, {1, 3, 4}, {math.NaN(), 0, 0}} {
		if f.Append(column, 1e-12) {
			t.Errorf("%v was accepted", column)
		}
	}
	checkQR(t, &f, [][]float64{{1, 2, 3}, {0, 1, 1}})
}

func TestQRSolvesWithoutAllocating(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var f QR
	f.Reset(20)
	m := NewDense(20, 8)
	for j := range m.Cols {
		copy(m.Col(j), qrColumn(rng, 20))
		f.Append(m.Col(j), 0)
	}
	// RᵀR x = MᵀM x.
	x, mx, b := qrColumn(rng, 8), make([]float64, 20), make([]float64, 8)
	m.MulAdd(1, x, mx)
	m.MulTransAdd(1, mx, b)
	f.R.SolveTrans(b)
	f.R.Solve(b)
	if Axpy(-1, x, b); Norm(b) > 1e-7 {
		t.Errorf("the normal equations are solved to %g", Norm(b))
	}
	if n := testing.AllocsPerRun(5, func() { f.Delete(0); f.Append(mx, 0); f.Truncate(7); f.Append(m.Col(0), 0) }); n > 0 {
		t.Errorf("%v allocations for each update", n)
	}
}

func TestReservingOnThreadsKeepsTheTriangle(t *testing.T) {
	for threads := 1; threads < 5; threads++ {
		var r Triangle
		entry := func(i, j int) float64 { return float64(1 + i + 100*j) }
		for j := range 40 {
			r.ReserveOn(threads, j+j%3)
			above := make([]float64, j)
			for i := range above {
				above[i] = entry(i, j)
			}
			r.Append(above, entry(j, j))
		}
		for j := range r.Len() {
			for i := range j + 1 {
				if r.At(i, j) != entry(i, j) {
					t.Fatalf("%d threads: R(%d, %d) is %v", threads, i, j, r.At(i, j))
				}
			}
		}
	}
}
