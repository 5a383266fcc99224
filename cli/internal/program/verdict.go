package program

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

// Verdict is a solution as checked against the file's data; it is what --json prints.
type Verdict struct {
	Status  conic.Status `json:"status"`
	Message string       `json:"message,omitempty"`
	Backend string       `json:"backend"`
	// BackendStatus is what the backend claimed.
	BackendStatus conic.Status  `json:"backendStatus,omitempty"`
	Objective     report.Number `json:"objective"`
	X             []float64     `json:"x"`
	// Ray is a direction in which an unbounded objective improves for ever.
	Ray            []float64     `json:"ray,omitempty"`
	PrimalResidual report.Number `json:"primalResidual"`
	DualResidual   report.Number `json:"dualResidual"`
	Gap            report.Number `json:"gap"`
	Iterations     int           `json:"iterations"`
	Seconds        float64       `json:"seconds"`
	FormatVersion  int           `json:"formatVersion"`
}

// noVerdict stands for a solve that returned nothing to check.
func noVerdict(status conic.Status, message string) Verdict {
	none := report.Number(math.NaN())
	return Verdict{Status: status, Message: message, Objective: none, PrimalResidual: none, DualResidual: none, Gap: none}
}

// acceptable returns the largest error of a verdict that counts as checked.
// Each backend stops by norms of its own, hence the room above the tolerance.
func acceptable(tolerance float64) float64 {
	return max(10*cmp.Or(tolerance, conic.DefaultTolerance), 1e-6)
}

// judge decides the status by conic.Check, whatever the backend claimed.
func judge(model *cbf.Model, s *conic.Solution, tolerance float64) Verdict {
	accuracy, limit := conic.Check(model.Program, s), acceptable(tolerance)
	v := Verdict{
		Status: s.Status, BackendStatus: s.Status, Objective: report.Number(math.NaN()), Iterations: s.Iterations,
		PrimalResidual: report.Number(accuracy.Primal), DualResidual: report.Number(accuracy.Dual), Gap: report.Number(accuracy.Gap),
	}
	if !math.IsNaN(accuracy.Objective) {
		v.Objective, v.X = report.Number(model.Objective(s.X)), model.Variables(s.X)
	}

	passed := accuracy.Worst() <= limit
	switch {
	case s.Status == conic.LimitReached:
		v.Message = "the iteration or time limit ended the solve"
	case s.Status == conic.Failed:
		v.Message = "the backend met numerical trouble"
	case !passed:
		v.Status = conic.Inaccurate
		v.Message = fmt.Sprintf("the backend said %q, but its error of %.2g is over the limit of %.2g", s.Status, accuracy.Worst(), limit)
	case s.Status == conic.Inaccurate:
		v.Status = conic.Optimal
	case s.Status == conic.Unbounded:
		v.Ray = model.Variables(s.X)
	}
	return v
}

// ExitCode returns the exit status that goes with the verdict.
func (v Verdict) ExitCode() int {
	switch v.Status {
	case conic.Optimal:
		return exit.OK
	case conic.Infeasible, conic.Unbounded:
		return exit.Infeasible
	default:
		return exit.Failure
	}
}
