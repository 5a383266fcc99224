package core

import "github.com/sparsecone/sparsecone/core/internal/verify"

// Status says how a solve ended.
type Status string

// The statuses. Each is core's own finding on the user's data, not the backend's.
const (
	// Solved: the method finished, and X is in T to within the tolerances.
	Solved Status = "solved"
	// Infeasible: a certificate shows that T is empty.
	Infeasible Status = "infeasible"
	// Inaccurate: X is the best point found, but it failed the check. That includes
	// a T so nearly empty that double precision cannot decide.
	Inaccurate Status = "inaccurate"
	// LimitReached: an iteration or time limit, or the context, ended the method early.
	LimitReached Status = "limit"
	// Failed: the backend gave no usable point.
	Failed Status = "failed"
)

// The tolerance of Solved, which Infeasible, LowerBound and Proven share.
//
// The residual is at most the larger of Eps·(1 + EpsTolerance) and
// RoundingTolerance·‖Y‖₂. With an Intercept, Y is centred first, and 1e-15 of its
// whole norm is allowed too. A constraint aᵀx ≤ b is exceeded by at most
// RoundingTolerance·|b| + TermTolerance·Σ|aⱼxⱼ|, where with a Basis each entry of the
// signal counts as its largest. If Y and Eps are 0, the distance of 0 from the
// constraints stands in for ‖Y‖₂, and the residual is also at most 1e-12·‖|A||x|‖₂.
const (
	EpsTolerance      = verify.EpsShare
	RoundingTolerance = verify.DataShare
	TermTolerance     = verify.TermShare
)

// Result is the outcome of a solve. Every number in it is finite.
type Result struct {
	Status Status `json:"status"`
	// Message explains any status but Solved.
	Message string `json:"message,omitempty"`
	Method  Method `json:"method"`
	Backend string `json:"backend"`

	// X is the answer, or nil if there is none. With a Basis it holds the
	// coefficients, and Signal holds Φx.
	X         []float64 `json:"x"`
	Signal    []float64 `json:"signal,omitempty"`
	Intercept float64   `json:"intercept,omitempty"`
	// XImag and SignalImag are the imaginary parts of a complex x, and InterceptImag
	// that of the intercept of complex measurements.
	XImag         []float64 `json:"xImag,omitempty"`
	SignalImag    []float64 `json:"signalImag,omitempty"`
	InterceptImag float64   `json:"interceptImag,omitempty"`
	// Joint is the problem's. If it is positive, X and Signal are matrices of so many
	// columns, held row after row, and each column has an intercept of its own.
	Joint          int       `json:"joint,omitempty"`
	Intercepts     []float64 `json:"intercepts,omitempty"`
	InterceptsImag []float64 `json:"interceptsImag,omitempty"`

	// Support lists the NNZ nonzeros of X, or its nonzero rows, from 0. Under Options.Raw,
	// X is not pruned, and entries at the level of the backend's tolerance are not counted.
	Support []int `json:"support"`
	NNZ     int   `json:"nnz"`
	// Count is what was minimised: the nonzero groups, or entries, that are not kept.
	Count int `json:"count"`
	// Groups has the labels of the nonzero groups, kept ones too, in the order of their first entries.
	Groups []int `json:"groups,omitempty"`

	// Residual is ‖Y − AX‖₂, to be compared with Eps, and Violation is the most
	// by which X breaks a linear constraint. Both are measured on the user's data.
	// Under MaxNonzeros, Eps is the residual.
	Residual  float64 `json:"residual"`
	Eps       float64 `json:"eps"`
	Violation float64 `json:"violation"`
	// MinEps, when T is empty but the linear constraints can be met, is the
	// smallest Eps that would do, to one part in 10,000. It is 0 if that is not certain.
	MinEps float64 `json:"minEps,omitempty"`

	// Stage names the step that found X, such as "reweighting" or "swaps".
	Stage string `json:"stage,omitempty"`
	// LowerBound is a proven bound on the count of every point of T. Proven says
	// that Count equals it.
	LowerBound int  `json:"lowerBound"`
	Proven     bool `json:"proven"`
	// ResidualBound, under MaxNonzeros, is a proven bound on the residual of every x
	// within that count. Proven then says that Residual meets it, to the tolerance of Solved.
	ResidualBound float64 `json:"residualBound"`
	// Gap is set where A was not stored. The last relaxation was then solved by a
	// first-order method, and this bounds the share by which its objective is too large.
	// It is 0 if Auto went on to its search before there was such a bound.
	Gap float64 `json:"gap,omitempty"`
	// Stopped says that the context ended Auto or Exact, and X is the best point so far.
	Stopped bool `json:"stopped,omitempty"`

	Seconds float64 `json:"seconds"`
	// Iterations traces the starting solve, each reweighting, and each stage of a search.
	Iterations []Iteration `json:"iterations"`
	// Dual is the dual solution of the last weighted ℓ1 solve.
	Dual *Dual `json:"dual,omitempty"`
	// Warnings lists trouble that did not spoil the answer.
	Warnings []string `json:"warnings,omitempty"`
}

// Iteration is one step of a method.
type Iteration struct {
	// Index counts from 0, the starting solve.
	Index int `json:"index"`
	// Stage is "start", "reweighting", or the name of a stage of the search.
	// A stage of the search fills only NNZ, Count, LowerBound, Residual and Seconds.
	Stage string `json:"stage"`
	// WeightMin and WeightMax are the range of the weights, and Objective is wᵀ|x|,
	// or the sum of the groups' norms. NNZ is as in Result.
	WeightMin float64 `json:"weightMin"`
	WeightMax float64 `json:"weightMax"`
	Objective float64 `json:"objective"`
	NNZ       int     `json:"nnz"`
	Residual  float64 `json:"residual"`
	// Count and LowerBound are as in Result, and are set only by a stage of the search.
	Count      int `json:"count,omitempty"`
	LowerBound int `json:"lowerBound,omitempty"`
	// Density is the fraction of λ6 that is positive, in the dual of this solve.
	Density float64 `json:"density"`
	// DensityObjective is the optimum of the dual-density problem that gave the weights, if one did.
	DensityObjective float64 `json:"densityObjective,omitempty"`
	// Programs counts the cone programs solved, and SolverIterations their iterations.
	Programs         int `json:"programs"`
	SolverIterations int `json:"solverIterations"`
	// Path names the backend's algorithm for the weighted ℓ1 solve.
	Path string `json:"path,omitempty"`
	// Seconds is the whole step, and SolverSeconds the part spent in the solver itself.
	Seconds       float64 `json:"seconds"`
	SolverSeconds float64 `json:"solverSeconds"`
	// X and Weights are kept under Options.KeepIterates, in the problem's units.
	// If x is complex, they have the real parts and then the imaginary ones.
	X       []float64 `json:"x,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
}

// Dual is a solution of the dual of min wᵀ|x| over T, in the problem's units:
//
//	maximise   −λ1·eps − λ2ᵀb + λ3ᵀy
//	subject to Bᵀλ2 − Aᵀλ3 + λ4 − λ5 = 0,  w = λ4 + λ5 + λ6,  ‖λ3‖₂ ≤ λ1,  λ2, λ4, λ5, λ6 ≥ 0.
//
// Lambda2 has an entry for each row of B, then one of either sign for each row
// of Aeq, then, if the problem has them, n for −x ≤ −Lower and n for x ≤ Upper.
// A and y are as the method sees them: times Φ, divided by Sigma, and centred for an Intercept.
//
// With groups the objective is Σ‖(w∘x)_g‖₂, and the second constraint becomes
// ‖((λ4 − λ5)/w)_g‖₂ = 1 − λ6_g/w_g, where w_g is the largest weight in group g. Lambda6 then
// has an entry for each group, in the order of their first entries, and w is 0 on kept ones.
// Matrices are held row after row, and real parts come before imaginary ones. Each of the
// parts of Lambda2 is repeated for every column of x, real and imaginary.
type Dual struct {
	Weights []float64 `json:"weights"`
	Lambda1 float64   `json:"lambda1"`
	Lambda2 []float64 `json:"lambda2"`
	Lambda3 []float64 `json:"lambda3"`
	Lambda4 []float64 `json:"lambda4"`
	Lambda5 []float64 `json:"lambda5"`
	Lambda6 []float64 `json:"lambda6"`
	// Objective is the dual objective, and Gap is wᵀ|x| less that, at the x of
	// the same solve: before pruning.
	Objective float64 `json:"objective"`
	Gap       float64 `json:"gap"`
}
