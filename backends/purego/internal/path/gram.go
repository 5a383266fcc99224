package path

import "github.com/sparsecone/sparsecone/internal/linalg"

// gramCapacity is the most entries of AᵀA that one solver keeps: 32 MiB.
const gramCapacity = 4 << 20

// gram holds Aᵀy and the columns of AᵀA that have been asked for. A column has
// the same bits whenever it is computed, so no result depends on what is held.
type gram struct {
	a       linalg.Matrix
	columns [][]float64
	held    int
	aty     []float64
	knowsY  bool
}

func (c *gram) forgetY() { c.knowsY = false }

// timesY returns Aᵀy.
func (c *gram) timesY(y []float64) []float64 {
	if c.aty == nil {
		_, n := c.a.Dims()
		c.aty, c.columns = make([]float64, n), make([][]float64, n)
	}
	if !c.knowsY {
		clear(c.aty)
		c.a.MulTransAdd(1, y, c.aty)
		c.knowsY = true
	}
	return c.aty
}

// column returns column j of AᵀA. It overwrites work, which has A's height.
func (c *gram) column(j int, work []float64) []float64 {
	if c.columns[j] == nil {
		n := len(c.columns)
		if c.held += n; c.held > gramCapacity {
			clear(c.columns)
			c.held = n
		}
		c.columns[j] = make([]float64, n)
		clear(work)
		c.a.ColAxpy(j, 1, work)
		c.a.MulTransAdd(1, work, c.columns[j])
	}
	return c.columns[j]
}

// gramPays reports whether Aᵀy − AᵀAx is both much cheaper than Aᵀ(y − Ax) and
// free of cancellation. It must not look at what the cache holds.
func (s *Solver) gramPays() bool {
	work := (len(s.active) + len(s.pinned) + 1) * len(s.x)
	if 8*work > s.a.Stored() || 4*work > gramCapacity {
		return false
	}
	residual := s.restNorm
	if s.inside {
		residual = s.Radius
	}
	return residual >= 1e-3*s.magnitude()
}

// correlateByGram sets h to scale·Aᵀ(y − Ax).
func (s *Solver) correlateByGram(scale float64) {
	clear(s.h)
	linalg.Axpy(scale, s.gram.timesY(s.Y), s.h)
	for _, e := range s.active {
		linalg.Axpy(-scale*s.x[e.col], s.gram.column(e.col, s.work), s.h)
	}
	for _, j := range s.pinned {
		linalg.Axpy(-scale*s.x[j], s.gram.column(j, s.work), s.h)
	}
}
