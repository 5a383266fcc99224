package ldl

import (
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// thinLimit is the most entries in a thin column. The addresses of its updates
// take space quadratic in it.
const thinLimit = 20

// thinColumns are the leading columns of L. Entry k has its value at Values[k].
type thinColumns struct {
	start   []int32
	entries []linalg.Link
	pattern linalg.Scatter // of the entries
	// targets holds, for each column and each pair of its entries, the slot
	// that their product is taken from.
	targets []int32
}

func (t *thinColumns) columns() int { return len(t.start) - 1 }

func (f *Factor) planThin(mem *arena.Arena) {
	t := &f.thin
	t.pattern = linalg.NewScatter(t.entries, true)
	pairs := 0
	for j := range t.columns() {
		count := int(t.start[j+1] - t.start[j])
		pairs += count * (count + 1) / 2
	}
	t.targets = arena.Room[int32](mem, pairs)
	for j := range t.columns() {
		column := t.entries[t.start[j]:t.start[j+1]]
		for k, upper := range column {
			for _, lower := range column[k:] {
				t.targets = append(t.targets, f.slot(lower.Row, upper.Row))
			}
		}
	}
}

// factorThin eliminates the thin columns, each updating all that follows it.
func (f *Factor) factorThin(relative float64) (dropped int) {
	values, mass, entries, targets := f.Values, f.mass, f.thin.entries, f.thin.targets
	diagonal := values[len(entries):]
	from, next := 0, 0
	for j, end := range f.thin.start[1:] {
		sign := f.signs[j]
		pivot := diagonal[j] + sign*relative*mass[j]
		if !(sign*pivot > leastPivot) {
			pivot = sign * droppedPivot
			dropped++
		}
		inverse := 1 / pivot
		f.inverses[j] = inverse
		for ; from < int(end); from++ {
			l := values[from] * inverse
			mass[entries[from].Row] += math.Abs(l * values[from])
			for _, v := range values[from:end] {
				values[targets[next]] -= l * v
				next++
			}
			values[from] = l
		}
	}
	return dropped
}
