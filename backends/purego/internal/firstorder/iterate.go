package firstorder

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// relaxation is how far each step goes, where 1 is the plain method and 2 no longer converges.
	relaxation = 1.7
	// The first epoch has firstEpoch steps, and each is epochGrowth times as long as the last.
	firstEpoch, epochGrowth = 12, 1.15
	// spiralling is the net movement in an epoch, over its last step's times its
	// length, under which the iterates circle their limit and their mean is closer.
	spiralling = 0.7
	// balanceShare is how far an epoch moves the step size toward balance, on a log scale.
	balanceShare = 0.4
)

// iterate is the primal-dual method of Chambolle and Pock on K = [A; B/‖B‖], over-relaxed, with restarts.
// Where AAᵀ = I its dual step is the projection on T, and it is then Douglas and Rachford's method.
//
// A dual point z has the measurements' multipliers, and then the rows' times −‖B‖.
// Long vectors are what a step costs, so of the point (x, z) it holds only v = x + τKᵀz.
type iterate struct {
	t       *region.Set
	bounded bool
	// weights has one for each atom.
	weights []float64
	// The steps tau and sigma have the product 1/‖K‖².
	tau, normSquare float64

	// image is Kx.
	v, z, image []float64
	// A step leads to nextX, which has exact zeros and meets the bounds, and to nextZ, which has the
	// right signs. slope is Kᵀ·nextZ, after a step that was asked for it.
	nextX, nextZ, nextImage, slope []float64

	// The epoch began at the anchor, and the sums are those of its points.
	anchorX, anchorZ, sumV, sumZ []float64
	age                          int
	epoch                        float64

	scratch []float64
}

func newIterate(t *region.Set) *iterate {
	it := &iterate{t: t, bounded: t.Bounded(), normSquare: 1 + float64(min(len(t.RHS), 1))}
	for _, v := range [...]*[]float64{&it.v, &it.nextX, &it.slope, &it.anchorX, &it.sumV} {
		*v = make([]float64, len(t.Lower))
	}
	for _, v := range [...]*[]float64{&it.z, &it.image, &it.nextZ, &it.nextImage, &it.anchorZ, &it.sumZ} {
		*v = make([]float64, len(t.Y)+len(t.RHS))
	}
	return it
}

// multiply sets image to Kx.
func (it *iterate) multiply(x, image []float64) {
	clear(image)
	if it.t.A.MulAdd(1, x, image[:len(it.t.Y)]); len(it.t.RHS) > 0 {
		it.t.B.MulAdd(1/it.t.RowsNorm, x, image[len(it.t.Y):])
	}
}

// addSlope adds alpha·Kᵀz to v.
func (it *iterate) addSlope(alpha float64, z, v []float64) {
	if it.t.A.MulTransAdd(alpha, z[:len(it.t.Y)], v); len(it.t.RHS) > 0 {
		it.t.B.MulTransAdd(alpha/it.t.RowsNorm, z[len(it.t.Y):], v)
	}
}

// restart moves to the point (x, z), which may be in the memory of v and z, and begins an epoch there.
func (it *iterate) restart(x, z []float64, epoch float64) {
	it.multiply(x, it.image)
	copy(it.anchorX, x)
	copy(it.anchorZ, z)
	copy(it.v, x)
	copy(it.z, z)
	it.addSlope(it.tau, z, it.v)
	clear(it.sumV)
	clear(it.sumZ)
	it.age, it.epoch = 0, epoch
}

// step takes one step, and sets slope if asked to.
func (it *iterate) step(withSlope bool) {
	it.shrink()
	it.multiply(it.nextX, it.nextImage)
	it.dualStep()

	it.age++
	ending, dualStep := float64(it.age) >= it.epoch, 0.0
	if ending {
		dualStep = relaxation * floats.Distance(it.z, it.nextZ, 2)
	}
	overshoot(it.v, it.nextX, it.sumV)
	overshoot(it.z, it.nextZ, it.sumZ)
	overshoot(it.image, it.nextImage, nil)
	if withSlope {
		clear(it.slope)
		it.addSlope(1, it.nextZ, it.slope)
		linalg.Axpy(relaxation*it.tau, it.slope, it.v)
	} else {
		it.addSlope(relaxation*it.tau, it.nextZ, it.v)
	}
	if ending {
		it.endEpoch(dualStep)
	}
}

// overshoot adds now to sum, if that is not nil, and moves it past next. It takes pieces that stay in the cache.
func overshoot(now, next, sum []float64) {
	const piece = 1024
	for from := 0; from < len(now); from += piece {
		part := now[from:min(from+piece, len(now))]
		if sum != nil {
			linalg.Axpy(1, part, sum[from:])
		}
		linalg.Scale(1-relaxation, part)
		linalg.Axpy(relaxation, next[from:][:len(part)], part)
	}
}

// shrink sets nextX to the proximal map of the objective at v, within the bounds. Those of a group are only signs.
func (it *iterate) shrink() {
	from := it.v
	if it.bounded && it.t.Atoms.Grouped() {
		from = it.nextX
		copy(from, it.v)
		it.t.Clip(from)
	}
	it.scratch = it.t.Atoms.Shrink(it.nextX, from, it.weights, it.tau, it.scratch)
	if it.bounded {
		it.t.Clip(it.nextX)
	}
}

// dualStep sets nextZ.
func (it *iterate) dualStep() {
	t, m, z := it.t, len(it.t.Y), it.nextZ
	sigma := 1 / (it.tau * it.normSquare)
	linalg.AddScaled(z, it.z, sigma, it.image)
	linalg.Axpy(-2*sigma, it.nextImage, z)
	linalg.Axpy(sigma, t.Y, z)
	linalg.Axpy(sigma/t.RowsNorm, t.RHS, z[m:])
	if norm := linalg.Norm(z[:m]); norm > 0 {
		linalg.Scale(max(1-sigma*t.Eps/norm, 0), z[:m])
	}
	for i := m + t.Equalities; i < len(z); i++ {
		z[i] = min(z[i], 0)
	}
}

// endEpoch restarts, from the mean if that is better, with the tau at which x and z have as far to go.
// The last step moved z by dualStep.
func (it *iterate) endEpoch(dualStep float64) {
	it.addSlope(-it.tau, it.z, it.v) // which leaves x
	norm := math.Sqrt(it.normSquare)
	moved, dualMoved := floats.Distance(it.v, it.anchorX, 2), floats.Distance(it.z, it.anchorZ, 2)
	step := floats.Distance(it.v, it.nextX, 2) * relaxation / (relaxation - 1)
	if math.Hypot(moved, it.tau*norm*dualMoved) < spiralling*float64(it.age)*math.Hypot(step, it.tau*norm*dualStep) {
		floats.ScaleTo(it.z, 1/float64(it.age), it.sumZ)
		floats.ScaleTo(it.v, 1/float64(it.age), it.sumV)
		it.addSlope(-it.tau, it.z, it.v)
	}
	if balanced := moved / (dualMoved * norm); balanced > 0 && !math.IsInf(balanced, 1) {
		it.tau *= math.Pow(balanced/it.tau, balanceShare)
	}
	it.restart(it.v, it.z, it.epoch*epochGrowth)
}
