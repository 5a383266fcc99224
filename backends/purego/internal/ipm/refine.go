package ipm

import (
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/backends/purego/internal/kkt"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// harmless is the share of a residual that a step may miss it by.
	harmless = 0.01
	// refineRounds limits the corrections of one step, of which refineDepth are kept.
	refineRounds = 12
	refineDepth  = 3
	// mostAbsorbed is the largest share of a cone's slack that may go into
	// absorbing an error. It is less than a step keeps from the boundary.
	mostAbsorbed = 1e-3
	// idleGain is the share of the squared miss that a correction must remove to repay its solve.
	idleGain = 0.01
	// thinMargin is how much finer a certificate is refined: its error is relative to a margin that may be small.
	thinMargin = 1000
)

// refiner improves a step by the generalised conjugate residual method, with the
// factor as its preconditioner. Near the end the factor is wrong in a few
// directions, where plain iterative refinement crawls and this does not.
type refiner struct {
	// careful says that the last step needed refinement.
	careful bool
	// miss is what the step leaves of the two linear equations.
	miss mismatch
	// allowX and allowZ are the harmless measures of its parts.
	allowX, allowZ float64
	// history holds the latest corrections, whose effects are orthogonal.
	history [refineDepth]correction
}

// mismatch has an entry for each variable and each row. The folded rows hold
// exactly, so all leaves them out.
type mismatch struct{ all, x, z []float64 }

// correction is a change of the step, with its effect on the miss.
type correction struct {
	point
	effect mismatch
	square float64
}

func (s *Solver) newMismatch() mismatch {
	n := s.a.Cols
	v := arena.Make[float64](s.mem, n+s.a.Rows)
	return mismatch{all: v[:n+s.layout.Kept.Size()], x: v[:n], z: v[n:]}
}

// refine improves the step for the share eta of the residuals, until its miss is
// harmless or no longer falls. It returns the miss as excess does.
func (s *Solver) refine(eta float64) float64 {
	floor := s.settings.Tolerance
	if !s.shifted {
		floor /= thinMargin
	}
	s.allowX = harmless * s.dualSize * max(s.dualError, floor)
	s.allowZ = harmless * s.primalSize * max(s.primalError, floor)
	s.scaleInto(s.miss.x, eta, s.rx)
	s.scaleInto(s.miss.z[:s.layout.Kept.Size()], eta, s.rz)
	s.subtractEffect(s.miss, &s.step)

	excess := s.excess()
	s.careful = excess > 1
	for round, idle := 0, 0; round < refineRounds && excess > 1 && idle < 2; round++ {
		before := s.inner(s.miss, s.miss)
		c := s.nextCorrection(round)
		share := -s.inner(s.miss, c.effect) / c.square
		gain := share * share * c.square / before
		if !(gain < 2) { // It is at most 1, unless the correction is zero or not finite.
			break
		}
		s.step.add(share, &c.point)
		linalg.Axpy(share, c.effect.all, s.miss.all)
		if excess = s.excess(); gain < idleGain {
			idle++
		}
	}
	return excess
}

// nextCorrection solves for the miss, and makes the effect orthogonal to the earlier ones.
func (s *Solver) nextCorrection(round int) *correction {
	c := &s.history[round%len(s.history)]
	if c.All == nil { // many solves never need it
		c.Vector, c.effect = kkt.NewVector(s.mem, s.a.Rows, s.a.Cols), s.newMismatch()
	}
	s.system.Solve(&c.Vector, s.miss.x, s.miss.z, s.zero)
	c.tau, c.kappa = 0, 0
	s.addTau(&c.point, s.pull(&c.Vector)/s.slope)
	clear(c.effect.all)
	s.subtractEffect(c.effect, &c.point)
	for k := max(0, round+1-len(s.history)); k < round; k++ {
		old := &s.history[k%len(s.history)]
		share := -s.inner(c.effect, old.effect) / old.square
		c.add(share, &old.point)
		linalg.Axpy(share, old.effect.all, c.effect.all)
	}
	c.square = s.inner(c.effect, c.effect)
	return c
}

// subtractEffect takes from r the left-hand sides of the two linear equations at d.
//
// It moves into d's Δs the part of a kept cone's mismatch that lies along s. That
// is where W magnifies rounding errors most, and where the cone has room for them.
func (s *Solver) subtractEffect(r mismatch, d *point) {
	now, kept := &s.now, s.layout.Kept.Size()
	linalg.Axpy(-d.tau, s.c.values, r.x)
	s.a.MulTransSub(d.Z, r.x)
	linalg.Axpy(d.tau, s.b.values[:kept], r.z)
	linalg.Axpy(-1, d.S[:kept], r.z)
	s.a.MulSubKept(d.X, r.z)

	for _, cone := range s.layout.KeptCones {
		slack := cone.Of(now.S)
		if share := linalg.Dot(cone.Of(r.z), slack) / linalg.Dot(slack, slack); math.Abs(share) < mostAbsorbed {
			linalg.Axpy(-share, slack, cone.Of(r.z))
			linalg.Axpy(share, slack, cone.Of(d.S))
			linalg.Axpy(share, cone.Of(now.ScaledS), cone.Of(d.ScaledS))
		}
	}
}

// excess returns the miss as a multiple of what is harmless: a small share of
// the residuals that it adds to, or of the tolerance, and of the gap.
func (s *Solver) excess() float64 {
	x, z := s.miss.x, s.miss.z[:s.layout.Kept.Size()]
	inGap := math.Abs(linalg.Dot(x, s.now.X)) + math.Abs(linalg.Dot(z, s.now.Z))
	return max(s.c.measure(x)/s.allowX, s.b.measure(z)/s.allowZ, inGap/(harmless*s.gap))
}

// inner is the inner product of mismatches that weights their entries as excess does.
func (s *Solver) inner(u, v mismatch) float64 {
	return s.c.inner(u.x, v.x)/(s.allowX*s.allowX) + s.b.inner(u.z[:s.layout.Kept.Size()], v.z)/(s.allowZ*s.allowZ)
}
