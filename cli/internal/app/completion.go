package app

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
)

// completeCommand is what the scripts call, with the words typed so far. It
// prints the candidates for the last word; with none, the shell offers files.
const completeCommand = "__complete"

var completionScripts = map[string]string{
	"bash": `_sparsecone() {
	local IFS=$'\n'
	COMPREPLY=($("$1" __complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _sparsecone sparsecone
`,
	"zsh": `#compdef sparsecone
_sparsecone() {
	local -a candidates
	candidates=(${(f)"$("${words[1]}" __complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
	if (( $#candidates )); then compadd -a candidates; else _files; fi
}
if [[ $funcstack[1] == _sparsecone ]]; then _sparsecone "$@"; else compdef _sparsecone sparsecone; fi
`,
	"fish": `function __sparsecone_complete
	set -l words (commandline -opc)
	set -l current (commandline -ct)
	set -l program $words[1]
	set -e words[1]
	$program __complete $words "$current" 2>/dev/null | string match -r '.+'
	or __fish_complete_path "$current"
end
complete -c sparsecone -f -a '(__sparsecone_complete)'
`,
}

func shells() []string { return slices.Sorted(maps.Keys(completionScripts)) }

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a completion script for bash, zsh or fish",
		UsageText: "sparsecone completion bash|zsh|fish",
		Description: `The script completes commands, flags, methods, backends and files.

Examples:
  eval "$(sparsecone completion bash)"      # in ~/.bashrc
  eval "$(sparsecone completion zsh)"       # in ~/.zshrc, after compinit
  sparsecone completion fish > ~/.config/fish/completions/sparsecone.fish`,
		Action: func(c *cli.Context) error {
			if c.NArg() != 1 {
				return exit.Usagef("name one shell: %s", strings.Join(shells(), ", "))
			}
			script, known := completionScripts[c.Args().First()]
			if !known {
				return suggest.Unknown("shell", c.Args().First(), shells())
			}
			fmt.Fprint(c.App.Writer, script)
			return nil
		},
	}
}

func printCandidates(w io.Writer, all []*cli.Command, words []string) {
	if len(words) == 0 {
		return
	}
	before, current := words[:len(words)-1], words[len(words)-1]
	// In a list such as "dra6,cw", only the last item is incomplete.
	listed := current[:strings.LastIndex(current, ",")+1]
	for _, candidate := range candidates(all, before, current) {
		if strings.HasPrefix(listed+candidate, current) {
			fmt.Fprintln(w, listed+candidate)
		}
	}
}

func candidates(all []*cli.Command, before []string, current string) []string {
	if len(before) == 0 {
		return append(commandNames(all), "--help", "--version")
	}
	command, previous := find(all, before[0]), before[len(before)-1]
	switch {
	case previous == "help" && len(before) == 1:
		return commandNames(all)
	case previous == "completion" && len(before) == 1:
		return shells()
	case command == nil:
		return nil
	}
	if name, hasValue := flagName(previous); isFlag(command, previous) && !hasValue {
		if choice, ok := lookup(command, name).(*flags.Choice); ok {
			return choice.Choices()
		}
	}
	if !strings.HasPrefix(current, "-") {
		return nil
	}
	names := longNames(command)
	for i := range names {
		names[i] = "--" + names[i]
	}
	return names
}
