package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s *isa) mulSub() {
	dst, x, y := base("dst"), base("x"), base("y")
	s.sweep(length("dst"), chains, func(w width, here func(reg.Register) Mem) {
		w.move(here(dst), w.reg(0))
		w.move(here(x), w.reg(1))
		VFNMADD231PD(w.source(here(y), 2), w.reg(1), w.reg(0))
		w.move(w.reg(0), here(dst))
	})
}

// link emits the update of link k, whose halves at the given offsets index y and x.
// It takes one lane, since a link may read what the last one wrote.
func link(y, values, x, links, k reg.Register, to, from int) {
	target, source, sum, value := GP64(), GP64(), width(1).reg(0), width(1).reg(1)
	MOVLQSX(entry(links, k).Offset(to), target)
	MOVLQSX(entry(links, k).Offset(from), source)
	VMOVSD(entry(y, target), sum)
	VMOVSD(entry(values, k), value)
	VFNMADD231SD(entry(x, source), value, sum)
	VMOVSD(sum, entry(y, target))
}

func (s *isa) scatter() {
	y, values, x, links, k := base("y"), base("values"), base("x"), base("links"), counter()
	s.steps(k, length("values"), 1, func() { link(y, values, x, links, k, 0, 4) })
}

func (s *isa) scatterBack() {
	y, values, x, links, k := base("y"), base("values"), base("x"), base("links"), length("values")
	loop, test := s.label("loop"), s.label("test")
	JMP(test)
	place(loop)
	link(y, values, x, links, k, 4, 0)
	place(test)
	DECQ(k)
	JGE(loop)
}
