package linalg

// Repeated is I⊗Block, which is never formed: the same matrix applied to each of
// several vectors that lie one after another.
type Repeated struct {
	Block              Matrix
	Copies, rows, cols int
}

// Repeat returns I⊗block, or block itself for one copy.
func Repeat(block Matrix, copies int) Matrix {
	if copies <= 1 {
		return block
	}
	rows, cols := block.Dims()
	return &Repeated{block, copies, rows, cols}
}

// BlockOf undoes Repeat.
func BlockOf(a Matrix) (block Matrix, copies int) {
	if r, ok := a.(*Repeated); ok {
		return r.Block, r.Copies
	}
	return a, 1
}

// Columns views v as a matrix of so many columns, without copying.
func Columns(v []float64, cols int) Dense {
	return Dense{Rows: len(v) / cols, Cols: cols, Stride: len(v) / cols, Data: v}
}

// Dims implements Matrix.
func (r *Repeated) Dims() (rows, cols int) { return r.rows * r.Copies, r.cols * r.Copies }

// Stored implements Matrix.
func (r *Repeated) Stored() int { return r.Block.Stored() * r.Copies }

// MulAdd implements Matrix.
func (r *Repeated) MulAdd(alpha float64, x, y []float64) {
	for c := range r.Copies {
		r.Block.MulAdd(alpha, x[c*r.cols:][:r.cols], y[c*r.rows:][:r.rows])
	}
}

// manyCopies is the number from which one matrix product beats a pass over the block for each.
const manyCopies = 8

// MulTransAdd implements Matrix. It allocates if there are many copies.
func (r *Repeated) MulTransAdd(alpha float64, x, y []float64) {
	if block, dense := r.Block.(Dense); dense && r.Copies >= manyCopies {
		new(Workspace).GemmTN(Columns(y[:r.cols*r.Copies], r.Copies), alpha, block, Columns(x[:r.rows*r.Copies], r.Copies))
		return
	}
	for c := range r.Copies {
		r.Block.MulTransAdd(alpha, x[c*r.rows:][:r.rows], y[c*r.cols:][:r.cols])
	}
}

// ColDot implements Matrix.
func (r *Repeated) ColDot(j int, x []float64) float64 {
	return r.Block.ColDot(j%r.cols, x[j/r.cols*r.rows:][:r.rows])
}

// ColAxpy implements Matrix.
func (r *Repeated) ColAxpy(j int, alpha float64, y []float64) {
	r.Block.ColAxpy(j%r.cols, alpha, y[j/r.cols*r.rows:][:r.rows])
}
