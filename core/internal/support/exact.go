package support

import (
	"context"
	"math"

	"github.com/sparsecone/sparsecone/core/internal/region"
	"github.com/sparsecone/sparsecone/core/internal/support/branch"
	"github.com/sparsecone/sparsecone/core/internal/support/fit"
	"github.com/sparsecone/sparsecone/core/internal/support/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// Proof is the outcome of Exact.
type Proof struct {
	X []float64
	// LowerBound is a true bound on the nonzeros of every point of T, and Proven
	// says that X meets it.
	LowerBound int
	Proven     bool
	// Stopped says that the context ended the search.
	Stopped bool
	Nodes   int64
}

// exactWork is the work that Exact does by default before it gives up.
const exactWork = 4e11

// Exact proves that start, which must be in T, is a sparsest point, or finds one.
// It rules out one size of support after another, so at a limit its lower bound
// is the first size not ruled out. maxNodes limits the nodes of the tree: 0 asks
// for a fixed amount of work, and a negative number for no limit.
func Exact(ctx context.Context, t *region.Set, start []float64, maxNodes int64) Proof {
	limits := branch.Limits{Nodes: math.MaxInt64, Work: math.Inf(1)}
	if maxNodes == 0 {
		limits.Work = exactWork
	} else if maxNodes > 0 {
		limits.Nodes = maxNodes
	}
	meter, size := work.NewMeter(ctx), linalg.Nonzeros(start)
	f := fit.New(t, meter)
	proof := Proof{X: start, LowerBound: min(easyBound(t, f, size), size)}
	if proof.LowerBound < size {
		proof.LowerBound = max(proof.LowerBound, coherenceBound(t, meter, size))
	}
	if proof.LowerBound < size {
		proof.deepen(branch.New(t, f, meter, limits), size)
	}
	proof.Proven = proof.LowerBound == linalg.Nonzeros(proof.X)
	proof.Stopped = !proof.Proven && meter.Stopped()
	return proof
}

// deepen searches each size of support from the lower bound up to, but not including, end.
func (p *Proof) deepen(tree *branch.Tree, end int) {
	for size := p.LowerBound; size < end; size++ {
		x, outcome := tree.Search(size)
		p.Nodes = tree.Nodes()
		switch outcome {
		case branch.Found:
			p.X = x
			p.LowerBound = min(p.LowerBound, linalg.Nonzeros(x))
			return
		case branch.Unfinished:
			return
		case branch.RuledOut:
			if p.LowerBound == size {
				p.LowerBound++
			}
		case branch.Undecided: // the bound stays, but a sparser point may yet turn up
		}
	}
}
