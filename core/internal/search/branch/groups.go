package branch

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// run is the candidates of a node that make up one atom.
type run struct{ from, to int }

// runs returns the atoms of a node, whose columns lie side by side.
func (tr *Tree) runs(n *node) (runs []run) {
	for p, j := range n.cols {
		if p == 0 || tr.t.Atoms.Of(j) != tr.t.Atoms.Of(n.cols[p-1]) {
			runs = append(runs, run{p, p})
		}
		runs[len(runs)-1].to++
	}
	return runs
}

func (tr *Tree) atom(n *node, r run) int { return tr.t.Atoms.Of(n.cols[r.from]) }

// exploreGroups is explore where an atom has several columns.
func (tr *Tree) exploreGroups(depth, left int) {
	n := tr.path[depth]
	runs := tr.runs(n)
	if len(runs) < left || !tr.visit() {
		return
	}
	switch left {
	case 0:
		tr.leaf()
		return
	case 1:
		for _, r := range runs {
			if !tr.misses(tr.with(n, r)) {
				tr.leaf(tr.t.Atoms.Members(tr.atom(n, r))...)
			}
		}
		return
	}
	branches := min(tr.arrangeGroups(n, runs, left), len(runs)-left+1)
	for _, r := range tr.runs(n)[:branches] {
		if tr.ended() {
			return
		}
		child, before := tr.child(depth), len(tr.chosen)
		child.copyFrom(n, r.from)
		tr.take(child, r.to-r.from)
		tr.chosen = append(tr.chosen, tr.t.Atoms.Members(tr.atom(n, r))...)
		tr.exploreGroups(depth+1, left-1)
		tr.chosen = tr.chosen[:before]
	}
}

// with returns, in scratch memory, a node with no candidates that has also chosen one atom of n.
func (tr *Tree) with(n *node, r run) *node {
	tr.trial.pick(n, r)
	tr.take(&tr.trial, r.to-r.from)
	return &tr.trial
}

// misses reports whether the fit at a node is outside T, whatever its rounding.
func (tr *Tree) misses(n *node) bool {
	reach := tr.radius + tr.noise*n.residualTerms
	return linalg.Dot(n.residual, n.residual)*(1-gainError) > reach*reach
}

// arrangeGroups is arrange for the atoms of n. It returns how many come before the tail.
func (tr *Tree) arrangeGroups(n *node, runs []run, left int) int {
	residuals := tr.absorbGroups(n)
	residual := func(r run) float64 {
		if rss, unabsorbed := residuals[tr.atom(n, r)]; unabsorbed {
			return rss
		}
		return math.Inf(1)
	}
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(residual(a), residual(b)) })
	tr.spare.pick(n, runs...)
	n.copyFrom(&tr.spare, 0)

	atoms := tr.t.Atoms.Touched(n.cols)
	if !tr.worthFitting(n, len(atoms), left) {
		return len(residuals)
	}
	slices.Reverse(atoms)
	tail := func(i int) []int { return slices.Concat(tr.chosen, tr.t.Atoms.Entries(atoms[:len(atoms)-i])) }
	first := sort.Search(len(residuals), func(i int) bool { return tr.seemsOutside(tail(i)) })
	if first < len(residuals) && tr.fits[0].Excludes(tail(first)) {
		return first
	}
	return len(residuals)
}

// absorbGroups is absorb for atoms. It returns those left over, each with the squared residual that it would leave.
func (tr *Tree) absorbGroups(n *node) map[int]float64 {
	rest, next, residuals := &tr.spare, &tr.other, map[int]float64{}
	rest.copyFrom(n, 0)
	for {
		clear(residuals)
		runs, weakest, most := tr.runs(rest), 0, -1.0
		for k, r := range runs {
			residual := tr.with(rest, r).residual
			if residuals[tr.atom(rest, r)] = linalg.Dot(residual, residual); residuals[tr.atom(rest, r)] > most {
				weakest, most = k, residuals[tr.atom(rest, r)]
			}
		}
		if len(runs) == 0 || !tr.misses(tr.with(rest, runs[weakest])) || tr.meter.Stopped() {
			return residuals
		}
		runs[0], runs[weakest] = runs[weakest], runs[0]
		next.pick(rest, runs...)
		tr.take(next, runs[0].to-runs[0].from)
		rest, next = next, rest
	}
}

// pick makes n a copy of src with only the given candidates, in that order.
func (n *node) pick(src *node, runs ...run) {
	rows, data := src.vectors.Rows, n.vectors.Data[:0]
	n.cols, n.terms = n.cols[:0], n.terms[:0]
	for _, r := range runs {
		n.cols, n.terms = append(n.cols, src.cols[r.from:r.to]...), append(n.terms, src.terms[r.from:r.to]...)
		data = append(data, src.vectors.Data[r.from*rows:r.to*rows]...)
	}
	n.vectors = linalg.Dense{Rows: rows, Cols: len(n.cols), Stride: rows, Data: data}
	n.residual, n.residualTerms = append(n.residual[:0], src.residual...), src.residualTerms
}

// take chooses the first few candidates of n, in place.
func (tr *Tree) take(n *node, count int) {
	rows, total := n.vectors.Rows, len(n.cols)
	for p := 0; p < count && (total < 100 || !tr.meter.Stopped()); p++ {
		later := node{
			cols: n.cols[p+1:], terms: n.terms[p+1:], vectors: n.vectors.View(0, p+1, rows, total-p-1),
			residual: n.residual, residualTerms: n.residualTerms,
		}
		later.eliminate(n.vectors.Col(p), n.terms[p], tr.noise)
		n.residualTerms = later.residualTerms
		tr.meter.Add((total - p + 2*len(n.residual)/rows) * (2*rows + callCost))
	}
	n.cols, n.terms, n.vectors.Cols = slices.Delete(n.cols, 0, count), slices.Delete(n.terms, 0, count), total-count
	copy(n.vectors.Data, n.vectors.Data[count*rows:total*rows])
}
