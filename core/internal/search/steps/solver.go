package steps

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

var inf = math.Inf(1)

const (
	bytesPerSample = 300     // of everything but the layers' back-pointers
	workPerCheck   = 1 << 15 // between looks at the context
	lightest       = 1e-200  // weight, relative to the heaviest
)

// solver holds a problem as blocks, inside which some best fit at each count
// has no jump. Position t lies after t blocks. Samples and weights are scaled
// by powers of two to below 1, and falling samples are negated.
type solver struct {
	Problem
	ctx                 context.Context
	yShift, weightShift int // exponents of the scales of y and of √w
	rounding            rounding

	blocks      []pool
	edges       []int     // the sample at each position
	opening     []float64 // the cost of reaching each position without a jump
	bottom, top level     // the range of the blocks' means
	tree        tree      // only if the blocks are sorted
	costs       []float64 // scratch for relaxSorted

	work, nextCheck float64
	err             error // why the work stopped
}

func (p Problem) validate() error {
	switch {
	case len(p.Y) == 0 || len(p.Y) >= math.MaxInt32:
		return fmt.Errorf("steps: cannot fit %d samples", len(p.Y))
	case p.Weights != nil && len(p.Weights) != len(p.Y):
		return fmt.Errorf("steps: %d weights for %d samples", len(p.Weights), len(p.Y))
	case p.Direction < Falling || p.Direction > Rising || p.SignedStart && p.Direction == Free:
		return errors.New("steps: the direction must be Rising, Falling or, without SignedStart, Free")
	}
	if i := slices.IndexFunc(p.Y, func(y float64) bool { return !(math.Abs(y) < inf) }); i >= 0 {
		return fmt.Errorf("steps: sample %d is %g", i, p.Y[i])
	}
	floor := lightest * linalg.NormInf(p.Weights)
	if i := slices.IndexFunc(p.Weights, func(w float64) bool { return !(w > floor && w < inf) }); i >= 0 {
		return fmt.Errorf("steps: weight %d is %g, but must be finite and over %g of the largest", i, p.Weights[i], lightest)
	}
	return nil
}

func newSolver(ctx context.Context, p Problem) (*solver, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	if err := sysmem.Reserve(ctx, bytesPerSample*float64(len(p.Y))); err != nil {
		return nil, err
	}
	s := &solver{Problem: p, ctx: ctx, rounding: newRounding(len(p.Y))}
	_, s.yShift = math.Frexp(linalg.NormInf(p.Y))
	_, s.weightShift = math.Frexp(math.Sqrt(linalg.NormInf(p.Weights)))
	if s.poolBlocks(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	s.opening = openingCosts(s.blocks, p.FromZero, p.SignedStart)
	s.bottom, s.top = s.blocks[0].mean, s.blocks[0].mean
	rises, falls := true, true
	for _, b := range s.blocks[1:] {
		switch {
		case b.mean.minus(s.top) > 0:
			s.top, falls = b.mean, false
		case b.mean.minus(s.bottom) < 0:
			s.bottom, rises = b.mean, false
		default:
			rises, falls = false, false
		}
	}
	if rises || falls {
		s.tree, s.costs = newTree(s.blocks), make([]float64, len(s.blocks))
	}
	return s, nil
}

func (s *solver) sample(i int) pool {
	p := pool{mean: level{hi: s.oriented(math.Ldexp(s.Y[i], -s.yShift))}, weight: 1}
	if s.Weights != nil {
		p.weight = math.Ldexp(s.Weights[i], -2*s.weightShift)
	}
	return p
}

func (s *solver) oriented(y float64) float64 {
	if s.Direction == Falling {
		return 0 - y // never −0
	}
	return y
}

// poolBlocks pools equal neighbours and, for a monotone fit, adjacent
// violators: the best such fit on any set of levels is the isotonic regression,
// rounded to that set. If levels cannot be negative, all that is goes to the lowest.
func (s *solver) poolBlocks() {
	s.blocks, s.edges = make([]pool, 0, len(s.Y)), make([]int, 1, len(s.Y)+1)
	for i := range s.Y {
		if i%workPerCheck == 0 && s.ctx.Err() != nil {
			return
		}
		block, m := s.sample(i), len(s.blocks)
		for ; m > 0; m-- {
			rise := block.mean.minus(s.blocks[m-1].mean)
			if rise != 0 && (s.Direction == Free || rise > 0) {
				break
			}
			block.absorb(&s.blocks[m-1])
		}
		s.blocks, s.edges = append(s.blocks[:m], block), append(s.edges[:m+1], i+1)
	}
	negative := 0
	for s.SignedStart && negative < len(s.blocks) && s.blocks[negative].mean.hi < 0 {
		negative++
	}
	if negative > 1 {
		s.blocks = slices.Replace(s.blocks, 0, negative, pooled(s.blocks[:negative]))
		s.edges = slices.Delete(s.edges, 1, negative)
	}
}

// openingCosts is infinite at position 0 unless a jump there can be of use.
func openingCosts(blocks []pool, fromZero, signed bool) []float64 {
	costs := make([]float64, len(blocks)+1)
	if !fromZero || signed && blocks[0].mean.hi < 0 {
		costs[0] = inf
	}
	var p pool
	for i := range blocks {
		p.absorb(&blocks[i])
		costs[i+1] = p.cost
		if fromZero || signed && p.mean.hi < 0 {
			costs[i+1] = p.at(0)
		}
	}
	return costs
}

// spend records work, and reports whether it may go on.
func (s *solver) spend(work int) bool {
	if s.work += float64(work); s.work >= s.nextCheck {
		s.check()
	}
	return s.err == nil
}

func (s *solver) check() {
	s.nextCheck = s.work + workPerCheck
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	if s.err == nil && s.WorkLimit > 0 && s.work > s.WorkLimit {
		s.err = ErrWorkLimit
	}
}

// residual and cost convert between the caller's norms and scaled squares.
func (s *solver) residual(cost float64) float64 {
	return math.Ldexp(math.Sqrt(cost), s.yShift+s.weightShift)
}

func (s *solver) cost(residual float64) float64 {
	root := math.Ldexp(residual, -s.yShift-s.weightShift)
	return root * root
}

// firstJump is the first position at which a jump can be of use.
func (s *solver) firstJump() int {
	if s.opening[0] == 0 {
		return 0
	}
	return 1
}

// fit returns the best fit that jumps only at these rising positions.
func (s *solver) fit(jumps []int) Fit {
	m := len(s.blocks)
	ends := append(slices.Clip(jumps), m)
	if s.FromZero && s.Direction != Free && len(jumps) > 0 && pooled(s.blocks[ends[0]:ends[1]]).mean.hi < 0 {
		ends = append([]int{0}, ends[1:]...) // only a first value may fall from 0, and it fits better
	}
	f := Fit{Starts: make([]int, 0, len(ends)), Levels: make([]float64, 0, len(ends))}
	misses := make([]float64, len(s.Y))
	from, previous := 0, -inf
	if s.SignedStart {
		previous = 0
	}
	for k, to := range ends {
		if to == 0 {
			continue
		}
		mu := 0.0
		if k > 0 || !s.FromZero {
			mu = pooled(s.blocks[from:to]).mean.hi
		}
		if s.Direction != Free {
			mu = max(mu, previous)
		}
		if from == 0 || mu != previous {
			f.Starts = append(f.Starts, s.edges[from])
			f.Levels = append(f.Levels, s.oriented(math.Ldexp(mu, s.yShift)))
		}
		for i := s.edges[from]; i < s.edges[to]; i++ {
			p := s.sample(i)
			misses[i] = math.Sqrt(p.weight) * (p.mean.hi - mu)
		}
		from, previous = to, mu
	}
	f.Jumps = len(f.Starts) - 1
	if s.FromZero && f.Levels[0] != 0 {
		f.Jumps++
	}
	f.Residual = math.Ldexp(linalg.Norm(misses), s.yShift+s.weightShift)
	return f
}
