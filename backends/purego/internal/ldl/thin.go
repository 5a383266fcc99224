package ldl

import "math"

// thinLimit is the most entries in a thin column. The addresses of its updates
// take space quadratic in it.
const thinLimit = 20

type entry struct{ row, col int32 }

// thinColumns are the leading columns of L. Entry k has its value at Values[k].
type thinColumns struct {
	start   []int32
	entries []entry
	// targets holds, for each column and each pair of its entries, the slot
	// that their product is taken from.
	targets []int32
}

func (t *thinColumns) columns() int { return len(t.start) - 1 }

func (f *Factor) planThin() {
	t := &f.thin
	pairs := 0
	for j := range t.columns() {
		count := int(t.start[j+1] - t.start[j])
		pairs += count * (count + 1) / 2
	}
	t.targets = make([]int32, 0, pairs)
	for j := range t.columns() {
		column := t.entries[t.start[j]:t.start[j+1]]
		for k, upper := range column {
			for _, lower := range column[k:] {
				t.targets = append(t.targets, f.slot(lower.row, upper.row))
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
			mass[entries[from].row] += math.Abs(l * values[from])
			for _, v := range values[from:end] {
				values[targets[next]] -= l * v
				next++
			}
			values[from] = l
		}
	}
	return dropped
}

// forward and backward run over the entries in one flat loop: with columns
// this short, a loop per column would spend its time on mispredicted exits.
func (t *thinColumns) forward(values, x []float64) {
	values = values[:len(t.entries)]
	for k, e := range t.entries {
		x[e.row] -= values[k] * x[e.col]
	}
}

func (t *thinColumns) backward(values, x []float64) {
	entries := t.entries
	values = values[:len(entries)]
	for k := len(entries) - 1; k >= 0; k-- {
		e := entries[k]
		x[e.col] -= values[k] * x[e.row]
	}
}
