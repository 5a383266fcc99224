package files

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/sparsecone/sparsecone/internal/atomicfile"
	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/matlab"
	"github.com/sparsecone/sparsecone/internal/files/npy"
	"github.com/sparsecone/sparsecone/internal/files/picture"
	"github.com/sparsecone/sparsecone/internal/files/table"
	"github.com/sparsecone/sparsecone/internal/files/wav"
)

type encoder func(io.Writer, []Variable) error

var encoders = map[string]encoder{
	".csv":  first(table.Write),
	".npy":  first(npy.Write),
	".npz":  npy.WriteArchive,
	".mat":  matlab.Write,
	".png":  first(picture.WritePNG),
	".tif":  first(picture.WriteTIFF),
	".tiff": first(picture.WriteTIFF),
	".wav":  first(wav.Write),
}

// first is the encoder of a format that holds one variable.
func first(write func(io.Writer, Variable) error) encoder {
	return func(w io.Writer, variables []Variable) error { return write(w, variables[0]) }
}

func encoderFor(path string) (encoder, error) {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == "" && strings.HasPrefix(path, "/dev/") {
		extension = ".csv"
	}
	if encode, ok := encoders[extension]; ok {
		return encode, nil
	}
	return nil, fmt.Errorf("cannot write %s: the extension chooses the format, and must be .csv, .npy, .npz, .mat, .png, .tif or .wav", path)
}

// Write writes variables atomically, in the format of the path's extension:
// .npz or .mat, or .csv, .npy, .png, .tif or .wav, which hold only the first
// variable. A device such as /dev/stdout gets CSV.
func Write(path string, variables ...Variable) error {
	encode, err := encoderFor(path)
	if err != nil {
		return err
	}
	if len(variables) == 0 {
		return fmt.Errorf("cannot write %s: there is nothing to write", path)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return encode(w, variables) })
}

// CheckOutput reports what would stop Write, so that a long solve need not
// come first. It changes nothing.
func CheckOutput(path string) error {
	if _, err := encoderFor(path); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

// TextCell returns a user's text in a form that a spreadsheet will not run as
// a formula. The result still needs the quoting of CSV.
func TextCell(text string) string { return table.TextCell(text) }

// NPYHeader returns the start of an .npy file, to be followed by rows×cols
// little-endian doubles: column by column in Fortran order, else row by row.
// A complex number is two of them, the real part first.
func NPYHeader(rows, cols int, fortranOrder, isComplex bool) []byte {
	return npy.Header(rows, cols, fortranOrder, isComplex)
}

// Vector returns a variable that is a column, and complex unless im is nil.
func Vector(name string, re, im []float64) Variable { return array.Vector(name, re, im) }
