package app

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/urfave/cli/v2"
)

// The layout of the help: where a flag's text begins, and where lines end.
const (
	textColumn = 28
	lineWidth  = 100
)

const overview = `sparsecone finds the sparsest x with ‖y − Ax‖₂ ≤ eps and Bx ≤ b.

Usage:
  sparsecone COMMAND [FILES] [FLAGS]

Commands:
%s
Examples:
  sparsecone generate -o problem.npz
  sparsecone solve problem.npz
  sparsecone solve --A A.csv --y y.csv --eps 5%% --nonneg -o x.csv
  sparsecone solve table.csv --target price --intercept --eps 10%%

Exit status:
  0 solved, 1 solver failure or limit, 2 bad usage or input,
  3 infeasible or unbounded, 4 backends disagree

"sparsecone COMMAND --help" describes a command, and "sparsecone --version" prints the version.
`

func printOverview(w io.Writer, all []*cli.Command) {
	var list strings.Builder
	for _, command := range all {
		fmt.Fprintf(&list, "  %-12s%s\n", command.Name, command.Usage)
	}
	fmt.Fprintf(w, overview, list.String())
}

// printHelp prints a command's UsageText (or ArgsUsage), its Description as
// written, and its flags by category, in the order of their declaration.
func printHelp(w io.Writer, command *cli.Command) {
	usage := cmp.Or(command.UsageText, strings.Join(strings.Fields(program+" "+command.Name+" "+command.ArgsUsage+" [FLAGS]"), " "))
	fmt.Fprintf(w, "%s %s: %s\n\nUsage:\n  %s\n", program, command.Name, command.Usage, strings.ReplaceAll(usage, "\n", "\n  "))
	if command.Description != "" {
		fmt.Fprintf(w, "\n%s\n", strings.TrimSpace(command.Description))
	}

	var categories []string
	for _, flag := range command.VisibleFlags() {
		if !slices.Contains(categories, category(flag)) {
			categories = append(categories, category(flag))
		}
	}
	for _, name := range categories {
		fmt.Fprintf(w, "\n%s:\n", name)
		for _, flag := range command.VisibleFlags() {
			if documented, ok := flag.(cli.DocGenerationFlag); ok && category(flag) == name {
				printFlag(w, documented)
			}
		}
	}
}

func category(flag cli.Flag) string {
	if sorted, ok := flag.(cli.CategorizableFlag); ok && sorted.GetCategory() != "" {
		return sorted.GetCategory()
	}
	return "Flags"
}

// printFlag names the flag's value after the `quoted` word of its usage.
func printFlag(w io.Writer, flag cli.DocGenerationFlag) {
	head, text := "--"+flag.Names()[0], flag.GetUsage()
	for _, alias := range flag.Names()[1:] {
		if len(alias) == 1 {
			head = "-" + alias + ", " + head
		}
	}
	if flag.TakesValue() {
		placeholder := "VALUE"
		if parts := strings.SplitN(text, "`", 3); len(parts) == 3 {
			placeholder, text = parts[1], strings.Join(parts, "")
		}
		head += " " + placeholder
		if value := strings.Trim(flag.GetDefaultText(), `"`); !slices.Contains([]string{"", "0", "0s"}, value) {
			text += " (default: " + value + ")"
		}
	}

	line := fmt.Sprintf("  %-*s ", textColumn-4, head)
	for word := range strings.FieldsSeq(text) {
		if utf8.RuneCountInString(line+word) >= lineWidth {
			fmt.Fprintln(w, line)
			line = strings.Repeat(" ", textColumn-1)
		}
		line += " " + word
	}
	fmt.Fprintln(w, line)
}
