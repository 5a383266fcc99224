package model

import (
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Stage selects one of the programs behind a dual-density step.
type Stage int

const (
	// Optimum maximises the relaxation's objective.
	Optimum Stage = iota
	// Centre maximises Σ log λ6 among the points whose objective reaches a floor.
	Centre
	// BareCentre is Centre without the merit function: it puts the floor on d
	// alone. It is a third of the size, and its optimum is Centre's whenever it
	// is feasible for Centre.
	BareCentre
)

// Density is a dual-density program: w in a weight set, and λ in D(w).
//
// With C = [A; B; bounds] and ν = (−λ3, λ2)/κ, every stage has the rows
//
//	Cᵀν + s∘(λ̂4 − λ̂5) = 0,   d/κ = −μ − (y, b)ᵀν,   ‖eps·ν_A‖ ≤ μ,   w ∈ W,
//
// where λ̂ = λ/Scale and w = λ4 + λ5 + λ6. As in Weighted, eps sits inside the
// cone. Scale, κ and the unit of d keep every variable near 1.
//
// With groups or kept entries, which is our extension, w, λ4 and λ6 have an entry for
// each counted atom g, and there is no λ5. A free vector u takes the place of λ4 − λ5:
//
//	Cᵀν + s∘û = 0,   ‖u_g‖ ≤ λ4_g,   w = λ4 + λ6,   and s = 0 on the kept entries.
type Density struct {
	*Editor
	Relaxation
	stage Stage

	nu, lambda4, lambda5, lambda6 conic.Span
	// u is empty unless there are groups or kept entries.
	u                         conic.Span
	mu, d                     int
	stationarity, caps, noise conic.Span
	dual, budget, floor       int
	merit                     meritLayout
}

// WeightSet is the set W = {0 ≤ w ≤ Cap, Spendᵀw ≤ 1}, with the scales of a program over it.
type WeightSet struct {
	// Cap may hold +Inf. Spend is nil if there is no budget.
	Cap, Spend []float64
	// Scale is the expected size of each weight.
	Scale []float64
	// A weight multiplies the norm of its atom of EntryUnit∘x, for x in the units
	// of the region. Unit has the largest EntryUnit in each counted atom.
	Unit, EntryUnit []float64
	// NuUnit is κ, and DUnit and ValueUnit are the expected sizes of d and of the objective.
	NuUnit, DUnit, ValueUnit float64
}

// NewDensity assembles one stage for sets of the same matrices and the same finite bounds as t.
func NewDensity(t *region.Set, r Relaxation, stage Stage) (*Density, error) {
	m, n := t.A.Dims()
	b, p := newBuilder(t, 18*n+4*m), &Density{Relaxation: r, stage: stage}
	p.nu = b.variables(m + len(t.RHS) + len(bounds(t)))
	counted := t.Atoms.Counted(n)
	if t.Atoms.Plain() {
		p.lambda4, p.lambda5, p.lambda6 = b.variables(n), b.variables(n), b.variables(n)
	} else {
		p.lambda4, p.lambda6, p.u = b.variables(len(counted)), b.variables(len(counted)), b.variables(len(t.Atoms.Entries(counted)))
	}
	p.mu, p.d = b.variable(), b.variable()

	p.dualEqualities(b, t)
	if stage != BareCentre {
		p.meritEqualities(b)
	}
	p.dualInequalities(b, m+t.Equalities)
	if stage != BareCentre {
		p.meritInequalities(b)
	}
	if stage != Optimum {
		p.floorInequalities(b)
	}
	p.noise = b.ball(variable(p.mu), conic.Span{Len: m}, 0)
	for k, next := 0, p.u.Start; next < p.u.End(); k++ {
		size := len(t.Atoms.Members(counted[k]))
		b.ball(variable(p.lambda4.Start+k), conic.Span{Start: next, Len: size}, 1)
		next += size
	}
	if stage != BareCentre {
		p.meritCones(b)
	}
	root := -1
	if stage != Optimum {
		root = b.geometricMean(p.lambda6)
	}

	var err error
	if p.Editor, err = b.finish(); err != nil {
		return nil, err
	}
	if root >= 0 {
		p.setCost(root, -1)
	}
	return p, nil
}

func (p *Density) dualEqualities(b *builder, t *region.Set) {
	p.stationarity = b.equalities(len(t.Lower))
	b.stack(t, true)
	p.eachSlope(t, func(_, j, variable int, _ float64) { b.entry(p.stationarity.Start+j, variable, 0) })

	p.dual = b.equalities(1).Start
	b.across(p.dual, p.nu, 0)
	b.entry(p.dual, p.mu, 1)
	b.entry(p.dual, p.d, 0)
}

// eachSlope visits the variables that make up the slope of each entry j of the k-th counted atom, with their signs.
func (p *Density) eachSlope(t *region.Set, visit func(k, j, variable int, sign float64)) {
	next := p.u.Start
	for k, g := range t.Atoms.Counted(len(t.Lower)) {
		if p.u.Len == 0 {
			visit(k, g, p.lambda4.Start+k, 1)
			visit(k, g, p.lambda5.Start+k, -1)
			continue
		}
		for _, j := range t.Atoms.Members(g) {
			visit(k, j, next, 1)
			next++
		}
	}
}

// dualInequalities adds the signs of λ, of which the first free entries of ν have none, and W.
func (p *Density) dualInequalities(b *builder, free int) {
	b.nonnegative(conic.Span{Start: free, Len: p.nu.Len - free})
	if p.u.Len == 0 { // else the cones imply it
		b.nonnegative(p.lambda4)
		b.nonnegative(p.lambda5)
	}
	if p.stage == Optimum { // elsewhere the geometric mean implies it
		b.nonnegative(p.lambda6)
	}

	p.caps = b.inequalities(p.lambda6.Len)
	for j := range p.caps.Len {
		b.constant(p.caps.Start+j, 1)
	}
	for _, part := range p.weightParts() {
		b.diagonal(p.caps, part, 0)
	}
	if p.Budget {
		p.budget = b.inequalities(1).Start
		b.constant(p.budget, 1)
		for _, part := range p.weightParts() {
			b.across(p.budget, part, 0)
		}
	}
}

func (p *Density) weightParts() []conic.Span {
	if p.u.Len > 0 {
		return []conic.Span{p.lambda4, p.lambda6}
	}
	return []conic.Span{p.lambda4, p.lambda5, p.lambda6}
}

func (p *Density) floorInequalities(b *builder) {
	p.floor = b.inequalities(1).Start
	b.entry(p.floor, p.d, 0)
	switch {
	case p.stage == BareCentre:
		// Nothing else bounds d from above when T is empty.
		ceiling := b.inequalities(1).Start
		b.entry(ceiling, p.d, 1)
		b.constant(ceiling, 2)
	case p.Kind == Sum:
		b.entry(p.floor, p.merit.mean, 0)
	}
}

// geometricMean returns a variable that a binary tree of cones holds below a
// power of the leaves' product. An odd node is paired with 1, so that all the
// leaves lie at one depth and have equal exponents.
func (b *builder) geometricMean(leaves conic.Span) int {
	for level := leaves; ; {
		parents := b.variables((level.Len + 1) / 2)
		for i := range parents.Len {
			right := constant(1)
			if 2*i+1 < level.Len {
				right = variable(level.Start + 2*i + 1)
			}
			b.hyperbolic(variable(level.Start+2*i), right, variable(parents.Start+i))
		}
		if parents.Len == 1 {
			return parents.Start
		}
		level = parents
	}
}

// Set sets the numbers that come from the region and the weight set.
func (p *Density) Set(t *region.Set, w *WeightSet) {
	for i, v := range rightHandSides(t) {
		p.setEntry(p.dual, p.nu.Start+i, v)
	}
	p.setEntry(p.dual, p.d, w.DUnit/w.NuUnit)
	for i := range t.Y {
		p.setEntry(p.noise.Start+1+i, p.nu.Start+i, -t.Eps)
	}
	p.eachSlope(t, func(k, j, variable int, sign float64) {
		p.setEntry(p.stationarity.Start+j, variable, sign*w.Scale[k]*w.EntryUnit[j]/w.NuUnit)
	})
	for j, scale := range w.Scale {
		var spend float64
		if w.Spend != nil {
			spend = scale * w.Spend[j]
		}
		for _, part := range p.weightParts() {
			p.setEntry(p.caps.Start+j, part.Start+j, scale/w.Cap[j])
			if p.Budget {
				p.setEntry(p.budget, part.Start+j, spend)
			}
		}
	}
	if p.stage != BareCentre {
		p.setMerit(w)
	}
	p.setObjective(w)
}

// setObjective puts the relaxation's objective in the cost, or in the floor row.
func (p *Density) setObjective(w *WeightSet) {
	set := p.setCost
	if p.stage != Optimum {
		set = func(col int, v float64) { p.setEntry(p.floor, col, v) }
	}
	if p.stage == BareCentre {
		set(p.d, -1)
		return
	}
	set(p.d, -w.DUnit/w.ValueUnit)
	if p.Kind == Sum {
		set(p.merit.mean, -p.Alpha*float64(p.lambda6.Len)/w.ValueUnit)
	}
}

// SetFloor sets the least objective in Centre, or the least d in BareCentre.
func (p *Density) SetFloor(w *WeightSet, floor float64) {
	unit := w.ValueUnit
	if p.stage == BareCentre {
		unit = w.DUnit
	}
	p.setRHS(p.floor, -floor/unit)
}

// DensityPoint is a solution of a Density program, in the units of the weights.
type DensityPoint struct {
	Weights, Lambda6 []float64
	// D is the dual objective, and Psi the program's own value for Ψ(λ6), if it has one.
	D, Psi float64
}

// Point reads the primal vector of a solution.
func (p *Density) Point(w *WeightSet, x []float64) DensityPoint {
	n := p.lambda6.Len
	point := DensityPoint{Weights: make([]float64, n), Lambda6: make([]float64, n), D: w.DUnit * x[p.d]}
	for j, scale := range w.Scale {
		for _, part := range p.weightParts() {
			point.Weights[j] += scale * max(x[part.Start+j], 0)
		}
		point.Lambda6[j] = scale * max(x[p.lambda6.Start+j], 0)
	}
	if p.stage != BareCentre {
		point.Psi = float64(n) * x[p.merit.mean]
	}
	return point
}
