package experiment

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecone/sparsecone/core"
)

// The relative errors ‖x − x*‖₂/‖x*‖₂ that count as a hit.
const (
	// SuccessError is the paper's test. At its noise level, it is close to what the true support achieves.
	SuccessError = 1e-5
	// RecoveryError asks, in effect, whether the support was found.
	RecoveryError = 1e-3
)

// Outcome is how near a method came to the signal.
type Outcome struct {
	// Error is ‖x − x*‖₂/‖x*‖₂. Where there is no x it is 1, as for x = 0.
	Error   float64 `json:"error"`
	NNZ     int     `json:"nnz"`
	Seconds float64 `json:"seconds"`
	// Failure, if not empty, says why the solver gave no verdict. An empty T is a miss, not a failure.
	Failure string `json:"failure,omitempty"`
}

// Trial solves p once, and returns the outcome at the end and as it stood after
// the first reweighting, unpruned. The signal is laid out as Generate's. The error is core.Solve's.
func Trial(ctx context.Context, p core.Problem, signal []float64, o core.Options) (final, first Outcome, err error) {
	o.KeepIterates = true
	r, err := core.Solve(ctx, p, o)
	if err != nil {
		return final, first, err
	}
	final = Outcome{Error: relativeError(slices.Concat(r.X, r.XImag), signal), NNZ: r.NNZ, Seconds: r.Seconds}
	if r.Status != core.Solved && r.Status != core.Infeasible {
		final.Failure = string(r.Status) + ": " + r.Message
	}
	if steps := r.Iterations; len(steps) > 2 {
		first = Outcome{Error: relativeError(steps[1].X, signal), NNZ: steps[1].NNZ, Seconds: steps[0].Seconds + steps[1].Seconds}
		return final, first, nil
	}
	return final, final, nil
}

func relativeError(x, signal []float64) float64 {
	if len(x) != len(signal) {
		return 1
	}
	distance := norm(floats.SubTo(make([]float64, len(x)), x, signal))
	if size := norm(signal); size > 0 {
		return distance / size
	}
	return distance
}

// Tally counts outcomes. The zero value is empty.
type Tally struct {
	Trials int `json:"trials"`
	// Successes pass the paper's test, and Recovered that of RecoveryError. A failure passes neither.
	Successes int `json:"successes"`
	Recovered int `json:"recovered"`
	Failures  int `json:"failures"`
	// Nonzeros and Seconds are sums over the trials.
	Nonzeros int     `json:"nonzeros"`
	Seconds  float64 `json:"seconds"`
}

// Add counts one outcome.
func (t *Tally) Add(o Outcome) {
	t.Trials, t.Nonzeros, t.Seconds = t.Trials+1, t.Nonzeros+o.NNZ, t.Seconds+o.Seconds
	switch {
	case o.Failure != "":
		t.Failures++
	case o.Error <= SuccessError:
		t.Successes++
		t.Recovered++
	case o.Error <= RecoveryError:
		t.Recovered++
	}
}

// Interval returns Wilson's 95% confidence interval for a rate of hits in trials.
func Interval(hits, trials int) (low, high float64) {
	if trials <= 0 {
		return 0, 1
	}
	const z = 1.959963984540054
	k, n := float64(hits), float64(trials)
	centre, radius := k+z*z/2, z*math.Sqrt(k*(n-k)/n+z*z/4)
	return max((centre-radius)/(n+z*z), 0), min((centre+radius)/(n+z*z), 1)
}
