package solve

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

var exportName = regexp.MustCompile(`^\d{3,}-\w+\.cbf$`)

// exporter writes the cone programs of a solve, numbered in their order.
type exporter struct {
	dir     string
	written int
}

func newExporter(dir string) (*exporter, error) {
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		err = atomicfile.Check(filepath.Join(dir, "001-l1.cbf"))
	}
	if err != nil {
		return nil, exit.Usagef("--export: %w", err)
	}
	return &exporter{dir: dir}, nil
}

func (e *exporter) write(kind string, p *conic.Program) error {
	path := filepath.Join(e.dir, fmt.Sprintf("%03d-%s.cbf", e.written+1, kind))
	if err := atomicfile.Write(path, func(w io.Writer) error { return cbf.Write(w, p) }); err != nil {
		return err
	}
	e.written++
	return nil
}

// summarise says what was written, and warns of an earlier export's leftovers.
func (e *exporter) summarise(w io.Writer) {
	fmt.Fprintf(w, "note: wrote %s to %s\n", report.Count(e.written, "cone program"), e.dir)
	entries, _ := os.ReadDir(e.dir) // with no listing there is nothing to warn of
	stale := -e.written
	for _, entry := range entries {
		if exportName.MatchString(entry.Name()) {
			stale++
		}
	}
	if stale > 0 {
		fmt.Fprintf(w, "warning: %s also holds %s from an earlier export\n", e.dir, report.Count(stale, "file"))
	}
}
