package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

// readSignalChoices reads the basis and the measure, and refuses a flag that belongs to another.
func (r *reader) readSignalChoices() error {
	c, p := r.c, &r.in.Problem
	var errs [3]error
	p.Basis, errs[0] = parseBasis(c.String("basis"))
	p.Measure, errs[1] = flags.OneOf("measure", c.String("measure"), core.Measures())
	p.Mode, errs[2] = flags.OneOf("mode", c.String("mode"), core.Modes())
	p.Centred, p.Levels = c.Bool("centred"), c.Int("levels")
	isDaubechies := func(basis string) bool { return strings.HasPrefix(basis, "db") }
	switch err := cmp.Or(errs[:]...); {
	case err != nil:
		return err
	case p.Centred && p.Measure != core.FourierMeasure:
		return errors.New("--centred needs --measure fourier")
	case c.IsSet("kernel") && p.Measure != core.Convolution:
		return errors.New("--kernel needs --measure convolution")
	case c.IsSet("mode") && p.Measure != core.Convolution:
		return errors.New("--mode needs --measure convolution")
	case p.Measure == core.Convolution && !c.IsSet("kernel"):
		return errors.New("--measure convolution needs --kernel")
	case c.IsSet("levels") && !slices.ContainsFunc(values.Bases(p.Basis), isDaubechies):
		return errors.New("--levels needs a --basis from db2 to db10")
	}
	return flags.Positive(c, "levels")
}

// parseBasis reads the name of a basis, or several that are joined by "+".
func parseBasis(text string) (core.Basis, error) {
	var names []string
	for _, part := range values.Bases(core.Basis(text)) {
		name, err := flags.OneOf("basis", strings.TrimSpace(part), core.Bases())
		switch {
		case err != nil:
			return "", err
		case name == "":
			return "", fmt.Errorf("--basis %s: a + must stand between two names, as in dct+spikes", text)
		case slices.Contains(names, string(name)):
			return "", fmt.Errorf("--basis %s names %s twice", text, name)
		}
		names = append(names, string(name))
	}
	return core.Basis(strings.Join(names, "+")), nil
}

// needsNoA reports whether a basis or a measure is given. Either says what y measures.
func (r *reader) needsNoA() bool { return r.in.Problem.Basis != "" || r.in.Problem.Measure != "" }

// readKernel reads what --measure convolution convolves with. It comes after y, which may be an image.
func (r *reader) readKernel() error {
	kernel, err := r.array("kernel")
	if kernel == nil {
		return err
	}
	if r.in.Grid == nil && kernel.Rows == 1 {
		kernel = transpose(kernel)
	}
	if r.in.Grid == nil && kernel.Cols > 1 {
		return fmt.Errorf("%s is %d×%d, but %s is no image, and needs a vector", r.named("kernel"), kernel.Rows, kernel.Cols, r.named("y"))
	}
	kernel = realIfCan(kernel)
	r.in.Problem.Kernel, r.in.Problem.KernelImag = kernel.Matrix, kernel.Imag
	return nil
}

// overhang returns how many more rows and columns the measurements have than the signal.
func (r *reader) overhang() (rows, cols int) {
	p := r.in.Problem
	if p.Kernel == nil || cmp.Or(p.Mode, core.Full) != core.Full {
		return 0, 0
	}
	rows, cols = p.Kernel.Dims()
	return rows - 1, cols - 1
}

// shapeSignal gives a problem without A the signal that has so many measurements in all.
func (r *reader) shapeSignal(total int) error {
	in, p := r.in, &r.in.Problem
	rows, cols := total, 1
	if in.Grid != nil {
		rows, cols = in.Grid[0], in.Grid[1]
	}
	down, across := r.overhang()
	if rows <= down || cols <= across {
		return fmt.Errorf("%s is %d×%d, but the measurements are only %d×%d, and a full convolution is no smaller than its kernel; check --mode",
			r.named("kernel"), down+1, across+1, rows, cols)
	}
	if r.n, p.Samples = (rows-down)*(cols-across), in.Samples; in.Grid != nil {
		p.Shape = []int{rows - down, cols - across}
	} else if in.Samples != nil {
		p.Shape = []int{r.n}
	}
	in.IsSignal = p.Measure == ""
	return nil
}

// countUnknowns turns the length of what A measures into that of x, which has a part for each basis of a union.
func (r *reader) countUnknowns() error {
	p := r.in.Problem
	bases := max(len(values.Bases(p.Basis)), 1)
	if r.in.Y == nil && bases > 1 {
		return errors.New("a union of bases needs a y, but there are only constraints")
	}
	if r.constrained, r.n = r.n, r.n*bases; p.ConstrainCoefficients {
		r.constrained = r.n
	}
	return nil
}

// constrainedSize says how long the thing is that the constraints apply to, for a message.
func (r *reader) constrainedSize() string {
	if r.constrained != r.n {
		return fmt.Sprintf("the signal has %d", r.constrained)
	}
	return fmt.Sprintf("x has %d", r.n)
}

// takeImage makes a matrix y into one long column, and notes its shape.
func (r *reader) takeImage() error {
	y := r.y
	switch {
	case r.in.Storage.SampleRate > 0:
		return fmt.Errorf("%s has %d channels: pick one with --column, or add --joint if they share one support", r.named("y"), y.Cols)
	case r.in.Grid != nil && !hasShape(y, r.in.Grid):
		return fmt.Errorf("%s is %d×%d, but the mask of %s is %d×%d", r.named("y"), y.Rows, y.Cols, r.named("samples"), r.in.Grid[0], r.in.Grid[1])
	case r.in.Grid == nil && r.in.Storage.Bits == 0 && (r.in.Problem.Measure == "" || y.Cols == 2 || y.ColNames != nil): // It may be a table.
		r.options.Note(fmt.Sprintf("%s: took the %d×%d matrix as an image; --column, --joint or sparsecone batch would take its columns as signals",
			y.Source, y.Rows, y.Cols))
	}
	if err := r.options.CheckValues(y.Rows, y.Cols, y.Imag != nil); err != nil {
		return fmt.Errorf("%s: %w", y.Source, err)
	}
	r.in.Grid, r.y, r.wholeImage = []int{y.Rows, y.Cols}, flatten(y), true
	return nil
}

// flattenImage lets a field with a number for each pixel have the image's shape.
func (r *reader) flattenImage(field string, a *files.Array) *files.Array {
	shape := r.in.Problem.Shape
	if field == "sigma" {
		shape = r.in.Grid
	} else if !slices.Contains([]string{"lower", "upper", "weights", "groups", "keep"}, field) {
		return a
	}
	if hasShape(a, shape) {
		return flatten(a)
	}
	return a
}

func hasShape(a *files.Array, shape []int) bool { return slices.Equal(shape, []int{a.Rows, a.Cols}) }

// place names entry i of all the measurements, counting from 1.
func (in *Input) place(i int) string {
	if in.Grid != nil {
		return fmt.Sprintf("row %d, column %d", i/in.Grid[1]+1, i%in.Grid[1]+1)
	}
	return fmt.Sprint("entry ", i+1)
}
