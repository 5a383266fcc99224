package cones

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// sample is a scaled cone, with the sizes of the second-order cones that it is a product of.
type sample struct {
	Cone
	sizes        []int
	a, b, lambda []float64
	r            *rand.Rand
}

func (s sample) random() []float64 {
	v := make([]float64, s.Size())
	for i := range v {
		v[i] = s.r.NormFloat64()
	}
	return v
}

// jordan returns u∘v, from its definition.
func (s sample) jordan(u, v []float64) (product []float64) {
	for _, n := range s.sizes {
		product = append(product, floats.Dot(u[:n], v[:n]))
		for i := 1; i < n; i++ {
			product = append(product, u[0]*v[i]+v[0]*u[i])
		}
		u, v = u[n:], v[n:]
	}
	return product
}

// margin returns the largest t with v − t·e in the cone.
func (s sample) margin(v []float64) float64 {
	least := math.Inf(1)
	for _, n := range s.sizes {
		least, v = min(least, v[0]-floats.Norm(v[1:n], 2)), v[n:]
	}
	return least
}

// shift adds t·e to v.
func (s sample) shift(v []float64, t float64) {
	for _, n := range s.sizes {
		v[0] += t
		v = v[n:]
	}
}

func (s sample) mul(v []float64) []float64 {
	v = slices.Clone(v)
	s.Mul(v, v)
	return v
}

func eachSample(t *testing.T, test func(t *testing.T, s sample)) {
	var product Product
	for _, c := range []Cone{NewNonnegative(2), NewSecondOrder(7), make(Triples, 1), NewSecondOrder(9), NewNonnegative(0)} {
		product.Add(c)
	}
	for name, s := range map[string]sample{
		"nonnegative": {Cone: NewNonnegative(4), sizes: []int{1, 1, 1, 1}},
		"triples":     {Cone: make(Triples, 3), sizes: []int{3, 3, 3}},
		"size 1":      {Cone: NewSecondOrder(1), sizes: []int{1}},
		"small":       {Cone: NewSecondOrder(SmallSize), sizes: []int{SmallSize}},
		"large":       {Cone: NewSecondOrder(20), sizes: []int{20}},
		"product":     {Cone: &product, sizes: []int{1, 1, 7, 3, 9}},
	} {
		t.Run(name, func(t *testing.T) {
			s.r = rand.New(rand.NewPCG(1, 1))
			for trial := range 20 {
				s.a, s.b, s.lambda = s.random(), s.random(), s.random()
				if trial == 0 { // The first iteration scales at a multiple of e.
					clear(s.a)
					clear(s.b)
				}
				s.shift(s.a, 0.1-s.margin(s.a))
				s.shift(s.b, 0.3-s.margin(s.b))
				if !s.Scale(s.a, s.b, s.lambda) {
					t.Fatal("points with a positive margin are not inside")
				}
				test(t, s)
			}
		})
	}
}

func wantEqual(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-10) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func TestScalingMapsBothPointsToLambda(t *testing.T) {
	eachSample(t, func(t *testing.T, s sample) {
		wantEqual(t, "V·b", s.mul(s.b), s.lambda)
		wantEqual(t, "V·λ", s.mul(s.lambda), s.a)
	})
}

func TestScaleRefusesPointsOutside(t *testing.T) {
	eachSample(t, func(t *testing.T, s sample) {
		s.shift(s.a, -0.11)
		negated := floats.ScaleTo(s.random(), -1, s.b)
		if s.Scale(s.a, s.b, s.lambda) || s.Scale(s.b, s.a, s.lambda) || s.Scale(negated, negated, s.lambda) {
			t.Fatal("a point outside was accepted")
		}
	})
}

func TestTargetSolvesItsEquation(t *testing.T) {
	eachSample(t, func(t *testing.T, s sample) {
		u, v, target, want := s.random(), s.random(), s.random(), make([]float64, s.Size())
		s.Target(target, s.lambda, u, v, 0.7)
		floats.Add(target, s.lambda)
		s.shift(want, 0.7)
		floats.Sub(want, s.jordan(u, v))
		wantEqual(t, "λ∘(target + λ)", s.jordan(s.lambda, target), want)
	})
}

func TestRecentreMovesEigenvaluesIntoTheBox(t *testing.T) {
	eachSample(t, func(t *testing.T, s sample) {
		u, v, change := s.random(), s.random(), make([]float64, s.Size())
		product := s.jordan(u, v)
		s.Recentre(change, s.lambda, slices.Clone(u), v, Box{Low: -100, High: 100})
		wantEqual(t, "the change inside the box", change, make([]float64, s.Size()))

		s.Recentre(change, s.lambda, u, v, Box{Low: 0.5, High: 100})
		want := max(0.5, s.margin(product))
		floats.Add(product, s.jordan(s.lambda, change))
		wantEqual(t, "the least eigenvalue", []float64{s.margin(product)}, []float64{want})
	})
}

func TestReachEndsOnTheBoundary(t *testing.T) {
	eachSample(t, func(t *testing.T, s sample) {
		v := s.random()
		reach := s.Reach(s.lambda, v)
		floats.AddScaled(v, reach, s.lambda)
		if margin := s.margin(v); reach < 0 || margin < -1e-10 || reach > 0 && margin > 1e-10 {
			t.Fatalf("reach %g leaves a margin of %g", reach, margin)
		}
	})
}

func TestEntriesRepresentTheSquare(t *testing.T) {
	eachSample(t, func(t *testing.T, s sample) {
		n := s.Size()
		values, entries := make([]float64, n*n+9), mat.NewSymDense(n+4, nil)
		rest := s.Square(values)
		s.Pattern(func(i, j int) {
			entries.SetSym(i, j, values[0])
			values = values[1:]
		})
		if len(values) != len(rest) {
			t.Fatalf("Square wrote %d more values than Pattern visits", len(values)-len(rest))
		}
		for k := n; k < n+4; k++ {
			if pivot := entries.At(k, k); pivot != 0 {
				wantEqual(t, "an auxiliary pivot", []float64{pivot}, []float64{math.Pow(-1, float64(k-n))})
				entries.SymRankOne(entries, -1/pivot, mat.NewVecDense(n+4, mat.Col(nil, k, entries)))
			}
		}
		v := s.random()
		var got mat.VecDense
		got.MulVec(entries.SliceSym(0, n), mat.NewVecDense(n, v))
		wantEqual(t, "V²·v", got.RawVector().Data, s.mul(s.mul(v)))
	})
}
