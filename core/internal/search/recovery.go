package search

import (
	"math"

	"github.com/sparsecone/sparsecone/core/internal/search/beam"
	"github.com/sparsecone/sparsecone/core/internal/search/propagate"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// recoveryWork is the work of the widest beam that seeks an exact fit, at an effort of 1.
const recoveryWork = 2.5e9

// mayHideExactFit reports whether the best point fits a nearly exact y only because it has so many columns.
func (s *search) mayHideExactFit() bool {
	a, dense := s.t.A.(linalg.Dense)
	return dense && !s.t.Constrained() && s.scarce() && s.standing == doubtful && s.judge.Radius() < noisy*linalg.Norm(s.t.Y) &&
		s.best.Count > s.taper() && s.meter.Affords(3*a.Stored()) && len(s.recoveryWidths()) > 1
}

// taper returns the count by which a beam has either lost such a fit or has it far in the lead.
func (s *search) taper() int {
	m, n := s.t.A.Dims()
	return s.forced + max(int(1.15*propagate.Reach(float64(max(m-s.forced, 1)), float64(n), 1)), 1)
}

func (s *search) recoveryWidths() []int {
	count := s.taper() + 2 // for the narrowing levels
	return s.widths(count, recoveryWork, max(math.Pow(float64(count), 3)/2, 2*float64(s.best.Count*s.best.Count)))
}

// seekExactFit runs wide beams on whitened rows. The columns that a support lacks
// then look like white noise, against which the next one stands out best.
func (s *search) seekExactFit() {
	whitened, gain := s.whitenedRows()
	o := beam.Options{Count: s.best.Count - 1, Taper: s.taper(), Gram: new(lsq.Gram), Threads: s.options.Threads, Seed: s.options.Seed}
	s.runBeams(beam.New(whitened, s.meter, o), s.recoveryWidths(), gain*s.judge.Radius())
}

// whitenedRows returns T with A and y divided by a square root of AAᵀ + ridge, scaled so that columns keep about
// their norm, and the most by which that stretches a residual. The ridge spares directions that are mostly noise.
func (s *search) whitenedRows() (whitened *region.Set, gain float64) {
	const unexplained, leastRidge = 0.1, 1e-6 // of y, where the choice of a column is hardest
	a := s.t.A.(linalg.Dense)
	m, n := a.Dims()
	noise, stretch := s.judge.Radius()/(unexplained*linalg.Norm(s.t.Y)), float64(n)/float64(m)
	ridge := stretch * max(noise*noise, leastRidge)
	// One LDL of AAᵀ, with Aᵀ and yᵀ stacked under it, solves for them all.
	panel, pivots := linalg.NewDense(m+n+1, m), make([]float64, m)
	linalg.Transpose(panel.View(m, 0, n, m), a)
	for i, v := range s.t.Y {
		panel.Col(i)[i], panel.Col(i)[m+n] = ridge, v
	}
	var workspace linalg.Workspace
	workspace.Syrk(panel.View(0, 0, m, m), 1, a, nil)
	workspace.LDL(panel, pivots, linalg.Pivoting{Threshold: ridge / 2, Replacement: ridge})
	for i, pivot := range pivots {
		linalg.Scale(math.Sqrt(stretch*pivot), panel.Col(i))
	}
	s.meter.Add(m * m * n)
	both, t := linalg.NewDense(m, n+1), *s.t
	linalg.Transpose(both, panel.View(m, 0, n+1, m))
	t.A, t.Y = both.View(0, 0, m, n), both.Col(n)
	return &t, math.Sqrt(stretch / ridge)
}
