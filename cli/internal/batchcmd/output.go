package batchcmd

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/files"
)

func beside(path, suffix string) string { return strings.TrimSuffix(path, filepath.Ext(path)) + suffix }
func tablePath(path string) string      { return beside(path, ".status.csv") }
func signalPath(path string) string     { return beside(path, ".signal.npy") }

// output makes the files and the summary of a command that began at start.
type output struct{ start time.Time }

// each visits the records in order. A record lasts until visit returns.
func each(ctx context.Context, results *jobs.Results, visit func(task int, r *record) error) error {
	var r record
	return results.Each(ctx, func(task int, data []byte) error {
		if err := r.decode(data); err != nil {
			return err
		}
		return visit(task, &r)
	})
}

func (o output) summarise(ctx context.Context, results *jobs.Results) (jobs.Report, error) {
	s := &summary{start: o.start}
	return s.print, each(ctx, results, s.add)
}

func (o output) write(ctx context.Context, results *jobs.Results) (jobs.Report, error) {
	var options struct {
		Basis   core.Basis `json:"basis"`
		Version int        `json:"record-version"`
	}
	if err := results.Options(&options); err != nil || options.Version != recordVersion {
		return nil, fmt.Errorf("the shards' records are of version %d, and this sparsecone reads version %d", options.Version, recordVersion)
	}
	s := &summary{start: o.start, Output: results.Output, Table: tablePath(results.Output)}
	if err := each(ctx, results, s.add); err != nil {
		return nil, err
	}
	if options.Basis != "" {
		s.Signal = signalPath(results.Output)
	}
	// The largest file is written first and put in place last, so a full disk
	// leaves no new table beside an old X, and a new X means that all is there.
	err := atomicfile.Write(s.Output, func(w io.Writer) error {
		if err := writeMatrix(ctx, w, results, s.rows, s.isComplex, func(r *record) (re, im []float64) { return r.x, r.xImag }); err != nil {
			return err
		}
		if s.Signal != "" {
			if err := atomicfile.Write(s.Signal, func(w io.Writer) error {
				rows := s.rows / len(values.Bases(options.Basis))
				return writeMatrix(ctx, w, results, rows, s.isComplex, func(r *record) (re, im []float64) { return r.signal, r.signalImag })
			}); err != nil {
				return err
			}
		}
		return atomicfile.Write(s.Table, func(w io.Writer) error { return writeTable(ctx, w, results) })
	})
	return s.print, err
}

// writeMatrix writes an .npy file with a column for each problem, in Fortran
// order so that it can be streamed. NaN fills a column that is absent or short.
func writeMatrix(ctx context.Context, w io.Writer, results *jobs.Results, rows int, isComplex bool, column func(*record) (re, im []float64)) error {
	if _, err := w.Write(files.NPYHeader(rows, results.Tasks, true, isComplex)); err != nil {
		return err
	}
	nan := math.Float64frombits(0x7ff8 << 48) // NumPy's
	var data []byte
	err := each(ctx, results, func(_ int, r *record) error {
		data = data[:0]
		re, im := column(r)
		for i := range rows {
			parts := [2]float64{nan, nan}
			if i < len(re) {
				parts = [2]float64{re[i], 0}
			}
			if i < len(im) {
				parts[1] = im[i]
			}
			if data = appendNumber(data, parts[0]); isComplex {
				data = appendNumber(data, parts[1])
			}
		}
		_, err := w.Write(data)
		return err
	})
	if buffered, ok := w.(*bufio.Writer); ok && err == nil {
		return buffered.Flush() // A full disk must show now, before the next file.
	}
	return err
}

// summary counts the problems by status. A shard's names no files.
type summary struct {
	Problems   int     `json:"problems"`
	Solved     int     `json:"solved"`
	Infeasible int     `json:"infeasible"`
	Failed     int     `json:"failed"`
	Seconds    float64 `json:"seconds"`
	Output     string  `json:"output,omitempty"`
	Table      string  `json:"table,omitempty"`
	Signal     string  `json:"signal,omitempty"`
	// FormatVersion is also that of the table.
	FormatVersion int `json:"formatVersion"`

	start        time.Time
	rows         int  // of X
	isComplex    bool // X is, if any x is
	firstFailure string
}

func (s *summary) add(task int, r *record) error {
	s.Problems++
	s.rows, s.isComplex = max(s.rows, r.length), s.isComplex || r.kind&complexX != 0
	switch r.status {
	case core.Solved:
		s.Solved++
	case core.Infeasible:
		s.Infeasible++
	default:
		if s.Failed++; s.Failed == 1 {
			s.firstFailure = fmt.Sprintf("problem %d (from 0): %s", task, r.message)
		}
	}
	return nil
}

func (s *summary) print(w io.Writer, asJSON bool) error {
	s.Seconds, s.FormatVersion = time.Since(s.start).Seconds(), report.FormatVersion
	err := report.Show(w, asJSON, s, func(w io.Writer) {
		fmt.Fprintf(w, "%s in %s: %d solved, %d infeasible, %d failed\n",
			report.Count(s.Problems, "problem"), report.Seconds(s.Seconds), s.Solved, s.Infeasible, s.Failed)
		for _, file := range [][2]string{{"solutions", s.Output}, {"signals", s.Signal}, {"table", s.Table}} {
			if file[1] != "" {
				fmt.Fprintf(w, "%-10s %s\n", file[0], report.Printable(file[1]))
			}
		}
	})
	if err == nil && s.Failed > 0 {
		return fmt.Errorf("%s failed, beginning with %s", report.Count(s.Failed, "problem"), report.Printable(s.firstFailure))
	}
	return err
}
