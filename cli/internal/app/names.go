package app

import "github.com/urfave/cli/v2"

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
		parsed.Flags[k] = &namedFlag{flag.(cli.DocGenerationFlag), flag.Names()}
	}
	return &parsed
}
