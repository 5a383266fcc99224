package vertex

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
)

// polyhedron is the points of T that have Ax = y, in fewer variables. In a network most
// balances tie one flow to another, or stop it, and those flows become one lump or none.
type polyhedron struct {
	rows  []row
	lumps []lump
	// entries is the length of x.
	entries int
}

// row is a sum of terms that equals its limit, or is at most that.
type row struct {
	terms    []term
	limit    float64
	equality bool
}

type term struct {
	index  int
	factor float64
}

// lump is a variable of which some entries of x are fixed multiples. counted is how many of those count.
type lump struct {
	members      []term
	lower, upper float64
	counted      int
}

func (l *lump) stopped() bool { return l.lower == 0 && l.upper == 0 }

func reduce(t *region.Set, meter *work.Meter) *polyhedron {
	n := len(t.Lower)
	p := &polyhedron{entries: n}
	for i, limit := range slices.Concat(t.Y, t.RHS) {
		p.rows = append(p.rows, row{limit: limit, equality: i < len(t.Y)+t.Equalities})
	}
	for k, a := range [...]linalg.Matrix{t.A, t.B} {
		linalg.EachNonzero(a, func(i, j int, v float64) {
			r := &p.rows[k*len(t.Y)+i]
			r.terms = append(r.terms, term{j, v})
		})
	}
	owners := make([]term, n) // each entry as a multiple of a lump
	for j := range owners {
		owners[j] = term{j, 1}
		p.lumps = append(p.lumps, lump{members: []term{{j, 1}}, lower: t.Lower[j], upper: t.Upper[j]})
	}
	sums := make([]float64, n)
	for before := 0; before != len(p.rows) && !meter.Stopped(); {
		before = len(p.rows)
		p.rows = slices.DeleteFunc(p.rows, func(r row) bool {
			meter.Add(3 * scalarCost * len(r.terms))
			return r.equality && r.limit == 0 && p.absorb(p.inLumps(r.terms, owners, sums), owners)
		})
	}

	p.lumps = slices.DeleteFunc(p.lumps, func(l lump) bool { return l.stopped() })
	clear(owners)
	for v, l := range p.lumps {
		for _, m := range l.members {
			if owners[m.index] = (term{v, m.factor}); !t.Atoms.Kept(m.index) {
				p.lumps[v].counted++
			}
		}
	}
	for i, r := range p.rows {
		p.rows[i].terms = p.inLumps(r.terms, owners, sums)
	}
	return p
}

// inLumps rewrites terms in entries as terms in lumps. sums is zero before and after.
func (p *polyhedron) inLumps(terms, owners []term, sums []float64) (lumped []term) {
	for _, t := range terms {
		if o := owners[t.index]; o.factor != 0 {
			part := t.factor * o.factor
			if sums[o.index] += part; math.Abs(sums[o.index]) < cancelled*math.Abs(part) {
				sums[o.index] = 0
			}
		}
	}
	for _, t := range terms {
		if v := owners[t.index].index; sums[v] != 0 {
			if !p.lumps[v].stopped() {
				lumped = append(lumped, term{v, sums[v]})
			}
			sums[v] = 0
		}
	}
	return lumped
}

// absorb reports whether it could make a balance, whose terms sum to 0, hold by itself.
func (p *polyhedron) absorb(terms, owners []term) bool {
	may := func(sign float64) bool {
		return slices.ContainsFunc(terms, func(t term) bool {
			l := p.lumps[t.index]
			return sign*t.factor*l.lower > 0 || sign*t.factor*l.upper > 0
		})
	}
	switch {
	case len(terms) < 2 || !may(1) || !may(-1):
		for _, t := range terms {
			p.lumps[t.index] = lump{}
		}
	case len(terms) > 2:
		return false
	case math.Abs(terms[0].factor) < math.Abs(terms[1].factor):
		p.join(terms[0].index, terms[1].index, -terms[0].factor/terms[1].factor, owners)
	default:
		p.join(terms[1].index, terms[0].index, -terms[1].factor/terms[0].factor, owners)
	}
	return true
}

// join makes one lump a multiple of another.
func (p *polyhedron) join(into, from int, factor float64, owners []term) {
	l, gone := &p.lumps[into], p.lumps[from]
	lower, upper := gone.lower/factor, gone.upper/factor
	l.lower = max(l.lower, min(lower, upper))
	l.upper = max(min(l.upper, max(lower, upper)), l.lower) // rounding may cross them
	for _, m := range gone.members {
		owners[m.index] = term{into, factor * m.factor}
		l.members = append(l.members, term{m.index, factor * m.factor})
	}
	p.lumps[from] = lump{}
}

// expand returns the x for values of the lumps.
func (p *polyhedron) expand(values []float64) []float64 {
	x := make([]float64, p.entries)
	for v, value := range values {
		for _, m := range p.lumps[v].members {
			x[m.index] = m.factor*value + 0 // not −0
		}
	}
	return x
}

// count returns that of the x for values of the lumps.
func (p *polyhedron) count(values []float64) (count int) {
	for v, value := range values {
		if value != 0 {
			count += p.lumps[v].counted
		}
	}
	return count
}
