package transform

import "github.com/sparsecone/sparsecone/internal/linalg"

const (
	batchWidth = linalg.BatchWidth
	// maxRadix is the largest prime with a butterfly, whose cost for each sample grows with it.
	maxRadix = 61
	// cachedEntries of a batch fit the first-level cache.
	cachedEntries = 64
)

// radices returns the factors of n that have butterflies, and whether those are all.
func radices(n int) (factors []int, smooth bool) {
	take := func(radix int) {
		for ; n%radix == 0; n /= radix {
			factors = append(factors, radix)
		}
	}
	take(4)
	take(2)
	for radix := 3; radix <= maxRadix; radix += 2 {
		take(radix)
	}
	return factors, n == 1
}

func isSmooth(n int) bool {
	_, smooth := radices(n)
	return smooth
}

// quickLength returns a length of at least n whose transform is among the quickest.
func quickLength(n int) int {
	best := 2 * n
	for _, length := range []int{1, 3, 5} {
		for length < n {
			length *= 2
		}
		best = min(best, length)
	}
	return best
}

// batchPlan is Cooley and Tukey's transform, in place, on a batch of sequences of one smooth length.
type batchPlan struct {
	order  []int // entry k of the batch starts as sample order[k]
	stages []stage
}

type stage struct {
	radix, span     int
	twiddles, roots []float64
}

var batchPlans shared[batchPlan]

func newBatchPlan(n int) *batchPlan {
	factors, _ := radices(n)
	p := &batchPlan{order: []int{0}}
	for _, radix := range factors {
		p.stages = append(p.stages, newStage(radix, len(p.order)))
		order := make([]int, 0, radix*len(p.order))
		for j := range radix {
			for _, k := range p.order {
				order = append(order, k*radix+j)
			}
		}
		p.order = order
	}
	return p
}

func newStage(radix, span int) stage {
	s := stage{radix: radix, span: span}
	for k := range span {
		for j := 1; j < radix; j++ {
			s.twiddles = appendRoot(s.twiddles, j*k, radix*span, 1)
		}
	}
	for k := 1; k <= radix/2; k++ {
		for j := 1; j <= radix/2; j++ {
			s.roots = appendRoot(s.roots, j*k, radix, 1)
		}
	}
	return s
}

// runStages goes depth first, so that most stages find their entries in the cache.
func runStages(stages []stage, b, scratch linalg.Batch) {
	if last := len(stages) - 1; b.Len() > cachedEntries {
		span := stages[last].span
		for j := range stages[last].radix {
			runStages(stages[:last], b.Slice(j*span, span), scratch)
		}
		stages = stages[last:]
	}
	for _, s := range stages {
		b.Butterflies(s.radix, s.span, s.twiddles, s.roots, scratch)
	}
}

// planes are complex lines.
type planes struct{ re, im lines }

func newPlanes(s Shape) planes { return planes{newLines(s), newLines(s)} }

func (s Shape) planes(re, im []float64) planes { return planes{s.view(re), s.view(im)} }

// swapped exchanges the parts. A transform between two swaps is the inverse transform.
func (p planes) swapped() planes { return planes{p.im, p.re} }

// A sweep transforms each column of an image, without normalising.
type sweep struct {
	// transposes says that column j of the source becomes row j of the result,
	// which must then lie elsewhere.
	transposes bool
	twists     *twists // if not nil, factors for the results
	scale      float64 // likewise, if not 0

	plan     *batchPlan // nil if the columns go one by one
	workers  []sweeper
	dst, src planes
}

// sweeper is the scratch of one thread.
type sweeper struct {
	batch, legs linalg.Batch
	single      signalFFT
	column      []float64
}

// A batch is mostly waste for an image that is narrow and long.
const narrowWidth, longColumn = batchWidth / 4, 256

func newSweep(s Shape, threads int) *sweep {
	w := &sweep{workers: make([]sweeper, min(usefulThreads(threads, s.Len()), s.Cols))}
	if isSmooth(s.Rows) && (s.Cols >= narrowWidth || s.Rows <= longColumn) {
		w.plan = batchPlans.get(s.Rows, newBatchPlan)
	}
	for i := range w.workers {
		switch {
		case w.plan != nil:
			w.workers[i] = sweeper{batch: linalg.NewBatch(s.Rows), legs: linalg.NewBatch(min(s.Rows, maxRadix))}
		case s.Cols == 1:
			w.workers[i] = sweeper{single: newSignalFFT(s.Rows, threads)}
		default:
			w.workers[i] = sweeper{single: newSignalFFT(s.Rows, 1), column: make([]float64, 2*s.Rows)}
		}
	}
	return w
}

func (w *sweep) run(dst, src planes) {
	parts := src.re.Rows
	if w.plan != nil {
		parts = (parts + batchWidth - 1) / batchWidth
	}
	w.dst, w.src = dst, src
	spread(w, parts, len(w.workers))
	w.dst, w.src = planes{}, planes{}
}

func (w *sweep) do(worker, part int) {
	own := &w.workers[worker]
	if w.plan == nil {
		w.doColumn(own, part)
		return
	}
	first := part * batchWidth
	count := min(batchWidth, w.src.re.Rows-first)
	re, im := own.batch.Parts(count)
	gather(re, w.src.re, first, w.plan.order)
	gather(im, w.src.im, first, w.plan.order)
	runStages(w.plan.stages, own.batch, own.legs)
	if w.twists != nil {
		own.batch.Twist(w.twists.within, w.twists.first[2*part*re.Cols:])
	}
	if w.scale != 0 {
		linalg.Scale(w.scale, own.batch)
	}
	w.put(w.dst.re, re, first)
	w.put(w.dst.im, im, first)
}

// doColumn transforms a column on its own. A signal is transformed where it lies.
func (w *sweep) doColumn(own *sweeper, j int) {
	n := w.src.re.Cols
	if own.column == nil {
		own.single.forward(w.dst.re.Data[:n], w.dst.im.Data[:n])
		return
	}
	column := Shape{n, 1}.planes(own.column, own.column[n:])
	for k := range n {
		column.re.Data[k], column.im.Data[k] = w.src.re.Data[j+k*w.src.re.Stride], w.src.im.Data[j+k*w.src.im.Stride]
	}
	own.single.forward(column.re.Data, column.im.Data)
	if w.scale != 0 {
		linalg.Scale(w.scale, own.column)
	}
	w.put(w.dst.re, column.re, j)
	w.put(w.dst.im, column.im, j)
}

// gather fills dst with the columns of an image from first on, their entries in the given order.
func gather(dst, src lines, first int, order []int) {
	for k, i := range order {
		copy(dst.Data[k*dst.Stride:][:dst.Rows], src.Data[first+i*src.Stride:])
	}
}

// put stores the results of the columns from first on.
func (w *sweep) put(dst, results lines, first int) {
	if w.transposes {
		linalg.Transpose(dst.View(0, first, results.Cols, results.Rows), results)
		return
	}
	for k := range results.Cols {
		copy(dst.Data[first+k*dst.Stride:], results.Data[k*results.Stride:][:results.Rows])
	}
}
