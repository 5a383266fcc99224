package linalg

import "math"

// Workspace holds the packing buffers of the matrix-matrix kernels. The zero
// value is ready; it grows on first use and then allocates nothing. It is not
// safe for concurrent use.
type Workspace struct {
	// Threads is the most goroutines that a large product may use; 0 means 1.
	Threads int
}

// Gemm adds alpha·A·diag(d)·Bᵀ to C. A nil d is all ones.
func (w *Workspace) Gemm(c Dense, alpha float64, a Dense, d []float64, b Dense) {
	for k := range a.Cols {
		scale := alpha
		if d != nil {
			scale *= d[k]
		}
		for j, v := range b.Col(k) {
			Axpy(scale*v, a.Col(k), c.Col(j))
		}
	}
}

// Syrk adds alpha·A·diag(d)·Aᵀ to the lower triangle of C, and may overwrite
// the strict upper triangle. A nil d is all ones.
func (w *Workspace) Syrk(c Dense, alpha float64, a Dense, d []float64) { w.Gemm(c, alpha, a, d, a) }

// Pivoting says what LDL does with a pivot that is too small or of the wrong sign.
type Pivoting struct {
	// Signs holds the expected sign of each pivot, ±1. Nil means all positive.
	Signs []float64
	// A pivot with sign·pivot ≤ Threshold becomes sign·Replacement.
	Threshold, Replacement float64
}

// LDL factors the lower trapezoid of a (Rows ≥ Cols) as L·diag(d)·Lᵀ in place,
// without interchanges. L is unit lower trapezoidal; the diagonal and upper
// triangle of a are left unspecified. It returns how many pivots it replaced.
func (w *Workspace) LDL(a Dense, d []float64, p Pivoting) (replaced int) {
	for j := range a.Cols {
		column := a.Col(j)
		for k := range j {
			Axpy(-d[k]*a.Col(k)[j], a.Col(k)[j:], column[j:])
		}
		sign := 1.0
		if p.Signs != nil {
			sign = p.Signs[j]
		}
		if d[j] = column[j]; sign*d[j] <= p.Threshold || math.IsNaN(d[j]) {
			d[j] = sign * p.Replacement
			replaced++
		}
		Scale(1/d[j], column[j+1:])
	}
	return replaced
}

// ForwardUnit eliminates with the unit lower trapezoid L = [L₁; L₂]: it sets
// x₁ to L₁⁻¹x₁ and then subtracts L₂x₁ from x₂. x has l.Rows entries.
func ForwardUnit(l Dense, x []float64) {
	for j := range l.Cols {
		Axpy(-x[j], l.Col(j)[j+1:], x[j+1:])
	}
}

// BackwardUnit is the transpose of ForwardUnit: it sets x₁ to L₁⁻ᵀ(x₁ − L₂ᵀx₂).
func BackwardUnit(l Dense, x []float64) {
	for j := l.Cols - 1; j >= 0; j-- {
		x[j] -= Dot(l.Col(j)[j+1:], x[j+1:])
	}
}

// SyrkTrans adds alpha·Aᵀ·diag(d)·A to the lower triangle of C, like Syrk.
func (w *Workspace) SyrkTrans(c Dense, alpha float64, a Dense, d []float64) {
	for j := range a.Cols {
		for i := j; i < a.Cols; i++ {
			for k, v := range a.Col(j) {
				if d != nil {
					v *= d[k]
				}
				c.Col(j)[i] += alpha * v * a.Col(i)[k]
			}
		}
	}
}

// GemmNN adds alpha·A·B to C.
func (w *Workspace) GemmNN(c Dense, alpha float64, a, b Dense) {
	for j := range c.Cols {
		a.MulAdd(alpha, b.Col(j), c.Col(j))
	}
}

// GemmTN adds alpha·Aᵀ·B to C.
func (w *Workspace) GemmTN(c Dense, alpha float64, a, b Dense) {
	for j := range c.Cols {
		a.MulTransAdd(alpha, b.Col(j), c.Col(j))
	}
}
