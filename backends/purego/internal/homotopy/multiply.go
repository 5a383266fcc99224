package homotopy

import (
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// batch is how many new columns meet the others in one product.
const batch = 64

// multiply fills in the rows and columns of the Gram matrix for the given slots, which ascend.
func (s *Solver) multiply(slots []int) {
	size := len(s.cols)
	// The new slots come last, so that a batch meets only the slots before its end.
	order := slices.Concat(slices.DeleteFunc(linalg.Indices(size), func(slot int) bool {
		_, fresh := slices.BinarySearch(slots, slot)
		return fresh
	}), slots)
	for first := size - len(slots); first < size; first += batch {
		end := min(first+batch, size)
		if a, dense := s.a.(linalg.Dense); dense {
			s.multiplyDense(a, order[first:end], order[:end])
		} else {
			s.multiplySparse(order[first:end], order[:end])
		}
	}
}

// multiplyDense finds the products of some slots with others, which end with those.
func (s *Solver) multiplyDense(a linalg.Dense, slots, others []int) {
	width, g := (len(slots)+3)&^3, s.gram
	if len(s.packed) < batch*(a.Rows+len(others)) {
		s.packed = make([]float64, batch*(a.Rows+4*len(others))) // unlike growing, this leaves new pages for the threads to touch
	}
	fresh, rest := linalg.Columns(s.packed[:width*a.Rows], width), s.packed[width*a.Rows:]
	clear(fresh.Data[len(slots)*a.Rows:])
	linalg.Split(s.threads, len(slots), a.Stored(), func(from, to int) {
		for k := from; k < to; k++ {
			copy(fresh.Col(k), a.Col(s.cols[slots[k]]))
		}
	})
	columns, products := s.lists[0][:0], s.lists[1][:0]
	for k, slot := range others {
		columns, products = append(columns, a.Col(s.cols[slot])), append(products, rest[k*width:][:width])
	}
	s.lists = [2][][]float64{columns, products}
	linalg.Split(s.threads, len(others), a.Stored(), func(from, to int) {
		clear(rest[from*width : to*width])
		linalg.MulTransAddEach(fresh, columns[from:to], products[from:to], 1)
		for k := from; k < to; k++ {
			column, row, found := g.Col(others[k]), g.Data[others[k]:], products[k][:len(slots)]
			for i, slot := range slots {
				if column[slot] = found[i]; k < len(others)-len(slots) {
					row[slot*g.Stride] = found[i]
				}
			}
		}
	})
}

func (s *Solver) multiplySparse(slots, others []int) {
	s.packed = linalg.Zeros(s.packed, len(s.residual))
	for _, slot := range slots {
		s.a.ColAxpy(s.cols[slot], 1, s.packed)
		for _, other := range others {
			product := s.a.ColDot(s.cols[other], s.packed)
			s.gram.Col(slot)[other], s.gram.Col(other)[slot] = product, product
		}
		s.a.ColAxpy(s.cols[slot], -1, s.packed)
	}
}
