package verdicttest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
)

// trial is a problem, and the way to solve it.
type trial struct {
	seed    uint64
	kinds   []string
	mild    bool
	problem core.Problem
	options core.Options
	// frontier asks for core.Frontier, and not core.Solve.
	frontier bool
	// questions, if positive, ends the context once it has been asked so often whether it has ended.
	questions int64
}

// draft is a problem in the making.
type draft struct {
	*rand.Rand
	core.Problem
	trial    trial
	onlyMild bool
	m, n     int
	columns  [][]float64
	// x is the planted point, and noise the size of what is added to y.
	x     []float64
	noise float64
	// units are the sizes of x's entries that suit the columns.
	units []float64
	// offset is added to y.
	offset float64
	// implicitA leaves A, the identity, out of the problem.
	implicitA bool
}

// generate returns the trial of a seed: up to four kinds, and a kind of eps.
// One trial in three is drawn from the mild kinds alone.
func generate(seed uint64) trial {
	d := newDraft(seed, 0)
	d.plant(oneOf(d, 1, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 8), oneOf(d, 1, 2, 3, 3, 4, 4, 5, 5, 6, 6))
	d.choose(kinds, oneOf(d, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4))
	d.measure()
	d.choose(epsKinds, 1)
	return d.finish(d.options())
}

// generateCounted is generate with other ways to count and to measure, and often a budget for a goal.
// Some problems are tall, or wide enough for a deep tree.
func generateCounted(seed uint64) trial {
	d := newDraft(seed, 1)
	d.plant(oneOf(d, 1, 2, 3, 4, 4, 5, 6, 6, 7, 8, 12, 24), oneOf(d, 1, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7))
	d.choose(kinds, oneOf(d, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4))
	d.measure()
	d.choose(countingKinds, oneOf(d, 0, 1, 1, 1, 2, 2, 3))
	o := d.options()
	switch {
	case d.Y == nil:
	case len(d.trial.kinds) > 0 && d.oneIn(3):
		d.choose(epsKinds, 1)
	default:
		d.choose(budgetKinds, 1)
		o.Method, o.Raw = oneOf(d, core.Auto, core.Exact), false
	}
	return d.finish(o)
}

// generateDeep returns a trial whose proofs eliminate many columns in a row, some close to the span of the others.
func generateDeep(seed uint64) trial {
	d := newDraft(seed, 2)
	d.plant(oneOf(d, 6, 7, 8, 9, 12), oneOf(d, 6, 7, 8))
	d.onlyMild = false
	d.choose(deepKinds, 1)
	d.choose(kinds, oneOf(d, 0, 0, 0, 1))
	d.measure()
	d.choose(countingKinds[:2], d.IntN(2))
	d.choose(slices.Concat(budgetKinds, budgetKinds, epsKinds[2:3]), 1)
	o := d.options()
	o.Method, o.Raw = core.Exact, false
	return d.finish(o)
}

// generateLimited is generateCounted, with a limit that may cut the search short.
func generateLimited(seed uint64) trial {
	d := newDraft(seed, 3)
	d.trial = generateCounted(seed)
	d.choose(limitKinds, 1)
	return d.trial
}

// choose applies some of the given kinds, in their order.
func (d *draft) choose(from []kind, count int) {
	from = slices.DeleteFunc(slices.Clone(from), func(k kind) bool { return d.onlyMild && !k.mild })
	for _, i := range slices.Sorted(slices.Values(d.Perm(len(from))[:count])) {
		from[i].apply(d)
		d.trial.kinds, d.trial.mild = append(d.trial.kinds, from[i].name), d.trial.mild && from[i].mild
	}
}

func (d *draft) finish(o core.Options) trial {
	d.trial.problem, d.trial.options = d.Problem, o
	return d.trial
}

func newDraft(seed, stream uint64) *draft {
	return &draft{Rand: rand.New(rand.NewPCG(seed, stream)), trial: trial{seed: seed, mild: true}}
}

// plant draws an ordinary m×n problem.
func (d *draft) plant(m, n int) {
	d.m, d.n = m, n
	d.columns = tabulate(d.n, func(int) []float64 { return d.gaussian(d.m) })
	d.x, d.units = make([]float64, d.n), slices.Repeat([]float64{1}, d.n)
	for _, j := range d.some() {
		d.x[j] = oneOf(d, d.NormFloat64(), d.sign()*float64(1+d.IntN(3)))
	}
	d.noise, d.onlyMild = oneOf(d, 0, 0, 1e-3, 0.1, 1), d.oneIn(3)
}

// measure sets A and y.
func (d *draft) measure() {
	signal := d.signal(d.x)
	a := mat.NewDense(d.m, d.n, nil)
	for j, column := range d.columns {
		a.SetCol(j, column)
	}
	d.Y = tabulate(d.m, func(i int) float64 { return inner(a.RawRowView(i), signal) + d.noise*d.NormFloat64() + d.offset })
	if !d.implicitA {
		d.A = a
	}
}

func (d *draft) options() core.Options {
	o := core.Options{Backend: purego.New(), Method: oneOf(d, core.Auto, core.Exact)}
	if d.oneIn(4) {
		o.Method, o.Raw = oneOf(d, core.L1, core.CWB, core.DRA6), d.oneIn(2)
	}
	if d.oneIn(5) {
		o.Backend = purego.NewIPM()
	}
	return o
}

// signal returns Φx.
func (d *draft) signal(x []float64) []float64 {
	return (&exact{Problem: d.Problem, shape: shape{cols: d.n}}).signal(vectorOf(x)).floats()
}

// constrained returns the planted point as the constraints see it.
func (d *draft) constrained() []float64 {
	if d.ConstrainCoefficients {
		return d.x
	}
	return d.signal(d.x)
}

func (d *draft) bound(j int, lower, upper float64) {
	if len(d.Lower) != d.n {
		d.Lower, d.Upper = slices.Repeat([]float64{math.Inf(-1)}, d.n), slices.Repeat([]float64{math.Inf(1)}, d.n)
	}
	d.Lower[j], d.Upper[j] = lower, upper
}

func (d *draft) atMost(a []float64, b float64) { d.B, d.RHS = withRow(d.B, a), append(d.RHS, b) }
func (d *draft) equal(a []float64, b float64)  { d.Aeq, d.Beq = withRow(d.Aeq, a), append(d.Beq, b) }

func withRow(m mat.Matrix, a []float64) mat.Matrix {
	row := mat.NewDense(1, len(a), a)
	if m == nil {
		return row
	}
	var stacked mat.Dense
	stacked.Stack(m, row)
	return &stacked
}

// row returns a row of a constraint, in the user's units or in those of the columns.
func (d *draft) row() []float64 {
	a := oneOf(d, d.gaussian(d.n), d.integers(d.n), slices.Repeat([]float64{1}, d.n))
	if d.oneIn(2) {
		for j, unit := range d.units {
			a[j] /= unit
		}
	}
	return a
}

func oneOf[T any](d *draft, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *draft) oneIn(n int) bool { return d.IntN(n) == 0 }
func (d *draft) sign() float64    { return oneOf(d, -1.0, 1) }

// some returns at least one of the columns.
func (d *draft) some() []int { return d.Perm(d.n)[:1+d.IntN(d.n)] }

// pair returns two columns, which differ if they can.
func (d *draft) pair() (j, k int) {
	order := d.Perm(d.n)
	return order[0], order[d.n-1]
}

// power returns a whole power of ten from 10^low to 10^high.
func (d *draft) power(low, high int) float64 { return math.Pow10(low + d.IntN(high-low+1)) }

func (d *draft) gaussian(n int) []float64 {
	return tabulate(n, func(int) float64 { return d.NormFloat64() })
}

func (d *draft) integers(n int) []float64 {
	return tabulate(n, func(int) float64 { return float64(d.IntN(7) - 3) })
}

func inner(a, b []float64) float64 { return float(vectorOf(a).dot(vectorOf(b))) }

// combine returns s·a + t·b.
func combine(s float64, a []float64, t float64, b []float64) []float64 {
	return tabulate(len(a), func(i int) float64 { return float64(s*a[i]) + float64(t*b[i]) })
}

func scaled(s float64, a []float64) []float64 { return combine(s, a, 0, a) }
