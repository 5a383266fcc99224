// Package cbf reads and writes the Conic Benchmark Format of CBLIB, as far as
// second-order cone programs go: free, linear, quadratic and rotated cones.
package cbf

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/conic"  // upwards: the public Program, which a CBF file holds
	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Model is a CBF file as a cone program. The program has the file's variables,
// and always minimises. Its rows are sorted by cone, and include one for each
// variable that is not free.
type Model struct {
	Program *conic.Program
	// Maximize says that Program.C is the file's objective negated.
	Maximize bool
	// Offset is the constant term of the file's objective.
	Offset float64
	// Sequence says that the file goes on, after CHANGE, to problems that were not read.
	Sequence bool

	file problem
}

// Objective returns the file's objective at a point x of the program, or NaN
// if there is no such point.
func (m *Model) Objective(x []float64) float64 {
	if len(x) != len(m.Program.C) {
		return math.NaN()
	}
	return m.FileObjective(linalg.Dot(m.Program.C, x))
}

// FileObjective returns the file's objective where the program's has that value.
func (m *Model) FileObjective(value float64) float64 { return m.Offset + m.sense()*value }

func (m *Model) sense() float64 {
	if m.Maximize {
		return -1
	}
	return 1
}

// Variables returns the file's variables at a point x of the program.
func (m *Model) Variables(x []float64) []float64 { return slices.Clone(x) }

// Duals returns the multipliers y of the file's constraints and s of its variables'
// cones, for the program's z. They have Aᵀy + s = c, and the dual objective is the
// constant less bᵀy. They lie in the dual cones, negated if the file maximises.
func (m *Model) Duals(z []float64) (y, s []float64) { return m.multipliers(m.sense(), z) }

// multipliers undoes the placing of the rows. It returns nil if z is not one of the program's.
func (m *Model) multipliers(sign float64, z []float64) (y, s []float64) {
	if len(z) != len(m.Program.B) {
		return nil, nil
	}
	_, places := arrange(slices.Concat(m.file.constraints, m.file.variables))
	all := make([]float64, len(places))
	for i, place := range places {
		for k, w := range place.weights {
			all[i] += sign * w * z[place.first+k]
		}
	}
	return slices.Clip(all[:len(m.file.b)]), all[len(m.file.b):]
}

// problem is a file in its own terms: optimise cᵀx + offset, with Ax + b in
// the constraint cones and x in the variable cones.
type problem struct {
	maximize, sequence     bool
	offset                 float64
	c, b                   []float64
	a                      *sparse.Matrix
	variables, constraints []cone
}

// placement says what an entry of Ax + b or of x adds to the program's slack:
// weights[k] times itself in row first+k.
type placement struct {
	first   int
	weights []float64
}

// 2pq ≥ ‖u‖² with p, q ≥ 0 says that ((p+q)/√2, (p−q)/√2, u) is in a quadratic cone.
var (
	kept, negated = []float64{1}, []float64{-1}
	rotatedP      = []float64{1 / math.Sqrt2, 1 / math.Sqrt2}
	rotatedQ      = []float64{1 / math.Sqrt2, -1 / math.Sqrt2}
)

func (f *problem) model() (*Model, error) {
	cones, places := arrange(slices.Concat(f.constraints, f.variables))
	p := &conic.Program{C: f.c, B: make([]float64, cones.Size()), Cones: cones}
	if f.maximize {
		linalg.Scale(-1, p.C)
	}
	for i, v := range f.b {
		for k, w := range places[i].weights {
			p.B[places[i].first+k] += w * v
		}
	}

	if f.a == nil {
		f.a = &sparse.Matrix{ColPtr: []int{0}}
	}
	entries := make([]sparse.Entry, 0, len(f.a.Values)+len(f.c))
	add := func(i, j int, v float64) {
		for k, w := range places[i].weights {
			entries = append(entries, sparse.Entry{Row: places[i].first + k, Col: j, Value: -w * v})
		}
	}
	f.a.DoNonZero(add)
	for j := range f.c {
		add(len(f.b)+j, j, 1)
	}
	var err error
	if p.Sparse, err = sparse.New(len(p.B), len(p.C), entries); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &Model{Program: p, Maximize: f.maximize, Offset: f.offset, Sequence: f.sequence, file: *f}, nil
}

// arrange sorts the cones into a program's order, and places each of their entries.
func arrange(cones []cone) (conic.Cones, []placement) {
	var sorted conic.Cones
	for _, c := range cones {
		switch c.domain {
		case zero:
			sorted.Zero += c.size
		case nonnegative, nonpositive:
			sorted.Nonnegative += c.size
		case quadratic, rotated:
			sorted.SecondOrder = append(sorted.SecondOrder, c.size)
		}
	}

	places := make([]placement, 0, totalSize(cones))
	place := func(next *int, count int, weights []float64) {
		for range count {
			places = append(places, placement{*next, weights})
			*next++
		}
	}
	nextZero, nextLinear, nextQuadratic := 0, sorted.Zero, sorted.Zero+sorted.Nonnegative
	for _, c := range cones {
		switch c.domain {
		case free:
			place(new(int), c.size, nil)
		case zero:
			place(&nextZero, c.size, kept)
		case nonnegative:
			place(&nextLinear, c.size, kept)
		case nonpositive:
			place(&nextLinear, c.size, negated)
		case quadratic:
			place(&nextQuadratic, c.size, kept)
		case rotated:
			places = append(places, placement{nextQuadratic, rotatedP}, placement{nextQuadratic, rotatedQ})
			nextQuadratic += 2
			place(&nextQuadratic, c.size-2, kept)
		}
	}
	return sorted, places
}
