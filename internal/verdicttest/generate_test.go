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
}

// draft is a problem in the making.
type draft struct {
	*rand.Rand
	core.Problem
	m, n    int
	columns [][]float64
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
	d := newDraft(seed)
	t := trial{seed: seed, mild: true}
	onlyMild := d.oneIn(3)
	choose := func(from []kind, count int) []kind {
		from = slices.DeleteFunc(slices.Clone(from), func(k kind) bool { return onlyMild && !k.mild })
		chosen := d.Perm(len(from))[:count]
		slices.Sort(chosen)
		return tabulate(count, func(i int) kind { return from[chosen[i]] })
	}
	apply := func(chosen []kind) {
		for _, k := range chosen {
			k.apply(d)
			t.kinds, t.mild = append(t.kinds, k.name), t.mild && k.mild
		}
	}
	apply(choose(kinds, oneOf(d, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4)))
	d.measure()
	apply(choose(epsKinds, 1))
	t.problem, t.options = d.Problem, d.options()
	return t
}

func newDraft(seed uint64) *draft {
	d := &draft{Rand: rand.New(rand.NewPCG(seed, 0))}
	d.m, d.n = oneOf(d, 1, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 8), oneOf(d, 1, 2, 3, 3, 4, 4, 5, 5, 6, 6)
	d.columns = tabulate(d.n, func(int) []float64 { return d.gaussian(d.m) })
	d.x, d.units = make([]float64, d.n), slices.Repeat([]float64{1}, d.n)
	for _, j := range d.some() {
		d.x[j] = oneOf(d, d.NormFloat64(), d.sign()*float64(1+d.IntN(3)))
	}
	d.noise = oneOf(d, 0, 0, 1e-3, 0.1, 1)
	return d
}

// measure sets A and y.
func (d *draft) measure() {
	signal := d.signal()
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

// signal returns Φx for the planted point.
func (d *draft) signal() []float64 {
	return (&exact{Problem: d.Problem}).signal(vectorOf(d.x)).floats()
}

// constrained returns the planted point as the constraints see it.
func (d *draft) constrained() []float64 {
	if d.ConstrainCoefficients {
		return d.x
	}
	return d.signal()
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
