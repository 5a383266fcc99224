package search

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/beam"
	"github.com/sparsecone/sparsecone/core/internal/search/fit"
	"github.com/sparsecone/sparsecone/core/internal/search/swap"
)

const (
	// firstWidth is that of the first beam, which may take firstBeamWork at an effort of 1. Later ones get beamWork.
	firstWidth              = 20
	firstBeamWork, beamWork = 2e10, 1.4e9
	// mostHeld is the most numbers that a later beam holds.
	mostHeld = 1 << 24
	// followed is how many of a beam's last supports the swaps go on from.
	followed = 8
)

// widths returns those of the beams up to a count that are worth their work, each at least
// three times the last. None is wider than useful, at an effort of 1.
func (s *search) widths(count int, allowed, useful float64) []int {
	if s.judge.Unstored || s.t.Atoms.Grouped() || count <= s.forced || !s.canSwap() {
		return nil
	}
	work, numbers := beam.Cost(s.t, count)
	if firstWidth*work > firstBeamWork*s.options.Effort || !s.meter.Affords(numbers(firstWidth)) {
		return nil
	}
	widest := int(min(min(allowed/work, useful)*s.options.Effort, mostHeld/float64(numbers(2)-numbers(1))))
	var widths []int
	for width := widest; width >= 3*firstWidth; width /= 6 {
		if s.meter.Affords(numbers(width)) {
			widths = append(widths, width)
		}
	}
	slices.Reverse(widths)
	return append([]int{firstWidth}, widths...)
}

// usualWidths are the widths for an ordinary problem. A wide beam gains only where there are many supports to tell apart.
func (s *search) usualWidths(count int, allowed float64) []int {
	return s.widths(count, allowed, 2*float64(count*count))
}

func (s *search) newBeam(count int) *beam.Search {
	return beam.New(s.t, s.meter, beam.Options{Count: count, Gram: s.options.Gram, Threads: s.options.Threads, Seed: s.options.Seed})
}

func (s *search) beamMayHelp() bool {
	return s.unsettled() && len(s.usualWidths(s.best.Count-1, beamWork)) > 0
}

// beams runs wider and wider beams, up to one nonzero fewer than the best point has.
func (s *search) beams() {
	count := s.best.Count - 1
	search, widths := s.newBeam(count), s.usualWidths(count, beamWork)
	s.beamed = true
	s.runBeams(search, widths[:1], s.judge.Radius())
	if s.unsettled() && s.mayHideExactFit() {
		// The usual beams can then gain only a lucky fit, which is worth little work.
		if s.seekExactFit(); !s.unsettled() || !slices.Equal(widths, s.usualWidths(count, beamWork/8)) {
			return
		}
	}
	s.runBeams(search, widths[1:], s.judge.Radius())
}

// runBeams runs a search at each width. A point of T has at most the given residual in that search.
func (s *search) runBeams(search *beam.Search, widths []int, radius float64) {
	for _, width := range widths {
		if !s.unsettled() {
			return
		}
		var last []beam.Support
		for last = range search.Levels(width, followed) {
			if s.confirm(last, radius); !s.unsettled() || s.t.Atoms.Cost(last[0].Columns) >= s.best.Count-1 {
				break
			}
		}
		s.follow(last)
	}
}

// confirm offers the pruned fit on the first of the supports that holds a point of T.
func (s *search) confirm(supports []beam.Support, radius float64) {
	for _, support := range supports {
		if support.RSS > radius*radius {
			return
		}
		if s.fit.Load(support.Columns); s.fit.Solve() == fit.Inside {
			s.offer(s.fit.Shrink())
			return
		}
	}
}

// follow descends by swaps from each support, to one nonzero fewer than the best point has.
func (s *search) follow(supports []beam.Support) {
	limits := swap.Limits{Work: s.meter.Spent + beamWork*s.options.Effort}
	if len(supports) == 0 || !s.unsettled() {
		return
	}
	var favoured []int
	for _, support := range supports {
		favoured = append(favoured, support.Columns...)
	}
	s.swapper = s.searcherAround(s.best, favoured...)
	for _, support := range supports {
		for from := support.Columns; s.open() && s.trySwaps(from, limits); {
			from = s.t.Support(s.best.X)
		}
		if s.open() {
			s.offer(s.swapper.Lowest())
		}
	}
}

// sweep offers the best support of each level of some beams.
func (c *closest) sweep(widths []int) {
	if len(widths) == 0 {
		return
	}
	search := c.newBeam(c.last)
	for _, width := range widths {
		for supports := range search.Levels(width, 1) {
			count := c.t.Atoms.Cost(supports[0].Columns)
			if known := c.At(count); count >= c.first && (known.X == nil || supports[0].RSS < known.Residual*known.Residual) {
				c.offerFit(supports[0].Columns)
			}
			if count >= c.last || c.At(count).Fits {
				break
			}
		}
	}
}

// offerFit offers the fit on a support, pruned if it is exact.
func (c *closest) offerFit(cols []int) {
	c.fit.Load(cols)
	switch c.fit.Solve() {
	case fit.Inside:
		c.offer(c.fit.Shrink())
	case fit.Blocked:
	default:
		c.offer(c.fit.Point())
	}
}
