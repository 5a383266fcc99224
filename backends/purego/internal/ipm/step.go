package ipm

import (
	"context"
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/cones"
	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// shortestStep is the step length below which the method counts as stuck.
	shortestStep = 1e-8
	// mostCentring caps Mehrotra's σ, so that every step also makes progress.
	mostCentring = 0.25
	// goodStep is the length from which a centrality corrector gains less than it costs.
	goodStep = 0.9
	// steadyTau is the share of τ that a full step may lose, for τ to count as holding.
	steadyTau = 0.1
	// mostCorrectors limits those of one step.
	mostCorrectors = 2
	// mostRelative is where raising the relative regularisation ends.
	mostRelative = 1e-12
	// A step goes toBoundary of the way there. A blocked predictor shows an iterate
	// far from the central path, so the step then keeps up to mostCaution further off.
	toBoundary, mostCaution = 0.998, 0.03
	// boxSpread is how far from their mean the products s∘z may be, and still block no step.
	boxSpread = 10
)

// regularisations holds the first choice and the fallbacks: one for programs
// that it perturbs too much, and one for those that it steadies too little.
var regularisations = [...]kkt.Regularisation{
	{Primal: 1e-10, Dual: 1e-10, Relative: 4e-16},
	{Primal: 1e-13, Dual: 1e-13, Relative: 1e-17},
	{Primal: 1e-7, Dual: 1e-7, Relative: 1e-16},
}

// start sets the first iterate on the cones' axis, with s∘z = e. On a scaled
// program that takes no more iterations than a least-squares start, and no factorisation.
func (s *Solver) start() {
	now := &s.now
	clear(now.All)
	for i, head := range s.layout.Head {
		if head {
			now.S[i], now.Z[i] = s.startS[i], 1/s.startS[i]
		}
	}
	now.tau, now.kappa = 1, 1
	s.shifted, s.careful = true, false
}

// factorise factors the KKT matrix, with more regularisation for as long as
// rounding errors cost it equations.
func (s *Solver) factorise(ctx context.Context) error {
	r := &s.regularisation
	r.Relative = max(r.Relative/10, regularisations[s.retreats].Relative)
	for ; ; r.Relative *= 10 {
		dropped, err := s.system.Factorise(ctx, *r, s.settings.Threads)
		if err != nil || dropped == 0 {
			return err
		}
		if r.Relative > mostRelative {
			if s.bestError > looseSolution { // This far from the end, dropped equations can send x astray for good.
				_, err = s.system.Factorise(ctx, regularisations[len(regularisations)-1], s.settings.Threads)
			}
			return err
		}
	}
}

// lengths say how far x, s, τ and κ, and how far z, go along a step.
type lengths struct{ primal, dual float64 }

// share returns that share of the lengths, but no more than a full step.
func (l lengths) share(f float64) lengths { return lengths{min(1, f*l.primal), min(1, f*l.dual)} }

func (l lengths) shorter() float64 { return min(l.primal, l.dual) }

// gain is the part of the primal and the dual residual that the step removes.
func (l lengths) gain() float64 { return min(1, l.primal) + min(1, l.dual) }

// findStep sets the step, and returns how far to go along it.
func (s *Solver) findStep() lengths {
	now, step, lambda := &s.now, &s.step, s.now.ScaledZ
	s.solveForTau()

	// The predictor aims straight at a solution.
	s.scaleInto(s.target, -1, lambda)
	s.direction(1, -now.tau*now.kappa)
	if s.careful {
		s.refine(1)
	}

	// Mehrotra's corrector makes up for its second-order term, and centres more
	// the sooner it met the boundary.
	room := s.room().share(1)
	left := (1 - room.primal) * (1 - room.dual)
	sigma := min(left*left, mostCentring)
	centre := sigma * s.gap / float64(s.layout.Cones.Degree()+1)
	s.layout.Cones.Target(s.target, lambda, step.ScaledS, step.ScaledZ, centre)
	targetKappa := centre - now.tau*now.kappa - step.tau*step.kappa
	s.direction(1-sigma, targetKappa)

	room = s.recentre(1-sigma, targetKappa, centre)
	if math.IsNaN(s.refine(1 - sigma)) {
		return lengths{}
	}
	if s.careful {
		room = s.room()
	}
	return room.share(toBoundary - mostCaution*math.Sqrt(left))
}

// recentre adds Gondzio's correctors to a short step for as long as they lengthen it, and returns its room.
// Each pulls the products s∘z after a full step towards centre.
func (s *Solver) recentre(eta, targetKappa, centre float64) lengths {
	now, tried, lambda := &s.now, &s.spare, s.now.ScaledZ
	room, box := s.room(), cones.Box{Low: centre / boxSpread, High: centre * boxSpread}
	for k := 0; k < mostCorrectors && room.shorter() < goodStep; k++ {
		s.step, s.spare = s.spare, s.step
		u, v := s.step.ScaledS, s.step.ScaledZ
		linalg.AddScaled(u, lambda, 1, tried.ScaledS)
		linalg.AddScaled(v, lambda, 1, tried.ScaledZ)
		s.layout.Cones.Recentre(s.target, lambda, u, v, box)
		targetKappa += box.Pull((now.tau + tried.tau) * (now.kappa + tried.kappa))
		s.direction(eta, targetKappa)
		more := s.room()
		if !(more.gain() > room.gain()) {
			s.step, s.spare = s.spare, s.step
			break
		}
		room = more
	}
	return room
}

// room returns the longest steps that stay inside the cones. They differ only while τ holds,
// and before any retreat: where τ falls to 0, both residuals must fall in step with it.
func (s *Solver) room() lengths {
	now, step, k := &s.now, &s.step, &s.layout.Cones
	primal := 1 / max(k.Reach(now.ScaledS, step.ScaledS), -step.tau/now.tau, -step.kappa/now.kappa)
	dual := 1 / max(k.Reach(now.ScaledZ, step.ScaledZ), -step.tau/now.tau)
	if step.tau > -steadyTau*now.tau && s.retreats == 0 {
		return lengths{primal, dual}
	}
	return lengths{min(primal, dual), min(primal, dual)}
}

// advance takes the step. Each length gives its own τ, so the dual side is
// then rescaled to that of the primal.
func (s *Solver) advance(l lengths) {
	now, step := &s.now, &s.step
	s.shifted = step.kappa/now.kappa < step.tau/now.tau
	tau := now.tau + l.primal*step.tau
	rescale := tau / (now.tau + l.dual*step.tau)
	linalg.Axpy(l.primal, step.X, now.X)
	linalg.Axpy(l.primal, step.S, now.S)
	linalg.Axpy(l.dual, step.Z, now.Z)
	linalg.Scale(rescale, now.Z)
	now.tau, now.kappa = tau, rescale*(now.kappa+l.primal*step.kappa)
}
