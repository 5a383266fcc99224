package linalg

import "slices"

// QR is the thin factorisation M = QR of a matrix that gains and loses columns,
// at O(rows·columns) for each. Call Reset first. It allocates only to outgrow
// its largest size, and is not safe for concurrent use.
type QR struct {
	// R is the triangular factor, to be read and solved with but not changed.
	R Triangle

	rows       int
	q          []float64
	coef, pass []float64
}

// Reset empties the factorisation, for columns of the given length.
func (f *QR) Reset(rows int) {
	f.rows = rows
	f.Truncate(0)
}

// Len returns the number of columns.
func (f *QR) Len() int { return f.R.size }

// Q returns the orthonormal factor, which is valid until the next change.
func (f *QR) Q() Dense { return Dense{Rows: f.rows, Cols: f.Len(), Stride: f.rows, Data: f.q} }

// Truncate keeps the first k columns.
func (f *QR) Truncate(k int) {
	f.R.Truncate(k)
	f.q = f.q[:k*f.rows]
}

// Append adds a last column, unless its distance from the span of the others
// is at most tol times its norm. It reports whether it did.
func (f *QR) Append(column []float64, tol float64) bool {
	k := f.Len()
	if k == f.rows {
		return false
	}
	f.reserve()
	f.coef = Zeros(f.coef, k)
	q := append(f.q, column[:f.rows]...)[k*f.rows:]
	distance := f.Project(q, f.coef)
	if independent := distance > tol*Norm(column[:f.rows]); !independent {
		return false
	}
	Scale(1/distance, q)
	f.Push(q, f.coef, distance)
	return true
}

// Push adds the column Q·coef + distance·q, where q is a unit vector orthogonal to Q.
func (f *QR) Push(q, coef []float64, distance float64) {
	f.reserve()
	f.q = append(f.q, q[:f.rows]...)
	f.R.Append(coef, distance)
}

// reserve makes room for another column, in few steps of growth: a small solve feels each one.
func (f *QR) reserve() {
	if k := f.Len(); cap(f.q) < (k+1)*f.rows {
		f.Reserve(max(min(max(2*k, 8192/f.rows, 8), f.rows), k+1))
	}
}

// Reserve makes room for so many columns, which are no fewer than it has.
func (f *QR) Reserve(columns int) {
	f.q = append(make([]float64, 0, columns*f.rows), f.q...)
	f.pass = make([]float64, columns)
	f.R.Reserve(columns)
}

// Lengthen appends zeros to every column, up to the given length.
func (f *QR) Lengthen(rows int) {
	old, longer := f.Q(), NewDense(rows, f.Len())
	for j := range old.Cols {
		copy(longer.Col(j), old.Col(j))
	}
	f.rows, f.q = rows, longer.Data
}

// Project splits v as Q·coef plus a rest orthogonal to Q. It sets the first Len
// entries of coef, leaves the rest in v, and returns the rest's norm. Then
// R.Solve(coef) gives the least-squares solution of Mx = v.
func (f *QR) Project(v, coef []float64) float64 {
	q, norm := f.Q(), Norm(v)
	f.pass = slices.Grow(f.pass[:0], q.Cols)[:q.Cols]
	clear(coef[:q.Cols])
	// Gram–Schmidt loses orthogonality in proportion to the cancellation, so a
	// pass that cancels much is repeated (Daniel, Gragg, Kaufman and Stewart).
	for range 3 {
		clear(f.pass)
		q.MulTransAdd(1, v, f.pass)
		q.MulAdd(-1, f.pass, v)
		Axpy(1, f.pass, coef)
		before := norm
		if norm = Norm(v); norm >= before/2 {
			break
		}
	}
	return norm
}

// Delete removes column j. It returns the unit vector that the span has lost,
// which is valid until the next change. R.Rotate(j, v) then updates v = Qᵀy.
func (f *QR) Delete(j int) (lost []float64) {
	q := f.Q()
	f.R.Delete(j)
	k := f.Len()
	for i := j; i < k; i++ {
		Rot(q.Col(i), q.Col(i+1), f.R.cos[i], f.R.sin[i])
	}
	f.Truncate(k)
	return q.Col(k)
}
