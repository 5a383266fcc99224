package cbf

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"golang.org/x/text/encoding/unicode"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// DefaultMaxBytes is the default of Limits.Text.
const DefaultMaxBytes = 2 << 30

// Limits bound what is read, in bytes. Zero means the default.
type Limits struct {
	// Text bounds the decompressed text, and the vectors.
	Text int64
	// Memory bounds what reading and solving the program will take. The default is what is free.
	Memory int64
}

func (l Limits) withDefaults() Limits {
	const unknown = math.MaxInt64 / 2
	return Limits{cmp.Or(min(l.Text, unknown), DefaultMaxBytes), cmp.Or(l.Memory, int64(min(sysmem.Available(), unknown)), unknown)}
}

// textCopies is how many copies of the text there may be while it is read and decoded.
const textCopies = 5

// checkText refuses a text of that many bytes, if it is past a limit.
func (l Limits) checkText(size int64) error {
	switch {
	case size > l.Text:
		return fmt.Errorf("its text is %w of %s", ErrTooLarge, sysmem.Format(float64(l.Text)))
	case size > l.Memory/textCopies:
		return fmt.Errorf("its text is over %s, so that reading it would be %w of %s",
			sysmem.Format(float64(l.Memory/textCopies)), ErrMemory, sysmem.Format(float64(l.Memory)))
	}
	return nil
}

var (
	// ErrUnsupported is wrapped by the errors about a valid file that does not
	// hold one second-order cone program.
	ErrUnsupported = errors.New("not supported")
	// ErrTooLarge is wrapped by the errors about a file past Limits.Text.
	ErrTooLarge = errors.New("over the size limit")
	// ErrMemory is wrapped by the errors about a file past Limits.Memory.
	ErrMemory = errors.New("over the memory limit")
)

// ReadFile is Read on the file at path.
func ReadFile(path string, limits Limits) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil {
		if err := limits.withDefaults().checkText(info.Size()); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return Read(file, path, limits)
}

// Read reads a CBF file, plain or gzip, and calls it name in errors.
func Read(r io.Reader, name string, limits Limits) (*Model, error) {
	model, err := read(r, limits.withDefaults())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return model, nil
}

func read(r io.Reader, limits Limits) (*Model, error) {
	data, err := decompress(r, limits)
	if err != nil {
		return nil, err
	}
	if data, err = decode(data); err != nil {
		return nil, err
	}
	p := parser{scanner: scanner{rest: data}, size: len(data), limits: limits, seen: map[string]bool{}}
	if err := p.parse(); err != nil {
		return nil, err
	}
	return p.model()
}

func decompress(r io.Reader, limits Limits) ([]byte, error) {
	const headSize = 1 << 16
	buffered, doing := bufio.NewReaderSize(r, headSize), "reading"
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		doing = "decompressing"
		unzipped, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", doing, err)
		}
		buffered = bufio.NewReaderSize(unzipped, headSize)
	}
	head, err := buffered.Peek(headSize)
	data := head
	if err == nil {
		if err := checkHead(head); err != nil {
			return nil, err
		}
		data, err = io.ReadAll(io.LimitReader(buffered, min(limits.Text, limits.Memory/textCopies)+1))
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", doing, err)
	}
	return data, limits.checkText(int64(len(data)))
}

// checkHead refuses a long file that is not CBF without reading the rest of it.
func checkHead(head []byte) error {
	text, _ := decode(head) // Any error comes again with the whole.
	s := scanner{rest: text}
	// The head may end in the middle of the keyword.
	if s.next() && string(s.fields[0]) != "VER" && (len(s.rest) > 0 || len(s.fields[0]) >= len("VER")) {
		s.failToBegin()
	}
	return s.err
}

// decode returns the text as UTF-8, with no byte-order mark and with a line
// feed at each line's end. Only comments may hold more than ASCII, so other
// code pages need no conversion, and a zero byte gives away UTF-16.
func decode(data []byte) ([]byte, error) {
	if len(data) >= 2 && (data[0] == 0 || data[1] == 0 || min(data[0], data[1]) >= 0xfe) {
		order := unicode.LittleEndian
		if data[0] == 0 {
			order = unicode.BigEndian
		}
		var err error
		if data, err = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("decoding UTF-16: %w", err)
		}
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a")
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	return data, nil
}
