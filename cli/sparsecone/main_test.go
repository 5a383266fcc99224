package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sparsecone/sparsecone/internal/testkit"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"sparsecone": main})
}

// TestScripts runs testdata/script/*.txtar. Beyond testscript's own, a script has
//
//	$ROOT                     the checkout
//	[shared]   $SHARED        the public data sets
//	[plugins]  $PLUGINS       bin/, with ECOS and SCS built; set SPARSECONE_PLUGIN_DIR to use them
//	[python]   $PYTHON        an interpreter with NumPy and SciPy
//	exits N COMMAND ARG...    run a command, which must exit with status N
//	json FILE PATH OP VALUE   test a value in a JSON file, or in stdout
//
// When CI=true, a condition that does not hold is a failure.
func TestScripts(t *testing.T) {
	params := scriptParams()
	params.Dir = filepath.Join("testdata", "script")
	testscript.Run(t, params)
}

func scriptParams() testscript.Params {
	root, python := testkit.Root(), os.Getenv("SPARSECONE_PYTHON")
	shared, plugins := filepath.Join(root, "..", "shared", "data"), filepath.Join(root, "bin")
	available := map[string]bool{
		"shared":  exists(shared),
		"plugins": exists(filepath.Join(plugins, "sparsecone-ecos")) && exists(filepath.Join(plugins, "sparsecone-scs")),
		"python":  python != "",
	}
	return testscript.Params{
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "ROOT="+root, "SHARED="+shared, "PLUGINS="+plugins, "PYTHON="+python)
			return nil
		},
		Condition: func(name string) (bool, error) {
			holds, known := available[name]
			if !known || !holds && os.Getenv("CI") == "true" {
				return false, fmt.Errorf("[%s] is not available", name)
			}
			return holds, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "json": checkJSON},
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits N COMMAND ARG...")
	}
	status, err := 0, ts.Exec(args[1], args[2:]...)
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = failure.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// checkJSON follows a PATH such as rows.0.status, in which len is a list's length.
// OP is == (of a string, or of anything else as compact JSON), < or > (of
// numbers), or ~ (of numbers, to 1e-5 relative or 1e-9 absolute).
func checkJSON(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 4 {
		ts.Fatalf("usage: json FILE PATH OP VALUE")
	}
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &value))
	for key := range strings.SplitSeq(args[1], ".") {
		value = descend(ts, value, key)
	}
	got, isString := value.(string)
	if !isString {
		encoded, err := json.Marshal(value)
		ts.Check(err)
		got = string(encoded)
	}
	if holds(ts, got, args[2], args[3]) == negated {
		ts.Fatalf("%s is %s", args[1], got)
	}
}

func descend(ts *testscript.TestScript, value any, key string) any {
	switch parent := value.(type) {
	case map[string]any:
		if child, found := parent[key]; found {
			return child
		}
	case []any:
		if key == "len" {
			return len(parent)
		}
		if i, err := strconv.Atoi(key); err == nil && i < len(parent) {
			return parent[i]
		}
	}
	ts.Fatalf("the JSON has no %q there", key)
	return nil
}

func holds(ts *testscript.TestScript, got, op, want string) bool {
	if op == "==" {
		return got == want
	}
	a, errA := strconv.ParseFloat(got, 64)
	b, errB := strconv.ParseFloat(want, 64)
	ts.Check(errors.Join(errA, errB))
	verdict, known := map[string]bool{"<": a < b, ">": a > b, "~": math.Abs(a-b) <= max(1e-5*math.Abs(b), 1e-9)}[op]
	if !known {
		ts.Fatalf("unknown comparison %q", op)
	}
	return verdict
}
