package transform

import (
	"math"
	"math/cmplx"
	"runtime"
	"testing"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// internal/operator tests every transform against SciPy and PyWavelets. These tests need no Python.

func TestFourierIsItsDefinition(t *testing.T) {
	for _, s := range []Shape{{1, 1}, {2, 1}, {61, 1}, {67, 1}, {1, 360}, {1024, 1}, {5, 6}, {67, 17}, {263, 2}} {
		n := s.Len()
		x, v := noise(2*n), noise(2*n)
		NewFourier(s, false, 1).Forward(v)
		for k := range n {
			var sum complex128
			for j := range n {
				turns := float64(j/s.Cols*(k/s.Cols)%s.Rows)/float64(s.Rows) + float64(j*k%s.Cols)/float64(s.Cols)
				sum += complex(x[j], x[n+j]) * cmplx.Rect(1/math.Sqrt(float64(n)), -2*math.Pi*turns)
			}
			if !(cmplx.Abs(sum-complex(v[k], v[n+k])) < 2e-14) {
				t.Fatalf("%v: frequency %d is %v, want %v", s, k, complex(v[k], v[n+k]), sum)
			}
		}
	}
}

func TestAToneOfALongPrimeLengthIsOneCoefficient(t *testing.T) {
	const n, frequency = 100003, 31415
	v := make([]float64, 2*n)
	for j := range int64(n) {
		v[n+j], v[j] = math.Sincos(2 * math.Pi * float64(j*frequency%n) / n)
	}
	NewFourier(Shape{n, 1}, false, 2).Forward(v)
	v[frequency] -= math.Sqrt(n)
	if off := linalg.Norm(v) / math.Sqrt(n); !(off < 2e-15) {
		t.Errorf("off by %g", off)
	}
}

func TestFiltersAreOrthonormalAndHaveVanishingMoments(t *testing.T) {
	for order := MinOrder; order <= MaxOrder; order++ {
		h := scalingFilters[order]
		for m := range order {
			product := linalg.Dot(h[2*m:], h)
			if m == 0 {
				product--
			}
			var moment float64
			for k, tap := range h {
				moment += float64(1-k%2*2) * tap * math.Pow(float64(k+1)/float64(order)-1, float64(m))
			}
			if len(h) != 2*order || math.Abs(product) > 5e-16 || math.Abs(moment) > 5e-16 {
				t.Errorf("db%d: shift %d is off by %g, and that moment is %g", order, m, product, moment)
			}
		}
	}
}

func TestASampleThatSitsOutIsTheLastDetail(t *testing.T) {
	odd, _ := NewDaubechies(Shape{41, 1}, 3, 2)
	even, _ := NewDaubechies(Shape{40, 1}, 3, 2)
	got, want := noise(41), noise(41)
	odd.Analyse(got)
	even.Analyse(want[:40])
	if linalg.Axpy(-1, want, got); linalg.NormInf(got) != 0 {
		t.Errorf("they differ by %v", got)
	}
}

func TestTablesAreSharedOnlyWhileInUse(t *testing.T) {
	var tables shared[[100]int]
	built := 0
	build := func(int) *[100]int { built++; return new([100]int) }
	first := tables.get(7, build)
	if runtime.GC(); tables.get(7, build) != first || built != 1 {
		t.Error("a table in use was built again")
	}
	runtime.GC()
	if tables.get(7, build); built != 2 {
		t.Error("an unused table was kept")
	}
}
