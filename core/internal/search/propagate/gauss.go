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
// the rest of the model says of each one: its cavity.
type gauss struct {
	c, transposed linalg.Dense // C = [A; B], and Cᵀ
	rhs           []float64
	noise         []float64 // the variance of each row before the slacks
	slacks        int       // the last rows have one each

	// mean and variance describe the sites.
	mean, variance []float64

	panel                   linalg.Dense
	pivots, misfit          []float64
	precision, pull, square []float64
	workspace               linalg.Workspace
}

func newGauss(t *region.Set, rows []int) *gauss {
	m, n := t.A.Dims()
	height, slacks := m+len(rows), max(len(rows)-t.Equalities, 0)
	g := &gauss{
		c: linalg.NewDense(height, n), transposed: linalg.NewDense(n, height),
		rhs: append([]float64(nil), t.Y...), noise: make([]float64, height), slacks: slacks,
		mean: make([]float64, n+slacks), variance: make([]float64, n+slacks),
		panel:  linalg.NewDense(height+n+slacks+1, height),
		pivots: make([]float64, height), misfit: make([]float64, height),
		precision: make([]float64, n+slacks), pull: make([]float64, n+slacks), square: make([]float64, n+slacks),
	}
	for i := range m {
		g.noise[i] = t.Eps * t.Eps / float64(m)
	}
	for _, i := range rows {
		g.rhs = append(g.rhs, t.RHS[i])
	}
	b := make([]float64, len(t.RHS))
	for j := range n {
		column := g.c.Col(j)
		t.A.ColAxpy(j, 1, column[:m])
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

// update factors K = C·diag(variance)·Cᵀ + noise, the covariance of the right-hand
// side. For each variable, with column c, it finds the precision cᵀK⁻¹c and the
// pull cᵀK⁻¹·misfit. Stacking the columns under K lets one LDL solve for them all.
func (g *gauss) update() {
	height, n := g.c.Dims()
	count, firstSlack := n+g.slacks, height-g.slacks
	copy(g.misfit, g.rhs)
	g.c.MulAdd(-1, g.mean[:n], g.misfit)
	linalg.Axpy(-1, g.mean[n:], g.misfit[firstSlack:])
	for i := range height {
		column := g.panel.Col(i)
		clear(column[:height])
		copy(column[height:], g.transposed.Col(i))
		clear(column[height+n:])
		column[i], column[height+count] = g.noise[i], g.misfit[i]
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
	clear(g.pull)
	for i, pivot := range g.pivots {
		solved := g.panel.Col(i)[height:]
		linalg.Axpy(pivot*solved[count], solved[:count], g.pull)
		linalg.Mul(g.square, solved, solved)
		linalg.Axpy(pivot, g.square, g.precision)
	}
}

// A cavity or a site is never narrower than leastShare of its natural width, nor
// a precision under leastPrecision, so that no quotient of them is mere rounding.
const leastShare, leastPrecision = 1e-10, 1e-12

// cavity returns the belief in variable j with its own site left out.
func (g *gauss) cavity(j int) belief {
	spread := 1 / max(g.precision[j], leastPrecision)
	return belief{g.mean[j] + g.pull[j]*spread, max(spread-g.variance[j], leastShare*spread)}
}

// The shares of the old mean and of the old standard deviation that an update
// keeps. All sites move at once, and would oscillate without them.
const (
	meanDamping   = 0.3
	spreadDamping = 0.6
)

// match moves site j toward the Gaussian whose product with the cavity has the
// given moments. A site is never wider than widest, nor of negative variance.
// The mean is matched after the variance is settled, so neither limit distorts it.
func (g *gauss) match(j int, cavity, moments belief, widest float64) {
	variance := widest
	if narrowing := cavity.variance - moments.variance; narrowing > 0 {
		variance = max(min(moments.variance*cavity.variance/narrowing, widest), leastShare/100*widest)
	}
	old := (cavity.mean*g.variance[j] + g.mean[j]*cavity.variance) / (cavity.variance + g.variance[j])
	mean := meanDamping*old + (1-meanDamping)*moments.mean
	spread := spreadDamping*math.Sqrt(g.variance[j]) + (1-spreadDamping)*math.Sqrt(variance)
	g.variance[j] = spread * spread
	g.mean[j] = mean + (mean-cavity.mean)*g.variance[j]/cavity.variance
}
