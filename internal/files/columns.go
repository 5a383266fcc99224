package files

import (
	"bytes"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/npy"
)

// Columns hands out the columns of a matrix. An .npy file stays on disk; other
// formats are loaded whole. It is safe for concurrent use.
type Columns struct {
	// Source names the file, and the part of it, for messages.
	Source string
	// RowNames and ColNames are nil unless the file has them.
	RowNames, ColNames []string
	// Complex says that the columns have imaginary parts.
	Complex bool

	rows, cols int
	read       func(j int, dst array.Values) error
	file       *File // nil if the matrix is in memory
}

// OpenColumns opens the matrix that spec names, as Read would find it.
func OpenColumns(spec string, o Options) (*Columns, error) {
	path, name := SplitSpec(spec)
	f, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	if name == "" && bytes.HasPrefix(f.input.head(), []byte(npy.Magic)) {
		stream, err := npy.OpenColumns(f.input.SectionReader, o.Limits)
		if err == nil && stream.Complex && !o.Complex {
			err = array.NotReal(stream.Dims())
		}
		if err == nil {
			rows, cols := stream.Dims()
			return &Columns{Source: f.source, Complex: stream.Complex, rows: rows, cols: cols, read: stream.Column, file: f}, nil
		}
		if !errors.Is(err, npy.ErrNeedsWhole) {
			_ = f.Close()
			return nil, fmt.Errorf("%s: %w", f.source, err)
		}
	}
	defer func() { _ = f.Close() }()
	a, err := f.pick(name)
	if err != nil {
		return nil, err
	}
	return ColumnsOf(a), nil
}

// ColumnsOf hands out the columns of an array that is already in memory.
func ColumnsOf(a *Array) *Columns {
	read := func(j int, dst array.Values) error {
		copyColumn(dst.Re, j, a.Matrix)
		copyColumn(dst.Im, j, a.Imag)
		return nil
	}
	return &Columns{Source: a.Source, RowNames: a.RowNames, ColNames: a.ColNames, Complex: a.Imag != nil, rows: a.Rows, cols: a.Cols, read: read}
}

func copyColumn(dst []float64, j int, m mat.Matrix) {
	switch m := m.(type) {
	case nil:
	case *sparse.Matrix:
		clear(dst)
		rows, values := m.Column(j)
		for k, i := range rows {
			dst[i] = values[k]
		}
	default:
		mat.Col(dst, j, m)
	}
}

// Dims returns the numbers of rows and columns.
func (c *Columns) Dims() (rows, cols int) { return c.rows, c.cols }

// Column fills dst, which has an entry for each row, with the 0-based column j of a real matrix.
func (c *Columns) Column(j int, dst []float64) error { return c.ComplexColumn(j, dst, nil) }

// ComplexColumn is Column for both parts. It takes a nil im if and only if the matrix is real.
func (c *Columns) ComplexColumn(j int, re, im []float64) error {
	if c.Complex && im == nil {
		return fmt.Errorf("%s: %w", c.Source, array.NotReal(c.rows, c.cols))
	}
	if j < 0 || j >= c.cols || len(re) != c.rows || len(re)+len(im) != c.rows*array.Parts(c.Complex) {
		return fmt.Errorf("%s is %d×%d, and has no column %d of length %d", c.Source, c.rows, c.cols, j+1, len(re))
	}
	if err := c.read(j, array.Values{Re: re, Im: im}); err != nil {
		return fmt.Errorf("%s, column %d: %w", c.Source, j+1, err)
	}
	return nil
}

// Close releases the file.
func (c *Columns) Close() error {
	if c.file == nil {
		return nil
	}
	return c.file.Close()
}
