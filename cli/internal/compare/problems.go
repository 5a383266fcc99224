package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/outputs"
	"github.com/sparsecone/sparsecone/cli/internal/program"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/files"
)

// problem is something that any backend can be asked to solve.
type problem struct {
	name string
	// size counts the entries of its matrices.
	size int
	// solve fills in the row's status and accuracy. Its error is one of input.
	solve func(conic.Backend, *row) error
	// unreadable, if not nil, says why there is nothing to solve.
	unreadable error
}

// readProblems reads every input before any solve. A file that cannot be used fails only
// its own rows, unless it does not exist or no other problem is left.
func readProblems(c *cli.Context, o core.Options) (problems []problem, err error) {
	paths, inputs := c.Args().Slice(), c.Args().Slice()
	if len(paths) == 0 && !c.IsSet("sizes") {
		paths = []string{""} // the problem is in the flags
	}
	for _, path := range paths {
		p, read, err := readFile(c, path, o)
		if err != nil && (c.Err() != nil || errors.Is(err, fs.ErrNotExist)) {
			return nil, err
		}
		if err != nil {
			p = problem{name: path, unreadable: err}
		}
		problems, inputs = append(problems, p), append(inputs, read...)
	}
	warnOfUnusedFlags(c, paths)
	for _, size := range flags.List(c, "sizes") {
		p, err := generate(c, size, o)
		if err != nil {
			return nil, err
		}
		problems = append(problems, p)
	}
	return problems, outputs.Check(inputs, c.String("output"), c.String("report"))
}

// warnOfUnusedFlags names the problem's flags that were given beside nothing but sizes and CBF files.
func warnOfUnusedFlags(c *cli.Context, paths []string) {
	if slices.ContainsFunc(paths, func(path string) bool { return !isProgram(path) }) {
		return
	}
	for _, flag := range flags.Problem() {
		if name := flag.Names()[0]; c.IsSet(name) {
			fmt.Fprintf(c.App.ErrWriter, "warning: --%s has no effect on CBF files or --sizes; sparsecone generate writes problems that it applies to\n", name)
		}
	}
}

func isProgram(path string) bool { return report.HasExtension(strings.TrimSuffix(path, ".gz"), ".cbf") }

// readFile returns the problem at path, and the other files that it was read from.
func readFile(c *cli.Context, path string, o core.Options) (problem, []string, error) {
	if isProgram(path) {
		p, err := readProgram(c, path, o.Solver)
		return p, nil, err
	}
	in, err := input.ReadProblem(c, path)
	if err != nil {
		return problem{}, flagValues(c), err
	}
	return sparsest(c, strings.TrimPrefix(cmp.Or(path, c.String("y"), "the constraints"), files.HeldMark+"--"), in, o), in.Paths, nil
}

// flagValues returns whatever the problem's flags may name as a file, which no output may replace.
func flagValues(c *cli.Context) (paths []string) {
	for _, flag := range flags.Problem() {
		if name := flag.Names()[0]; c.IsSet(name) {
			path, _ := files.SplitSpec(c.String(name))
			paths = append(paths, path)
		}
	}
	return paths
}

var sizePattern = regexp.MustCompile(`^(\d{1,9})[xX×](\d{1,9})(?::(\d{1,9}))?$`)

// generate draws one of the paper's problems at a size written as ROWSxCOLUMNS[:NONZEROS].
func generate(c *cli.Context, size string, o core.Options) (problem, error) {
	parts := sizePattern.FindStringSubmatch(size)
	if parts == nil {
		return problem{}, exit.Usagef("--sizes: %q is not ROWSxCOLUMNS or ROWSxCOLUMNS:NONZEROS, such as 50x200:14", size)
	}
	spec := experiment.N1(0)
	spec.M, _ = strconv.Atoi(parts[1])
	spec.N, _ = strconv.Atoi(parts[2])
	if spec.K, _ = strconv.Atoi(parts[3]); parts[3] == "" {
		spec.K = max(min(spec.M, spec.N)/5, 1)
	}
	p, _, err := spec.Generate(c.Uint64("seed"), 0)
	if err != nil {
		return problem{}, exit.Usagef("--sizes %s: %v", size, err)
	}
	return sparsest(c, fmt.Sprintf("%dx%d:%d", spec.M, spec.N, spec.K), &input.Input{Problem: p}, o), nil
}

func readProgram(c *cli.Context, path string, settings conic.Settings) (problem, error) {
	model, err := program.Read(c, path)
	if err != nil {
		return problem{}, err
	}
	return problem{name: path, size: len(model.Program.Sparse.Values), solve: func(backend conic.Backend, r *row) error {
		v := program.Solve(c, model, backend, settings)
		r.Status, r.Message, r.Iterations, r.x = string(v.Status), v.Message, v.Iterations, v.X
		r.Objective, r.Residual, r.Gap = v.Objective, v.PrimalResidual, v.Gap
		r.Error = max(v.PrimalResidual, v.DualResidual, v.Gap)
		if v.X != nil {
			r.steps, r.floor = []core.Iteration{{Objective: float64(v.Objective), X: v.X}}, 1
		}
		if slices.Contains([]conic.Status{conic.Optimal, conic.Infeasible, conic.Unbounded}, v.BackendStatus) {
			r.claim = string(v.BackendStatus)
		}
		return nil
	}}, nil
}

// entries counts those of a problem's matrices: A and B, or what stands in for them.
func entries(in *input.Input) int {
	p := in.Problem
	switch n := in.Unknowns(); {
	case p.A != nil:
		m, n := p.A.Dims()
		return (m + len(p.RHS)) * n
	case p.Y != nil: // of a basis or a measure
		return (values.Y(p).Rows() + len(p.RHS)) * n
	default:
		return max(len(p.RHS)+len(p.Beq), 1) * n
	}
}

func sparsest(c *cli.Context, name string, in *input.Input, o core.Options) problem {
	o.Weights, o.KeepIterates = in.Weights, true
	return problem{name: name, size: entries(in), solve: func(backend conic.Backend, r *row) error {
		ctx, cancel := flags.WithTimeout(c)
		defer cancel()
		o.Backend = backend
		result, err := core.Solve(ctx, in.Problem, o)
		if exit.Code(err) == exit.BadInput {
			return in.Explain(err)
		}
		r.budgeted = in.Problem.MaxNonzeros > 0
		r.describe(result, in.NormY())
		r.noteEnd(ctx, c, err)
		return nil
	}}
}

// describe copies what core measured.
func (r *row) describe(result *core.Result, normY float64) {
	if result == nil {
		return
	}
	r.Status, r.Message, r.Warnings, r.x = string(result.Status), result.Message, result.Warnings, values.X(result).Stacked()
	r.eps, r.normY = result.Eps, normY
	r.slack, r.rough = result.Gap, values.IsFirstOrder(result) && (result.Method == core.Auto || result.Method == core.Exact)
	for _, step := range result.Iterations {
		if r.Iterations += step.SolverIterations; step.Weights != nil {
			r.steps = append(r.steps, step)
		}
	}
	if result.Status == core.Inaccurate {
		r.claim = string(core.Solved)
	}
	if result.X == nil {
		return
	}
	r.NNZ, r.Residual, r.Violation = &result.NNZ, report.Number(result.Residual), report.Number(result.Violation)
	if r.Count, r.proven = &result.Count, result.Proven; !r.budgeted {
		r.ResidualOverEps = report.Number(result.Residual / result.Eps)
	}
	if d := result.Dual; d != nil {
		objective := d.Objective + d.Gap
		r.Objective, r.Gap = report.Number(objective), report.Number(math.Abs(d.Gap)/cmp.Or(objective, 1))
		r.Error = max(r.Gap, report.Number((result.Residual-result.Eps)/cmp.Or(normY, 1)))
	}
}

// noteEnd records a solve that was cut short, which is no verdict even if it left a good point.
func (r *row) noteEnd(ctx context.Context, c *cli.Context, err error) {
	switch {
	case ctx.Err() != nil:
		r.Status, r.Message = string(core.LimitReached), flags.WhyStopped(c)
	case err != nil:
		r.Status, r.Message = string(core.Failed), err.Error()
	}
}
