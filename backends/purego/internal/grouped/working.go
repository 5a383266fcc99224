package grouped

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// A first working set has so many columns for each row of A, and at most firstColumns,
	// unless that is fewer than leastAtoms. Rows/columns is about where a vertex ends.
	columnsPerRow, firstColumns, leastAtoms = 1.2, 160, 10
	// With at most fewColumns for each row, and a step of at most cheapStep, all
	// the atoms cost less than the three or four rounds that a working set takes.
	fewColumns, cheapStep = 5, 1e8
	// The scout takes up to scoutSteps, as far as they cost no more than scoutWork.
	scoutSteps, scoutWork = 60, 2e7
	// lastThreshold is the share of the largest slope to which the scout's threshold falls.
	lastThreshold = 0.01
	// nearlyTight is the share of its weight from which an atom's slope brings it in beside those that pass theirs.
	nearlyTight = 0.9
	// solverNoise is the share of the largest atom under which one stands for 0.
	solverNoise = 1e-7
)

// choose picks the first working set: the atoms that cost nothing or are forced, those
// of the last optimum, and those that it or a few first-order steps find most promising.
func (s *Solver) choose(ctx context.Context) {
	s.working = s.working[:0]
	clear(s.inSet)
	s.dismissed = make([]bool, len(s.inSet))
	var sizes []float64
	if s.last != nil {
		sizes = s.t.Atoms.Norms(s.last.X, nil)
	}
	noise := solverNoise * linalg.NormInf(sizes)
	for g, w := range s.weights {
		if w == 0 || s.t.Holds(g) || sizes != nil && sizes[g] > noise {
			s.admit(g)
		}
	}
	if s.last != nil {
		s.admitBest(s.promise(s.last.Slope), 0, leastAtoms)
		return
	}
	m, n := s.block.Dims()
	if n <= fewColumns*(m+len(s.rows[0])) && float64(m)*float64(n)*float64(n) <= cheapStep {
		s.admitBest(s.promise(make([]float64, len(s.t.Lower))), -1, len(s.weights))
		return
	}
	columns := min(columnsPerRow*float64(m+len(s.rows[0])), firstColumns)
	s.admitBest(s.promise(s.scout(ctx)), -1, max(int(columns*float64(len(s.weights))/float64(n)), leastAtoms))
}

func (s *Solver) admit(g int) { s.working, s.inSet[g] = append(s.working, g), true }

// promise returns for each atom outside the working set its slope over its weight.
func (s *Solver) promise(slopes []float64) []float64 {
	promise := s.t.Atoms.Norms(slopes, s.stretch)
	for g, w := range s.weights {
		if promise[g] /= w; s.inSet[g] {
			promise[g] = math.Inf(-1)
		}
	}
	return promise
}

// admitBest admits the most promising atoms above a level, up to a number.
func (s *Solver) admitBest(promise []float64, level float64, most int) {
	best := slices.DeleteFunc(linalg.Indices(len(promise)), func(g int) bool { return !(promise[g] > level) })
	slices.SortStableFunc(best, func(g, h int) int { return cmp.Compare(promise[h], promise[g]) })
	for _, g := range best[:min(len(best), most)] {
		s.admit(g)
	}
}

// enlarge reports whether an atom outside the working set has a slope above its weight, and then adds to the set.
func (s *Solver) enlarge(slopes []float64, tolerance float64) bool {
	promise := s.promise(slopes)
	if !(slices.Max(promise) > 1+tolerance) {
		return false
	}
	s.dismiss(slopes)
	s.admitBest(promise, nearlyTight, max(len(s.working)/2, leastAtoms))
	return true
}

// dismiss takes from the working set the atoms that are far from tight. Each goes only once, so the rounds end.
func (s *Solver) dismiss(slopes []float64) {
	pulls := s.t.Atoms.Norms(slopes, s.stretch)
	s.working = slices.DeleteFunc(s.working, func(g int) bool {
		if s.dismissed[g] || s.t.Holds(g) || !(pulls[g] < nearlyTight*s.weights[g]) {
			return false
		}
		s.inSet[g], s.dismissed[g] = false, true
		return true
	})
}

// scout returns the slopes after some accelerated proximal-gradient steps on the
// penalised problem without its constraints, under a threshold that falls.
func (s *Solver) scout(ctx context.Context) []float64 {
	t, n := s.t, len(s.t.Lower)
	steps := int(min(scoutSteps, scoutWork/float64(t.A.Stored()+1)))
	x, ahead, next, slopes := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	t.A.MulTransAdd(1, t.Y, slopes)
	threshold, curvature := slices.Max(s.promise(slopes)), 1.0
	residual, before := slices.Clone(t.Y), make([]float64, len(t.Y))
	for step := 0; step < steps && threshold > 0 && ctx.Err() == nil; step++ {
		if 3*step < 2*steps {
			threshold *= math.Pow(lastThreshold, 1.5/float64(steps))
		}
		linalg.AddScaled(next, ahead, 1/curvature, slopes)
		t.Atoms.Shrink(next, next, s.weights, threshold/curvature, nil)
		momentum := float64(step) / float64(step+3)
		var moved float64
		for j, v := range next {
			v += momentum * (v - x[j])
			x[j], ahead[j], moved = next[j], v, moved+(v-ahead[j])*(v-ahead[j])
		}
		copy(before, residual)
		copy(residual, t.Y)
		t.A.MulAdd(-1, ahead, residual)
		clear(slopes)
		t.A.MulTransAdd(1, residual, slopes)
		if linalg.Axpy(-1, residual, before); moved > 0 { // the step length follows the largest curvature met
			curvature = max(curvature, linalg.Dot(before, before)/moved)
		}
	}
	for j, v := range x { // so that the support comes first
		slopes[j] += v
	}
	return slopes
}
