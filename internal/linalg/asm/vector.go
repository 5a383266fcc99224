package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// chains is how many vectors a loop handles per turn, to hide latency.
const chains = 4

// reduce covers n entries for a reduction. body gets the number of its chain,
// a loader, and the address of the current entries.
func (s *isa) reduce(n reg.Register, body func(chain int, load loader, here func(reg.Register) Mem)) {
	i, lanes := counter(), int(s.lanes)
	emit := func(chain, count int, load loader) {
		for u := range count {
			body(chain+u, load, func(p reg.Register) Mem { return entry(p, i).Offset(u * s.lanes.bytes()) })
		}
	}
	s.steps(i, n, chains*lanes, func() { emit(0, chains, s.masked(nil)) })
	s.ifAny(n, 2*lanes, func() { emit(0, 2, s.masked(nil)); ADDQ(U8(2*lanes), i) })
	s.ifAny(n, lanes, func() { emit(2, 1, s.masked(nil)); ADDQ(U8(lanes), i) })
	s.tail(n, i, nil, func(load loader) { emit(3, 1, load) })
}

// total combines all lanes of the chains that start at register first, into
// its lowest lane.
func (s *isa) total(op func(...Op), first, spare int) {
	op(s.v(first+1), s.v(first), s.v(first))
	op(s.v(first+3), s.v(first+2), s.v(first+2))
	op(s.v(first+2), s.v(first), s.v(first))
	s.fold(op, first, spare, 1)
}

func returnLowLane(i int) {
	result, err := ReturnIndex(0).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSD(width(1).reg(i), result.Addr)
}

func (s *isa) dot() {
	const left, right = chains, chains + 1
	x, y := base("x"), base("y")
	s.zero(chains)
	s.reduce(length("x"), func(chain int, load loader, here func(reg.Register) Mem) {
		load(here(x), s.v(left))
		load(here(y), s.v(right))
		VFMADD231PD(s.v(left), s.v(right), s.v(chain))
	})
	s.total(VADDPD, 0, left)
	returnLowLane(0)
}

// dotTwice is Sum.Add in each lane.
func (s *isa) dotTwice() {
	const high, low, terms, a, b, product, sum, taken, sign = 0, 1, 2, 3, 4, 5, 6, 7, 8
	x, y, n, i, v := base("x"), base("y"), length("x"), counter(), s.v
	s.zero(3)
	s.signBits(sign)
	add := func(load loader) {
		load(entry(x, i), v(a))
		load(entry(y, i), v(b))
		VMULPD(v(a), v(b), v(product))
		VFMSUB213PD(v(product), v(b), v(a)) // a becomes what the product lost
		VANDNPD(v(product), v(sign), v(b))
		VADDPD(v(b), v(terms), v(terms))
		VADDPD(v(product), v(high), v(sum))
		VSUBPD(v(high), v(sum), v(taken))
		VSUBPD(v(taken), v(product), v(product))
		VSUBPD(v(taken), v(sum), v(taken))
		VSUBPD(v(taken), v(high), v(high))
		VADDPD(v(product), v(high), v(b)) // and b what the sum lost
		VADDPD(v(a), v(b), v(b))
		VADDPD(v(b), v(low), v(low))
		VMOVAPD(v(sum), v(high))
	}
	s.steps(i, n, int(s.lanes), func() { add(s.masked(nil)) })
	s.tail(n, i, nil, add)
	sums := base("sums")
	for part := range 3 {
		VMOVUPD(v(part), at(sums, part*mostLanes*word))
	}
}

// signBits fills vector register i with −0.
func (s *isa) signBits(i int) {
	bit := GP64()
	MOVQ(U64(1<<63), bit)
	VMOVQ(bit, width(1).reg(i))
	VBROADCASTSD(width(1).reg(i), s.v(i))
}

// normInf also sums the magnitudes: VMAXPD can drop a NaN, but their sum is
// NaN exactly when one of them is.
func (s *isa) normInf() {
	const largest, sum, value, sign = 0, chains, 2 * chains, 2*chains + 1
	x, low := base("x"), width(1)
	s.zero(2 * chains)
	s.signBits(sign)
	s.reduce(length("x"), func(chain int, load loader, here func(reg.Register) Mem) {
		load(here(x), s.v(value))
		VANDNPD(s.v(value), s.v(sign), s.v(value))
		VMAXPD(s.v(value), s.v(largest+chain), s.v(largest+chain))
		VADDPD(s.v(value), s.v(sum+chain), s.v(sum+chain))
	})
	s.total(VMAXPD, largest, value)
	s.total(VADDPD, sum, value)
	const unordered = 3 // the comparison sets every bit, which is a NaN
	VCMPPD(U8(unordered), low.reg(sum), low.reg(sum), low.reg(sum))
	VORPD(low.reg(sum), low.reg(largest), low.reg(largest))
	returnLowLane(largest)
}

// largestProduct relies on VMAXPD, which keeps its second source when the first is a NaN.
func (s *isa) largestProduct() {
	const left, right, alpha = chains, chains + 1, chains + 2
	x, y := base("x"), base("y")
	s.zero(chains)
	s.broadcast("alpha", alpha)
	s.reduce(length("x"), func(chain int, load loader, here func(reg.Register) Mem) {
		load(here(x), s.v(left))
		load(here(y), s.v(right))
		VMULPD(s.v(alpha), s.v(left), s.v(left))
		VMULPD(s.v(right), s.v(left), s.v(left))
		VMAXPD(s.v(chain), s.v(left), s.v(chain))
	})
	s.total(VMAXPD, 0, left)
	returnLowLane(0)
}

func (s *isa) scale() {
	const alpha, value = 0, 1
	x := base("x")
	s.broadcast("alpha", alpha)
	s.sweep(length("x"), chains, func(w width, here func(reg.Register) Mem) {
		VMULPD(w.source(here(x), value), w.reg(alpha), w.reg(value))
		w.move(w.reg(value), here(x))
	})
}

func (s *isa) addScaled() {
	const alpha = 2
	s.broadcast("alpha", alpha)
	s.entrywise(func(w width, y Op, x reg.Register) { VFMADD231PD(y, w.reg(alpha), x) })
}

func (s *isa) mul() {
	s.entrywise(func(_ width, y Op, x reg.Register) { VMULPD(y, x, x) })
}

// entrywise sets dst to a function of x and y, which combine leaves in x's
// register. It uses registers 0 and 1.
func (s *isa) entrywise(combine func(w width, y Op, x reg.Register)) {
	dst, x, y := base("dst"), base("x"), base("y")
	s.sweep(length("dst"), chains, func(w width, here func(reg.Register) Mem) {
		w.move(here(x), w.reg(0))
		combine(w, w.source(here(y), 1), w.reg(0))
		w.move(w.reg(0), here(dst))
	})
}

func (s *isa) rot() {
	const cos, sin, oldX, oldY, newX, newY = 0, 1, 2, 3, 4, 5
	x, y := base("x"), base("y")
	s.broadcast("cos", cos)
	s.broadcast("sin", sin)
	s.sweep(length("x"), 2, func(w width, here func(reg.Register) Mem) {
		w.move(here(x), w.reg(oldX))
		w.move(here(y), w.reg(oldY))
		VMULPD(w.reg(cos), w.reg(oldX), w.reg(newX))
		VMULPD(w.reg(cos), w.reg(oldY), w.reg(newY))
		VFMADD231PD(w.reg(sin), w.reg(oldY), w.reg(newX))
		VFNMADD231PD(w.reg(sin), w.reg(oldX), w.reg(newY))
		w.move(w.reg(newX), here(x))
		w.move(w.reg(newY), here(y))
	})
}
