package operator

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
	"github.com/sparsecone/sparsecone/internal/transform"
)

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// checkAdjoint is the dot test. It also checks that products add to what is there,
// leave their input alone, and have the tightness that they claim.
func checkAdjoint(t failer, name any, r *rand.Rand, a Operator) {
	t.Helper()
	m, n := a.Dims()
	x, y := normals(r, n), normals(r, m)
	image, back, before := slices.Clone(y), slices.Clone(x), slices.Concat(x, y)
	a.MulAdd(-2, x, image)
	a.MulTransAdd(-2, y, back)
	floats.Sub(image, y)
	floats.Sub(back, x)
	tolerance := 1e-14 * (1 + linalg.Norm(image) + linalg.Norm(back)) * linalg.Norm(before)
	if left, right := linalg.Dot(image, y), linalg.Dot(x, back); !(math.Abs(left-right) <= tolerance) {
		t.Fatalf("%+v: ⟨Ax, y⟩ = %v, but ⟨x, Aᵀy⟩ = %v", name, left, right)
	}
	if !slices.Equal(before, slices.Concat(x, y)) {
		t.Fatalf("%+v changed its input", name)
	}
	if c := Tightness(a); c != 0 {
		if a.MulAdd(1/(2*c), back, y); !(linalg.NormInf(y) <= 1e-13) {
			t.Fatalf("%+v: AAᵀ is off %g·I by %g", name, c, linalg.NormInf(y))
		}
	}
}

func anyDomain(t *rapid.T) Domain {
	side := rapid.OneOf(rapid.Just(1), rapid.IntRange(1, 20), rapid.IntRange(1, 140))
	return Domain{Shape: Shape{Rows: side.Draw(t, "rows"), Cols: side.Draw(t, "cols")}, Complex: rapid.Bool().Draw(t, "complex")}
}

func TestEveryBasisIsWhatItClaims(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r, d := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), anyDomain(t)
		if min(d.Rows, d.Cols) >= 8 {
			d.Levels = rapid.IntRange(0, 3).Draw(t, "levels")
		}
		for _, name := range BasisNames() {
			phi, err := d.Basis(name)
			if err != nil || phi.Orthonormal == (name == "steps") {
				t.Fatalf("%s: orthonormal %v, %v", name, phi.Orthonormal, err)
			}
			checkAdjoint(t, name, r, phi.Operator())
			v := normals(r, phi.N)
			bounds := slices.Clone(v)
			for i := range v {
				bounds[i] = math.Abs(v[i])
			}
			phi.Terms(bounds)
			phi.Adjoint(v)
			for i := range v {
				if !(math.Abs(v[i]) <= bounds[i]*(1+1e-12)) {
					t.Fatalf("%s: coefficient %d is %g, beyond its terms %g", name, i, v[i], bounds[i])
				}
			}
		}
	})
}

func TestCompositionsAreTheirFactorsInTurn(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		r, d := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), anyDomain(t)
		names := rapid.SliceOfNDistinct(rapid.SampledFrom(BasisNames()), 1, 3, rapid.ID).Draw(t, "bases")
		union, _ := d.Union(strings.Join(names, "+"))
		factors := []Operator{union}
		if len(names) == 1 {
			factors[0] = union.Bases[0].Operator()
		}
		if !d.Complex {
			factors = append(factors, AsComplex(d.Len()))
		}
		factors = append(factors, d.DFT(rapid.Bool().Draw(t, "centred")).Operator())
		if rapid.Bool().Draw(t, "sampled") {
			picks, _ := Sampling(d.Len(), rapid.SliceOfN(rapid.IntRange(0, d.Len()-1), 1, 9).Draw(t, "samples"))
			factors = append(factors, Repeat(picks, 2))
		}
		_, n := union.Dims()
		x := normals(r, n)
		want := x
		for _, f := range factors {
			checkAdjoint(t, names, r, f)
			want = times(f, want)
		}
		slices.Reverse(factors)
		a := Chain(factors...)
		checkAdjoint(t, "the chain", r, a)
		if !floats.EqualApprox(times(a, x), want, 1e-12) {
			t.Fatal("the chain differs from its factors")
		}
	})
}

func times(a Operator, x []float64) []float64 {
	m, _ := a.Dims()
	y := make([]float64, m)
	a.MulAdd(1, x, y)
	return y
}

func TestAUnionKeepsEachPlaneTogether(t *testing.T) {
	u, err := Domain{Shape: Shape{Rows: 2, Cols: 1}, Complex: true}.Union("steps+spikes")
	if err != nil {
		t.Fatal(err)
	}
	if got := times(u, []float64{1, 2, 10, 20, 3, 4, 30, 40}); !slices.Equal(got, []float64{11, 23, 33, 47}) {
		t.Errorf("the signal is %v", got)
	}
	bounds := make([]float64, 8)
	if u.Terms([]float64{1, 2, 3, 4}, bounds); !slices.Equal(bounds, []float64{3, 2, 1, 2, 7, 4, 3, 4}) {
		t.Errorf("the terms are %v", bounds)
	}
}

func TestSampledOrthonormalBasesAreKnownToBeTight(t *testing.T) {
	d := Domain{Shape: Shape{Rows: 9, Cols: 7}, Complex: true}
	u, _ := d.Union("db2+dct")
	picks, _ := Sampling(d.Len(), []int{5, 0, 62})
	if c := Tightness(Chain(Repeat(picks, 2), d.DFT(true).Operator(), u)); c != 2 {
		t.Errorf("tightness %g, want 2", c)
	}
}

// haarByDefinition lists the wavelets of intervals halved breadth first.
func haarByDefinition(n int) (columns [][]float64) {
	columns = append(columns, slices.Repeat([]float64{1 / math.Sqrt(float64(n))}, n))
	for queue := [][2]int{{0, n}}; len(queue) > 0; queue = queue[1:] {
		if from, to := queue[0][0], queue[0][1]; to-from > 1 {
			middle, w := (from+to+1)/2, make([]float64, n)
			floats.AddConst(1/float64(middle-from), w[from:middle])
			floats.AddConst(-1/float64(to-middle), w[middle:to])
			floats.Scale(1/linalg.Norm(w), w)
			columns, queue = append(columns, w), append(queue, [2]int{from, middle}, [2]int{middle, to})
		}
	}
	return columns
}

func TestHaarHalvesIntervalsAtEveryLength(t *testing.T) {
	for n := 1; n <= 70; n++ {
		phi := matrixOf(n, unionOf("haar", n).Bases[0].Apply).T()
		for k, want := range haarByDefinition(n) {
			for i := range want {
				if math.Abs(phi.At(k, i)-want[i]) > 1e-15 {
					t.Fatalf("n = %d: entry %d of wavelet %d is %g, want %g", n, i, k, phi.At(k, i), want[i])
				}
			}
		}
	}
}

func TestAFlatImageIsOneHaarCoefficient(t *testing.T) {
	for _, s := range shapes(5, 37, 100, 3, 31, 33) {
		phi, _ := Domain{Shape: s}.Union("haar")
		if v := phi.MapRow(slices.Repeat([]float64{0.1}, s.Len())); linalg.Nonzeros(v) != 1 || v[0] == 0 {
			t.Errorf("%v: %d nonzeros", s, linalg.Nonzeros(v))
		}
	}
}

var largeCases = []peerCase{
	{Name: "centred", Shape: Shape{Rows: 300, Cols: 350}, Complex: true},
	{Name: "dft", Shape: Shape{Rows: 331, Cols: 320}, Complex: true},
	{Name: "dft", Shape: Shape{Rows: 50021, Cols: 1}, Complex: true},
	{Name: "dct", Shape: Shape{Rows: 200000, Cols: 1}},
	{Name: "fourier", Shape: Shape{Rows: 401, Cols: 400}},
	{Name: "haar", Shape: Shape{Rows: 100, Cols: 77}},
	{Name: "steps", Shape: Shape{Rows: 100, Cols: 77}},
	{Name: "db3", Shape: Shape{Rows: 100, Cols: 77}, Complex: true},
	{Name: "db3", Shape: Shape{Rows: 7001, Cols: 1}},
	{Name: "full", Shape: Shape{Rows: 100000, Cols: 1}, Kernel: Shape{Rows: 101, Cols: 1}},
	{Name: "same", Shape: Shape{Rows: 320, Cols: 320}, Kernel: Shape{Rows: 3, Cols: 3}, ComplexKernel: true},
}

func TestThreadsAndEarlierUseChangeNoBit(t *testing.T) {
	for _, c := range largeCases {
		var results [][]float64
		for threads := 1; threads <= 3; threads++ {
			r := rand.New(rand.NewPCG(3, 4))
			a, _ := c.build(t, r, threads)
			m, n := a.Dims()
			if threads == 2 {
				a.MulTransAdd(1, slices.Repeat([]float64{math.NaN()}, m), make([]float64, n))
			}
			results = append(results, times(a, normals(r, n)))
		}
		if !slices.Equal(results[0], results[1]) || !slices.Equal(results[0], results[2]) {
			t.Errorf("%+v differs", c)
		}
	}
}

func TestProductsAllocateNothing(t *testing.T) {
	for _, c := range largeCases {
		a, _ := c.build(t, rand.New(rand.NewPCG(3, 4)), 1)
		m, n := a.Dims()
		x, y := make([]float64, n), make([]float64, m)
		if count := testing.AllocsPerRun(2, func() { a.MulAdd(1, x, y); a.MulTransAdd(1, y, x) }); count > 0 {
			t.Errorf("%+v: %g allocations", c, count)
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	d, one := Domain{Shape: Shape{Rows: 64, Cols: 9}, Levels: 4}, Shape{Rows: 1, Cols: 1}
	union := func(d Domain, names string) error { _, err := d.Union(names); return err }
	convolve := func(k transform.Kernel, mode transform.Mode) error { _, _, err := d.Convolution(k, mode); return err }
	_, outside := Sampling(3, []int{0, 3})
	for want, err := range map[string]error{
		`unknown basis "db11"`:   union(d, "db11"),
		`unknown basis ""`:       union(d, "dct+"),
		"names dct twice":        union(d, "dct+haar+dct"),
		"halved at most 3 times": union(d, "db2"),
		"0×0 samples":            union(Domain{}, "dct"),
		"sample 2 is entry 4":    outside,
		"a kernel of 0×0":        convolve(transform.Kernel{}, transform.Full),
		"has 2 real":             convolve(transform.Kernel{Shape: one, Re: []float64{1, 2}}, transform.Full),
		"unknown mode":           convolve(transform.Kernel{Shape: one, Re: []float64{1}}, 7),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
