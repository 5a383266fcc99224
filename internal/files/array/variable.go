package array

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Variable is a named value to be written to a file.
type Variable struct {
	Name string
	// Value is a mat.Matrix, a []float64 (a column), a float64, a string or a
	// []string.
	Value any
	// Imag, if not nil, holds the imaginary parts of a numeric Value, in the same type and shape.
	Imag any
	// RowNames and ColNames are optional. In .npz and .mat files they become
	// the variables NAME_rows and NAME_columns.
	RowNames, ColNames []string
	// Storage, as read with an Array, says how a picture or a sound is to hold the values.
	Storage Storage
	// Note is told if one of those changes them, as by clipping. If it is nil, that is an error.
	Note func(string)
}

// Vector returns a variable that is a column, and complex unless im is nil.
func Vector(name string, re, im []float64) Variable {
	if im == nil {
		return Variable{Name: name, Value: re}
	}
	return Variable{Name: name, Value: re, Imag: im}
}

// AsMatrix returns a numeric variable as a matrix.
func (v Variable) AsMatrix() (mat.Matrix, error) {
	switch value := v.Value.(type) {
	case mat.Matrix:
		return value, nil
	case []float64:
		return column(value), nil
	case float64:
		return column{value}, nil
	}
	return nil, fmt.Errorf("variable %q: a %T cannot be written as numbers", v.Name, v.Value)
}

// AsParts is AsMatrix for the real and the imaginary parts. For a real variable im is nil.
func (v Variable) AsParts() (re, im mat.Matrix, err error) {
	if re, err = v.AsMatrix(); err != nil || v.Imag == nil {
		return re, nil, err
	}
	if im, err = (Variable{Name: v.Name, Value: v.Imag}).AsMatrix(); err != nil {
		return nil, nil, err
	}
	rows, cols := re.Dims()
	if r, c := im.Dims(); r != rows || c != cols {
		return nil, nil, fmt.Errorf("variable %q is %d×%d, but its imaginary part is %d×%d", v.Name, rows, cols, r, c)
	}
	return re, im, nil
}

// WithNames returns the variables, each followed by its row and column names.
func WithNames(variables []Variable) []Variable {
	var all []Variable
	for _, v := range variables {
		all = append(all, v)
		if v.RowNames != nil {
			all = append(all, Variable{Name: v.Name + "_rows", Value: v.RowNames})
		}
		if v.ColNames != nil {
			all = append(all, Variable{Name: v.Name + "_columns", Value: v.ColNames})
		}
	}
	return all
}

// column is a vector that, unlike a mat.VecDense, may be empty.
type column []float64

func (c column) Dims() (rows, cols int) { return len(c), 1 }
func (c column) At(i, _ int) float64    { return c[i] }
func (c column) T() mat.Matrix          { return mat.Transpose{Matrix: c} }
