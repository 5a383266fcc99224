package core

import (
	"context"
	"errors"

	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// leastVectors is about how many vectors of the lengths of x and y a solve holds, if A is not stored.
const leastVectors = 25

// checkMemory refuses a solve that cannot fit, before anything large is allocated:
// the scaled matrices, the programs and a dense Schur complement. It returns the
// bytes of the first. A sparse factor and a search each ask again for their own.
func checkMemory(ctx context.Context, in *normal.Input, r recipe) (held float64, err error) {
	m, _ := in.A.Dims()
	n := in.Unknowns()
	_, copies := in.A.Block()
	numbers, rows, dense := in.Footprint()
	perUnknown, programs := 60.0, 1.0
	if in.Unstored {
		perUnknown = leastVectors
	}
	if r.DualDensity {
		perUnknown, programs = 1000, 3
	}
	perProgram := 3 * numbers
	if side := float64(min(m+rows, n) / copies); dense {
		perProgram = numbers + side*side
	}
	if r.DualDensity && copies > 1 {
		perProgram = model.BytesPerEntry / 8 * numbers * float64(copies)
	}
	return 8 * numbers, refuseShortage(sysmem.Reserve(ctx, 8*(numbers+programs*perProgram+perUnknown*float64(m+n))), m, n)
}

// refuseShortage turns a shortage of memory into an *InputError, and returns any other error as it is.
func refuseShortage(err error, m, n int) error {
	if shortage := (*sysmem.Shortage)(nil); errors.As(err, &shortage) {
		return badInput("max-memory", "solving this %d×%d problem %v", m, n, shortage)
	}
	return err
}
