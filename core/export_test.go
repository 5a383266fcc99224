package core

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search"
)

// Strategies returns the names of Auto's strategies.
func Strategies() (names []string) {
	for _, s := range search.Heuristics {
		names = append(names, s.Name)
	}
	return names
}

// LeaveOut takes a strategy from Auto, until restore is called. No solve may run meanwhile.
func LeaveOut(name string) (restore func()) {
	whole := methods[Auto]
	fewer := whole
	fewer.strategies = slices.DeleteFunc(slices.Clone(whole.strategies), func(s search.Strategy) bool { return s.Name == name })
	methods[Auto] = fewer
	return func() { methods[Auto] = whole }
}
