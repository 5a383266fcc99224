package model

import (
	"math"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/merit"
)

// Kind is how a relaxation ties the dual objective d to the merit Ψ(λ6).
type Kind int

// The paper's relaxations I, II and III.
const (
	Sum       Kind = iota // maximise d + αΨ, with d ≤ 1
	Capped                // maximise d, with d ≤ αΨ
	Penalised             // maximise d, with d + f ≤ γ
)

// Relaxation describes a dual-density problem, apart from the numbers in its weight set.
type Relaxation struct {
	Kind         Kind
	Alpha, Gamma float64
	Penalty      merit.Penalty
	Merit        merit.Function
	// Linearise asks for tangent cuts even where the merit has an exact cone form.
	Linearise bool
	// Budget says whether the weight set can have a budget row.
	Budget bool
}

// Value returns the best objective at λ6, for a λ whose dual objective is d.
// Raising λ1 lowers d freely, so a d above the relaxation's limit counts as that limit.
func (r Relaxation) Value(d float64, lambda6 []float64) float64 {
	return min(d, r.Limit(lambda6)) + r.Reward(merit.Sum(r.Merit, lambda6))
}

// Limit returns the largest d that the relaxation allows at λ6.
func (r Relaxation) Limit(lambda6 []float64) float64 {
	switch r.Kind {
	case Sum:
		return 1
	case Capped:
		return r.Alpha * merit.Sum(r.Merit, lambda6)
	default:
		return r.Gamma - r.Penalty.Of(r.Merit, lambda6)
	}
}

// Reward returns what the objective adds to d when the merit is psi.
func (r Relaxation) Reward(psi float64) float64 {
	if r.Kind == Sum {
		return r.Alpha * psi
	}
	return 0
}

// CutsMerit reports whether tangents stand in for the merit function.
func (r Relaxation) CutsMerit() bool {
	_, exact := r.Merit.(merit.Fraction)
	return r.Linearise || !exact
}

// CutsPenalty reports whether tangents stand in for the penalty.
func (r Relaxation) CutsPenalty() bool { return r.Kind == Penalised && !r.Penalty.Conic() }

// meritLayout locates what models the merit: psi[j] ≤ φ(λ6[j]), their mean,
// the penalty's epigraph variables, and the row that limits d.
type meritLayout struct {
	psi, penalty           conic.Span
	mean, limit            int
	meritCuts, penaltyCuts conic.Span
	firstCone              int
}

func (p *Density) meritEqualities(b *builder) {
	l, n := &p.merit, p.lambda6.Len
	l.psi, l.mean = b.variables(n), b.variable()
	row := b.equalities(1).Start
	b.across(row, l.psi, 1/float64(n))
	b.entry(row, l.mean, -1)
}

func (p *Density) meritInequalities(b *builder) {
	l, n := &p.merit, p.lambda6.Len
	// Ψ ≥ 0 is implied, but where α is below the tolerance nothing else bounds psi.
	b.nonnegative(conic.Span{Start: l.mean, Len: 1})

	l.limit = b.inequalities(1).Start
	b.entry(l.limit, p.d, 0)
	switch p.Kind {
	case Sum:
		b.constant(l.limit, 1)
	case Capped:
		b.entry(l.limit, l.mean, -1)
	case Penalised:
		p.penaltyInequalities(b)
	}

	if p.CutsMerit() {
		l.meritCuts = b.inequalities(merit.CutCount * n)
		for k := range merit.CutCount {
			rows := conic.Span{Start: l.meritCuts.Start + k*n, Len: n}
			b.diagonal(rows, l.psi, 1)
			b.diagonal(rows, p.lambda6, 0)
		}
	}
}

// penaltyInequalities completes the limit row to (d + f)/γ ≤ 1.
func (p *Density) penaltyInequalities(b *builder) {
	l, n := &p.merit, p.lambda6.Len
	b.constant(l.limit, 1)
	count, share := 1, 1/float64(n) // Reciprocal's variable is n·f, which is near 1
	switch {
	case p.Penalty.Kind == merit.MeanReciprocal:
		count = n
	case p.CutsPenalty():
		share = 1
	}
	l.penalty = b.variables(count)
	b.across(l.limit, l.penalty, share/p.Gamma)

	if p.CutsPenalty() {
		l.penaltyCuts = b.inequalities(merit.CutCount)
		for row := l.penaltyCuts.Start; row < l.penaltyCuts.End(); row++ {
			b.entry(row, l.penalty.Start, -1)
			b.entry(row, l.mean, 0)
		}
	}
}

func (p *Density) meritCones(b *builder) {
	l, n := &p.merit, p.lambda6.Len
	if !p.CutsMerit() {
		// ψ ≤ s/(s + ε) is (1 − ψ)(s + ε) ≥ ε. setMerit puts in ε.
		l.firstCone = b.rows
		for j := range n {
			b.hyperbolic(affine{l.psi.Start + j, -1, 1}, variable(p.lambda6.Start+j), constant(0))
		}
	}
	if p.Kind != Penalised {
		return
	}
	switch sigma := p.Penalty.Sigma; p.Penalty.Kind {
	case merit.Reciprocal:
		b.hyperbolic(variable(l.penalty.Start), variable(l.mean).plus(sigma/float64(n)), constant(1))
	case merit.MeanReciprocal:
		for j := range n {
			b.hyperbolic(variable(l.penalty.Start+j), variable(l.psi.Start+j).plus(sigma), constant(1))
		}
	}
}

func (p *Density) setMerit(w *WeightSet) {
	rowUnit := [...]float64{Sum: 1, Capped: p.Alpha * float64(p.lambda6.Len), Penalised: p.Gamma}[p.Kind]
	p.setEntry(p.merit.limit, p.d, w.DUnit/rowUnit)

	if fraction, _ := p.Merit.(merit.Fraction); !p.CutsMerit() {
		for j, scale := range w.Scale {
			row, eps := p.merit.firstCone+3*j, fraction.Eps/scale
			p.setRHS(row, 1+eps)
			p.setRHS(row+1, 1-eps)
			p.setRHS(row+2, 2*math.Sqrt(eps))
		}
	}
}

// SetCuts sets the tangents: one set for each entry of λ6, and one for the
// penalty. Those that the program has no rows for are ignored.
func (p *Density) SetCuts(w *WeightSet, entries []merit.Cuts, penalty *merit.Cuts) {
	l, n := &p.merit, p.lambda6.Len
	for i := range l.meritCuts.Len {
		k, j := i/n, i%n
		offset, slope := entries[j].Tangent(k, p.Merit)
		p.setEntry(l.meritCuts.Start+i, p.lambda6.Start+j, -slope*w.Scale[j])
		p.setRHS(l.meritCuts.Start+i, offset)
	}
	for k := range l.penaltyCuts.Len {
		offset, slope := penalty.Tangent(k, p.Penalty)
		p.setEntry(l.penaltyCuts.Start+k, l.mean, slope*float64(n))
		p.setRHS(l.penaltyCuts.Start+k, -offset)
	}
}
