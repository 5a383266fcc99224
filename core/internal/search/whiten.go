package search

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

const (
	// whitenWork is the most that the whitening itself may take, at an effort of 1.
	whitenWork = 1e10
	// A direction of A is whitened if it is clearOfNoise times the error in y.
	clearOfNoise = 1e4
	// coherent is the distance of a column from the span of the others under which it is tried.
	coherent = 1e-2
)

// whitenedStrategies are those for the whitened problem.
var whitenedStrategies = []Strategy{swapping, beaming, propagating}

// trapped reports whether the columns are so nearly dependent, and eps so small, that the
// residual is a poor guide: a wrong support then fits all but the faintest directions of A.
func (s *search) trapped() bool {
	m, n := s.t.A.Dims()
	return s.unsettled() && !s.t.Atoms.Grouped() && s.factorable() && s.separation < coherent && clearOfNoise*s.judge.Radius() < 0.1*linalg.Norm(s.t.Y) &&
		float64(m)*float64(n)*float64(min(m, n)) <= whitenWork*s.options.Effort && s.meter.Affords(6*m*n)
}

// whiten searches the problem whose rows are an orthonormal basis of those of A, in which faint
// directions count as much as strong ones. If eps is 0, it first takes y to be exact.
func (s *search) whiten() {
	noises := []float64{s.judge.Radius()}
	if s.t.Eps == 0 {
		noises = []float64{lsq.Resolution, s.judge.Radius()}
	}
	for _, noise := range noises {
		a, y := s.orthonormalRows(clearOfNoise * noise)
		whitened := subproblem{s.t, linalg.Indices(a.Cols), a, y, 0.1 / clearOfNoise}
		x, spent := whitened.search(s.meter.Context, make([]float64, a.Cols), Options{Strategies: whitenedStrategies, Effort: s.options.Effort / 2, Seed: s.options.Seed, Threads: s.options.Threads})
		if s.meter.Spent += spent; x != nil && s.t.Atoms.Count(x) < s.best.Count {
			s.offerNear(x)
		}
		if !s.unsettled() {
			return
		}
	}
}

// offerNear offers the pruned fit on the support of x, grown until it holds a point of T.
func (s *search) offerNear(x []float64) {
	f := fit.New(s.judge, s.meter, lsq.Stored)
	if support := s.t.Support(x); len(support) <= f.Capacity() {
		if f.Load(support); f.Grow(f.Solve(), s.width) {
			s.offer(f.Shrink())
		}
	}
}

// orthonormalRows combines the rows of Ax = y into orthonormal ones, by Gram and Schmidt's method,
// always taking the longest that is left. It stops when that is shorter than faint.
func (s *search) orthonormalRows(faint float64) (a linalg.Dense, y []float64) {
	m, n := s.t.A.Dims()
	rows := linalg.NewDense(n+1, m) // each with its entry of y
	linalg.EachNonzero(s.t.A, func(i, j int, v float64) { rows.Col(i)[j] = v })
	lengths := make([]float64, m)
	for i, v := range s.t.Y {
		rows.Col(i)[n], lengths[i] = v, linalg.Norm(rows.Col(i)[:n])
	}
	var basis []float64
	for longest := slices.Max(lengths); longest > faint && len(y) < n && !s.meter.Stopped(); longest = slices.Max(lengths) {
		q := slices.Clone(rows.Col(slices.Index(lengths, longest)))
		linalg.Scale(1/longest, q)
		basis, y = append(basis, q[:n]...), append(y, q[n])
		for i := range m {
			row := rows.Col(i)
			linalg.Axpy(-linalg.Dot(q[:n], row), q, row)
			lengths[i] = linalg.Norm(row[:n])
		}
		s.meter.Add(3 * m * n)
	}
	a = linalg.NewDense(len(y), n)
	linalg.Transpose(a, linalg.Dense{Rows: n, Cols: len(y), Stride: n, Data: basis})
	return a, y
}
