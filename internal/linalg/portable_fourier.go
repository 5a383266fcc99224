package linalg

// The portable kernels of Fourier transforms: see Batch.

// lanesOf is one entry of a batch.
type lanesOf [batchEntry]float64

func entryOf(batch []float64, k int) *lanesOf { return (*lanesOf)(batch[k*batchEntry:]) }

func (e *lanesOf) at(l int) complex128     { return complex(e[l], e[l+BatchWidth]) }
func (e *lanesOf) set(l int, z complex128) { e[l], e[l+BatchWidth] = real(z), imag(z) }

func complexAt(table []float64, k int) complex128 { return complex(table[2*k], table[2*k+1]) }

func timesI(z complex128) complex128 { return complex(-imag(z), real(z)) }

func radixTwoGo(batch []float64, span int, twiddles []float64) {
	for ; len(batch) > 0; batch = batch[2*span*batchEntry:] {
		for k := range span {
			x0, x1, w := entryOf(batch, k), entryOf(batch, k+span), complexAt(twiddles, k)
			for l := range BatchWidth {
				a, b := x0.at(l), x1.at(l)*w
				x0.set(l, a+b)
				x1.set(l, a-b)
			}
		}
	}
}

func radixFourGo(batch []float64, span int, twiddles []float64) {
	for ; len(batch) > 0; batch = batch[4*span*batchEntry:] {
		for k := range span {
			x0, x1, x2, x3 := entryOf(batch, k), entryOf(batch, k+span), entryOf(batch, k+2*span), entryOf(batch, k+3*span)
			w := (*[6]float64)(twiddles[6*k:])[:]
			for l := range BatchWidth {
				a, c := x0.at(l), x2.at(l)*complexAt(w, 1)
				a, c = a+c, a-c
				b, d := x1.at(l)*complexAt(w, 0), x3.at(l)*complexAt(w, 2)
				b, d = b+d, timesI(b-d)
				x0.set(l, a+b)
				x1.set(l, c-d)
				x2.set(l, a-b)
				x3.set(l, c+d)
			}
		}
	}
}

// radixOddGo takes the radix from the length of the scratch. Legs j and radix − j
// share a cosine and a sine, as do outputs k and radix − k.
func radixOddGo(batch []float64, span int, twiddles, roots, scratch []float64) {
	radix := len(scratch)/batchEntry + 1
	for ; len(batch) > 0; batch = batch[radix*span*batchEntry:] {
		for k := range span {
			oddButterfly(batch[k*batchEntry:], radix, span, twiddles[2*k*(radix-1):], roots, scratch)
		}
	}
}

func oddButterfly(legs []float64, radix, span int, twiddles, roots, scratch []float64) {
	half, total, first := radix/2, entryOf(legs, 0), *entryOf(legs, 0)
	for j := range half {
		low, high := entryOf(legs, (j+1)*span), entryOf(legs, (radix-1-j)*span)
		sum, difference := entryOf(scratch, 2*j), entryOf(scratch, 2*j+1)
		up, down := complexAt(twiddles, j), complexAt(twiddles, radix-2-j)
		for l := range BatchWidth {
			a, b := low.at(l)*up, high.at(l)*down
			sum.set(l, a+b)
			difference.set(l, a-b)
			total.set(l, total.at(l)+(a+b))
		}
	}
	for k := range half {
		even, odd := first, lanesOf{}
		for j := range half {
			sum, difference, root := entryOf(scratch, 2*j), entryOf(scratch, 2*j+1), complexAt(roots, k*half+j)
			for l := range even {
				even[l] += real(root) * sum[l]
				odd[l] += imag(root) * difference[l]
			}
		}
		low, high := entryOf(legs, (k+1)*span), entryOf(legs, (radix-1-k)*span)
		for l := range BatchWidth {
			low.set(l, even.at(l)+timesI(odd.at(l)))
			high.set(l, even.at(l)-timesI(odd.at(l)))
		}
	}
}

func twistGo(batch, each, common []float64) {
	for k := range len(batch) / batchEntry {
		x, factors, w := entryOf(batch, k), entryOf(each, k), complexAt(common, k)
		for l := range BatchWidth {
			x.set(l, x.at(l)*(factors.at(l)*w))
		}
	}
}

func mulComplexGo(re, im, xRe, xIm, yRe, yIm []float64) {
	for i := range re {
		z := complex(xRe[i], xIm[i]) * complex(yRe[i], yIm[i])
		re[i], im[i] = real(z), imag(z)
	}
}

// transposeEightGo transposes eight columns of an even number of rows.
func transposeEightGo(dst []float64, dstStride int, src []float64, stride, rows int) {
	a, b, c, d := fourColumns(src, stride, rows)
	e, f, g, h := fourColumns(src[4*stride:], stride, rows)
	for j := range a {
		line := (*[8]float64)(dst[j*dstStride:])
		line[0], line[1], line[2], line[3] = a[j], b[j], c[j], d[j]
		line[4], line[5], line[6], line[7] = e[j], f[j], g[j], h[j]
	}
}

// copyLanesGo is PickColumns for BatchWidth rows.
func copyLanesGo(dst []float64, dstStride int, src []float64, stride int, order []int) {
	for k, j := range order {
		copy(dst[k*dstStride:][:BatchWidth], src[j*stride:])
	}
}
