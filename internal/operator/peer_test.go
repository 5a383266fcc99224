package operator

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/testkit"
	"github.com/sparsecone/sparsecone/internal/transform"
)

// peerCase is a transform, the analysis by a basis, or a mode of convolution. testdata/peer.py knows it too.
type peerCase struct {
	Name                   string
	Shape, Kernel          Shape
	Complex, ComplexKernel bool
	Levels                 int
}

var modes = map[string]transform.Mode{"full": transform.Full, "same": transform.Same, "circular": transform.Circular}

func shapes(sides ...int) (list []Shape) {
	for i := 0; i < len(sides); i += 2 {
		list = append(list, Shape{Rows: sides[i], Cols: sides[i+1]})
	}
	return list
}

func peerCases() (cases []peerCase) {
	awkward := shapes(134, 1, 1009, 1, 2018, 1, 3721, 1, 4096, 1, 44100, 1, 65537, 1, 1, 30, 2, 2, 3, 5, 64, 64, 67, 30, 18, 134, 71, 67, 1000, 2, 3, 1001, 192, 96)
	for n := 1; n <= 70; n++ {
		awkward = append(awkward, Shape{Rows: n, Cols: 1})
	}
	if testkit.Long() {
		awkward = append(awkward, shapes(1000003, 1, 1<<20, 1, 1024, 1024)...)
	}
	for _, s := range awkward {
		for _, name := range []string{"dft", "centred", "fourier"} {
			cases = append(cases, peerCase{Name: name, Shape: s, Complex: true})
		}
		cases = append(cases, peerCase{Name: "fourier", Shape: s}, peerCase{Name: "dct", Shape: s, Complex: s.Rows%5 == 0})
	}
	for _, s := range shapes(1, 1, 256, 1, 32, 32) {
		cases = append(cases, peerCase{Name: "haar", Shape: s}, peerCase{Name: "steps", Shape: s})
	}
	for order := transform.MinOrder; order <= transform.MaxOrder; order++ {
		name := fmt.Sprint("db", order)
		for _, s := range shapes(8, 1, 2408, 1, 1, 24, 8, 16, 72, 104) {
			cases = append(cases, peerCase{Name: name, Shape: s, Levels: 3, Complex: order == 4})
		}
		for _, s := range shapes(4, 1, 2048, 1, 128, 64) {
			cases = append(cases, peerCase{Name: name, Shape: s})
		}
	}
	pairs := shapes(1, 1, 1, 1, 9, 1, 4, 1, 5, 1, 12, 1, 3001, 1, 31, 1, 10007, 1, 200, 1, 360, 1, 360, 1, 70, 1, 301, 1, 1, 99, 1, 80,
		37, 41, 3, 4, 40, 30, 5, 1, 20, 1, 2, 3, 131, 257, 10, 13, 48, 60, 48, 60, 6, 7, 11, 16, 150, 9, 70, 1)
	for i := 0; i < len(pairs); i += 2 {
		for mode := range modes {
			for kind := range 4 {
				cases = append(cases, peerCase{Name: mode, Shape: pairs[i], Kernel: pairs[i+1], Complex: kind&1 > 0, ComplexKernel: kind&2 > 0})
			}
		}
	}
	return cases
}

// build returns the operator of a case, and the planes of its kernel.
func (c peerCase) build(t testing.TB, r *rand.Rand, threads int) (a Operator, kernel []float64) {
	t.Helper()
	d := Domain{Shape: c.Shape, Complex: c.Complex, Levels: c.Levels, Threads: threads}
	var err error
	if mode, convolves := modes[c.Name]; convolves {
		k := transform.Kernel{Shape: c.Kernel, Re: normals(r, c.Kernel.Len())}
		if c.ComplexKernel {
			k.Im = normals(r, c.Kernel.Len())
		}
		kernel = append(append(kernel, k.Re...), k.Im...)
		a, _, err = d.Convolution(k, mode)
	} else if c.Name == "dft" || c.Name == "centred" {
		a = d.DFT(c.Name == "centred").Operator()
	} else {
		var phi Square
		phi, err = d.Basis(c.Name)
		phi.Apply, phi.Adjoint = phi.Adjoint, phi.Apply
		a = phi.Operator()
	}
	if err != nil {
		t.Fatal(err)
	}
	return a, kernel
}

func TestOperatorsAgreeWithSciPyAndPyWavelets(t *testing.T) {
	dir, cases, r := t.TempDir(), peerCases(), rand.New(rand.NewPCG(1, 2))
	must := func(data []byte, err error) []byte {
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	write := func(name string, data []byte) { must(nil, os.WriteFile(filepath.Join(dir, name), data, 0o600)) }
	write("cases.json", must(json.Marshal(cases)))
	results, terms := make([][]float64, len(cases)), make([]float64, len(cases))
	for i, c := range cases {
		a, kernel := c.build(t, r, 2)
		m, n := a.Dims()
		x := normals(r, n)
		write(fmt.Sprint(i, ".x"), must(binary.Append(nil, binary.LittleEndian, x)))
		write(fmt.Sprint(i, ".kernel"), must(binary.Append(nil, binary.LittleEndian, kernel)))
		results[i], terms[i] = make([]float64, m), linalg.Norm(kernel)*linalg.Norm(x) // a kernel that wraps around can cancel
		a.MulAdd(1, x, results[i])
		checkAdjoint(t, c, r, a)
	}
	testkit.RunPython(t, dir, "testdata/peer.py")
	for i, got := range results {
		data, want := must(os.ReadFile(filepath.Join(dir, fmt.Sprint(i, ".y")))), make([]float64, len(got))
		if _, err := binary.Decode(data, binary.LittleEndian, want); err != nil || len(data) != 8*len(got) {
			t.Fatalf("%+v: %d numbers, want %d", cases[i], len(got), len(data)/8)
		}
		if off := floats.Distance(got, want, 2) / max(linalg.Norm(want), terms[i]); !(off <= 2e-16*math.Log2(float64(4*len(got)))) {
			t.Errorf("%+v is off by %.2g", cases[i], off)
		}
	}
}
