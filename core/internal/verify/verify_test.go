package verify

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
)

func wrap(t *testing.T, rows, cols int, data ...float64) operator.Matrix {
	m, err := operator.Wrap(t.Context(), mat.NewDense(rows, cols, data))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// newJudge poses a problem at eps = 0.
func newJudge(t *testing.T, in normal.Input, y ...float64) *Judge {
	form, err := normal.New(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return New(form.Instance(y, 0))
}

// at returns a user's x in the units of the region.
func (j *Judge) at(x ...float64) []float64 {
	for k := range x {
		x[k] *= j.ColumnScale[k] / j.Unit
	}
	return x
}

func TestNothingElseInflatesTheTolerance(t *testing.T) {
	inf := math.Inf(1)
	far := normal.Block{Matrix: operator.Identity(3, -1), Limits: []float64{inf, inf, -1e18}, Bound: -1}
	sum := normal.Block{Matrix: wrap(t, 1, 3, 1, 1, 0), Limits: []float64{7}, Equality: true}
	for name, c := range map[string]struct {
		judge           *Judge
		inside, outside []float64
	}{
		"a far bound, of the ball": {
			newJudge(t, normal.Input{A: wrap(t, 2, 3, 1, 0, 0, 0, 1, 0), Blocks: []normal.Block{far}}, 3, 4),
			[]float64{3, 4 + 4e-9, 1e18}, []float64{3, 4 + 6e-9, 1e18},
		},
		"a far bound, of another row": {
			newJudge(t, normal.Input{A: wrap(t, 1, 3, 1, 0, 0), Blocks: []normal.Block{far, sum}}, 3),
			[]float64{3, 4 + 6e-9, 1e18}, []float64{3, 4 + 8e-9, 1e18},
		},
		"a tiny column, of its row": {
			newJudge(t, normal.Input{A: wrap(t, 1, 3, 1e-14, 0, 1), Blocks: []normal.Block{sum}}, 1),
			[]float64{3, 4 + 6e-9, 1}, []float64{3, 4 + 8e-9, 1},
		},
		"an offset, beyond its rounding": {
			newJudge(t, normal.Input{A: wrap(t, 2, 1, 1, -1), Intercept: true}, 1e8+1, 1e8-1),
			[]float64{1 + 9e-8}, []float64{1 + 11e-8},
		},
		"a far bound, when y is 0": {
			newJudge(t, normal.Input{A: wrap(t, 1, 3, 1, -1, 0), Blocks: []normal.Block{far}}, 0),
			[]float64{1, 1 + 1e-12, 1e18}, []float64{1, 1 + 3e-12, 1e18},
		},
	} {
		if in, out := c.judge.Contains(c.judge.at(c.inside...)), c.judge.Contains(c.judge.at(c.outside...)); !in || out {
			t.Errorf("%s: T has the inner point %t, and the outer %t", name, in, out)
		}
	}
}

func TestAContradictedBoundIsAnError(t *testing.T) {
	j := newJudge(t, normal.Input{A: wrap(t, 2, 2, 1, 0, 0, 1)}, 3, 4)
	for bound, want := range []string{1: "solved", 2: "proven", 3: "internal error"} {
		got := "solved"
		if v, err := j.Answer(j.at(3, 4), bound); err != nil && !v.Solved {
			got, _, _ = strings.Cut(err.Error(), ":")
		} else if v.Proven {
			got = "proven"
		}
		if bound > 0 && got != want {
			t.Errorf("at a bound of %d: %s, want %s", bound, got, want)
		}
	}
}

// The last row cannot be fitted, and the first two can, however close the columns are.
func TestNoMultipliersOverstateTheLeastResidual(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, gap := range []float64{1, 1e-4, 1e-8, 1e-13} {
		j, best := newJudge(t, normal.Input{A: wrap(t, 3, 2, 1, 1, 0, gap, 0, 0)}, 1, 2, 0.5), 0.0
		for range 200 {
			c := Certificate{X: []float64{r.NormFloat64(), r.NormFloat64()}, Fit: []float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}}
			best = max(best, j.Unit*j.Refute(t.Context(), c, linalg.Indices(2)))
		}
		if best > 0.5 || best < 0.5*(1-1e-9) {
			t.Errorf("at a gap of %g the best bound is %v, want just under 0.5", gap, best)
		}
	}
}
