package verify

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/operator"
)

// slope is an entry of Aᵀz − Bᵀμ, in the units of the region.
type slope struct {
	value float64
	// terms is the size of what cancelled. noise bounds what the tolerance of T,
	// and the rounding of a basis, can add to the value.
	terms, noise float64
}

// measureSlopes computes the slopes of the given columns on the user's data.
func (r *refutation) measureSlopes(cols []int) []slope {
	direct := slopeSums{cols: cols}
	viaBasis, fit, rows := slopeSums{}, &direct, &direct
	if r.Basis != nil {
		if viaBasis.cols, fit = linalg.Indices(len(r.x)/r.Bases), &viaBasis; r.OnSignal() {
			rows = &viaBasis
		}
	}
	for _, s := range [...]*slopeSums{&direct, &viaBasis} {
		s.sums, s.noise = make([]linalg.Sum, len(s.cols)), make([]float64, len(s.cols))
	}
	if r.z != nil {
		z := r.Model.PullBack(slices.Clone(r.z))
		fit.add(r.A, z, 0)
		r.subtractMeans(direct, z)
	}
	lambda := r.Multipliers(r.mu, nil)
	linalg.Scale(-1, lambda)
	for _, block := range r.Blocks {
		rows.add(block.Matrix, lambda[:len(block.Limits)], TermShare)
		lambda = lambda[len(block.Limits):]
	}

	through, slopes := r.throughBasis(viaBasis), make([]slope, len(cols))
	for p, j := range cols {
		var s slope
		if through != nil {
			s = through[j]
		}
		sum, scale := &direct.sums[p], r.ColumnScale[j]
		sum.Add(1, s.value)
		slopes[p] = slope{sum.Value() / scale, (sum.Terms + s.terms) / scale, (direct.noise[p] + s.noise) / scale}
	}
	return slopes
}

// slopeSums adds up the slopes of some columns of the user's matrices.
type slopeSums struct {
	cols  []int
	sums  []linalg.Sum
	noise []float64
}

// add adds aᵀw, for rows that hold only to a share of their terms.
func (s *slopeSums) add(a operator.Matrix, w []float64, share float64) {
	before := slices.Clone(s.sums)
	a.SumColumns(w, s.cols, s.sums)
	for p, sum := range s.sums {
		s.noise[p] += share * (sum.Terms - before[p].Terms)
	}
}

// subtractMeans allows for the rounding that keeps Σz from 0, the intercept's slope.
func (r *refutation) subtractMeans(s slopeSums, z []float64) {
	if !r.Intercept {
		return
	}
	m := r.PlaneRows()
	totals := make([]linalg.Sum, len(z)/m)
	for i, v := range z {
		totals[i/m].Add(1, v)
	}
	for p, j := range s.cols {
		r.EachMean(j, func(plane int, mean float64) { s.sums[p].Add(-mean, totals[plane].Value()) })
	}
}

// throughBasis turns slopes on the signal into slopes on the coefficients. It returns nil without a basis.
func (r *refutation) throughBasis(s slopeSums) (slopes []slope) {
	if r.Basis == nil {
		return nil
	}
	n, tolerance := len(s.sums), 0.0
	values, sizes, terms := make([]float64, n), make([]float64, n), make([]float64, n)
	for p, sum := range s.sums {
		values[p], sizes[p], terms[p], tolerance = sum.Value(), math.Abs(sum.Value()), sum.Terms, tolerance+s.noise[p]
	}
	mapped, rounding, cancelled := make([]float64, len(r.x)), make([]float64, len(r.x)), make([]float64, len(r.x))
	r.Model.Right.MulTransAdd(1, values, mapped)
	r.Model.Right.Terms(sizes, rounding)
	r.Model.Right.Terms(terms, cancelled)
	for j, value := range mapped {
		slopes = append(slopes, slope{value, cancelled[j], tolerance + lsq.Rounding*rounding[j]})
	}
	return slopes
}
