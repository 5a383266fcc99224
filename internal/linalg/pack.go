package linalg

import "slices"

// ones stands in for missing weights.
var ones = slices.Repeat([]float64{1}, maxDepth)

// factor is a rows×cols operand of a product. Entry (i, k) is data[i+k*stride],
// or data[k+i*stride] if it is transposed.
type factor struct {
	rows, cols, stride int
	data               []float64
	transposed         bool
}

func plain(a Dense) factor      { return factor{a.Rows, a.Cols, a.Stride, a.entries(), false} }
func transposed(a Dense) factor { return factor{a.Cols, a.Rows, a.Stride, a.entries(), true} }

// packTile packs the rows×depth part at (i, k) as a tile.
func (f *factor) packTile(dst []float64, i, rows, k, depth int) {
	if f.transposed {
		packTransposed(dst, tileVectors*lanes(), f.data[k+i*f.stride:], f.stride, rows, 1, ones[:depth])
	} else {
		packTile(dst, f.data[i+k*f.stride:], f.stride, rows, depth)
	}
}

// packStrip packs the rows×len(d) part at (i, k), times alpha·diag(d), as a strip.
func (f *factor) packStrip(dst []float64, i, rows, k int, alpha float64, d []float64) {
	if f.transposed {
		packTransposed(dst, lanes(), f.data[k+i*f.stride:], f.stride, rows, alpha, d)
	} else {
		packStrip(dst, f.data[i+k*f.stride:], f.stride, rows, alpha, d)
	}
}

// packTransposed writes row k of a len(d)×cols matrix, times alpha·d[k] and
// padded with zeros, to dst[k·step:(k+1)·step].
func packTransposed(dst []float64, step int, src []float64, stride, cols int, alpha float64, d []float64) {
	if cols < step {
		clear(dst[:step*len(d)])
	}
	wholeCols, wholeRows := cols&^3, len(d)&^3
	for j := 0; j < wholeCols; j += 4 {
		packFour(dst[j:], step, src[j*stride:], stride, alpha, d[:wholeRows])
	}
	for j := range cols {
		k := 0
		if j < wholeCols {
			k = wholeRows
		}
		for ; k < len(d); k++ {
			dst[j+k*step] = alpha * d[k] * src[k+j*stride]
		}
	}
}

// span is a range of columns.
type span struct{ from, to int }

// nonzeroSpan returns the columns of a packed tile or strip from its first
// nonzero to its last. It costs next to nothing on a full matrix, and spares
// most of the work on a triangular or banded one.
func nonzeroSpan(packed []float64, height int) span {
	from, to := 0, len(packed)
	for from < to && packed[from] == 0 {
		from++
	}
	for from < to && packed[to-1] == 0 {
		to--
	}
	// Dividing 32 bits is several times faster than 64 on older processors.
	h := uint32(height)
	return span{int(uint32(from) / h), int((uint32(to) + h - 1) / h)}
}
