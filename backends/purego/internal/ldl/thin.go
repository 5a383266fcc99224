package ldl

import (
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// thinLimit is the most entries in a thin column. The addresses of its updates
	// take space quadratic in it.
	thinLimit = 20
	// leastBand is the fewest columns that repay being eliminated together.
	leastBand = 16
)

// thinColumns are the leading columns of L. Entry k has its value at Values[k].
type thinColumns struct {
	columns []thinColumn
	size    int // the number of entries
	entries []linalg.Link
	pattern linalg.Scatter // of the entries
	bands   []band
	// targets holds, for each column outside a band and each pair of its entries,
	// the slot that their product is taken from.
	targets []int32
}

// thinColumn has count entries, stride apart.
type thinColumn struct{ start, stride, count int32 }

func (c thinColumn) slot(rank int32) int32 { return c.start + rank*c.stride }

func (c thinColumn) inBand() bool { return c.stride > 1 }

// band is a run of thin columns of one length, none of which updates another. It stores
// the first entry of every column, then the second, and so on, to work a vector at a time.
type band struct {
	first, end int
	// updates[r] takes the entries of rank r and later, times those of rank r, from their slots.
	updates []linalg.Scatter
}

// layOut places the entries of the tree's first n columns.
func (t *thinColumns) layOut(mem *arena.Arena, tr *tree, n int) {
	t.columns = arena.Make[thinColumn](mem, n)
	for first, end := 0, 0; first < n; first = end {
		end = tr.bandEnd(first, n)
		count, stride, gap := tr.count[first], int32(1), tr.count[first]
		if end-first >= leastBand {
			t.bands, stride, gap = append(t.bands, band{first: first, end: end}), int32(end-first), 1
		}
		for k := range end - first {
			t.columns[first+k] = thinColumn{start: int32(t.size) + int32(k)*gap, stride: stride, count: count}
		}
		t.size += (end - first) * int(count)
	}
}

func (f *Factor) planThin(mem *arena.Arena) {
	t := &f.thin
	t.pattern = linalg.NewScatter(t.entries, true)
	for k := range t.bands {
		f.planBand(mem, &t.bands[k])
	}
	f.planTargets(mem)
}

func (f *Factor) planTargets(mem *arena.Arena) {
	t, pairs := &f.thin, 0
	for _, c := range t.columns {
		if !c.inBand() {
			pairs += int(c.count * (c.count + 1) / 2)
		}
	}
	t.targets = arena.Room[int32](mem, pairs)
	for _, c := range t.columns {
		if c.inBand() {
			continue
		}
		for upper := c.start; upper < c.slot(c.count); upper++ {
			for _, lower := range t.entries[upper:c.slot(c.count)] {
				t.targets = append(t.targets, f.slot(lower.Row, t.entries[upper].Row))
			}
		}
	}
}

func (f *Factor) planBand(mem *arena.Arena, b *band) {
	c, entries := f.thin.columns[b.first], f.thin.entries
	b.updates = make([]linalg.Scatter, c.count)
	for upper := range c.count {
		links := arena.Room[linalg.Link](mem, int((c.count-upper)*c.stride))
		for lower := upper; lower < c.count; lower++ {
			for k := range c.stride {
				links = append(links, linalg.Link{Row: f.slot(entries[c.slot(lower)+k].Row, entries[c.slot(upper)+k].Row), Col: k})
			}
		}
		b.updates[upper] = linalg.NewScatter(links, false)
	}
}

// factorThin eliminates the thin columns, each updating all that follows it.
func (f *Factor) factorThin(relative float64) (dropped int) {
	bands, targets := f.thin.bands, f.thin.targets
	for j := 0; j < len(f.thin.columns); {
		if len(bands) > 0 && bands[0].first == j {
			dropped += f.invertThin(j, bands[0].end, relative)
			f.eliminateBand(&bands[0])
			j, bands = bands[0].end, bands[1:]
			continue
		}
		dropped += f.invertThin(j, j+1, relative)
		targets = f.eliminateThin(j, targets)
		j++
	}
	return dropped
}

// invertThin sets the inverses of the pivots from first up to end.
func (f *Factor) invertThin(first, end int, relative float64) (dropped int) {
	inverses := f.inverses[first:end]
	signs, mass := f.signs[first:][:len(inverses)], f.mass[first:][:len(inverses)]
	for k, diagonal := range f.Values[len(f.thin.entries)+first:][:len(inverses)] {
		pivot := diagonal + signs[k]*relative*mass[k]
		if !(signs[k]*pivot > leastPivot) {
			pivot = signs[k] * droppedPivot
			dropped++
		}
		inverses[k] = 1 / pivot
	}
	return dropped
}

// eliminateThin eliminates column j, and returns the targets of later columns.
func (f *Factor) eliminateThin(j int, targets []int32) []int32 {
	values, c, next := f.Values, f.thin.columns[j], 0
	for from, end := c.start, c.start+c.count; from < end; from++ {
		l := values[from] * f.inverses[j]
		f.mass[f.thin.entries[from].Row] += math.Abs(l * values[from])
		for _, v := range values[from:end] {
			values[targets[next]] -= l * v
			next++
		}
		values[from] = l
	}
	return targets[next:]
}

func (f *Factor) eliminateBand(b *band) {
	c, l, mass := f.thin.columns[b.first], f.x[b.first:b.end], f.mass
	for rank := range c.count {
		rest := f.Values[c.slot(rank):]
		linalg.Mul(l, rest[:len(l)], f.inverses[b.first:b.end])
		b.updates[rank].MulSub(rest, l, f.Values)
		for k, e := range f.thin.entries[c.slot(rank):][:len(l)] {
			mass[e.Row] += math.Abs(l[k] * rest[k])
		}
		copy(rest, l)
	}
}
