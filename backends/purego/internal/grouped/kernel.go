package grouped

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// steadying is the share that is added to a diagonal entry, which rounding may have cost it.
	// The rows are dependent after centring, and the refinement makes up for the change.
	steadying = 1e-14
	// hugePivot replaces one that rounding has spoilt, and so takes its row out of the step.
	hugePivot = 1e100
)

// kernel factors the matrix, over the rows of C in all the copies,
//
//	diag(K₁, …, K_copies) + VVᵀ + raising·raisingᵀ − lowering·loweringᵀ,   K = C·diag(e)·Cᵀ + diagonal,
//
// where column g of V is C times group g's part of v. Without inequalities every K is the
// same. One copy has the other terms added to its K. Several go through Woodbury's identity,
// with VᵀK⁻¹V summed from (CᵀK⁻¹C)∘vvᵀ, so that nothing of the size of I⊗A is held.
type kernel struct {
	p *reduced
	// e and v are laid out as u is.
	e, v                        []float64
	diagonal, raising, lowering []float64

	// Each panel has a K above Cᵀ, or K alone for one copy.
	panels      []panel
	capacitance panel
	signs       []float64

	workspace       linalg.Workspace
	left, right     linalg.Dense // scratch: V for one copy, or else the two factors of that sum
	mixed, response []float64
}

// panel is an LDLᵀ factorisation.
type panel struct {
	linalg.Dense
	pivots []float64
}

func newPanel(rows, cols int) panel { return panel{linalg.NewDense(rows, cols), make([]float64, cols)} }

func (p panel) square() linalg.Dense { return p.View(0, 0, p.Cols, p.Cols) }
func (p panel) below() linalg.Dense  { return p.View(p.Cols, 0, p.Rows-p.Cols, p.Cols) }

func (p panel) solve(v []float64) {
	linalg.ForwardUnit(p.square(), v)
	for i, d := range p.pivots {
		v[i] /= d
	}
	linalg.BackwardUnit(p.square(), v)
}

func newKernel(p *reduced, threads int) kernel {
	h, n, width := p.c.Rows, p.c.Cols, len(p.groups)+2
	k := kernel{
		p: p, e: make([]float64, len(p.u)), v: make([]float64, len(p.u)),
		diagonal: make([]float64, p.rows()), raising: make([]float64, p.rows()), lowering: make([]float64, p.rows()),
		signs: append(slices.Repeat([]float64{1}, width-1), -1), workspace: linalg.Workspace{Threads: threads},
	}
	if p.copies == 1 {
		k.panels, k.left = []panel{newPanel(h, h)}, linalg.NewDense(h, width)
		return k
	}
	for len(k.panels) == 0 || len(k.panels) < p.copies && p.slacks < len(p.cost) {
		k.panels = append(k.panels, newPanel(h+n, h))
	}
	k.capacitance, k.left, k.right = newPanel(width, width), linalg.NewDense(n, n), linalg.NewDense(n, n)
	k.mixed, k.response = make([]float64, width), make([]float64, p.rows())
	return k
}

func (k *kernel) factorise() {
	c := k.p.c
	for which, p := range k.panels {
		for i, d := range k.p.rowsOf(k.diagonal, which) {
			clear(p.square().Col(i))
			p.Col(i)[i] = d
		}
		k.workspace.Syrk(p.square(), 1, c, k.e[which*c.Cols:][:c.Cols])
		for i := range p.Cols {
			p.Col(i)[i] *= 1 + steadying
		}
		if k.p.copies == 1 {
			k.addRankOnes(p.Dense)
		} else {
			linalg.Transpose(p.below(), c)
		}
		k.workspace.LDL(p.Dense, p.pivots, linalg.Pivoting{Replacement: hugePivot})
	}
	if k.p.copies > 1 {
		k.formCapacitance()
		k.workspace.LDL(k.capacitance.Dense, k.capacitance.pivots, linalg.Pivoting{Signs: k.signs, Replacement: hugePivot})
	}
}

func (k *kernel) addRankOnes(to linalg.Dense) {
	clear(k.left.Data)
	for g, group := range k.p.groups {
		for j := group.from; j < group.to; j++ {
			linalg.Axpy(k.v[j], k.p.c.Col(j), k.left.Col(g))
		}
	}
	copy(k.left.Col(len(k.p.groups)), k.raising)
	copy(k.left.Col(len(k.p.groups)+1), k.lowering)
	k.workspace.Syrk(to, 1, k.left, k.signs)
}

// formCapacitance sets the lower triangle of diag(signs) + UᵀK⁻¹U, for U = [V raising lowering].
func (k *kernel) formCapacitance() {
	s, n, sharing := k.capacitance, k.p.c.Cols, k.p.copies/len(k.panels)
	clear(s.Data)
	for first, p := range k.panels {
		clear(k.left.Data)
		clear(k.right.Data)
		k.workspace.Syrk(k.left, 1, p.below(), p.pivots)
		k.workspace.Syrk(k.right, 1, linalg.Columns(k.v[first*n:][:sharing*n], sharing), nil)
		k.sumBlocks()
	}
	for extra, u := range [...][]float64{k.raising, k.lowering} {
		copy(k.response, u)
		k.solveK(k.response)
		k.gather(k.response)
		for g, row := 0, len(k.p.groups)+extra; g <= row; g++ {
			s.Col(g)[row] = k.mixed[g]
		}
	}
	for g, sign := range k.signs {
		s.Col(g)[g] += sign
	}
}

// sumBlocks adds the sum of each block of left∘right to the capacitance, from their lower triangles.
func (k *kernel) sumBlocks() {
	groups := k.p.groups
	for g, group := range groups {
		sums := k.capacitance.Col(g)
		for j := group.from; j < group.to; j++ {
			products := k.left.Col(j)[j:]
			linalg.Mul(products, products, k.right.Col(j)[j:])
			if len(groups) == k.left.Cols {
				linalg.Axpy(1, products, sums[g:])
				continue
			}
			sums[g] += 2*floats.Sum(products[:group.to-j]) - products[0]
			for h := g + 1; h < len(groups); h++ {
				for _, product := range products[groups[h].from-j : groups[h].to-j] {
					sums[h] += product
				}
			}
		}
	}
}

func (k *kernel) solveK(f []float64) {
	for which := range k.p.copies {
		k.panels[which%len(k.panels)].solve(k.p.rowsOf(f, which))
	}
}

// gather sets mixed to Uᵀf.
func (k *kernel) gather(f []float64) {
	p := k.p
	p.slopes(f)
	linalg.Mul(p.u, p.u, k.v)
	for which := 1; which < p.copies; which++ {
		linalg.Axpy(1, p.u[which*p.c.Cols:][:p.c.Cols], p.u)
	}
	for g, group := range p.groups {
		k.mixed[g] = floats.Sum(p.u[group.from:group.to])
	}
	k.mixed[len(p.groups)], k.mixed[len(p.groups)+1] = linalg.Dot(k.raising, f), linalg.Dot(k.lowering, f)
}

// spreadInto sets f to U·mixed.
func (k *kernel) spreadInto(f []float64) {
	p := k.p
	for g, group := range p.groups {
		for j := group.from; j < group.to; j++ {
			p.u[j] = k.mixed[g]
		}
	}
	for which := p.copies - 1; which >= 0; which-- {
		linalg.Mul(p.u[which*p.c.Cols:][:p.c.Cols], p.u, k.v[which*p.c.Cols:])
	}
	clear(f)
	linalg.Repeat(p.c, p.copies).MulAdd(1, p.u, f)
	linalg.Axpy(k.mixed[len(p.groups)], k.raising, f)
	linalg.Axpy(k.mixed[len(p.groups)+1], k.lowering, f)
}

// solve replaces f with the solution.
func (k *kernel) solve(f []float64) {
	if k.solveK(f); k.p.copies == 1 {
		return
	}
	k.gather(f)
	k.capacitance.solve(k.mixed)
	k.spreadInto(k.response)
	k.solveK(k.response)
	linalg.Axpy(-1, k.response, f)
}
