package verdicttest

import (
	"testing"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/testkit/arrays"
)

// bruteForceColumns is the most columns whose supports the oracle is asked to try.
const bruteForceColumns = 10

// Release 9b0790a gave a false verdict on each of these, or, on idle_box with SCS, none.
func TestKnownFaults(t *testing.T) {
	for name, c := range map[string]struct {
		method    core.Method
		intercept bool
		nonzeros  int // 0 if the fewest are not known
	}{
		"blur_300":          {core.Auto, false, 0},
		"blur_400":          {core.Auto, false, 0},
		"tiny_column":       {core.Auto, false, 2},
		"far_bound":         {core.Auto, false, 3},
		"offset_proven":     {core.Exact, true, 2},
		"offset_infeasible": {core.Auto, true, 2},
		"near_twins":        {core.Exact, false, 3},
		"idle_box":          {core.Auto, false, 4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := readProblem(t, name)
			p.Intercept = c.intercept
			result, err := core.Solve(t.Context(), p, core.Options{Backend: purego.New(), Method: c.method})
			if err != nil {
				t.Fatal(err)
			}
			if result.Status != core.Solved || c.nonzeros > 0 && result.NNZ != c.nonzeros {
				t.Errorf("%s with %d nonzeros: %s", result.Status, result.NNZ, result.Message)
			}
			var r ruling
			if e := newExact(p); e.n > bruteForceColumns {
				r = e.judgeAnswer(result, false)
			} else {
				r = newOracle(p).judge(result, false)
			}
			for s, evidence := range r.faults {
				t.Errorf("%s: %s", s, evidence)
			}
		})
	}
}

func readProblem(t *testing.T, name string) core.Problem {
	matrix, column := arrays.Shared(t, "faults", "verdicts", name+".npz")
	return core.Problem{
		A: matrix("A"), Y: column("y"), Eps: column("eps")[0],
		Aeq: matrix("Aeq"), Beq: column("beq"), Lower: column("lower"), Upper: column("upper"),
	}
}
