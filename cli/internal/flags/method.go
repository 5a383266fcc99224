package flags

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/core"
)

const (
	methodCategory    = "Method"
	parameterCategory = "Parameters of the paper's methods"
)

// Method declares --method, --iterations and the Parameters.
func Method() []cli.Flag {
	return slices.Concat([]cli.Flag{
		NewChoice(cli.StringFlag{
			Name: "method", Category: methodCategory, Value: string(core.Auto),
			Usage: "the `METHOD`: auto (reweight, then search), exact (prove the sparsest), " +
				"or the paper's l1, ra, cwb, arctan, dda1 to dda3, dra1 to dra6",
		}, core.Methods()),
		&cli.IntFlag{Name: "iterations", Category: methodCategory, Value: 5, Usage: "at most `K` reweightings after the starting solve; 0 for none"},
		&cli.BoolFlag{Name: "raw", Category: methodCategory, Usage: "run a method of the paper as published: no scaling, pruning or refit"},
		&cli.Uint64Flag{Name: "seed", Category: methodCategory, Usage: "vary the random choices of auto's search with seed `S`"},
		&cli.Int64Flag{Name: "max-nodes", Category: methodCategory, DefaultText: "a fixed amount of work", Usage: "stop exact after `N` nodes; -1 for no limit"},
	}, Parameters())
}

// Parameters declares the methods' parameters alone, for a command with its own
// way to name methods, iterations and seeds. ParameterOptions reads them.
func Parameters() []cli.Flag {
	number := func(name, usage, byDefault string) cli.Flag {
		return &cli.Float64Flag{Name: name, Category: parameterCategory, Usage: usage, DefaultText: byDefault}
	}
	choice := func(name, usage, byDefault string) cli.StringFlag {
		return cli.StringFlag{Name: name, Category: parameterCategory, Usage: usage, DefaultText: byDefault}
	}
	return []cli.Flag{
		&cli.Float64Flag{Name: "effort", Category: methodCategory, DefaultText: "1", Usage: "multiply the work of auto's search by `FACTOR`"},
		NewChoice(choice("tie-break", "the `RULE` that picks among a dual-density problem's optima: "+Join(core.TieBreaks()), "centre"), core.TieBreaks()),
		NewChoice(choice("merit", "the merit `FUNCTION`: "+Join(core.Merits()), "fraction"), core.Merits()),
		number("merit-eps", "the merit function's ε, a `NUMBER`", "0.1, or 1e-15 in dda and dra"),
		&cli.BoolFlag{Name: "cuts", Category: parameterCategory, Usage: "model the fraction merit by tangent cuts, like the others"},
		NewChoice(choice("penalty", "the `FUNCTION` f of relaxation III: "+Join(core.Penalties()), "j3"), core.Penalties()),
		number("alpha", "α of relaxations I and II, a `NUMBER`", "1e-8 in I, 1e-5 in II"),
		number("gamma", "γ of relaxation III, a `NUMBER`", "1"),
		number("sigma1", "σ1 of relaxation III, a `NUMBER`", "0.1"),
		number("sigma2", "σ2 of the box w ≤ M/(|x| + σ2), a `NUMBER`", "0.1"),
		number("M", "M of the box and of the budget |x|ᵀw ≤ M, a `NUMBER`", "100 in I, else 10"),
		number("M-star", "the budget's cap w ≤ M*, a `NUMBER`", "1000 in I, else 10"),
	}
}

// Options reads the Method and Solver flags, and --max-memory. It leaves the
// Backend to solvers.Open, and the Weights to input.Input.
func Options(c *cli.Context) (core.Options, error) {
	o, err := ParameterOptions(c)
	if err != nil {
		return o, err
	}
	o.Raw, o.Seed, o.MaxNodes = c.Bool("raw"), c.Uint64("seed"), c.Int64("max-nodes")
	if o.Iterations, err = Iterations(c); err != nil {
		return o, err
	}
	if c.IsSet("max-nodes") && o.MaxNodes == 0 {
		return o, exit.Usagef("--max-nodes must be positive, or -1 for no limit")
	}
	if o.Method, err = OneOf("method", cmp.Or(c.String("method"), string(core.Auto)), core.Methods()); err != nil {
		return o, err
	}
	warnOfIgnored(c, o.Method)
	return o, nil
}

// Iterations reads --iterations, as Options.Iterations.
func Iterations(c *cli.Context) (int, error) {
	count := c.Int("iterations")
	if count < 0 {
		return 0, exit.Usagef("--iterations must be 0 or more, not %d", count)
	}
	return cmp.Or(count, core.StartOnly), nil
}

// users lists, for flags that only some methods use, how those methods' names begin.
var users = []struct{ flags, methods string }{
	{"raw", "l1 ra cwb arctan dda dra"},
	{"effort", "auto exact"},
	{"max-nodes", "exact"},
	{"merit", "ra dda dra"},
	{"tie-break cuts penalty alpha gamma sigma1 sigma2 M M-star", "dda dra"},
}

// warnOfIgnored keeps someone who forgot --method from believing that a parameter took effect.
func warnOfIgnored(c *cli.Context, method core.Method) {
	for _, group := range users {
		used := slices.ContainsFunc(strings.Fields(group.methods), func(name string) bool { return strings.HasPrefix(string(method), name) })
		for flag := range strings.FieldsSeq(group.flags) {
			if c.IsSet(flag) && !used {
				fmt.Fprintf(c.App.ErrWriter, "warning: --%s has no effect on the method %s\n", flag, method)
			}
		}
	}
}

// ParameterOptions reads the Parameters, and the Solver flags and --max-memory
// if the command has them.
func ParameterOptions(c *cli.Context) (core.Options, error) {
	o := core.Options{
		Effort: c.Float64("effort"), MeritEps: c.Float64("merit-eps"), Cuts: c.Bool("cuts"),
		Alpha: c.Float64("alpha"), Gamma: c.Float64("gamma"), Sigma1: c.Float64("sigma1"), Sigma2: c.Float64("sigma2"),
		M: c.Float64("M"), MStar: c.Float64("M-star"),
	}
	var errs [6]error
	o.MaxMemory, errs[5] = Size(c, "max-memory")
	o.TieBreak, errs[0] = OneOf("tie-break", strings.Replace(c.String("tie-break"), "center", "centre", 1), core.TieBreaks())
	o.Merit, errs[1] = OneOf("merit function", c.String("merit"), core.Merits())
	o.Penalty, errs[2] = OneOf("penalty", c.String("penalty"), core.Penalties())
	o.Solver, errs[3] = Settings(c)
	// To core a zero means the default, which is not what someone who typed it meant.
	errs[4] = Positive(c, "effort", "merit-eps", "alpha", "gamma", "sigma1", "sigma2", "M", "M-star")
	return o, cmp.Or(errs[:]...)
}
