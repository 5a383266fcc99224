package propagate

import (
	"math"
)

// matchGroups is matchEntries where the entries of an atom are zero or not together.
// They share one site variance, which lets every copy of A share one factorisation.
func (p *Model) matchGroups(variances bool) {
	g, n := p.gauss, p.gauss.c.Cols
	var nonzeros, squares float64
	for atom := range p.odds {
		members := p.t.Atoms.Members(atom)
		chance, variance := p.weighGroup(atom), 0.0
		for _, slab := range p.slabs {
			variance += chance * (slab.variance + (1-chance)*slab.mean*slab.mean) / float64(len(members))
			squares += chance * (slab.variance + slab.mean*slab.mean)
		}
		nonzeros += chance * float64(len(members))
		for k, j := range members {
			g.moveMean(j, j%n, p.cavities[k], chance*p.slabs[k].mean)
		}
		for k, j := range members[:len(members)/g.copies] {
			if variances {
				g.moveVariance(j, p.cavities[k], variance, 4*p.scale*p.scale)
			}
		}
		for k, j := range members {
			g.settle(j, j%n, p.cavities[k])
		}
	}
	if variances {
		p.learnScale(squares, nonzeros)
	}
}

// weighGroup sets the odds of an atom, and the cavities and slabs of its entries. It returns its chance.
func (p *Model) weighGroup(atom int) float64 {
	p.cavities, p.slabs = p.cavities[:0], p.slabs[:0]
	logOdds := math.Log(p.bias[atom])
	for _, j := range p.t.Atoms.Members(atom) {
		lower, upper := p.t.Lower[j], p.t.Upper[j]
		cavity := p.gauss.cavity(j, j%p.gauss.c.Cols)
		ratio, slab := gaussian.slab(p.scale, cavity, lower, upper)
		if lower == 0 || upper == 0 { // half of the slab is cut off
			ratio *= 2
		}
		logOdds += math.Log(ratio)
		p.cavities, p.slabs = append(p.cavities, cavity), append(p.slabs, slab)
	}
	if p.odds[atom] = boundedExp(logOdds); p.t.Holds(atom) {
		p.odds[atom] = math.MaxFloat64
	}
	return p.odds[atom] / (1 + p.odds[atom])
}

// atomSize returns the mean number of columns in an atom, in one copy of A.
func (p *Model) atomSize() float64 {
	return float64(p.gauss.c.Cols) / float64(len(p.odds))
}
