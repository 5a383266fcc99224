package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// maskTable declares a tile's height of set lanes and as many clear ones. A
// window on it is an AVX2 mask.
func maskTable() Mem {
	table := GLOBL("masks", RODATA|NOPTR)
	for i := range 2 * tileVectors * 4 {
		if i < tileVectors*4 {
			DATA(i*word, U64(1<<64-1))
		} else {
			DATA(i*word, U64(0))
		}
	}
	return table
}

// firstLanes returns masks that select the first count lanes of consecutive
// vectors, one for each of the given vector registers. AVX2 keeps the masks in
// those; AVX-512 has registers for the purpose.
func (s *isa) firstLanes(count reg.Register, registers ...int) []reg.Register {
	masks := make([]reg.Register, len(registers))
	if s.lanes == 8 {
		bits := counter()
		BTSQ(count, bits)
		DECQ(bits)
		for v := range masks {
			if v > 0 {
				SHRQ(U8(8), bits)
			}
			masks[v] = reg.Opmask.Lookup(reg.Index(1+v), reg.S64)
			KMOVW(bits.(reg.GPVirtual).As32(), masks[v])
		}
		return masks
	}
	table, back := GP64(), clone(count)
	LEAQ(s.masks, table)
	NEGQ(back)
	for v, r := range registers {
		masks[v] = s.v(r)
		VMOVUPD(entry(table, back).Offset((tileVectors+v)*s.lanes.bytes()), masks[v])
	}
	return masks
}

// tailMask selects the n mod lanes entries that follow the whole vectors.
func (s *isa) tailMask(n reg.Register, register int) reg.Register {
	count := clone(n)
	ANDQ(U8(s.lanes-1), count)
	return s.firstLanes(count, register)[0]
}

// load reads a vector. The lanes outside a non-nil mask are not touched in
// memory, and become zero.
func (s *isa) load(from Mem, mask, to reg.Register) {
	switch {
	case mask == nil:
		VMOVUPD(from, to)
	case s.lanes == 8:
		VMOVUPD_Z(from, mask, to)
	default:
		VMASKMOVPD(from, mask, to)
	}
}

// store writes a vector, or its lanes inside a non-nil mask.
func (s *isa) store(from, mask reg.Register, to Mem) {
	switch {
	case mask == nil:
		VMOVUPD(from, to)
	case s.lanes == 8:
		VMOVUPD(from, mask, to)
	default:
		VMASKMOVPD(from, mask, to)
	}
}

// A loader reads a vector into a register.
type loader func(from Mem, to reg.Register)

func (s *isa) masked(mask reg.Register) loader {
	return func(from Mem, to reg.Register) { s.load(from, mask, to) }
}

// tail emits body for the n mod lanes entries after the whole vectors, if any,
// with a loader that reads those and zeros. body addresses them by the index i
// or by the pointers, which tail may change, as it does vector register 15.
//
// AVX2's masked loads are slow on some processors. If n allows, it steps back
// to read the last whole vector, and clears the lanes that it has seen before.
func (s *isa) tail(n, i reg.Register, pointers []reg.Register, body func(loader)) {
	const maskRegister = 15
	s.ifAny(n, int(s.lanes)-1, func() {
		if s.lanes == 8 {
			body(s.masked(s.tailMask(n, maskRegister)))
			return
		}
		short, done := s.label("short"), s.label("done")
		CMPQ(n, U8(s.lanes))
		JLT(short)
		back := clone(n)
		NEGQ(back)
		ANDQ(U8(s.lanes-1), back)
		seen := s.firstLanes(back, maskRegister)[0]
		NEGQ(back)
		ADDQ(back, i)
		for _, p := range pointers {
			LEAQ(entry(p, back), p)
		}
		body(func(from Mem, to reg.Register) { VANDNPD(from, seen, to) })
		JMP(done)
		place(short)
		body(s.masked(s.tailMask(n, maskRegister)))
		place(done)
	})
}
