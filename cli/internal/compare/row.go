package compare

import (
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
)

// row is one problem on one backend. A number that does not apply is NaN, and null in JSON.
type row struct {
	Problem  string   `json:"problem"`
	Size     int      `json:"size"`
	Backend  string   `json:"backend"`
	Status   string   `json:"status"`
	Message  string   `json:"message,omitempty"`
	Warnings []string `json:"warnings,omitempty"`

	// Seconds is the median, without the plugin's start-up and transfers.
	Seconds         float64 `json:"seconds"`
	MinSeconds      float64 `json:"minSeconds"`
	MaxSeconds      float64 `json:"maxSeconds"`
	StartupSeconds  float64 `json:"startupSeconds"`
	TransferSeconds float64 `json:"transferSeconds"`
	Iterations      int     `json:"iterations"`

	// Objective and Gap, which is relative, are those of the last cone program.
	Objective       report.Number `json:"objective"`
	Residual        report.Number `json:"residual"`
	ResidualOverEps report.Number `json:"residualOverEps"`
	Violation       report.Number `json:"violation"`
	Gap             report.Number `json:"gap"`
	// Error is the worst of the relative gap and infeasibilities.
	Error report.Number `json:"error"`
	NNZ   *int          `json:"nnz"`
	// Count is what was minimised, which differs from NNZ if there are groups or kept entries.
	Count *int `json:"count"`
	// Distance is ‖x − best‖/‖best‖, from the best verified answer.
	Distance report.Number `json:"distance"`
	// SameAs names an earlier backend that ran the very same solver on this problem.
	SameAs string `json:"sameAs,omitempty"`

	x []float64
	// steps are the cone programs whose optima can be compared, and floor the size below which two are alike.
	steps []core.Iteration
	floor float64
	// slack is the gap at which a first-order method stopped. rough says that its steps only led to a search.
	slack float64
	rough bool
	// eps and normY are those of a sparsest-point problem.
	eps, normY float64
	// budgeted says that the residual was minimised and not the count, and proven that it cannot be bettered.
	budgeted, proven bool
	// claim is the verdict that the backend gave, if the check overruled it.
	claim string
	// solver says what ran, whatever the backend is called here.
	solver string
	// badInput is why the problem could not be posed, if it could not.
	badInput error
}

func newRow(p problem, backend string) *row {
	none := report.Number(math.NaN())
	return &row{
		Problem: p.name, Size: p.size, Backend: backend,
		Objective: none, Residual: none, ResidualOverEps: none, Violation: none, Gap: none, Error: none, Distance: none,
	}
}

// refuse fails the row for a fault in its problem.
func (r *row) refuse(err error) *row {
	r.Status, r.Message, r.badInput = string(core.Failed), err.Error(), err
	return r
}

// verified reports whether the row holds a verdict that passed its check.
func (r *row) verified() bool {
	return slices.Contains([]string{string(core.Solved), string(conic.Optimal), string(conic.Infeasible), string(conic.Unbounded)}, r.Status)
}
