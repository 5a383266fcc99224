// Package flags holds the groups of flags that commands share, and turns them
// into problems, options and backends. A group is a function that declares the
// flags and another that reads them. Every error here is a usage error.
package flags

import (
	"context"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
)

// OutputCategory heads the flags that say where results go.
const OutputCategory = "Output"

// Choice is a flag whose values the shell can complete, alone or in a list.
type Choice struct {
	cli.StringFlag
	Choices func() []string
}

// NewChoice returns a flag that takes one of the choices, or a list of them.
func NewChoice[T ~string](flag cli.StringFlag, choices []T) *Choice {
	return &Choice{flag, func() []string { return names(choices) }}
}

func names[T ~string](choices []T) []string {
	list := make([]string, len(choices))
	for i, choice := range choices {
		list[i] = string(choice)
	}
	return list
}

// Join lists choices for a flag's usage.
func Join[T ~string](choices []T) string { return strings.Join(names(choices), ", ") }

// OneOf returns the choice that value names, in any case, or an error with a
// suggestion. An empty value gives the zero choice, which means the default.
func OneOf[T ~string](kind, value string, choices []T) (T, error) {
	if value == "" {
		return "", nil
	}
	i := slices.IndexFunc(choices, func(choice T) bool { return strings.EqualFold(string(choice), value) })
	if i < 0 {
		return "", suggest.Unknown(kind, value, names(choices))
	}
	return choices[i], nil
}

// JSON declares --json.
func JSON() cli.Flag {
	return &cli.BoolFlag{Name: "json", Category: OutputCategory, Usage: "print the result as JSON"}
}

// Output declares -o, whose value is c.String("output").
func Output(usage string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Category: OutputCategory, Usage: usage}
}

// AtMostOneFile returns the command's argument, or "" if it has none.
func AtMostOneFile(c *cli.Context) (string, error) {
	if c.NArg() > 1 {
		return "", exit.Usagef("%s takes one file, but was given %d: %s",
			c.Command.Name, c.NArg(), strings.Join(c.Args().Slice(), ", "))
	}
	return c.Args().First(), nil
}

// NoFiles refuses arguments to a command that takes none.
func NoFiles(c *cli.Context) error {
	if c.NArg() > 0 {
		return exit.Usagef("%s takes only flags, but was given %q", c.Command.Name, c.Args().First())
	}
	return nil
}

// Await returns what read returns, or ctx's error as soon as ctx ends. It keeps
// Ctrl-C prompt during a read that cannot be cancelled, such as of a pipe, and
// leaves that read to end with the process.
func Await[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// firstError returns the first error that is not nil.
func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
