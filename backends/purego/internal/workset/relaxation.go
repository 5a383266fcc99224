package workset

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/backends/purego/internal/path"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// stiffness is how much heavier a row of B is than a column of A. Each round of
// multipliers gains about its square, and the factorisation loses its digits.
const stiffness = 1e3

// longestShift, times eps²/‖y‖, is the shift at which a slack ball no longer
// moves the rows by more than their tolerance.
const longestShift = 4e8

// relaxation is the problem on a working set of the rows of B, in the form that
// package path solves. Each row, times a large scale D, becomes a row of the fit:
//
//	‖y − Ax‖² + ‖shift + D(b − Bx) − s‖² ≤ eps² + ‖shift‖²,  s ≥ 0,
//
// with s = 0 for an equality. This holds all over T whatever the shift, and is
// exact at the optimum once the shift equals the rows' residual. That fixed
// point is the method of multipliers.
type relaxation struct {
	*path.Solver
	t             *region.Set
	w             []float64
	matrix        linalg.Matrix
	rows          []int // ascending, so the equalities come first
	scales, shift []float64
	residual      []float64
	previous      round
}

// relaxTo relaxes the problem to the given rows.
func (s *Solver) relaxTo(rows []int) *relaxation {
	m, n := s.top.Dims()
	p := len(rows)
	if p == 0 {
		return &relaxation{Solver: path.New(s.top, s.norms), matrix: s.top}
	}
	r := &relaxation{rows: rows, scales: make([]float64, p), shift: make([]float64, p), residual: make([]float64, m+p)}
	heavy := stiffness * cmp.Or(linalg.NormInf(s.norms), 1)
	for k, i := range rows {
		r.scales[k] = heavy / cmp.Or(s.rowNorms[i], 1)
	}
	bottom := linalg.PickRows(s.t.B, rows, r.scales)
	norms := linalg.ColumnNorms(bottom)
	for j, v := range norms {
		norms[j] = math.Hypot(v, s.norms[j])
	}
	r.matrix = linalg.Stack(s.top, bottom)
	r.Solver = path.New(r.matrix, append(norms, slices.Repeat([]float64{1}, p)...))
	r.Problem = path.Problem{
		Y: make([]float64, m+p), Weights: make([]float64, n+p), Lower: make([]float64, n+p), Upper: make([]float64, n+p),
	}
	for k, i := range rows {
		if i >= s.t.Equalities {
			r.Upper[n+k] = math.Inf(1)
		}
	}
	return r
}

// start begins a solve from nothing.
func (r *relaxation) start(t *region.Set, w []float64, radius float64) {
	clear(r.shift)
	if r.t, r.w, r.previous = t, w, (round{}); len(r.rows) == 0 {
		r.Problem = path.Problem{Y: t.Y, Weights: w, Lower: t.Lower, Upper: t.Upper}
	} else {
		copy(r.Weights, w)
		copy(r.Lower, t.Lower)
		copy(r.Upper, t.Upper)
	}
	r.setFit(radius)
	r.Start(len(r.rows))
}

// reweight begins a solve from the last one.
func (r *relaxation) reweight(radius float64) {
	copy(r.Weights, r.w)
	r.Reweight()
	if r.previous = (round{}); linalg.Norm(r.shift) > radius { // so large a shift would outweigh the ball
		clear(r.shift)
		r.setFit(radius)
		r.Resume()
	}
}

// tighten moves the shift to the rows' residual, for another round.
func (r *relaxation) tighten(radius float64) {
	if m := len(r.t.Y); len(r.rows) > 0 {
		lambda := r.Residual(r.residual)
		copy(r.shift, r.residual[m:])
		fit := linalg.Norm(r.residual[:m]) / cmp.Or(radius, 1)
		now := round{lambda: lambda, miss: 1 - fit*fit}
		enough := longestShift * radius * radius / cmp.Or(linalg.Norm(r.shift)*linalg.Norm(r.t.Y), 1)
		linalg.Scale(min(now.extrapolate(r.previous), max(1, enough)), r.shift)
		r.previous = now
	}
	r.setFit(radius)
	r.Resume()
}

// round is where a round of multipliers ended: miss is 1 − ‖y − Ax‖²/eps².
type round struct{ lambda, miss float64 }

// extrapolate returns a factor for λ, and so for the shift. Where the rows hold
// x more than the ball does, the rounds alone move λ slowly. On one face the miss
// is linear in λ², so a secant finds its zero; if the ball is slack there is
// none, and λ grows until the fit's share of the dual is negligible.
func (now round) extrapolate(previous round) float64 {
	const closeEnough, leastSquare, mostSquare = 1e-6, 1e-2, 1e4 // a secant is trusted only so far
	if now.lambda == 0 || previous.lambda == 0 || math.Abs(now.miss) < max(closeEnough, math.Abs(previous.miss)/10) {
		return 1
	}
	ratio := previous.lambda / now.lambda
	slope := (previous.miss - now.miss) / (1 - ratio*ratio)
	if !(slope > 0) {
		slope = 0
	}
	return math.Sqrt(min(max(1+now.miss/slope, leastSquare), mostSquare))
}

func (r *relaxation) setFit(radius float64) {
	if r.Radius = radius; len(r.rows) == 0 {
		return
	}
	copy(r.Y, r.t.Y)
	for k, i := range r.rows {
		r.Y[len(r.t.Y)+k] = r.scales[k]*r.t.RHS[i] + r.shift[k]
	}
	if radius > 0 {
		r.Radius = math.Hypot(radius, linalg.Norm(r.shift))
	}
}

// multipliers sets mu to those of the rows of B, and returns those of the fit
// with g = Aᵀz − Bᵀmu.
func (r *relaxation) multipliers(outcome path.Outcome, mu []float64) (z, g []float64) {
	z, g = r.Dual(outcome)
	m, n := len(r.t.Y), len(r.w)
	if len(r.rows) == 0 {
		return z, g
	}
	for k, i := range r.rows {
		if i >= r.t.Equalities && (z[m+k] > 0 || !r.AtRest(n+k)) {
			z[m+k] = 0
		}
		mu[i] = -r.scales[k] * z[m+k]
	}
	clear(g)
	r.matrix.MulTransAdd(1, z, g)
	return z[:m], g[:n]
}
