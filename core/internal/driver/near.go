package driver

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// widestBall is the largest eps that a backend sees. The data have size 1, so a
// wider ball is out of an ℓ1 solution's reach, and only swamps the other coefficients.
const widestBall = 1e6

// nearSet is T without the constraints that an answer is not expected to reach.
// Far ones ruin a solver's relative tolerances, and idle bounds can slow a
// first-order solver a hundredfold. They come back if an answer breaks one.
type nearSet struct {
	*region.Set
	// rows are those of T that it has, and bounds numbers the bounds that it lacks.
	rows, bounds []int
	boundReach   float64
}

// narrow leaves out the rows and the bounds that lie further from 0 than the given reaches.
func (d *Driver) narrow(rowReach, boundReach float64) (err error) {
	t, set := d.whole, *d.whole
	near := nearSet{Set: &set, boundReach: boundReach}
	set.Eps = min(t.Eps, widestBall)
	near.rows = slices.DeleteFunc(linalg.Indices(len(t.RHS)), func(i int) bool { return t.RHS[i] > rowReach })
	if len(near.rows) < len(t.RHS) {
		set.RHS = slices.DeleteFunc(slices.Clone(t.RHS), func(limit float64) bool { return limit > rowReach })
		set.A, set.B = region.Stack(t.A, linalg.PickRows(t.B, near.rows, slices.Repeat([]float64{1}, len(near.rows))))
	}
	for side, bounds := range [...]*[]float64{&set.Lower, &set.Upper} {
		sign, before := float64(2*side-1), len(near.bounds)
		for j, limit := range *bounds {
			if sign*limit > boundReach && !math.IsInf(limit, 0) && t.Lower[j] < t.Upper[j] {
				if len(near.bounds) == before {
					*bounds = slices.Clone(*bounds)
				}
				(*bounds)[j], near.bounds = math.Inf(int(sign)), append(near.bounds, 2*j+side)
			}
		}
	}
	if !slices.Equal(near.rows, d.near.rows) || !slices.Equal(near.bounds, d.near.bounds) {
		err = d.Close()
	}
	d.near = near
	return err
}

// widening solves on the near set, and again on a wider one for as long as the
// solution needs that. It returns the solution in the terms of T.
func (d *Driver) widening(solve func() (*relax.Solution, error)) (*relax.Solution, error) {
	for {
		s, err := solve()
		if err != nil {
			return nil, err
		}
		troubled := s.Status != conic.Optimal && s.Status != conic.Infeasible && d.near.boundReach == 0 && len(d.near.bounds) > 0
		if !troubled && !d.breaksTheRest(s.X) {
			d.restate(s)
			return s, nil
		}
		reach := region.Far * max(linalg.Norm(s.X), 1)
		if err := d.narrow(reach, reach); err != nil {
			return nil, err
		}
	}
}

// breaksTheRest reports whether x, which may be nil, breaks a constraint that the near set lacks.
func (d *Driver) breaksTheRest(x []float64) bool {
	t := d.whole
	if x == nil {
		return false
	}
	if len(d.near.rows) < len(t.RHS) {
		for i, slack := range t.Slack(x) {
			if _, has := slices.BinarySearch(d.near.rows, i); slack < 0 && !has {
				return true
			}
		}
	}
	return slices.ContainsFunc(d.near.bounds, func(k int) bool {
		j, sign := k/2, float64(2*(k%2)-1)
		return sign*x[j] > sign*t.Bound(j, sign)
	})
}

// restate gives a solution its bound, and a multiplier for every row of T.
func (d *Driver) restate(s *relax.Solution) {
	if s.Fit == nil {
		return
	}
	s.Bound, _ = s.Objective(d.near.Set)
	rows := make([]float64, len(d.whole.RHS))
	for k, i := range d.near.rows {
		rows[i] = s.Rows[k]
	}
	s.Rows = rows
}
