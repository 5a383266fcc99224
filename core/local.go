package core

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// A window is as long as the part of the kernel above faintTap of its largest entry, twice
	// over, within leastWindow and mostWindow entries in all. Windows overlap by half.
	faintTap                = 1e-2
	leastWindow, mostWindow = 32, 200
	// mostTaps is the size of the largest kernel whose columns count as short.
	mostTaps = 2000
)

// local returns the columns and windows of a real convolution with a short kernel, or nil.
func (s *source) local() *normal.Local {
	if s.Measure != Convolution || s.Basis != "" || s.layout.yPlanes() > 1 || s.kernel.Shape.Len() > mostTaps {
		return nil
	}
	var rowsOf [][]int // for each output, if only some are measured
	if s.Samples != nil {
		rowsOf = make([][]int, s.height)
	}
	for k, i := range s.Samples {
		rowsOf[i] = append(rowsOf[i], k)
	}
	return &normal.Local{Windows: s.windows, Column: func(j int, visit func(i int, value float64)) {
		s.eachTap(j, func(i int, value float64) {
			if rowsOf == nil {
				visit(i, value)
				return
			}
			for _, k := range rowsOf[i] {
				visit(k, value)
			}
		})
	}}
}

// eachTap visits the outputs that entry j of the signal reaches.
func (s *source) eachTap(j int, visit func(i int, value float64)) {
	shape, k := s.domain.Shape, s.kernel.Shape
	// along returns where a tap lands on one axis, or −1, and the length of the output there.
	along := func(at, length, taps int) (int, int) {
		switch s.Mode {
		case Circular:
			return at % length, length
		case Same:
			if at -= (taps - 1) / 2; at < 0 || at >= length {
				return -1, length
			}
			return at, length
		}
		return at, length + taps - 1
	}
	for tap, value := range s.kernel.Re {
		row, _ := along(j/shape.Cols+tap/k.Cols, shape.Rows, k.Rows)
		col, width := along(j%shape.Cols+tap%k.Cols, shape.Cols, k.Cols)
		if value != 0 && row >= 0 && col >= 0 {
			visit(row*width+col, value)
		}
	}
}

// windows yields the entries of each window: a stretch of a signal, or a square of an image.
func (s *source) windows(yield func(cols []int) bool) {
	shape, taps, faint := s.domain.Shape, 0, faintTap*linalg.NormInf(s.kernel.Re)
	for _, v := range s.kernel.Re {
		if math.Abs(v) > faint {
			taps++
		}
	}
	side := min(max(2*taps, leastWindow), mostWindow)
	if !shape.IsSignal() {
		side = int(math.Sqrt(mostWindow))
	}
	var cols []int
	for top := 0; top == 0 || top+side/2 < shape.Rows; top += side / 2 {
		for left := 0; left == 0 || left+side/2 < shape.Cols; left += side / 2 {
			cols = cols[:0]
			for i := top; i < min(top+side, shape.Rows); i++ {
				for j := left; j < min(left+side, shape.Cols); j++ {
					cols = append(cols, i*shape.Cols+j)
				}
			}
			if !yield(cols) {
				return
			}
		}
	}
}
