package linalg

import "math"

// Triangle is an upper triangular matrix R that gains and loses columns: the R
// of a QR factorisation, or equally the Cholesky factor of the columns' Gram
// matrix. The zero value is empty. It allocates only to outgrow its largest size.
type Triangle struct {
	size, stride int
	data         []float64 // row by row, so that rotations run on contiguous memory
	cos, sin     []float64 // the rotations of the last Delete, by upper row
}

// Len returns the order of R.
func (t *Triangle) Len() int { return t.size }

// At returns R(i, j), for i ≤ j.
func (t *Triangle) At(i, j int) float64 { return t.data[i*t.stride+j] }

// row returns row i from column j on.
func (t *Triangle) row(i, j int) []float64 { return t.data[i*t.stride+j : i*t.stride+t.size] }

// four returns four entries of row i, from column j on.
func (t *Triangle) four(i, j int) *[4]float64 { return (*[4]float64)(t.data[i*t.stride+j:]) }

// Truncate keeps the first k columns.
func (t *Triangle) Truncate(k int) { t.size = k }

// Append adds a last column: the Len entries of above, then the diagonal.
func (t *Triangle) Append(above []float64, diagonal float64) {
	k := t.size
	if k == t.stride {
		t.Reserve(t.stride + max(28, t.stride/2))
	}
	for i, v := range above[:k] {
		t.data[i*t.stride+k] = v
	}
	t.data[k*t.stride+k] = diagonal
	t.size++
}

// Reserve makes room for the given order.
func (t *Triangle) Reserve(stride int) { t.ReserveOn(1, stride) }

// ReserveOn is Reserve on so many goroutines. Several also touch the rows to come, whose page faults would hold up Append.
func (t *Triangle) ReserveOn(threads, stride int) {
	if stride <= t.stride {
		return
	}
	data := make([]float64, stride*(stride+2))
	Share(threads, threads, func(part int) {
		for i := part * stride / threads; i < (part+1)*stride/threads; i++ {
			if row := data[i*stride+i : (i+1)*stride]; i < t.size {
				copy(row, t.row(i, i))
			} else if threads > 1 {
				clear(row)
			}
		}
	})
	t.stride, t.data = stride, data
	t.cos, t.sin = data[stride*stride:][:stride], data[stride*(stride+1):]
}

// Delete removes column j, and restores the triangle by Givens rotations.
func (t *Triangle) Delete(j int) {
	for i := range t.size {
		tail := t.row(i, max(i-1, j))
		copy(tail, tail[1:])
	}
	t.size--
	for i := j; i < t.size; i++ {
		upper, lower := t.row(i, i), t.row(i+1, i)
		h := math.Sqrt(upper[0]*upper[0] + lower[0]*lower[0])
		if h < 1e-140 || h > 1e140 {
			h = math.Hypot(upper[0], lower[0])
		}
		t.cos[i], t.sin[i] = upper[0]/h, lower[0]/h
		Rot(upper, lower, t.cos[i], t.sin[i])
	}
}

// Rotate carries v = R⁻ᵀb (such as Qᵀy) through the Delete(j) just made. v has
// Len+1 entries; the last one ends as its part along the direction that was lost.
func (t *Triangle) Rotate(j int, v []float64) {
	for i := j; i < t.size; i++ {
		c, s := t.cos[i], t.sin[i]
		v[i], v[i+1] = c*v[i]+s*v[i+1], c*v[i+1]-s*v[i]
	}
}

// Solve replaces the first Len entries of x with R⁻¹x.
func (t *Triangle) Solve(x []float64) {
	// Each entry waits for the last, so go four rows at a time: one product for
	// all that is known, and reciprocals that are ready before they are needed.
	end := t.size
	for ; end >= 4; end -= 4 {
		i := end - 4
		v := (*[4]float64)(x[i:end])
		if end < t.size {
			mulTransAdd(-1, t.data[i*t.stride+end:], t.stride, x[end:t.size], v[:])
		}
		a, b, c, d := t.four(i, i), t.four(i+1, i), t.four(i+2, i), t.four(i+3, i)
		v3 := v[3] * (1 / d[3])
		v2 := (v[2] - c[3]*v3) * (1 / c[2])
		v1 := (v[1] - b[3]*v3 - b[2]*v2) * (1 / b[1])
		v[0], v[1], v[2], v[3] = (v[0]-a[3]*v3-a[2]*v2-a[1]*v1)*(1/a[0]), v1, v2, v3
	}
	for i := end - 1; i >= 0; i-- {
		row := t.row(i, i)
		x[i] = (x[i] - Dot(row[1:], x[i+1:])) / row[0]
	}
}

// SolveTrans replaces the first Len entries of x with R⁻ᵀx.
func (t *Triangle) SolveTrans(x []float64) {
	i := 0
	for ; i+4 <= t.size; i += 4 {
		v := (*[4]float64)(x[i:])
		if *v == [4]float64{} {
			continue
		}
		a, b, c, d := t.four(i, i), t.four(i+1, i), t.four(i+2, i), t.four(i+3, i)
		v0 := v[0] * (1 / a[0])
		v1 := (v[1] - a[1]*v0) * (1 / b[1])
		v2 := (v[2] - a[2]*v0 - b[2]*v1) * (1 / c[2])
		v[0], v[1], v[2], v[3] = v0, v1, v2, (v[3]-a[3]*v0-b[3]*v1-c[3]*v2)*(1/d[3])
		if i+4 < t.size {
			mulAdd(-1, t.data[i*t.stride+i+4:], t.stride, v[:], x[i+4:t.size])
		}
	}
	for ; i < t.size; i++ {
		if x[i] != 0 {
			row := t.row(i, i)
			x[i] /= row[0]
			Axpy(-x[i], row[1:], x[i+1:])
		}
	}
}
