package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// mostError is the largest relative error in a residual at which the backward tree is of use.
const mostError = 1e-3

// inverse is a node of the backward tree: the unconstrained fit on some kept columns and some that are in question.
type inverse struct {
	// z has the coefficients of those in question, and h is their block of the inverse of the Gram
	// matrix. Dropping one adds z²/h to rss.
	cols []int
	z    []float64
	h    linalg.Dense
	rss  float64
	// spare is how many more numbers the nodes below may hold on one path.
	spare int
	*spectrum
}

// spectrum is what holds at every node.
type spectrum struct {
	// Dropping any set of columns adds at least the sum of their floor·z² to rss. floor has an entry for each column of A.
	floor []float64
	// relative bounds the error that the root and all eliminations leave in a residual, over ‖y‖.
	relative float64
}

// backwardTree returns the tree that drops all but left of the candidates, or nil if they cannot be independent.
//
// A column whose loss alone takes the fit out of T must be kept, and a node that must keep too many is
// ruled out. So is one whose cheapest columns cost too much together. Any other branches
// on which of its dearest columns is the first to go.
func (p *Prover) backwardTree(left int) *tree {
	m, n := len(p.t.Y), len(p.held)+len(p.candidates)
	if m < n || m*n > maxHeld/2 || n*n > maxEntries/4 {
		return nil
	}
	t := &tree{share: 1, rootWork: float64(m) * float64(n) * float64(n) / 4, width: backwardLanes(n)}
	t.plant = func() (branches, bool) {
		root := p.backward()
		return branches{end: 1, search: func(l *lane, _ int) { l.drop(root, -1, p.held, left) }}, root != nil
	}
	return t
}

// backwardLanes returns how many lanes have room for a whole path through n columns, or 1.
func backwardLanes(n int) int { return min(max(2*maxHeld/(n*n*n), 1), mostLanes) }

// invert returns the root, or nil if the columns are too nearly dependent.
func (p *Prover) invert() *inverse {
	cols := slices.Concat(p.held, p.candidates)
	m, n, held := len(p.t.Y), len(cols), len(p.held)
	if !p.meter.Affords(m*n + 5*n*n + min(n*n*n/3, maxHeld)) {
		return nil
	}
	a := linalg.NewDense(m, n)
	for i, j := range cols {
		p.t.A.ColAxpy(j, 1, a.Col(i))
	}
	p.meter.Add(m*n*(n/2+10) + n*n*n)
	w := linalg.Workspace{Threads: p.limits.Threads}
	gram := linalg.NewDense(n, n)
	for i, band := 0, 1024; i < m; i += band {
		rows := a.View(i, 0, min(band, m-i), n)
		if w.GemmTN(gram, 1, rows, rows); p.meter.Stopped() {
			return nil
		}
	}
	h, ok := lsq.Invert(&w, gram, lsq.Resolution)
	if !ok || p.meter.Stopped() {
		return nil
	}
	trace, widest := 0.0, 1.0
	for i := range n {
		trace, widest = trace+h.Col(i)[i], max(widest, linalg.NormOne(gram.Col(i)))
	}
	// The Gram matrix is off by n roundings, and its condition number is at most trace·widest.
	relative := lsq.Resolution * float64(n) * trace * widest * max(1, linalg.NormInf(p.t.Gross))
	if !(relative < mostError) {
		return nil
	}
	z, products, residual := make([]float64, n), make([]float64, n), slices.Clone(p.t.Y)
	for range 2 {
		clear(products)
		a.MulTransAdd(1, residual, products)
		h.MulAdd(1, products, z)
		copy(residual, p.t.Y)
		a.MulAdd(-1, z, residual)
	}
	root := &inverse{cols[held:], z[held:], h.View(held, held, n-held, n-held), linalg.Dot(residual, residual), maxHeld / backwardLanes(n), &spectrum{relative: relative}}
	root.floor = make([]float64, len(p.t.Lower))
	largest := largestEigenvalue(&w, root.h) * (1 + mostError)
	for i, j := range root.cols {
		root.floor[j] = 1 / (largest * root.h.Col(i)[i])
	}
	return root
}

// largestEigenvalue returns an upper bound on that of h scaled to a unit diagonal. It holds for
// the blocks and the Schur complements of h too, in the same scale.
func largestEigenvalue(w *linalg.Workspace, h linalg.Dense) float64 {
	const steps, margin = 40, 1.05
	n, estimate := h.Rows, 1.0
	v, next := make([]float64, n), make([]float64, n)
	for i := range v {
		v[i] = math.Sin(float64(i*i + 1))
	}
	for range steps {
		linalg.Scale(1/linalg.Norm(v), v)
		clear(next)
		h.MulAdd(1, v, next)
		for i := range v {
			v[i] = next[i] / h.Col(i)[i]
		}
		estimate = linalg.Norm(v)
	}
	for shifted := linalg.NewDense(n, n); estimate < float64(n); estimate *= 1.5 { // a factorisation confirms it
		for i := range n {
			linalg.AddScaled(shifted.Col(i), h.Col(i), -2, h.Col(i))
			shifted.Col(i)[i] += margin * estimate * h.Col(i)[i]
		}
		if w.LDL(shifted, next, linalg.Pivoting{Replacement: 1}) == 0 {
			return margin * estimate
		}
	}
	return float64(n)
}

// doubtful is a column that a node may keep or drop, with its place in the parent.
type doubtful struct {
	place   int
	z, cost float64
}

// drop searches the child of n that drops its column i, or none if i is −1. It has kept the given
// columns and n's before i, and may keep left more.
func (l *lane) drop(n *inverse, i int, kept []int, left int) {
	if !l.visit() {
		return
	}
	rss, reciprocal, shift, pivot := n.rss, 0.0, 0.0, n.z
	if i >= 0 {
		pivot, reciprocal = n.h.Col(i), 1/n.h.Col(i)[i]
		shift = n.z[i] * reciprocal
		rss += n.z[i] * shift
	}
	reach := l.judge.Radius() + n.relative*(linalg.Norm(l.t.Y)+l.judge.Radius())
	room, open := reach*reach-rss, l.doubtful[:0]
	l.chosen = append(append(l.chosen[:0], kept...), n.cols[:max(i, 0)]...)
	l.meter.Add(30*len(n.cols) + callCost)
	for q := i + 1; q < len(n.cols) && left >= 0; q++ {
		z := n.z[q] - shift*pivot[q]
		if cost := z * z / (n.h.Col(q)[q] - reciprocal*pivot[q]*pivot[q]); cost > room {
			l.chosen, left = append(l.chosen, n.cols[q]), left-1
		} else {
			open = append(open, doubtful{q, z, cost})
		}
	}
	if l.doubtful = open; room < 0 || left < 0 || l.leastRise(n, open, left) > room {
		return
	}
	slices.SortFunc(open, func(a, b doubtful) int { return cmp.Compare(b.cost, a.cost) })
	if len(open)*len(open) > n.spare {
		l.outcome = Unfinished
		return
	}
	child := n.eliminate(open, pivot, reciprocal)
	l.meter.Add(len(open) * (10*len(open) + callCost))
	if child.rss = rss; len(open) <= left {
		l.leaf(child.cols...)
		return
	}
	kept = slices.Clone(l.chosen)
	l.push(branches{end: left + 1, search: func(l *lane, more int) { l.drop(child, left-more, kept, more) }})
}

// leastRise returns a lower bound on what it adds to rss to drop all but left of the open columns.
func (l *lane) leastRise(n *inverse, open []doubtful, left int) float64 {
	l.rises = l.rises[:0]
	for _, d := range open {
		l.rises = append(l.rises, n.floor[n.cols[d.place]]*d.z*d.z)
	}
	slices.Sort(l.rises)
	l.meter.Add(callCost * len(open))
	return linalg.NormOne(l.rises[:max(len(open)-left, 0)])
}

// eliminate returns the node of the open columns, once the column of h that is given has left with the given 1/h.
func (n *inverse) eliminate(open []doubtful, pivot []float64, reciprocal float64) *inverse {
	count := len(open)
	numbers := make([]float64, count*(count+1))
	child := &inverse{
		cols: make([]int, count), z: numbers[:count], spectrum: n.spectrum, spare: n.spare - count*count,
		h: linalg.Dense{Rows: count, Cols: count, Stride: count, Data: numbers[count:]},
	}
	for p, a := range open {
		child.cols[p], child.z[p] = n.cols[a.place], a.z
		from, to, share := n.h.Col(a.place), child.h.Col(p)[:len(open)], reciprocal*pivot[a.place]
		for q, b := range open {
			to[q] = from[b.place] - share*pivot[b.place]
		}
	}
	return child
}
