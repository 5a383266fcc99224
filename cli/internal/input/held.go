package input

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
)

type heldKey struct{}

// WithHeld returns a context under which flags may name these arrays in place of files. See files.IsHeld.
func WithHeld(ctx context.Context, arrays map[string]*files.Array) context.Context {
	return context.WithValue(ctx, heldKey{}, arrays)
}

// Held returns the arrays of WithHeld.
func Held(ctx context.Context) map[string]*files.Array {
	arrays, _ := ctx.Value(heldKey{}).(map[string]*files.Array)
	return arrays
}

// heldWords returns the cells of a column of text that is held in memory, and their names. It is nil for anything else.
func (r *reader) heldWords(path string) (names, words []string) {
	a := r.options.Held[path]
	if a == nil || a.Cols != 1 || a.Matrix == nil || a.Levels[0] == nil {
		return nil, nil
	}
	for _, level := range mat.Col(nil, 0, a.Matrix) {
		if words = append(words, ""); finite(level) {
			words[len(words)-1] = a.Levels[0][int(level)]
		}
	}
	return a.RowNames, words
}

// adoptOperator is adopt for an array that is known only by its products.
func (r *reader) adoptOperator(field string, a *files.Array) (*files.Array, error) {
	if field != "A" {
		return nil, fmt.Errorf("--%s must be an array: only A may be an operator", field)
	}
	for _, flag := range []string{"target", "exclude", "drop-missing", "transpose"} {
		if r.c.IsSet(flag) && (flag != "transpose" || slices.Contains(r.transposed, "A")) {
			return nil, fmt.Errorf("--%s needs the entries of A, which is an operator", flag)
		}
	}
	if a.Rows == 0 || a.Cols == 0 {
		return nil, fmt.Errorf("%s is empty", a.Source)
	}
	return r.adopt(field, a), nil
}

// setOperator makes that array the problem's A, and leaves it to core to pick the samples.
func (r *reader) setOperator() {
	p := &r.in.Problem
	p.Operator, _ = r.a.Operator.(core.Operator)
	p.ComplexOperator, _ = r.a.Operator.(core.ComplexOperator)
	r.n, p.Samples = r.a.Cols, r.in.Samples
}

// entriesInMask returns the entries of x that a mask of --keep marks.
func (r *reader) entriesInMask(mask []float64) (entries []int, err error) {
	if len(mask) != r.n {
		return nil, fmt.Errorf("the mask has %d entries, but x has %d", len(mask), r.n)
	}
	mask, err = r.inOrder(mask, "keep", "columns of A", r.in.Names)
	for j, v := range mask {
		if v != 0 {
			entries = append(entries, j)
		}
	}
	return entries, err
}
