package verdicttest

import (
	"maps"
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
)

func list(v ...float64) []float64 { return v }

func rows(r ...[]float64) mat.Matrix { return mat.NewDense(len(r), len(r[0]), slices.Concat(r...)) }

var identity = rows(list(1, 0), list(0, 1))

func TestOracleFindsLeastResidualsKnownByHand(t *testing.T) {
	const none, gap = -1, 0x1p-45
	y, inf := list(3, 4), math.Inf(1)
	for name, c := range map[string]struct {
		core.Problem
		support support
		want    float64
	}{
		"no column":       {core.Problem{A: identity, Y: y}, 0b00, 5},
		"one column":      {core.Problem{A: identity, Y: y}, 0b10, 3},
		"twins":           {core.Problem{A: rows(list(1, 1), list(1, 1)), Y: y}, 0b11, math.Sqrt(0.5)},
		"near twins":      {core.Problem{A: rows(list(1, 1), list(1, 1+gap), list(0, 0)), Y: list(3, 4, 2)}, 0b11, 2},
		"sigma":           {core.Problem{A: identity, Y: y, Sigma: list(1, 8)}, 0b01, 0.5},
		"weighted mean":   {core.Problem{A: identity, Y: list(1e12, 1e12+5), Sigma: y, Intercept: true}, 0b00, 1},
		"constant column": {core.Problem{A: rows(list(7), list(7)), Y: list(0, 5), Sigma: y, Intercept: true}, 0b1, 1},
		"box":             {core.Problem{A: identity, Y: y, Upper: list(0, 0)}, 0b11, 5},
		"relaxed bound":   {core.Problem{A: identity, Y: list(0, 1e12), Upper: list(1e12 - 1e4)}, 0b11, 9000.00001},
		"bound off 0":     {core.Problem{A: identity, Y: y, Lower: list(1, -inf)}, 0b10, none},
		"half-space":      {core.Problem{A: identity, Y: y, B: rows(list(1, 1)), RHS: list(0)}, 0b11, 7 / math.Sqrt2},
		// x₁ ≤ 0 is broken first, and slack at the optimum (−0.5, 0.5).
		"released row":   {core.Problem{A: identity, Y: y, B: rows(list(1, 0), list(1, 1)), RHS: list(0, 0)}, 0b11, 7 / math.Sqrt2},
		"redundant rows": {core.Problem{A: identity, Y: y, Aeq: rows(list(1, -1), list(-3, 3)), Beq: list(0, 0)}, 0b11, math.Sqrt(0.5)},
		"contradiction":  {core.Problem{A: identity, Y: y, Aeq: rows(list(1, 1), list(2, 2)), Beq: list(1, 2+1e-8)}, 0b11, none},
		"one step":       {core.Problem{Y: list(1, 3, 5), Basis: core.Steps}, 0b010, math.Sqrt(3)},
		"signal ≥ 0":     {core.Problem{Y: list(3, 1, -2), Basis: core.Steps, Lower: list(0)}, 0b111, 2},
		"steps ≥ 0":      {core.Problem{Y: list(3, 1, 5), Basis: core.Steps, Lower: list(0), ConstrainCoefficients: true}, 0b111, math.Sqrt2},
	} {
		got := float64(none)
		if p := newOracle(c.Problem).least(c.support); p != nil {
			got = float(p.residual)
		}
		if math.Abs(got-c.want) > 1e-14*math.Abs(c.want) {
			t.Errorf("%s: the least residual is %v, want %v", name, got, c.want)
		}
	}
}

func TestJudgeCatchesEachFalsehood(t *testing.T) {
	var (
		// (0, 4) is inside T, and 0 is not.
		loose = core.Problem{A: identity, Y: list(3, 4), Eps: 3.5, Upper: list(4)}
		// The least residual is 5.
		empty = core.Problem{A: identity, Y: list(3, 4), Eps: 1, Upper: list(0)}
		// Only x = (−1, 1)/gap fits.
		twins = func(gap float64) core.Problem {
			return core.Problem{A: rows(list(1, 1), list(0, gap)), Y: list(0, 1), Eps: 1e-3}
		}
		// Only x = (1 − 1/gap, 1/gap), or thereabouts, meets the rows.
		twinRows = func(gap float64) core.Problem {
			return core.Problem{A: rows(list(0, 0)), Y: list(0), Eps: 1, Aeq: rows(list(1, 1), list(1, 1+gap)), Beq: list(1, 2)}
		}
		// The least residual needs terms of 1e16, but (1, 0) is inside T.
		needless = core.Problem{A: rows(list(1, 1), list(0, 1e-16)), Y: list(1, 1), Eps: 1.1}
		// y = 0 and eps = 0, and (0, 1) is inside T.
		null = core.Problem{A: rows(list(1, 0)), Y: list(0), Aeq: rows(list(1, 1)), Beq: list(1)}
	)
	answer := func(x, residual float64, change func(r *core.Result)) core.Result {
		r := core.Result{Status: core.Solved, X: list(0, x), Support: []int{1}, NNZ: 1, Count: 1, Residual: residual, Violation: max(x-4, 0), LowerBound: 1, Proven: true}
		change(&r)
		return r
	}
	asIs := func(*core.Result) {}
	infeasible := func(minEps float64) core.Result { return core.Result{Status: core.Infeasible, MinEps: minEps} }
	contradiction := core.Result{Status: core.Failed, Message: "No x meets the linear constraints"}
	for name, c := range map[string]struct {
		core.Problem
		result  core.Result
		want    []sort
		excused bool
	}{
		"true answer":        {loose, answer(4, 3, asIs), nil, false},
		"within tolerance":   {loose, answer(4+3e-9, 3, asIs), nil, false},
		"past the bound":     {loose, answer(4+5e-9, 3, asIs), []sort{brokenConstraint}, false},
		"past the radius":    {loose, answer(2, math.Sqrt(13), asIs), []sort{outsideRadius}, false},
		"wrong residual":     {loose, answer(4, 3.000001, asIs), []sort{misreported}, false},
		"wrong support":      {loose, answer(4, 3, func(r *core.Result) { r.Support = []int{0} }), []sort{misreported}, false},
		"no answer":          {loose, answer(4, 3, func(r *core.Result) { r.X = nil }), []sort{misreported}, false},
		"proof, no bound":    {loose, answer(4, 3, func(r *core.Result) { r.LowerBound = 0 }), []sort{falseProof}, false},
		"bound, undecided":   {loose, core.Result{Status: core.Failed, LowerBound: 2}, []sort{falseBound}, false},
		"T has a point":      {loose, infeasible(0), []sort{falseInfeasible}, false},
		"true message":       {empty, core.Result{Status: core.Infeasible, Message: "the least residual is over 4.9, and"}, nil, false},
		"false message":      {empty, core.Result{Status: core.Infeasible, Message: "the least residual is over 5.00001"}, []sort{falseFloor}, false},
		"true MinEps":        {empty, infeasible(5.0004), nil, false},
		"high MinEps":        {empty, infeasible(5.0006), []sort{highMinEps}, false},
		"low MinEps":         {empty, infeasible(4.9999999), []sort{lowMinEps}, false},
		"twins within reach": {twins(1e-14), infeasible(0), []sort{falseInfeasible}, false},
		"twins beyond reach": {twins(5e-15), infeasible(0), nil, true},
		"rows within reach":  {twinRows(0x1p-46), contradiction, []sort{falseContradiction}, false},
		"rows beyond reach":  {twinRows(0x1p-50), contradiction, nil, true},
		"needless terms":     {needless, infeasible(0), []sort{falseInfeasible}, false},
		"radius 0":           {null, infeasible(0), []sort{falseInfeasible}, false},
		"wrong signal": {core.Problem{Y: list(0, 4), Eps: 1, Basis: core.Steps},
			answer(3.9, 0, func(r *core.Result) { r.Signal = list(0, 4) }), []sort{misreported}, false},
	} {
		r := newOracle(c.Problem).judge(&c.result, false)
		if !slices.Equal(slices.Sorted(maps.Keys(r.faults)), c.want) || r.excused != c.excused {
			t.Errorf("%s: ruled %+v, want %q and excused %t", name, r, c.want, c.excused)
		}
	}
}

func TestOracleFindsLeastResidualsInPlanes(t *testing.T) {
	one := rows(list(1), list(1))
	for name, c := range map[string]struct {
		core.Problem
		want float64
	}{
		"joint":            {core.Problem{A: one, Y: list(0, 10, 6, 18), Joint: 2}, math.Sqrt(50)},
		"joint intercepts": {core.Problem{A: rows(list(0), list(0)), Y: list(0, 10, 6, 18), Joint: 2, Intercept: true}, math.Sqrt(50)},
		"joint bounds":     {core.Problem{A: one, Y: list(3, 4, 3, 4), Joint: 2, Upper: list(0)}, math.Sqrt(50)},
		// A is (1, i), and y is (i, −1) or its conjugate.
		"complex":          {core.Problem{A: rows(list(1), list(0)), AImag: rows(list(0), list(1)), Y: list(0, -1), YImag: list(-1, 0)}, math.Sqrt2},
		"complex, in span": {core.Problem{A: rows(list(1), list(0), list(0)), AImag: rows(list(0), list(1), list(0)), Y: list(0, -1, 7), YImag: list(1, 0, 0)}, 7},
		"real x":           {core.Problem{A: one, Y: list(1, 1), YImag: list(3, 4), RealX: true}, 5},
		"complex equality": {core.Problem{A: one, Y: list(0, 0), YImag: list(3, 4), Aeq: rows(list(1)), Beq: list(0)}, 5},
	} {
		if got := float(newOracle(c.Problem).least(1).residual); math.Abs(got-c.want) > 1e-14*c.want {
			t.Errorf("%s: the least residual is %v, want %v", name, got, c.want)
		}
	}
}

func TestJudgeCatchesEachFalsehoodUnderABudget(t *testing.T) {
	// The least residuals are 13, 5, 3 and 0.
	plain := core.Problem{A: rows(list(1, 0, 0), list(0, 1, 0), list(0, 0, 1)), Y: list(3, 4, 12), MaxNonzeros: 1}
	grouped, kept, forced, whole := plain, plain, plain, plain
	grouped.Groups, kept.Keep, forced.Lower, whole.MaxNonzeros = []int{5, 8, 8}, []int{1}, list(1, 1, 0), 3
	// fit returns the proven result that matches y on a support, after some changes.
	fit := func(support []int, changes ...func(r *core.Result)) *core.Result {
		r := &core.Result{Status: core.Solved, X: make([]float64, 3), Support: support, NNZ: len(support), Count: len(support), Proven: true}
		for _, j := range support {
			r.X[j] = plain.Y[j]
		}
		r.Residual = float(vectorOf(plain.Y).minus(num(1), vectorOf(r.X)).norm())
		r.Eps = r.Residual
		for _, change := range changes {
			change(r)
		}
		return r
	}
	type (
		R       = *core.Result
		results = []*core.Result
	)
	best, pair, all, second := []int{2}, []int{1, 2}, []int{0, 1, 2}, []int{1}
	unproven := func(r R) { r.Proven = false }
	for name, c := range map[string]struct {
		core.Problem
		results
		want []sort
	}{
		"the best":           {plain, results{fit(best, func(r R) { r.ResidualBound, r.LowerBound = 5, 1 })}, nil},
		"second best":        {plain, results{fit(second)}, []sort{falseClosest}},
		"second, unproven":   {plain, results{fit(second, unproven)}, nil},
		"high floor":         {plain, results{fit(second, unproven, func(r R) { r.ResidualBound = 5.00001 })}, []sort{falseFloor}},
		"over budget":        {plain, results{fit(pair)}, []sort{overBudget}},
		"wrong count":        {plain, results{fit(pair, func(r R) { r.Count = 1 })}, []sort{misreported}},
		"wrong eps":          {plain, results{fit(best, func(r R) { r.Eps = 0 })}, []sort{misreported}},
		"wrong violation":    {plain, results{fit(best, func(r R) { r.Violation = 1e-20 })}, []sort{misreported}},
		"high bound":         {whole, results{fit([]int{0, 1}, unproven, func(r R) { r.LowerBound = 2 })}, []sort{falseBound}},
		"a whole group":      {grouped, results{fit(pair, func(r R) { r.Count, r.Groups = 1, []int{8} })}, nil},
		"half a group":       {grouped, results{fit(best, func(r R) { r.Groups = []int{8} })}, []sort{falseClosest}},
		"wrong groups":       {grouped, results{fit(pair, func(r R) { r.Count, r.Groups = 1, []int{5} })}, []sort{misreported}},
		"kept, and not used": {kept, results{fit(best)}, []sort{falseClosest}},
		"truly infeasible":   {forced, results{{Status: core.Infeasible, LowerBound: 2}}, nil},
		"falsely infeasible": {plain, results{{Status: core.Infeasible}}, []sort{falseInfeasible}},
		"a frontier":         {whole, results{fit(best), fit(pair), fit(all)}, nil},
		"a gap":              {whole, results{fit(best), fit(all)}, []sort{missingCount}},
		"a gap, warned of":   {whole, results{fit(best, func(r R) { r.Warnings = []string{"a gap"} }), fit(all)}, nil},
		"a late start":       {whole, results{fit(pair, func(r R) { r.LowerBound = 2 }), fit(all)}, []sort{missingCount}},
	} {
		var r ruling
		if o := newOracle(c.Problem); len(c.results) > 1 {
			o.judgeFrontier(&r, c.results)
		} else {
			o.judgeWithin(&r, c.results[0], c.MaxNonzeros)
		}
		if !slices.Equal(slices.Sorted(maps.Keys(r.faults)), c.want) {
			t.Errorf("%s: ruled %+v, want %q", name, r, c.want)
		}
	}
}

// A fit x is the least if no point of the constraints lies downhill from it.
// That, and whether they have a point at all, is decided here without rounding.
func TestOracleAgreesWithElimination(t *testing.T) {
	var fitted, empty int
	for seed := range uint64(300) {
		o := newOracle(generate(seed).problem)
		s := o.everything() & (0b111 << (seed % 2)) // more columns would take too long
		index := o.indices(s)
		var system [][]*big.Int
		include := func(h halfSpace) { system = append(system, wholeNumbers(append(h.a.pick(index), h.b))) }
		for _, h := range o.halfSpaces {
			include(h)
		}
		p := o.least(s)
		if (p != nil) != consistent(system) {
			t.Fatalf("seed %d: the oracle's point is %v", seed, p)
		}
		if p == nil {
			empty++
			continue
		}
		// Within this box, which holds every point that the contract speaks of,
		// the squared residual falls by less than 1e-20 of itself.
		misfit, columns := o.centre(o.misfit(o.signal(p.x))), o.columns()
		uphill := vector(tabulate(o.n, func(j int) number { return times(-2, columns[j].dot(misfit)) }))
		include(halfSpace{uphill, sub(uphill.dot(p.x), add(times(1e-20, misfit.dot(misfit)), num(1e-40)))})
		limit := o.termsLimit()
		for _, j := range index {
			for _, sign := range list(-1, 1) {
				side := zeros(o.n)
				side[j] = times(sign, o.norms[j])
				include(halfSpace{side, limit})
			}
		}
		if fitted++; consistent(system) {
			t.Errorf("seed %d: a point fits better than %v", seed, p.x.floats())
		}
	}
	if min(fitted, empty) < 40 {
		t.Errorf("only %d fits and %d contradictions were checked", fitted, empty)
	}
}

// wholeNumbers returns v times a power of two that makes every entry whole.
func wholeNumbers(v vector) []*big.Int {
	shift := 0
	for _, a := range v {
		shift = max(shift, int(a.MinPrec())-a.MantExp(nil))
	}
	return tabulate(len(v), func(i int) *big.Int {
		whole, _ := blank().SetMantExp(v[i], shift).Int(nil)
		return whole
	})
}

// consistent decides by Fourier–Motzkin elimination whether the rows (a, b), each for aᵀx ≤ b, have a point.
func consistent(system [][]*big.Int) bool {
	if len(system) == 0 || len(system[0]) == 1 {
		return !slices.ContainsFunc(system, func(row []*big.Int) bool { return row[0].Sign() < 0 })
	}
	var reduced [][]*big.Int
	for _, upper := range system {
		if upper[0].Sign() == 0 {
			reduced = append(reduced, upper[1:])
		}
		for _, lower := range system {
			if upper[0].Sign() > 0 && lower[0].Sign() < 0 {
				reduced = append(reduced, tabulate(len(upper)-1, func(k int) *big.Int {
					r := new(big.Int).Mul(upper[0], lower[k+1])
					return r.Sub(r, new(big.Int).Mul(lower[0], upper[k+1]))
				}))
			}
		}
	}
	return consistent(reduced)
}
