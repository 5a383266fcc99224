// Package propagate ranks the columns by their chance of being in the support,
// by expectation propagation under a spike-and-slab prior. With few measurements
// and little noise it finds supports that no descent on the residual leads to.
package propagate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// priors is the cycle of shapes, each with its share of the usual density. Most
// nonzeros are closer to Gaussian than to the others; level ones are harder to find.
var priors = [...]struct {
	shape   shape
	density float64
}{
	{gaussian, 1}, {level, 0.8}, {heavy, 1}, {gaussian, 1}, {gaussian, 1}, {gaussian, 1},
	{gaussian, 1}, {gaussian, 1}, {gaussian, 1}, {level, 0.8}, {gaussian, 1}, {gaussian, 1},
	{gaussian, 1}, {gaussian, 1}, {gaussian, 1}, {gaussian, 1}, {gaussian, 1}, {gaussian, 1},
}

// plainRuns returns the number of runs, one for each shape, that have no randomness. Groups have one shape.
func (p *Model) plainRuns() int {
	if p.t.Atoms.Grouped() {
		return 1
	}
	return 3
}

const (
	meanPasses = 3
	// siteCost is the work of matching one site with one Gaussian of the slab.
	siteCost = 300
)

// maxEntries is the size of the largest dense copy of [A; B] that is made.
const maxEntries = 1 << 22

// Model is the state of the propagation.
type Model struct {
	t      *region.Set
	meter  *work.Meter
	random *rand.Rand
	gauss  *gauss
	start  []float64

	// The prior: an atom is nonzero with odds bias, and then has the shape at
	// the scale; a slack is half-normal. Both scales are learned as the run goes.
	shape             shape
	bias              []float64
	scale, slackScale float64

	odds   []float64 // the odds that each atom is nonzero
	favour []float64 // the sum of its chances at the ends of earlier runs
	order  []int
	factor *lsq.Factor
	runs   int

	cavities, slabs []belief // of the entries of one atom
	unbounded       bool
	free            []freeSite
	triples         triples
}

// rowsUsed returns how many rows of B the model takes.
func rowsUsed(t *region.Set) int {
	if _, copies := linalg.BlockOf(t.A); copies > 1 {
		return 0
	}
	return min(len(t.RHS), t.Equalities+2*len(t.Y))
}

// dims returns the size of the model's matrix, and how many right-hand sides share it.
func dims(t *region.Set) (height, n, copies int) {
	block, copies := linalg.BlockOf(t.A)
	m, n := block.Dims()
	return m + rowsUsed(t), n, copies
}

// Numbers returns about how many numbers a model holds.
func Numbers(t *region.Set) int {
	height, n, copies := dims(t)
	return 3 * height * (n + height + copies - 1)
}

// StepCost returns the work of one Step, or +Inf if the problem is too large.
func StepCost(t *region.Set) float64 {
	rows, cols, copies := dims(t)
	height, n := float64(rows), float64(cols)
	if Numbers(t) > 3*maxEntries {
		return math.Inf(1)
	}
	return 0.5*height*height*(n+height/2) + float64(copies)*(12*height*n+2*siteCost*(n+height))
}

// New returns a model of T, of which start is a point.
func New(t *region.Set, meter *work.Meter, random *rand.Rand, start []float64) *Model {
	n := t.Atoms.Len(len(start))
	return &Model{
		t: t, meter: meter, random: random, start: start, unbounded: !t.Bounded(),
		gauss: newGauss(t, fit.NearRows(t, start, rowsUsed(t))),
		bias:  make([]float64, n), odds: make([]float64, n), favour: make([]float64, n), order: make([]int, n),
	}
}

// Reach returns about how many of n atoms, of a size, the propagation can find from
// some rows, which are counted in atoms too. Large atoms are easier to tell.
func Reach(rows, n, size float64) float64 {
	rows = min(rows, n)
	return 0.75 * rows * math.Pow(rows/n, 0.45*math.Pow(size, -0.75))
}

// Restart begins a run that expects at most the given number of atoms, and
// returns how many steps it deserves.
func (p *Model) Restart(most int) (steps int) {
	g, n, entries := p.gauss, len(p.odds), float64(len(p.start))
	prior := priors[p.runs%len(priors)]
	if p.t.Atoms.Grouped() {
		prior = priors[0]
	}
	p.shape = prior.shape
	rows := (float64(g.c.Rows) - float64(g.slacks)/2) / p.atomSize()
	expected := prior.density * Reach(rows, float64(n), entries/float64(n))
	if p.runs >= p.plainRuns() {
		expected *= math.Exp(0.15 * p.random.NormFloat64())
	}
	expected = max(min(expected, float64(most), 0.9*float64(n)), 0.5)

	size := linalg.Norm(p.start)
	p.scale, p.slackScale = size/math.Sqrt(expected*entries/float64(n)), size/math.Sqrt(entries)
	for j, odds := range p.odds {
		p.favour[j] += odds / (1 + odds)
		p.bias[j] = expected / (float64(n) - expected)
	}
	clear(g.mean)
	for j := range g.variance {
		if g.variance[j] = size * size / entries; j >= g.c.Cols {
			g.mean[j], g.variance[j] = p.slackScale, p.slackScale*p.slackScale
		}
	}
	// The ranking takes longer to settle on a long support.
	steps = 9 + 4*min(len(p.t.Y)/g.copies/100, 3)
	if p.runs++; p.runs <= p.plainRuns() {
		return steps + 8
	}
	p.divert(expected)
	return steps
}

// divert changes the prior at random, since runs from one prior end at one fixed
// point. A failed run is held there by wrong columns that it trusts, so a few of
// those that earlier runs favoured are made unlikely.
func (p *Model) divert(expected float64) {
	total := linalg.NormOne(p.favour)
	doubted := min(5, 0.25*expected) * (0.4 + 0.8*p.random.Float64())
	jitter := min(math.Sqrt(8/expected), 1)
	for j, f := range p.favour {
		p.bias[j] *= math.Exp(jitter * p.random.NormFloat64())
		if p.random.Float64()*total < doubted*f {
			p.bias[j] /= 100
		}
	}
}

// Step updates the variances of the sites once. It updates their means meanPasses
// times, since those are slower to settle and need no new factorisation.
func (p *Model) Step() {
	p.meter.Spent += StepCost(p.t)
	p.gauss.factor()
	free := p.unbounded && len(p.shape) == 1 && !p.t.Atoms.Grouped()
	if free {
		p.prepareFree()
	} else {
		p.meter.Add(meanPasses * siteCost * len(p.shape) * len(p.start))
	}
	for pass := 1; pass <= meanPasses; pass++ {
		p.gauss.findPulls()
		switch variances := pass == meanPasses; {
		case free:
			p.matchFree(variances)
		case p.t.Atoms.Grouped():
			p.matchGroups(variances)
		default:
			p.matchEntries(variances)
		}
		p.matchSlacks(pass == meanPasses)
	}
}

func (p *Model) matchEntries(variances bool) {
	var nonzeros, squares float64
	for j := range p.odds {
		lower, upper := p.t.Lower[j], p.t.Upper[j]
		cavity := p.gauss.cavity(j, j)
		ratio, slab := p.shape.slab(p.scale, cavity, lower, upper)
		switch {
		case p.t.Holds(j):
			p.odds[j] = math.MaxFloat64
		case lower == 0 || upper == 0: // half of the slab is cut off
			p.odds[j] = 2 * p.bias[j] * ratio
		default:
			p.odds[j] = p.bias[j] * ratio
		}
		chance := p.odds[j] / (1 + p.odds[j])
		moments := belief{chance * slab.mean, chance * (slab.variance + (1-chance)*slab.mean*slab.mean)}
		p.gauss.match(j, cavity, moments, 4*p.scale*p.scale, variances)
		nonzeros += chance
		squares += chance * (slab.variance + slab.mean*slab.mean)
	}
	if variances {
		p.learnScale(squares, nonzeros)
	}
}

// learnScale moves the slab's scale toward the root mean square of the entries believed nonzero.
func (p *Model) learnScale(squares, nonzeros float64) {
	if scale := math.Sqrt(squares / nonzeros); scale > 0 {
		p.scale += 0.3 * (scale - p.scale)
	}
}

func (p *Model) matchSlacks(variances bool) {
	g := p.gauss
	if g.slacks == 0 {
		return
	}
	var squares float64
	for j := g.c.Cols; j < len(g.mean); j++ {
		cavity := g.cavity(j, j)
		_, moments := gaussian.slab(p.slackScale, cavity, 0, math.Inf(1))
		g.match(j, cavity, moments, p.slackScale*p.slackScale, variances)
		squares += moments.variance + moments.mean*moments.mean
	}
	if scale := math.Sqrt(squares / float64(g.slacks)); scale > 0 && variances {
		p.slackScale = scale
	}
}

// Likeliest returns the columns of the likeliest atoms: the held ones, the first, and more up to a number of columns.
func (p *Model) Likeliest(columns int) []int {
	for j := range p.order {
		p.order[j] = j
	}
	slices.SortFunc(p.order, func(i, j int) int { return cmp.Compare(p.odds[j], p.odds[i]) })
	p.meter.Add(600 * len(p.order))
	count := 0
	for _, g := range p.order {
		if columns -= len(p.t.Atoms.Members(g)); columns < 0 && count > 0 && !p.t.Holds(g) {
			break
		}
		count++
	}
	return p.t.Atoms.Entries(slices.Sorted(slices.Values(p.order[:count])))
}
