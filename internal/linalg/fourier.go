package linalg

// BatchWidth is the number of sequences in a Batch.
const BatchWidth = 16

const batchEntry = 2 * BatchWidth

// Batch holds complex sequences side by side, so that a Fourier transform treats
// every lane of a vector alike. Entry k is the real parts of each sequence's k-th
// number, and then the imaginary ones. Other complex tables here alternate the two.
type Batch []float64

// NewBatch allocates sequences of n zeros.
func NewBatch(n int) Batch { return make(Batch, n*batchEntry) }

// Len returns the number of entries.
func (b Batch) Len() int { return len(b) / batchEntry }

// Slice returns n entries from the given one on, without copying.
func (b Batch) Slice(from, n int) Batch { return b[from*batchEntry:][:n*batchEntry] }

// Parts views the first count sequences as the rows of two matrices.
func (b Batch) Parts(count int) (re, im Dense) {
	return Dense{count, b.Len(), batchEntry, b}, Dense{count, b.Len(), batchEntry, b[BatchWidth:]}
}

// Butterflies is a stage of a Fourier transform by decimation in time: it merges
// each run of radix transforms of length span into one. radix is 2, 4 or odd.
//
// With e(t) = exp(−2πit), twiddles holds e(jk/(radix·span)) for each k < span and,
// within that, 0 < j < radix. An odd radix needs radix − 1 entries of scratch, and
// roots with e(jk/radix) for 0 < j, k < radix/2.
func (b Batch) Butterflies(radix, span int, twiddles, roots []float64, scratch Batch) {
	if span < 1 || radix < 2 || len(b) == 0 || len(b)%(radix*span*batchEntry) != 0 || radix > 4 && radix%2 == 0 {
		panic("linalg: the butterflies do not fit the batch")
	}
	switch twiddles = twiddles[:2*(radix-1)*span]; radix {
	case 2:
		radixTwo(b, span, twiddles)
	case 4:
		radixFour(b, span, twiddles)
	default:
		radixOdd(b, span, twiddles, roots[:2*(radix/2)*(radix/2)], scratch.Slice(0, radix-1))
	}
}

// Twist multiplies each number of b by its like in each, and entry k also by the
// k-th complex number of common.
func (b Batch) Twist(each Batch, common []float64) {
	if n := b.Len(); n > 0 {
		twist(b.Slice(0, n), each.Slice(0, n), common[:2*n])
	}
}

// MulComplex sets re + i·im to the product of x and y, on the terms of Mul.
func MulComplex(re, im, xRe, xIm, yRe, yIm []float64) {
	n := len(re)
	mulComplex(re, im[:n], xRe[:n], xIm[:n], yRe[:n], yIm[:n])
}

// PickColumns sets column k of dst to column order[k] of src. It is quickest for BatchWidth rows.
func PickColumns(dst, src Dense, order []int) {
	if order = order[:dst.Cols]; src.Rows != BatchWidth || dst.Rows != BatchWidth || len(order) == 0 {
		for k, j := range order {
			copy(dst.Col(k), src.Col(j))
		}
		return
	}
	for _, j := range order {
		if uint(j) >= uint(src.Cols) {
			panic("linalg: no such column")
		}
	}
	copyLanes(dst.entries(), dst.Stride, src.entries(), src.Stride, order)
}
