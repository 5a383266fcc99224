package core

import (
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// checkMemory refuses a solve that cannot fit, before anything large is allocated.
func checkMemory(in *normal.Input, r recipe, limit int64) error {
	need, have := estimateMemory(in, r), float64(limit)
	if limit <= 0 && need > 64<<20 { // asking the system takes longer than a small solve
		have = float64(sysmem.Available())
	}
	if have > 0 && need > have {
		m, n := in.A.Dims()
		return badInput("max-memory", "solving this %d×%d problem needs about %.3g MB, but the limit is %.3g MB",
			m, n, need/1e6, have/1e6)
	}
	return nil
}

// estimateMemory returns the bytes of the scaled matrices, the programs and a
// dense Schur complement. A sparse factor's fill is known only to the backend.
func estimateMemory(in *normal.Input, r recipe) float64 {
	m, n := in.A.Dims()
	numbers, dense := in.Footprint()
	perUnknown, programs := 60.0, 1.0
	if r.dualDensity {
		perUnknown, programs = 1000, 3
	}
	if !dense {
		return 8 * (numbers*(1+3*programs) + perUnknown*float64(m+n))
	}
	side := float64(min(m+len(in.RHS)+len(in.Beq), n))
	return 8 * (programs*(numbers+side*side) + numbers + perUnknown*float64(m+n))
}
