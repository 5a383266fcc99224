package verdicttest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// A solver that never decides is never wrong, so these limit its silence on the mild problems.
const (
	// maxUndecided is a share of them all.
	maxUndecided = 0.002
	// maxUnproven is a share of those that Exact solves.
	maxUnproven = 0.005
	// maxNoMinEps is a share of those called infeasible.
	maxNoMinEps = 0.002
	// maxExcused keeps the exception narrow. It is a share of all the problems, mild or not.
	maxExcused = 0.004
	// enoughForShares is the fewest problems to which the limits apply.
	enoughForShares = 1000
)

const (
	// shownOfEachSort is the number of false results of one sort that are printed in full.
	shownOfEachSort = 2
	// patience ends a solve that hangs, so that its seed is printed. A solve takes milliseconds.
	patience = 2 * time.Minute
)

func TestVerdicts(t *testing.T)        { hearAll(t, generate, 3000, 100_000) }
func TestCountedVerdicts(t *testing.T) { hearAll(t, generateCounted, 1000, 30_000) }
func TestDeepVerdicts(t *testing.T)    { hearAll(t, generateDeep, 300, 5000) }
func TestLimitedVerdicts(t *testing.T) { hearAll(t, generateLimited, 500, 10_000) }

// hearAll judges the usual number of trials, or the long one.
func hearAll(t *testing.T, generate func(seed uint64) trial, usual, long uint64) {
	first, last := seeds(t, usual, long)
	var (
		group errgroup.Group
		lock  sync.Mutex
		table = tallies{}
		liars = map[sort][]uint64{}
	)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for seed := first; seed <= last; seed++ {
		group.Go(func() error {
			h, err := hear(t.Context(), generate, seed)
			if err != nil {
				return err
			}
			lock.Lock()
			defer lock.Unlock()
			table.count(h)
			show := first == last
			for s := range h.faults {
				liars[s] = append(liars[s], seed)
				show = show || len(liars[s]) <= shownOfEachSort
			}
			if show {
				t.Log(h)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Error(err)
	}
	t.Logf("seeds %d to %d:\n%s", first, last, table)
	for _, s := range slices.Sorted(maps.Keys(liars)) {
		slices.Sort(liars[s])
		t.Errorf("%s: %d results, first at the seeds %v", s, len(liars[s]), liars[s][:min(len(liars[s]), 30)])
	}
	if table[allRow].problems >= enoughForShares && table[mildRow].problems > 0 {
		checkShares(t, table[mildRow], table[allRow])
	}
}

func checkShares(t *testing.T, mild, all tally) {
	for _, c := range []struct {
		what        string
		part, whole int
		limit       float64
	}{
		{"mild problems are undecided", mild.undecided, mild.problems, maxUndecided},
		{"mild problems that Exact solved are unproven", mild.unproven, mild.exact, maxUnproven},
		{"mild infeasible problems lack their MinEps", mild.noMinEps, mild.infeasible, maxNoMinEps},
		{"problems are excused", all.excused, all.problems, maxExcused},
	} {
		if c.whole == 0 || float64(c.part) > c.limit*float64(c.whole) {
			t.Errorf("%d of %d %s, and the limit is %g%%", c.part, c.whole, c.what, 100*c.limit)
		}
	}
}

func seeds(t *testing.T, usual, long uint64) (first, last uint64) {
	chosen := os.Getenv("SPARSECONE_SEEDS")
	switch {
	case chosen == "" && testkit.Long():
		return 1, long
	case chosen == "":
		return 1, usual
	}
	from, to, isRange := strings.Cut(chosen, "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.ParseUint(from, 10, 63)
	last, errLast := strconv.ParseUint(to, 10, 63)
	if errFirst != nil || errLast != nil || last < first {
		t.Fatalf("SPARSECONE_SEEDS is %q; give a seed, as in 17, or a range, as in 100-199", chosen)
	}
	return first, last
}

// hearing is a trial with its results, and the ruling on them. There is one result, but for a frontier or a crash.
type hearing struct {
	trial
	results []*core.Result
	ruling
}

// hear solves and judges the trial of a seed. An error is the oracle's own.
func hear(ctx context.Context, generate func(seed uint64) trial, seed uint64) (h hearing, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("seed %d: the test itself failed: %v\n%s", seed, cause, debug.Stack())
		}
	}()
	h.trial = generate(seed)
	o := newOracle(h.problem)
	var crash error
	switch h.results, crash = h.solve(ctx); {
	case h.refused(crash):
	case crash != nil:
		h.fault(crashed, "%v", crash)
	case h.frontier:
		o.judgeFrontier(&h.ruling, h.results)
	case h.problem.MaxNonzeros > 0:
		o.judgeWithin(&h.ruling, h.results[0], h.problem.MaxNonzeros)
	default:
		h.ruling = o.judge(h.results[0], h.options.Raw)
	}
	if _, doubted := h.faults[lowMinEps]; doubted && h.reachesMinEps(ctx) {
		delete(h.faults, lowMinEps)
	}
	return h, nil
}

// refused reports whether err is the answer that the trial's limit calls for.
func (t trial) refused(err error) bool {
	var input *core.InputError
	return t.questions > 0 && errors.Is(err, context.Canceled) || t.options.MaxMemory > 0 && errors.As(err, &input) && input.Field == "max-memory"
}

// fuse is a context that ends once it has been asked enough times.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) == 0 {
		f.cancel()
	}
	return f.Context.Err()
}

// reachesMinEps reports whether core finds a point at MinEps that exact arithmetic
// accepts. The oracle's own fits leave out the tolerance that depends on x.
func (h hearing) reachesMinEps(ctx context.Context) bool {
	p := h.problem
	p.Eps = h.results[0].MinEps
	results, err := trial{problem: p, options: core.Options{Backend: h.options.Backend}}.solve(ctx)
	return err == nil && results[0].Status == core.Solved && len(newExact(p).judgeAnswer(results[0], false).faults) == 0
}

func (t trial) solve(ctx context.Context) (results []*core.Result, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	limited := new(fuse)
	limited.Context, limited.cancel = context.WithCancel(ctx)
	limited.left.Store(t.questions)
	if t.frontier {
		results, err = core.Frontier(limited, t.problem, t.options)
	} else {
		results = make([]*core.Result, 1)
		results[0], err = core.Solve(limited, t.problem, t.options)
	}
	if err != nil {
		return nil, err
	}
	if _, err = json.Marshal(results); err != nil { // as for a number that is not finite
		return nil, err
	}
	return results, ctx.Err()
}

// String gives every number with the digits that reproduce it.
func (h hearing) String() string {
	var b strings.Builder
	p, o := h.problem, h.options
	fmt.Fprintf(&b, "seed %d: %s\n", h.seed, strings.Join(h.kinds, ", "))
	for _, s := range slices.Sorted(maps.Keys(h.faults)) {
		fmt.Fprintf(&b, "FALSE (%s): %s\n", s, h.faults[s])
	}
	fmt.Fprintf(&b, "method %s, raw %t, backend %s; excused %t\n", o.Method, o.Raw, o.Backend.Info().Name, h.excused)
	fmt.Fprintf(&b, "MaxNodes %d, Effort %v, MaxMemory %d, cancelled at question %d\n", o.MaxNodes, o.Effort, o.MaxMemory, h.questions)
	fmt.Fprintf(&b, "A %v\nY %v\nEps %v\nSigma %v\n", rowsOf(p.A), p.Y, p.Eps, p.Sigma)
	fmt.Fprintf(&b, "B %v\nRHS %v\nAeq %v\nBeq %v\nLower %v\nUpper %v\n", rowsOf(p.B), p.RHS, rowsOf(p.Aeq), p.Beq, p.Lower, p.Upper)
	fmt.Fprintf(&b, "Intercept %t, Basis %q, ConstrainCoefficients %t\n", p.Intercept, p.Basis, p.ConstrainCoefficients)
	fmt.Fprintf(&b, "AImag %v\nYImag %v\n", rowsOf(p.AImag), p.YImag)
	fmt.Fprintf(&b, "RealX %t, Joint %d, Groups %v, Keep %v, MaxNonzeros %d", p.RealX, p.Joint, p.Groups, p.Keep, p.MaxNonzeros)
	for _, result := range h.results {
		text, _ := json.Marshal(result) // solve has checked it
		fmt.Fprintf(&b, "\nresult %s", text)
	}
	return b.String()
}

func rowsOf(m mat.Matrix) [][]float64 {
	if m == nil {
		return nil
	}
	rows, _ := m.Dims()
	return tabulate(rows, func(i int) []float64 { return mat.Row(nil, i, m) })
}
