package operator

import (
	"sync/atomic"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// fullness is what Survey has found, for MostlyZero.
type fullness int8

const (
	unsurveyed fullness = iota
	mostlyZero
	full
)

// Survey returns the largest magnitude of an entry, or NaN if there is one. It reads
// the matrix once, on up to so many goroutines, and notes on the way whether it is MostlyZero.
func (v *Matrix) Survey(threads int) float64 {
	var nonzeros atomic.Int64
	lines, line := v.lines()
	few, largest := v.few(), make([]float64, lines)
	linalg.Split(threads, lines, v.Stored(), func(from, to int) {
		for k := from; k < to; k++ {
			if largest[k] = linalg.NormInf(line(k)); int(nonzeros.Load()) <= few {
				nonzeros.Add(int64(linalg.Nonzeros(line(k))))
			}
		}
	})
	if v.fullness = full; int(nonzeros.Load()) <= few {
		v.fullness = mostlyZero
	}
	return linalg.NormInf(largest)
}

// MostlyZero reports whether the matrix is best kept sparse.
func (v Matrix) MostlyZero() bool {
	if v.fullness != unsurveyed {
		return v.fullness == mostlyZero
	}
	few, count := v.few(), 0
	v.Lines(func(values []float64) {
		if count <= few {
			count += linalg.Nonzeros(values)
		}
	})
	return count <= few
}

// few returns the most nonzeros in the block of a matrix that is MostlyZero.
func (v Matrix) few() int {
	block, _ := v.Block()
	rows, cols := block.Dims()
	few := int(region.SparseBelow * float64(rows) * float64(cols))
	if _, sparse := block.stored.(linalg.Sparse); sparse {
		few *= 10 // at half full, even the memory is no smaller
	}
	return few
}

// Compact returns the same matrix, as a sparse copy if it is dense and mostly zero.
func (v Matrix) Compact() Matrix {
	if _, dense := v.stored.(linalg.Dense); dense && v.MostlyZero() {
		return Sparse(v.ByColumns())
	}
	return v
}

// Lines calls fn with each contiguous run of stored values, for quick scans.
func (v Matrix) Lines(fn func(values []float64)) {
	count, line := v.lines()
	for k := range count {
		fn(line(k))
	}
}

func (v Matrix) lines() (count int, line func(k int) []float64) {
	switch block, _ := v.Block(); m := block.stored.(type) {
	case linalg.Sparse:
		return 1, func(int) []float64 { return m.Values }
	case linalg.Dense:
		return m.Cols, m.Col
	}
	return 0, nil
}
