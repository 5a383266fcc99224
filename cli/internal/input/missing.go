package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// allowGaps lets the table of A, y or sigma have gaps under --drop-missing, and otherwise suggests that flag.
func (r *reader) allowGaps(field string, o *files.Options) {
	switch {
	case field != "A" && (r.a == nil || field != "y" && field != "sigma"):
	case r.c.Bool("drop-missing"):
		o.MissingAsNaN = true
	case r.listed == nil:
		o.GapAdvice = ", or add --drop-missing"
	}
}

// dropMissing leaves out the rows in which A, y or sigma has a gap.
func (r *reader) dropMissing() error {
	switch {
	case !r.c.Bool("drop-missing"):
		return nil
	case r.listed != nil:
		return errors.New("--drop-missing would move the rows that --samples lists: leave the gaps out of that list instead")
	case r.a == nil && r.purpose == batch:
		return errors.New("--drop-missing needs A: the samples of a batch's signals must keep their places")
	case r.a == nil || r.a.Rows != r.y.Rows: // readSamples leaves out the gaps of a signal, and reports a mismatch.
		return nil
	}
	order, err := r.match("rows of y and A", r.y.RowNames, r.a.RowNames)
	if err != nil {
		return err
	} else if order != nil {
		r.a = pickRows(r.a, order)
	}
	sigma, err := r.readSigmaEarly()
	if err != nil {
		return err
	}
	gaps := gapCount{has: make([]bool, r.y.Rows)}
	gaps.add("y", r.y)
	gaps.add("A", r.a)
	gaps.add("sigma", sigma)
	var kept []int
	for i, has := range gaps.has {
		if !has {
			kept = append(kept, i)
		}
	}
	switch dropped := r.y.Rows - len(kept); {
	case dropped == 0:
		r.options.Note(fmt.Sprintf("--drop-missing left out 0 of %d rows, since none has a gap", r.y.Rows))
		return nil
	case len(kept) == 0:
		return fmt.Errorf("--drop-missing leaves none of the %d rows, for gaps in %s; --exclude leaves out a column of A instead", dropped, gaps)
	default:
		r.options.Note(fmt.Sprintf("--drop-missing left out %d of %d rows, from row %d of the numbers on, for gaps in %s",
			dropped, r.y.Rows, slices.Index(gaps.has, true)+1, gaps))
	}
	for _, a := range []*files.Array{r.a, r.y} {
		if _, isSparse := a.Matrix.(*sparse.Matrix); isSparse {
			continue
		}
		if err := r.options.CheckValues(len(kept), a.Cols, a.Imag != nil); err != nil {
			return fmt.Errorf("%s: %w", a.Source, err)
		}
	}
	r.a, r.y = pickRows(r.a, kept), pickRows(r.y, kept)
	r.a.RowNames, r.in.Y = nil, files.ColumnsOf(r.y) // The rows are matched.
	if sigma != nil {
		r.early["sigma"] = pickRows(sigma, kept)
	}
	return nil
}

// readSigmaEarly reads --sigma ahead of readNoise. It returns a column in the order of y, or nil unless each row has its own.
func (r *reader) readSigmaEarly() (*files.Array, error) {
	values, err := r.numbersFor("sigma", "rows of y", r.y.RowNames)
	if err != nil || values == nil {
		return nil, err
	}
	sigma := array.Dense(len(values), 1, values, false)
	if r.early["sigma"], r.entryNames["sigma"] = sigma, nil; len(values) == 1 {
		return nil, nil
	}
	if len(values) != r.y.Rows && !r.c.IsSet("samples") {
		return nil, fmt.Errorf("%s has %d entries, but %s has %d rows", r.named("sigma"), len(values), r.named("y"), r.y.Rows)
	} else if len(values) != r.y.Rows { // It has one for each sample.
		return nil, nil
	}
	return sigma, nil
}

// gapCount knows which rows have a gap, and how many each column has.
type gapCount struct {
	has     []bool
	columns []string
}

func (g *gapCount) add(field string, a *files.Array) {
	if a == nil {
		return
	}
	counts := make([]int, a.Cols)
	visit := func(i, j int, v float64) {
		if math.IsNaN(v) {
			g.has[i] = true
			counts[j]++
		}
	}
	eachEntry(a.Matrix, visit)
	eachEntry(a.Imag, func(i, j int, v float64) {
		if math.IsNaN(v) && !math.IsNaN(a.Matrix.At(i, j)) {
			visit(i, j, v)
		}
	})
	for j, count := range counts {
		switch {
		case count == 0:
		case a.ColNames != nil:
			g.columns = append(g.columns, fmt.Sprintf("%s (%d)", array.Quote(columnName(a, j)), count))
		case a.Cols == 1:
			g.columns = append(g.columns, fmt.Sprintf("%s (%d)", field, count))
		default:
			g.columns = append(g.columns, fmt.Sprintf("column %d of %s (%d)", j+1, field, count))
		}
	}
}

func (g gapCount) String() string {
	const shown = 8
	if len(g.columns) > shown {
		return fmt.Sprintf("%s and %d more columns", strings.Join(g.columns[:shown], ", "), len(g.columns)-shown)
	}
	return strings.Join(g.columns, ", ")
}

// eachEntry visits the entries of m, which may be nil, but not the zeros of a sparse one.
func eachEntry(m mat.Matrix, visit func(i, j int, v float64)) {
	switch m := m.(type) {
	case nil:
	case mat.NonZeroDoer:
		m.DoNonZero(visit)
	default:
		rows, cols := m.Dims()
		for i := range rows {
			for j := range cols {
				visit(i, j, m.At(i, j))
			}
		}
	}
}
