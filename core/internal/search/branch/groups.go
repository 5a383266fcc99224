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
func (l *lane) runs(n *node) (runs []run) {
	for p, j := range n.cols {
		if p == 0 || l.t.Atoms.Of(j) != l.t.Atoms.Of(n.cols[p-1]) {
			runs = append(runs, run{p, p})
		}
		runs[len(runs)-1].to++
	}
	return runs
}

func (l *lane) atom(n *node, r run) int { return l.t.Atoms.Of(n.cols[r.from]) }

// exploreGroups is explore where an atom has several columns.
func (l *lane) exploreGroups(left int) {
	runs := l.runs(&l.child)
	if len(runs) < left || !l.visit() {
		return
	}
	switch left {
	case 0:
		l.leaf()
		return
	case 1:
		for _, r := range runs {
			if !l.misses(l.with(&l.child, r)) {
				l.leaf(l.t.Atoms.Members(l.atom(&l.child, r))...)
			}
		}
		return
	}
	n, chosen := new(node), slices.Clone(l.chosen)
	n.copyFrom(&l.child, 0)
	end := min(l.arrangeGroups(n, runs, left), len(runs)-left+1)
	runs = l.runs(n)
	l.push(branches{end: end, search: func(l *lane, i int) {
		r := runs[i]
		l.child.copyFrom(n, r.from)
		l.take(&l.child, r.to-r.from)
		l.chosen = append(append(l.chosen[:0], chosen...), l.t.Atoms.Members(l.atom(n, r))...)
		l.exploreGroups(left - 1)
	}})
}

// with returns, in scratch memory, a node with no candidates that has also chosen one atom of n.
func (l *lane) with(n *node, r run) *node {
	l.trial.pick(n, r)
	l.take(&l.trial, r.to-r.from)
	return &l.trial
}

// misses reports whether the fit at a node is outside T, whatever its rounding.
func (l *lane) misses(n *node) bool {
	reach := l.radius + l.noise*n.residualTerms
	return linalg.Dot(n.residual, n.residual)*(1-gainError) > reach*reach
}

// arrangeGroups is arrange for the atoms of n. It returns how many come before the tail.
func (l *lane) arrangeGroups(n *node, runs []run, left int) int {
	residuals := l.absorbGroups(n)
	residual := func(r run) float64 {
		if rss, unabsorbed := residuals[l.atom(n, r)]; unabsorbed {
			return rss
		}
		return math.Inf(1)
	}
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(residual(a), residual(b)) })
	l.spare.pick(n, runs...)
	n.copyFrom(&l.spare, 0)

	atoms := l.t.Atoms.Touched(n.cols)
	if !l.worthFitting(n, len(atoms), left) {
		return len(residuals)
	}
	slices.Reverse(atoms)
	tail := func(i int) []int { return slices.Concat(l.chosen, l.t.Atoms.Entries(atoms[:len(atoms)-i])) }
	first := sort.Search(len(residuals), func(i int) bool { return l.seemsOutside(tail(i)) })
	if first < len(residuals) && l.fit(0).Excludes(tail(first)) {
		return first
	}
	return len(residuals)
}

// absorbGroups is absorb for atoms. It returns those left over, each with the squared residual that it would leave.
func (l *lane) absorbGroups(n *node) map[int]float64 {
	rest, next, residuals := &l.spare, &l.other, map[int]float64{}
	rest.copyFrom(n, 0)
	for {
		clear(residuals)
		runs, weakest, most := l.runs(rest), 0, -1.0
		for k, r := range runs {
			residual := l.with(rest, r).residual
			if residuals[l.atom(rest, r)] = linalg.Dot(residual, residual); residuals[l.atom(rest, r)] > most {
				weakest, most = k, residuals[l.atom(rest, r)]
			}
		}
		if len(runs) == 0 || !l.misses(l.with(rest, runs[weakest])) || l.meter.Stopped() {
			return residuals
		}
		runs[0], runs[weakest] = runs[weakest], runs[0]
		next.pick(rest, runs...)
		l.take(next, runs[0].to-runs[0].from)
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
func (l *lane) take(n *node, count int) {
	rows, total := n.vectors.Rows, len(n.cols)
	for p := 0; p < count && (total < 100 || !l.meter.Stopped()); p++ {
		later := node{
			cols: n.cols[p+1:], terms: n.terms[p+1:], vectors: n.vectors.View(0, p+1, rows, total-p-1),
			residual: n.residual, residualTerms: n.residualTerms,
		}
		later.eliminate(n.vectors.Col(p), n.terms[p], l.noise)
		n.residualTerms = later.residualTerms
		l.meter.Add((total - p + 2*len(n.residual)/rows) * (2*rows + callCost))
	}
	n.cols, n.terms, n.vectors.Cols = slices.Delete(n.cols, 0, count), slices.Delete(n.terms, 0, count), total-count
	copy(n.vectors.Data, n.vectors.Data[count*rows:total*rows])
}
