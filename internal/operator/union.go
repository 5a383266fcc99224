package operator

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// Union is [Φ₁ Φ₂ …]. Each plane of x holds that plane's coefficients of every
// basis in turn, so that complex coefficients are two planes like any other vector.
type Union struct {
	Bases   []Square // each on all planes
	planes  int
	scratch []float64
}

// Union returns the bases whose names are joined by "+", such as "dct+spikes". One name will do.
func (d Domain) Union(names string) (*Union, error) {
	u, list := &Union{planes: d.Planes()}, strings.Split(names, "+")
	for i, name := range list {
		if slices.Contains(list[:i], name) {
			return nil, fmt.Errorf("the basis %q names %s twice", names, name)
		}
		phi, err := d.Basis(name)
		if err != nil {
			return nil, err
		}
		u.Bases = append(u.Bases, phi)
	}
	u.scratch = make([]float64, u.Bases[0].N)
	return u, nil
}

// Dims implements Operator.
func (u *Union) Dims() (rows, cols int) { return len(u.scratch), len(u.Bases) * len(u.scratch) }

// plane returns a plane of the scratch, and the same plane of basis b's coefficients in x.
func (u *Union) plane(x []float64, b, plane int) (scratch, coefficients []float64) {
	n := len(u.scratch) / u.planes
	return u.scratch[plane*n:][:n], x[(plane*len(u.Bases)+b)*n:][:n]
}

// MulAdd implements Operator.
func (u *Union) MulAdd(alpha float64, x, y []float64) {
	for b, phi := range u.Bases {
		for p := range u.planes {
			copy(u.plane(x, b, p))
		}
		phi.Apply(u.scratch)
		linalg.Axpy(alpha, u.scratch, y)
	}
}

// MulTransAdd implements Operator.
func (u *Union) MulTransAdd(alpha float64, x, y []float64) {
	for b, phi := range u.Bases {
		u.addEach(phi.Adjoint, b, alpha, x, y)
	}
}

// Terms adds to bounds what Square.Terms makes of v, for every basis.
func (u *Union) Terms(v, bounds []float64) {
	for b, phi := range u.Bases {
		u.addEach(phi.Terms, b, 1, v, bounds)
	}
}

func (u *Union) addEach(apply func([]float64), b int, alpha float64, signal, coefficients []float64) {
	copy(u.scratch, signal[:len(u.scratch)])
	apply(u.scratch)
	for p := range u.planes {
		from, to := u.plane(coefficients, b, p)
		linalg.Axpy(alpha, from, to)
	}
}

// Tightness is the number of bases if all are orthonormal, and otherwise 0.
func (u *Union) Tightness() float64 {
	if slices.ContainsFunc(u.Bases, func(phi Square) bool { return !phi.Orthonormal }) {
		return 0
	}
	return float64(len(u.Bases))
}

// Repeat returns I⊗u.
func (u *Union) Repeat(copies int) *Union {
	whole := &Union{planes: u.planes * copies, scratch: u.scratch}
	for _, phi := range u.Bases {
		whole.Bases = append(whole.Bases, phi.Repeat(copies))
	}
	if copies > 1 {
		whole.scratch = make([]float64, whole.Bases[0].N)
	}
	return whole
}

// operator returns u in the form that a chain applies fastest.
func (u *Union) operator() Operator {
	if len(u.Bases) == 1 {
		return u.Bases[0].Operator()
	}
	return u
}

// Signal returns Φx as a new vector.
func (u *Union) Signal(x []float64) []float64 {
	signal := make([]float64, len(u.scratch))
	u.MulAdd(1, x, signal)
	return signal
}

// MapRow returns the row a·Φ as a new vector. What rounding leaves of an exact
// zero is cleared, or scaling could blow it up into a column.
func (u *Union) MapRow(a []float64) []float64 {
	_, n := u.Dims()
	sizes, terms, row := make([]float64, len(a)), make([]float64, n), make([]float64, n)
	for j, v := range a {
		sizes[j] = math.Abs(v)
	}
	u.Terms(sizes, terms)
	u.MulTransAdd(1, a, row)
	for j, v := range row {
		if math.Abs(v) <= lsq.Rounding*terms[j] {
			row[j] = 0
		}
	}
	return row
}

// mapRows returns a·Φ, in the memory of a if it has that shape.
func (u *Union) mapRows(ctx context.Context, a linalg.Dense) linalg.Dense {
	mapped, row := a, make([]float64, a.Cols)
	if len(u.Bases) > 1 {
		mapped = linalg.NewDense(a.Rows, len(u.Bases)*a.Cols)
	}
	for i := 0; i < a.Rows && ctx.Err() == nil; i++ {
		for j := range row {
			row[j] = a.Data[i+j*a.Stride]
		}
		for j, v := range u.MapRow(row) {
			mapped.Data[i+j*mapped.Stride] = v
		}
	}
	return mapped
}
