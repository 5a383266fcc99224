package operator

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/transform"
)

// Shape is the size of an image, held row after row, or with one column that of a signal.
type Shape = transform.Shape

// Domain describes the signals that an operator is built for. No operator built
// here is safe for concurrent use, but a second one shares the tables of the first.
type Domain struct {
	Shape
	Complex bool // two planes, not one
	Levels  int  // of Daubechies wavelets; 0 means as many as fit
	Threads int  // the most that one transform may use; 0 means 1
}

// Planes returns the number of real vectors that a signal consists of.
func (d Domain) Planes() int {
	if d.Complex {
		return 2
	}
	return 1
}

// BasisNames lists what Domain.Basis knows.
func BasisNames() []string {
	names := []string{"dct", "haar", "steps", "fourier", "spikes"}
	for order := transform.MinOrder; order <= transform.MaxOrder; order++ {
		names = append(names, "db"+strconv.Itoa(order))
	}
	return names
}

// Basis returns the named Φ, on all planes. "fourier" is the inverse of the
// unitary DFT for complex signals, and cosines and sines for real ones.
func (d Domain) Basis(name string) (Square, error) {
	if !slices.Contains(BasisNames(), name) {
		return Square{}, fmt.Errorf("unknown basis %q: want one of %s", name, strings.Join(BasisNames(), ", "))
	}
	if d.Rows < 1 || d.Cols < 1 {
		return Square{}, fmt.Errorf("a signal of %d×%d samples has no basis", d.Rows, d.Cols)
	}
	if name == "fourier" && d.Complex {
		return d.fourier(false, true), nil
	}
	phi, err := d.realBasis(name)
	if err != nil {
		return Square{}, err
	}
	return phi.Repeat(d.Planes()), nil
}

func (d Domain) realBasis(name string) (Square, error) {
	switch name {
	case "dct":
		return orthonormal(d.Shape, transform.NewCosine(d.Shape, d.Threads)), nil
	case "fourier":
		return orthonormal(d.Shape, transform.NewRealFourier(d.Shape, d.Threads)), nil
	case "haar":
		return orthonormal(d.Shape, transform.NewHaar(d.Shape)), nil
	case "steps":
		return steps(d.Shape), nil
	case "spikes":
		keep := func([]float64) {}
		return Square{N: d.Len(), Apply: keep, Adjoint: keep, Terms: keep, Orthonormal: true}, nil
	}
	order, _ := strconv.Atoi(strings.TrimPrefix(name, "db"))
	wavelets, err := transform.NewDaubechies(d.Shape, order, d.Levels)
	if err != nil {
		return Square{}, err
	}
	return orthonormal(d.Shape, wavelets), nil
}

func orthonormal(s Shape, b *transform.Basis) Square {
	return Square{N: s.Len(), Apply: b.Synthesise, Adjoint: b.Analyse, Terms: b.Terms, Orthonormal: true}
}

// DFT returns the unitary discrete Fourier transform. It acts on two planes, so a
// real signal goes through AsComplex first. If centred, the origin and the zero
// frequency are at index ⌊n/2⌋ of each axis, and otherwise first.
func (d Domain) DFT(centred bool) Square { return d.fourier(centred, false) }

func (d Domain) fourier(centred, inverse bool) Square {
	f, n := transform.NewFourier(d.Shape, centred, d.Threads), 2*d.Len()
	s := Square{N: n, Apply: f.Forward, Adjoint: f.Inverse, Orthonormal: true, Terms: func(v []float64) {
		bound := linalg.Norm(v) * math.Log2(float64(n)) // an FFT's rounding grows with its number of stages
		for i := range v {
			v[i] = bound
		}
	}}
	if inverse {
		s.Apply, s.Adjoint = s.Adjoint, s.Apply
	}
	return s
}

// steps sums along both axes: x holds the jumps of a signal, or the corners of an image.
func steps(s Shape) Square {
	if s.IsSignal() {
		s = Shape{Rows: 1, Cols: s.Len()}
	}
	row := func(v []float64, i int) []float64 { return v[i*s.Cols:][:s.Cols] }
	sumHeads := func(v []float64) {
		for i := range s.Rows {
			line := row(v, i)
			for j := 1; j < len(line); j++ {
				line[j] += line[j-1]
			}
			if i > 0 {
				linalg.Axpy(1, row(v, i-1), line)
			}
		}
	}
	sumTails := func(v []float64) {
		for i := s.Rows - 1; i >= 0; i-- {
			line := row(v, i)
			for j := len(line) - 2; j >= 0; j-- {
				line[j] += line[j+1]
			}
			if i < s.Rows-1 {
				linalg.Axpy(1, row(v, i+1), line)
			}
		}
	}
	return Square{N: s.Len(), Apply: sumHeads, Adjoint: sumTails, Terms: sumTails}
}

// sum adds in order. The assembly in floats.Sum rounds by the slice's alignment.
func sum(v []float64) (total float64) {
	for _, x := range v {
		total += x
	}
	return total
}
