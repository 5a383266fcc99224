package normal

import (
	"cmp"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
	"github.com/sparsecone/sparsecone/internal/region"
)

// Huge stands for a right-hand side that no x will reach, and can be squared.
const Huge = 1e100

// Instance is a Form with its y and eps: one set T. One goroutine uses it at a time.
type Instance struct {
	*Form
	// Y and Eps are the user's, and Model is the Input's.
	Y     []float64
	Eps   float64
	Model operator.Product

	Region *region.Set
	// Unit is what y, eps and the right-hand sides were divided by: the larger
	// of ‖y‖ and the distance of 0 from the farthest constraint.
	Unit float64
}

// Instance returns T for the given y and eps.
func (f *Form) Instance(y []float64, eps float64) *Instance {
	model := f.Model()
	scaled := model.MapColumn(slices.Clone(y))
	unit := linalg.Norm(scaled)
	for _, s := range f.bounds {
		unit = max(unit, -s.upper.limit, -s.lower.limit)
	}
	for _, r := range f.general {
		unit = max(unit, -r.upper.limit, -r.lower.limit)
	}
	unit = cmp.Or(unit, 1)
	for i := range scaled {
		scaled[i] /= unit
	}

	n := f.Unknowns()
	t := &region.Set{
		A: f.a, Y: scaled, Eps: min(eps/unit, Huge), B: f.b, Equalities: f.equalities, Gross: f.gross, Atoms: f.Atoms,
		RHS: make([]float64, len(f.general)), Lower: make([]float64, n), Upper: make([]float64, n),
	}
	for i, r := range f.general {
		t.RHS[i] = min(r.upper.limit/unit, Huge)
	}
	if f.Unstored {
		t.A = linalg.Implicit{Operator: operator.Scaled(1/f.ColumnScale[0], model.Operator())}
		t.B, t.RowsNorm = f.rows(model), f.rowsNorm
	}
	for j := 0; f.bounds == nil && j < n; j++ {
		t.Lower[j], t.Upper[j] = math.Inf(-1), math.Inf(1)
	}
	for j, s := range f.bounds {
		t.Lower[j], t.Upper[j] = 0-s.lower.limit/unit, s.upper.limit/unit
	}
	return &Instance{Form: f, Y: y, Eps: eps, Model: model, Region: t, Unit: unit}
}

// Unscale returns a point of the region in the user's units, as a new vector.
func (in *Instance) Unscale(x []float64) []float64 {
	user := make([]float64, len(x))
	for j, v := range x {
		if v != 0 {
			user[j] = v * in.Unit / in.ColumnScale[j]
		}
	}
	// A point inside a bound must still be inside it after the rounding above.
	for _, block := range in.Blocks {
		for j := 0; block.Bound != 0 && !in.OnSignal() && j < len(x); j++ {
			if sign := block.Bound; sign*x[j] <= sign*in.Region.Bound(j, sign) && sign*user[j] > block.Limits[j] {
				user[j] = sign*block.Limits[j] + 0 // not −0
			}
		}
	}
	return user
}

// Multipliers returns those of the user's constraints, from those of the region's
// rows and bounds, which are as in relax.Dual.
func (in *Instance) Multipliers(rows, bounds []float64) []float64 {
	lambda := make([]float64, in.Constraints())
	add := func(s *slab, z float64) {
		if z < 0 && !math.IsInf(s.lower.limit, 1) {
			lambda[s.lower.origin] -= s.lower.factor * z
		} else if z > 0 && !math.IsInf(s.upper.limit, 1) {
			lambda[s.upper.origin] += s.upper.factor * z
		}
	}
	for i, z := range rows {
		add(&in.general[i].slab, z)
	}
	for j, z := range bounds[:min(len(bounds), len(in.bounds))] {
		add(&in.bounds[j], z)
	}
	return lambda
}
