package experiment

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/input"
	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/core"
)

// fixedBy lists the flags that a design decides for itself.
var fixedBy = map[string][]string{
	paper:  {"phase", "grid", "methods", "iterations", "case", "m", "n", "constraints", "eps", "matrix", "signal", "merit-eps", "complex", "joint", "groups", "noise-norm"},
	phase:  {"m", "sparsity"},
	curves: {"grid"},
}

// Limits that keep a slip of the finger from asking for years of work.
const (
	maxTrials = 1_000_000
	maxGrid   = 50
)

// readStudy returns the study that the flags describe, but for its Backend, and the file that it reads.
func readStudy(c *cli.Context) (*study, []jobs.Input, error) {
	s := &study{RecordVersion: recordVersion, Design: curves, Seed: c.Uint64("seed"), Trials: 50}
	if c.Bool("paper") {
		s.Design, s.Trials = paper, 200
	} else if c.Bool("phase") {
		s.Design = phase
	}
	if c.Bool("quick") {
		s.Trials = 5
	}
	s.Trials = cmp.Or(c.Int("trials"), s.Trials)
	if err := errors.Join(checkFlags(c, s), s.readOptions(c)); err != nil {
		return nil, nil, err
	}

	random, err := input.ReadRandom(c)
	if err != nil {
		return nil, nil, err
	}
	if err := s.readGroups(c, random); err != nil {
		return nil, nil, err
	}
	for _, cell := range s.cells() {
		cell.Spec.K = cell.k
		if err := cell.Spec.Validate(); err != nil {
			return nil, nil, exit.Usage(err)
		}
	}
	if random.MatrixPath == "" {
		return s, nil, nil
	}
	s.MatrixFile = c.String("matrix")
	input, err := jobs.FileInput("matrix", random.MatrixPath)
	return s, []jobs.Input{input}, exit.Usage(err)
}

func checkFlags(c *cli.Context, s *study) error {
	for _, name := range fixedBy[s.Design] {
		if c.IsSet(name) && s.Design == curves {
			return exit.Usagef("--%s needs --phase", name)
		} else if c.IsSet(name) {
			return exit.Usagef("--%s cannot go with --%s, which decides that itself", name, s.Design)
		}
	}
	switch grid := c.Int("grid"); {
	case s.Trials > maxTrials:
		return exit.Usagef("--trials must be at most %d, not %d", maxTrials, s.Trials)
	case grid < 2 || grid > maxGrid:
		return exit.Usagef("--grid must be from 2 to %d, not %d", maxGrid, grid)
	}
	return errors.Join(flags.NoFiles(c), flags.Positive(c, "trials"))
}

func (s *study) readOptions(c *cli.Context) (err error) {
	if s.Options, err = flags.ParameterOptions(c); err != nil {
		return err
	}
	timeout, _ := flags.Timeout(c) // checked above
	s.Timeout, s.Options.Raw, s.Options.Solver.Threads = timeout.Seconds(), true, 0
	s.Options.Iterations, err = flags.Iterations(c)
	return err
}

func (s *study) readGroups(c *cli.Context, random input.RandomProblem) (err error) {
	g := group{Case: random.Case, Spec: random.Spec}
	if g.Arms, err = readArms(c); err != nil {
		return err
	}
	if g.Sparsity, err = readSparsity(c.String("sparsity"), g.Spec.M, g.Spec.N); err != nil {
		return err
	}
	if !c.IsSet("sparsity") {
		g.Sparsity = slices.Compact(g.inGroups(g.Sparsity))
	}
	switch s.Design {
	case curves:
		s.Groups = map[int]group{0: g}
	case phase:
		if g.Spec.A != nil {
			return exit.Usagef("--phase varies the number of rows, so it cannot use the matrix in %s", random.MatrixPath)
		}
		s.Groups = phaseGroups(g, c.Int("grid"))
	case paper:
		s.Groups = paperGroups(c.Bool("quick"))
		for i, own := range s.Groups {
			if c.IsSet("sparsity") {
				own.Sparsity = g.Sparsity
				s.Groups[i] = own
			}
		}
	}
	return nil
}

func readArms(c *cli.Context) (arms []arm, err error) {
	for _, name := range flags.List(c, "methods") {
		method, err := flags.OneOf("method", name, core.Methods())
		if err != nil {
			return nil, err
		}
		if a := (arm{Method: method}); method != "" && !slices.Contains(arms, a) {
			arms = append(arms, a)
		}
	}
	if len(arms) == 0 {
		return nil, exit.Usagef("--methods names no method")
	}
	return arms, nil
}

// readSparsity reads a list of numbers and ranges, and returns it in order.
func readSparsity(text string, m, n int) (levels []int, err error) {
	if text == "" {
		side := min(m, n)
		return span(max(side/5, 1), max(side/2, 1), max(side/25, 1)), nil
	}
	for item := range strings.SplitSeq(text, ",") {
		parts, bounds := strings.Split(item, ":"), [3]int{0, 0, 1}
		for i := 0; i < len(parts) && i < 3 && err == nil; i++ {
			bounds[i], err = strconv.Atoi(strings.TrimSpace(parts[i]))
		}
		from, to, step := bounds[0], bounds[min(len(parts)-1, 1)], bounds[2]
		if err != nil || len(parts) > 3 || from < 1 || from > to || to > n || step < 1 || step > n {
			return nil, exit.Usagef("--sparsity %q: want K, FROM:TO or FROM:TO:STEP, with 1 ≤ FROM ≤ TO ≤ n = %d", item, n)
		}
		levels = append(levels, span(from, to, step)...)
	}
	slices.Sort(levels)
	return slices.Compact(levels), nil
}
