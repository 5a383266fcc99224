package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	word        = 8 // bytes in a float64
	cacheLine   = 64
	mostLanes   = 8
	tileVectors = 3 // the height of a product's tile, in vectors
)

// isa is an instruction set. Vector registers are numbered by hand, because
// the kernels fill the register file and view one register at several widths.
type isa struct {
	suffix string
	lanes  width
	masks  Mem // AVX2 alone: see maskTable
	labels int
}

// width is a number of float64 lanes: 1, 2, 4 or 8.
type width int

func (w width) bytes() int { return int(w) * word }

// reg returns vector register i at this width.
func (w width) reg(i int) reg.Register {
	spec := map[width]reg.Spec{1: reg.S128, 2: reg.S128, 4: reg.S256, 8: reg.S512}[w]
	return reg.Vector.Lookup(reg.Index(i), spec)
}

// move loads or stores w lanes. Loading one lane clears the other of its
// register, so that packed arithmetic serves every width.
func (w width) move(from, to Op) {
	if w == 1 {
		VMOVSD(from, to)
	} else {
		VMOVUPD(from, to)
	}
}

// source returns m as an operand of packed arithmetic, through register spare
// where reading it in place would read too much.
func (w width) source(m Mem, spare int) Op {
	if w > 1 {
		return m
	}
	w.move(m, w.reg(spare))
	return w.reg(spare)
}

// v returns vector register i at full width.
func (s *isa) v(i int) reg.Register { return s.lanes.reg(i) }

// zero clears the first n vector registers.
func (s *isa) zero(n int) {
	for i := range n {
		r := width(2).reg(i) // writing the low part clears the rest
		VXORPD(r, r, r)
	}
}

// label returns a label not yet used in this function.
func (s *isa) label(name string) LabelRef {
	s.labels++
	return LabelRef(fmt.Sprintf("%s%d", name, s.labels))
}

func place(l LabelRef) { Label(string(l)) }

// Parameters, loaded into fresh registers.
func base(name string) reg.Register    { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register  { return Load(Param(name).Len(), GP64()) }
func integer(name string) reg.Register { return Load(Param(name), GP64()) }

// byteStride loads a parameter that counts entries, and converts it to bytes.
func byteStride(name string) reg.Register {
	r := integer(name)
	SHLQ(U8(3), r)
	return r
}

// broadcast fills vector register i with a float64 parameter.
func (s *isa) broadcast(name string, i int) {
	param, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSD(param.Addr, s.v(i))
}

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func counter() reg.Register {
	i := GP64()
	XORQ(i, i)
	return i
}

func at(p reg.Register, offset int) Mem { return Mem{Base: p, Disp: offset} }

// entry addresses p[i].
func entry(p, i reg.Register) Mem { return Mem{Base: p, Index: i, Scale: word} }

// tripled returns 3r, the one multiple of a stride up to 4 that is no address scale.
func tripled(r reg.Register) reg.Register {
	t := GP64()
	LEAQ(Mem{Base: r, Index: r, Scale: 2}, t)
	return t
}

// column addresses p + j·stride, for j up to 4.
func column(p, stride, stride3 reg.Register, j int) Mem {
	switch j {
	case 0:
		return Mem{Base: p}
	case 3:
		return Mem{Base: p, Index: stride3, Scale: 1}
	}
	return Mem{Base: p, Index: stride, Scale: uint8(j)}
}

// steps emits: for ; i+step ≤ n; i += step { body }. step is a power of two
// that divides i.
func (s *isa) steps(i, n reg.Register, step int, body func()) {
	loop, done := s.label("loop"), s.label("done")
	limit := clone(n)
	if step > 1 {
		ANDQ(I8(-step), limit)
	}
	CMPQ(i, limit)
	JGE(done)
	place(loop)
	body()
	ADDQ(U8(step), i)
	CMPQ(i, limit)
	JLT(loop)
	place(done)
}

// ifAny emits: if n&bits != 0 { body }.
func (s *isa) ifAny(n reg.Register, bits int, body func()) {
	skip := s.label("skip")
	TESTQ(U32(bits), n)
	JZ(skip)
	body()
	place(skip)
}

// sweep covers n entries with whole vectors, unroll at a time, and then with
// ever narrower ones: masked stores are slow on many processors. body gets the
// width, and a function that addresses the current entries of an array.
func (s *isa) sweep(n reg.Register, unroll int, body func(w width, here func(reg.Register) Mem)) {
	i := counter()
	emit := func(w width, count int) {
		for u := range count {
			body(w, func(p reg.Register) Mem { return entry(p, i).Offset(u * w.bytes()) })
		}
	}
	s.steps(i, n, unroll*int(s.lanes), func() { emit(s.lanes, unroll) })
	for size := unroll * int(s.lanes) / 2; size > 0; size /= 2 {
		w := min(width(size), s.lanes)
		s.ifAny(n, size, func() {
			emit(w, size/int(w))
			ADDQ(U8(size), i)
		})
	}
}

// fold combines the lanes of register i with op until the given number remain.
func (s *isa) fold(op func(...Op), i, spare int, remain width) {
	for w := s.lanes; w > remain; w /= 2 {
		half := w / 2
		switch w {
		case 8:
			VEXTRACTF64X4(U8(1), w.reg(i), half.reg(spare))
		case 4:
			VEXTRACTF128(U8(1), w.reg(i), half.reg(spare))
		case 2:
			VUNPCKHPD(w.reg(i), w.reg(i), half.reg(spare))
		}
		op(half.reg(spare), half.reg(i), half.reg(i))
	}
}
