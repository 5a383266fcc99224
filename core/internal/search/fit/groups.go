package fit

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// faintGroup is the share of the largest atom under which solvers disagree on the order of the others.
const faintGroup = 1e-6

// Atoms returns those of the support, as a new list.
func (f *Fit) Atoms() []int { return f.t.Atoms.Touched(f.cols) }

// Columns returns the support, as a new list.
func (f *Fit) Columns() []int { return slices.Clone(f.cols) }

// RSS returns the squared residual of the last fit.
func (f *Fit) RSS() float64 { return f.rss }

// Add adds atom g to the support.
func (f *Fit) Add(g int) {
	for _, j := range f.t.Atoms.Members(g) {
		f.add(j)
	}
}

// Remove takes atom g from the support.
func (f *Fit) Remove(g int) {
	for p := len(f.cols) - 1; p >= 0; p-- {
		if p < len(f.cols) && f.t.Atoms.Of(f.cols[p]) == g { // a context that ends may cut the support short
			f.remove(p)
		}
	}
}

// Cost returns how much the squared residual of the last fit rises, at least, when
// atom g is dropped: z_gᵀH⁻¹z_g, where H is g's block of (A_SᵀA_S)⁻¹ in any one copy.
func (f *Fit) Cost(g int) float64 {
	var places []int
	for p, j := range f.cols[:min(len(f.cols), len(f.z))] {
		if f.t.Atoms.Of(j) == g {
			places = append(places, p)
		}
	}
	slices.SortFunc(places, func(p, q int) int { return f.cols[p] - f.cols[q] })
	size := len(places) / f.copies
	h, z := linalg.NewDense(size, size), linalg.NewDense(size, f.copies)
	for k := range z.Data {
		z.Data[k] = f.z[places[k]]
	}
	for k, p := range places[:size] {
		inverse := f.inverseColumn(p)
		for i, q := range places[:size] {
			h.Col(k)[i] = inverse[q]
		}
	}
	return lsq.Explained(h, z, lsq.Resolution*linalg.NormInf(h.Data))
}

// reachGroups is Reach with groups. A relaxation can have far more of their columns
// than there are rows, so it takes the fewest of the largest atoms that will do.
func (f *Fit) reachGroups(x []float64) bool {
	a, held := f.t.Atoms, f.t.HeldColumns()
	norms := a.Norms(x, nil)
	faint := faintGroup * linalg.NormInf(a.OfCounted(norms))
	ranked := slices.DeleteFunc(linalg.Indices(len(norms)), func(g int) bool { return norms[g] <= faint || f.t.Holds(g) })
	slices.SortStableFunc(ranked, func(g, h int) int { return cmp.Compare(norms[h], norms[g]) })
	first := func(count int) []int { return slices.Concat(held, a.Entries(ranked[:count])) }
	ranked = ranked[:max(sort.Search(len(ranked)+1, func(count int) bool { return len(first(count)) > f.capacity })-1, 0)]
	if len(held) > f.capacity {
		return false
	}
	try := func(count int) Outcome { f.Load(first(count)); return f.solve(nil, true) }

	least, most := 0, 0
	for most < len(ranked) && try(most) != Inside { // doubling keeps a sparse answer cheap
		least, most = most+1, min(2*most+4, len(ranked))
	}
	outcome := try(least + sort.Search(most-least, func(more int) bool { return try(least+more) == Inside }))
	rows, _ := f.t.A.Dims()
	return f.Grow(outcome, len(f.cols)+min(2*(rows+len(f.t.RHS)), 1000*f.copies)+firstBatch)
}

// shrinkGroups is Shrink with groups. A cost is brought up to date only when it is the least.
func (f *Fit) shrinkGroups() goal.Point {
	type candidate struct {
		atom  int
		cost  float64
		stale bool
	}
	var queue []candidate
	for _, g := range slices.Backward(slices.DeleteFunc(f.Atoms(), f.t.Holds)) {
		queue = append(queue, candidate{atom: g, stale: true})
	}
	last, radius := f.x(), f.judge.Radius()
	for len(queue) > 0 && !f.meter.Stopped() {
		slices.SortStableFunc(queue, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
		next := queue[0]
		if next.stale {
			queue[0].cost, queue[0].stale = f.Cost(next.atom), false
			continue
		}
		queue = queue[1:]
		if room := radius*radius - f.rss + 2*ridge*linalg.Dot(f.z, f.z); next.cost > room*(1+2*costError) {
			continue
		}
		if f.Remove(next.atom); f.solve(nil, true) != Inside {
			f.Add(next.atom)
			f.solve(nil, true)
			continue
		}
		last = f.x()
		for i := range queue {
			queue[i].stale = true
		}
	}
	return f.finish(last)
}
