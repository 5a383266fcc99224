package cbf

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// scanner splits text into lines of fields. Its first error sticks, and later
// calls return zeros, so that a caller checks once per line.
type scanner struct {
	rest []byte
	// line is the current line, number its number from 1, and fields its words.
	line   []byte
	number int
	fields [][]byte
	err    error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d: %w", s.number, fmt.Errorf(format, args...))
	}
}

// next moves to the next line that has more than spaces and a comment.
func (s *scanner) next() bool {
	for s.err == nil && len(s.rest) > 0 {
		s.line, s.rest, _ = bytes.Cut(s.rest, []byte{'\n'})
		s.number++
		if s.split(); len(s.fields) > 0 {
			return true
		}
	}
	return false
}

// split stops at one field more than the format ever has on a line.
func (s *scanner) split() {
	const enough = 4
	s.fields = s.fields[:0]
	line, _, _ := bytes.Cut(s.line, []byte{'#'})
	for i := 0; i < len(line) && len(s.fields) < enough; i++ {
		start := i
		for i < len(line) && line[i] != ' ' && line[i] != '\t' {
			i++
		}
		if i > start {
			s.fields = append(s.fields, line[start:i])
		}
	}
}

// expect moves to the next line, which must have count fields that say what.
func (s *scanner) expect(count int, what string) bool {
	if !s.next() {
		s.fail("the file ends where it should give %s", what)
	} else if len(s.fields) != count {
		s.fail("expected %s, found %.60q", what, s.line)
	}
	return s.err == nil
}

// natural returns field k as a count or an index.
func (s *scanner) natural(k int) int {
	n, err := strconv.Atoi(string(s.fields[k]))
	if err != nil || n < 0 {
		s.fail("%.40q is not a count or an index", s.fields[k])
		return 0
	}
	return n
}

// index returns field k as one of size things.
func (s *scanner) index(k, size int, thing string) int {
	i := s.natural(k)
	if i >= size {
		s.fail("there is no %s %d: the file declares %d, numbered from 0", thing, i, size)
	}
	return i
}

// real returns field k as a finite number.
func (s *scanner) real(k int) float64 {
	v, err := strconv.ParseFloat(string(s.fields[k]), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) || bytes.IndexByte(s.fields[k], '_') >= 0 {
		s.fail("%.40q is not a finite number, written like -1.5 or 2e-3", s.fields[k])
	}
	return v
}

// lines returns field k as a number of lines to come, each with so many fields.
func (s *scanner) lines(k, fields int) int {
	n := s.natural(k)
	if n > (len(s.rest)+1)/(2*fields) {
		s.fail("%d entries are announced, but only %s follow", n, sysmem.Format(float64(len(s.rest))))
		return 0
	}
	return n
}
