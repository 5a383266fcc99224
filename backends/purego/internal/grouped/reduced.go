package grouped

import (
	"github.com/sparsecone/sparsecone/backends/purego/internal/cones"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// reduced is the relaxation on a working set, as min cᵀx with Āx = b and x in a product of cones:
//
//	minimise   Σ w_g·t_g + penalty·τ
//	subject to Cu + eps·r + slack + a = rhs,   ρ = 1,   ±u_j + slack = bound,
//	           ‖u_g‖ ≤ t_g,   ‖r‖ ≤ ρ,   ‖a‖ ≤ τ,   slack ≥ 0.
//
// C = [A; B] is applied to each copy. The artificial a keeps it feasible on any working set.
type reduced struct {
	c      linalg.Dense
	copies int
	// The rows of C are so many measurements, then equalities, and inequalities from firstSlack on.
	measurements, firstSlack int
	eps                      float64

	groups          []group
	ball, shortfall cone
	bounds          []bound
	// slot[copy·c.Cols + j] is the place of that entry of u in x, and slacks is where those begin.
	slot   []int
	slacks int

	cones   cones.Product
	cost, b []float64

	u []float64 // scratch, laid out as slot is
}

// cone is a second-order cone, with the place of its head in x.
type cone struct {
	scaled
	head int
}

type scaled interface {
	cones.Cone
	Scaling() (eta float64, w []float64)
}

// tail returns the cone's entries of x after the head.
func (c cone) tail(x []float64) []float64 { return x[c.head+1 : c.head+c.Size()] }

// group is the cone of an atom that has the columns from:to of C. Its tail holds one copy after another.
type group struct {
	cone
	from, to int
}

// bound is sign·u ≤ a right-hand side, on an entry numbered as in slot.
type bound struct {
	entry int
	sign  float64
}

func (p *reduced) addCone(kind scaled, cost float64) cone {
	c := cone{kind, p.cones.Size()}
	p.cones.Add(kind)
	p.cost = append(append(p.cost, cost), make([]float64, kind.Size()-1)...)
	return c
}

// addGroup makes an atom of the next few columns of C. Its weight may be 0, but not the typical one.
func (p *reduced) addGroup(columns int, weight, typical float64) {
	var kind scaled = cones.NewSecondOrder(1 + columns*p.copies)
	if weight == 0 {
		kind = newFree(kind.Size(), typical)
	}
	g := group{cone: p.addCone(kind, weight)}
	if len(p.groups) > 0 {
		g.from = p.groups[len(p.groups)-1].to
	}
	g.to = g.from + columns
	for k := range columns * p.copies {
		p.slot[k/columns*p.c.Cols+g.from+k%columns] = g.head + 1 + k
	}
	p.groups = append(p.groups, g)
}

// finish adds the cones that follow the groups.
func (p *reduced) finish(penalty float64) {
	p.ball = p.addCone(cones.NewSecondOrder(1+p.measurements*p.copies), 0)
	p.shortfall = p.addCone(cones.NewSecondOrder(1+p.rows()), penalty)
	p.slacks = p.cones.Size()
	count := p.inequalities()*p.copies + len(p.bounds)
	p.cones.Add(cones.NewNonnegative(count))
	p.cost, p.u = append(p.cost, make([]float64, count)...), make([]float64, len(p.slot))
}

// rows returns the number of rows of C in all the copies. The row of ρ follows, and then the bounds'.
func (p *reduced) rows() int { return p.c.Rows * p.copies }

func (p *reduced) inequalities() int { return p.c.Rows - p.firstSlack }

// rowsOf returns the part of a vector over the rows that belongs to one copy.
func (p *reduced) rowsOf(v []float64, which int) []float64 { return v[which*p.c.Rows:][:p.c.Rows] }

// rowSlacks returns the slacks in x of one copy's inequalities.
func (p *reduced) rowSlacks(x []float64, which int) []float64 {
	return x[p.slacks+which*p.inequalities():][:p.inequalities()]
}

func (p *reduced) boundSlacks(x []float64) []float64 { return x[len(x)-len(p.bounds):] }

// subtractProduct takes Āx from v.
func (p *reduced) subtractProduct(x, v []float64) {
	for e, at := range p.slot {
		p.u[e] = x[at]
	}
	linalg.Repeat(p.c, p.copies).MulAdd(-1, p.u, v)
	linalg.Axpy(-1, p.shortfall.tail(x), v)
	for k := range p.copies {
		linalg.Axpy(-p.eps, p.ball.tail(x)[k*p.measurements:][:p.measurements], p.rowsOf(v, k))
		linalg.Axpy(-1, p.rowSlacks(x, k), p.rowsOf(v, k)[p.firstSlack:])
	}
	v[p.rows()] -= x[p.ball.head]
	for k, slack := range p.boundSlacks(x) {
		v[p.rows()+1+k] -= p.bounds[k].sign*p.u[p.bounds[k].entry] + slack
	}
}

// adjoint sets x to Āᵀv.
func (p *reduced) adjoint(v, x []float64) {
	clear(x)
	p.slopes(v)
	for k, b := range p.bounds {
		p.u[b.entry] += b.sign * v[p.rows()+1+k]
	}
	for e, at := range p.slot {
		x[at] = p.u[e]
	}
	copy(p.shortfall.tail(x), v)
	for k := range p.copies {
		linalg.Axpy(p.eps, p.rowsOf(v, k)[:p.measurements], p.ball.tail(x)[k*p.measurements:])
		copy(p.rowSlacks(x, k), p.rowsOf(v, k)[p.firstSlack:])
	}
	x[p.ball.head] = v[p.rows()]
	copy(p.boundSlacks(x), v[p.rows()+1:])
}

// slopes sets u to Cᵀv.
func (p *reduced) slopes(v []float64) {
	clear(p.u)
	for k := range p.copies {
		p.c.MulTransAdd(1, p.rowsOf(v, k), p.u[k*p.c.Cols:])
	}
}
