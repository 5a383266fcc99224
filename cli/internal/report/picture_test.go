package report

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLongSeriesKeepTheirOutliersAndLabels(t *testing.T) {
	const n, peak, dip, labelled = 200_000, 12_345, 150_001, 77_777
	s, random := Series{X: make([]float64, n), Y: make([]float64, n), Labels: make([]string, n)}, rand.New(rand.NewPCG(1, 2))
	for i := range n {
		s.X[i], s.Y[i] = float64(i), random.Float64()
	}
	s.Y[peak], s.Y[dip], s.Y[5], s.Labels[labelled] = 3, -2, math.NaN(), "here"
	for _, s.Kind = range []Kind{Line, Stems, Points} {
		kept := Chart{}.thinned(s)
		if len(kept) > n/20 || !slices.IsSorted(kept) {
			t.Errorf("kind %d keeps %d points, or not in order", s.Kind, len(kept))
		}
		for _, i := range []int{0, peak, dip, labelled} {
			if !slices.Contains(kept, i) {
				t.Errorf("kind %d loses point %d", s.Kind, i)
			}
		}
	}
}

func TestPicturesKeepTheirPixelsInPlace(t *testing.T) {
	small := (&Picture{Values: []float64{-1, 3, 1, math.NaN(), 9, -9}, Columns: 3, Black: -1, White: 3}).render()
	grey := func(v uint8) color.NRGBA { return color.NRGBA{v, v, v, 0xff} }
	side := small.Bounds().Dx() / 3
	for k, want := range []color.NRGBA{grey(0), grey(255), grey(128), absentColour, grey(255), grey(0)} {
		if got := small.At(k%3*side+side-1, k/3*side); got != want {
			t.Errorf("pixel %d is %v, want %v", k, got, want)
		}
	}
	stripes := (&Picture{Values: slices.Repeat([]float64{0, 1}, 2*pictureSide), Columns: 2 * pictureSide, White: 1}).render()
	if got := stripes.At(7, 0); stripes.Bounds().Dx() != pictureSide || got != grey(127) {
		t.Errorf("fine stripes become %v in %v", got, stripes.Bounds())
	}
}
