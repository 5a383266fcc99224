package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Write writes a variable as an .npy file. A []float64 has one dimension, and
// a float64 none.
func Write(w io.Writer, v array.Variable) error {
	switch value := v.Value.(type) {
	case string:
		return writeText(w, []string{value})
	case []string:
		return writeText(w, value, len(value))
	case indices:
		wide := make([]int64, len(value))
		for k, i := range value {
			wide[k] = int64(i)
		}
		return writeArray(w, "<i8", wide, len(wide))
	}
	re, im, err := v.AsParts()
	if err != nil {
		return err
	}
	rows, cols := re.Dims()
	shape := []int{rows, cols}
	switch v.Value.(type) {
	case float64:
		shape = nil
	case []float64: // As one row, it is written at once.
		shape, re = shape[:1], re.T()
		if im != nil {
			im = im.T()
		}
	}
	if _, err := w.Write(encodeHeader(doubles(im != nil), false, shape...)); err != nil {
		return err
	}
	return array.WritePairedRows(w, re, im)
}

// indices are the integer parts of a sparse matrix.
type indices []int

func writeArray(w io.Writer, descr string, data any, shape ...int) error {
	if _, err := w.Write(encodeHeader(descr, false, shape...)); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, data)
}

// writeText writes strings as UTF-32, padded to one width.
func writeText(w io.Writer, texts []string, shape ...int) error {
	width := 1
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	runes := make([]rune, width*len(texts))
	for k, text := range texts {
		copy(runes[k*width:], []rune(text))
	}
	return writeArray(w, fmt.Sprintf("<U%d", width), runes, shape...)
}

// WriteArchive writes variables as an .npz file. A sparse matrix that is alone
// is stored for scipy.sparse.load_npz; among others it can only be dense.
func WriteArchive(w io.Writer, variables []array.Variable) error {
	variables = array.WithNames(variables)
	if m, values := variables[0].AsSparse(); m != nil && len(variables) == 1 {
		variables = []array.Variable{
			{Name: "format", Value: "csc"},
			{Name: "shape", Value: indices{m.Rows, m.Cols}},
			{Name: "indptr", Value: indices(m.ColPtr)},
			{Name: "indices", Value: indices(m.RowIdx)},
			array.Vector("data", values.Re, values.Im),
		}
	}
	// Zip's earliest date, so that the same results give the same bytes.
	epoch := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
	z := zip.NewWriter(w)
	for _, v := range variables {
		member, err := z.CreateHeader(&zip.FileHeader{Name: v.Name + ".npy", Modified: epoch})
		if err != nil {
			return err
		}
		if err := Write(member, v); err != nil {
			return err
		}
	}
	return z.Close()
}
