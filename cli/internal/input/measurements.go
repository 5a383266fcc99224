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
	"github.com/sparsecone/sparsecone/core"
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
	if r.purpose == batch && !slices.Contains(table.ColNames, targets[0]) {
		targets = flags.List(r.c, "target")
	}
	inY, err := r.columnIndices(table, targets)
	if err != nil {
		return err
	}
	r.y = pickColumns(table, inY)
	r.y.Source += ":" + r.c.String("target")
	r.in.sources["y"] = r.y.Source

	inA, err := r.keptColumns(table, inY)
	switch {
	case err != nil:
		return err
	case len(inA) > 1 || len(inA) == 1 && r.in.Problem.Basis == "":
		return r.keepInA(table, inA)
	case r.in.Problem.Basis == "":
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
		// Someone who counted the column of row names would otherwise get its neighbour unawares.
		if a.RowNames != nil && a.ColNames != nil && !strings.EqualFold(a.ColNames[indices[k]], name) {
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
	case r.a == nil && r.in.Problem.Basis == "":
		return r.missing("A")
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
	if err := r.options.CheckDense(table.Rows, len(columns)); err != nil {
		return fmt.Errorf("%s: %w", table.Source, err)
	}
	r.a = pickColumns(table, columns)
	values := make([]float64, table.Rows)
	for k, j := range columns {
		mat.Col(values, k, r.a.Matrix)
		if i := slices.IndexFunc(values, func(v float64) bool { return !finite(v) }); i >= 0 {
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
	if r.purpose == batch && r.c.IsSet("y") && !r.c.IsSet("column") && !slices.Contains(r.transposed, "y") {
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
	case r.y.Cols > 1 && r.purpose != batch:
		return fmt.Errorf("%s is %d×%d, not a vector: pick one column with --column, or solve them all with sparsecone batch",
			r.named("y"), r.y.Rows, r.y.Cols)
	}
	r.in.Y = files.ColumnsOf(r.y)
	return nil
}

// isRowVector reports whether a y with so many rows is one problem laid on its
// side. In a batch with one measurement, it is many problems.
func (r *reader) isRowVector(rows int) bool {
	return rows == 1 && (r.purpose != batch || r.a == nil || r.a.Rows > 1)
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
	values := make([]float64, cols)
	for j := range values {
		if err := y.Column(j, values[j:j+1]); err != nil {
			return err
		}
	}
	r.in.Y = files.ColumnsOf(&files.Array{Source: y.Source, Matrix: mat.NewDense(cols, 1, values), Rows: cols, Cols: 1, RowNames: y.ColNames})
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

// noise gives each problem its eps.
type noise struct {
	values   []float64 // one for all problems, or one for each
	relative bool      // they are shares of ‖y‖
}

func (n noise) eps(j int, y, sigma []float64) float64 {
	eps := n.values[min(j, len(n.values)-1)]
	if !n.relative {
		return eps
	}
	y = slices.Clone(y)
	for i, s := range sigma {
		y[i] /= s
	}
	if eps = core.RelativeEps(eps, y); !finite(eps) {
		return 0 // so that core blames the entry of y or sigma, not eps
	}
	return eps
}

func (r *reader) readNoise() error {
	sigma, err := r.numbersFor("sigma", "rows of y", r.in.Y.RowNames)
	if err != nil {
		return err
	}
	rows, _ := r.in.Y.Dims()
	m := rows
	if r.in.fullY {
		m = len(r.in.Samples)
	}
	switch {
	case len(sigma) == 0:
		return r.readEps()
	case len(sigma) == 1 && r.purpose == sweep:
		return errors.New("a single --sigma would fix eps, which this command varies")
	case len(sigma) == 1 && r.c.IsSet("eps"):
		return errors.New("--eps and a single --sigma both give the noise level: use one of them")
	case len(sigma) == 1 && (sigma[0] < 0 || !finite(sigma[0])):
		return fmt.Errorf("--sigma must be a finite number from 0 up, not %v", sigma[0])
	case len(sigma) == 1:
		r.in.noise.values = []float64{core.NoiseEps(sigma[0], m)}
		return nil
	case len(sigma) == rows && r.in.fullY:
		sigma = pick(sigma, r.in.Samples)
	case len(sigma) != m:
		return fmt.Errorf("%s has %d entries, but %s has %d rows", r.named("sigma"), len(sigma), r.named("y"), rows)
	}
	r.in.Problem.Sigma = sigma
	if r.c.IsSet("eps") {
		return r.readEps()
	}
	r.in.noise.values = []float64{core.NoiseEps(1, m)}
	return nil
}

func (r *reader) readEps() (err error) {
	n := &r.in.noise
	if share, ok := flags.Percentage(r.c.String("eps")); ok {
		n.values, n.relative, r.in.sources["eps"] = []float64{share}, true, "--eps"
	} else if r.purpose != sweep {
		n.values, err = r.numbers("eps")
	}
	if err != nil {
		return err
	}
	if n.values == nil {
		n.values = []float64{0}
	}
	if len(n.values) != 1 && len(n.values) != r.in.Count() {
		return fmt.Errorf("%s has %d entries, but must have one, or one for each column of y (%d)", r.named("eps"), len(n.values), r.in.Count())
	}
	for j, v := range n.values {
		if v >= 0 && finite(v) {
			continue
		}
		if len(n.values) > 1 {
			return fmt.Errorf("%s: entry %d is %v, but must be a finite number from 0 up", r.named("eps"), j+1, v)
		}
		return fmt.Errorf("%s must be a finite number from 0 up, not %v", r.named("eps"), v)
	}
	return nil
}
