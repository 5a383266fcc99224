package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// firstOutside works at AVX2's width in both sets, since it seldom goes far. It rounds as its portable twin does.
func (s *isa) firstOutside() {
	const w, step, then, give, end, wider, edge, out = width(4), 0, 1, 2, 3, 4, 5, 6
	const notAtMost, notAtLeast = 0x16, 0x19
	c, h, rate, low, high, n := base("c"), base("h"), base("rate"), base("low"), base("high"), length("c")
	s.broadcast("length", step)
	s.broadcast("then", then)
	s.broadcast("give", give)
	i, bits, found, done := counter(), GP32(), s.label("found"), s.label("done")
	test := func(w width, lanes U32) {
		load := func(p reg.Register) Op { return w.source(entry(p, i), 7) }
		VMULPD(load(h), w.reg(step), w.reg(edge))
		w.move(entry(c, i), w.reg(end))
		VSUBPD(w.reg(edge), w.reg(end), w.reg(end))
		VMULPD(load(rate), w.reg(then), w.reg(wider))
		VADDPD(w.reg(give), w.reg(wider), w.reg(wider))
		VSUBPD(w.reg(wider), w.reg(end), w.reg(edge))
		VCMPPD(U8(notAtMost), load(high), w.reg(edge), w.reg(out))
		VADDPD(w.reg(wider), w.reg(end), w.reg(edge))
		VCMPPD(U8(notAtLeast), load(low), w.reg(edge), w.reg(edge))
		VORPD(w.reg(edge), w.reg(out), w.reg(out))
		VMOVMSKPD(w.reg(out), bits)
		ANDL(lanes, bits)
		JNZ(found)
	}
	s.steps(i, n, int(w), func() { test(w, 0b1111) })
	s.steps(i, n, 1, func() { test(1, 1) })
	JMP(done)
	place(found)
	BSFL(bits, bits)
	ADDQ(bits.As64(), i)
	place(done)
	Store(i, ReturnIndex(0))
}
