package linalg

// Pivoting says what LDL does with a pivot that is too small or of the wrong sign.
type Pivoting struct {
	// Signs holds the expected sign of each pivot, ±1. Nil means all positive.
	Signs []float64
	// A pivot with sign·pivot ≤ Threshold becomes sign·Replacement.
	Threshold, Replacement float64
}

const (
	// panelWidth is how many columns are eliminated together, in LDL and in the solves.
	panelWidth = 4
	// LDL halves a trapezoid until it is this narrow, or has this few entries.
	leafCols    = 24
	leafEntries = 64 * 64
)

// LDL factors the lower trapezoid of a (Rows ≥ Cols) as L·diag(d)·Lᵀ in place,
// without interchanges. L is unit lower trapezoidal; the diagonal and upper
// triangle of a are left unspecified. It returns how many pivots it replaced.
func (w *Workspace) LDL(a Dense, d []float64, p Pivoting) (replaced int) {
	if a.Rows < a.Cols {
		panic("linalg: LDL of a wide matrix")
	}
	a.Data = a.entries()
	f := factorization{Pivoting: p, a: a, d: d[:a.Cols]}
	f.halve(w, 0, a.Cols)
	return f.replaced
}

// factorization is an LDL under way. Its methods factor the columns from first
// up to end, which already have the updates of all earlier ones.
type factorization struct {
	Pivoting
	a        Dense
	d        []float64
	replaced int
}

// halve recurses, which puts nearly all the work into large products.
func (f *factorization) halve(w *Workspace, first, end int) {
	cols := end - first
	if cols <= leafCols || (f.a.Rows-first)*cols <= leafEntries {
		f.sweep(w, first, end, lanes())
		return
	}
	middle := first + (cols/2+7)&^7
	f.halve(w, first, middle)
	f.update(w, first, middle, end)
	f.halve(w, middle, end)
}

// sweep looks left: it updates width columns at a time, just before it factors them.
func (f *factorization) sweep(w *Workspace, first, end, width int) {
	for j := first; j < end; j += width {
		next := min(j+width, end)
		if j > first {
			f.update(w, first, j, next)
		}
		switch {
		case next-j > panelWidth:
			f.sweep(w, j, next, panelWidth)
		case next-j == panelWidth:
			f.panel(j)
		default:
			f.singly(j, next)
		}
	}
}

// update applies the factored columns from first to middle to those from middle to end.
func (f *factorization) update(w *Workspace, first, middle, end int) {
	rows, stride := f.a.Rows-middle, f.a.Stride
	left := f.a.Data[middle+first*stride:]
	w.multiply(&product{
		c:     Dense{Rows: rows, Cols: end - middle, Stride: stride, Data: f.a.Data[middle+middle*stride:]},
		alpha: -1,
		a:     factor{rows: rows, cols: middle - first, stride: stride, data: left},
		d:     f.d[first:middle],
		b:     factor{rows: end - middle, cols: middle - first, stride: stride, data: left},
		lower: true,
	})
}

// panel factors the 4×4 block at (j, j), and then the rows under it in one pass.
// Below, u is an entry of L·D.
func (f *factorization) panel(j int) {
	corner := f.a.Data[j+j*f.a.Stride:]
	a0, a1, a2, a3 := fourColumns(corner, f.a.Stride, panelWidth)

	r0 := f.invertPivot(j, a0[0])
	u10, u20, u30 := a0[1], a0[2], a0[3]
	l10, l20, l30 := u10*r0, u20*r0, u30*r0

	r1 := f.invertPivot(j+1, a1[1]-l10*u10)
	u21, u31 := a1[2]-l10*u20, a1[3]-l10*u30
	l21, l31 := u21*r1, u31*r1

	r2 := f.invertPivot(j+2, a2[2]-l20*u20-l21*u21)
	u32 := a2[3] - l20*u30 - l21*u31
	l32 := u32 * r2

	r3 := f.invertPivot(j+3, a3[3]-l30*u30-l31*u31-l32*u32)

	a0[1], a0[2], a0[3], a1[2], a1[3], a2[3] = l10, l20, l30, l21, l31, l32
	if below := f.a.Rows - j - panelWidth; below > 0 {
		solvePanel(corner[panelWidth:], f.a.Stride, below, &[...]float64{l10, l20, l21, l30, l31, l32, r0, r1, r2, r3})
	}
}

// singly factors a column at a time.
func (f *factorization) singly(first, end int) {
	for j := first; j < end; j++ {
		column := f.a.Col(j)[j:]
		for k := first; k < j; k++ {
			earlier := f.a.Col(k)[j:]
			Axpy(-f.d[k]*earlier[0], earlier, column)
		}
		Scale(f.invertPivot(j, column[0]), column[1:])
	}
}

// invertPivot records pivot j, or its replacement, and returns the reciprocal.
func (f *factorization) invertPivot(j int, pivot float64) float64 {
	sign := 1.0
	if f.Signs != nil {
		sign = f.Signs[j]
	}
	if !(sign*pivot > f.Threshold) { // also true of NaN
		pivot = sign * f.Replacement
		f.replaced++
	}
	f.d[j] = pivot
	return 1 / pivot
}

// ForwardUnit eliminates with the unit lower trapezoid L = [L₁; L₂]: it sets
// x₁ to L₁⁻¹x₁ and then subtracts L₂x₁ from x₂. x has l.Rows entries.
func ForwardUnit(l Dense, x []float64) {
	data, x := l.entries(), x[:l.Rows]
	for j := 0; j < l.Cols; j += panelWidth {
		width := min(panelWidth, l.Cols-j)
		corner, head, tail := data[j+j*l.Stride:], x[j:j+width], x[j+width:]
		if width == panelWidth {
			l0, l1, l2, _ := fourColumns(corner, l.Stride, panelWidth)
			x0 := head[0]
			x1 := head[1] - l0[1]*x0
			x2 := head[2] - l0[2]*x0 - l1[2]*x1
			head[1], head[2], head[3] = x1, x2, head[3]-l0[3]*x0-l1[3]*x1-l2[3]*x2
		} else {
			for k := range head {
				for i := k + 1; i < width; i++ {
					head[i] -= corner[i+k*l.Stride] * head[k]
				}
			}
		}
		if len(tail) > 0 {
			mulAdd(-1, corner[width:], l.Stride, head, tail)
		}
	}
}

// BackwardUnit is the transpose of ForwardUnit: it sets x₁ to L₁⁻ᵀ(x₁ − L₂ᵀx₂).
func BackwardUnit(l Dense, x []float64) {
	data, x := l.entries(), x[:l.Rows]
	for j := (l.Cols - 1) &^ (panelWidth - 1); j >= 0; j -= panelWidth {
		width := min(panelWidth, l.Cols-j)
		corner, head, tail := data[j+j*l.Stride:], x[j:j+width], x[j+width:]
		if len(tail) > 0 {
			mulTransAdd(-1, corner[width:], l.Stride, tail, head)
		}
		if width == panelWidth {
			l0, l1, l2, _ := fourColumns(corner, l.Stride, panelWidth)
			x3 := head[3]
			x2 := head[2] - l2[3]*x3
			x1 := head[1] - l1[3]*x3 - l1[2]*x2
			head[0], head[1], head[2] = head[0]-l0[3]*x3-l0[2]*x2-l0[1]*x1, x1, x2
			continue
		}
		for k := width - 2; k >= 0; k-- {
			for i := k + 1; i < width; i++ {
				head[k] -= corner[i+k*l.Stride] * head[i]
			}
		}
	}
}
