// Package flags declares the groups of flags that commands share, and checks
// their values. It opens no file: package input does. Every error here is a usage error.
package flags

import (
	"slices"
	"strconv"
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

// List returns the items of a flag that has commas between them.
func List(c *cli.Context, name string) []string {
	var items []string
	for item := range strings.SplitSeq(c.String(name), ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// Percentage reads text such as "5%" as 0.05.
func Percentage(text string) (share float64, ok bool) {
	number, isPercentage := strings.CutSuffix(strings.TrimSpace(text), "%")
	v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	return v / 100, isPercentage && err == nil
}

// Plot declares --plot.
func Plot(what string) cli.Flag {
	return &cli.StringFlag{Name: "plot", Category: OutputCategory, Usage: "draw " + what + " in `FILE`.svg, .png or .pdf"}
}
