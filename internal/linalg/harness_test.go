package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// guard surrounds every operand and fills the gaps between columns. It is a
// signalling NaN: reading it spoils a result, and even adding zero changes its bits.
const guard = 0x7ff0_0000_dead_beef

// operands makes the seeded operands of one call, and keeps their memory.
type operands struct {
	random *rand.Rand
	whole  bool // small whole numbers, on which all arithmetic is exact
	margin int  // the number of guards at each end, which sets the alignment
	// allocate, if set, supplies the memory.
	allocate func(n int) []float64
	memory   [][]float64
}

func newOperands(whole bool, margin int) *operands {
	return &operands{random: rand.New(rand.NewPCG(1, 2)), whole: whole, margin: margin}
}

func (o *operands) number() float64 {
	if o.whole {
		return float64(o.random.IntN(9) - 4)
	}
	return 2*o.random.Float64() - 1
}

func (o *operands) guards(n int) []float64 {
	all := make([]float64, n+2*o.margin)
	if o.allocate != nil {
		all = o.allocate(len(all))
	}
	for i := range all {
		all[i] = math.Float64frombits(guard)
	}
	o.memory = append(o.memory, all)
	return all[o.margin : o.margin+n : o.margin+n]
}

func (o *operands) vector(n int) []float64 {
	x := o.guards(n)
	for i := range x {
		x[i] = o.number()
	}
	return x
}

// matrix returns a matrix with zero to two guards after each column but the
// last. A larger one gets enough of them that a product packs it.
func (o *operands) matrix(rows, cols int) Dense {
	if rows == 0 || cols == 0 {
		return Dense{Rows: rows, Cols: cols}
	}
	a := Dense{Rows: rows, Cols: cols, Stride: rows + o.random.IntN(3)}
	if rows*cols > fewEntries {
		a.Stride = max(a.Stride, nearEntries/min(cols, maxDepth/2)+1)
	}
	a.Data = o.guards((cols-1)*a.Stride + rows)
	each(a, func(_, _ int, v *float64) { *v = o.number() })
	return a
}

// keep makes a returned value part of the outcome.
func (o *operands) keep(v float64) { o.guards(1)[0] = v }

// outcome returns all memory but the margins, which it checks.
func (o *operands) outcome(t *testing.T) []float64 {
	t.Helper()
	var all []float64
	for _, m := range o.memory {
		for i := range o.margin {
			if math.Float64bits(m[i]) != guard || math.Float64bits(m[len(m)-1-i]) != guard {
				t.Fatalf("%s wrote outside an operand", Kernels())
			}
		}
		all = append(all, m[o.margin:len(m)-o.margin]...)
	}
	return all
}

func each(a Dense, visit func(i, j int, v *float64)) {
	for j := range a.Cols {
		for i := range a.Rows {
			visit(i, j, &a.Data[i+j*a.Stride])
		}
	}
}

func entry(a Dense, i, j int) float64 { return a.Data[i+j*a.Stride] }

// eachKernelSet runs body with every set that the processor has, portable first.
func eachKernelSet(body func()) {
	defer func(chosen kernelSet) { active = chosen }(active)
	for active = portable; active <= supported(); active++ {
		body()
	}
}

// A trial makes operands, and then either calls the function under test or,
// if byDefinition is set, gets the same result from plain loops.
type trial func(o *operands, byDefinition bool)

func (run trial) outcome(t *testing.T, o *operands, byDefinition bool) []float64 {
	t.Helper()
	run(o, byDefinition)
	return o.outcome(t)
}

// verify requires every set of kernels to match the definition exactly on whole
// numbers, to match the portable set closely on others, and to give the same
// bits at another alignment. Inputs and guards are part of every comparison.
func verify(t *testing.T, name string, shape []int, run trial) {
	t.Helper()
	exact := run.outcome(t, newOperands(true, 0), true)
	var rounded []float64
	eachKernelSet(func() {
		agree := func(with string, got, want []float64, tolerance float64) {
			if i := firstDifference(got, want, tolerance); i >= 0 {
				t.Fatalf("%s %v, %s against %s: word %d is %v, want %v", name, shape, Kernels(), with, i, got[i], want[i])
			}
		}
		agree("the definition", run.outcome(t, newOperands(true, 24), false), exact, 0)
		got := run.outcome(t, newOperands(false, 24), false)
		if active == portable {
			rounded = got
		}
		agree("portable", got, rounded, 1e-11)
		agree("another alignment", run.outcome(t, newOperands(false, 25+len(exact)%7), false), got, 0)
	})
}

// firstDifference returns the index of the first mismatch, or −1.
func firstDifference(got, want []float64, tolerance float64) int {
	for i, w := range want {
		if math.Float64bits(got[i]) != math.Float64bits(w) && !(math.Abs(got[i]-w) <= tolerance*(1+math.Abs(w))) {
			return i
		}
	}
	return -1
}

// upTo returns 0, 1, …, n and then any more.
func upTo(n int, more ...int) []int {
	sizes := make([]int, n+1)
	for i := range sizes {
		sizes[i] = i
	}
	return slices.Concat(sizes, more)
}
