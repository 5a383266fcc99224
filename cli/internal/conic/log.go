package conic

import (
	"fmt"
	"io"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

// logEntry is an iterate, with its objectives in the file's terms.
type logEntry struct {
	// Solve is 1 for the program, and 2 for its constraints alone.
	Solve           int           `json:"solve"`
	Iteration       int           `json:"iteration"`
	PrimalObjective report.Number `json:"primalObjective"`
	DualObjective   report.Number `json:"dualObjective"`
	PrimalResidual  report.Number `json:"primalResidual"`
	DualResidual    report.Number `json:"dualResidual"`
	Gap             report.Number `json:"gap"`
}

// iterationLog prints iterates as they come, and keeps them.
type iterationLog struct {
	w       io.Writer
	model   *cbf.Model
	solve   int
	entries []logEntry
}

func (l *iterationLog) add(it conic.Iterate) {
	if it.Iteration == 0 || l.solve == 0 {
		if l.solve++; l.solve > 1 {
			fmt.Fprintln(l.w, "\nthe constraints alone, to see whether they can be met:")
		}
		fmt.Fprintf(l.w, "%9s  %16s  %16s  %15s  %13s  %8s\n", "iteration", "primal objective", "dual objective", "primal residual", "dual residual", "gap")
	}
	if l.solve == 1 {
		it.Primal, it.Dual = l.model.FileObjective(it.Primal), l.model.FileObjective(it.Dual)
	}
	fmt.Fprintf(l.w, "%9d  %16.8e  %16.8e  %15.1e  %13.1e  %8.1e\n", it.Iteration, it.Primal, it.Dual, it.PrimalResidual, it.DualResidual, it.Gap)
	l.entries = append(l.entries, logEntry{
		l.solve, it.Iteration, report.Number(it.Primal), report.Number(it.Dual),
		report.Number(it.PrimalResidual), report.Number(it.DualResidual), report.Number(it.Gap),
	})
}
