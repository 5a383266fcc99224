package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// standing says how far a point of T is from being an accident. Some support of
// k columns comes within r of any y, by chance, if C(n, k)·(r/size)^(m−k) is not
// small, where size is the scale of what the columns have to explain.
type standing int

const (
	// doubtful: chance explains the fit, so a far sparser point may lie elsewhere.
	doubtful standing = iota
	// convincing: chance does not explain it, but its weaker entries may be improved.
	convincing
	// plain: apart from some that only soak up noise, even its weakest entry is
	// far above the noise, and no accident.
	plain
)

// weigh gives the standing of a point from the sorted costs of dropping each of its atoms.
func weigh(t *region.Set, radius float64, costs []float64) standing {
	n, k := t.Atoms.Len(len(t.Lower)), len(costs)
	size := float64(len(t.Lower)) / float64(n) // of an atom, in which the rows are counted too
	rows := int(float64(len(t.Y)+t.Equalities)/size) - (n - len(t.Atoms.Counted(len(t.Lower))))
	surprise := func(k int, ratio float64) float64 {
		return float64(rows-k)*size/2*math.Log(ratio) - logChoose(n, k)
	}
	if k == 0 {
		return plain
	}
	const margin, clearGap, mostNoise = 10, 100, 25
	radius2 := radius * radius
	noise := radius2
	for weak, cost := range costs {
		if k-weak < rows && cost > clearGap*noise && surprise(k-weak, cost/noise) > margin {
			return plain
		}
		if noise += cost; noise > mostNoise*radius2 {
			break
		}
	}
	if k < rows && surprise(k, float64(k)*costs[k/2]/radius2) > margin {
		return convincing
	}
	return doubtful
}

// logChoose returns the log of the binomial coefficient.
func logChoose(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }

// nearlyOrthogonal reports whether each column of a support is so to all others. An entry is then worth much
// the same whichever others are in, so that the swaps find all that a random kick could. More effort kicks anyway.
func (s *search) nearlyOrthogonal(support []int) bool {
	const leastSeparation, mostCoherence = 0.8, 0.3
	a, dense := s.t.A.(linalg.Dense)
	if !dense || s.t.Atoms.Grouped() || s.t.Constrained() || s.separation < leastSeparation || s.options.Effort > 1 || len(support)*a.Cols > lsq.GramCapacity {
		return false
	}
	for batch := range slices.Chunk(support, lsq.GramBatch) {
		for k, products := range s.options.Gram.Columns(a, batch, s.options.Threads) {
			if j := batch[k]; max(linalg.NormInf(products[:j]), linalg.NormInf(products[j+1:])) > mostCoherence || s.meter.Stopped() {
				return false
			}
		}
	}
	return true
}

// spansAnother reports whether some other column is a combination of two or more of a support's, as conserved sums
// and indicator columns make. Chance says nothing about such identities, and one may lead to a sparser point.
func (s *search) spansAnother(support []int) bool {
	const mostTried = 8
	m, n := s.t.A.Dims()
	if len(support) < 2 || len(support) >= m || s.t.Atoms.Grouped() || 10*m*len(support)*len(support) > storeWork {
		return false
	}
	f := lsq.New(s.t.A, lsq.Stored)
	for _, j := range support {
		f.Append(j)
	}
	// A random direction across the span is orthogonal only to the columns in it.
	across, products, coef := linalg.Gaussians(rand.New(rand.NewPCG(1, 2)), m), make([]float64, n), make([]float64, f.Len())
	level := lsq.ImplicitResolution * f.Project(across, coef) / float64(m)
	s.t.A.MulTransAdd(1, across, products)
	for j, tried := 0, 0; j < n && tried < mostTried; j++ {
		if math.Abs(products[j]) > level || slices.Contains(support, j) {
			continue
		}
		clear(across)
		if s.t.A.ColAxpy(j, 1, across); linalg.Norm(across) == 0 {
			continue
		}
		tried++
		inSpan := f.Project(across, coef) <= lsq.ImplicitResolution
		if f.Solve(coef); inSpan && linalg.NormOne(coef) > (1+1e-3)*linalg.NormInf(coef) {
			return true
		}
	}
	return false
}
