package values

import (
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

func TestFittedIsComplexArithmetic(t *testing.T) {
	const m, n, columns = 4, 3, 2
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(count int) (v []float64) {
		for range count {
			v = append(v, random.NormFloat64())
		}
		return v
	}
	p := core.Problem{A: mat.NewDense(m, n, draw(m*n)), AImag: mat.NewDense(m, n, draw(m*n)), Y: draw(m * columns), Joint: columns, Intercept: true}
	r := &core.Result{X: draw(n * columns), XImag: draw(n * columns), Joint: columns, Intercepts: draw(columns), InterceptsImag: draw(columns)}
	parts := Fitted(p, r).Components()
	for c := range columns {
		for i := range m {
			want := complex(r.Intercepts[c], r.InterceptsImag[c])
			for j := range n {
				want += complex(p.A.At(i, j), p.AImag.At(i, j)) * complex(r.X[j*columns+c], r.XImag[j*columns+c])
			}
			if got := complex(parts[2*c][i], parts[2*c+1][i]); cmplx.Abs(got-want) > 1e-14 {
				t.Errorf("row %d of column %d is %v, want %v", i, c, got, want)
			}
		}
	}
}
