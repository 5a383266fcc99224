package firstorder

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// relaxation is how far each step goes, where 1 is the plain method and 2 no longer converges.
	relaxation = 1.7
	// The first epoch has firstEpoch steps, and each is epochGrowth times as long as the last.
	firstEpoch, epochGrowth = 10, 1.15
	// spiralling is the net movement in an epoch, over its last step's times its
	// length, under which the iterates circle their limit and their mean is closer.
	spiralling = 0.7
	// balanceShare is how far an epoch moves the step size toward balance, on a log scale.
	balanceShare = 0.4
)

// pair is a primal and a dual point. The dual has the measurements' multipliers, and then the rows' times −‖B‖.
type pair struct{ x, z []float64 }

func (p pair) clone() pair { return pair{slices.Clone(p.x), slices.Clone(p.z)} }

// point is a pair with its products by K = [A; B/‖B‖] and Kᵀ.
type point struct {
	pair
	image, slope []float64
}

func newPoint(n, rows int) point {
	return point{pair{make([]float64, n), make([]float64, rows)}, make([]float64, rows), make([]float64, n)}
}

// iterate is the primal-dual method of Chambolle and Pock, over-relaxed, with restarts.
// Where AAᵀ = I its dual step is the projection on T, and it is then Douglas and Rachford's method.
type iterate struct {
	t       *region.Set
	bounded bool
	// weights has one for each atom.
	weights []float64
	// The steps tau and sigma have the product 1/‖K‖².
	tau, normSquare float64

	// next is the step from now. Its x has exact zeros and meets the bounds, and its z has the right signs.
	now, next point

	// The epoch began at anchor, and sum adds up its points.
	anchor, sum pair
	age         int
	epoch       float64
	thresholds  []float64
}

func newIterate(t *region.Set) *iterate {
	n, rows := len(t.Lower), len(t.Y)+len(t.RHS)
	it := &iterate{t: t, bounded: t.Bounded(), now: newPoint(n, rows), next: newPoint(n, rows), normSquare: 1 + float64(min(len(t.RHS), 1))}
	it.anchor, it.sum = it.now.clone(), it.now.clone()
	return it
}

// multiply sets the image of p.x.
func (it *iterate) multiply(p point) {
	clear(p.image)
	it.t.A.MulAdd(1, p.x, p.image[:len(it.t.Y)])
	it.t.B.MulAdd(1/it.t.RowsNorm, p.x, p.image[len(it.t.Y):])
}

// multiplyBack sets the slope of p.z.
func (it *iterate) multiplyBack(p point) {
	clear(p.slope)
	it.t.A.MulTransAdd(1, p.z[:len(it.t.Y)], p.slope)
	it.t.B.MulTransAdd(1/it.t.RowsNorm, p.z[len(it.t.Y):], p.slope)
}

// step sets next.
func (it *iterate) step() {
	now, next, t, m := it.now, it.next, it.t, len(it.t.Y)
	linalg.AddScaled(next.x, now.x, it.tau, now.slope)
	it.shrink(next.x)
	it.multiply(next)

	sigma := 1 / (it.tau * it.normSquare)
	linalg.AddScaled(next.z, now.z, sigma, now.image)
	linalg.Axpy(-2*sigma, next.image, next.z)
	linalg.Axpy(sigma, t.Y, next.z)
	linalg.Axpy(sigma/t.RowsNorm, t.RHS, next.z[m:])
	if norm := linalg.Norm(next.z[:m]); norm > 0 {
		linalg.Scale(max(1-sigma*t.Eps/norm, 0), next.z[:m])
	}
	for i := m + t.Equalities; i < len(next.z); i++ {
		next.z[i] = min(next.z[i], 0)
	}
	it.multiplyBack(next)
}

// shrink applies the proximal map of the objective within the bounds. Those of a group are only signs.
func (it *iterate) shrink(x []float64) {
	a := it.t.Atoms
	for j := 0; it.bounded && a.Grouped() && j < len(x); j++ {
		if it.t.Bound(j, x[j]) == 0 {
			x[j] = 0
		}
	}
	it.thresholds = a.Shrink(x, it.weights, it.tau, it.thresholds)
	if it.bounded {
		it.t.Clip(x)
	}
}

// advance moves now past next, and ends the epoch if it is time.
func (it *iterate) advance() {
	linalg.Axpy(1, it.now.x, it.sum.x)
	linalg.Axpy(1, it.now.z, it.sum.z)
	ending, last := float64(it.age+1) >= it.epoch, 0.0
	if it.age++; ending {
		last = relaxation * it.distance(it.now.pair, it.next.pair)
	}
	for _, v := range [...][2][]float64{{it.now.x, it.next.x}, {it.now.z, it.next.z}, {it.now.image, it.next.image}, {it.now.slope, it.next.slope}} {
		linalg.Scale(1-relaxation, v[0])
		linalg.Axpy(relaxation, v[1], v[0])
	}
	if ending {
		it.endEpoch(last)
	}
}

// distance is that of two pairs, in the norm of the steps.
func (it *iterate) distance(p, q pair) float64 {
	return math.Hypot(floats.Distance(p.x, q.x, 2), it.tau*math.Sqrt(it.normSquare)*floats.Distance(p.z, q.z, 2))
}

// endEpoch restarts from the mean if that is better, and sets tau so that x and z have as far to go.
func (it *iterate) endEpoch(lastStep float64) {
	spiral := it.distance(it.now.pair, it.anchor) < spiralling*float64(it.age)*lastStep
	moved, dualMoved := floats.Distance(it.next.x, it.anchor.x, 2), floats.Distance(it.next.z, it.anchor.z, 2)
	if balanced := moved / (dualMoved * math.Sqrt(it.normSquare)); balanced > 0 && !math.IsInf(balanced, 1) {
		it.tau *= math.Pow(balanced/it.tau, balanceShare)
	}
	if spiral {
		floats.ScaleTo(it.now.x, 1/float64(it.age), it.sum.x)
		floats.ScaleTo(it.now.z, 1/float64(it.age), it.sum.z)
		it.multiply(it.now)
		it.multiplyBack(it.now)
	}
	it.beginEpoch(it.epoch*epochGrowth, it.next.pair)
}

func (it *iterate) beginEpoch(length float64, anchor pair) {
	it.age, it.epoch = 0, length
	copy(it.anchor.x, anchor.x)
	copy(it.anchor.z, anchor.z)
	clear(it.sum.x)
	clear(it.sum.z)
}
