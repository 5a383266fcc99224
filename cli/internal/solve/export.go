package solve

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

// exporter writes the cone programs of a solve, numbered in their order.
type exporter struct {
	dir     string
	written int
}

func newExporter(dir string, notes io.Writer) (*exporter, error) {
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		err = clearExport(dir, notes)
	}
	if err == nil {
		err = atomicfile.Check(filepath.Join(dir, "001-l1.cbf"))
	}
	if err != nil {
		return nil, exit.Usagef("--export: %w", err)
	}
	return &exporter{dir: dir}, nil
}

func (e *exporter) write(kind string, p *conic.Program) error {
	name := fmt.Sprintf("%03d-%s.cbf", e.written+1, kind)
	err := atomicfile.Write(filepath.Join(e.dir, name), func(w io.Writer) error {
		return sealed(w, name, func(w io.Writer) error { return cbf.Write(w, p) })
	})
	if err == nil {
		e.written++
	}
	return err
}

func (e *exporter) summarise(w io.Writer) {
	fmt.Fprintf(w, "note: wrote %s to %s\n", report.Count(e.written, "cone program"), e.dir)
}
