package linalg

// Workspace holds the packing buffers of the matrix-matrix kernels. The zero
// value is ready; it grows on first use and then allocates nothing. It is not
// safe for concurrent use.
//
// In its products, C must not overlap the other operands. Runs of zeros in one
// factor may be skipped, and then hide a NaN or infinity in the other.
type Workspace struct {
	// Threads is the most goroutines that a large product may use; 0 means 1.
	Threads int

	strip   []float64
	blocked *blocked
}

// Gemm adds alpha·A·diag(d)·Bᵀ to C. A nil d is all ones.
func (w *Workspace) Gemm(c Dense, alpha float64, a Dense, d []float64, b Dense) {
	w.multiply(&product{c: c, alpha: alpha, a: plain(a), d: d, b: plain(b)})
}

// GemmTN adds alpha·Aᵀ·B to C.
func (w *Workspace) GemmTN(c Dense, alpha float64, a, b Dense) {
	w.multiply(&product{c: c, alpha: alpha, a: transposed(a), b: transposed(b)})
}

// MulTrans adds Aᵀ·B to C, for any kind of A. It returns the work, in multiply-adds of a product with a vector.
func (w *Workspace) MulTrans(c Dense, a Matrix, b Dense) (work int) {
	const shortColumn, fewColumns = 150, 4 // dot products are slow on the one, and packing A for the other
	dense, isDense := a.(Dense)
	if isDense && dense.Rows < shortColumn && b.Cols > fewColumns {
		w.GemmTN(c, 1, dense, b)
	} else {
		xs, ys := make([][]float64, b.Cols), make([][]float64, b.Cols)
		for j := range xs {
			xs[j], ys[j] = b.Col(j), c.Col(j)
		}
		MulTransAddEach(a, xs, ys, w.Threads)
	}
	if isDense {
		return a.Stored() * (1 + b.Cols/2)
	}
	return a.Stored() * b.Cols
}

// Syrk adds alpha·A·diag(d)·Aᵀ to the lower triangle of C, and may overwrite
// the strict upper triangle. A nil d is all ones.
func (w *Workspace) Syrk(c Dense, alpha float64, a Dense, d []float64) {
	w.multiply(&product{c: c, alpha: alpha, a: plain(a), d: d, b: plain(a), lower: true})
}

// The products follow the layering of Goto and van de Geijn, and of BLIS. A is
// cut into tiles and B into strips of a few rows each, which are packed so that
// the kernel reads both in order while it holds their part of C in registers.
const (
	tileVectors = 3    // the height of a tile, in vectors; a strip's width is one
	maxDepth    = 256  // a strip stays in the first cache,
	blockRows   = 96   // a block of tiles in the second,
	blockCols   = 1024 // and a block of strips in the third

	// A is read in place if it meets few strips, if it fits the first cache, or
	// if it fits the second together with the gaps between its columns.
	fewStrips   = 3
	fewEntries  = 2048
	nearEntries = 12288
)

// lanes returns the number of entries in a vector.
func lanes() int {
	if active == avx512 {
		return 8
	}
	return 4
}

// product describes C += alpha·A·diag(d)·Bᵀ.
type product struct {
	c     Dense
	alpha float64
	a, b  factor
	d     []float64
	lower bool // only the lower trapezoid of C is needed
}

// multiply splits the sum into equal runs of at most maxDepth terms. Only that
// split affects the rounding, however C is then divided.
func (w *Workspace) multiply(p *product) {
	rows, cols, depth := p.a.rows, p.b.rows, p.a.cols
	if rows == 0 || cols == 0 || depth == 0 {
		return
	}
	if p.c.Rows < rows || p.c.Cols < cols || p.b.cols < depth {
		panic("linalg: mismatched shapes in a product")
	}
	p.c.Data = p.c.entries()
	run := depth
	if depth > maxDepth {
		run = ceilDiv(depth, ceilDiv(depth, maxDepth))
	}
	inPlace := !p.a.transposed && (cols <= fewStrips*lanes() || rows*run <= fewEntries || p.a.stride*run <= nearEntries)
	for k := 0; k < depth; k += run {
		weights := ones[:min(run, depth-k)]
		if p.d != nil {
			weights = p.d[k : k+len(weights)]
		}
		if inPlace {
			w.multiplyInPlace(p, k, weights)
			continue
		}
		if w.blocked == nil {
			w.blocked = new(blocked)
		}
		w.blocked.multiply(p, k, weights, w.Threads)
	}
}

// multiplyInPlace adds the terms from k on, one for each weight, without packing A.
func (w *Workspace) multiplyInPlace(p *product, k int, weights []float64) {
	width := lanes()
	if len(w.strip) < width*maxDepth {
		w.strip = make([]float64, width*maxDepth)
	}
	strip := w.strip[:width*len(weights)]
	for j := 0; j < p.b.rows; j += width {
		cols, top := min(width, p.b.rows-j), 0
		if p.lower { // Start just above the diagonal if that makes whole vectors: masks are slow.
			top = max(j-(j-p.a.rows)&(width-1), 0)
		}
		p.b.packStrip(strip, j, cols, k, p.alpha, weights)
		if s := nonzeroSpan(strip, width); s.from < s.to {
			multiplyStrip(p.c.Data[top+j*p.c.Stride:], p.c.Stride, p.a.rows-top, cols,
				p.a.data[top+(k+s.from)*p.a.stride:], p.a.stride, strip[s.from*width:s.to*width])
		}
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
