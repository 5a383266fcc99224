package batchcmd

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/jobs"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

var tableHeader = []string{
	"problem", "name", "status", "nnz", "residual", "eps", "violation", "min_eps", "lower_bound", "intercept", "length", "message",
	"count", "proven", "groups", "residual_bound", "intercept_imag", "columns", "gap",
}

func writeTable(ctx context.Context, w io.Writer, results *jobs.Results) error {
	table := csv.NewWriter(w)
	if err := table.Write(tableHeader); err != nil {
		return err
	}
	if err := each(ctx, results, func(task int, r *record) error { return table.Write(r.row(task)) }); err != nil {
		return err
	}
	table.Flush()
	return table.Error()
}

// row returns the cells under tableHeader. Those that do not apply are empty.
func (r *record) row(task int) []string {
	number := func(v float64, applies bool) string {
		if !applies {
			return ""
		}
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	count := func(n int, applies bool) string {
		if !applies {
			return ""
		}
		return strconv.Itoa(n)
	}
	solved := r.status == core.Solved
	intercept, isProven := number(r.intercept, solved), ""
	if r.joint > 0 {
		intercept = numberList(r.intercepts)
	}
	if solved {
		isProven = strconv.FormatBool(r.kind&proven != 0)
	}
	return []string{
		strconv.Itoa(task), files.TextCell(r.name), string(r.status), count(r.nnz, solved), number(r.residual, solved),
		number(r.eps, !math.IsNaN(r.eps)), number(r.violation, solved), number(r.minEps, r.minEps > 0),
		count(r.lowerBound, solved), intercept, count(r.length, r.length > 0), files.TextCell(r.message),
		count(r.count, solved), isProven, files.TextCell(r.groups), number(r.residualBound, solved && r.kind&budgeted != 0),
		numberList(r.interceptsImag), count(max(r.joint, r.width), r.joint > 0 || r.width > 0), number(r.gap, r.gap > 0),
	}
}

// numberList writes numbers for one cell: one by itself, and several in brackets, which a spreadsheet keeps as text.
func numberList(numbers []float64) string {
	words := make([]string, len(numbers))
	for k, v := range numbers {
		words[k] = strconv.FormatFloat(v, 'g', -1, 64)
	}
	if len(words) > 1 {
		return "[" + strings.Join(words, ", ") + "]"
	}
	return strings.Join(words, "")
}
