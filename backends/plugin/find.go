package plugin

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

const filePrefix = "sparsecone-"

// ErrNotFound is wrapped by Find's error.
var ErrNotFound = errors.New("plugin not found")

// Find returns the path of the executable sparsecone-NAME. It looks beside the
// running binary, then in the folders of SPARSECONE_PLUGIN_DIR, then on PATH.
func Find(name string) (string, error) {
	if name != "" && !strings.ContainsAny(name, `/\`) {
		for _, dir := range searchPath() {
			if path, err := exec.LookPath(filepath.Join(dir, filePrefix+name+fileSuffix())); err == nil {
				return path, nil
			}
		}
	}
	return "", fmt.Errorf("%w: there is no executable %q beside this program, in SPARSECONE_PLUGIN_DIR or on PATH",
		ErrNotFound, filePrefix+name+fileSuffix())
}

// List returns the names that Find finds, sorted. It runs none of them.
func List() []string {
	var names []string
	for _, dir := range searchPath() {
		entries, _ := os.ReadDir(dir) // A folder that cannot be read has no plugin.
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), filePrefix) {
				continue
			}
			if _, err := Find(nameOf(entry.Name())); err == nil {
				names = append(names, nameOf(entry.Name()))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func fileSuffix() string {
	if runtime.GOOS == "windows" {
		return ".exe"
	}
	return ""
}

func nameOf(path string) string {
	return strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), filePrefix), fileSuffix())
}

// searchPath returns absolute folders. Like exec.LookPath it passes over the
// relative entries of PATH, lest a folder of data supply a program.
func searchPath() []string {
	var dirs []string
	if self, err := os.Executable(); err == nil {
		dirs = append(dirs, filepath.Dir(self))
		if target, err := filepath.EvalSymlinks(self); err == nil {
			dirs = append(dirs, filepath.Dir(target))
		}
	}
	for _, dir := range filepath.SplitList(os.Getenv("SPARSECONE_PLUGIN_DIR")) {
		if absolute, err := filepath.Abs(dir); err == nil && dir != "" {
			dirs = append(dirs, absolute)
		}
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(dir) {
			dirs = append(dirs, dir)
		}
	}
	return slices.Compact(dirs)
}
