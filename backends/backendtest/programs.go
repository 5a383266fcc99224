package backendtest

import (
	"math"
	"math/rand/v2"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// known is a program whose verdict is known from how it was made.
type known struct {
	name    string
	program *conic.Program
	status  conic.Status
	// objective is the optimum, or NaN where conic.Check alone decides.
	objective float64
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func gaussian(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func matrix(rows, cols int, entries []sparse.Entry) *sparse.Matrix {
	a, err := sparse.New(rows, cols, entries)
	if err != nil {
		panic(err) // The suite's own programs have every index in range.
	}
	return a
}

// literal returns the program whose rows are each a row of A and then its b.
func literal(c []float64, cones conic.Cones, rows ...[]float64) *conic.Program {
	p := &conic.Program{C: c, Cones: cones}
	var entries []sparse.Entry
	for i, row := range rows {
		p.B = append(p.B, row[len(c)])
		for j, v := range row[:len(c)] {
			if v != 0 {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v})
			}
		}
	}
	p.Sparse = matrix(len(rows), len(c), entries)
	return p
}

func cones(zero, nonnegative int, secondOrder ...int) conic.Cones {
	return conic.Cones{Zero: zero, Nonnegative: nonnegative, SecondOrder: secondOrder}
}

// small returns programs to check by hand, most with a part missing or degenerate.
func small() []known {
	type v = []float64
	const optimal, infeasible, unbounded = conic.Optimal, conic.Infeasible, conic.Unbounded
	nan := math.NaN()
	storedZeros := literal(v{0}, cones(1, 1), v{1, 0}, v{1, 1})
	clear(storedZeros.Sparse.Values)
	return []known{
		{"linear", literal(v{-1, -2}, cones(0, 4), v{1, 1, 4}, v{0, 1, 3}, v{-1, 0, 0}, v{0, -1, 0}), optimal, -7},
		{"disc", literal(v{3, 4}, cones(0, 0, 3), v{0, 0, 1}, v{-1, 0, 0}, v{0, -1, 0}), optimal, -5},
		{"apex", literal(v{1, 0.5}, cones(0, 0, 2), v{-1, 0, 0}, v{0, -1, 0}), optimal, 0},
		{"only equalities", literal(v{1, 1}, cones(2, 0), v{1, 1, 3}, v{1, -1, 1}), optimal, 3},
		{"repeated equality", literal(v{1, 2}, cones(2, 2), v{1, 1, 1}, v{2, 2, 2}, v{-1, 0, 0}, v{0, -1, 0}), optimal, 1},
		{"cones of size 1", literal(v{1, 1}, cones(0, 0, 1, 1), v{-1, 0, -2}, v{0, -1, 5}), optimal, -3},
		{"no objective", literal(v{0, 0}, cones(1, 1), v{1, 1, 2}, v{1, 0, 0}), optimal, 0},
		{"empty rows", literal(v{1}, cones(1, 3, 2), v{0, 0}, v{0, 0}, v{0, 1}, v{-1, -2}, v{0, 2}, v{0, 1}), optimal, 2},
		{"empty inequalities", literal(v{1}, cones(1, 1), v{1, 2}, v{0, 1}), optimal, 2},
		{"empty column", literal(v{1, 0}, cones(0, 1), v{-1, 0, -2}), optimal, 2},
		{"no entries", literal(v{0}, cones(1, 1), v{0, 0}, v{0, 1}), optimal, 0},
		{"stored zeros", storedZeros, optimal, 0},
		{"no rows", literal(v{0, 0}, cones(0, 0)), optimal, 0},
		{"no variables", literal(nil, cones(1, 1, 2), v{0}, v{1}, v{2}, v{-1}), optimal, 0},
		{"nothing", literal(nil, cones(0, 0)), optimal, 0},

		{"crossed bounds", literal(v{1}, cones(0, 2), v{1, 1}, v{-1, -2}), infeasible, nan},
		{"line misses disc", literal(v{1, 0}, cones(1, 0, 3), v{1, 1, 2}, v{0, 0, 1}, v{-1, 0, 0}, v{0, -1, 0}), infeasible, nan},
		{"contradictory equalities", literal(v{0, 0}, cones(2, 1), v{1, 1, 1}, v{1, 1, 2}, v{-1, 0, 0}), infeasible, nan},
		{"false empty equality", literal(v{1}, cones(1, 1), v{0, 1}, v{-1, 0}), infeasible, nan},
		{"false empty inequality", literal(v{1}, cones(0, 2), v{0, -1}, v{-1, 0}), infeasible, nan},
		{"no variables, false cone", literal(nil, cones(0, 1, 2), v{1}, v{1}, v{-2}), infeasible, nan},

		{"open half-line", literal(v{-1}, cones(0, 1), v{-1, 0}), unbounded, nan},
		{"open cone", literal(v{-1, 0.5}, cones(0, 0, 2), v{-1, 0, 1}, v{0, -1, 0}), unbounded, nan},
		{"open plane", literal(v{1, 0}, cones(1, 0), v{1, 1, 1}), unbounded, nan},
		{"empty column with a cost", literal(v{1, 1}, cones(0, 1), v{-1, 0, 0}), unbounded, nan},
		{"no rows, a cost", literal(v{1, -2}, cones(0, 0)), unbounded, nan},
	}
}

// planted returns a random program in n variables, built around a chosen
// optimum. It has the dense block given, if any, filled with random numbers.
func planted(name string, seed uint64, n int, k conic.Cones, block *conic.Block) known {
	random, m := seeded(seed), k.Size()
	var entries []sparse.Entry
	for i := range m {
		for j := range n {
			inBlock := block != nil && block.Rows.Contains(i) && block.Cols.Contains(j)
			if !inBlock && (i%n == j || random.Float64() < 0.3) {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: random.NormFloat64()})
			}
		}
	}
	if block != nil {
		block.Data = gaussian(random, block.Rows.Len*block.Cols.Len)
	}
	p := &conic.Program{Cones: k, Sparse: matrix(m, n, entries), Dense: block}
	return known{name, p, conic.Optimal, plant(random, p)}
}

// plant sets b and c so that a random x, with random complementary s and z, is
// optimal. It returns the objective there.
func plant(random *rand.Rand, p *conic.Program) float64 {
	m, n := p.Sparse.Dims()
	x, s, z := gaussian(random, n), make([]float64, m), gaussian(random, m)
	next := p.Cones.Zero
	for range p.Cones.Nonnegative {
		s[next], z[next] = max(-z[next], 0), max(z[next], 0)
		next++
	}
	for _, size := range p.Cones.SecondOrder {
		complement(random, s[next:next+size], z[next:next+size])
		next += size
	}
	p.B, p.C = s, make([]float64, n)
	p.MulAdd(x, p.B)
	p.MulTransAdd(z, p.C)
	linalg.Scale(-1, p.C)
	return linalg.Dot(p.C, x)
}

// complement turns a zero s and a random z into orthogonal points of a
// second-order cone: both on its boundary, or one inside and the other zero.
func complement(random *rand.Rand, s, z []float64) {
	z[0] = linalg.Norm(z[1:])
	switch choice := random.IntN(4); {
	case choice > 1 && len(z) > 1:
		linalg.Axpy(-0.5-random.Float64(), z, s)
		s[0] = -s[0]
	case choice%2 == 0:
		z[0]++
	default:
		z[0]++
		copy(s, z)
		clear(z)
	}
}

func mixed(seed uint64) known { return planted("mixed", seed, 16, cones(4, 20, 3, 1, 7, 2, 4), nil) }

func withBlock(name string, rowMajor bool) known {
	block := &conic.Block{Rows: conic.Span{Start: 2, Len: 9}, Cols: conic.Span{Start: 3, Len: 11}, RowMajor: rowMajor}
	return planted(name, 7, 16, cones(6, 20, 5, 3), block)
}

func generated() []known {
	return []known{
		planted("inequalities", 1, 10, cones(0, 30), nil),
		planted("linear", 2, 15, cones(5, 30), nil),
		planted("one cone", 3, 8, cones(0, 0, 25), nil),
		planted("small cones", 4, 12, cones(0, 0, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3), nil),
		planted("equalities and cones", 5, 14, cones(6, 0, 9, 12), nil),
		planted("large cones", 6, 40, cones(10, 40, 60, 35), nil),
		mixed(1), mixed(2), mixed(3), mixed(4),
		withBlock("dense block by columns", false),
		withBlock("dense block by rows", true),
	}
}
