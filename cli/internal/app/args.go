package app

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
)

var errHelp = errors.New("help was asked for")

// listFlags take items with commas between. Repeating one adds to its list,
// where any other flag keeps its last value.
var listFlags = []string{"exclude", "keep", "target", "transpose", "methods", "sparsity", "backends", "sizes"}

// arrange moves the flags in front of the files, since the parser stops at the
// first argument that is not a flag. Everything after "--" is a file.
func arrange(command *cli.Command, args []string) ([]string, error) {
	var options, files []string
	lists := map[string]int{} // where in options each list is
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			files = append(files, args[i+1:]...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			files = append(files, expand(arg)...)
			continue
		}
		name, hasValue := flagName(arg)
		if name == "help" || name == "h" {
			return nil, errHelp
		}
		flag := lookup(command, name)
		if flag == nil {
			return nil, unknownFlag(command, name)
		}
		words := []string{arg}
		_, value, _ := strings.Cut(arg, "=")
		if takesValue(flag) && !hasValue {
			if i++; i == len(args) || isFlag(command, args[i]) {
				return nil, exit.Usagef("%s needs a value", arg)
			}
			words, value = append(words, args[i]), args[i]
		}
		name = flag.Names()[0]
		if at, repeated := lists[name]; repeated {
			options[at] += "," + value
			continue
		}
		options = append(options, words...)
		if _, isNumber := flag.(*cli.IntFlag); !isNumber && slices.Contains(listFlags, name) {
			lists[name] = len(options) - 1
		}
	}
	return slices.Concat(options, []string{"--"}, files), nil
}

// expand returns the files that a pattern such as *.npz matches, since the shells
// of Windows leave that to the program. Any other argument stays as it is.
func expand(arg string) []string {
	if _, err := os.Lstat(arg); err != nil && strings.ContainsAny(arg, "*?") {
		if matches, _ := filepath.Glob(arg); len(matches) > 0 {
			return matches
		}
	}
	return []string{arg}
}

func flagName(arg string) (name string, hasValue bool) {
	name, _, hasValue = strings.Cut(strings.TrimPrefix(strings.TrimPrefix(arg, "-"), "-"), "=")
	return name, hasValue
}

func isFlag(command *cli.Command, arg string) bool {
	name, _ := flagName(arg)
	return strings.HasPrefix(arg, "-") && lookup(command, name) != nil
}

func lookup(command *cli.Command, name string) cli.Flag {
	for _, flag := range command.Flags {
		if slices.Contains(describe(flag).names, name) {
			return flag
		}
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	documented, ok := flag.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

// longNames returns the first name of each of the command's flags.
func longNames(command *cli.Command) []string {
	var names []string
	for _, flag := range command.VisibleFlags() {
		names = append(names, flag.Names()[0])
	}
	return append(names, "help")
}

func unknownFlag(command *cli.Command, name string) error {
	if guess := suggest.Closest(name, longNames(command)); guess != "" {
		return exit.Usagef("%s has no flag --%s; did you mean --%s?", command.Name, name, guess)
	}
	return exit.Usagef("%s has no flag --%s (see %s %[1]s --help)", command.Name, name, program)
}

var parseError = regexp.MustCompile(`^invalid (?:boolean )?value (".*") for (?:flag )?-([^:]+): (?:parse error|value out of range)$`)

// badValue rewords the parser's "parse error" to say what the flag takes.
func badValue(command *cli.Command, err error) error {
	match := parseError.FindStringSubmatch(err.Error())
	if match == nil {
		return exit.Usage(err)
	}
	value, name, wanted := match[1], match[2], "a number"
	switch lookup(command, name).(type) {
	case *cli.IntFlag, *cli.Int64Flag:
		wanted = "a whole number"
	case *cli.UintFlag, *cli.Uint64Flag:
		wanted = "a whole number from 0 up"
	case *cli.BoolFlag:
		wanted = "true or false"
	case *cli.DurationFlag:
		wanted = "a time such as 30s or 5m"
	}
	return exit.Usagef("--%s takes %s, not %s", name, wanted, value)
}
