package swap

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// span knows, for every atom, the Gram matrix of its columns less their parts in the
// span of a support. With the slopes of a fit, that prices the addition of any atom.
// It looks at one copy of a repeated A, since all are alike.
type span struct {
	t      *region.Set
	meter  *work.Meter
	block  linalg.Matrix
	copies int
	factor *lsq.Factor
	// owners holds the atom of each column of the factor, and inside marks those atoms.
	owners []int
	inside []bool
	grams  []linalg.Dense

	products, scratch []float64
}

func newSpan(t *region.Set, meter *work.Meter) *span {
	s := &span{t: t, meter: meter, inside: make([]bool, t.Atoms.Len(len(t.Lower)))}
	s.block, s.copies = linalg.BlockOf(t.A)
	m, n := s.block.Dims()
	s.factor, s.products = lsq.New(s.block, lsq.Storages(s.block)[0]), make([]float64, n)
	column := make([]float64, m)
	for g := range s.inside {
		cols := s.columns(g)
		gram := linalg.NewDense(len(cols), len(cols))
		for p := 0; p < len(cols) && !meter.Stopped(); p++ {
			s.block.ColAxpy(cols[p], 1, column)
			for q := p; q < len(cols); q++ {
				gram.Col(p)[q] = s.block.ColDot(cols[q], column)
			}
			s.block.ColAxpy(cols[p], -1, column)
			// A constraint may have a use for a column that the measurements cannot see.
			gram.Col(p)[p] += dependent
		}
		s.grams = append(s.grams, gram)
	}
	return s
}

// columns returns those of atom g in the block.
func (s *span) columns(g int) []int {
	members := s.t.Atoms.Members(g)
	return members[:len(members)/s.copies]
}

// set makes the given atoms the support.
func (s *span) set(atoms []int) {
	for i := len(s.owners) - 1; i >= 0 && !s.meter.Stopped(); i-- {
		if !slices.Contains(atoms, s.owners[i]) {
			s.owners = slices.Delete(s.owners, i, i+1)
			s.update(1, s.factor.Lose(i))
		}
	}
	for _, g := range atoms {
		for _, j := range s.columns(g) {
			if s.inside[g] || s.meter.Stopped() {
				break
			}
			if q := s.factor.Append(j); q != nil {
				s.owners = append(s.owners, g)
				s.update(-1, q)
			}
		}
	}
	clear(s.inside)
	for _, g := range atoms {
		s.inside[g] = true
	}
}

// update adds to the Gram matrices, or takes from them, the parts along a unit vector.
func (s *span) update(sign float64, direction []float64) {
	clear(s.products)
	s.block.MulTransAdd(1, direction, s.products)
	for g, gram := range s.grams {
		cols := s.columns(g)
		for p, j := range cols {
			for column, q := gram.Col(p), p; q < len(cols); q++ {
				column[q] += sign * s.products[j] * s.products[cols[q]]
			}
		}
	}
	s.meter.Add(s.block.Stored() + 3*scalarCost*len(s.products) + 4*len(direction)*len(s.owners))
}

// gain returns how much of the squared residual atom g would explain, given the slopes.
func (s *span) gain(g int, slopes []float64) float64 {
	gram, members := s.grams[g], s.t.Atoms.Members(g)
	s.scratch = append(s.scratch[:0], gram.Data...)
	for _, j := range members {
		s.scratch = append(s.scratch, slopes[j])
	}
	s.meter.Add(scalarCost * (10 + gram.Rows*len(members)))
	products := linalg.Dense{Rows: gram.Rows, Cols: s.copies, Stride: gram.Rows, Data: s.scratch[len(gram.Data):]}
	gram.Data = s.scratch
	return lsq.Explained(gram, products, dependent/2)
}
