package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// readSamples settles the rows of the problem, and sets its A or the shape of its signal.
func (r *reader) readSamples() error {
	in := r.in
	rows, _ := in.Y.Dims()
	total, err := r.totalRows()
	if err != nil {
		return err
	}
	if r.c.IsSet("samples") {
		if in.Samples, total, err = r.samplePositions(total); err != nil {
			return err
		}
		in.fullY = rows == total && rows != len(in.Samples)
	}
	if rows != total && rows != len(in.Samples) {
		return r.mismatch(total)
	}
	if in.Grid != nil && !r.wholeImage {
		r.options.Note(fmt.Sprintf("%s: took the entries as those of a %d×%d image, row after row", in.sources["y"], in.Grid[0], in.Grid[1]))
	}
	r.setNames(r.columnNames(total))
	if err := r.leaveOutGaps(total); err != nil {
		return err
	}
	if r.a != nil {
		return r.matchRows()
	}
	return r.shapeSignal(total)
}

// totalRows returns how many measurements there could be, unless a mask says otherwise.
func (r *reader) totalRows() (int, error) {
	rows, _ := r.in.Y.Dims()
	switch hasLength := r.c.IsSet("length"); {
	case r.a != nil && hasLength:
		return 0, errors.New("--length is for a problem with no A, whose columns would give it")
	case r.in.Grid != nil && hasLength:
		return 0, errors.New("--length is for a signal; an image takes its shape from y, or from the mask of --samples")
	case r.in.Grid != nil && r.c.Bool("joint"):
		return 0, fmt.Errorf("%s is the mask of an image, but --joint takes the columns of y as signals", r.named("samples"))
	case r.a != nil:
		return r.a.Rows, nil
	case !hasLength:
		return rows, nil
	}
	if err := r.options.CheckSparse(rows, r.c.Int("length"), rows, false); err != nil {
		return 0, fmt.Errorf("--length: %w", err)
	}
	more, _ := r.overhang()
	return r.c.Int("length") + more, nil
}

// matchRows makes A of the rows that go with those of y, by their names if both have them.
func (r *reader) matchRows() error {
	a, in := r.a, r.in
	if a.Operator != nil {
		r.setOperator()
		return nil
	}
	if in.Samples != nil && !in.fullY {
		a = pickRows(a, in.Samples)
	}
	order, err := r.match("rows of y and A", in.Y.RowNames, a.RowNames)
	if order != nil {
		a = pickRows(a, order)
	}
	if in.fullY {
		a = pickRows(a, in.Samples)
	}
	r.n, in.Problem.A, in.Problem.AImag = a.Cols, a.Matrix, a.Imag
	return err
}

// mismatch explains a y whose length is wrong, and what would fit.
func (r *reader) mismatch(total int) error {
	rows, cols := r.in.Y.Dims()
	if r.in.Samples != nil {
		return fmt.Errorf("%s has %d rows, but must have all %d, or the %d of --samples", r.named("y"), rows, total, len(r.in.Samples))
	}
	shape, hint := fmt.Sprintf("has %d entries", rows), ""
	if cols > 1 {
		shape = fmt.Sprintf("is %d×%d", rows, cols)
	}
	switch {
	case len(r.transposed) > 0:
		hint = "; check --transpose"
	case cols > 1 && cols == r.a.Rows:
		hint = "; y would fit transposed: add --transpose y"
	case rows == r.a.Cols:
		hint = "; A would fit transposed: add --transpose A"
	case cols > 1 && cols == r.a.Cols:
		hint = "; they would fit with both transposed: add --transpose A,y"
	case (rows == r.a.Rows+1 || rows == r.a.Rows-1) && (!files.IsHeld(r.c.String("A")) || !files.IsHeld(r.c.String("y"))):
		hint = "; if a header was read as numbers, or numbers as a header, say so with --header"
	}
	return fmt.Errorf("%s is %d×%d, but %s %s%s", r.named("A"), r.a.Rows, r.a.Cols, r.named("y"), shape, hint)
}

// columnNames returns the names of what A measures, which has so many entries if there is no A.
func (r *reader) columnNames(total int) []string {
	more, _ := r.overhang()
	switch in := r.in; {
	case r.a != nil:
		return r.a.ColNames
	case in.Problem.Measure == core.FourierMeasure || more > 0 || in.Grid != nil: // The rows of y are not those of the signal.
	case len(in.Y.RowNames) == total && (in.Samples == nil || in.fullY):
		return in.Y.RowNames
	}
	return nil
}

// setNames carries the files' names to x and to the signal.
func (r *reader) setNames(names []string) {
	in := r.in
	in.SignalNames = names
	switch in.Problem.Basis {
	case "":
		in.Names, in.SignalNames = in.SignalNames, nil
	case core.Steps: // coefficient j is the jump to sample j
		in.Names = in.SignalNames
	}
}

// readListed reads the file of --samples. It comes first, since a mask gives the length of y.
func (r *reader) readListed() error {
	if _, isShare := flags.Percentage(r.c.String("samples")); !r.c.IsSet("samples") || isShare {
		return nil
	}
	a, err := r.array("samples")
	if err == nil && a.Rows > 1 && a.Cols > 1 && r.needsNoA() {
		return r.readImageMask(a)
	}
	r.listed, err = vector(a, err)
	return err
}

// readImageMask takes a matrix that is 0 off the samples, and has one other value on them, such as a picture's white.
func (r *reader) readImageMask(a *files.Array) (err error) {
	if err := r.options.CheckDense(a.Rows, a.Cols); err != nil {
		return fmt.Errorf("%s: %w", a.Source, err)
	}
	r.in.Grid = []int{a.Rows, a.Cols}
	if r.listed, err = flatten(a).Vector(); err != nil {
		return err
	}
	on := 0.0
	for i, v := range r.listed {
		if v == 0 {
			continue
		}
		if on = cmp.Or(on, v); v != on {
			return fmt.Errorf("%s: %s is %v, but an image's mask holds only 0, and one number such as 1 for the samples", r.named("samples"), r.in.place(i), v)
		}
		r.listed[i] = 1
	}
	return nil
}

// samplePositions reads --samples, out of total rows. A mask may correct that total.
func (r *reader) samplePositions(total int) ([]int, int, error) {
	rows, _ := r.in.Y.Dims()
	if share, ok := flags.Percentage(r.c.String("samples")); ok {
		count := math.Round(share * float64(total))
		if !(count >= 1 && share <= 1) || rows != total {
			return nil, 0, fmt.Errorf("--samples %s must keep between one and all of the %d rows, and y must have them all", r.c.String("samples"), total)
		}
		positions := slices.Clone(rand.New(rand.NewPCG(r.c.Uint64("seed"), 0)).Perm(total)[:int(count)])
		slices.Sort(positions)
		return positions, total, nil
	}

	values := r.listed
	lengthKnown := r.a != nil || r.c.IsSet("length") || r.wholeImage
	if positions, isMask := maskPositions(values); isMask {
		if len(positions) == 0 || lengthKnown && len(values) != total {
			return nil, 0, fmt.Errorf("%s is a mask with %d of %d entries set, but needs %d entries, at least one set",
				r.named("samples"), len(positions), len(values), total)
		}
		return positions, len(values), nil
	}
	if !lengthKnown && len(values) == rows {
		return nil, 0, fmt.Errorf("%s holds just the samples, so give the signal's length with --length", r.named("y"))
	}
	positions, err := r.listedPositions(values, total)
	return positions, total, err
}

// maskPositions reads three or more zeros and ones as a mask: as positions, they would repeat.
func maskPositions(values []float64) (positions []int, isMask bool) {
	for i, v := range values {
		if v == 1 {
			positions = append(positions, i)
		} else if v != 0 {
			return nil, false
		}
	}
	return positions, len(values) > 2
}

func (r *reader) listedPositions(values []float64, total int) ([]int, error) {
	first := 0
	if r.c.Bool("one-based") {
		first = 1
	}
	positions := make([]int, len(values))
	for i, v := range values {
		if v != math.Trunc(v) || v < float64(first) || v >= float64(total+first) {
			hint := ""
			if v == float64(total) {
				hint = "; if they count from 1, add --one-based"
			}
			return nil, fmt.Errorf("%s: entry %d is %v, but positions are whole numbers from %d to %d%s",
				r.named("samples"), i+1, v, first, total+first-1, hint)
		}
		positions[i] = int(v) - first
	}
	return positions, nil
}
