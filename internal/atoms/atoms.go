// Package atoms says what is counted in x.
package atoms

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Atoms is a partition of the entries of x into groups, each of which costs 1 if
// it is not zero, or nothing if it is kept. A complex entry and a row of a shared
// support are groups. In the zero value each entry is an atom, and none is kept.
type Atoms struct {
	// Atom g has the entries members[starts[g]:starts[g+1]]. All three are nil if each entry is an atom of its own.
	atom, members, starts []int
	// planes, if positive, says that an atom is the same entry of so many planes.
	planes int
	// kept is nil for none.
	kept []bool
}

// New returns the atoms of an x of some planes of n entries. Entry j of every plane has
// labels[j], or j if that is nil. The atoms are numbered in the order of their first
// entries, and those of the entries in keep are kept.
func New(n, planes int, labels, keep []int) (a Atoms) {
	atom, count := linalg.Indices(n), n
	if labels != nil {
		numbers := make(map[int]int)
		for j, label := range labels {
			if _, seen := numbers[label]; !seen {
				numbers[label] = len(numbers)
			}
			atom[j] = numbers[label]
		}
		count = len(numbers)
	}
	if len(keep) > 0 {
		a.kept = make([]bool, count)
	}
	for _, j := range keep {
		a.kept[atom[j]] = true
	}
	if count == n*planes {
		return a
	}
	if count == n {
		a.planes = planes
	}
	a.atom, a.members, a.starts = slices.Repeat(atom, planes), make([]int, n*planes), make([]int, count+2)
	for _, g := range a.atom {
		a.starts[g+2]++
	}
	for g := range count {
		a.starts[g+2] += a.starts[g+1]
	}
	for j, g := range a.atom { // starts[g+1] walks from atom g's start to its end
		a.members[a.starts[g+1]] = j
		a.starts[g+1]++
	}
	a.starts = a.starts[:count+1]
	return a
}

// Grouped reports whether any atom has several entries.
func (a Atoms) Grouped() bool { return a.atom != nil }

// Plain reports whether the count is the number of nonzeros.
func (a Atoms) Plain() bool { return a.atom == nil && a.kept == nil }

// Len returns the number of atoms of an x with n entries.
func (a Atoms) Len(n int) int {
	if a.Grouped() {
		return len(a.starts) - 1
	}
	return n
}

// Of returns the atom of entry j.
func (a Atoms) Of(j int) int {
	if a.Grouped() {
		return a.atom[j]
	}
	return j
}

// Members returns the entries of atom g, ascending. The caller must not change them.
func (a Atoms) Members(g int) []int {
	if a.Grouped() {
		return a.members[a.starts[g]:a.starts[g+1]:a.starts[g+1]]
	}
	return []int{g}
}

// Kept reports whether atom g costs nothing.
func (a Atoms) Kept(g int) bool { return a.kept != nil && a.kept[g] }

// AnyKept reports whether some atom costs nothing.
func (a Atoms) AnyKept() bool { return a.kept != nil }

// Counted returns the atoms that are not kept, of an x with n entries.
func (a Atoms) Counted(n int) []int { return slices.DeleteFunc(linalg.Indices(a.Len(n)), a.Kept) }

// Touched returns the atoms of the given entries, in the order in which they first occur.
func (a Atoms) Touched(entries []int) (touched []int) {
	if !a.Grouped() {
		return slices.Clone(entries)
	}
	seen := make([]bool, len(a.starts))
	for _, j := range entries {
		if g := a.atom[j]; !seen[g] {
			touched, seen[g] = append(touched, g), true
		}
	}
	return touched
}

// Entries returns the members of the given atoms, one atom after another.
func (a Atoms) Entries(atoms []int) (entries []int) {
	if !a.Grouped() {
		return atoms
	}
	for _, g := range atoms {
		entries = append(entries, a.Members(g)...)
	}
	return entries
}

// Cost returns the count of a point whose nonzeros are the given entries.
func (a Atoms) Cost(entries []int) int {
	if a.Plain() {
		return len(entries)
	}
	return len(slices.DeleteFunc(a.Touched(entries), a.Kept))
}

// Count returns the number of atoms that are nonzero in x and not kept.
func (a Atoms) Count(x []float64) int { return a.Cost(linalg.Support(x)) }

// Norms returns the norm of each atom of x∘unit. A nil unit is all ones.
func (a Atoms) Norms(x, unit []float64) []float64 {
	norms := make([]float64, a.Len(len(x)))
	if a.planes == 2 && moduli(norms, x, unit) {
		return norms
	}
	for j, v := range x {
		if v == 0 {
			continue
		}
		if unit != nil {
			v *= unit[j]
		}
		switch norm := &norms[a.Of(j)]; {
		case *norm == 0:
			*norm = math.Abs(v)
		case *norm < 1e100 && *norm > 1e-100 && math.Abs(v) < 1e100: // as Hypot, but far quicker
			*norm = math.Sqrt(*norm**norm + v*v)
		default:
			*norm = math.Hypot(*norm, v)
		}
	}
	return norms
}

// moduli is Norms for two planes, with no branch that depends on the zeros. It reports
// false, and leaves norms clear, if a square might overflow or underflow.
func moduli(norms, x, unit []float64) bool {
	size := func(v float64) uint64 { return math.Float64bits(v) << 1 } // ordered as |v| is
	n := len(norms)
	for g := range norms {
		re, im := x[g], x[n+g]
		if unit != nil {
			re, im = re*unit[g], im*unit[n+g]
		}
		if larger := max(size(re), size(im)); larger-1 < size(1e-100) || larger > size(1e100) { // 0 wraps around
			clear(norms)
			return false
		}
		norms[g] = math.Sqrt(re*re + im*im)
	}
	return true
}

// Shrink sets dst, which may be x, to x with each atom moved toward 0 by its weight times a step. It returns its scratch, for the next call.
func (a Atoms) Shrink(dst, x, weights []float64, step float64, scratch []float64) []float64 {
	if !a.Grouped() {
		for j, v := range x {
			if limit := step * weights[j]; math.Abs(v) > limit {
				dst[j] = v - math.Copysign(limit, v)
			} else {
				dst[j] = 0
			}
		}
		return scratch
	}
	if a.planes > 0 {
		return a.shrinkPlanes(dst, x, weights, step, scratch)
	}
	shares := linalg.Zeros(scratch, len(weights))
	for j, g := range a.atom {
		shares[g] += x[j] * x[j]
	}
	toShares(shares, weights, step)
	for j, g := range a.atom {
		dst[j] = x[j] * shares[g]
	}
	return shares
}

// toShares turns squared norms into the shares of them that Shrink leaves.
func toShares(squares, weights []float64, step float64) {
	for g, square := range squares {
		if squares[g] = 0; square > step*weights[g]*step*weights[g] {
			squares[g] = 1 - step*weights[g]/math.Sqrt(square)
		}
	}
}

// shrinkPlanes is Shrink on the vector kernels, in pieces that stay in the cache.
func (a Atoms) shrinkPlanes(dst, x, weights []float64, step float64, scratch []float64) []float64 {
	const piece = 512
	n := len(weights)
	scratch = linalg.Zeros(scratch, 2*piece)
	for from := 0; from < n; from += piece {
		shares, squares := scratch[:min(piece, n-from)], scratch[piece:][:min(piece, n-from)]
		linalg.Mul(shares, x[from:], x[from:])
		for at := from + n; at < len(x); at += n {
			linalg.Mul(squares, x[at:], x[at:])
			linalg.Axpy(1, squares, shares)
		}
		toShares(shares, weights[from:], step)
		for at := from; at < len(x); at += n {
			linalg.Mul(dst[at:][:len(shares)], x[at:], shares)
		}
	}
	return scratch
}

// Sum returns the weighted norm Σ‖(w∘x)_g‖ over the atoms g, which is wᵀ|x| without groups.
func (a Atoms) Sum(w, x []float64) float64 {
	if !a.Grouped() {
		return linalg.Terms(w, x)
	}
	return linalg.NormOne(a.Norms(x, w))
}

// Largest returns for each atom the largest magnitude of its entries of v.
func (a Atoms) Largest(v []float64) []float64 {
	largest := make([]float64, a.Len(len(v)))
	for j, value := range v {
		if a.atom == nil {
			largest[j] = math.Abs(value)
		} else {
			largest[a.atom[j]] = max(largest[a.atom[j]], math.Abs(value))
		}
	}
	return largest
}

// OfCounted returns the values, given for every atom, of those that are not kept.
func (a Atoms) OfCounted(values []float64) (counted []float64) {
	if !a.AnyKept() {
		return values
	}
	for g, v := range values {
		if !a.kept[g] {
			counted = append(counted, v)
		}
	}
	return counted
}

// Spread gives each of n entries the value of its atom, from those of the atoms
// that are not kept. The kept get 0.
func (a Atoms) Spread(counted []float64, n int) []float64 {
	if a.Plain() {
		return counted
	}
	spread := make([]float64, n)
	for k, g := range a.Counted(n) {
		for _, j := range a.Members(g) {
			spread[j] = counted[k]
		}
	}
	return spread
}
