package generate

import (
	"context"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/files"
)

// draw returns the variables of a PROBLEM file with count problems in the columns of y.
func draw(c *cli.Context, spec experiment.Spec, count int) ([]files.Variable, error) {
	seed, trial := c.Uint64("seed"), c.Int("trial")
	p, truth, err := drawOne(spec, seed, trial)
	if err != nil {
		return nil, err
	}
	y := values.Y(p)
	if count > 1 {
		spec.A, spec.AImag = p.A, p.AImag
		if y, truth, err = drawMany(c.Context, spec, seed, trial, count); err != nil {
			return nil, err
		}
	} else if p.Eps > 0 && values.Distance(y, values.Times(p, truth)) > p.Eps {
		fmt.Fprintln(c.App.ErrWriter, "note: this draw's noise exceeds eps, so the answer will need more nonzeros than x_true has")
	}
	variables := []files.Variable{{Name: "A", Value: p.A, Imag: p.AImag}, y.Variable("y"), {Name: "eps", Value: p.Eps}}
	if spec.L > 0 {
		variables = append(variables, files.Variable{Name: "B", Value: p.B}, files.Variable{Name: "b", Value: p.RHS})
	}
	if p.Groups != nil {
		variables = append(variables, files.Variable{Name: "groups", Value: values.Floats(p.Groups)})
	}
	return append(variables, truth.Variable("x_true")), nil
}

func drawOne(spec experiment.Spec, seed uint64, trial int) (core.Problem, values.Block, error) {
	p, signal, err := spec.Generate(seed, trial)
	truth := values.Block{Re: signal, Joint: spec.Joint}
	if half := len(signal) / 2; spec.Complex {
		truth.Re, truth.Im = signal[:half], signal[half:]
	}
	return p, truth, err
}

func drawMany(ctx context.Context, spec experiment.Spec, seed uint64, trial, count int) (y, truth values.Block, err error) {
	if err := (files.Limits{}).CheckValues(spec.M+spec.N, count, spec.Complex); err != nil {
		return y, truth, fmt.Errorf("--problems: %w", err)
	}
	y, truth = values.NaNs(spec.M, count, spec.Complex), values.NaNs(spec.N, count, spec.Complex)
	for j := 0; j < count && ctx.Err() == nil; j++ {
		p, signal, err := drawOne(spec, seed, trial+j)
		if err != nil {
			return y, truth, err
		}
		y.SetColumn(j, values.Y(p))
		truth.SetColumn(j, signal)
	}
	return y, truth, ctx.Err()
}
