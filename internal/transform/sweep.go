package transform

import "github.com/sparsecone/sparsecone/internal/linalg"

// planes are complex lines.
type planes struct{ re, im lines }

func newPlanes(s Shape) planes { return planes{newLines(s), newLines(s)} }

func (s Shape) planes(re, im []float64) planes { return planes{s.view(re), s.view(im)} }

// swapped exchanges the parts. A transform between two swaps is the inverse transform.
func (p planes) swapped() planes { return planes{p.im, p.re} }

func partsOf(b linalg.Batch, count int) planes {
	re, im := b.Parts(count)
	return planes{re, im}
}

// columns returns count of an image's columns, from first on.
func (p planes) columns(first, count int) planes {
	return planes{p.re.View(first, 0, count, p.re.Cols), p.im.View(first, 0, count, p.im.Cols)}
}

// pick sets line k to line order[k] of src.
func (p planes) pick(src planes, order []int) {
	linalg.PickColumns(p.re, src.re, order)
	linalg.PickColumns(p.im, src.im, order)
}

// A sweep transforms each column of an image, without normalising.
type sweep struct {
	// transposes says that column j of the source becomes row j of the result,
	// which must then lie elsewhere.
	transposes bool
	twists     *twists // if not nil, factors for the results
	scale      float64 // likewise, if not 0

	width    int // the columns that go together: batchWidth or 1
	inOrder  []int
	workers  []sweeper
	dst, src planes
}

// sweeper is the scratch of one thread.
type sweeper struct {
	batch  batchFFT
	single signalFFT
	column []float64 // nil for a signal, which is transformed where it lies
}

// A batch is mostly waste for an image that is narrow and long.
const narrowWidth, longColumn = batchWidth / 4, 256

func newSweep(s Shape, threads int) *sweep {
	w := &sweep{width: 1}
	if s.Cols >= narrowWidth || s.Rows <= longColumn {
		w.width = batchWidth
	}
	if w.width > 1 || s.Cols > 1 {
		w.inOrder = linalg.Indices(s.Rows)
	}
	w.workers = make([]sweeper, min(usefulThreads(threads, s.Len()), w.parts(s.Cols)))
	for i := range w.workers {
		switch own := &w.workers[i]; {
		case w.width > 1:
			own.batch = newBatchFFT(s.Rows)
		case s.Cols == 1:
			own.single = newSignalFFT(s.Rows, threads)
		default:
			own.single, own.column = newSignalFFT(s.Rows, 1), make([]float64, 2*s.Rows)
		}
	}
	return w
}

func (w *sweep) parts(cols int) int { return (cols + w.width - 1) / w.width }

func (w *sweep) run(dst, src planes) {
	w.dst, w.src = dst, src
	spread(w, w.parts(src.re.Rows), len(w.workers))
	w.dst, w.src = planes{}, planes{}
}

func (w *sweep) do(worker, part int) {
	own, first, n := &w.workers[worker], part*w.width, w.src.re.Cols
	count := min(w.width, w.src.re.Rows-first)
	switch src := w.src.columns(first, count); {
	case own.batch != nil:
		batch := own.batch.transform(src)
		if w.twists != nil {
			batch.Twist(w.twists.within, w.twists.first[2*part*n:])
		}
		w.put(first, partsOf(batch, count), batch)
	case own.column != nil:
		column := Shape{n, 1}.planes(own.column, own.column[n:])
		column.pick(src, w.inOrder)
		own.single.forward(column.re.Data, column.im.Data)
		w.put(first, column, own.column)
	default:
		own.single.forward(src.re.Data[:n], src.im.Data[:n])
	}
}

// put scales and stores the results of the columns from first on, which lie in memory.
func (w *sweep) put(first int, results planes, memory []float64) {
	if w.scale != 0 {
		linalg.Scale(w.scale, memory)
	}
	count, n := results.re.Dims()
	if w.transposes {
		linalg.Transpose(w.dst.re.View(0, first, n, count), results.re)
		linalg.Transpose(w.dst.im.View(0, first, n, count), results.im)
	} else {
		w.dst.columns(first, count).pick(results, w.inOrder)
	}
}
