package propagate

import "math"

// freeSite holds what the variances fix, for an entry with no bounds under the Gaussian slab.
// With the cavity's mean c, the odds are odds·exp(steepness·c²), and the slab's mean is shrink·c.
type freeSite struct {
	spread, variance        float64 // of the cavity, with and without the site
	odds, steepness, shrink float64
	// own is the site's share in the variance of the two, and ratio its variance over the cavity's.
	own, ratio float64
}

// roughExp is boundedExp to four digits, for x ≥ 0.
func roughExp(x float64) float64 {
	if !(x < 230) {
		return hugeOdds
	}
	x *= math.Log2E
	whole := int64(x)
	f := x - float64(whole)
	return (1 + f*(0.6951+f*(0.2276+f*0.0773))) * math.Float64frombits(uint64(whole+1023)<<52)
}

// prepareFree follows a change of the variances.
func (p *Model) prepareFree() {
	g, slab := p.gauss, p.scale*p.scale
	p.free = p.free[:0]
	for j, bias := range p.bias {
		s := freeSite{spread: 1 / max(g.precision[j], leastPrecision)}
		s.variance = max(s.spread-g.variance[j], leastShare*s.spread)
		inverse, whole := 1/s.variance, 1/(slab+s.variance)
		s.odds, s.shrink, s.ratio = bias*math.Sqrt(s.variance*whole), slab*whole, g.variance[j]*inverse
		if s.steepness, s.own = s.shrink*inverse/2, s.ratio/(1+s.ratio); p.t.Holds(j) {
			s.odds = hugeOdds
		}
		p.free = append(p.free, s)
	}
}

// matchFree is matchEntries for such entries, at a fraction of the work.
func (p *Model) matchFree(variances bool) {
	g := p.gauss
	var nonzeros, squares float64
	for j := range p.free {
		s, mean := &p.free[j], g.mean[j]
		cavity := belief{mean + g.pull[j]*s.spread, s.variance}
		odds := s.odds * roughExp(s.steepness*cavity.mean*cavity.mean)
		chance, slab := odds/(1+odds), s.shrink*cavity.mean
		mean = meanDamping*(mean+s.own*(cavity.mean-mean)) + (1-meanDamping)*chance*slab
		if !variances {
			g.mean[j] = mean + (mean-cavity.mean)*s.ratio
			continue
		}
		g.mean[j], p.odds[j] = mean, odds
		g.moveVariance(j, cavity, chance*(s.shrink*s.variance+(1-chance)*slab*slab), 4*p.scale*p.scale)
		g.settle(j, j, cavity)
		nonzeros, squares = nonzeros+chance, squares+chance*(s.shrink*s.variance+slab*slab)
	}
	if variances {
		p.learnScale(squares, nonzeros)
	}
}
