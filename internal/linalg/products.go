package linalg

const (
	// blockEntries is about how much of a product one goroutine takes at a time.
	blockEntries = 1 << 17
	// nearVectors is how many entries of vectors stay in the second cache while the columns go by.
	nearVectors = 1 << 16
)

// MulTransAddEach adds Aᵀx to y for each x and y in turn, with the bits that MulTransAdd gives.
// It reads a dense A only once for many of them, on up to so many goroutines.
func MulTransAddEach(a Matrix, xs, ys [][]float64, threads int) {
	d, dense := a.(Dense)
	if !dense || d.Stored() == 0 {
		for k, x := range xs {
			a.MulTransAdd(1, x, ys[k])
		}
		return
	}
	width, together := (blockEntries/d.Rows+8)&^7, (nearVectors/d.Rows+4)&^3
	step, groups := 4, ceilDiv(len(xs), together)
	if len(xs) < 4 {
		step = width
	}
	Share(Worthwhile(threads, d.Stored()*len(xs)), ceilDiv(d.Cols, width)*groups, func(part int) {
		block, first := part/groups, part%groups*together
		for j, end := block*width, min((block+1)*width, d.Cols); j < end; j += step {
			d.View(0, j, d.Rows, min(step, end-j)).mulTransAddEach(xs[first:min(first+together, len(xs))], ys[first:], j)
		}
	})
}

// mulTransAddEach adds the products to each y from entry j on.
func (d Dense) mulTransAddEach(xs, ys [][]float64, j int) {
	k, a := 0, d.entries()
	for ; k+3 < len(xs) && d.Cols == 4; k += 4 {
		var sums [16]float64
		mulTransAddFour(a, d.Stride, xs[k][:d.Rows], xs[k+1][:d.Rows], xs[k+2][:d.Rows], xs[k+3][:d.Rows], sums[:])
		for i, sum := range sums {
			ys[k+i/4][j+i%4] += sum
		}
	}
	for ; k+1 < len(xs) && d.Cols%4 == 0; k += 2 {
		mulTransAddTwo(a, d.Stride, xs[k][:d.Rows], xs[k+1][:d.Rows], ys[k][j:j+d.Cols], ys[k+1][j:j+d.Cols])
	}
	for ; k < len(xs); k++ {
		d.MulTransAdd(1, xs[k], ys[k][j:])
	}
}
