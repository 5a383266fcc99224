package input

import (
	"context"

	"gonum.org/v1/gonum/mat"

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
