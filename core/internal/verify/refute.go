package verify

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// Certificate proposes multipliers z for the measurements and μ for the rows of
// the region, with the point where they were found. Without z, it speaks of the
// linear constraints alone.
type Certificate struct{ X, Fit, Rows []float64 }

const (
	// pushing is the slope, against the multipliers' norm, that is more than a cone solver's error.
	pushing   = 1e-7
	maxRounds = 8 // of putting the multipliers back on the right side of 0
	// faintRow is the share of a column under which a dependence need not hold row by row.
	faintRow = 1e-4
	// refinements is enough to bring the slopes to rounding: each gains a factor of ten at the very least.
	refinements = 12
)

// Refute returns a lower bound on the residual of every point on the given
// columns, which ascend, that meets the linear constraints. It is +Inf if there
// is no such point, and 0 if the certificate shows nothing.
//
// With the slopes g = Aᵀz − Bᵀμ, weak duality gives for each such point x′
//
//	‖z‖·‖y − Ax′‖ ≥ zᵀ(y − Ax) + μᵀ(Bx − b) − gᵀ(x′ − x).
//
// The last term is harmless where g pushes x against a bound. On the free columns
// g must be exactly 0, or a large x′ escapes, and no computed multipliers achieve
// that. So Refute measures how far they are from ones that do, and allows for it.
func (j *Judge) Refute(ctx context.Context, c Certificate, cols []int) float64 {
	if j.Unstored {
		return 0
	}
	for _, storage := range lsq.Storages(j.Region.A) {
		if bound, limited := j.refute(ctx, c, cols, storage); bound > 0 || !limited {
			return bound
		}
	}
	return 0
}

// refute also reports whether the storage may be what kept it from a bound.
func (j *Judge) refute(ctx context.Context, c Certificate, cols []int, storage lsq.Storage) (bound float64, limited bool) {
	r := &refutation{Judge: j, storage: storage, cols: cols, x: slices.Clone(c.X), mu: make([]float64, len(j.Region.RHS))}
	if copy(r.mu, c.Rows); linalg.Nonzeros(c.Fit) > 0 {
		r.z = slices.Clone(c.Fit)
	}
	r.classify()
	for range maxRounds {
		if !r.factorise(ctx) {
			return 0, true
		}
		if !r.refine() {
			break
		}
		if r.signsHold() {
			bound = r.bound()
			break
		}
	}
	return bound, storage == lsq.Implicit && len(r.basis) < len(r.free)
}

// refutation is the state of Refute.
type refutation struct {
	*Judge
	x, z, mu []float64
	// cols is split into the free columns, and those that rest on a bound, with their slopes.
	cols, free, resting []int
	push, column        []float64

	// matrix has the measurements, if z is given, over the rows that have a multiplier, times their scales.
	matrix  linalg.Matrix
	rows    []int
	scales  []float64
	storage lsq.Storage
	factor  lsq.Basis
	// basis holds the factor's columns, as places in free, and condition bounds ‖R⁻¹‖ for unit columns.
	basis     []int
	condition float64
	slopes    []slope // of the free columns
	// doubt bounds the distance to multipliers whose free slopes are exactly 0.
	doubt float64
}

func (r *refutation) classify() {
	t, size := r.Region, math.Hypot(linalg.Norm(r.z), linalg.Norm(r.mu))
	r.push = make([]float64, len(r.x))
	for _, j := range r.cols {
		g := -t.B.ColDot(j, r.mu)
		if r.z != nil {
			g += t.A.ColDot(j, r.z)
		}
		if bound := t.Bound(j, g); g != 0 && (r.x[j] == bound || math.Abs(g) > pushing*size && !math.IsInf(bound, 0)) {
			r.resting, r.push[j], r.x[j] = append(r.resting, j), g, bound
		} else {
			r.free = append(r.free, j)
		}
	}
}

// factorise factors the free columns that it can resolve. It reports false if time or memory run out.
func (r *refutation) factorise(ctx context.Context) bool {
	r.stack()
	rows, _ := r.matrix.Dims()
	rank := min(rows, len(r.free))
	if r.storage.Capacity(ctx, r.matrix, rank) < rank {
		r.starved = r.starved || r.storage == lsq.Implicit
		return false
	}
	var gross []float64
	if r.z != nil {
		gross = r.Region.Gross
	}
	r.factor, r.basis, r.condition = lsq.NewBasis(r.matrix, r.storage, gross), r.basis[:0], 0
	r.factor.Expect(rank)
	for p, j := range r.free {
		if ctx.Err() != nil {
			return false
		}
		if r.factor.Append(j) != nil {
			r.basis, r.condition = append(r.basis, p), math.Hypot(r.condition, r.factor.Amplification())
		}
	}
	return r.condition*r.storage.Resolution() <= math.Sqrt(float64(len(r.basis)))
}

// stack gives the rows norm 1 on the free columns, so that none looks like rounding beside another.
func (r *refutation) stack() {
	t := r.Region
	r.rows, r.scales = linalg.Support(r.mu), r.scales[:0]
	norms := make([]float64, len(r.mu))
	for _, j := range r.free {
		linalg.EachEntry(t.B, j, func(i int, v float64) { norms[i] = max(norms[i], math.Abs(v)) })
	}
	for _, i := range r.rows {
		r.scales = append(r.scales, 1/cmp.Or(norms[i], 1))
	}
	top := t.A
	if r.z == nil {
		top = linalg.Dense{Cols: len(r.x)}
	}
	if r.matrix = top; len(r.rows) > 0 {
		r.matrix = linalg.Stack(top, linalg.PickRows(t.B, r.rows, r.scales))
	}
}

// size returns the norm of the multipliers of the stacked rows.
func (r *refutation) size() float64 {
	size := linalg.Norm(r.z)
	for k, i := range r.rows {
		size = math.Hypot(size, r.mu[i]/r.scales[k])
	}
	return size
}

// refine takes from the multipliers their part in the span of the free columns,
// and sets the doubt. It reports whether anything is left.
func (r *refutation) refine() bool {
	coef, noise := make([]float64, len(r.basis)), 0.0
	change := make([]float64, len(r.z)+len(r.rows))
	for step := 0; ; step++ {
		r.slopes, noise = r.measureSlopes(r.free), 0
		for k, p := range r.basis {
			coef[k], noise = r.slopes[p].value, math.Hypot(noise, r.slopes[p].noise/r.factor.Norm(k))
		}
		r.factor.SolveTrans(coef)
		part := linalg.Norm(coef)
		r.doubt = 2 * (part + r.condition*noise) // R is right to a digit at least
		if part <= lsq.Rounding*r.size()+r.condition*noise || step == refinements {
			return r.doubt < r.size()
		}
		clear(change)
		r.factor.Expand(coef, change)
		linalg.Axpy(-1, change[:len(r.z)], r.z)
		for k, i := range r.rows {
			r.mu[i] += r.scales[k] * change[len(r.z)+k]
		}
	}
}

// signsHold reports whether the doubt cannot change the sign of a multiplier. It
// drops the inequalities and frees the columns where it can.
func (r *refutation) signsHold() bool {
	held := true
	for k, i := range r.rows {
		if i >= r.Region.Equalities && r.mu[i] <= r.doubt*r.scales[k] {
			r.mu[i], held = 0, false
		}
	}
	if !held {
		return false
	}
	slopes, resting := r.measureSlopes(r.resting), r.resting[:0]
	for p, j := range r.resting {
		if g := slopes[p]; g.value*r.push[j] > 0 && math.Abs(g.value) > r.slopeDoubt(j)+g.noise {
			r.push[j], resting = g.value, append(resting, j)
		} else {
			r.push[j], r.free, held = 0, append(r.free, j), false
		}
	}
	r.resting = resting
	slices.Sort(r.free)
	return held
}

// slopeDoubt returns the most by which the doubt changes the slope of column j.
func (r *refutation) slopeDoubt(j int) float64 {
	r.column = linalg.Zeros(r.column, len(r.z)+len(r.rows))
	r.matrix.ColAxpy(j, 1, r.column)
	return r.doubt * linalg.Norm(r.column)
}

// bound evaluates the dual objective on the user's data, less all that is in doubt.
func (r *refutation) bound() float64 {
	hidden, ok := r.hiddenByRank()
	if !ok {
		return 0
	}
	m, value := r.Measure(r.x), linalg.Sum{}
	if r.z != nil {
		for i, v := range r.Model.PullBack(slices.Clone(r.z)) {
			value.Add(v, m.misfit[i])
		}
		value.Add(-r.doubt, m.Residual)
	}
	rowDoubts, boundDoubts := make([]float64, len(r.mu)), make([]float64, len(r.x))
	for k, i := range r.rows {
		rowDoubts[i] = math.Copysign(r.doubt*r.scales[k], r.mu[i])
	}
	for _, j := range r.resting {
		if r.x[j] != 0 {
			boundDoubts[j] = math.Copysign(r.slopeDoubt(j), r.push[j])
		}
	}
	lambda, doubts, i := r.Multipliers(r.mu, r.push), r.Multipliers(rowDoubts, boundDoubts), 0
	r.eachConstraint(m, func(excess, allowance float64, _ bool) {
		value.Add(lambda[i], excess)
		value.Add(-math.Abs(lambda[i]), allowance)
		value.Add(-math.Abs(doubts[i]), math.Abs(excess)+allowance)
		i++
	})
	if cols := linalg.Support(r.x); r.Basis != nil { // Measure rounds the signal
		for p, g := range r.measureSlopes(cols) {
			hidden += g.noise * math.Abs(r.x[cols[p]])
		}
	}
	margin := (value.Value()-lsq.Rounding*value.Terms)/r.Unit - hidden
	switch {
	case !(margin > 0):
		return 0
	case r.z == nil:
		return math.Inf(1)
	}
	return margin / (linalg.Norm(r.z) + r.doubt)
}

// hiddenByRank checks that each free column outside the basis is dependent on it:
// in the region, and along the multipliers on the user's data. It returns what
// the rounding in those dependences could be worth at the least-squares point.
func (r *refutation) hiddenByRank() (worth float64, ok bool) {
	if len(r.basis) == len(r.free) {
		return 0, true
	}
	for p, j := range r.free {
		if _, inBasis := slices.BinarySearch(r.basis, p); inBasis {
			continue
		}
		d, rest := r.factor.Dependence(j), r.slopes[p]
		for k, c := range d.Combination {
			g := r.slopes[r.basis[k]]
			rest.value, rest.terms = rest.value-c*g.value, rest.terms+math.Abs(c)*g.terms
		}
		if d.Distance > lsq.Rounding*d.Terms || math.Abs(rest.value) > lsq.Rounding*(rest.terms+r.size()*d.Terms*faintRow) {
			return 0, false
		}
		worth += math.Abs(r.x[j]) * d.Terms
	}
	misfit, slack := r.Region.Residual(r.x)[:len(r.z)], r.Region.Slack(r.x)
	for k, i := range r.rows {
		misfit = append(misfit, r.scales[k]*slack[i])
	}
	move := make([]float64, len(r.basis))
	r.factor.Coordinates(misfit, move)
	r.factor.Solve(move)
	for k, p := range r.basis {
		worth += math.Abs(r.x[r.free[p]]+move[k]) * r.factor.Size(k)
	}
	return lsq.Rounding * r.size() * worth, true
}
