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

// batchFFT transforms up to batchWidth columns of one length.
type batchFFT interface {
	// transform returns scratch that holds the results. It leaves src alone.
	transform(src planes) linalg.Batch
}

func newBatchFFT(n int) batchFFT {
	if isSmooth(n) {
		return newButterflies(n)
	}
	m := quickLength(2*n - 1)
	return &batchBluestein{batchChirps.get(n, newBatchChirp), newButterflies(m), linalg.NewBatch(m)}
}

type butterflies struct {
	*batchPlan
	batch, legs linalg.Batch
}

func newButterflies(n int) *butterflies {
	return &butterflies{batchPlans.get(n, newBatchPlan), linalg.NewBatch(n), linalg.NewBatch(min(n, maxRadix))}
}

func (b *butterflies) transform(src planes) linalg.Batch {
	if src.re.Rows < batchWidth { // or the idle lanes would drift into slow subnormal numbers
		clear(b.batch)
	}
	partsOf(b.batch, src.re.Rows).pick(src, b.order)
	runStages(b.stages, b.batch, b.legs)
	return b.batch
}

// batchBluestein is bluestein for a batch.
type batchBluestein struct {
	*batchChirp
	padded *butterflies
	batch  linalg.Batch
}

// batchChirp is a chirp as linalg.Batch.Twist wants it.
type batchChirp struct {
	factors, spectrum []float64
	inOrder           []int
	ones              linalg.Batch
}

var batchChirps shared[batchChirp]

func newBatchChirp(n int) *batchChirp {
	c := newBluestein(n, 1).chirp
	b := &batchChirp{inOrder: linalg.Indices(n), ones: linalg.NewBatch(cachedEntries / 2)}
	for k := range c.cos {
		b.factors = append(b.factors, c.cos[k], c.sin[k])
	}
	for k := range c.spectrumRe {
		b.spectrum = append(b.spectrum, c.spectrumRe[k], c.spectrumIm[k])
	}
	re, _ := b.ones.Parts(batchWidth)
	for i := range batchWidth * re.Cols {
		re.Col(i / batchWidth)[i%batchWidth] = 1
	}
	return b
}

// multiply multiplies entry k of a batch by factor k.
func (c *batchChirp) multiply(b linalg.Batch, factors []float64) {
	for k := 0; k < b.Len(); k += c.ones.Len() {
		b.Slice(k, min(c.ones.Len(), b.Len()-k)).Twist(c.ones, factors[2*k:])
	}
}

func (b *batchBluestein) transform(src planes) linalg.Batch {
	head, all := b.batch.Slice(0, len(b.inOrder)), partsOf(b.batch, batchWidth)
	clear(b.batch)
	partsOf(head, src.re.Rows).pick(src, b.inOrder)
	b.multiply(head, b.factors)
	b.multiply(b.padded.transform(all), b.spectrum)
	copy(b.batch, b.padded.batch)
	b.padded.transform(all.swapped())
	partsOf(head, batchWidth).pick(partsOf(b.padded.batch, batchWidth).swapped(), b.inOrder)
	b.multiply(head, b.factors)
	return head
}
