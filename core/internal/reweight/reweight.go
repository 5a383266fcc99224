// Package reweight is the loop that all the paper's methods share: choose
// weights, then minimise wᵀ|x| over T.
package reweight

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/density"
	"github.com/sparsecone/sparsecone/core/internal/driver"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// fixedPoint is the relative change in x under which reweighting stops.
const fixedPoint = 1e-7

const (
	// A coarse iterate is solved to coarseGap, or for coarseSteps, or for as many as the first took if that is over leastSteps.
	coarseGap, coarseSteps, leastSteps = 1e-2, 500, 100
	// The rounds end once one drops under leastDrop of the nonzeros.
	leastDrop = 0.02
	// coarseUnit is the most medians that make a unit. The default ε of 0.1 is then near the median.
	coarseUnit = 8
	// With under fewNonzeros for each row, pruning does the rest after one round, or at once if the fit is exact.
	fewNonzeros = 0.1
)

// Rule says how a method chooses its weights.
type Rule struct {
	// Relaxation holds the merit function, and describes any dual-density problem.
	model.Relaxation
	// DualDensity says that weights come from that problem, and not from the merit's slope.
	DualDensity bool
	// Centre asks for the centre tie-break. M, MStar and Sigma2 size the weight sets.
	Centre           bool
	M, MStar, Sigma2 float64
	// Start, if not nil, holds the first weights, for one plane of x.
	Start        []float64
	Reweightings int
	// Raw keeps the problem's own units.
	Raw bool
	// Coarse says that the iterates come from a first-order method, and only lead to a search.
	Coarse bool
}

// Gap returns the duality gap to ask of a first-order method by default.
func (r Rule) Gap() float64 {
	if r.Coarse {
		return coarseGap
	}
	return relax.DefaultGap
}

// Run returns the last good iterate, if there is one, even beside an error. That
// is a *driver.Setback if the backend gave up. Each iterate is shown to visit.
func Run(ctx context.Context, d *driver.Driver, in *normal.Instance, rule Rule, visit func(*Iterate)) (*Iterate, error) {
	l := &loop{Rule: rule, driver: d, in: in, unit: slices.Repeat([]float64{1}, in.Unknowns())}
	for j := 0; rule.Raw && j < len(l.unit); j++ {
		l.unit[j] = in.Unit / in.ColumnScale[j]
	}
	for round := range rule.Reweightings + 1 {
		previous := l.last
		weights, err := l.weights(ctx)
		if err == nil {
			err = l.minimise(ctx, weights)
		}
		if err != nil {
			return l.last, err
		}
		visit(l.last)
		if l.Coarse && round > 0 && linalg.Nonzeros(l.last.X) > linalg.Nonzeros(previous.X) {
			return previous, nil // the steps ran out before the new weights took hold
		}
		if round == 0 {
			l.first = relax.Solution{Status: l.last.Status, Iterations: l.last.Iterations}
		}
		if round == 0 && !rule.Raw {
			l.rescale()
		}
		if l.settled(previous) {
			break
		}
	}
	if l.Coarse {
		return l.last, nil
	}
	err := l.certify(ctx)
	return l.last, err
}

// rescale sets the units from the first iterate. The coefficients of an image span many orders of
// magnitude, and a coarse iterate has exact zeros, so there the small ones set the scale.
func (l *loop) rescale() {
	size := typicalSize(l.sizes())
	if l.Coarse {
		size = min(size, coarseUnit*linalg.MedianPositive(l.sizes()))
	}
	for j := range l.unit {
		l.unit[j] = 1 / size
	}
}

// settled reports whether the last round changed too little to go on. The first has none before it.
func (l *loop) settled(previous *Iterate) bool {
	if l.Coarse {
		t, nonzeros := l.in.Region, float64(linalg.Nonzeros(l.last.X))
		return (t.Eps == 0 || previous != nil) && l.first.Status == conic.Optimal && nonzeros < fewNonzeros*float64(len(t.Y)) ||
			previous != nil && nonzeros > (1-leastDrop)*float64(linalg.Nonzeros(previous.X))
	}
	return previous != nil && floats.Distance(l.last.X, previous.X, math.Inf(1)) <= fixedPoint*linalg.NormInf(previous.X)
}

// loop is the state of Run. Every x in it is in the units of the region.
type loop struct {
	Rule
	driver *driver.Driver
	in     *normal.Instance
	// unit[j]·x[j] is entry j in the units in which the method's parameters apply.
	unit []float64
	last *Iterate
	// first has the status and the iterations of the first solve.
	first relax.Solution
	// densityValue is the optimum of the dual-density problem that gave the latest weights.
	densityValue float64
}

// sizes returns the norm of each counted atom of the last iterate, which the paper calls |x|.
func (l *loop) sizes() []float64 { return l.in.Atoms.OfCounted(l.in.Atoms.Norms(l.last.X, l.unit)) }

// atomUnits returns the largest unit in each counted atom.
func (l *loop) atomUnits() []float64 { return l.in.Atoms.OfCounted(l.in.Atoms.Largest(l.unit)) }

// typicalSize returns the mean of |x| weighted by |x|, which ignores the zeros
// and near zeros. The paper's parameters assume that it is about 1.
func typicalSize(x []float64) float64 {
	if total := linalg.NormOne(x); total >= 1/normal.Huge {
		return linalg.Dot(x, x) / total
	}
	return 1
}

// weights returns the weights that follow from the last iterate, or the first ones.
func (l *loop) weights(ctx context.Context) ([]float64, error) {
	if l.last == nil {
		return l.firstWeights(ctx)
	}
	size, units := l.sizes(), l.atomUnits()
	switch {
	case l.Budget:
		return l.densityWeights(ctx, density.Budget(l.Relaxation, size, units, l.M, l.MStar))
	case l.DualDensity:
		return l.densityWeights(ctx, density.Box(l.Relaxation, size, units, l.M, l.Sigma2))
	}

	weights := make([]float64, len(size))
	for j, s := range size {
		weights[j] = l.Merit.Slope(s)
	}
	// At a tiny ε, φ′(0) swamps the other weights. The last x is still feasible,
	// so a weight this large already holds its entry below a millionth of ‖y‖.
	if ceiling := costCeiling * linalg.Dot(weights, size); ceiling > 0 {
		for j, unit := range units {
			weights[j] = min(weights[j], ceiling/unit)
		}
	}
	return l.in.Atoms.Spread(weights, len(l.unit)), nil
}

func (l *loop) firstWeights(ctx context.Context) ([]float64, error) {
	units := l.atomUnits()
	ones := l.in.Atoms.Spread(slices.Repeat([]float64{1}, len(units)), len(l.unit))
	if l.Start != nil {
		linalg.Mul(ones, ones, slices.Repeat(l.Start, len(ones)/len(l.Start)))
		return ones, nil
	}
	if !l.DualDensity {
		return ones, nil
	}
	weights, err := l.densityWeights(ctx, density.Free(l.Relaxation, l.in.Region, units, l.Centre))
	if trouble := (*driver.Setback)(nil); errors.As(err, &trouble) && trouble.Status == conic.Failed && !l.Raw {
		l.driver.Warn("started from equal weights: %s", trouble.Reason)
		return ones, nil
	}
	return weights, err
}

// densityWeights solves the method's dual-density problem over a weight set.
func (l *loop) densityWeights(ctx context.Context, set *model.WeightSet) ([]float64, error) {
	set.EntryUnit = l.unit
	problem := density.Problem{Relaxation: l.Relaxation, Region: l.driver.Near(), Weights: set}
	solution, err := density.Solve(ctx, l.driver, problem, l.Centre)
	if l.densityValue = solution.Value; solution.Unrefined {
		l.driver.Warn("the tangent cuts did not close on the merit function, so the weights are approximate")
	}
	if err != nil {
		return nil, err
	}
	return l.in.Atoms.Spread(solution.Weights, len(l.unit)), nil
}
