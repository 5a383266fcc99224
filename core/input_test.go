package core_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/sparse"
)

func TestBadInputIsNamed(t *testing.T) {
	type (
		P = *core.Problem
		O = *core.Options
	)
	nan, inf := math.NaN(), math.Inf(1)
	for want, spoil := range map[string]func(p P, o O){
		"A: row 2, column 3 is NaN":          func(p P, _ O) { p.A.(*mat.Dense).Set(1, 2, nan) },
		"B: row 3, column 1 is +Inf":         func(p P, _ O) { p.B.(*mat.Dense).Set(2, 0, inf); p.B = toSparse(t, p.B) },
		"A: row 1, column 1 is 1e+200":       func(p P, _ O) { p.A.(*mat.Dense).Set(0, 0, 1e200) },
		"A: it is missing":                   func(p P, _ O) { p.A = (*mat.Dense)(nil) },
		"A: it is missing or empty":          func(p P, _ O) { p.A = &mat.Dense{} },
		"A: column 0: row index 7":           func(p P, _ O) { s := toSparse(t, p.A); s.RowIdx[1] = 7; p.A = s },
		"A: a 3×4 sparse matrix needs 5":     func(p P, _ O) { p.A = &sparse.Matrix{Rows: 3, Cols: 4} },
		"y: entry 2 is -Inf":                 func(p P, _ O) { p.Y[1] = -inf },
		"y: it has 2 entries, but A is 3×4":  func(p P, _ O) { p.Y = p.Y[:2] },
		"y: its largest entry is 1e-300":     func(p P, _ O) { p.Y = []float64{0, 1e-300, 0} },
		"b: entry 1 is NaN":                  func(p P, _ O) { p.RHS[0] = nan },
		"b: entry 3 is -Inf":                 func(p P, _ O) { p.RHS[2] = -inf },
		"b: it has 0 entries, but B is 3×4":  func(p P, _ O) { p.RHS = nil },
		"B: it is missing, but b has 3":      func(p P, _ O) { p.B = nil },
		"B: it is 4×3, but A has 4 columns":  func(p P, _ O) { p.B = p.B.T() },
		"beq: entry 1 is +Inf":               func(p P, _ O) { p.Aeq, p.Beq = p.B, repeat(inf, 3) },
		"lower: it has 2 entries":            func(p P, _ O) { p.Lower = []float64{0, 0} },
		"upper: entry 1 is -Inf":             func(p P, _ O) { p.Upper = []float64{-inf} },
		"eps: it is -1":                      func(p P, _ O) { p.Eps = -1 },
		"eps: it is NaN":                     func(p P, _ O) { p.Eps = nan },
		"sigma: entry 2 is 0":                func(p P, _ O) { p.Sigma = []float64{1, 0, 1} },
		`basis: "wavy"`:                      func(p P, _ O) { p.Basis = "wavy" },
		"backend: none is given":             func(_ P, o O) { o.Backend = nil },
		`method: "dra7"`:                     func(_ P, o O) { o.Method = "dra7" },
		"weights: entry 2 is -1":             func(_ P, o O) { o.Weights = []float64{1, -1, 1, 1} },
		"weights: entry 4 is NaN":            func(_ P, o O) { o.Weights = []float64{1, 1, 1, nan} },
		"weights: there are 1, but A has 4":  func(_ P, o O) { o.Weights = []float64{1} },
		"alpha: it is -1":                    func(_ P, o O) { o.Alpha = -1 },
		"merit-eps: it is 2, but the power":  func(_ P, o O) { o.Method, o.Merit, o.MeritEps = core.RA, core.Power, 2 },
		"max-memory: solving this 3×4 probl": func(_ P, o O) { o.MaxMemory = 100 },
	} {
		p, o := exampleOne(), core.Options{Backend: purego.New()}
		spoil(&p, &o)
		r, err := core.Solve(t.Context(), p, o)
		if input := (*core.InputError)(nil); r != nil || !errors.As(err, &input) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want an InputError %q", err, want)
		}
	}
}
