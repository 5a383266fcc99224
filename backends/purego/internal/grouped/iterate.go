package grouped

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// A step goes toBoundary of the way there, less up to mostCaution if the predictor was blocked.
	toBoundary, mostCaution = 0.998, 0.05
	// shortestStep is the step length below which the method counts as stuck.
	shortestStep = 1e-6
	// A direction is refined until it leaves refinedShare of the primal residual, or refinedFloor.
	refinedShare, refinedFloor, maxRefinements = 1e-3, 1e-14, 4
)

// iterate is Mehrotra's predictor-corrector method on a reduced problem, with Nesterov–Todd scaling.
type iterate struct {
	*normal
	x, z, nu, lambda []float64
	// primal is b − Āx, and dual is c − Āᵀν − z.
	primal, dual []float64

	dx, dz, dNu, scaledX, scaledZ []float64
	target, missing, change       []float64
}

// start returns the point on the cones' axes at which every product x∘z is mu.
func start(p *reduced, mu float64, threads int) *iterate {
	it := &iterate{normal: newNormal(p, threads)}
	for _, v := range [...]*[]float64{&it.x, &it.z, &it.lambda, &it.dual, &it.dx, &it.dz, &it.scaledX, &it.scaledZ, &it.target, &it.change} {
		*v = make([]float64, len(p.cost))
	}
	for _, v := range [...]*[]float64{&it.nu, &it.primal, &it.dNu, &it.missing} {
		*v = make([]float64, len(p.b))
	}
	place := func(i int, z float64) { it.x[i], it.z[i] = mu/z, z }
	for _, g := range p.groups {
		place(g.head, max(p.cost[g.head], mu))
	}
	place(p.shortfall.head, p.cost[p.shortfall.head])
	place(p.ball.head, mu)
	it.nu[p.rows()] = -mu
	for i := p.slacks; i < len(it.x); i++ {
		place(i, mu)
	}
	for k, limit := range p.b[p.rows()+1:] {
		place(len(it.x)-len(p.bounds)+k, mu/max(limit, 1))
	}
	it.measure()
	return it
}

func (it *iterate) measure() {
	for _, g := range it.groups {
		if it.cost[g.head] == 0 { // a free variable has no dual slack
			clear(it.z[g.head:][:g.Size()])
		}
	}
	copy(it.primal, it.b)
	it.subtractProduct(it.x, it.primal)
	it.adjoint(it.nu, it.dual)
	linalg.AddScaled(it.dual, it.cost, -1, it.dual)
	linalg.Axpy(-1, it.z, it.dual)
}

// gap returns the duality gap, were the iterate feasible.
func (it *iterate) gap() float64 { return linalg.Dot(it.x, it.z) }

// step takes one step, and reports whether it could.
func (it *iterate) step() bool {
	if !it.cones.Scale(it.x, it.z, it.lambda) {
		return false
	}
	it.factorise(it.x, it.z)
	clear(it.target)
	linalg.Axpy(-1, it.lambda, it.target)
	it.direction(1)

	blocked := 1 - 1/max(1, it.reach())
	sigma := blocked * blocked * blocked
	it.cones.Target(it.target, it.lambda, it.scaledX, it.scaledZ, sigma*it.gap()/float64(it.cones.Degree()))
	it.direction(maxRefinements)

	length := min(1, (toBoundary-mostCaution*blocked)/it.reach())
	if !(length >= shortestStep) || math.IsNaN(linalg.NormInf(it.dx)) {
		return false
	}
	linalg.Axpy(length, it.dx, it.x)
	linalg.Axpy(length, it.dz, it.z)
	linalg.Axpy(length, it.dNu, it.nu)
	it.measure()
	return true
}

func (it *iterate) reach() float64 {
	return max(it.cones.Reach(it.lambda, it.scaledX), it.cones.Reach(it.lambda, it.scaledZ))
}

// direction solves ĀΔx = primal, ĀᵀΔν + Δz = dual and V⁻¹Δx + VΔz = target. The
// last two hold by construction, and each pass mends what is missing from the first.
func (it *iterate) direction(passes int) {
	clear(it.dNu)
	copy(it.dz, it.dual)
	it.cones.Mul(it.scaledZ, it.dz)
	linalg.AddScaled(it.scaledX, it.target, -1, it.scaledZ)
	it.cones.Mul(it.dx, it.scaledX)
	enough, before := max(refinedShare*linalg.NormInf(it.primal), refinedFloor), math.Inf(1)
	for pass := range passes {
		copy(it.missing, it.primal)
		it.subtractProduct(it.dx, it.missing)
		missing := linalg.NormInf(it.missing)
		if pass > 0 && (missing <= enough || missing > before/2 && pass > 1) {
			return
		}
		before = missing
		it.solve(it.missing)
		linalg.Axpy(1, it.missing, it.dNu)
		it.adjoint(it.missing, it.change)
		linalg.Axpy(-1, it.change, it.dz)
		it.cones.Mul(it.change, it.change)
		linalg.Axpy(-1, it.change, it.scaledZ)
		linalg.Axpy(1, it.change, it.scaledX)
		if passes > 1 { // a predictor needs only the scaled steps
			it.cones.Mul(it.change, it.change)
			linalg.Axpy(1, it.change, it.dx)
		}
	}
}
