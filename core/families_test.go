package core_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/testkit/arrays"
)

// sharedProblem reads a problem from the shared data.
func sharedProblem(t testing.TB, path ...string) core.Problem {
	t.Helper()
	get, vector := arrays.Shared(t, path...)
	return core.Problem{
		A: get("A"), Y: vector("y"), Eps: floats.Sum(vector("eps")), B: get("B"), RHS: vector("b"),
		Aeq: get("Aeq"), Beq: vector("beq"), Lower: vector("lower"), Upper: vector("upper"),
	}
}

func hardProblem(t testing.TB, name string) core.Problem {
	t.Helper()
	if !strings.Contains(name, ".") {
		name += ".npz"
	}
	return sharedProblem(t, "faults", "sparsity", name)
}

func between(r *rand.Rand, low, high float64) float64 { return low + (high-low)*r.Float64() }

// spikes returns k entries of either sign among n, with sizes from low to high.
func spikes(r *rand.Rand, n, k int, low, high float64) map[int]float64 {
	x := map[int]float64{}
	for _, j := range r.Perm(n)[:k] {
		x[j] = math.Copysign(between(r, low, high), r.NormFloat64())
	}
	return x
}

// correlated returns Gaussian columns whose correlation is rho to the power of their distance.
func correlated(r *rand.Rand, m, n int, rho float64) *mat.Dense {
	last := 0.0
	return fill(m, n, func(_, j int) float64 {
		if j == 0 {
			last = r.NormFloat64()
		} else {
			last = rho*last + math.Sqrt(1-rho*rho)*r.NormFloat64()
		}
		return last
	})
}

// noisy adds noise at a ratio of powers, and makes its norm the problem's eps.
func noisy(r *rand.Rand, p core.Problem, snr float64) core.Problem {
	noise := mat.Col(nil, 0, gaussian(r.Uint64(), len(p.Y), 1))
	p.Eps = floats.Norm(p.Y, 2) / math.Sqrt(snr)
	floats.AddScaled(p.Y, p.Eps/floats.Norm(noise, 2), noise)
	return p
}

// lowPass returns the cosine series of n terms that are within 1% of 1 up to one frequency, and near 0 from another.
func lowPass(n int, pass, stop, leak float64) core.Problem {
	var rows []float64
	p := core.Problem{A: mat.NewDense(1, n, nil), Y: []float64{0}}
	for i := range 6*n + 1 {
		w, level, ripple := float64(i)/float64(6*n), 1.0, 0.01
		if w >= stop {
			level, ripple = 0, leak
		} else if w > pass {
			continue
		}
		for _, sign := range []float64{1, -1} {
			for j := range n {
				rows = append(rows, sign*math.Cos(math.Pi*w*float64(j)))
			}
			p.RHS = append(p.RHS, sign*level+ripple)
		}
	}
	p.B = mat.NewDense(len(p.RHS), n, rows)
	return p
}

// ricker returns the convolution with a Ricker wavelet of the given width.
func ricker(n int, width float64) *mat.Dense {
	return fill(n, n, func(i, j int) float64 {
		u := float64(i-j) / width
		return (1 - u*u) * math.Exp(-u*u/2)
	})
}

// library returns the monomials up to degree 3 of five quantities that relax in time, two of whose sums are conserved.
func library(r *rand.Rand) *mat.Dense {
	const samples = 250
	rates, mix := [3]float64{between(r, 0.5, 1), between(r, 1.5, 3), between(r, 4, 9)}, gaussian(r.Uint64(), 3, 3)
	var data []float64
	for i := range samples {
		v := []float64{1, 0, 0, 0, 0, 0, 0, 0}
		for a := range 3 {
			for b, rate := range rates {
				v[1+a] += mix.At(a, b) * math.Exp(-rate*4*float64(i)/samples)
			}
		}
		v[4], v[5], v[6], v[7] = 1-v[1], 2-v[2]-v[3], v[1]/(1+v[2]*v[2]), math.Tanh(v[3])
		for a := range v {
			for b := range a + 1 {
				for c := range b + 1 {
					data = append(data, v[a]*v[b]*v[c])
				}
			}
		}
	}
	return mat.NewDense(samples, len(data)/samples, data)
}

// family draws problems of one kind that users have.
type family struct {
	name string
	draw func(testing.TB, *rand.Rand) core.Problem
}

func withOtherEps(names ...string) func(testing.TB, *rand.Rand) core.Problem {
	return func(t testing.TB, r *rand.Rand) core.Problem {
		p := hardProblem(t, names[r.IntN(len(names))])
		p.Eps *= between(r, 0.9, 1.8)
		return p
	}
}

func ofThePaper(spec experiment.Spec) func(testing.TB, *rand.Rand) core.Problem {
	return func(t testing.TB, r *rand.Rand) core.Problem {
		p, _, err := spec.Generate(r.Uint64(), 0)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
}

var families = []family{
	{"correlated", func(_ testing.TB, r *rand.Rand) core.Problem {
		return noisy(r, planted(correlated(r, 100, 1000, between(r, 0.3, 0.9)), 0, spikes(r, 1000, 10+r.IntN(16), 0.5, 2)), 15)
	}},
	{"tall", func(_ testing.TB, r *rand.Rand) core.Problem {
		return noisy(r, planted(correlated(r, 200, 80, between(r, 0.5, 0.95)), 0, spikes(r, 80, 30, 0.2, 1)), 5)
	}},
	{"genes", withOtherEps("leukemia_8", "riboflavin_18")},
	{"tracking", withOtherEps("index_tracking_12")},
	{"filters", func(_ testing.TB, r *rand.Rand) core.Problem {
		n, pass := 30+r.IntN(30), between(r, 0.1, 0.4)
		return lowPass(n, pass, pass+between(r, 4, 6)/float64(n), math.Pow(10, between(r, -4, -2)))
	}},
	{"fluxes", func(t testing.TB, r *rand.Rand) core.Problem {
		p := hardProblem(t, []string{"flux_core_42", "flux_mito_50"}[r.IntN(2)])
		for j, demand := range p.Lower {
			if demand > 0 {
				p.Lower[j] *= between(r, 0.3, 1)
			}
		}
		return p
	}},
	{"spikes", func(_ testing.TB, r *rand.Rand) core.Problem {
		return planted(ricker(200, between(r, 4, 9)), 0, spikes(r, 200, 8+r.IntN(12), 0.3, 3))
	}},
	{"laws", func(_ testing.TB, r *rand.Rand) core.Problem {
		return planted(library(r), 0, spikes(r, 120, 3+r.IntN(4), 0.3, 2))
	}},
	{"steps", func(_ testing.TB, r *rand.Rand) core.Problem {
		blurred := fill(200, 200, func(i, j int) float64 { return 1 + math.Tanh(float64(i-j)) })
		return noisy(r, planted(blurred, 0, spikes(r, 200, 10+r.IntN(20), 0.5, 2)), 300)
	}},
	{"N1", ofThePaper(experiment.N1(27))},
	{"N2", ofThePaper(experiment.N2(32))},
}
