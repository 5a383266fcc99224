package cbf

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// A solver's certificate has small residuals, but small in some units: for
// 10⁻¹⁰·x ≥ 1, the multiplier 1 misses by only 10⁻¹⁰. Here each residual is held
// against the terms that it is the sum of, which no scaling of a row or a column
// changes. A certificate that passes is exact for a matrix whose every entry is
// within Rounding of the file's, relatively.
const (
	// Rounding allows for the few roundings that the data and a certificate have been through.
	Rounding = 4e-15
	// thinnestMargin is the least share of its terms that a certificate's gain must
	// be, so that no change as small as Rounding could account for it.
	thinnestMargin = 100 * Rounding
)

// Certificate turns a solver's certificate z of infeasibility into one that holds
// on the file's data, or returns nil. That is a y in the duals of the constraints'
// cones, with −Aᵀy in the duals of the variables' cones and bᵀy = −1.
func (m *Model) Certificate(ctx context.Context, z []float64) []float64 {
	f := &m.file
	y, _ := m.multipliers(1, z)
	return newClaim(f.b, duals(f.constraints), duals(f.variables), func(add func(i, j int, v float64)) {
		f.a.DoNonZero(func(i, j int, v float64) { add(j, i, -v) })
	}).establish(ctx, y)
}

// Ray does the same for a direction d in the variables' cones, with Ad in the
// constraints' cones, along which the objective improves by 1.
func (m *Model) Ray(ctx context.Context, d []float64) []float64 {
	f := &m.file
	return newClaim(m.Program.C, f.variables, f.constraints, f.a.DoNonZero).establish(ctx, d)
}

// Point does the same for a feasible x: (x, 1) is a ray of the matrix [A b].
func (m *Model) Point(ctx context.Context, x []float64) []float64 {
	f, n := &m.file, len(m.Program.C)
	c := newClaim(append(make([]float64, n), -1), append(slices.Clip(f.variables), cone{nonnegative, 1}), f.constraints,
		func(add func(i, j int, v float64)) {
			f.a.DoNonZero(add)
			for i, v := range f.b {
				add(i, n, v)
			}
		})
	c.everyRowCounts = true // Far enough along a ray, even an infeasible program seems to be met.
	if ray := c.establish(ctx, append(slices.Clip(x), 1)); ray != nil {
		return ray[:n]
	}
	return nil
}

// duals returns the dual cones. All but two are their own.
func duals(cones []cone) []cone {
	cones = slices.Clone(cones)
	for k, c := range cones {
		switch c.domain {
		case free:
			cones[k].domain = zero
		case zero:
			cones[k].domain = free
		}
	}
	return cones
}

// claim is that some v in the cones from has Mv in the cones to, and gᵀv = −1.
type claim struct {
	m        linalg.Sparse
	g        []float64
	from, to []cone
	// everyRowCounts says that an entry is lost if one row loses it, and not only if all do.
	everyRowCounts bool
}

func newClaim(g []float64, from, to []cone, entries func(add func(i, j int, v float64))) *claim {
	var list []sparse.Entry
	entries(func(i, j int, v float64) { list = append(list, sparse.Entry{Row: i, Col: j, Value: v}) })
	m, _ := sparse.New(totalSize(to), len(g), list) // The parser has checked the entries.
	return &claim{m: linalg.Sparse{Matrix: m}, g: g, from: from, to: to}
}

// establish polishes a copy of v until it proves the claim, or returns nil.
func (c *claim) establish(ctx context.Context, v []float64) []float64 {
	const (
		// Newton's method needs three or four rounds, but only gains a bit in each
		// where the solution just touches a cone.
		mostRounds = 30
		// patience is how many rounds may pass in which the miss falls by under a tenth.
		patience, progress = 4, 0.9
		// leastKept is the share of its gain that v must keep. One that loses more
		// owed its gain to its residuals.
		leastKept = 1e-3
	)
	if len(v) != len(c.g) {
		return nil
	}
	v = slices.Clone(v)
	kept, least, idle := 1.0, math.Inf(1), 0
	for round := 0; round < mostRounds && idle < patience && ctx.Err() == nil; round++ {
		confine(c.from, v)
		gain := c.normalise(v)
		if round > 0 {
			kept *= gain
		}
		if !(gain > 0 && kept > leastKept) {
			return nil
		}
		image, terms := c.apply(v)
		if withinRounding(c.to, image, terms) {
			if c.lostGain(v, image, terms) > 0.5 {
				return nil
			}
			return v
		}
		s := c.newStep(v, image, terms)
		if miss := linalg.Norm(s.miss); miss < progress*least {
			least, idle = miss, 0
		} else if idle++; s.cull(v) {
			continue
		}
		s.take(ctx, v)
	}
	return nil
}

// lostGain returns the gain of the entries of v that are lost in the rounding of
// the rows that may bind. Huge entries that cancel would let any such entry pass.
func (c *claim) lostGain(v, image, terms []float64) (gain float64) {
	mayBind := make([]bool, len(image))
	for k, at := range spans(c.to) {
		for i := at.Start; i < at.End(); i++ {
			mayBind[i] = k.domain != free && (k.heads() > 0 || math.Abs(image[i]) < thinnestMargin*terms[i])
		}
	}
	for j, g := range c.g {
		lost, seen := false, false
		rows, entries := c.m.Column(j)
		for k, i := range rows {
			if term := math.Abs(entries[k] * v[j]); mayBind[i] && term > 0 {
				lost, seen = lost || term < thinnestMargin*terms[i], seen || term >= thinnestMargin*terms[i]
			}
		}
		if lost && (!seen || c.everyRowCounts) {
			gain += max(0, -g*v[j])
		}
	}
	return gain
}

// normalise divides v by its gain −gᵀv, and returns that. It returns 0 if the gain is too thin.
func (c *claim) normalise(v []float64) float64 {
	var gain linalg.Sum
	for j, g := range c.g {
		gain.Add(-g, v[j])
	}
	if !(gain.Value() > thinnestMargin*gain.Terms) {
		return 0
	}
	for j := range v {
		v[j] /= gain.Value()
	}
	return gain.Value()
}

// apply returns Mv, and |M||v|. Its sums judge a long row as finely as a short one.
func (c *claim) apply(v []float64) (image, terms []float64) {
	sums := make([]linalg.Sum, c.m.Rows)
	c.m.DoNonZero(func(i, j int, entry float64) { sums[i].Add(entry, v[j]) })
	image, terms = make([]float64, len(sums)), make([]float64, len(sums))
	for i, s := range sums {
		image[i], terms[i] = s.Value(), s.Terms
	}
	return image, terms
}

// withinRounding reports whether u gets into the cones if each entry may move by Rounding·terms.
func withinRounding(cones []cone, u, terms []float64) bool {
	moved := make([]float64, len(u))
	for c, at := range spans(cones) {
		for i := at.Start; i < at.End(); i++ {
			switch room := Rounding * terms[i]; {
			case math.IsNaN(u[i]) || math.IsInf(room, 0):
				return false
			case i-at.Start < c.heads():
				moved[i] = u[i] + room
			default:
				moved[i] = math.Copysign(max(0, math.Abs(u[i])-room), u[i])
			}
		}
	}
	return !confine(cones, moved)
}
