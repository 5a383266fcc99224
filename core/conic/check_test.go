package conic_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// hypotenuse minimises t subject to u = 3, v ≥ 4 and ‖(u, v)‖ ≤ t, over (t, u, v).
func hypotenuse(t *testing.T) *conic.Program {
	cone, err := sparse.New(5, 3, []sparse.Entry{{Row: 2, Value: -1}, {Row: 3, Col: 1, Value: -1}, {Row: 4, Col: 2, Value: -1}})
	if err != nil {
		t.Fatal(err)
	}
	return &conic.Program{
		C: []float64{1, 0, 0}, B: []float64{3, -4, 0, 0, 0}, Sparse: cone,
		Cones: conic.Cones{Zero: 1, Nonnegative: 1, SecondOrder: []int{3}},
		Dense: &conic.Block{Rows: conic.Span{Len: 2}, Cols: conic.Span{Start: 1, Len: 2}, Data: []float64{1, 0, 0, -1}},
	}
}

func TestCheck(t *testing.T) {
	x, z := []float64{5, 3, 4}, []float64{-0.6, 0.8, 1, -0.6, -0.8}
	if a := conic.Check(hypotenuse(t), &conic.Solution{X: x, Z: z}); a.Worst() > 1e-15 || a.Objective != 5 {
		t.Errorf("the optimum measures %+v", a)
	}
	for name, s := range map[string]conic.Solution{
		"off the equality":  {X: []float64{5, 2, 4}, Z: z},
		"below the bound":   {X: []float64{5, 3, 3}, Z: z},
		"outside the cone":  {X: []float64{5, 3, 5}, Z: z},
		"not optimal":       {X: []float64{6, 3, 4}, Z: z},
		"dual residual":     {X: x, Z: []float64{-0.6, 0.8, 2, -0.6, -0.8}},
		"dual off its cone": {X: x, Z: []float64{-5.0 / 3, 0, 1, -5.0 / 3, 0}},
		"no dual":           {X: x},
		"NaN":               {X: []float64{5, math.NaN(), 4}, Z: z},
		"false infeasible":  {Status: conic.Infeasible, Z: z},
		"false unbounded":   {Status: conic.Unbounded, X: []float64{-1, 0, 0}},
	} {
		if a := conic.Check(hypotenuse(t), &s); !(a.Worst() > 0.1) {
			t.Errorf("%s measures %+v", name, a)
		}
	}
}

func TestBlockInEitherOrder(t *testing.T) {
	p := hypotenuse(t)
	p.Dense.Data = []float64{1, 2, 3, 4}
	for _, p.Dense.RowMajor = range []bool{false, true} {
		x, z := []float64{1, -2, 5}, []float64{3, 1, 4, -1, 5}
		ax, atz := make([]float64, 5), make([]float64, 3)
		p.MulAdd(x, ax)
		p.MulTransAdd(z, atz)
		want := mat.Inner(mat.NewVecDense(5, z), p.Matrix(), mat.NewVecDense(3, x))
		if floats.Dot(z, ax) != want || floats.Dot(x, atz) != want {
			t.Errorf("zᵀAx is %g and %g, want %g", floats.Dot(z, ax), floats.Dot(x, atz), want)
		}
	}
}

func TestBadUpdateChangesNothing(t *testing.T) {
	p := hypotenuse(t)
	err := p.Apply(conic.Update{C: []conic.Change{{Value: 9}}, B: []conic.Change{{Index: 5}}})
	if !errors.Is(err, conic.ErrInvalid) || p.C[0] != 1 {
		t.Errorf("error %v, c = %v", err, p.C)
	}
}
