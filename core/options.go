package core

import "github.com/sparsecone/sparsecone/core/conic"

// Method names an algorithm.
type Method string

// The methods. Auto and Exact are this project's; the rest are those of Xu and Zhao's paper.
const (
	// Auto reweights, then searches over supports. It is the default.
	Auto Method = "auto"
	// Exact starts from Auto's answer and proves it, or a sparser one, by branch and bound.
	Exact Method = "exact"
	// L1 is one weighted ℓ1 solve.
	L1 Method = "l1"
	// RA is reweighted ℓ1 with w = φ′(|x|), for the merit function in Options.
	RA Method = "ra"
	// CWB is RA with the Log merit: the method of Candès, Wakin and Boyd.
	CWB Method = "cwb"
	// Arctan is RA with the ArctanMerit.
	Arctan Method = "arctan"
	// DDA1, DDA2 and DDA3 take their weights from one dual-density problem, of relaxation I, II or III.
	DDA1 Method = "dda1"
	DDA2 Method = "dda2"
	DDA3 Method = "dda3"
	// DRA1 to DRA6 repeat the dual-density problem: relaxation I for 1 and 2, II for 3 and 4, III
	// for 5 and 6. The odd ones keep the weights in a budget, and the even ones in a box.
	DRA1 Method = "dra1"
	DRA2 Method = "dra2"
	DRA3 Method = "dra3"
	DRA4 Method = "dra4"
	DRA5 Method = "dra5"
	DRA6 Method = "dra6"
)

// Methods lists the methods.
func Methods() []Method {
	return []Method{Auto, Exact, L1, RA, CWB, Arctan, DDA1, DDA2, DDA3, DRA1, DRA2, DRA3, DRA4, DRA5, DRA6}
}

// Merit names a merit function for sparsity, Ψ(s) = Σ φ(sᵢ), with parameter ε.
type Merit string

// The merit functions.
const (
	Fraction    Merit = "fraction" // s / (s + ε)
	Log         Merit = "log"      // 1 − log(s + ε) / log ε
	Power       Merit = "power"    // (s + ε^(1/ε))^ε
	ArctanMerit Merit = "arctan"   // (2/π)·atan(s/ε)
)

// Merits lists the merit functions.
func Merits() []Merit { return []Merit{Fraction, Log, Power, ArctanMerit} }

// Penalty names the function f in relaxation III, d + f(λ6) ≤ γ.
type Penalty string

// The penalties.
const (
	J1 Penalty = "j1" // exp(−Ψ)
	J2 Penalty = "j2" // −log(Ψ + σ1)
	J3 Penalty = "j3" // 1/(Ψ + σ1)
	J4 Penalty = "j4" // the mean of 1/(φ + σ1)
)

// Penalties lists the penalties.
func Penalties() []Penalty { return []Penalty{J1, J2, J3, J4} }

// TieBreak names a way to choose among the optima of a dual-density problem.
type TieBreak string

// The tie-breaks.
const (
	// Centre takes the optimum with the largest Σ log λ6, the same on every backend.
	Centre TieBreak = "centre"
	// SolverChoice takes whichever optimum the backend returns, as the paper did.
	SolverChoice TieBreak = "solver"
)

// TieBreaks lists the tie-breaks.
func TieBreaks() []TieBreak { return []TieBreak{Centre, SolverChoice} }

// StartOnly is the Options.Iterations that stops after the starting solve.
const StartOnly = -1

// Options control a solve. Backend is required; every other zero is a default.
type Options struct {
	Backend conic.Backend `json:"-"`
	// Method is Auto by default.
	Method Method `json:"method"`
	// Iterations is the most reweightings after the start, 5 by default. They
	// stop early at a fixed point.
	Iterations int `json:"iterations"`
	// Weights, if not nil, are the weights of the starting solve: one for each
	// column of A. A group then costs the norm of its entries times their weights.
	Weights []float64 `json:"weights,omitempty"`
	// Raw gives the method as published: in the problem's own units, and with
	// no pruning or refit. Auto and Exact have no published form and ignore it.
	Raw bool `json:"raw"`
	// TieBreak is Centre by default.
	TieBreak TieBreak `json:"tieBreak"`

	// Merit is Fraction by default. CWB and Arctan fix their own.
	Merit Merit `json:"merit"`
	// MeritEps is ε: 0.1 by default, and 1e-15 in the DDA and DRA methods.
	MeritEps float64 `json:"meritEps"`
	// Cuts models the Fraction merit by tangent cuts, like the others, instead of exactly.
	Cuts bool `json:"cuts"`
	// Penalty is J3 by default.
	Penalty Penalty `json:"penalty"`
	// Alpha is α: 1e-8 by default in relaxation I, and 1e-5 in II.
	Alpha float64 `json:"alpha"`
	// Gamma and Sigma1 are γ and σ1 of relaxation III: 1 and 0.1 by default.
	Gamma  float64 `json:"gamma"`
	Sigma1 float64 `json:"sigma1"`
	// M, MStar and Sigma2 size the budget {|x|ᵀw ≤ M, w ≤ M*} and the box {w ≤ M/(|x| + σ2)}.
	// By default M is 100 and M* 1000 in relaxation I, both are 10 in II and III, and σ2 is 0.1.
	M      float64 `json:"m"`
	MStar  float64 `json:"mStar"`
	Sigma2 float64 `json:"sigma2"`

	// Effort multiplies the work that Auto's search may do; 1 by default.
	Effort float64 `json:"effort"`
	// Seed varies the random choices of that search.
	Seed uint64 `json:"seed"`
	// MaxNodes limits Exact's branch and bound. The default is a fixed amount
	// of work, and a negative number is no limit.
	MaxNodes int64 `json:"maxNodes"`

	// Solver goes to the backend with each cone program.
	Solver conic.Settings `json:"solver"`
	// MaxMemory refuses a solve estimated to need more bytes. The default is the free memory.
	MaxMemory int64 `json:"-"`

	// KeepIterates stores each iteration's x and weights in the trace.
	KeepIterates bool `json:"-"`
	// Progress, if not nil, is called after each iteration.
	Progress func(Iteration) `json:"-"`
	// Proving, if not nil, is called as a search for a proof begins, and as its Count or LowerBound improves.
	Proving func(Iteration) `json:"-"`
	// Export, if not nil, is shown each cone program before it is solved, and
	// must not keep it. The kind is "l1", "density", "centre" or "residual".
	// The variables are scaled; the optimum of an "l1" program is its Iteration.Objective.
	Export func(kind string, p *conic.Program) error `json:"-"`
}
