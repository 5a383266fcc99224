package input

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// likelyData are names under which a variable is more likely a misnamed A or y than a bystander.
var likelyData = []string{"a", "Y", "X", "Phi"}

// hasConstraintsAlone reports whether constraints are given, and nothing that could be A or y.
func (r *reader) hasConstraintsAlone() (bool, error) {
	constraints := []string{"B", "Aeq", "lower", "upper", "sum"}
	if r.a != nil || r.y != nil || r.c.IsSet("y") || !slices.ContainsFunc(constraints, r.given) {
		return false, nil
	}
	if slices.ContainsFunc(r.otherVariables(), func(name string) bool { return slices.Contains(likelyData, name) }) {
		return false, nil
	}
	y, err := r.array("y") // which is nil if it is MATLAB's []
	r.y = y
	return y == nil && err == nil, err
}

// otherVariables lists what the PROBLEM file holds that is no part of a problem.
func (r *reader) otherVariables() []string {
	if r.file == nil {
		return nil
	}
	return slices.DeleteFunc(r.file.Names(), func(name string) bool { return slices.Contains(problemVariables, name) })
}

// readAlone readies a problem that its constraints alone define. They give the length of x, and its names.
func (r *reader) readAlone() error {
	switch r.purpose {
	case batch:
		return errors.New("there is no y whose columns would be the problems; for constraints alone use sparsecone solve, or give batch several PROBLEM files or --list")
	case sweep:
		return errors.New("there is no y, and so no residual to trade for nonzeros; sparsecone solve takes constraints alone")
	}
	for _, flag := range []string{"eps", "sigma", "max-nonzeros", "intercept", "joint", "real", "column", "scale-y", "samples", "exclude", "drop-missing", "measure"} {
		if r.c.IsSet(flag) {
			return fmt.Errorf("--%s needs A and y, but there are only constraints", flag)
		}
	}
	if others := r.otherVariables(); len(others) > 0 {
		r.options.Note(fmt.Sprintf("%s has no A and no y, so the constraints alone decide x; --A and --y would use %s", r.path, array.List(others)))
	}
	for _, field := range []string{"B", "Aeq", "lower", "upper"} {
		if err := r.sizeBy(field); err != nil || r.n > 0 {
			return err
		}
	}
	if r.n = r.c.Int("length"); r.n == 0 {
		return errors.New("there is no A, and no constraint shows how many entries x has: give --A and --y, or --length")
	}
	r.setNames(nil)
	return r.options.CheckDense(r.n, 1)
}

// sizeBy takes the length of x from a matrix or a bound, if that shows it.
func (r *reader) sizeBy(field string) error {
	isBound := field == "lower" || field == "upper"
	if path, _ := files.SplitSpec(r.c.String(field)); isBound && r.c.IsSet(field) && !exists(path) {
		return nil
	}
	a, err := r.array(field)
	if r.early[field] = a; a == nil || isBound && a.Rows*a.Cols == 1 {
		return err
	}
	r.n = a.Cols
	names := a.ColNames
	if a.Cols == 1 && (isBound || r.c.Int("length") == a.Rows) {
		r.n, names = a.Rows, a.RowNames
	}
	if r.c.IsSet("length") && r.c.Int("length") != r.n {
		return fmt.Errorf("--length is %d, but %s is %d×%d", r.c.Int("length"), r.named(field), a.Rows, a.Cols)
	}
	r.setNames(names)
	return nil
}

// spreadBounds lets a problem of bounds alone show the length of x.
func (r *reader) spreadBounds() {
	p := &r.in.Problem
	for _, bound := range []*[]float64{&p.Lower, &p.Upper} {
		if len(*bound) == 1 {
			*bound = repeat((*bound)[0], r.n)
		}
	}
}
