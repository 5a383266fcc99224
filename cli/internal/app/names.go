package app

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
)

// namedFlag remembers its names. The parser asks every flag for them at each look-up,
// and would run a regular expression on each, which adds up to more than a small solve.
type namedFlag struct {
	cli.DocGenerationFlag
	names []string
}

func (f *namedFlag) Names() []string { return f.names }

// forParsing returns a copy of a command that has only what the parser needs of its flags.
func forParsing(command *cli.Command) *cli.Command {
	parsed := *command
	parsed.Flags = make([]cli.Flag, len(command.Flags))
	for k, flag := range command.Flags {
		parsed.Flags[k] = &namedFlag{flag.(cli.DocGenerationFlag), describe(flag).names}
	}
	return &parsed
}

// description is what a flag's fields tell, which is quicker than asking it.
type description struct {
	names []string
	// blank says that its default is what the parser returns for a flag that it does not have.
	blank bool
}

func describe(flag cli.Flag) description {
	of := func(name string, aliases []string, blank bool) description {
		return description{append([]string{name}, aliases...), blank}
	}
	switch f := flag.(type) {
	case *cli.StringFlag:
		return of(f.Name, f.Aliases, f.Value == "")
	case *flags.Choice:
		return describe(&f.StringFlag)
	case *cli.BoolFlag:
		return of(f.Name, f.Aliases, !f.Value)
	case *cli.IntFlag:
		return of(f.Name, f.Aliases, f.Value == 0)
	case *cli.Float64Flag:
		return of(f.Name, f.Aliases, f.Value == 0)
	case *cli.Int64Flag:
		return of(f.Name, f.Aliases, f.Value == 0)
	case *cli.Uint64Flag:
		return of(f.Name, f.Aliases, f.Value == 0)
	}
	return description{names: flag.Names()}
}

// dropIdleFlags takes out the blank flags that the arguments do not name. Every look-up goes through all that stay.
func dropIdleFlags(command *cli.Command, args []string) {
	given := make([]string, len(args))
	for k, arg := range args {
		given[k], _ = flagName(arg)
	}
	command.Flags = slices.DeleteFunc(command.Flags, func(flag cli.Flag) bool {
		d := describe(flag)
		return d.blank && !slices.ContainsFunc(d.names, func(name string) bool { return slices.Contains(given, name) })
	})
}
