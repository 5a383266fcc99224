// Package linalg holds the dense kernels and factor updates that core and the
// pure-Go backend share. Matrices are column-major. Nothing here allocates
// unless it says so, and every result is independent of the number of threads
// and of where the operands lie in memory.
//
// The exported functions check lengths, and panic on a mismatch. The kernels
// under them check nothing, and come in three sets: see Kernels.
package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Dot returns xᵀy. y must be at least as long as x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// Axpy adds alpha·x to y. y must be at least as long as x.
func Axpy(alpha float64, x, y []float64) { addScaled(y[:len(x)], y, alpha, x) }

// Scale multiplies x by alpha.
func Scale(alpha float64, x []float64) { scale(alpha, x) }

// Norm returns ‖x‖₂, without overflow or underflow in the squares.
func Norm(x []float64) float64 {
	if sum := Dot(x, x); sum > 1e-280 && sum < 1e280 {
		return math.Sqrt(sum)
	}
	var norm float64
	for _, v := range x {
		if v != 0 {
			norm = math.Hypot(norm, v)
		}
	}
	return norm
}

// NormOne returns ‖x‖₁.
func NormOne(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}

// Terms returns |x|ᵀ|y|, the size of what cancels in Dot(x, y).
func Terms(x, y []float64) (sum float64) {
	for j, v := range x {
		sum += math.Abs(v * y[j])
	}
	return sum
}

// NormInf returns the largest magnitude in x, or NaN if x holds one.
func NormInf(x []float64) float64 { return normInf(x) }

// LargestProduct returns the largest alpha·xᵢyᵢ, or 0 if none is positive. It skips NaNs. y must be at least as long as x.
func LargestProduct(alpha float64, x, y []float64) float64 {
	return math.Abs(largestProduct(alpha, x, y[:len(x)]))
}

// FirstOutside is a ratio test. It returns the first i from the given one at which c − length·h is not
// within [low, high] widened by then·rate + give, or else len(c). The others must be at least as long as c.
func FirstOutside(from int, c, h, rate, low, high []float64, length, then, give float64) int {
	n := len(c)
	return from + firstOutside(c[from:], h[from:n], rate[from:n], low[from:n], high[from:n], length, then, give)
}

// Nonzeros returns the number of entries of x that are not zero.
func Nonzeros(x []float64) (count int) {
	for _, v := range x {
		bits := math.Float64bits(v) << 1 // without the sign
		count += int((bits | -bits) >> 63)
	}
	return count
}

// Support returns the indices of the entries of x that are not zero.
func Support(x []float64) []int {
	support := make([]int, 0, Nonzeros(x))
	for j, v := range x {
		if v != 0 {
			support = append(support, j)
		}
	}
	return support
}

// Zeros returns n zeros, in the memory of x if it has room.
func Zeros(x []float64, n int) []float64 {
	x = slices.Grow(x[:0], n)[:n]
	clear(x)
	return x
}

// Carve makes vectors of one size in a single allocation.
func Carve(size int, vectors ...*[]float64) {
	all := make([]float64, size*len(vectors))
	for i, v := range vectors {
		*v = all[i*size:][:size:size]
	}
}

// Select reorders x so that entry k is as it would be if x were sorted, with none larger before it, and returns it.
func Select(x []float64, k int) float64 {
	var random rand.PCG // any fixed place is a bad pivot for some smooth x
	for {
		pivot := x[random.Uint64()%uint64(len(x))]
		below := moveUnder(x, pivot)
		if k < below {
			x = x[:below]
			continue
		}
		if below == 0 { // only the ties are left to set aside
			if below = moveUnder(x, math.Nextafter(pivot, math.Inf(1))); k < below || below == 0 {
				return x[k]
			}
		}
		x, k = x[below:], k-below
	}
}

// moveUnder brings the entries under a limit to the front and counts them, with no branch to mispredict.
func moveUnder(x []float64, limit float64) (count int) {
	for j, v := range x {
		under := 0
		if v < limit {
			under = 1
		}
		x[j], x[count] = x[count], v
		count += under
	}
	return count
}

// Indices allocates the list 0, 1, …, n − 1.
func Indices(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// Mul sets dst to x∘y, entry by entry. dst may be x or y, which must be at
// least as long.
func Mul(dst, x, y []float64) { mul(dst, x[:len(dst)], y[:len(dst)]) }

// AddScaled sets dst to x + alpha·y, on the terms of Mul.
func AddScaled(dst, x []float64, alpha float64, y []float64) {
	addScaled(dst, x[:len(dst)], alpha, y[:len(dst)])
}

// Rot applies a plane rotation: (x, y) becomes (c·x + s·y, c·y − s·x). y must
// be at least as long as x.
func Rot(x, y []float64, c, s float64) { rot(x, y[:len(x)], c, s) }

// MedianPositive returns the median of the positive entries of x, or 1 if there
// are none. It allocates.
func MedianPositive(x []float64) float64 {
	positive := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return !(v > 0) })
	if len(positive) == 0 {
		return 1
	}
	return Select(positive, len(positive)/2)
}
