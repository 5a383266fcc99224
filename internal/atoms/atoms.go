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
	// atom and members are nil if each entry is an atom of its own.
	atom    []int
	members [][]int
	// kept is nil for none.
	kept []bool
}

// New returns the atoms of entries with the given labels, numbered in the order
// of their first entries. The atoms of the entries in keep are kept.
func New(labels, keep []int) (a Atoms) {
	numbers := make(map[int]int)
	for j, label := range labels {
		g, seen := numbers[label]
		if !seen {
			g, numbers[label], a.members = len(a.members), len(a.members), append(a.members, nil)
		}
		a.atom, a.members[g] = append(a.atom, g), append(a.members[g], j)
	}
	if len(keep) > 0 {
		a.kept = make([]bool, len(a.members))
	}
	for _, j := range keep {
		a.kept[a.atom[j]] = true
	}
	if len(a.members) == len(labels) {
		a.atom, a.members = nil, nil
	}
	return a
}

// Grouped reports whether any atom has several entries.
func (a Atoms) Grouped() bool { return a.atom != nil }

// Plain reports whether the count is the number of nonzeros.
func (a Atoms) Plain() bool { return a.atom == nil && a.kept == nil }

// Len returns the number of atoms of an x with n entries.
func (a Atoms) Len(n int) int {
	if a.Grouped() {
		return len(a.members)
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
		return a.members[g]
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
	seen := make([]bool, len(a.members))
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
		entries = append(entries, a.members[g]...)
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
	for j, v := range x {
		if v == 0 {
			continue
		}
		if unit != nil {
			v *= unit[j]
		}
		norms[a.Of(j)] = math.Hypot(norms[a.Of(j)], v)
	}
	return norms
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
		largest[a.Of(j)] = max(largest[a.Of(j)], math.Abs(value))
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
