package transform

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
)

func noise(n int) []float64 {
	r, v := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func benchmarkInPlace(b *testing.B, name string, s Shape, planes int, build func() func([]float64)) {
	b.Run(fmt.Sprintf("%s/%dx%d", name, s.Rows, s.Cols), func(b *testing.B) {
		apply, v := build(), noise(planes*s.Len())
		for apply(v); b.Loop(); {
			apply(v)
		}
	})
}

func BenchmarkFourier(b *testing.B) {
	for _, s := range []Shape{{4096, 1}, {44100, 1}, {1 << 20, 1}, {1000003, 1}, {256, 256}, {509, 509}, {512, 512}, {1024, 1024}} {
		benchmarkInPlace(b, "plain", s, 2, func() func([]float64) { return NewFourier(s, false, 1).Forward })
	}
	s := Shape{512, 512}
	benchmarkInPlace(b, "centred", s, 2, func() func([]float64) { return NewFourier(s, true, 1).Forward })
}

// BenchmarkGonum measures the transform that this package's takes the place of.
func BenchmarkGonum(b *testing.B) {
	for _, n := range []int{4096, 4099, 44100, 1 << 20} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			fft, src, dst := fourier.NewCmplxFFT(n), make([]complex128, n), make([]complex128, n)
			for b.Loop() {
				fft.Coefficients(dst, src)
			}
		})
	}
}

func BenchmarkBasis(b *testing.B) {
	for _, s := range []Shape{{1 << 20, 1}, {512, 512}} {
		db4, _ := NewDaubechies(s, 4, 4)
		for name, basis := range map[string]*Basis{"dct": NewCosine(s, 1), "fourier": NewRealFourier(s, 1), "haar": NewHaar(s), "db4": db4} {
			benchmarkInPlace(b, name+"/analyse", s, 1, func() func([]float64) { return basis.Analyse })
			benchmarkInPlace(b, name+"/synthesise", s, 1, func() func([]float64) { return basis.Synthesise })
		}
	}
}

func BenchmarkConvolution(b *testing.B) {
	for _, c := range [][2]Shape{{{100000, 1}, {directTaps, 1}}, {{100000, 1}, {directTaps + 1, 1}}, {{512, 512}, {8, 8}}, {{512, 512}, {9, 9}}} {
		b.Run(fmt.Sprint(c), func(b *testing.B) {
			a := NewConvolution(c[0], Kernel{Shape: c[1], Re: noise(c[1].Len())}, Same, 1)
			x, y := noise(c[0].Len()), make([]float64, c[0].Len())
			for b.Loop() {
				a.MulAdd(1, x, y)
			}
		})
	}
}
