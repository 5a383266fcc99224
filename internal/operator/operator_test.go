package operator

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func unionOf(names string, n int) *Union {
	u, _ := Domain{Shape: Shape{Rows: n, Cols: 1}}.Union(names)
	return u
}

// anyProduct draws a composition, around a matrix in any storage or around another composition.
func anyProduct(t *rapid.T, r *rand.Rand, m, n int, basis string) Product {
	dense := mat.NewDense(m, n, normals(r, m*n))
	scattered, _ := sparse.New(m, n, []sparse.Entry{{Row: r.IntN(m), Col: r.IntN(n), Value: 2}})
	var p Product
	if kind := rapid.IntRange(0, 4).Draw(t, "middle"); kind == 4 {
		p.Middle = anyProduct(t, r, m, n, "dct").Operator()
	} else {
		p.Middle, _ = Wrap(t.Context(), []mat.Matrix{dense, mat.DenseCopyOf(dense.T()).T(), struct{ mat.Matrix }{dense}, scattered}[kind])
	}
	positive := normals(r, m)
	for i, v := range positive {
		positive[i] = 1 + v*v
	}
	if rapid.Bool().Draw(t, "intercept") {
		p.Left = append(p.Left, Centre(floats.ScaleTo(make([]float64, m), 1/floats.Sum(positive), positive)))
	}
	if rapid.Bool().Draw(t, "sigma") {
		p.Left = append(p.Left, Whiten(positive))
	}
	if basis != "" {
		p.Right = unionOf(basis, n)
	}
	return p
}

func TestAdjointAndStorageAgreeWithTheProduct(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		m, n := rapid.IntRange(1, 12).Draw(t, "m"), rapid.IntRange(1, 12).Draw(t, "n")
		p := anyProduct(t, r, m, n, rapid.SampledFrom([]string{"", "dct", "haar", "steps", "dct+steps"}).Draw(t, "basis"))
		_, n = p.Operator().Dims()
		x, y := normals(r, n), normals(r, m)
		image, back := make([]float64, m), make([]float64, n)
		p.Operator().MulAdd(2, x, image)
		p.Operator().MulTransAdd(2, y, back)
		tolerance := 1e-11 * (1 + linalg.Norm(image) + linalg.Norm(back))
		if left, right := linalg.Dot(image, y), linalg.Dot(x, back); math.Abs(left-right) > tolerance {
			t.Fatalf("⟨Ax, y⟩ = %v, but ⟨x, Aᵀy⟩ = %v", left, right)
		}
		stored, err := p.Store(t.Context(), 2, func(j int, values []float64) {
			linalg.Scale(float64(j+1), values)
			x[j] /= float64(j + 1)
		})
		if err != nil {
			t.Fatal(err)
		}
		if stored.MulAdd(-2, x, image); linalg.Norm(image) > tolerance {
			t.Fatalf("the stored matrix is off by %g", linalg.Norm(image))
		}
	})
}

func TestARowKeepsItsSmallEntriesAndLosesItsRounding(t *testing.T) {
	for _, name := range []string{"steps", "haar"} {
		if row := unionOf(name, 4).MapRow([]float64{1e12, 0, 3e-9, 1e-9}); row[3] == 0 {
			t.Errorf("%s lost a small entry: %v", name, row)
		}
	}
	for _, name := range []string{"dct", "haar"} {
		if row := unionOf(name, 7).MapRow([]float64{0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}); linalg.Nonzeros(row) != 1 {
			t.Errorf("%s of a constant is %v", name, row)
		}
	}
}

func TestStoreStopsWithinARow(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	rows, phi := 0, unionOf("steps", 50)
	phi.Bases[0].Adjoint = func([]float64) { rows++; cancel() }
	if _, err := (Product{Middle: Identity(50, 1), Right: phi}).Store(ctx, 1, nil); !errors.Is(err, context.Canceled) || rows != 1 {
		t.Errorf("%v after %d rows", err, rows)
	}
}

func TestSurveyAgreesWithTheEntries(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		m, n := rapid.SampledFrom([]int{1, 20, 1100}).Draw(t, "m"), rapid.SampledFrom([]int{3, 20, 1000}).Draw(t, "n")
		few := m * n / 20
		count := max(few+rapid.IntRange(-1, 1).Draw(t, "excess"), 0)
		dense, values := mat.NewDense(m, n, nil), normals(r, count)
		for k, v := range values {
			dense.RawMatrix().Data[k*(m*n/count)] = v
		}
		plain, _ := Wrap(t.Context(), dense)
		surveyed := plain
		if got, want := surveyed.Survey(2), floats.Norm(values, math.Inf(1)); got != want {
			t.Fatalf("the largest entry is %v, not %v", want, got)
		}
		for _, v := range []Matrix{plain, surveyed, surveyed.T(), surveyed.Repeat(3)} {
			if v.MostlyZero() != (count <= few) {
				t.Fatalf("with %d nonzeros in %d×%d, MostlyZero is %v", count, m, n, v.MostlyZero())
			}
		}
	})
}
