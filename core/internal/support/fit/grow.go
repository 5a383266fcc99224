package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// cuts are the fractions of the largest entry under which Reach ignores an
// entry. It moves on to the next only while the fit is far from T.
var cuts = [...]float64{1e-4, 1e-6, 1e-8, 1e-10, 1e-13}

const (
	// nearby is the residual, in radii of T, from which greedy steps finish the job.
	nearby = 4
	// firstBatch is how many of the largest entries Reach tries before it takes more.
	firstBatch = 128
	// MaxSize is the largest support worth factoring: the work grows with its cube.
	MaxSize = 6000
)

// Reach finds a support that holds a point of T, from the large entries of x
// and then by greedy steps. The small entries, which differ from one solver to
// the next, count only if the large ones leave a residual far above eps.
func (f *Fit) Reach(x []float64) bool {
	largest, tried := linalg.NormInf(x), -1
	rows, _ := f.t.A.Dims()
	// A vertex of T has no more nonzeros than there are rows, bounds aside.
	most := min(2*(rows+len(f.t.RHS))+firstBatch, MaxSize)
	if most = min(most, f.capacity-len(ForcedColumns(f.t))); most < 0 {
		return false
	}
	verdict := Unsure
	for _, cut := range cuts {
		for limit := firstBatch; ; limit *= 2 {
			cols, all := f.Leading(x, cut*largest, min(limit, most))
			if len(cols) > tried {
				tried = len(cols)
				if f.q != nil { // of dependent columns, the first do the fitting
					slices.SortStableFunc(cols, largerIn(x))
				}
				f.Load(cols)
				verdict = f.solve(nil, true)
			}
			if verdict == Inside {
				return true
			}
			if all || limit >= most {
				break
			}
		}
		if verdict == TooFar && f.rss <= nearby*nearby*f.radius2 {
			break
		}
	}
	return f.Grow(verdict, min(len(f.cols)+min(most, 1000), MaxSize))
}

// largerIn orders columns by their entries of x, largest first.
func largerIn(x []float64) func(i, j int) int {
	return func(i, j int) int { return cmp.Compare(math.Abs(x[j]), math.Abs(x[i])) }
}

// Leading returns in order the Forced columns and those of the largest entries
// of x above cut, at most limit of them, and whether that is all such entries.
func (f *Fit) Leading(x []float64, cut float64, limit int) (cols []int, all bool) {
	var forced []int
	cols = make([]int, 0, 32)
	for j, v := range x {
		if Forced(f.t, j) {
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

// Grow adds the most promising column until the support, whose last verdict is
// given, holds a point of T. It gives up at limit columns, or when none helps.
func (f *Fit) Grow(verdict Verdict, limit int) bool {
	var slope []float64
	for verdict != Inside {
		if k := len(f.cols); k >= min(limit, f.capacity) && k < len(f.t.Lower) || f.meter.Stopped() {
			return false
		}
		slope = zeros(slope, len(f.t.Lower))
		j := f.steepest(verdict, slope)
		if j < 0 {
			f.exhausted = verdict == TooFar
			return false
		}
		f.add(j)
		verdict = f.solve(nil, true)
	}
	return true
}

// Exhausted reports whether Grow gave up at the least residual that all the columns allow.
func (f *Fit) Exhausted() bool { return f.exhausted }

// steepest returns the column along which the Lagrangian falls fastest or, on a
// Blocked support, the one that best breaks the certificate; −1 if there is none.
func (f *Fit) steepest(verdict Verdict, slope []float64) int {
	scale := 0.0
	if verdict != Blocked {
		f.t.A.MulTransAdd(1, f.residual, slope)
		scale = math.Sqrt(f.rss)
	}
	if prices := f.active.rows; len(prices) > 0 {
		clear(prices)
		for _, c := range f.active.held {
			if c.row >= 0 {
				prices[c.row] += c.sign * c.multiplier
			}
		}
		f.t.B.MulTransAdd(-1, prices, slope)
		scale += linalg.Norm(prices)
	}
	f.meter.Add(len(slope) * f.columnCost)
	for _, j := range f.cols {
		slope[j] = 0
	}
	best, steepest := -1, 1e-12*scale
	for j, s := range slope {
		if math.Abs(s) > steepest && (s > 0 && f.t.Upper[j] > 0 || s < 0 && f.t.Lower[j] < 0) {
			best, steepest = j, math.Abs(s)
		}
	}
	return best
}

// SolveFrom is Solve, but among equally good fits it finds one near x.
func (f *Fit) SolveFrom(x []float64) Verdict { return f.solve(x, false) }

// ForcedColumns returns the columns that every point of T uses.
func ForcedColumns(t *region.Set) []int {
	var cols []int
	for j := range t.Lower {
		if Forced(t, j) {
			cols = append(cols, j)
		}
	}
	return cols
}

// TightRows returns the equalities of T and then its inequalities, tightest at
// x first, up to limit rows in all.
func TightRows(t *region.Set, x []float64, limit int) []int {
	rows := make([]int, len(t.RHS))
	for i := range rows {
		rows[i] = i
	}
	if len(rows) <= limit {
		return rows
	}
	slack := slices.Clone(t.RHS)
	t.B.MulAdd(-1, x, slack)
	slices.SortStableFunc(rows[t.Equalities:], func(i, j int) int { return cmp.Compare(slack[i], slack[j]) })
	return rows[:limit]
}
