package linalg

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
)

// The benchmarks use the kernels that SPARSECONE_KERNELS selects, and as many
// threads as the -cpu flag gives.

func measure(b *testing.B, name string, flops int, call func()) {
	b.Run(name, func(b *testing.B) {
		call() // grows the workspace
		for b.Loop() {
			call()
		}
		b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func (w *Workspace) onAllThreads() *Workspace {
	w.Threads = runtime.GOMAXPROCS(0)
	return w
}

func randomMatrix(rows, cols int) Dense {
	return Dense{Rows: rows, Cols: cols, Stride: rows, Data: newOperands(false, 0).vector(rows * cols)}
}

var problemSizes = [][2]int{{50, 200}, {250, 1000}, {1000, 4000}}

func BenchmarkVector(b *testing.B) {
	for _, n := range []int{13, 50, 200, 1000, 4000} {
		o := newOperands(false, 0)
		x, y, z := o.vector(n), o.vector(n), o.vector(n)
		measure(b, fmt.Sprint("Dot/", n), 2*n, func() { Dot(x, y) })
		measure(b, fmt.Sprint("NormInf/", n), n, func() { NormInf(x) })
		measure(b, fmt.Sprint("Axpy/", n), 2*n, func() { Axpy(0.5, x, z) })
		measure(b, fmt.Sprint("Scale/", n), n, func() { Scale(-1, z) })
		measure(b, fmt.Sprint("Mul/", n), n, func() { Mul(z, x, y) })
		measure(b, fmt.Sprint("Rot/", n), 6*n, func() { Rot(x, y, 0.6, 0.8) })
	}
}

func BenchmarkMatrixVector(b *testing.B) {
	for _, size := range problemSizes {
		m, n, o := size[0], size[1], newOperands(false, 0)
		a, x, y := randomMatrix(m, n), o.vector(n), o.vector(m)
		x1, y1 := o.vector(n), o.vector(m)
		shape := fmt.Sprintf("/%dx%d", m, n)
		measure(b, "MulAdd"+shape, 2*m*n, func() { a.MulAdd(1, x, y1) })
		measure(b, "MulTransAdd"+shape, 2*m*n, func() { a.MulTransAdd(1, y, x1) })
	}
}

func BenchmarkProduct(b *testing.B) {
	var w Workspace
	for _, size := range slices.Concat([][2]int{{4, 2}, {16, 8}}, problemSizes) {
		m, n := size[0], size[1]
		c, d := NewDense(m, m), newOperands(false, 0).vector(n)
		stored := map[bool]Dense{false: randomMatrix(m, n), true: randomMatrix(n, m)}
		for _, f := range forms[1:] {
			flops, left, right := 2*m*m*n, stored[f.transA], stored[f.transB]
			if f.lower {
				flops = m * (m + 1) * n
			}
			measure(b, fmt.Sprintf("%s/%dx%d", f.name, m, n), flops, func() { f.call(w.onAllThreads(), c, 1, left, d, right) })
		}
	}
}

// Each call includes a copy that restores its input.
func BenchmarkLDL(b *testing.B) {
	var w Workspace
	for _, size := range [][2]int{{50, 50}, {100, 100}, {250, 250}, {1000, 1000}, {30, 3}, {200, 16}} {
		m, n := size[0], size[1]
		a, l, d := randomMatrix(m, n), NewDense(m, n), make([]float64, n)
		for j := range n {
			a.Col(j)[j] = float64(m)
		}
		factorize := func() {
			copy(l.Data, a.Data)
			w.onAllThreads().LDL(l, d, Pivoting{})
		}
		factorize()
		x, shape := make([]float64, m), fmt.Sprintf("/%dx%d", m, n)
		measure(b, "Factor"+shape, m*n*n-2*n*n*n/3, factorize)
		measure(b, "Forward"+shape, 2*m*n-n*n, func() { copy(x, a.Data); ForwardUnit(l, x) })
		measure(b, "Backward"+shape, 2*m*n-n*n, func() { copy(x, a.Data); BackwardUnit(l, x) })
	}
}
