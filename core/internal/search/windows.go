package search

import (
	"context"
	"math"

	"github.com/sparsecone/sparsecone/core/internal/goal"
	"github.com/sparsecone/sparsecone/core/internal/search/thin"
	"github.com/sparsecone/sparsecone/core/internal/verify"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const (
	// windowPrice is the rise in the squared residual that one window may cause, in variances of a measurement.
	// An entry that only fits the noise is worth a few of those.
	windowPrice = 16
	// windowEffort is the effort of the search in a window, and windowPasses the most sweeps over them.
	windowEffort, windowPasses = 0.25, 4
	// windowWork is the work of all the windows for each entry of x, at an effort of 1.
	windowWork = 1e6
)

// windowStrategies are those for one window, which has more rows than columns.
var windowStrategies = []Strategy{swapping, kicking}

// windows searches a long problem whose columns are short, such as a deconvolution, one
// window at a time. With the rest of x held, a window is a small problem that has columns.
type windows struct {
	ctx     context.Context
	judge   *verify.Judge
	options Options
	// room is what is left of eps² beside the squared residual, and spent is the work so far.
	x, residual []float64
	room, spent float64
	// changed and searched hold for each entry, and each window, the time of its last such event.
	changed  []int
	searched map[int]int
	clock    int
}

// searchWindows returns a point of T from x, which is near T.
func searchWindows(ctx context.Context, judge *verify.Judge, x []float64, o Options) goal.Point {
	start := thin.Refit(ctx, judge, x)
	if !start.Fits {
		return start
	}
	t := judge.Region
	w := &windows{ctx: ctx, judge: judge, options: o, x: start.X, residual: t.Residual(start.X), changed: make([]int, len(x)), searched: map[int]int{}}
	w.room = math.Pow(max(t.Eps, judge.Radius()/2), 2) - linalg.Dot(w.residual, w.residual)
	for range windowPasses {
		k := 0
		for cols := range judge.Local.Windows {
			if k++; ctx.Err() != nil || w.spent > windowWork*float64(len(x))*o.Effort {
				break
			}
			if w.due(k, cols) {
				w.search(cols)
				w.searched[k] = w.clock
			}
		}
	}
	return thin.Prune(ctx, judge, w.x)
}

// due reports whether window k has a nonzero, and has not been searched since one of its entries came or went.
func (w *windows) due(k int, cols []int) bool {
	last, seen := w.searched[k]
	occupied, fresh := false, !seen
	for _, j := range cols {
		occupied, fresh = occupied || w.x[j] != 0, fresh || w.changed[j] > last
	}
	return occupied && fresh
}

// search replaces the entries of a window with fewer, or with as many that fit more closely, as far as there is room.
func (w *windows) search(cols []int) {
	rows, a := w.matrix(cols)
	x, y := make([]float64, len(cols)), make([]float64, len(rows))
	for k, j := range cols {
		x[k] = w.x[j]
	}
	for k, i := range rows {
		y[k] = w.residual[i]
	}
	before := linalg.Dot(y, y)
	a.MulAdd(1, x, y)
	price := windowPrice * math.Pow(w.judge.Radius(), 2) / float64(len(w.residual))
	window := subproblem{w.judge.Region, cols, a, y, math.Sqrt(before + max(min(price, w.room), 0))}
	better, spent := window.search(w.ctx, x, Options{Strategies: windowStrategies, Effort: windowEffort * w.options.Effort, Seed: w.options.Seed})
	if w.spent += spent; better == nil {
		return
	}
	a.MulAdd(-1, better, y)
	rise := linalg.Dot(y, y) - before
	if fewer := linalg.Nonzeros(x) - linalg.Nonzeros(better); fewer < 0 || rise > w.room || fewer == 0 && rise >= 0 {
		return
	}
	w.room, w.clock = w.room-rise, w.clock+1
	for k, j := range cols {
		if (better[k] == 0) != (x[k] == 0) {
			w.changed[j] = w.clock
		}
		w.x[j] = better[k]
	}
	for k, i := range rows {
		w.residual[i] = y[k]
	}
}

// matrix returns the rows that the given columns reach, and A on those, in the units of the region.
func (w *windows) matrix(cols []int) (rows []int, a linalg.Dense) {
	places := map[int]int{}
	for _, j := range cols {
		w.judge.Local.Column(j, func(i int, _ float64) {
			if _, seen := places[i]; !seen {
				places[i], rows = len(rows), append(rows, i)
			}
		})
	}
	a = linalg.NewDense(len(rows), len(cols))
	for k, j := range cols {
		w.judge.Local.Column(j, func(i int, v float64) {
			if w.judge.Sigma != nil {
				v /= w.judge.Sigma[i]
			}
			a.Col(k)[places[i]] += v / w.judge.ColumnScale[j]
		})
	}
	return rows, a
}
