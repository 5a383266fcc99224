// Package text holds what the text formats share: encodings, line ends and
// the spellings of numbers.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// ByteOrderMark is U+FEFF in UTF-8.
const ByteOrderMark = "\uFEFF"

// Encoding returns the encoding of that name, or nil for the empty name.
func Encoding(name string) (encoding.Encoding, error) {
	if name == "" || name == "auto" {
		return nil, nil
	}
	// Python's spellings come last, so as not to spoil a registered name.
	python := strings.NewReplacer("latin-", "latin", "latin_", "latin", "_", "-", "-sig", "", "utf16", "utf-16",
		"cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr", "cp950", "big5", "macroman", "macintosh")
	for _, spelling := range []string{name, python.Replace(strings.ToLower(name))} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("--encoding %q is unknown; examples are utf-8, utf-16le, windows-1252 and shift_jis", name)
}

// marked returns the encoding that a file's first bytes show, or else given.
// Nil stands for bytes that need no decoding.
func marked(head string, given encoding.Encoding) encoding.Encoding {
	zeros := func(at int) bool { return len(head) >= 4 && head[at] == 0 && head[at+2] == 0 && head[1-at] != 0 }
	switch {
	case strings.HasPrefix(head, ByteOrderMark):
		return nil
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"), strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe"), strings.HasPrefix(head, "\xfe\xff"), given == nil && zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case given == nil && zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return given
}

// Lines reads a file line by line, whatever its encoding and line ends.
type Lines struct {
	// Number is the 1-based number of the current line.
	Number  int
	scanner *bufio.Scanner
}

// NewLines starts at the top of file. A byte-order mark overrules the given
// encoding. With neither, lines come as they are, and may not be UTF-8.
func NewLines(file *io.SectionReader, given encoding.Encoding, limits array.Limits) *Lines {
	head := make([]byte, 4)
	n, _ := file.ReadAt(head, 0) // The scanner will meet the same error.
	var r io.Reader = io.NewSectionReader(file, 0, file.Size())
	if e := marked(string(head[:n]), given); e != nil {
		r = e.NewDecoder().Reader(r)
	}
	const bufferSize = 1 << 16
	scanner := bufio.NewScanner(&lineEnds{r: r})
	scanner.Buffer(make([]byte, min(bufferSize, file.Size()+1)), math.MaxInt)
	checked := bufferSize
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := bufio.ScanLines(data, atEOF)
		if advance == 0 && len(data) > checked { // The buffer is about to double, and a reader may copy the line.
			checked = len(data)
			err = limits.CheckMemory(4 * float64(len(data)))
		}
		return advance, line, err
	})
	return &Lines{scanner: scanner}
}

// Next returns the next line, which is valid until the following call.
func (l *Lines) Next() (line []byte, ok bool) {
	if !l.scanner.Scan() || l.scanner.Err() != nil {
		return nil, false
	}
	l.Number++
	// Files that were joined have marks in the middle, and DOS ends with Ctrl-Z.
	return bytes.TrimSuffix(bytes.TrimPrefix(l.scanner.Bytes(), []byte(ByteOrderMark)), []byte("\x1a")), true
}

// Err returns what stopped Next before the end of the file.
func (l *Lines) Err() error { return l.scanner.Err() }

// lineEnds turns CR LF and a lone CR into LF, and refuses binary data.
type lineEnds struct {
	r       io.Reader
	afterCR bool
}

func (e *lineEnds) Read(p []byte) (int, error) {
	n, err := io.ReadFull(e.r, p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	if bytes.IndexByte(p[:n], 0) >= 0 {
		return 0, errors.New("it holds binary data of no known format, or text that needs --encoding; " +
			"text tables, .xlsx, .npy, .npz, .mat and Matrix Market files are read")
	}
	kept := 0
	for rest := p[:n]; len(rest) > 0; {
		if e.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var before []byte
		before, rest, e.afterCR = bytes.Cut(rest, []byte("\r"))
		kept += copy(p[kept:], before)
		if e.afterCR {
			p[kept] = '\n'
			kept++
		}
	}
	return kept, err
}
