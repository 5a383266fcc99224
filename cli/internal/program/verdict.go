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
	Status   conic.Status `json:"status"`
	Message  string       `json:"message,omitempty"`
	Warnings []string     `json:"warnings,omitempty"`
	Backend  string       `json:"backend"`
	// BackendStatus is what the backend claimed.
	BackendStatus conic.Status  `json:"backendStatus,omitempty"`
	Objective     report.Number `json:"objective"`
	X             []float64     `json:"x"`
	// Duals go with the file's constraints, and VariableDuals with its variables' cones.
	Duals         []float64 `json:"duals"`
	VariableDuals []float64 `json:"variableDuals"`
	// Certificate proves that no point is feasible.
	Certificate []float64 `json:"certificate,omitempty"`
	// An unbounded objective improves for ever along Ray, from the feasible Point.
	Ray   []float64 `json:"ray,omitempty"`
	Point []float64 `json:"point,omitempty"`
	// The errors are those of what the backend returned.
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

// Each backend stops by norms of its own, so an optimum may have an error of
// room times the tolerance, or of alwaysAcceptable.
const room, alwaysAcceptable = 10, 1e-6

const limitMessage = "the iteration or time limit ended the solve"

// measure returns what the backend claimed, with its errors by conic.Check.
func measure(model *cbf.Model, s *conic.Solution) Verdict {
	accuracy := conic.Check(model.Program, s)
	v := Verdict{
		Status: s.Status, BackendStatus: s.Status, Objective: report.Number(math.NaN()), Iterations: s.Iterations,
		PrimalResidual: report.Number(accuracy.Primal), DualResidual: report.Number(accuracy.Dual), Gap: report.Number(accuracy.Gap),
	}
	if !math.IsNaN(accuracy.Objective) {
		v.Objective, v.X = report.Number(model.Objective(s.X)), model.Variables(s.X)
		v.Duals, v.VariableDuals = model.Duals(s.Z)
	}
	return v
}

// judge gives the verdict on a solution that is not a certificate.
func judge(model *cbf.Model, s *conic.Solution, tolerance float64) Verdict {
	v, tolerance := measure(model, s), cmp.Or(tolerance, conic.DefaultTolerance)
	worst, limit := float64(max(v.PrimalResidual, v.DualResidual, v.Gap)), max(room*tolerance, alwaysAcceptable)
	switch {
	case s.Status == conic.LimitReached:
		v.Message = limitMessage
	case s.Status == conic.Failed:
		v.Message = "the backend met numerical trouble"
	case worst <= limit:
		if v.Status = conic.Optimal; worst > tolerance {
			v.Warnings = []string{fmt.Sprintf("the solve reached an error of %.3g, short of the tolerance of %.3g", worst, tolerance)}
		}
	default:
		v.Status = conic.Inaccurate
		v.Message = fmt.Sprintf("the backend said %q, but its error of %.2g is over the limit of %.2g", s.Status, worst, limit)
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
