// Package app is the root of the command line: it finds the command, tidies
// its arguments, prints help, and turns errors into exit statuses.
//
// A command writes results to c.App.Writer and all else to c.App.ErrWriter,
// stops when c.Context ends, and returns errors from package exit.
package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
	"github.com/sparsecone/sparsecone/cli/internal/worker"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

const program = "sparsecone"

// Run runs the command line args, without the program's name, and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	out := &checkedWriter{Writer: stdout}
	err := dispatch(ctx, args, out, stderr)
	if out.err != nil {
		err = fmt.Errorf("writing the result: %w", out.err)
	}
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		err = exit.With(exit.Failure, interrupted(err))
	}
	if err != nil && err.Error() != "" {
		fmt.Fprintf(stderr, "%s: %v\n", program, err)
	}
	return exit.Code(err)
}

// interrupted words a cancellation for the person who caused it.
func interrupted(err error) error {
	return errors.New(strings.ReplaceAll(err.Error(), context.Canceled.Error(), "interrupted"))
}

func dispatch(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	all := commands()
	if len(args) == 0 {
		printOverview(stderr, all)
		return exit.Silent(exit.BadInput)
	}
	switch args[0] {
	case "--version", "-version", "-v", "version":
		fmt.Fprintln(stdout, program, report.Version())
		return nil
	case "--help", "-help", "-h", "help":
		if len(args) == 1 || args[1] == "help" {
			printOverview(stdout, all)
			return nil
		}
		args = []string{args[1], "--help"}
	case worker.Command:
		return worker.Serve(ctx, runServed)
	case completeCommand:
		printCandidates(stdout, all, args[1:])
		return nil
	}

	command := find(all, args[0])
	if command == nil {
		return unknownCommand(all, args[0])
	}
	return execute(ctx, command, args[1:], stdout, stderr)
}

func execute(ctx context.Context, command *cli.Command, args []string, stdout, stderr io.Writer) error {
	if err := linalg.CheckKernels(); err != nil {
		return exit.Usage(err)
	}
	arranged, err := arrange(command, args)
	if errors.Is(err, errHelp) {
		printHelp(stdout, command)
		return nil
	}
	if err != nil {
		return err
	}
	command.HideHelp = true
	command.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return badValue(command, err) }
	root := &cli.App{
		Name: program, Commands: []*cli.Command{forParsing(command)}, Writer: stdout, ErrWriter: stderr,
		HideHelp: true, ExitErrHandler: func(*cli.Context, error) {},
	}
	return root.RunContext(ctx, append([]string{program, command.Name}, arranged...))
}

func find(all []*cli.Command, name string) *cli.Command {
	for _, command := range all {
		if command.HasName(name) {
			return command
		}
	}
	return nil
}

func commandNames(all []*cli.Command) []string {
	var names []string
	for _, command := range all {
		names = append(names, command.Name)
	}
	return append(names, "help")
}

func unknownCommand(all []*cli.Command, name string) error {
	if strings.ContainsAny(name, "./") || strings.HasPrefix(name, "-") {
		return exit.Usagef("the command comes first, as in: %s solve %s (see %[1]s --help)", program, name)
	}
	return suggest.Unknown("command", name, commandNames(all))
}

// checkedWriter remembers a failed write, so that a result cut short by a full
// disk is not taken for a success.
type checkedWriter struct {
	io.Writer
	err error
}

func (w *checkedWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if err != nil {
		w.err = err
	}
	return n, err
}
