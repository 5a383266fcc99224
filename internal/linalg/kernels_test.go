package linalg

import "testing"

func TestChooseKernels(t *testing.T) {
	for _, c := range []struct {
		best    kernelSet
		limit   string
		want    kernelSet
		invalid bool
	}{
		{avx512, "", avx512, false},
		{avx512, "avx2", avx2, false},
		{avx512, "portable", portable, false},
		{avx2, "avx512", avx2, false},
		{portable, "avx2", portable, false},
		{avx2, "sse", avx2, true},
	} {
		if got, err := chooseKernels(c.best, c.limit); got != c.want || (err != nil) != c.invalid {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	if testing.Short() {
		t.Skip("needs large products")
	}
	const n = 210
	o := newOperands(false, 0)
	a, c, d := o.matrix(n, n), o.matrix(n, n), o.vector(n)
	eachKernelSet(func() {
		w := Workspace{Threads: 2}
		if count := testing.AllocsPerRun(5, func() {
			var x, y, u [n]float64 // these must stay on the stack
			Axpy(Dot(x[:], y[:])+NormInf(x[:])+Norm(y[:]), x[:], y[:])
			Scale(2, x[:])
			Mul(u[:], x[:], y[:])
			AddScaled(u[:], x[:], 2, y[:])
			Rot(x[:], y[:], 0.6, 0.8)
			a.MulAdd(1, x[:], y[:])
			a.MulTransAdd(1, x[:], y[:])
			ForwardUnit(a, x[:])
			BackwardUnit(a, x[:])
			for _, f := range forms {
				f.call(&w, c, 1, a, d, a)
			}
			w.LDL(c, d, Pivoting{Threshold: 1e9, Replacement: 1e9})
		}); count > 0 {
			t.Errorf("%s: %v allocations", Kernels(), count)
		}
	})
}

// The kernels check nothing, so a short operand must never reach one.
func TestShortOperandsPanic(t *testing.T) {
	var w Workspace
	x, short := make([]float64, 8), make([]float64, 7)
	a, small, cut := NewDense(8, 8), NewDense(7, 7), Dense{Rows: 8, Cols: 8, Stride: 8, Data: make([]float64, 63)}
	corner, negative := NewScatter([]Link{{7, 7}}, false), NewScatter([]Link{{-1, 0}}, false)
	for i, call := range []func(){
		func() { Dot(x, short) },
		func() { Axpy(1, x, short) },
		func() { Mul(x, short, x) },
		func() { AddScaled(x, short, 1, x) },
		func() { Rot(x, short, 1, 0) },
		func() { LargestProduct(1, x, short) },
		func() { corner.MulSub(x, x, short) },
		func() { corner.MulTransSub(x, x, short) },
		func() { corner.MulSub(nil, x, x) },
		func() { negative.MulSub(x, x, x) },
		func() { a.MulAdd(1, x, short) },
		func() { a.MulTransAdd(1, short, x) },
		func() { cut.MulAdd(1, x, x) },
		func() { Dense{Rows: 8, Cols: 2, Stride: -1, Data: x}.MulAdd(1, x, x) },
		func() { w.Gemm(cut, 1, a, nil, a) },
		func() { w.Gemm(small, 1, a, nil, a) },
		func() { w.Gemm(a, 1, a, nil, small) },
		func() { w.GemmTN(a, 1, a, cut) },
		func() { w.Syrk(a, 1, a, short) },
		func() { w.LDL(cut, x, Pivoting{}) },
		func() { w.LDL(NewDense(7, 8), x, Pivoting{}) },
		func() { ForwardUnit(a, short) },
		func() { BackwardUnit(cut, x) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("call %d did not panic", i)
				}
			}()
			call()
		}()
	}
}
