package app

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

// TestReleasedNames holds what apidiff cannot see: the commands with their flags,
// and the JSON names of exported types. scripts/record-release.sh runs this file
// in a release's source to list them.
func TestReleasedNames(t *testing.T) {
	var names []string
	for _, command := range commands() {
		names = append(names, flagNames(command)...)
	}
	for _, value := range []any{
		core.Options{}, core.Result{}, core.Iteration{}, core.Dual{}, conic.Info{}, conic.Settings{},
		experiment.Spec{}, experiment.Outcome{}, experiment.Tally{},
	} {
		names = append(names, jsonNames(reflect.TypeOf(value))...)
	}
	if path := os.Getenv("SPARSECONE_RECORD_NAMES"); path != "" {
		if err := os.WriteFile(path, []byte(strings.Join(names, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}

	lists, _ := filepath.Glob(filepath.Join(testkit.Root(), "testdata", "released", "*", "names.txt"))
	if len(lists) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, list := range lists {
		released, err := os.ReadFile(list)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(released)) {
			if line = strings.TrimSpace(line); !slices.Contains(names, line) {
				t.Errorf("release %s has %q", filepath.Base(filepath.Dir(list)), line)
			}
		}
	}
}

// flagNames lists each way to spell the command, each of its flags, and their choices.
func flagNames(command *cli.Command) (names []string) {
	for _, name := range command.Names() {
		names = append(names, "command "+name)
	}
	for _, flag := range command.Flags {
		for _, name := range flag.Names() {
			line := fmt.Sprintf("flag %s --%s", command.Name, name)
			if takesValue(flag) {
				line += " VALUE"
			}
			names = append(names, line)
		}
		// The backends depend on which plugins are installed.
		if choice, ok := flag.(*flags.Choice); ok && !strings.HasPrefix(choice.Name, "backend") {
			for _, value := range choice.Choices() {
				names = append(names, fmt.Sprintf("choice %s --%s %s", command.Name, choice.Name, value))
			}
		}
	}
	return names
}

func jsonNames(structure reflect.Type) (names []string) {
	for _, field := range reflect.VisibleFields(structure) {
		if tag := field.Tag.Get("json"); field.IsExported() && tag != "-" {
			names = append(names, strings.TrimSpace(fmt.Sprintf("json %v.%s %s", structure, field.Name, tag)))
		}
	}
	return names
}
