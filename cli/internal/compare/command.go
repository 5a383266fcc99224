// Package compare is the compare command, which runs the same problems on several backends.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core"
)

const description = `Solves each PROBLEM file, CBF file or generated size on each backend, one solve at a time and by
default on one core. Every accuracy is measured on the problem's own data, not taken from a solver.

The exit status is 4 if backends disagree, else 2 if a file could not be used, and else 1 if a
backend failed. Equal objectives at different points are a tie, not a disagreement. --timeout
applies to each solve.

Examples:
  sparsecone compare problem.npz --method dra6
  sparsecone compare cblib/*.cbf.gz --backends purego,ecos --repeat 5 -o times.csv
  sparsecone compare --sizes 25x100,50x200,100x400 --method l1 --raw --report report.html`

// Command returns the compare command.
func Command() *cli.Command {
	const category = "Comparison"
	return &cli.Command{
		Name:        "compare",
		Usage:       "check an answer on several backends, or benchmark them",
		UsageText:   "sparsecone compare [PROBLEM | FILE.cbf ...] [--backends a,b] [FLAGS]",
		Description: description,
		Flags: slices.Concat([]cli.Flag{
			&flags.Choice{StringFlag: cli.StringFlag{
				Name: "backends", Aliases: []string{"backend"}, Category: category, DefaultText: "all that are installed",
				Usage: "the backends' `NAMES`, with commas between",
			}, Choices: solvers.Names},
			&cli.StringFlag{
				Name: "sizes", Category: category,
				Usage: "generate Gaussian problems of these `SIZES`, such as 50x200,100x400:30 (rows x columns, then any :nonzeros)",
			},
			&cli.IntFlag{Name: "repeat", Category: category, Value: 1, Usage: "time `N` solves of each, and give their median and range"},
			&cli.Float64Flag{Name: "agree", Category: category, Value: 1e-4, Usage: "objectives within the relative `TOLERANCE` agree"},
			&cli.StringFlag{Name: "report", Category: flags.OutputCategory, Usage: "write the table and plots to `FILE`.html"},
			flags.Output("write the rows to `FILE`.csv or .json"), flags.JSON(),
		}, flags.Problem(), flags.Method(), flags.Solver(), flags.File()),
		Action: run,
	}
}

func run(c *cli.Context) error {
	o, err := flags.Options(c)
	if err := errors.Join(err, checkFlags(c)); err != nil {
		return err
	}
	o.Solver.Threads = cmp.Or(o.Solver.Threads, 1)
	contenders, release, err := openBackends(c)
	if err != nil {
		return err
	}
	defer release()
	problems, err := readProblems(c, o)
	if err != nil {
		return err
	}

	result, err := runAll(c, o, problems, contenders)
	if err != nil {
		return err
	}
	if err := result.deliver(c); err != nil {
		return err
	}
	if c.Err() != nil {
		return c.Err()
	}
	return result.verdict()
}

func checkFlags(c *cli.Context) error {
	if path := c.String("output"); c.IsSet("output") && !report.HasExtension(path, ".csv", ".json") {
		return exit.Usagef("-o %s: the name must end in .csv or .json", path)
	}
	if path := c.String("report"); c.IsSet("report") && !report.HasExtension(path, ".html", ".htm") {
		return exit.Usagef("--report %s: the name must end in .html", path)
	}
	return flags.Positive(c, "repeat", "agree")
}

// comparison is what --json prints.
type comparison struct {
	// Agree says that no two verdicts conflict, and Compared counts the problems on which two solvers gave one.
	Agree    bool   `json:"agree"`
	Compared int    `json:"compared"`
	Rows     []*row `json:"rows"`
	// Disagreements and Ties say where backends differ.
	Disagreements []string     `json:"disagreements"`
	Ties          []string     `json:"ties"`
	Backends      []*contender `json:"backends"`
	Settings      settings     `json:"settings"`
	FormatVersion int          `json:"formatVersion"`
}

// runAll solves every problem on every backend. If interrupted, it keeps the problems that were finished.
// Bad input is an error only if no problem is free of it.
func runAll(c *cli.Context, o core.Options, problems []problem, contenders []*contender) (*comparison, error) {
	result := &comparison{
		Rows: []*row{}, Disagreements: []string{}, Ties: []string{},
		Backends: contenders, Settings: newSettings(c, o), FormatVersion: report.FormatVersion,
	}
	progress := report.StartProgress(c.App.ErrWriter, "")
	defer progress.Stop()
	for _, p := range problems {
		var rows []*row
		for _, b := range contenders {
			progress.Set(report.Printable(p.name + " on " + b.Name))
			rows = append(rows, b.measure(c, p))
		}
		if c.Err() != nil {
			break
		}
		excuseProblem(rows)
		result.add(rows)
	}
	if len(result.Rows) > 0 && !slices.ContainsFunc(result.Rows, func(r *row) bool { return r.badInput == nil }) {
		return nil, result.Rows[0].badInput
	}
	result.Agree = len(result.Disagreements) == 0
	return result, nil
}

// excuseProblem makes a refusal the failure of its backend, if another took the problem: as when only one can do without storing A.
func excuseProblem(rows []*row) {
	if slices.ContainsFunc(rows, func(r *row) bool { return r.badInput == nil }) {
		for _, r := range rows {
			r.badInput = nil
		}
	}
}

func (r *comparison) deliver(c *cli.Context) (err error) {
	if path := c.String("output"); report.IsJSON(path) {
		err = report.Save(path, r, nil)
	} else if path != "" {
		err = r.records().SaveCSV(path)
	}
	if path := c.String("report"); path != "" {
		err = errors.Join(err, r.page().Save(path))
	}
	return errors.Join(err, report.Show(c.App.Writer, c.Bool("json"), r, r.print))
}

// verdict returns the error that gives the exit status.
func (r *comparison) verdict() error {
	if !r.Agree {
		return exit.With(exit.Disagree, fmt.Errorf("the backends disagree:\n  %s", strings.Join(r.Disagreements, "\n  ")))
	}
	failures := r.failures()
	if len(failures) == 0 {
		return nil
	}
	err := fmt.Errorf("not every backend reached a verdict:\n  %s", strings.Join(failures, "\n  "))
	if slices.ContainsFunc(r.Rows, func(r *row) bool { return r.badInput != nil }) {
		return exit.Usage(err)
	}
	return err
}

// failures describes the rows with no verdict, and a bad problem once for all of its rows.
func (r *comparison) failures() (lines []string) {
	for _, row := range r.Rows {
		switch {
		case row.badInput != nil:
			lines = append(lines, row.Problem+" was not solved: "+strings.TrimPrefix(row.Message, row.Problem+": "))
		case !row.verified():
			lines = append(lines, fmt.Sprintf("%s on %s: %s: %s", row.Problem, row.Backend, row.Status, row.Message))
		}
	}
	return slices.Compact(lines)
}

func (r *comparison) problemCount() int { return len(r.Rows) / len(r.Backends) }
