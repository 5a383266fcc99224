package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/suggest"
	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// problemVariables are what a PROBLEM file may hold. Each has a flag of its name.
var problemVariables = []string{"A", "y", "eps", "B", "b", "Aeq", "beq", "lower", "upper", "groups"}

// lookalikes are variables that someone could expect to be read, with the flag that would.
var lookalikes = map[string]string{
	"lb": "lower", "ub": "upper", "epsilon": "eps", "Eps": "eps", "Beq": "beq", "sigma": "sigma", "weights": "weights",
	"group": "groups", "keep": "keep",
}

// purpose is what an Input is read for.
type purpose int

const (
	single purpose = iota // one y and one eps
	batch                 // many of each
	sweep                 // one y, and eps read apart
)

// reader builds an Input, a step at a time.
type reader struct {
	c       *cli.Context
	options files.Options
	path    string
	purpose purpose

	in          *Input
	file        *files.File // the PROBLEM file, or nil
	transposed  []string
	a, y        *files.Array            // y is nil if it stays on disk
	n           int                     // the length of x
	constrained int                     // the length of what the constraints apply to: x, or the signal
	wholeImage  bool                    // y came as a matrix, and is an image
	constraints int                     // the rows of the B or Aeq last read
	listed      []float64               // what the file of --samples holds
	entryNames  map[string][]string     // of the vectors read, by field
	early       map[string]*files.Array // what was read ahead of its turn, by field
	factors     map[string][]int        // the entries of x that each factor became, by its name in lower case
}

func (r *reader) read() error {
	defer func() {
		if r.file != nil {
			_ = r.file.Close()
		}
	}()
	err := inTurn(r.readChoices, r.readListed, r.readArgument, r.readData, r.countUnknowns,
		r.readConstraints, r.readGroups, r.readKeep, r.readWeights, r.complete)
	if err != nil && r.in.Y != nil {
		_ = r.in.Y.Close()
	}
	return err
}

func inTurn(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// readData reads A, y and the noise, unless the constraints are alone.
func (r *reader) readData() error {
	if err := r.readA(); err != nil {
		return err
	}
	switch alone, err := r.hasConstraintsAlone(); {
	case err != nil:
		return err
	case alone:
		return r.readAlone()
	case r.a == nil && !r.needsNoA():
		return r.missing("A")
	case r.a != nil && r.in.Problem.Measure != "":
		return fmt.Errorf("--measure takes the place of %s: use one of them", r.named("A"))
	case r.a != nil && r.in.Grid != nil:
		return fmt.Errorf("%s is %d×%d, but must be a vector to pick rows of A", r.named("samples"), r.in.Grid[0], r.in.Grid[1])
	case r.c.IsSet("length") && !r.c.IsSet("samples"):
		return errors.New("--length needs --samples")
	}
	return inTurn(r.readY, r.readKernel, r.dropMissing, r.expandFactors, r.readSamples, r.readNoise)
}

// complete gives the problem its y and eps. A batch gets its first.
func (r *reader) complete() error {
	in, p := r.in, &r.in.Problem
	if in.unknowns = r.n; in.Y == nil {
		r.spreadBounds()
		return nil
	}
	if p.RealX && !in.IsComplex() && !values.HasFourierBasis(*p) {
		r.options.Note("--real has no effect, since A and y are real")
	}
	y, eps, err := in.Measurement(0)
	if p.Y, p.YImag, p.Eps = y.Re, y.Im, eps; err != nil || y.Joint == 0 && !r.wholeImage {
		return err
	}
	return cmp.Or(r.checkFinite(y.Re), r.checkFinite(y.Im))
}

// checkFinite gives the place of a bad entry in a part of a matrix y, which core knows only as one long vector.
func (r *reader) checkFinite(part []float64) error {
	k := slices.IndexFunc(part, func(v float64) bool { return !finite(v) })
	if k < 0 {
		return nil
	}
	columns := max(r.in.Problem.Joint, 1)
	row := k / columns
	if r.in.fullY {
		row = r.in.Samples[row]
	}
	if r.wholeImage {
		return fmt.Errorf("%s: %s is %v", r.named("y"), r.in.place(row), part[k])
	}
	return fmt.Errorf("%s: row %d, column %d is %v", r.named("y"), row+1, k%columns+1, part[k])
}

// readChoices checks the flags that need no file, so that a typing slip costs no reading.
func (r *reader) readChoices() error {
	p := &r.in.Problem
	badSignal := r.readSignalChoices()
	constrain, badConstrain := flags.OneOf("--constrain", r.c.String("constrain"), flags.ConstrainChoices)
	_, badMonotone := flags.OneOf("direction", r.c.String("monotone"), flags.MonotoneChoices)
	p.ConstrainCoefficients, p.Intercept = constrain == "coefficients", r.c.Bool("intercept")
	p.MaxNonzeros, p.RealX = r.c.Int("max-nonzeros"), r.c.Bool("real")
	for _, name := range flags.List(r.c, "transpose") {
		matrix, err := flags.OneOf("matrix to transpose", name, flags.Transposable)
		if err != nil {
			return err
		}
		r.transposed = append(r.transposed, matrix)
	}
	for _, pair := range [][2]string{{"constrain", "basis"}, {"one-based", "samples"}} {
		if r.c.IsSet(pair[0]) && !r.c.IsSet(pair[1]) {
			return fmt.Errorf("--%s needs --%s", pair[0], pair[1])
		}
	}
	return cmp.Or(badSignal, badConstrain, badMonotone, flags.Positive(r.c, "length", "max-nonzeros"), r.checkClashes())
}

func (r *reader) checkClashes() error {
	switch c := r.c; {
	case c.IsSet("max-nonzeros") && c.IsSet("eps"):
		return errors.New("--max-nonzeros takes the place of --eps: use one of them")
	case c.Bool("joint") && c.IsSet("column"):
		return errors.New("--joint uses every column of y, and --column only one: use one of them")
	case c.Bool("joint") && r.purpose == batch:
		return errors.New("--joint makes one problem of all the columns of y: use sparsecone solve, or give batch several PROBLEM files or --list")
	}
	return nil
}

// readArgument opens the command's file: a PROBLEM, a table with --target, or a bare signal.
func (r *reader) readArgument() (err error) {
	switch path, name := files.SplitSpec(r.path); {
	case r.c.IsSet("target"):
		return r.readTable()
	case r.path == "":
		return nil
	case report.HasExtension(strings.TrimSuffix(r.path, ".gz"), ".cbf"):
		return fmt.Errorf("%s is a cone program: solve it with sparsecone conic", r.path)
	case name != "" && r.needsNoA() && !r.c.IsSet("y"):
		r.y, err = r.readSpec("y", r.path)
		return err
	case name != "" && exists(path):
		return fmt.Errorf("%s is one part of a file: give it to a flag, such as --A or --y", r.path)
	}
	if err := r.noteRead(r.path); err != nil {
		return err
	}
	if r.file, err = files.Open(r.path, r.options); err != nil {
		return err
	}
	for _, name := range r.file.Names() {
		if flag, similar := lookalikes[name]; similar && !r.given(flag) {
			r.options.Note(fmt.Sprintf("%s: the variable %s is not used; --%s %[1]s:%[2]s would use it", r.path, name, flag))
		}
	}
	if slices.ContainsFunc(problemVariables, r.file.Has) {
		return nil
	}
	return r.readBareSignal()
}

// readBareSignal takes the only matrix of a file that is no PROBLEM as y, if there is a basis or a measure.
func (r *reader) readBareSignal() error {
	if names := r.file.Names(); len(names) > 1 {
		return fmt.Errorf("%s has no variables A and y, but %s: name them with --A %[1]s:NAME --y %[1]s:NAME", r.path, array.List(names))
	}
	r.file.SetOptions(r.optionsFor("y"))
	only, err := r.file.Get("")
	switch {
	case err != nil:
		return err
	case r.needsNoA() && !r.c.IsSet("y"):
		r.y = r.adopt("y", only)
		return nil
	case only.ColNames != nil:
		return fmt.Errorf("%s is a table: say which column is y with --target (it has %s)", r.path, array.List(only.ColNames))
	}
	return fmt.Errorf("%s holds one %d×%d matrix, not a problem: give it as --A with --y, or say which column is y with --target",
		r.path, only.Rows, only.Cols)
}

// given reports whether a flag or the PROBLEM file gives the field.
func (r *reader) given(field string) bool {
	return r.c.IsSet(field) || r.file != nil && slices.Contains(problemVariables, field) && r.file.Has(field)
}

// array reads a field from its flag, or else from the PROBLEM file. It is nil
// if neither gives it, or if the file's is empty, as MATLAB's [] is.
func (r *reader) array(field string) (*files.Array, error) {
	if a, read := r.early[field]; read {
		return a, nil
	}
	if r.c.IsSet(field) {
		return r.readSpec(field, r.c.String(field))
	}
	if !r.given(field) {
		return nil, nil
	}
	r.file.SetOptions(r.optionsFor(field))
	a, err := r.file.Get(field)
	if err != nil || a.Matrix == nil {
		return nil, err
	}
	return r.adopt(field, a), nil
}

func (r *reader) readSpec(field, spec string) (*files.Array, error) {
	if spec == "" {
		return nil, fmt.Errorf("--%s is empty", field)
	}
	if err := r.noteRead(spec); err != nil {
		return nil, err
	}
	a, err := files.Read(spec, r.optionsFor(field))
	if err != nil {
		return nil, err
	}
	if a.Operator != nil {
		return r.adoptOperator(field, a)
	}
	if a.Matrix == nil && slices.Contains([]string{"B", "b", "Aeq", "beq"}, field) {
		return nil, nil
	}
	if a.Matrix == nil {
		return nil, fmt.Errorf("%s is empty", describe(field, a.Source))
	}
	return r.adopt(field, a), nil
}

// optionsFor tells the table reader what is known of a field: its rows, or the columns that need not be numbers.
func (r *reader) optionsFor(field string) files.Options {
	o := r.options
	o.Complex = field == "A" || field == "y" || field == "kernel"
	switch field {
	case "A":
		o.Ignore, o.Factors = flags.List(r.c, "exclude"), r.takesFactors()
		if r.c.IsSet("target") && r.takesGaps() {
			o.Gappy = append(flags.List(r.c, "target"), r.c.String("target"))
		}
	case "y":
		o.MissingAsNaN = r.takesGaps()
		if _, isMask := maskPositions(r.listed); isMask && r.in.Grid == nil {
			o.ExpectedRows = len(r.listed)
		} else if r.a != nil && !r.c.IsSet("samples") && !slices.Contains(r.transposed, field) {
			o.ExpectedRows = r.a.Rows
		}
	case "sigma":
		o.ExpectedRows, _ = r.in.Y.Dims()
		o.MissingAsNaN = r.in.fullY // Core refuses a gap in a row that is used.
	case "b", "beq":
		o.ExpectedRows = r.constraints
	case "lower", "upper":
		o.ExpectedRows = r.constrained
	case "weights", "groups":
		o.ExpectedRows = r.n
	}
	r.allowGaps(field, &o)
	return o
}

// adopt records where a field came from, and transposes it if asked to.
func (r *reader) adopt(field string, a *files.Array) *files.Array {
	if r.in.sources[field], r.entryNames[field] = a.Source, a.RowNames; a.Rows == 1 {
		r.entryNames[field] = a.ColNames
	}
	if field == "y" {
		r.in.Storage = a.Storage
	}
	if slices.Contains(r.transposed, field) {
		return transpose(a)
	}
	return r.flattenImage(field, a)
}

func (r *reader) noteRead(spec string) error {
	path, _ := files.SplitSpec(spec)
	if path == "-" && slices.Contains(r.in.Paths, path) {
		return errors.New("standard input can be read only once")
	}
	r.in.Paths = append(r.in.Paths, path)
	return nil
}

// numbers reads a field that is one number or a vector. It is nil if absent.
func (r *reader) numbers(field string) ([]float64, error) {
	if r.c.IsSet(field) {
		return r.parseNumbers(field, r.c.String(field))
	}
	return vector(r.array(field))
}

func (r *reader) parseNumbers(field, text string) ([]float64, error) {
	if v, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		r.in.sources[field] = "--" + field
		return []float64{v}, nil
	}
	if path, _ := files.SplitSpec(text); !exists(path) {
		return nil, fmt.Errorf("--%s: %q is neither a number nor a file", field, text)
	}
	if a, read := r.early[field]; read {
		return vector(a, nil)
	}
	return vector(r.readSpec(field, text))
}

func vector(a *files.Array, err error) ([]float64, error) {
	if a == nil {
		return nil, err
	}
	return a.Vector()
}

// named describes a field with its source, for a message.
func (r *reader) named(field string) string { return describe(field, r.in.sources[field]) }

// missing is the error for an A or a y that nothing gives.
func (r *reader) missing(field string) error {
	if field == "y" && r.given("b") && !r.given("B") { // Many write the problem as Ax = b.
		use := "--y"
		if !r.c.IsSet("b") {
			use = fmt.Sprintf("--A %s:A --y %[1]s:b in place of the file", r.path)
		}
		return fmt.Errorf("there is no y, and b belongs to the constraints Bx ≤ b; if it holds the measurements, use %s", use)
	}
	if r.file == nil {
		return fmt.Errorf("there is no %s: give a PROBLEM file, a table with --target, or --A and --y (see sparsecone %s --help)", field, r.c.Command.Name)
	}
	if r.file.Has(field) {
		return fmt.Errorf("%s is empty", describe(field, r.path))
	}
	names, guess := r.file.Names(), "NAME"
	if similar := suggest.Closest(field, names); similar != "" {
		guess = similar
	}
	return fmt.Errorf("%s has no variable %s, only %s: name it with --%[2]s %[1]s:%[4]s", r.path, field, array.List(names), guess)
}

func (r *reader) readWeights() error {
	weights, err := vector(r.array("weights"))
	if weights != nil && len(weights) != r.n {
		return fmt.Errorf("%s has %d entries, but x has %d", r.named("weights"), len(weights), r.n)
	}
	if err == nil {
		r.in.Weights, err = r.inOrder(weights, "weights", "columns of A", r.in.Names)
	}
	return err
}
