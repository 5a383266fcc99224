// Package array holds what the file formats share: the array they read, the
// limits they read it under, and the binary number types.
package array

import (
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
)

// Array is a matrix read from a file. A one-dimensional array is a column.
type Array struct {
	// Source names the file, and the part of it, for messages.
	Source string
	// Matrix is a *mat.Dense, a transposed one or a *sparse.Matrix. It is nil
	// when the array is empty.
	Matrix mat.Matrix
	// Imag is nil for real data. Otherwise it holds the imaginary parts, in the
	// shape and the kind of matrix in which Matrix holds the real parts.
	Imag       mat.Matrix
	Rows, Cols int
	// RowNames and ColNames are nil unless the file has them.
	RowNames, ColNames []string
	// IndexName is the header above the rows' names, if there is one.
	IndexName string
	// Levels has the sorted levels of each factor, by its column. That column holds positions among them, from 0.
	Levels map[int][]string
	// Storage is that of a picture or a sound.
	Storage Storage
	// Operator, if not nil, stands in for Matrix. It is a core.Operator or a core.ComplexOperator, which no file holds.
	Operator any
}

// Dense wraps data, which is in column-major order or else in row-major order.
func Dense(rows, cols int, data []float64, columnMajor bool) *Array {
	a := &Array{Rows: rows, Cols: cols}
	switch {
	case rows == 0 || cols == 0:
	case columnMajor && rows > 1 && cols > 1:
		a.Matrix = mat.NewDense(cols, rows, data).T()
	default:
		a.Matrix = mat.NewDense(rows, cols, data)
	}
	return a
}

// Sparse wraps a sparse matrix.
func Sparse(m *sparse.Matrix) *Array {
	a := &Array{Rows: m.Rows, Cols: m.Cols}
	if m.Rows > 0 && m.Cols > 0 {
		a.Matrix = m
	}
	return a
}

// DenseComplex is Dense for real and imaginary parts. With a nil im the array is real.
func DenseComplex(rows, cols int, re, im []float64, columnMajor bool) *Array {
	a := Dense(rows, cols, re, columnMajor)
	if im != nil {
		a.Imag = Dense(rows, cols, im, columnMajor).Matrix
	}
	return a
}

// CheckReal refuses complex data.
func (a *Array) CheckReal() error {
	if a.Imag == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", a.Source, NotReal(a.Rows, a.Cols))
}

// NotReal is the error for complex data that stand where real data must.
func NotReal(rows, cols int) error {
	return fmt.Errorf("it holds complex numbers (%d×%d), and only real ones have a meaning here; save the real part, if that is meant", rows, cols)
}

// Vector returns a copy of the entries of a real row or column.
func (a *Array) Vector() ([]float64, error) {
	if err := a.CheckReal(); err != nil {
		return nil, err
	}
	re, _, err := a.ComplexVector()
	return re, err
}

// ComplexVector returns a copy of the entries of a row or a column. For real data im is nil.
func (a *Array) ComplexVector() (re, im []float64, err error) {
	switch {
	case a.Matrix == nil:
		return nil, nil, nil
	case a.Cols == 1:
		re, im = a.Column(0)
		return re, im, nil
	case a.Rows == 1:
		if a.Imag != nil {
			im = mat.Row(nil, 0, a.Imag)
		}
		return mat.Row(nil, 0, a.Matrix), im, nil
	case a.ColNames != nil:
		return nil, nil, fmt.Errorf("%s is a %d×%d table, not a vector; pick a column as FILE:NAME, from %s",
			a.Source, a.Rows, a.Cols, List(a.ColNames))
	}
	return nil, nil, fmt.Errorf("%s is a %d×%d matrix, not a vector (one row or one column)", a.Source, a.Rows, a.Cols)
}

// Column returns a copy of the 0-based column j. For real data im is nil.
func (a *Array) Column(j int) (re, im []float64) {
	re = make([]float64, a.Rows)
	if a.Matrix != nil {
		mat.Col(re, j, a.Matrix)
	}
	if a.Imag != nil {
		im = mat.Col(nil, j, a.Imag)
	}
	return re, im
}

// Scalar returns the only entry.
func (a *Array) Scalar() (float64, error) {
	if a.Rows != 1 || a.Cols != 1 {
		return 0, fmt.Errorf("%s is %d×%d, not a single number", a.Source, a.Rows, a.Cols)
	}
	return a.Matrix.At(0, 0), a.CheckReal()
}

// ColumnIndex returns the 0-based position of the column with the given name
// or, failing that, the given 1-based number.
func (a *Array) ColumnIndex(name string) (int, error) {
	number, notNumber := strconv.Atoi(name)
	exactly := func(s, t string) bool { return s == t }
	// A header that starts like a comment may or may not have meant its mark.
	unmarked := func(s, t string) bool {
		return notNumber != nil && strings.EqualFold(strings.TrimLeft(s, "#% "), strings.TrimLeft(t, "#% "))
	}
	for _, same := range []func(s, t string) bool{exactly, strings.EqualFold, unmarked} {
		var found []int
		for j, candidate := range a.ColNames {
			if same(candidate, name) {
				found = append(found, j)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return 0, fmt.Errorf("%s: columns %d and %d are both named %q; pick one by its number", a.Source, found[0]+1, found[1]+1, name)
		}
	}
	if notNumber == nil && 1 <= number && number <= a.Cols {
		return number - 1, nil
	}
	if a.IndexName != "" && strings.EqualFold(name, a.IndexName) {
		return 0, fmt.Errorf("%s: column %q was taken as the rows' names; --index no reads it as data", a.Source, name)
	}
	if a.ColNames == nil {
		return 0, fmt.Errorf("%s has no column %q; its columns have no names, and are numbered 1 to %d", a.Source, name, a.Cols)
	}
	return 0, fmt.Errorf("%s has no column %q; it has %s", a.Source, name, List(a.ColNames))
}

// Entry is one variable of a file, not yet decoded.
type Entry struct {
	Name string
	// Numeric is false for text, cells, structs and the like.
	Numeric bool
	// Scalar is true for a single number.
	Scalar bool
	// Load decodes the variable, or says why it is not a matrix.
	Load func() (*Array, error)
	// LoadFor, if not nil, is Load for a caller that wants one column: only
	// that one must hold numbers.
	LoadFor func(column string) (*Array, error)
	// Fields, if not nil, lists the fields of a struct.
	Fields func() ([]Entry, error)
}

// List quotes the first few names for a message.
func List(names []string) string {
	const shown = 12
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
}

// Quote makes a file's text safe and short enough for a message.
func Quote[Text string | []byte](text Text) string {
	const shown = 60
	if len(text) > shown {
		return strconv.Quote(strings.ToValidUTF8(string(text[:shown]), "") + "…")
	}
	return strconv.Quote(string(text))
}

// Shape writes dimensions as in "2×3×4".
func Shape(dims []int) string {
	words := make([]string, len(dims))
	for k, d := range dims {
		words[k] = strconv.Itoa(d)
	}
	return strings.Join(words, "×")
}
