package verdicttest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
)

// countingKinds apply, in this order, to a real problem with one right-hand side.
var countingKinds = []kind{
	{"groups", mild, groups},
	{"keep", mild, func(d *draft) { d.Keep = d.Perm(d.n)[:min(oneOf(d, 1, 1, 1, 2, 2, d.n), d.n)] }},
	{"joint", mild, func(d *draft) { joint(d, oneOf(d, 1.0, 1, 0, -1)) }},
	{"uneven joint", extreme, func(d *draft) { joint(d, d.power(-12, 12)) }},
	{"complex y", mild, complexY},
	{"complex A", mild, complexA},
	{"sparse", mild, sparseMatrices},
	{"no A", mild, noMeasurements},
}

// budgetKinds take the place of epsKinds.
var budgetKinds = []kind{
	{"budget", mild, func(d *draft) { d.MaxNonzeros = 1 + d.IntN(d.n) }},
	{"frontier", mild, func(d *draft) { d.trial.frontier, d.MaxNonzeros = true, oneOf(d, 0, 0, 1+d.IntN(d.n)) }},
}

// limitKinds apply to a finished trial. They are not mild, since they excuse a solver's silence.
var limitKinds = []kind{
	{"cancelled", extreme, func(d *draft) { d.trial.questions = 1 + d.Int64N(oneOf[int64](d, 30, 100, 300)) }},
	{"few nodes", extreme, func(d *draft) { d.trial.options.MaxNodes, d.trial.options.Effort = 1+d.Int64N(20), d.power(-12, -5) }},
	{"little memory", extreme, func(d *draft) { d.trial.options.MaxMemory = 2000 + d.Int64N(20_000) }},
}

// groups have any labels, and need not lie side by side.
func groups(d *draft) {
	count := 1 + d.IntN(d.n)
	d.Groups = tabulate(d.n, func(int) int { return 7*d.IntN(count) - 10 })
	if d.oneIn(3) {
		d.Groups = tabulate(d.n, func(j int) int { return j / 2 })
	}
}

// remeasured returns new measurements of the planted point, or of another on its support.
func (d *draft) remeasured() []float64 {
	spread := oneOf(d, 0, 0.3, 1)
	signal := d.signal(tabulate(d.n, func(j int) float64 { return d.x[j] * (1 + spread*d.NormFloat64()) }))
	offset := d.offset * oneOf(d, 1, 0, -2.5)
	return tabulate(d.m, func(i int) float64 {
		return inner(tabulate(d.n, func(j int) float64 { return d.columns[j][i] }), signal) + d.noise*d.NormFloat64() + offset
	})
}

// joint adds a column to y, of the given scale.
func joint(d *draft, scale float64) {
	sides, column := max(d.Joint, 1), scaled(scale, d.remeasured())
	var y []float64
	for i, v := range column {
		y = append(append(y, d.Y[i*sides:][:sides]...), v)
	}
	d.Y, d.Joint = y, sides+1
}

// complexY asks for a real x where there are inequalities, and sometimes elsewhere.
func complexY(d *draft) {
	sides := tabulate(max(d.Joint, 1), func(int) []float64 { return scaled(oneOf(d, 1, 1, -0.01, 0), d.remeasured()) })
	d.YImag = tabulate(len(d.Y), func(k int) float64 { return sides[k%len(sides)][k/len(sides)] })
	d.RealX = d.B != nil || d.Lower != nil || d.oneIn(5)
}

// complexA keeps what is awkward in the columns. Its imaginary part has the same rows
// in another order, and then some columns turn by a right angle, or by any.
func complexA(d *draft) {
	order, share, sides := d.Perm(d.m), oneOf(d, 1, -0.5, 0), max(d.Joint, 1)
	re, im := mat.NewDense(d.m, d.n, nil), mat.NewDense(d.m, d.n, nil)
	d.RealX = d.B != nil || d.Lower != nil || d.oneIn(5)
	turns := d.oneIn(2)
	for j, column := range d.columns {
		sin, cos := 0.0, 1.0
		if turns && d.oneIn(2) {
			sin, cos = 1, 0
		} else if turns && !d.onlyMild {
			sin, cos = math.Sincos(d.NormFloat64())
			d.trial.mild = false // dependent columns are now so only to rounding
		}
		moved := tabulate(d.m, func(i int) float64 { return share * column[order[i]] })
		re.SetCol(j, combine(cos, column, -sin, moved))
		im.SetCol(j, combine(sin, column, cos, moved))
	}
	if d.A, d.AImag = re, im; d.YImag == nil && !d.oneIn(5) {
		d.YImag = tabulate(len(d.Y), func(k int) float64 { return share * d.Y[order[k/sides]*sides+k%sides] })
	}
}

func sparseMatrices(d *draft) {
	for _, m := range []*mat.Matrix{&d.A, &d.AImag, &d.B, &d.Aeq} {
		if *m == nil {
			continue
		}
		s := &sparse.Matrix{ColPtr: []int{0}}
		s.Rows, s.Cols = (*m).Dims()
		for j := range s.Cols {
			for i, v := range mat.Col(nil, j, *m) {
				if v != 0 {
					s.RowIdx, s.Values = append(s.RowIdx, i), append(s.Values, v)
				}
			}
			s.ColPtr = append(s.ColPtr, len(s.Values))
		}
		*m = s
	}
}

// noMeasurements turns some rows of A into equalities, or into pairs of inequalities.
func noMeasurements(d *draft) {
	width := oneOf(d, 0, 0, 0.1)
	for _, i := range d.Perm(d.m)[:1+d.IntN(min(d.m, 3))] {
		a := tabulate(d.n, func(j int) float64 { return d.columns[j][i] })
		if at := inner(a, d.constrained()); width == 0 {
			d.equal(a, at)
		} else {
			d.atMost(slices.Clone(a), at+width)
			d.atMost(scaled(-1, a), width-at)
		}
	}
	d.A, d.AImag, d.Y, d.YImag, d.Sigma, d.Intercept, d.RealX = nil, nil, nil, nil, nil, false, false
}
