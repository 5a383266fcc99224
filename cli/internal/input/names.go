package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// match returns, for each name in want, its position in have, or nil if the
// entries go by position. what says whose names they are, as in "rows of A and y".
func (r *reader) match(what string, want, have []string) ([]int, error) {
	if len(want) != len(have) || slices.EqualFunc(want, have, strings.EqualFold) {
		return nil, nil
	}
	order, found := positions(want, have, func(name string) string { return name })
	if found < len(want) {
		order, found = positions(want, have, strings.ToLower)
	}
	first, differing, moved := -1, 0, -1
	for k, position := range order {
		if strings.EqualFold(want[k], have[k]) {
			continue
		}
		if differing++; first < 0 {
			first = k
		}
		// Numbers that are out of step, as when one file counts from 0 and the other from 1, show nothing.
		if _, notNumber := strconv.Atoi(want[k]); position >= 0 && notNumber != nil && moved < 0 {
			moved = k
		}
	}
	switch {
	case found == len(want):
		r.options.Note(fmt.Sprintf("the %s have the same names in different orders, and are matched by name, which moves %d of %d, such as %s",
			what, differing, len(want), array.Quote(want[first])))
		return order, nil
	case moved >= 0:
		return nil, fmt.Errorf("the %s cannot be matched: %s is number %d in one and %d in the other, and not every name is in both just once; "+
			"give them the same names, or the same order", what, array.Quote(want[moved]), moved+1, order[moved]+1)
	}
	r.options.Note(fmt.Sprintf("the %s are matched by position, though %d of %d names differ, such as %s and %s",
		what, differing, len(want), array.Quote(want[first]), array.Quote(have[first])))
	return nil, nil
}

// positions finds each of want in have, by its key, or gives −1. It counts the
// distinct positions, which are fewer than the names if one is absent or repeats.
func positions(want, have []string, key func(string) string) (order []int, found int) {
	at := make(map[string]int, len(have))
	for k, name := range have {
		at[key(name)] = k + 1
	}
	order, taken := make([]int, len(want)), make([]bool, len(have))
	for k, name := range want {
		if order[k] = at[key(name)] - 1; order[k] >= 0 && !taken[order[k]] {
			taken[order[k]] = true
			found++
		}
	}
	return order, found
}

// numbersFor is numbers for a vector whose entries belong to the given names, if there are any.
func (r *reader) numbersFor(field, owners string, names []string) ([]float64, error) {
	values, err := r.numbers(field)
	if err != nil {
		return nil, err
	}
	return r.inOrder(values, field, owners, names)
}

// inOrder puts a vector that was read for field in the order of names.
func (r *reader) inOrder(values []float64, field, owners string, names []string) ([]float64, error) {
	if len(values) != len(names) {
		return values, nil
	}
	order, err := r.match(owners+" and the entries of "+field, names, r.entryNames[field])
	if order != nil {
		values = pick(values, order)
	}
	return values, err
}

// constrainedNames returns the names of what the constraints apply to.
func (r *reader) constrainedNames() []string {
	if p := r.in.Problem; p.Basis != "" && !p.ConstrainCoefficients {
		return r.in.SignalNames
	}
	return r.in.Names
}
