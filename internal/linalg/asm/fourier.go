package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of linalg's Batch.
const (
	batchWidth = 16
	imagBytes  = batchWidth * word // from a real part to its imaginary one
	entryBytes = 2 * imagBytes
	entryShift = 8 // log₂ entryBytes
	pairBytes  = 2 * word
)

// pair is a vector of complex numbers in two registers.
type pair struct{ re, im reg.Register }

// pair returns vector registers 2i and 2i + 1.
func (s *isa) pair(i int) pair { return pair{s.v(2 * i), s.v(2*i + 1)} }

func (z pair) load(m Mem)  { VMOVUPD(m, z.re); VMOVUPD(m.Offset(imagBytes), z.im) }
func (z pair) store(m Mem) { VMOVUPD(z.re, m); VMOVUPD(z.im, m.Offset(imagBytes)) }

// broadcast fills z with the complex number at m.
func (z pair) broadcast(m Mem) { VBROADCASTSD(m, z.re); VBROADCASTSD(m.Offset(word), z.im) }

// The arithmetic sets z, which for a product must be neither factor.
func (z pair) sum(a, b pair)        { VADDPD(b.re, a.re, z.re); VADDPD(b.im, a.im, z.im) }
func (z pair) difference(a, b pair) { VSUBPD(b.re, a.re, z.re); VSUBPD(b.im, a.im, z.im) }
func (z pair) plusI(a, b pair)      { VSUBPD(b.im, a.re, z.re); VADDPD(b.re, a.im, z.im) }
func (z pair) minusI(a, b pair)     { VADDPD(b.im, a.re, z.re); VSUBPD(b.re, a.im, z.im) }
func (z pair) product(a, b pair) {
	VMULPD(a.re, b.re, z.re)
	VMULPD(a.re, b.im, z.im)
	VFNMADD231PD(a.im, b.im, z.re)
	VFMADD231PD(a.im, b.re, z.im)
}

// twiddled sets z to the entry at x times the number at w. It uses pairs 6 and 7.
func (s *isa) twiddled(z pair, x, w Mem) {
	s.pair(6).load(x)
	s.pair(7).broadcast(w)
	z.product(s.pair(6), s.pair(7))
}

// end returns the address just past a slice.
func end(name string) reg.Register {
	p := base(name)
	LEAQ(entry(p, length(name)), p)
	return p
}

// until emits: do { body } while p < limit.
func (s *isa) until(p, limit reg.Register, body func()) {
	loop := s.label("loop")
	place(loop)
	body()
	CMPQ(p, limit)
	JCS(loop)
}

// eachVector emits body for the offset of each vector in a batch's real parts.
func (s *isa) eachVector(body func(offset int)) {
	for offset := 0; offset < imagBytes; offset += s.lanes.bytes() {
		body(offset)
	}
}

// stage emits the loops over butterflies, whose legs are stride bytes apart. body
// gets the first leg and its twiddles, and moves w past those. skip is the
// distance from a butterfly's first leg to its last.
func (s *isa) stage(stride, skip reg.Register, body func(x, w reg.Register)) {
	x, last := base("batch"), end("batch")
	s.until(x, last, func() {
		w, second := base("twiddles"), clone(x)
		ADDQ(stride, second)
		s.until(x, second, func() {
			body(x, w)
			ADDQ(U32(entryBytes), x)
		})
		ADDQ(skip, x)
	})
}

func spanBytes() reg.Register {
	stride := integer("span")
	SHLQ(U8(entryShift), stride)
	return stride
}

func (s *isa) radixTwo() {
	stride, a, b, out := spanBytes(), s.pair(0), s.pair(1), s.pair(2)
	s.stage(stride, stride, func(x, w reg.Register) {
		s.eachVector(func(offset int) {
			leg := func(j int) Mem { return column(x, stride, nil, j).Offset(offset) }
			a.load(leg(0))
			s.twiddled(b, leg(1), at(w, 0))
			out.sum(a, b)
			out.store(leg(0))
			out.difference(a, b)
			out.store(leg(1))
		})
		ADDQ(U8(pairBytes), w)
	})
}

func (s *isa) radixFour() {
	stride := spanBytes()
	stride3 := tripled(stride)
	a, b, c, d, evens, odds, out := s.pair(0), s.pair(1), s.pair(2), s.pair(3), s.pair(4), s.pair(5), s.pair(6)
	s.stage(stride, stride3, func(x, w reg.Register) {
		s.eachVector(func(offset int) {
			leg := func(j int) Mem { return column(x, stride, stride3, j).Offset(offset) }
			a.load(leg(0))
			for j, z := range []pair{b, c, d} {
				s.twiddled(z, leg(j+1), at(w, j*pairBytes))
			}
			evens.sum(a, c)
			a.difference(a, c)
			odds.sum(b, d)
			b.difference(b, d)
			out.sum(evens, odds)
			out.store(leg(0))
			out.minusI(a, b)
			out.store(leg(1))
			out.difference(evens, odds)
			out.store(leg(2))
			out.plusI(a, b)
			out.store(leg(3))
		})
		ADDQ(U8(3*pairBytes), w)
	})
}

func (s *isa) radixOdd() {
	stride, legs := spanBytes(), length("scratch")
	SHRQ(U8(entryShift-3), legs) // all but the first
	skip := clone(stride)
	IMULQ(legs, skip)
	SHLQ(U8(4), legs) // now the bytes of their twiddles
	s.stage(stride, skip, func(x, w reg.Register) {
		// mirrored emits a loop over legs j and radix − j.
		mirrored := func(offset int, body func(low, high Mem)) {
			low, high := clone(stride), clone(skip)
			s.until(low, high, func() {
				body(Mem{Base: x, Index: low, Scale: 1, Disp: offset}, Mem{Base: x, Index: high, Scale: 1, Disp: offset})
				ADDQ(stride, low)
				SUBQ(stride, high)
			})
		}
		s.eachVector(func(offset int) {
			s.foldLegs(at(x, offset), w, legs, func(body func(low, high Mem)) { mirrored(offset, body) })
			roots := base("roots")
			mirrored(offset, func(low, high Mem) { s.mirroredOutputs(low, high, roots) })
		})
		ADDQ(legs, w)
	})
}

// foldLegs leaves the first leg in pair 0, and in the scratch the sums and
// differences of the others, twiddled. It stores output 0, the sum of them all.
func (s *isa) foldLegs(first Mem, w, twiddleBytes reg.Register, mirrored func(func(low, high Mem))) {
	total, a, b, out := s.pair(1), s.pair(2), s.pair(3), s.pair(4)
	s.pair(0).load(first)
	total.load(first)
	scratch, up, down := base("scratch"), clone(w), clone(w)
	ADDQ(twiddleBytes, down)
	mirrored(func(low, high Mem) {
		SUBQ(U8(pairBytes), down)
		s.twiddled(a, low, at(up, 0))
		s.twiddled(b, high, at(down, 0))
		out.sum(a, b)
		out.store(at(scratch, 0))
		total.sum(total, out)
		out.difference(a, b)
		out.store(at(scratch, entryBytes))
		ADDQ(U8(pairBytes), up)
		ADDQ(U32(2*entryBytes), scratch)
	})
	total.store(first)
}

// mirroredOutputs stores outputs k and radix − k from what foldLegs left, and moves roots past their row.
func (s *isa) mirroredOutputs(low, high Mem, roots reg.Register) {
	even, odd, root, out := s.pair(1), s.pair(2), s.pair(3), s.pair(4)
	VMOVAPD(s.pair(0).re, even.re)
	VMOVAPD(s.pair(0).im, even.im)
	VXORPD(width(2).reg(4), width(2).reg(4), width(2).reg(4))
	VXORPD(width(2).reg(5), width(2).reg(5), width(2).reg(5))
	scratch := base("scratch")
	s.until(scratch, end("scratch"), func() {
		root.broadcast(at(roots, 0))
		VFMADD231PD(at(scratch, 0), root.re, even.re)
		VFMADD231PD(at(scratch, imagBytes), root.re, even.im)
		VFMADD231PD(at(scratch, entryBytes), root.im, odd.re)
		VFMADD231PD(at(scratch, entryBytes+imagBytes), root.im, odd.im)
		ADDQ(U8(pairBytes), roots)
		ADDQ(U32(2*entryBytes), scratch)
	})
	out.plusI(even, odd)
	out.store(low)
	out.minusI(even, odd)
	out.store(high)
}

func (s *isa) twist() {
	x, each, common := base("batch"), base("each"), base("common")
	factor, value, out := s.pair(0), s.pair(1), s.pair(2)
	s.until(x, end("batch"), func() {
		s.eachVector(func(offset int) {
			s.twiddled(factor, at(each, offset), at(common, 0))
			value.load(at(x, offset))
			out.product(value, factor)
			out.store(at(x, offset))
		})
		ADDQ(U32(entryBytes), x)
		ADDQ(U32(entryBytes), each)
		ADDQ(U8(pairBytes), common)
	})
}

func (s *isa) mulComplex() {
	var p [6]reg.Register
	for i, name := range []string{"xRe", "xIm", "yRe", "yIm", "re", "im"} {
		p[i] = base(name)
	}
	s.sweep(length("re"), 1, func(w width, here func(reg.Register) Mem) {
		for i := range 4 {
			w.move(here(p[i]), w.reg(i))
		}
		pair{w.reg(4), w.reg(5)}.product(pair{w.reg(0), w.reg(1)}, pair{w.reg(2), w.reg(3)})
		w.move(w.reg(4), here(p[4]))
		w.move(w.reg(5), here(p[5]))
	})
}

// transposeEight works at AVX2's width in both sets: memory is what it waits for.
func (s *isa) transposeEight() {
	const half, full = width(2), width(4)
	dst, dstStride, left, stride := base("dst"), byteStride("dstStride"), base("src"), byteStride("stride")
	stride3, right := tripled(stride), GP64()
	LEAQ(column(left, stride, nil, 4), right)
	i := counter()
	s.steps(i, integer("rows"), 2, func() {
		for side, src := range []reg.Register{left, right} {
			for j := range 2 { // two rows of columns j and j + 2
				VMOVUPD(column(src, stride, stride3, j), half.reg(j))
				VINSERTF128(U8(1), column(src, stride, stride3, j+2), full.reg(j), full.reg(j))
			}
			VUNPCKLPD(full.reg(1), full.reg(0), full.reg(2+side))
			VUNPCKHPD(full.reg(1), full.reg(0), full.reg(4+side))
			ADDQ(U8(half.bytes()), src)
		}
		for k := range 4 {
			VMOVUPD(full.reg(2+k), column(dst, dstStride, nil, k/2).Offset(k%2*full.bytes()))
		}
		LEAQ(column(dst, dstStride, nil, 2), dst)
	})
}

// copyLanes fetches ahead, since the processor cannot foresee entries that are pages apart.
func (s *isa) copyLanes() {
	const ahead = 8
	dst, dstStride, src, stride := base("dst"), byteStride("dstStride"), base("src"), byteStride("stride")
	order, last := base("order"), end("order")
	address := func(index Mem) reg.Register {
		p := clone(stride)
		IMULQ(index, p)
		ADDQ(src, p)
		return p
	}
	s.until(order, last, func() {
		later := GP64()
		LEAQ(at(order, ahead*word), later)
		CMPQ(later, last)
		CMOVQCC(order, later)
		next, from := address(at(later, 0)), address(at(order, 0))
		for _, m := range []Mem{at(next, 0), {Base: dst, Index: dstStride, Scale: ahead}} {
			PREFETCHT0(m)
			PREFETCHT0(m.Offset(cacheLine))
		}
		s.eachVector(func(offset int) {
			VMOVUPD(at(from, offset), s.v(0))
			VMOVUPD(s.v(0), at(dst, offset))
		})
		ADDQ(dstStride, dst)
		ADDQ(U8(word), order)
	})
}
