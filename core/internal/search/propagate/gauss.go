package propagate

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// gauss is the Gaussian part of the model: the measurements Ax + noise = y, some
// equalities, and some inequalities Bx + s = b. Its variables are x and then the
// slacks s. Given an independent Gaussian site on each variable, it finds what
// the rest of the model says of each one: its cavity. The copies of a repeated A
// have means of their own, one copy after another, but share the variances.
type gauss struct {
	c, transposed linalg.Dense // C = [A; B], and Cᵀ
	rhs           []float64
	noise         []float64 // the variance of each row before the slacks
	slacks        int       // the last rows have one each
	copies        int

	// mean and variance describe the sites.
	mean, variance []float64

	panel                   linalg.Dense
	pivots, misfit          []float64
	precision, pull, square []float64
	workspace               linalg.Workspace
}

func newGauss(t *region.Set, rows []int) *gauss {
	block, copies := linalg.BlockOf(t.A)
	m, n := block.Dims()
	height, slacks := m+len(rows), max(len(rows)-t.Equalities, 0)
	g := &gauss{
		c: linalg.NewDense(height, n), transposed: linalg.NewDense(n, height),
		rhs: append([]float64(nil), t.Y...), noise: make([]float64, height), slacks: slacks, copies: copies,
		mean: make([]float64, copies*n+slacks), variance: make([]float64, n+slacks),
		panel:  linalg.NewDense(height+n+slacks+copies, height),
		pivots: make([]float64, height), misfit: make([]float64, height),
		precision: make([]float64, n+slacks), pull: make([]float64, copies*n+slacks), square: make([]float64, n+slacks),
	}
	for i := range m {
		g.noise[i] = t.Eps * t.Eps / float64(m*copies)
	}
	for _, i := range rows {
		g.rhs = append(g.rhs, t.RHS[i])
	}
	b := make([]float64, len(t.RHS))
	for j := range n {
		column := g.c.Col(j)
		block.ColAxpy(j, 1, column[:m])
		if len(rows) > 0 {
			clear(b)
			t.B.ColAxpy(j, 1, b)
		}
		for p, i := range rows {
			column[m+p] = b[i]
		}
	}
	linalg.Transpose(g.transposed, g.c)
	return g
}

// factor factors K = C·diag(variance)·Cᵀ + noise, the covariance of the right-hand side. For each variable,
// with column c, it finds the precision cᵀK⁻¹c. Stacking the columns under K lets one LDL solve for them all.
func (g *gauss) factor() {
	height, n := g.c.Dims()
	count, firstSlack := n+g.slacks, height-g.slacks
	for i := range height {
		column := g.panel.Col(i)
		clear(column[:height])
		copy(column[height:], g.transposed.Col(i))
		clear(column[height+n:])
		column[i] = g.noise[i]
		for c := range g.copies {
			column[height+count+c] = g.rhs[c*height+i]
		}
		if s := i - firstSlack; s >= 0 {
			column[i], column[height+n+s] = g.variance[n+s], 1
		}
	}
	g.workspace.Syrk(g.panel.View(0, 0, height, height), 1, g.c, g.variance[:n])
	// A row that repeats others gets a huge pivot, which takes it out of the model.
	const hugePivot = 1e30
	floor := lsq.Resolution * linalg.NormInf(g.variance[:n])
	g.workspace.LDL(g.panel, g.pivots, linalg.Pivoting{Threshold: floor, Replacement: hugePivot})

	clear(g.precision)
	for i, pivot := range g.pivots {
		solved := g.panel.Col(i)[height:]
		linalg.Mul(g.square, solved, solved)
		linalg.Axpy(pivot, g.square, g.precision)
	}
}

// findPulls sets each variable's pull cᵀK⁻¹(rhs − C·mean), from the solved columns.
func (g *gauss) findPulls() {
	height, n := g.c.Dims()
	count := n + g.slacks
	solved := g.panel.View(height, 0, count, height)
	clear(g.pull)
	for c := range g.copies {
		clear(g.misfit)
		solved.MulTransAdd(-1, g.mean[c*n:], g.misfit)
		for i, pivot := range g.pivots {
			g.misfit[i] = pivot * (g.misfit[i] + g.panel.Col(i)[height+count+c])
		}
		solved.MulAdd(1, g.misfit, g.pull[c*n:])
	}
}

// A cavity or a site is never narrower than leastShare of its natural width, nor
// a precision under leastPrecision, so that no quotient of them is mere rounding.
const leastShare, leastPrecision = 1e-10, 1e-12

// cavity returns the belief in variable j, which has the given place among the variances, with its own site left out.
func (g *gauss) cavity(j, place int) belief {
	spread := 1 / max(g.precision[place], leastPrecision)
	return belief{g.mean[j] + g.pull[j]*spread, max(spread-g.variance[place], leastShare*spread)}
}

// The shares of the old mean and of the old standard deviation that an update
// keeps. All sites move at once, and would oscillate without them.
const (
	meanDamping   = 0.35
	spreadDamping = 0.2
)

// match moves site j toward the Gaussian whose product with the cavity has the given moments.
// The mean is matched after the variance is settled, so no limit on that distorts it.
func (g *gauss) match(j int, cavity, moments belief, widest float64, variances bool) {
	if g.moveMean(j, j, cavity, moments.mean); variances {
		g.moveVariance(j, cavity, moments.variance, widest)
	}
	g.settle(j, j, cavity)
}

// moveMean puts in place of the site's mean the one that its product with the cavity is to have.
func (g *gauss) moveMean(j, place int, cavity belief, mean float64) {
	old := (cavity.mean*g.variance[place] + g.mean[j]*cavity.variance) / (cavity.variance + g.variance[place])
	g.mean[j] = meanDamping*old + (1-meanDamping)*mean
}

// moveVariance never makes a site wider than widest, nor of negative variance.
func (g *gauss) moveVariance(place int, cavity belief, wanted, widest float64) {
	variance := widest
	if narrowing := cavity.variance - wanted; narrowing > 0 {
		variance = max(min(wanted*cavity.variance/narrowing, widest), leastShare/100*widest)
	}
	spread := spreadDamping*math.Sqrt(g.variance[place]) + (1-spreadDamping)*math.Sqrt(variance)
	g.variance[place] = spread * spread
}

// settle turns what moveMean left into the mean of the site.
func (g *gauss) settle(j, place int, cavity belief) {
	g.mean[j] += (g.mean[j] - cavity.mean) * g.variance[place] / cavity.variance
}
