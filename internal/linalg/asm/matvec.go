package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// mulAdd collects the next four columns that have a nonzero coefficient, and
// adds them in one pass over y. Coefficient c is in register c.
func (s *isa) mulAdd() {
	const group, alpha = 4, 15
	a, stride, cols := base("a"), byteStride("stride"), length("x")
	x, y := base("x"), base("y")
	s.broadcast("alpha", alpha)
	LEAQ(entry(x, cols), x)
	j := cols // counts up to zero, from the end of x
	NEGQ(j)
	SUBQ(stride, a)

	var columns []reg.Register
	var ranOut [group]LabelRef
	next := s.label("group")
	place(next)
	for c := range group {
		ranOut[c] = s.label("last")
		search, bits := s.label("search"), GP64()
		place(search)
		TESTQ(j, j)
		JZ(ranOut[c])
		ADDQ(stride, a)
		INCQ(j)
		MOVQ(entry(x, j).Offset(-word), bits)
		ADDQ(bits, bits) // drops the sign
		JZ(search)
		columns = append(columns, clone(a))
		VBROADCASTSD(entry(x, j).Offset(-word), s.v(c))
		VMULPD(s.v(alpha), s.v(c), s.v(c))
	}
	s.addColumns(columns, y)
	JMP(next)
	for c := group - 1; c > 0; c-- {
		place(ranOut[c])
		s.addColumns(columns[:c], y)
		JMP(ranOut[0])
	}
	place(ranOut[0])
}

func (s *isa) addColumns(columns []reg.Register, y reg.Register) {
	const sum, value = 8, 10
	s.sweep(length("y"), 2, func(w width, here func(reg.Register) Mem) {
		w.move(here(y), w.reg(sum))
		for c, p := range columns {
			w.move(here(p), w.reg(value))
			VFMADD231PD(w.reg(value), w.reg(c), w.reg(sum))
		}
		w.move(w.reg(sum), here(y))
	})
}

// transposed is the state of mulTransAdd. Registers 0 to 7 hold the sums.
type transposed struct {
	*isa
	a, stride, stride3, rows, x, y reg.Register
}

const (
	transX     = 8
	transValue = 10
	transAlpha = 14
)

// mulTransAdd keeps eight sums in flight. Each has one register and is totalled
// in one order, so a column's result is the same in a group of any size.
func (s *isa) mulTransAdd() {
	t := newTransposed(s, length("x"))
	t.x, t.y = base("x"), base("y")
	s.broadcast("alpha", transAlpha)

	group, left := 8, length("y")
	loop, rest := s.label("columns"), s.label("rest")
	SUBQ(U8(group), left) // keeps the low bits
	JLT(rest)
	place(loop)
	t.columns(group)
	SUBQ(U8(group), left)
	JGE(loop)
	place(rest)
	for group /= 2; group > 0; group /= 2 {
		s.ifAny(left, group, func() { t.columns(group) })
	}
}

// columns handles the next count columns, and steps past them.
func (t transposed) columns(count int) {
	quads := []reg.Register{clone(t.a)} // each addresses four columns
	if count > 4 {
		quads = append(quads, GP64())
		LEAQ(column(t.a, t.stride, t.stride3, 4), quads[1])
	}
	i := counter()
	accumulate := func(load loader, whole bool) {
		load(entry(t.x, i), t.v(transX))
		for c := range count {
			from := column(quads[c/4], t.stride, t.stride3, c%4)
			var value Op = from
			if !whole {
				load(from, t.v(transValue))
				value = t.v(transValue)
			}
			VFMADD231PD(value, t.v(transX), t.v(c))
		}
	}
	t.zero(count)
	t.steps(i, t.rows, int(t.lanes), func() {
		accumulate(t.masked(nil), true)
		for _, p := range quads {
			ADDQ(U8(t.lanes.bytes()), p)
		}
	})
	t.tail(t.rows, i, quads, func(load loader) { accumulate(load, false) })

	w := width(min(count, 4))
	for c := 0; c < count; c += 4 {
		to := at(t.y, c*word)
		t.totals(c, int(w))
		VFMADD213PD(w.source(to, transValue), w.reg(transAlpha), w.reg(c))
		w.move(w.reg(c), to)
	}
	ADDQ(U8(count*word), t.y)
	LEAQ(Mem{Base: t.a, Index: t.stride, Scale: uint8(count)}, t.a)
}

// totals sums each of 1, 2 or 4 registers from first on, into the lanes of
// the first. From four lanes, the order is always (s₀ + s₁) + (s₂ + s₃).
func (t transposed) totals(first, count int) {
	for c := range count {
		t.fold(VADDPD, first+c, transValue, 4)
	}
	r, half := width(4).reg, width(2).reg
	for c := first; c < first+count; c += 2 {
		other := min(c+1, first+count-1)
		VUNPCKHPD(r(other), r(c), r(transValue))
		VUNPCKLPD(r(other), r(c), r(c))
		VADDPD(r(transValue), r(c), r(c))
	}
	if count < 4 {
		VEXTRACTF128(U8(1), r(first), half(transValue))
		VADDPD(half(transValue), half(first), half(first))
		return
	}
	VEXTRACTF128(U8(1), r(first), half(transValue))
	VINSERTF128(U8(1), half(first+2), r(first), r(first))
	VBLENDPD(U8(0b0011), r(transValue), r(first+2), r(first+2))
	VADDPD(r(first+2), r(first), r(first))
}

// mulTransAddTwo is mulTransAdd for two vectors and four columns at a time, with the same order of summing.
func (s *isa) mulTransAddTwo() {
	t := newTransposed(s, length("x0"))
	xs, ys, left := []reg.Register{base("x0"), base("x1")}, []reg.Register{base("y0"), base("y1")}, length("y0")
	s.steps(counter(), left, tileColumns, func() {
		t.tile(xs, 0)
		for k, y := range ys {
			t.addTotals(k*tileColumns, at(y, 0))
			ADDQ(U8(tileColumns*word), y)
		}
		LEAQ(Mem{Base: t.a, Index: t.stride, Scale: tileColumns}, t.a)
	})
}

// mulTransAddFour is the same for four vectors and just four columns. That halves the
// loads for each product, where there are registers for sixteen sums.
func (s *isa) mulTransAddFour() {
	const high = 16 // the first register that only AVX-512 has, and that totals cannot use
	t, y := newTransposed(s, length("x0")), base("y")
	xs := []reg.Register{base("x0"), base("x1"), base("x2"), base("x3")}
	if s.lanes == 8 {
		t.tile(xs, high)
	}
	for k := range xs {
		first := k % 2 * tileColumns
		if s.lanes == 8 {
			for c := range tileColumns {
				VMOVAPD(s.v(high+k*tileColumns+c), s.v(first+c))
			}
		} else if first == 0 {
			t.tile(xs[k:k+2], 0)
		}
		t.addTotals(first, at(y, k*tileColumns*word))
	}
}

const tileColumns = 4

func newTransposed(s *isa, rows reg.Register) transposed {
	t := transposed{isa: s, a: base("a"), stride: byteStride("stride"), rows: rows}
	t.stride3 = tripled(t.stride)
	return t
}

// tile leaves the products of each vector with the next four columns in the registers from first on.
func (t transposed) tile(xs []reg.Register, first int) {
	vectors := [...]int{transX, transX + 1, transValue + 1, transValue + 2}
	a, i := clone(t.a), counter()
	accumulate := func(load loader) {
		for k, x := range xs {
			load(entry(x, i), t.v(vectors[k]))
		}
		for c := range tileColumns {
			load(column(a, t.stride, t.stride3, c), t.v(transValue))
			for k := range xs {
				VFMADD231PD(t.v(transValue), t.v(vectors[k]), t.v(first+k*tileColumns+c))
			}
		}
	}
	for r := first; r < first+len(xs)*tileColumns; r++ {
		if t.lanes == 8 {
			VPXORQ(t.v(r), t.v(r), t.v(r))
		} else {
			VXORPD(t.v(r), t.v(r), t.v(r))
		}
	}
	t.steps(i, t.rows, int(t.lanes), func() {
		accumulate(t.masked(nil))
		ADDQ(U8(t.lanes.bytes()), a)
	})
	t.tail(t.rows, i, []reg.Register{a}, accumulate)
}

// addTotals adds those of four registers to four entries.
func (t transposed) addTotals(first int, to Mem) {
	sums := width(tileColumns).reg(first)
	t.totals(first, tileColumns)
	VADDPD(to, sums, sums)
	VMOVUPD(sums, to)
}
