package core

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// structure returns what is known of AΦ that a search can use.
func (s *source) structure() (known normal.Structure) {
	known.Cumulative = s.Basis == Steps && s.domain.IsSignal()
	everyRow := s.Samples == nil || len(s.Samples) == s.height && distinct(s.Samples)
	uniform := s.Sigma == nil || slices.Min(s.Sigma) == slices.Max(s.Sigma)
	// An intercept takes the place of the constant in these bases, and leaves the rest as they are.
	centred := !s.Intercept || s.Measure == "" && (s.Basis == DCT || s.Basis == Haar || s.Basis == Fourier)
	known.Orthonormal = s.isBuiltIn() && s.Measure != Convolution && s.bases() == 1 && s.Basis != Steps && everyRow && uniform && centred
	if s.layout.yPlanes() == 1 && s.user == nil && s.Measure == "" && !s.layout.unmeasured {
		known.Stairs = s.stairs(known.Cumulative)
	}
	known.Local = s.local()
	return known
}

// stairs returns the last entry of x in each row's sum, if the rows of AΦ are distinct sums from the first entry on.
func (s *source) stairs(cumulative bool) []int {
	var places []int
	switch {
	case s.isBuiltIn() && cumulative:
		places = linalg.Indices(s.height)
	case !s.isBuiltIn() && (cumulative || s.Basis == ""):
		places = s.lastOnes(cumulative)
	}
	if places != nil && s.Samples != nil {
		all := places
		places = make([]int, len(s.Samples))
		for k, i := range s.Samples {
			places[k] = all[i]
		}
	}
	if !distinct(places) {
		return nil
	}
	return places
}

// lastOnes returns the place of the last 1 in each row of A, if that is its only entry or, unless single, ends a run of ones from the start.
func (s *source) lastOnes(single bool) []int {
	binary := true
	s.re.Lines(func(values []float64) {
		binary = binary && !slices.ContainsFunc(values, func(v float64) bool { return v != 0 && v != 1 })
	})
	if !binary {
		return nil
	}
	last, counts := make([]int, s.height), make([]int, s.height)
	s.re.Each(func(i, j int, v float64) {
		if v != 0 {
			last[i], counts[i] = max(last[i], j), counts[i]+1
		}
	})
	for i, count := range counts {
		if single && count != 1 || !single && count != last[i]+1 {
			return nil
		}
	}
	return last
}

func distinct(v []int) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(v)))) == len(v)
}
