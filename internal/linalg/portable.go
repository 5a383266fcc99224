package linalg

import "math"

// The portable vector and matrix-vector kernels. A matrix is its entries and
// its stride; the lengths of the vectors give its shape.

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// normInfGo compares bit patterns, which order magnitudes and put NaN last.
func normInfGo(x []float64) float64 {
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(largest)
}

func scaleGo(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

func addScaledGo(dst, x []float64, alpha float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = x[i] + alpha*y[i]
	}
}

func mulGo(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// dotTwiceGo finds xᵀy as one Sum for each lane, and so as one here. Their high parts, low parts
// and Terms go to the three thirds of sums, which must be zero.
func dotTwiceGo(x, y, sums []float64) {
	var high, low, terms, lost float64
	for i, b := range y[:len(x)] {
		p := float64(x[i] * b)
		high, lost = twoSum(high, p)
		low, terms = low+(lost+math.FMA(x[i], b, -p)), terms+math.Abs(p)
	}
	sums[0], sums[mostLanes], sums[2*mostLanes] = high, low, terms
}

func mulSubGo(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] -= x[i] * y[i]
	}
}

func largestProductGo(alpha float64, x, y []float64) (largest float64) {
	for i, v := range y[:len(x)] {
		if product := alpha * x[i] * v; product > largest {
			largest = product
		}
	}
	return largest
}

func scatterGo(y, values, x []float64, links []Link) {
	for k, l := range links[:len(values)] {
		y[l.Row] -= values[k] * x[l.Col]
	}
}

func scatterBackGo(y, values, x []float64, links []Link) {
	for k := len(values) - 1; k >= 0; k-- {
		y[links[k].Col] -= values[k] * x[links[k].Row]
	}
}

func firstOutsideGo(c, h, rate, low, high []float64, length, then, give float64) int {
	h, rate, low, high = h[:len(c)], rate[:len(c)], low[:len(c)], high[:len(c)]
	for i, v := range c {
		if end, wider := v-length*h[i], then*rate[i]+give; !(end-wider <= high[i] && end+wider >= low[i]) {
			return i
		}
	}
	return len(c)
}

func rotGo(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = cos*v+sin*y[i], cos*y[i]-sin*v
	}
}

// fourColumns returns the first n entries of the first four columns of a.
func fourColumns(a []float64, stride, n int) (a0, a1, a2, a3 []float64) {
	return a[:n], a[stride:][:n], a[2*stride:][:n], a[3*stride:][:n]
}

// mulAddGo adds alpha·Ax to y, four nonzeros of x in each pass.
func mulAddGo(alpha float64, a []float64, stride int, x, y []float64) {
	var (
		start  [4]int
		factor [4]float64
		held   int
	)
	for j, v := range x {
		if v == 0 {
			continue
		}
		start[held], factor[held] = j*stride, alpha*v
		if held++; held < 4 {
			continue
		}
		held = 0
		a0, a1, a2, a3 := a[start[0]:][:len(y)], a[start[1]:][:len(y)], a[start[2]:][:len(y)], a[start[3]:][:len(y)]
		f0, f1, f2, f3 := factor[0], factor[1], factor[2], factor[3]
		for i := range y {
			y[i] = y[i] + f0*a0[i] + f1*a1[i] + f2*a2[i] + f3*a3[i]
		}
	}
	for c := range held {
		addScaledGo(y, y, factor[c], a[start[c]:])
	}
}

// mulTransAddGo adds alpha·Aᵀx to y, four columns in each pass.
func mulTransAddGo(alpha float64, a []float64, stride int, x, y []float64) {
	j := 0
	for ; j+4 <= len(y); j += 4 {
		a0, a1, a2, a3 := fourColumns(a[j*stride:], stride, len(x))
		var s0, s1, s2, s3 float64
		for i, v := range x {
			s0 += v * a0[i]
			s1 += v * a1[i]
			s2 += v * a2[i]
			s3 += v * a3[i]
		}
		y[j] += alpha * s0
		y[j+1] += alpha * s1
		y[j+2] += alpha * s2
		y[j+3] += alpha * s3
	}
	for ; j < len(y); j++ {
		var sum float64 // in the order above, which is not dotGo's
		for i, v := range a[j*stride:][:len(x)] {
			sum += x[i] * v
		}
		y[j] += alpha * sum
	}
}

// mulTransAddTwoGo adds Aᵀx0 to y0 and Aᵀx1 to y1, with the bits of mulTransAdd. The columns are a multiple of 4.
func mulTransAddTwoGo(a []float64, stride int, x0, x1, y0, y1 []float64) {
	mulTransAddGo(1, a, stride, x0, y0)
	mulTransAddGo(1, a, stride, x1, y1)
}

// mulTransAddFourGo is the same for four vectors and four columns. y has the products of one vector after another.
func mulTransAddFourGo(a []float64, stride int, x0, x1, x2, x3, y []float64) {
	mulTransAddTwoGo(a, stride, x0, x1, y[:4], y[4:8])
	mulTransAddTwoGo(a, stride, x2, x3, y[8:12], y[12:16])
}
