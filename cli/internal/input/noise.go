package input

import (
	"errors"
	"fmt"
	"math"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

// noise gives each problem its eps.
type noise struct {
	values   []float64 // one for all problems, or one for each
	relative bool      // they are shares of ‖y‖
}

func (n noise) eps(j int, y values.Block, sigma []float64) float64 {
	eps := n.values[min(j, len(n.values)-1)]
	if !n.relative {
		return eps
	}
	if eps = core.RelativeEps(eps, y.Over(sigma).Stacked()); !finite(eps) {
		return 0 // so that core blames the entry of y or sigma, not eps
	}
	return eps
}

func (r *reader) readNoise() error {
	sigma, err := r.numbersFor("sigma", "rows of y", r.in.Y.RowNames)
	if err != nil {
		return err
	}
	rows, _ := r.in.Y.Dims()
	m := rows
	if r.in.fullY {
		m = len(r.in.Samples)
	}
	switch {
	case len(sigma) == 0:
		return r.readEps()
	case len(sigma) == 1 && r.purpose == sweep:
		return errors.New("a single --sigma would fix eps, which this command varies")
	case len(sigma) == 1 && r.c.IsSet("max-nonzeros"):
		return errors.New("a single --sigma only sets eps, whose place --max-nonzeros takes: use one of them")
	case len(sigma) == 1 && r.c.IsSet("eps"):
		return errors.New("--eps and a single --sigma both give the noise level: use one of them")
	case len(sigma) == 1 && (sigma[0] < 0 || !finite(sigma[0])):
		return fmt.Errorf("--sigma must be a finite number from 0 up, not %v", sigma[0])
	case len(sigma) == 1:
		r.in.noise.values = []float64{r.noiseEps(sigma[0], m)}
		return nil
	case len(sigma) == rows && r.in.fullY:
		sigma = pick(sigma, r.in.Samples)
	case len(sigma) != m:
		return fmt.Errorf("%s has %d entries, but %s has %d rows", r.named("sigma"), len(sigma), r.named("y"), rows)
	}
	r.in.Problem.Sigma = sigma
	if r.c.IsSet("eps") || r.c.IsSet("max-nonzeros") {
		return r.readEps()
	}
	r.in.noise.values = []float64{r.noiseEps(1, m)}
	return nil
}

// noiseEps is core.NoiseEps for so many rows of y. A complex error of deviation σ has σ/√2 in each part.
func (r *reader) noiseEps(sigma float64, rows int) float64 {
	count := rows * max(r.in.Problem.Joint, 1)
	if r.in.IsComplex() {
		return core.NoiseEps(sigma/math.Sqrt2, 2*count)
	}
	return core.NoiseEps(sigma, count)
}

func (r *reader) readEps() (err error) {
	n := &r.in.noise
	if share, ok := flags.Percentage(r.c.String("eps")); ok {
		n.values, n.relative, r.in.sources["eps"] = []float64{share}, true, "--eps"
	} else if r.purpose != sweep && !r.c.IsSet("max-nonzeros") {
		n.values, err = r.numbers("eps")
	}
	if err != nil {
		return err
	}
	if n.values == nil {
		n.values = []float64{0}
	}
	if len(n.values) != 1 && r.in.Problem.Joint > 0 {
		return fmt.Errorf("%s has %d entries, but under --joint one eps bounds the residual of all columns together", r.named("eps"), len(n.values))
	}
	if len(n.values) != 1 && len(n.values) != r.in.Count() {
		return fmt.Errorf("%s has %d entries, but must have one, or one for each column of y (%d)", r.named("eps"), len(n.values), r.in.Count())
	}
	for j, v := range n.values {
		if v >= 0 && finite(v) {
			continue
		}
		if len(n.values) > 1 {
			return fmt.Errorf("%s: entry %d is %v, but must be a finite number from 0 up", r.named("eps"), j+1, v)
		}
		return fmt.Errorf("%s must be a finite number from 0 up, not %v", r.named("eps"), v)
	}
	return nil
}
