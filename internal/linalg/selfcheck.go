package linalg

import "slices"

// kernelTable lists every kernel, so that a test can put a faulty one in its place.
type kernelTable struct {
	Dot                  func(x, y []float64) float64
	DotTwice             func(x, y, sums []float64)
	NormInf              func(x []float64) float64
	Scale                func(alpha float64, x []float64)
	AddScaled            func(dst, x []float64, alpha float64, y []float64)
	Mul, MulSub          func(dst, x, y []float64)
	LargestProduct       func(alpha float64, x, y []float64) float64
	Scatter, ScatterBack func(y, values, x []float64, links []Link)
	FirstOutside         func(c, h, rate, low, high []float64, length, then, give float64) int
	Rot                  func(x, y []float64, cos, sin float64)
	MulAdd, MulTransAdd  func(alpha float64, a []float64, stride int, x, y []float64)
	MulTransAddTwo       func(a []float64, stride int, x0, x1, y0, y1 []float64)
	MulTransAddFour      func(a []float64, stride int, x0, x1, x2, x3, y []float64)
	PackTile             func(dst, src []float64, stride, rows, depth int)
	PackStrip            func(dst, src []float64, stride, rows int, alpha float64, d []float64)
	PackFour             func(dst []float64, step int, src []float64, stride int, alpha float64, d []float64)
	MultiplyStrip        func(c []float64, stride, rows, cols int, a []float64, step int, b []float64)
	SolvePanel           func(a []float64, stride, rows int, f *[10]float64)
	TransposeEight       func(dst []float64, dstStride int, src []float64, stride, rows int)
	CopyLanes            func(dst []float64, dstStride int, src []float64, stride int, order []int)
	RadixTwo, RadixFour  func(batch []float64, span int, twiddles []float64)
	RadixOdd             func(batch []float64, span int, twiddles, roots, scratch []float64)
	Twist                func(batch, each, common []float64)
	MulComplex           func(re, im, xRe, xIm, yRe, yIm []float64)
}

var dispatched = kernelTable{
	dot, dotTwice, normInf, scale, addScaled, mul, mulSub, largestProduct, scatter, scatterBack, firstOutside, rot,
	mulAdd, mulTransAdd, mulTransAddTwo, mulTransAddFour, packTile, packStrip,
	packFour, multiplyStrip, solvePanel, transposeEight, copyLanes, radixTwo, radixFour, radixOdd, twist, mulComplex,
}

// activate makes active the best set, up to best, whose results are the portable
// set's. An emulator, or a processor that misreports itself, then costs only speed.
func (k *kernelTable) activate(best kernelSet) {
	if active = portable; best == portable {
		return
	}
	want := k.probe()
	for active = best; active > portable && !slices.Equal(k.probe(), want); {
		active--
	}
}

// The probe's sizes leave a remainder in every unrolled loop of every set.
const (
	probeLength, probeRows, probeCols = 63, 31, 15
	probeDepth, probeWidth            = 4, 12
)

// probe runs each active kernel on small whole numbers. Nothing is rounded, so
// all sets must agree exactly, whatever their order of summing.
func (k *kernelTable) probe() []float64 {
	const n, rows, cols = probeLength, probeRows, probeCols
	numbers := make([]float64, rows*cols+5*n+cols+rows*(probeWidth+panelWidth)+6)
	for i := range numbers {
		numbers[i] = float64(int8(uint32(i+1)*2654435761>>24) | 1) // scattered, and never zero
	}
	rest := numbers
	take := func(count int) (v []float64) {
		v, rest = rest[:count], rest[count:]
		return v
	}
	a, x, y, u, v, scalars := take(rows*cols), take(n), take(n), take(n), take(n), take(6)
	scalars[0], scalars[1], scalars[2] = k.Dot(x, y), k.NormInf(x), k.LargestProduct(-3, x, y)
	scalars[3] = float64(k.FirstOutside(x, y, u, v, a[:n], 2, 1, 400))
	var sum Sum
	sums := make([]float64, 3*mostLanes)
	k.DotTwice(x, y, sums)
	sum.addLanes(sums)
	scalars[4], scalars[5] = sum.Value(), sum.Terms
	k.Mul(u, x, y)
	k.AddScaled(u, u, 3, y)
	k.Scale(-5, v)
	k.MulSub(v, x, y)
	links := []Link{{3, 1}, {0, 2}, {3, 5}}
	k.Scatter(u, y[:len(links)], x, links)
	k.ScatterBack(v, y[:len(links)], x, links)
	k.Rot(u, v, 2, 7)
	k.MulAdd(3, a, rows, x[:cols], take(n)[:rows])
	k.MulTransAdd(3, a, rows, x[:rows], take(cols))
	k.MulTransAddTwo(a, rows, x[:rows], y[:rows], u[:8], v[:8])
	k.MulTransAddFour(a, rows, x[:rows], y[:rows], x[rows:][:rows], y[rows:][:rows], u[8:])
	k.SolvePanel(take(rows*panelWidth), rows, rows, (*[10]float64)(y))
	k.probeProducts(take(rows*probeWidth), a, x, y[:probeDepth])
	k.MulComplex(u, v, u, v, x, y)
	k.probeFourier(a, x, y)
	return numbers
}

// probeFourier changes a. Its tables are no roots of unity, which the kernels cannot tell.
func (k *kernelTable) probeFourier(a, twiddles, roots []float64) {
	var scratch [4 * batchEntry]float64
	k.RadixOdd(a[:10*batchEntry], 2, twiddles, roots, scratch[:])
	k.RadixFour(a[:8*batchEntry], 2, twiddles)
	k.RadixTwo(a[10*batchEntry:14*batchEntry], 2, twiddles)
	k.Twist(a[8*batchEntry:10*batchEntry], a[10*batchEntry:], roots)
	k.TransposeEight(twiddles, 9, roots, 7, 6)
	k.CopyLanes(roots, BatchWidth+1, twiddles, 20, []int{2, 0})
}

// probeProducts adds two products to C, with B plain and transposed. Each set
// packs in its own way, so only the products can be compared.
func (k *kernelTable) probeProducts(c, a, b, d []float64) {
	width, height := lanes(), tileVectors*lanes()
	tile, strip := make([]float64, height*probeDepth), make([]float64, width*probeDepth)
	for i := 0; i < probeRows; i += height {
		rows := min(height, probeRows-i)
		k.PackTile(tile, a[i:], probeRows, rows, probeDepth)
		for j := 0; j < probeWidth; j += width {
			cols, corner := min(width, probeWidth-j), c[i+j*probeRows:]
			k.PackStrip(strip, b[j:], probeWidth, cols, 3, d)
			k.MultiplyStrip(corner, probeRows, rows, cols, tile, height, strip)
			for four := 0; four < cols; four += 4 {
				k.PackFour(strip[four:], width, b[(j+four)*probeDepth:], probeDepth, 5, d)
			}
			k.MultiplyStrip(corner, probeRows, rows, cols, tile, height, strip)
		}
	}
}
