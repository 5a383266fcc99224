package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// readTable parts a table into y, its --target, and A, the columns not excluded.
func (r *reader) readTable() error {
	if r.path == "" || r.c.IsSet("y") || r.c.IsSet("A") {
		return fmt.Errorf("--target takes both A and y from one table: sparsecone %s TABLE --target COLUMN", r.c.Command.Name)
	}
	table, err := r.readSpec("A", r.path)
	if err != nil {
		return err
	}
	targets := []string{r.c.String("target")}
	if (r.purpose == batch || r.c.Bool("joint")) && !slices.Contains(table.ColNames, targets[0]) {
		targets = flags.List(r.c, "target")
	}
	inY, err := r.columnIndices(table, targets)
	if err == nil {
		err = checkTargets(table, inY)
	}
	if err != nil {
		return err
	}
	r.y = realIfCan(pickColumns(table, inY))
	r.y.Source += ":" + r.c.String("target")
	r.in.sources["y"] = r.y.Source

	inA, err := r.keptColumns(table, inY)
	switch {
	case err != nil:
		return err
	case len(inA) > 1 || len(inA) == 1 && !r.needsNoA():
		return r.keepInA(table, inA)
	case !r.needsNoA():
		return fmt.Errorf("%s has no columns left for A", table.Source)
	case len(inA) == 1 && r.y.RowNames == nil:
		// A signal of length 1 makes no sense, so the other column is its time axis.
		for _, v := range mat.Col(nil, inA[0], table.Matrix) {
			r.y.RowNames = append(r.y.RowNames, strconv.FormatFloat(v, 'f', -1, 64))
		}
		r.options.Note(fmt.Sprintf("%s: column %d labels the samples", table.Source, inA[0]+1))
	}
	return nil
}

// keptColumns lists the columns of a that are neither taken nor in --exclude.
func (r *reader) keptColumns(a *files.Array, taken []int) ([]int, error) {
	// The column that names the rows is out already.
	names := slices.DeleteFunc(flags.List(r.c, "exclude"), func(name string) bool {
		_, err := a.ColumnIndex(name)
		return err != nil && strings.EqualFold(name, a.IndexName)
	})
	excluded, err := r.columnIndices(a, names)
	var kept []int
	for j := range a.Cols {
		if !slices.Contains(taken, j) && !slices.Contains(excluded, j) {
			kept = append(kept, j)
		}
	}
	return kept, err
}

func (r *reader) columnIndices(a *files.Array, names []string) ([]int, error) {
	indices := make([]int, len(names))
	for k, name := range names {
		var err error
		if indices[k], err = a.ColumnIndex(name); err != nil {
			if guess := suggest.Closest(name, a.ColNames); guess != "" && guess != name {
				err = fmt.Errorf("%w; did you mean %q?", err, guess)
			}
			return nil, err
		}
		// Someone who counted the column of row names would otherwise get its neighbour unawares. Python's positions have a sign.
		if a.RowNames != nil && a.ColNames != nil && !strings.HasPrefix(name, "+") && !strings.EqualFold(a.ColNames[indices[k]], name) {
			r.options.Note(fmt.Sprintf("%s: column %s is %q, since the row names are not counted", a.Source, name, a.ColNames[indices[k]]))
		}
	}
	return indices, nil
}

func (r *reader) readA() (err error) {
	if r.c.IsSet("target") {
		return nil
	}
	if r.a, err = r.array("A"); err != nil {
		return err
	}
	switch {
	case !r.c.IsSet("exclude"):
		return nil
	case r.a == nil:
		return errors.New("--exclude leaves out columns of A, and there is no A")
	}
	kept, err := r.keptColumns(r.a, nil)
	if err != nil {
		return err
	}
	if len(kept) == 0 {
		return fmt.Errorf("--exclude leaves no column of %s", r.named("A"))
	}
	return r.keepInA(r.a, kept)
}

// keepInA makes A of some columns of a table. It names a dense entry that is not
// finite by its place in the table, which core would not know.
func (r *reader) keepInA(table *files.Array, columns []int) error {
	if _, isSparse := table.Matrix.(*sparse.Matrix); isSparse {
		r.a = pickColumns(table, columns)
		return nil
	}
	if err := r.options.CheckValues(table.Rows, len(columns), table.Imag != nil); err != nil {
		return fmt.Errorf("%s: %w", table.Source, err)
	}
	r.a = realIfCan(pickColumns(table, columns))
	values, dropped := make([]float64, table.Rows), r.c.Bool("drop-missing")
	for k, j := range columns {
		mat.Col(values, k, r.a.Matrix)
		if i := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) || math.IsNaN(v) && !dropped }); i >= 0 {
			column := strconv.Itoa(j + 1)
			if table.ColNames != nil {
				column = array.Quote(table.ColNames[j])
			}
			return fmt.Errorf("%s: row %d of the numbers, column %s is %v", r.named("A"), i+1, column, values[i])
		}
	}
	return nil
}

func (r *reader) readY() (err error) {
	if err := r.readScale(); err != nil {
		return err
	}
	if r.purpose == batch && r.c.IsSet("y") && !r.c.IsSet("column") && !r.c.Bool("drop-missing") && !slices.Contains(r.transposed, "y") {
		return r.streamY()
	}
	if r.y == nil {
		if r.y, err = r.array("y"); err != nil {
			return err
		}
	}
	switch {
	case r.y == nil:
		return r.missing("y")
	case r.c.IsSet("column"):
		column, err := r.columnIndices(r.y, []string{r.c.String("column")})
		if err != nil {
			return err
		}
		r.y = pickColumns(r.y, column)
	case r.isRowVector(r.y.Rows):
		r.y = transpose(r.y)
	case r.y.Cols == 1 || r.purpose == batch || r.c.Bool("joint"):
	case r.a == nil && !r.c.IsSet("target"):
		if err := r.takeImage(); err != nil {
			return err
		}
	default:
		return fmt.Errorf("%s is %d×%d, not a vector: pick one column with --column, or solve them all with sparsecone batch, "+
			"or add --joint if they share one support",
			r.named("y"), r.y.Rows, r.y.Cols)
	}
	if r.in.Y = files.ColumnsOf(r.y); r.c.Bool("joint") {
		r.in.Problem.Joint = r.y.Cols
		return r.options.CheckValues(r.y.Rows, r.y.Cols, r.y.Imag != nil)
	}
	return nil
}

// isRowVector reports whether a y with so many rows is one problem laid on its
// side. With one measurement, it is many problems in a batch, and many columns under --joint.
func (r *reader) isRowVector(rows int) bool {
	return rows == 1 && (r.purpose != batch && !r.c.Bool("joint") || r.a == nil || r.a.Rows > 1)
}

// streamY opens a batch's y, which may be too large to load.
func (r *reader) streamY() (err error) {
	spec := r.c.String("y")
	if err := r.noteRead(spec); err != nil {
		return err
	}
	y, err := files.OpenColumns(spec, r.optionsFor("y"))
	if err != nil {
		return err
	}
	r.in.Y, r.in.sources["y"] = y, y.Source
	rows, cols := y.Dims()
	if rows == 0 || cols == 0 {
		return fmt.Errorf("%s is empty", r.named("y"))
	}
	if !r.isRowVector(rows) {
		return nil
	}
	row := array.NewValues(cols, y.Complex)
	for j := range cols {
		entry := row.Slice(j, j+1)
		if err := y.ComplexColumn(j, entry.Re, entry.Im); err != nil {
			return err
		}
	}
	column := array.DenseComplex(cols, 1, row.Re, row.Im, false)
	column.Source, column.RowNames = y.Source, y.ColNames
	r.in.Y = files.ColumnsOf(column)
	return y.Close()
}

func (r *reader) readScale() error {
	if !r.c.IsSet("scale-y") {
		return nil
	}
	text, inverted := strings.CutPrefix(r.c.String("scale-y"), "1/")
	factor, err := r.parseNumbers("scale-y", text)
	if err != nil {
		return err
	}
	if r.in.scale = factor[0]; inverted {
		r.in.scale = 1 / factor[0]
	}
	if len(factor) > 1 || r.in.scale == 0 || !finite(r.in.scale) {
		return fmt.Errorf("--scale-y must be one finite number other than 0, not %s", r.c.String("scale-y"))
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
