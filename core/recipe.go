package core

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/merit"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/core/internal/reweight"
	"github.com/sparsecone/sparsecone/core/internal/search"
)

// traits says what a method does.
type traits struct {
	// repeats says that reweightings follow the start.
	repeats bool
	// merit, if set, overrules Options.Merit.
	merit Merit
	// dualDensity says that weights come from a dual-density problem of the
	// given relaxation, over a budget or else a box.
	dualDensity bool
	relaxation  model.Kind
	budget      bool
	// strategies are those of the search over supports that follows, if one does.
	strategies []search.Strategy
}

// Auto reweights as CWB does, since those are the box methods' weights in closed form.
var methods = map[Method]traits{
	Auto:   {repeats: true, merit: Log, strategies: search.Heuristics},
	Exact:  {repeats: true, merit: Log, strategies: append(slices.Clip(search.Heuristics), search.Proof)},
	L1:     {},
	RA:     {repeats: true},
	CWB:    {repeats: true, merit: Log},
	Arctan: {repeats: true, merit: ArctanMerit},
	DDA1:   {dualDensity: true, relaxation: model.Sum},
	DDA2:   {dualDensity: true, relaxation: model.Capped},
	DDA3:   {dualDensity: true, relaxation: model.Penalised},
	DRA1:   {repeats: true, dualDensity: true, relaxation: model.Sum, budget: true},
	DRA2:   {repeats: true, dualDensity: true, relaxation: model.Sum},
	DRA3:   {repeats: true, dualDensity: true, relaxation: model.Capped, budget: true},
	DRA4:   {repeats: true, dualDensity: true, relaxation: model.Capped},
	DRA5:   {repeats: true, dualDensity: true, relaxation: model.Penalised, budget: true},
	DRA6:   {repeats: true, dualDensity: true, relaxation: model.Penalised},
}

// withDefaults fills in the zero options. The parameters are those of the paper's table 3.
func (o Options) withDefaults() Options {
	o.Method = cmp.Or(o.Method, Auto)
	t := methods[o.Method]
	meritEps, alpha, m, mStar := 0.1, 1e-5, 10.0, 10.0
	if t.dualDensity {
		meritEps = 1e-15
	}
	if t.relaxation == model.Sum {
		alpha, m, mStar = 1e-8, 100, 1000
	}
	o.Merit, o.MeritEps = cmp.Or(t.merit, o.Merit, Fraction), cmp.Or(o.MeritEps, meritEps)
	o.Alpha, o.Gamma, o.Sigma1 = cmp.Or(o.Alpha, alpha), cmp.Or(o.Gamma, 1), cmp.Or(o.Sigma1, 0.1)
	o.M, o.MStar, o.Sigma2 = cmp.Or(o.M, m), cmp.Or(o.MStar, mStar), cmp.Or(o.Sigma2, 0.1)
	o.Penalty, o.TieBreak = cmp.Or(o.Penalty, J3), cmp.Or(o.TieBreak, Centre)
	o.Iterations = cmp.Or(o.Iterations, 5)
	o.Raw = o.Raw && t.strategies == nil
	return o
}

// recipe is a method with its parameters, in the terms of the internal packages.
type recipe struct {
	reweight.Rule
	strategies []search.Strategy
}

var penalties = map[Penalty]merit.PenaltyKind{
	J1: merit.Exponential, J2: merit.NegativeLog, J3: merit.Reciprocal, J4: merit.MeanReciprocal,
}

func newRecipe(o Options) recipe {
	t := methods[o.Method]
	r := recipe{strategies: t.strategies, Rule: reweight.Rule{
		DualDensity: t.dualDensity, Centre: o.TieBreak == Centre, M: o.M, MStar: o.MStar, Sigma2: o.Sigma2, Start: o.Weights, Raw: o.Raw,
	}}
	if t.repeats {
		r.Reweightings = min(max(o.Iterations, 0), math.MaxInt32-1)
	}
	r.Relaxation = model.Relaxation{
		Kind: t.relaxation, Alpha: o.Alpha, Gamma: o.Gamma, Budget: t.budget,
		Merit: meritFunction(o.Merit, o.MeritEps), Linearise: o.Cuts,
		Penalty: merit.Penalty{Kind: penalties[o.Penalty], Sigma: o.Sigma1},
	}
	return r
}

func meritFunction(name Merit, eps float64) merit.Function {
	switch name {
	case Log:
		return merit.NewLog(eps)
	case Power:
		return merit.NewPower(eps)
	case ArctanMerit:
		return merit.Arctan{Eps: eps}
	default:
		return merit.Fraction{Eps: eps}
	}
}

// threads returns the most cores that a solve may use.
func (o Options) threads() int { return cmp.Or(max(o.Solver.Threads, 0), runtime.GOMAXPROCS(0)) }
