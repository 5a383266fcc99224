package normal

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Instance is a Form with its y and eps: one set T.
type Instance struct {
	*Form
	Region *region.Set
	// Unit is what y, eps and the right-hand sides were divided by: the larger
	// of ‖y‖ and the distance of 0 from the farthest constraint.
	Unit float64

	y    []float64
	rows []row
}

// Instance returns T for the given y and eps.
func (f *Form) Instance(y []float64, eps float64) *Instance {
	scaled := slices.Clone(y)
	f.whiten(scaled)
	f.centre(scaled)
	unit := linalg.Norm(scaled)
	for _, s := range f.bounds {
		unit = max(unit, -s.upper.limit, -s.lower.limit)
	}
	for _, r := range f.general {
		unit = max(unit, -r.upper.limit, -r.lower.limit)
	}
	if unit == 0 {
		unit = 1
	}
	for i := range scaled {
		scaled[i] /= unit
	}

	n := f.Unknowns()
	t := &region.Set{
		A: f.a, Y: scaled, Eps: min(eps/unit, huge), B: f.b, Equalities: f.equalities,
		RHS: make([]float64, len(f.general)), Lower: make([]float64, n), Upper: make([]float64, n),
	}
	for i, r := range f.general {
		t.RHS[i] = min(r.upper.limit/unit, huge)
	}
	for j, s := range f.bounds {
		t.Lower[j], t.Upper[j] = 0-s.lower.limit/unit, s.upper.limit/unit
	}
	return &Instance{Form: f, Region: t, Unit: unit, y: y, rows: f.general}
}

// huge stands for a right-hand side that no x will reach, and can be squared.
const huge = 1e100

// Far is the right-hand side, against the norm of x, from which a constraint is
// hardly ever reached. A solver's tolerances are relative to the largest
// right-hand side, so a bound such as 1e20 would leave it no accuracy at all.
const Far = 1e3

// Near returns the instance without the constraints that are far for a point of
// the given norm, and a numbering of those. If there are none, it returns in itself.
func (in *Instance) Near(norm float64) (near *Instance, dropped []int) {
	t, reach := in.Region, Far*norm
	isFar := func(limit float64) bool { return math.Abs(limit) > reach && !math.IsInf(limit, 0) }
	if !slices.ContainsFunc(t.RHS, isFar) && !slices.ContainsFunc(t.Lower, isFar) && !slices.ContainsFunc(t.Upper, isFar) {
		return in, nil
	}

	copied, kept := *in, *t
	near, copied.Region = &copied, &kept
	near.rows, kept.RHS, kept.Lower, kept.Upper = nil, nil, slices.Clone(t.Lower), slices.Clone(t.Upper)
	for i, limit := range t.RHS {
		if isFar(limit) {
			dropped = append(dropped, i)
			continue
		}
		near.rows, kept.RHS = append(near.rows, in.rows[i]), append(kept.RHS, limit)
	}
	if len(dropped) > 0 {
		kept.A, kept.B = stack(t.A, near.rows)
	}
	for j := range t.Lower {
		if isFar(t.Lower[j]) {
			kept.Lower[j], dropped = math.Inf(-1), append(dropped, len(t.RHS)+2*j)
		}
		if isFar(t.Upper[j]) {
			kept.Upper[j], dropped = math.Inf(1), append(dropped, len(t.RHS)+2*j+1)
		}
	}
	return near, dropped
}

// Unscale returns a point of the region in the user's units, as a new vector.
func (in *Instance) Unscale(x []float64) []float64 {
	user := make([]float64, len(x))
	for j, v := range x {
		if v != 0 {
			user[j] = v * in.Unit / in.ColumnScale[j]
		}
	}
	if in.Basis != nil && !in.ConstrainCoefficients {
		return user
	}
	// A point on a bound must still be on it after the rounding above.
	for j, lower := range in.Lower {
		if x[j] >= in.Region.Lower[j] && user[j] < lower {
			user[j] = lower
		}
	}
	for j, upper := range in.Upper {
		if x[j] <= in.Region.Upper[j] && user[j] > upper {
			user[j] = upper
		}
	}
	return user
}

// AddRowMultiplier adds the multiplier z of row i of the region's B to those
// of the user's constraints, in lambda.
func (in *Instance) AddRowMultiplier(lambda []float64, i int, z float64) {
	if z < 0 && i < in.equalities {
		in.rows[i].lower.addMultiplier(lambda, -z)
		return
	}
	in.rows[i].upper.addMultiplier(lambda, max(z, 0))
}

// AddBoundMultiplier is AddRowMultiplier for the bound sign·x[j] ≤ limit.
func (in *Instance) AddBoundMultiplier(lambda []float64, j int, sign, z float64) {
	if sign < 0 {
		in.bounds[j].lower.addMultiplier(lambda, max(z, 0))
		return
	}
	in.bounds[j].upper.addMultiplier(lambda, max(z, 0))
}

func (s side) addMultiplier(lambda []float64, z float64) { lambda[s.origin] += s.factor * z }
