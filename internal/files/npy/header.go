// Package npy reads and writes NumPy's .npy and .npz files, including the
// sparse matrices of scipy.sparse.save_npz.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

// header describes the array that follows it.
type header struct {
	descr   string // as in "<f8"; empty for a structured type
	fortran bool
	shape   []int
	length  int64 // of the header itself
}

// The header is a Python dictionary with three keys, in any order.
var (
	descrKey   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]+)['"]|\[)`)
	fortranKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	typeCode   = regexp.MustCompile(`^([<>|=]?)([A-Za-z])(\d{0,6})`)
)

func readHeader(r io.Reader) (*header, error) {
	const maxLength = 1 << 20
	start := make([]byte, 12)
	if err := array.ReadFull(r, start[:10]); err != nil {
		return nil, err
	}
	if string(start[:6]) != Magic {
		return nil, errors.New("not a NumPy array: the .npy signature is missing")
	}
	prefix := 10
	switch start[6] {
	case 1:
	case 2, 3:
		prefix = 12
	default:
		return nil, fmt.Errorf(".npy version %d.%d is unknown; versions 1 to 3 are read", start[6], start[7])
	}
	if err := array.ReadFull(r, start[10:prefix]); err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxLength {
		return nil, fmt.Errorf("the .npy header claims to be %s long; the file is damaged", sysmem.Format(float64(length)))
	}
	text := make([]byte, length)
	if err := array.ReadFull(r, text); err != nil {
		return nil, err
	}
	return parseHeader(string(text), int64(prefix)+int64(length))
}

func parseHeader(text string, length int64) (*header, error) {
	damaged := fmt.Errorf("the .npy header is damaged: %s", array.Quote(strings.TrimSpace(text)))
	descr, fortran, shape := descrKey.FindStringSubmatch(text), fortranKey.FindStringSubmatch(text), shapeKey.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return nil, damaged
	}
	h := &header{descr: descr[1], fortran: fortran[1] == "True", length: length}
	for word := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		d, err := strconv.Atoi(strings.TrimSuffix(word, "L")) // Python 2 marks long integers.
		if err != nil || d < 0 {
			return nil, damaged
		}
		h.shape = append(h.shape, d)
	}
	return h, nil
}

// elementType returns the type that the header names, real or not.
func (h *header) elementType() array.Type {
	code := typeCode.FindStringSubmatch(h.descr)
	if code == nil {
		return array.Type{}
	}
	size, _ := strconv.Atoi(code[3]) // Objects have no size.
	return array.Type{Kind: array.Kind(code[2][0]), Size: size, BigEndian: code[1] == ">"}
}

func (h *header) numeric() bool {
	return strings.IndexByte("fiubc", byte(h.elementType().Kind)) >= 0
}

func (h *header) isComplex() bool { return h.elementType().Kind == 'c' }

// partType returns the type of the elements if they are real numbers, and of their two parts if they are complex.
func (h *header) partType() (array.Type, error) {
	t := h.elementType()
	if h.isComplex() && t.Size%2 == 0 {
		t.Kind, t.Size = array.Float, t.Size/2
	}
	machineSize := t.Size == 2 || t.Size == 4 || t.Size == 8
	switch {
	case t.Kind == 'b' && t.Size == 1:
		return array.Type{Kind: array.Uint, Size: 1}, nil
	case (t.Kind == array.Int || t.Kind == array.Uint) && (machineSize || t.Size == 1),
		t.Kind == array.Float && (machineSize || (t.Size == 12 || t.Size == 16) && !t.BigEndian):
		return t, nil
	case t.Kind == 'O':
		return t, errors.New("it holds pickled Python objects, which are never loaded; save np.asarray(a, dtype=float), " +
			"or a sparse matrix in a file of its own with scipy.sparse.save_npz")
	case t.Kind == 'U' || t.Kind == 'S':
		return t, errors.New("it holds text, not numbers; save a.astype(float)")
	case h.descr == "":
		return t, errors.New("it holds a structured array; save numpy.lib.recfunctions.structured_to_unstructured(a)")
	}
	return t, fmt.Errorf("it holds the NumPy type %s, which is not read; save a.astype(float)", array.Quote(h.descr))
}

// Header returns the start of an .npy file of little-endian doubles, or of pairs of them.
func Header(rows, cols int, fortranOrder, isComplex bool) []byte {
	return encodeHeader(doubles(isComplex), fortranOrder, rows, cols)
}

func doubles(isComplex bool) string {
	if isComplex {
		return "<c16"
	}
	return "<f8"
}

func encodeHeader(descr string, fortranOrder bool, shape ...int) []byte {
	const prefix, alignment = 10, 64
	order := "False"
	if fortranOrder {
		order = "True"
	}
	dims := strings.ReplaceAll(array.Shape(shape), "×", ", ")
	if len(shape) == 1 {
		dims += ","
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr, order, dims)
	text += strings.Repeat(" ", alignment-1-(prefix+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text))), text...)
}
