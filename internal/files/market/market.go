// Package market reads Matrix Market files.
package market

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/sparsecone/sparsecone/core/sparse" // upwards: the public matrix type, used without a copy
	"github.com/sparsecone/sparsecone/internal/files/array"
	"github.com/sparsecone/sparsecone/internal/files/text"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

const longestBanner = 1 << 10

var banner = regexp.MustCompile(`(?im)(?:^|\r)\W{0,8}?%MatrixMarket\b(.*)`)

// Detect reports whether a file that starts with head has the format's banner,
// in any Unicode encoding.
func Detect(head []byte) bool { return banner.Match(bytes.ReplaceAll(head, []byte{0}, nil)) }

// reader holds a file's position, and what its header said.
type reader struct {
	lines  *text.Lines
	size   int64
	limits array.Limits
	fields [][]byte // of the current line

	vector, coordinate, pattern, isComplex bool
	// hermitian says that the mirror image is conjugated.
	hermitian bool
	// mirror is 1 for a symmetric matrix, −1 for a skew-symmetric one, and else 0.
	mirror     float64
	rows, cols int
}

// Read decodes a Matrix Market file: coordinates as a sparse matrix, in which
// repeated entries are summed, and an array as a dense one.
func Read(file *io.SectionReader, e encoding.Encoding, limits array.Limits) (*array.Array, error) {
	r := &reader{lines: text.NewLines(file, e, limits), size: file.Size(), limits: limits}
	a, err := r.read()
	switch {
	case r.lines.Err() != nil:
		return nil, r.lines.Err()
	case err != nil:
		return nil, fmt.Errorf("line %d: %w", r.lines.Number, err)
	}
	return a, nil
}

func (r *reader) read() (*array.Array, error) {
	if err := r.readBanner(); err != nil {
		return nil, err
	}
	entries, err := r.readSize()
	if err != nil {
		return nil, err
	}
	var a *array.Array
	if r.coordinate {
		a, err = r.readCoordinates(entries)
	} else {
		a, err = r.readArray()
	}
	if err == nil && r.next() {
		err = errors.New("there are more entries than the header announces")
	}
	return a, err
}

func (r *reader) readBanner() error {
	for line, ok := r.lines.Next(); ok; line, ok = r.lines.Next() {
		if found := banner.FindSubmatch(line[:min(len(line), longestBanner)]); found != nil {
			return r.parseBanner(strings.Fields(strings.ToLower(string(found[1]))))
		}
	}
	return errors.New("the %%MatrixMarket line is missing")
}

func (r *reader) parseBanner(words []string) error {
	if len(words) < 4 {
		return errors.New(`the banner must have four words, as in "%%MatrixMarket matrix coordinate real general"`)
	}
	for k, known := range [][]string{
		{"matrix", "vector"}, {"coordinate", "array"}, {"real", "double", "complex", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(known, words[k]) {
			return fmt.Errorf("the banner has %s in place of one of %s", array.Quote(words[k]), array.List(known))
		}
	}
	r.vector, r.coordinate, r.pattern = words[0] == "vector", words[1] == "coordinate", words[2] == "pattern"
	r.isComplex, r.hermitian = words[2] == "complex", words[3] == "hermitian"
	r.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[3]]
	if r.pattern && !r.coordinate {
		return errors.New("a pattern needs the coordinate format")
	}
	return nil
}

// next moves to the next line that is neither blank nor a comment.
func (r *reader) next() bool {
	const tooMany = 5 // fields, on any line
	for line, ok := r.lines.Next(); ok; line, ok = r.lines.Next() {
		r.fields = r.fields[:0]
		for field := range bytes.FieldsSeq(line) {
			if r.fields = append(r.fields, field); len(r.fields) == tooMany {
				break
			}
		}
		if len(r.fields) > 0 && r.fields[0][0] != '%' {
			return true
		}
	}
	return false
}

// record reads a line of whole numbers into integers, then one value if asked.
func (r *reader) record(integers []int, withValue bool) (value complex128, err error) {
	if !r.next() {
		return 0, errors.New("the file ends before the entries that its header announces; it is cut short")
	}
	want := len(integers)
	if withValue {
		want += array.Parts(r.isComplex)
	}
	if len(r.fields) != want {
		return 0, fmt.Errorf("expected %d numbers, not %s", want, array.Quote(bytes.Join(r.fields, []byte(" "))))
	}
	for k := range integers {
		if integers[k], err = strconv.Atoi(string(r.fields[k])); err != nil || integers[k] < 0 {
			return 0, fmt.Errorf("%s is not a size or an index", array.Quote(r.fields[k]))
		}
	}
	if !withValue {
		return 1, nil
	}
	var parts [2]float64
	for k, field := range r.fields[len(integers):] {
		var ok bool
		if parts[k], ok = text.Number(field, '.'); !ok {
			return 0, fmt.Errorf("%s is not a number", array.Quote(field))
		}
	}
	return complex(parts[0], parts[1]), nil
}

// mirrored returns entry (j, i) from entry (i, j).
func (r *reader) mirrored(v complex128) complex128 {
	if r.hermitian {
		return cmplx.Conj(v)
	}
	return complex(r.mirror*real(v), r.mirror*imag(v))
}

// dimensions returns the number of indices that an entry has.
func (r *reader) dimensions() int {
	if r.vector {
		return 1
	}
	return 2
}

func (r *reader) readSize() (entries int, err error) {
	sizes := make([]int, r.dimensions(), 3)
	if r.coordinate {
		sizes = append(sizes, 0)
	}
	if _, err := r.record(sizes, false); err != nil {
		return 0, err
	}
	if r.rows, r.cols = sizes[0], 1; !r.vector {
		r.cols = sizes[1]
	}
	if r.mirror != 0 && r.rows != r.cols {
		return 0, fmt.Errorf("a symmetric matrix must be square, not %d×%d", r.rows, r.cols)
	}
	return sizes[len(sizes)-1], nil
}

// checkCount refuses more entries than the file has room for, at a digit and a
// line end each.
func (r *reader) checkCount(entries float64) error {
	if 2*entries > float64(r.size) {
		return fmt.Errorf("the header claims %.0f entries, but the file has only %s; it is cut short or damaged", entries, sysmem.Format(float64(r.size)))
	}
	return nil
}

// readArray reads column by column, and only the lower triangle if the rest
// follows from it.
func (r *reader) readArray() (*array.Array, error) {
	stored := float64(r.rows) * float64(r.cols)
	if r.mirror != 0 {
		stored = (stored + r.mirror*float64(r.rows)) / 2
	}
	if err := cmp.Or(r.checkCount(stored), r.limits.CheckValues(r.rows, r.cols, r.isComplex)); err != nil {
		return nil, err
	}
	data := array.NewValues(r.rows*r.cols, r.isComplex)
	for k := range data.Len() {
		i, j := k%r.rows, k/r.rows
		switch {
		case r.mirror != 0 && i < j:
			data.Set(k, r.mirrored(data.At(i*r.rows+j)))
		case r.mirror >= 0 || i > j:
			v, err := r.record(nil, true)
			if err != nil {
				return nil, err
			}
			data.Set(k, v)
		}
	}
	return array.DenseComplex(r.rows, r.cols, data.Re, data.Im, true), nil
}

func (r *reader) readCoordinates(count int) (*array.Array, error) {
	if err := r.checkCount(float64(count)); err != nil {
		return nil, err
	}
	capacity := count * int(1+math.Abs(r.mirror))
	if err := r.limits.CheckSparse(r.rows, r.cols, capacity, r.isComplex); err != nil {
		return nil, err
	}
	entries := make([]sparse.Entry, 0, capacity)
	var im []float64
	add := func(i, j int, v complex128) {
		if entries = append(entries, sparse.Entry{Row: i, Col: j, Value: real(v)}); r.isComplex {
			im = append(im, imag(v))
		}
	}
	above, below := false, false
	for range count {
		at := [2]int{1, 1}
		v, err := r.record(at[:r.dimensions()], !r.pattern)
		if err != nil {
			return nil, err
		}
		i, j := at[0]-1, at[1]-1
		if i < 0 || i >= r.rows || j < 0 || j >= r.cols {
			return nil, fmt.Errorf("entry (%d, %d) is outside a %d×%d matrix, whose indices count from 1", i+1, j+1, r.rows, r.cols)
		}
		add(i, j, v)
		if r.mirror != 0 && i != j {
			add(j, i, r.mirrored(v))
			above, below = above || i < j, below || i > j
		}
		if above && below {
			return nil, errors.New(`a symmetric file lists one triangle, but this one has entries in both; if it lists them all, call it "general"`)
		}
	}
	return array.FromEntries(r.rows, r.cols, entries, im)
}
