package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ahead is how many columns in advance a strided operand is prefetched.
const ahead = 8

func prefetchAhead(p, stride reg.Register, bytes int) {
	for offset := 0; offset == 0 || offset+cacheLine <= bytes; offset += cacheLine {
		PREFETCHT0(Mem{Base: p, Index: stride, Scale: ahead, Disp: offset})
	}
}

// wholeOrMasked emits body twice: with nil masks for a call whose rows fill the
// given vector registers, and with their masks for one whose rows do not.
func (s *isa) wholeOrMasked(registers []int, body func(masks []reg.Register)) {
	rows, partial, done := integer("rows"), s.label("partial"), s.label("done")
	CMPQ(rows, U8(len(registers)*int(s.lanes)))
	JLT(partial)
	body(make([]reg.Register, len(registers)))
	JMP(done)
	place(partial)
	body(s.firstLanes(rows, registers...))
	place(done)
}

func (s *isa) packTile() {
	dst, src, stride, size := base("dst"), base("src"), byteStride("stride"), s.lanes.bytes()
	s.wholeOrMasked([]int{1, 2, 3}, func(masks []reg.Register) {
		s.steps(counter(), integer("depth"), 1, func() {
			prefetchAhead(src, stride, tileVectors*size)
			for v, mask := range masks {
				s.load(at(src, v*size), mask, s.v(0))
				VMOVUPD(s.v(0), at(dst, v*size))
			}
			ADDQ(stride, src)
			ADDQ(U32(tileVectors*size), dst)
		})
	})
}

func (s *isa) packStrip() {
	const value, factor, alpha = 0, 1, 2
	dst, src, stride, d := base("dst"), base("src"), byteStride("stride"), base("d")
	s.broadcast("alpha", alpha)
	s.wholeOrMasked([]int{3}, func(masks []reg.Register) {
		k := counter()
		s.steps(k, length("d"), 1, func() {
			VBROADCASTSD(entry(d, k), s.v(factor))
			VMULPD(s.v(alpha), s.v(factor), s.v(factor))
			s.load(at(src, 0), masks[0], s.v(value))
			VMULPD(s.v(factor), s.v(value), s.v(value))
			VMOVUPD(s.v(value), at(dst, 0))
			ADDQ(stride, src)
			ADDQ(U8(s.lanes.bytes()), dst)
		})
	})
}

// packFour transposes 4×4 blocks, at any vector width.
func (s *isa) packFour() {
	const pairs, factor, alpha = 4, 8, 9
	dst, step, src, stride := base("dst"), byteStride("step"), base("src"), byteStride("stride")
	step3, stride3, d, k := tripled(step), tripled(stride), base("d"), counter()
	r := width(4).reg
	s.broadcast("alpha", alpha)
	s.steps(k, length("d"), 4, func() {
		VMULPD(entry(d, k), r(alpha), r(factor))
		for c := range 4 {
			VMULPD(column(src, stride, stride3, c), r(factor), r(c))
		}
		for c := 0; c < 4; c += 2 {
			VUNPCKLPD(r(c+1), r(c), r(pairs+c))
			VUNPCKHPD(r(c+1), r(c), r(pairs+c+1))
		}
		for row, halves := range []U8{0x20, 0x20, 0x31, 0x31} {
			VPERM2F128(halves, r(pairs+2+row%2), r(pairs+row%2), r(row))
			VMOVUPD(r(row), column(dst, step, step3, row))
		}
		ADDQ(U8(4*word), src)
		LEAQ(column(dst, step, step3, 4), dst)
	})
}

// strip is the state of multiplyStrip.
type strip struct {
	*isa
	c, stride, rows, cols, a, step, b, depth reg.Register
}

// multiplyStrip goes down the strip in tiles of three vectors by one vector's
// width of columns: 12×4 in 16 registers, or 24×8 in 32. Shorter tiles finish it.
func (s *isa) multiplyStrip() {
	t := strip{
		isa: s, c: base("c"), stride: byteStride("stride"), rows: integer("rows"), cols: integer("cols"),
		a: base("a"), step: byteStride("step"), b: base("b"), depth: length("b"),
	}
	lanes := int(s.lanes)
	next, done := s.label("tile"), s.label("done")
	place(next)
	for vectors := tileVectors; vectors > 0; vectors-- {
		partial, shorter := s.label("partial"), s.label("shorter")
		CMPQ(t.rows, U8(vectors*lanes))
		JLT(partial)
		if vectors == tileVectors {
			// Four vectors go as two and two: one alone cannot hide its latency.
			over := GP64()
			LEAQ(at(t.rows, -tileVectors*lanes-1), over)
			CMPQ(over, U8(lanes))
			JCS(partial)
		}
		t.tile(vectors, nil)
		ADDQ(U32(vectors*s.lanes.bytes()), t.a)
		ADDQ(U32(vectors*s.lanes.bytes()), t.c)
		SUBQ(U8(vectors*lanes), t.rows)
		JNZ(next)
		JMP(done)
		place(partial)
		if vectors == tileVectors {
			continue // with AVX2, the full tile leaves no register for a mask
		}
		CMPQ(t.rows, U8((vectors-1)*lanes))
		JLE(shorter)
		t.tile(vectors, s.tailMask(t.rows, tileVectors*lanes-1))
		JMP(done)
		place(shorter)
	}
	place(done)
}

// tile updates one tile of C, whose last vector has the given mask. The sum for
// vector v of column j is in register j·vectors + v.
func (t strip) tile(vectors int, last reg.Register) {
	const unroll = 4
	lanes, size := int(t.lanes), t.lanes.bytes()
	fromA, fromB := tileVectors*lanes, tileVectors*(lanes+1)
	masks := make([]reg.Register, vectors)
	masks[vectors-1] = last

	t.eachColumn(func(_ int, c reg.Register) {
		for offset := 0; offset < vectors*size; offset += cacheLine {
			PREFETCHT0(at(c, offset))
		}
		PREFETCHT0(at(c, vectors*size-word))
	})
	t.zero(vectors * lanes)
	a, k := clone(t.a), counter()
	b := clone(t.b)
	rankOnes := func(count int) {
		for u := range count {
			for v, mask := range masks {
				t.load(at(a, v*size), mask, t.v(fromA+v))
			}
			prefetchAhead(a, t.step, vectors*size)
			ADDQ(t.step, a)
			for j := range lanes {
				VBROADCASTSD(at(b, u*size+j*word), t.v(fromB))
				for v := range vectors {
					VFMADD231PD(t.v(fromA+v), t.v(fromB), t.v(j*vectors+v))
				}
			}
		}
		ADDQ(U32(count*size), b)
	}
	t.steps(k, t.depth, unroll*lanes, func() { rankOnes(unroll) })
	t.steps(k, t.depth, lanes, func() { rankOnes(1) })

	t.eachColumn(func(j int, c reg.Register) {
		for v, mask := range masks {
			t.load(at(c, v*size), mask, t.v(fromA))
			VADDPD(t.v(j*vectors+v), t.v(fromA), t.v(fromA))
			t.store(t.v(fromA), mask, at(c, v*size))
		}
	})
}

// eachColumn emits body for those columns of the tile that lie in C.
func (t strip) eachColumn(body func(j int, c reg.Register)) {
	c, done := clone(t.c), t.label("done")
	for j := range int(t.lanes) {
		if j > 0 {
			CMPQ(t.cols, U8(j))
			JLE(done)
			ADDQ(t.stride, c)
		}
		body(j, c)
	}
	place(done)
}

// solvePanel holds f in registers 0 to 9.
func (s *isa) solvePanel() {
	const inverses, values = 6, 10
	f, stride := integer("f"), byteStride("stride")
	for i := range values {
		VBROADCASTSD(at(f, i*word), s.v(i))
	}
	columns := []reg.Register{base("a")}
	for c := range 3 {
		columns = append(columns, clone(columns[c]))
		ADDQ(stride, columns[c+1])
	}
	s.sweep(integer("rows"), 1, func(w width, here func(reg.Register) Mem) {
		multiplier := 0
		for c, p := range columns {
			w.move(here(p), w.reg(values+c))
			for earlier := range c {
				VFNMADD231PD(w.reg(multiplier), w.reg(values+earlier), w.reg(values+c))
				multiplier++
			}
		}
		for c, p := range columns {
			VMULPD(w.reg(inverses+c), w.reg(values+c), w.reg(values+c))
			w.move(w.reg(values+c), here(p))
		}
	})
}
