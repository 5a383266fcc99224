package verdicttest

import (
	"math/big"
	"slices"
)

// precision, about 308 digits, holds sums of products of doubles exactly, and
// leaves the oracle's rounding far below its thresholds for data within 1e±30.
const precision = 1024

// A number is never changed once it is made, so it may be shared.
type (
	number = *big.Float
	vector []number
)

var zero = num(0)

func blank() number          { return new(big.Float).SetPrec(precision) }
func num(v float64) number   { return blank().SetFloat64(v) }
func add(a, b number) number { return blank().Add(a, b) }
func sub(a, b number) number { return blank().Sub(a, b) }
func mul(a, b number) number { return blank().Mul(a, b) }
func quo(a, b number) number { return blank().Quo(a, b) }
func abs(a number) number    { return blank().Abs(a) }
func less(a, b number) bool  { return a.Cmp(b) < 0 }

func times(factor float64, a number) number { return mul(num(factor), a) }

func largest(v ...number) number { return slices.MaxFunc(v, number.Cmp) }

func float(a number) float64 {
	v, _ := a.Float64()
	return v
}

func tabulate[T any](n int, entry func(i int) T) []T {
	v := make([]T, n)
	for i := range v {
		v[i] = entry(i)
	}
	return v
}

func vectorOf(v []float64) vector { return tabulate(len(v), func(i int) number { return num(v[i]) }) }
func zeros(n int) vector          { return slices.Repeat(vector{zero}, n) }

func (v vector) floats() []float64 {
	return tabulate(len(v), func(i int) float64 { return float(v[i]) })
}

func (v vector) abs() vector  { return tabulate(len(v), func(i int) number { return abs(v[i]) }) }
func (v vector) norm() number { return blank().Sqrt(v.dot(v)) }

func (v vector) pick(index []int) vector {
	return tabulate(len(index), func(k int) number { return v[index[k]] })
}

// dot returns vᵀw, over as many entries as v has.
func (v vector) dot(w vector) number {
	sum, next, product := blank(), blank(), blank()
	for i, a := range v {
		if a.Sign() != 0 && w[i].Sign() != 0 {
			sum, next = next.Add(sum, product.Mul(a, w[i])), sum
		}
	}
	return sum
}

// minus returns v − t·w.
func (v vector) minus(t number, w vector) vector {
	product := blank()
	return tabulate(len(v), func(i int) number {
		if t.Sign() == 0 || w[i].Sign() == 0 {
			return v[i]
		}
		return sub(v[i], product.Mul(t, w[i]))
	})
}

// triangle is a lower-triangular matrix L, whose row i has i + 1 entries.
type triangle []vector

// cholesky returns the L with LLᵀ = h, which must be positive definite.
func cholesky(h []vector) (l triangle) {
	for i, row := range h {
		left := l.solve(row)
		l = append(l, append(left, blank().Sqrt(sub(row[i], left.dot(left)))))
	}
	return l
}

// solve returns L⁻¹b.
func (l triangle) solve(b vector) (x vector) {
	for i, row := range l {
		x = append(x, quo(sub(b[i], x.dot(row)), row[i]))
	}
	return x
}

// solveTransposed returns L⁻ᵀb.
func (l triangle) solveTransposed(b vector) vector {
	x := make(vector, len(l))
	for i, row := range slices.Backward(l) {
		x[i] = quo(b[i], row[i])
		b = b[:i].minus(x[i], row)
	}
	return x
}
