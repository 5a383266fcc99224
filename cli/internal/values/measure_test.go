package values

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func drawComplex(t *rapid.T, n int) Block {
	part := rapid.SliceOfN(rapid.Float64Range(-1, 1), n, n)
	return Block{Re: part.Draw(t, "re"), Im: part.Draw(t, "im")}
}

func (b Block) at(k int) complex128 { return complex(b.Re[k], b.Im[k]) }

func TestFourierSamplesAreTheSumsThatDefineThem(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		rows, cols := rapid.IntRange(2, 6).Draw(t, "rows"), rapid.IntRange(2, 6).Draw(t, "cols")
		x, sample := drawComplex(t, rows*cols), rapid.IntRange(0, rows*cols-1).Draw(t, "sample")
		p := core.Problem{Measure: core.FourierMeasure, Centred: rapid.Bool().Draw(t, "centred"), Shape: []int{rows, cols}, Samples: []int{sample}}
		turns := func(i, j, n int) float64 {
			if p.Centred {
				i, j = i-n/2, j-n/2
			}
			return float64(i*j) / float64(n)
		}
		wave := func(k int) complex128 {
			return cmplx.Rect(1/math.Sqrt(float64(rows*cols)), -2*math.Pi*(turns(k/cols, sample/cols, rows)+turns(k%cols, sample%cols, cols)))
		}
		var want complex128
		for k := range x.Re {
			want += wave(k) * x.at(k)
		}
		y := Times(p, x)
		if len(y.Re) != 1 || cmplx.Abs(y.at(0)-want) > 1e-12 {
			t.Fatalf("got %v, want %v", y, want)
		}
		p.Y, p.YImag = y.Re, y.Im
		filled := ZeroFilled(p)
		for k := range x.Re {
			if cmplx.Abs(filled.at(k)-want*cmplx.Conj(wave(k))) > 1e-12 {
				t.Fatalf("pixel %d of the zero-filled image is %v", k, filled.at(k))
			}
		}
	})
}

func TestConvolutionIsTheSumThatDefinesItInEachColumn(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		n, k := rapid.IntRange(2, 9).Draw(t, "n"), rapid.IntRange(1, 4).Draw(t, "k")
		x, kernel := drawComplex(t, 2*n), drawComplex(t, k)
		x.Joint = 2
		want := make([]complex128, 2*(n+k-1))
		for i := range x.Re {
			for j := range k {
				want[i+2*j] += x.at(i) * kernel.at(j)
			}
		}
		got := Times(core.Problem{Measure: core.Convolution, Kernel: mat.NewDense(k, 1, kernel.Re), KernelImag: mat.NewDense(k, 1, kernel.Im)}, x)
		for i := range want {
			if len(got.Re) != len(want) || cmplx.Abs(got.at(i)-want[i]) > 1e-12 {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}
