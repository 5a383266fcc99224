// Package transform holds the fast transforms of signals and images: Fourier,
// cosine, wavelet and convolution. Each takes O(n log n) at every length.
//
// An image is held row after row, and a complex vector as all its real parts and
// then all its imaginary ones. A value owns its scratch, so it is not safe for
// concurrent use, and on one thread it allocates nothing. Values of one size
// share their tables. No result depends on the number of threads.
package transform

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Shape is the size of an image, or with one column that of a signal. Both numbers are positive.
type Shape struct{ Rows, Cols int }

// Len returns the number of samples.
func (s Shape) Len() int { return s.Rows * s.Cols }

// IsSignal reports whether the samples lie along one axis.
func (s Shape) IsSignal() bool { return s.Rows == 1 || s.Cols == 1 }

// upright turns a single row into a column, which is the same in memory.
func (s Shape) upright() Shape {
	if s.Rows == 1 {
		return Shape{s.Cols, 1}
	}
	return s
}

func (s Shape) transposed() Shape { return Shape{s.Cols, s.Rows} }

// lines is a sequence whose entries are the columns of a Dense, such as the rows
// of an image. A transform along it treats all of the Dense's rows alike.
type lines = linalg.Dense

// view returns the rows of the image v.
func (s Shape) view(v []float64) lines {
	return lines{Rows: s.Cols, Cols: s.Rows, Stride: s.Cols, Data: v[:s.Len()]}
}

// paddedStride puts long rows an odd number of cache lines apart, so that a
// column does not fall into one set of the cache.
func paddedStride(cols int) int {
	if cols < 64 {
		return cols
	}
	return (cols+7)&^7 | 8
}

// padded lays out an image in scratch memory.
func (s Shape) padded(room []float64) lines {
	return lines{Rows: s.Cols, Cols: s.Rows, Stride: paddedStride(s.Cols), Data: room}
}

func newLines(s Shape) lines { return s.padded(make([]float64, s.Rows*paddedStride(s.Cols))) }

// root returns exp(−2πik/n) for k ≥ 0. The angle is reduced to ±π/4 in whole numbers, which is exact.
func root(k, n int) (re, im float64) {
	k %= n
	quarters := (8*k + n) / (2 * n)
	sin, cos := math.Sincos(math.Pi / 2 * (float64(4*k-quarters*n) / float64(n)))
	switch quarters % 4 {
	case 0:
		return cos, -sin
	case 1:
		return -sin, -cos
	case 2:
		return -cos, sin
	}
	return sin, cos
}

func appendRoot(table []float64, k, n int, scale float64) []float64 {
	re, im := root(k, n)
	return append(table, scale*re, scale*im)
}

// shared keeps the table of each length for as long as something uses it.
type shared[T any] struct {
	lock   sync.Mutex
	tables map[int]weak.Pointer[T]
}

func (s *shared[T]) get(n int, build func(n int) *T) *T {
	s.lock.Lock()
	defer s.lock.Unlock()
	table := s.tables[n].Value()
	if table == nil {
		if table = build(n); s.tables == nil {
			s.tables = map[int]weak.Pointer[T]{}
		}
		s.tables[n] = weak.Make(table)
		runtime.AddCleanup(table, s.forget, n)
	}
	return table
}

func (s *shared[T]) forget(n int) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.tables[n].Value() == nil {
		delete(s.tables, n)
	}
}

// samplesPerThread is the least work that pays for waking a goroutine.
const samplesPerThread = 1 << 15

func usefulThreads(threads, samples int) int { return max(1, min(threads, samples/samplesPerThread)) }

// A job has parts that can be done in any order, each with a worker's scratch.
type job interface{ do(worker, part int) }

func spread(j job, parts, workers int) {
	if workers == 1 {
		for part := range parts {
			j.do(0, part)
		}
		return
	}
	var taken atomic.Int64
	run := max(1, parts/(8*workers)) // neighbours share cache lines
	linalg.Share(workers, workers, func(worker int) {
		for from := 0; from < parts; {
			from = int(taken.Add(int64(run))) - run
			for part := from; part < min(from+run, parts); part++ {
				j.do(worker, part)
			}
		}
	})
}
