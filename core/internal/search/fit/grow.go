package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/region"
)

// cuts are the fractions of the largest entry under which Reach ignores an
// entry. It moves on to the next only while the fit is far from T.
var cuts = [...]float64{1e-4, 1e-6, 1e-8, 1e-10, 1e-13}

const (
	// nearby is the residual, in radii of T, from which greedy steps finish the job.
	nearby = 4
	// firstBatch is how many of the largest entries Reach tries before it takes more.
	firstBatch = 128
)

// Reach finds a support that holds a point of T, from the large entries of x
// and then by greedy steps. The small entries, which differ from one solver to
// the next, count only if the large ones leave a residual far above eps.
func (f *Fit) Reach(x []float64) bool {
	if f.t.Atoms.Grouped() {
		return f.reachGroups(x)
	}
	largest, tried := linalg.NormInf(x), -1
	rows, _ := f.t.A.Dims()
	// A vertex of T has no more nonzeros than there are rows, bounds aside.
	most := min(2*(rows+len(f.t.RHS))+firstBatch, f.capacity-len(f.t.HeldColumns()))
	if most < 0 {
		return false
	}
	outcome := Unsure
	for _, cut := range cuts {
		for limit := firstBatch; ; limit *= 2 {
			cols, all := leading(f.t, x, cut*largest, min(limit, most))
			if len(cols) > tried {
				tried = len(cols)
				if f.storage == lsq.Stored { // of dependent columns, the first do the fitting
					slices.SortStableFunc(cols, largerIn(x))
				}
				f.Load(cols)
				outcome = f.solve(nil, true)
			}
			if outcome == Inside {
				return true
			}
			if all || limit >= most {
				break
			}
		}
		if outcome == TooFar && math.Sqrt(f.rss) <= nearby*f.judge.Radius() {
			break
		}
	}
	return f.Grow(outcome, len(f.cols)+min(most, 1000))
}

// largerIn orders columns by their entries of x, largest first.
func largerIn(x []float64) func(i, j int) int {
	return func(i, j int) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) }
}

// leading returns in order the forced and kept columns, and those of the largest entries
// of x above cut, at most limit of them, and whether that is all such entries.
func leading(t *region.Set, x []float64, cut float64, limit int) (cols []int, all bool) {
	var forced []int
	cols = make([]int, 0, 32)
	for j, v := range x {
		if t.Forced(j) || t.Atoms.Kept(t.Atoms.Of(j)) {
			forced = append(forced, j)
		} else if math.Abs(v) > cut {
			cols = append(cols, j)
		}
	}
	if all = len(cols) <= limit; !all {
		slices.SortStableFunc(cols, largerIn(x))
		cols = cols[:limit]
	}
	cols = append(cols, forced...)
	slices.Sort(cols)
	return cols, all
}

// Grow adds the most promising atom until the support, whose last outcome is
// given, holds a point of T. It gives up at limit columns, or when none helps.
func (f *Fit) Grow(outcome Outcome, limit int) bool {
	var slope []float64
	for outcome != Inside {
		if k := len(f.cols); k >= min(limit, f.capacity) && k < len(f.t.Lower) || f.meter.Stopped() {
			return false
		}
		slope = linalg.Zeros(slope, len(f.t.Lower))
		g := f.steepest(slope)
		if g < 0 {
			return false
		}
		f.Add(g)
		outcome = f.solve(nil, true)
	}
	return true
}

// steepest returns the atom with the largest Slopes, or −1 if none is more than rounding.
func (f *Fit) steepest(slope []float64) int {
	best, steepest := -1, lsq.Rounding*f.Slopes(slope)
	for g, s := range f.t.Atoms.Norms(slope, nil) {
		if s > steepest {
			best, steepest = g, s
		}
	}
	return best
}

// Slopes sets slope, which is zero, to how fast each entry outside the support lowers
// the Lagrangian or, if the last fit was Blocked, breaks its certificate. It leaves out
// the entries that a bound would stop, and returns the size of the multipliers.
func (f *Fit) Slopes(slope []float64) (scale float64) {
	if f.outcome != Blocked {
		f.t.A.MulTransAdd(1, f.residual, slope)
		scale = math.Sqrt(f.rss)
	}
	if prices := f.prices(); len(prices) > 0 {
		f.t.B.MulTransAdd(-1, prices, slope)
		scale += linalg.Norm(prices)
	}
	f.meter.Add(len(slope) * f.columnCost)
	for _, j := range f.cols {
		slope[j] = 0
	}
	for j, s := range slope {
		if !f.t.Allows(j, s) {
			slope[j] = 0
		}
	}
	return scale
}

// NearRows returns the equalities of T and then its inequalities that are not
// far from x, tightest first, up to limit rows in all.
func NearRows(t *region.Set, x []float64, limit int) []int {
	reach := region.Far * max(linalg.Norm(x), 1)
	rows := slices.DeleteFunc(linalg.Indices(len(t.RHS)), func(i int) bool { return t.RHS[i] > reach })
	if len(rows) <= limit {
		return rows
	}
	if limit <= t.Equalities {
		return rows[:limit]
	}
	slack := t.Slack(x)
	slices.SortStableFunc(rows[t.Equalities:], func(i, j int) int { return cmp.Compare(slack[i], slack[j]) })
	return rows[:limit]
}
