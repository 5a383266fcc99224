package cbf

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"golang.org/x/text/encoding/unicode"
)

// DefaultMaxBytes is the limit that a maxBytes of zero stands for.
const DefaultMaxBytes = 2 << 30

var (
	// ErrUnsupported is wrapped by the errors about a valid file that does not
	// hold one second-order cone program.
	ErrUnsupported = errors.New("not supported")
	// ErrTooLarge is wrapped by the errors about a file past the size limit.
	ErrTooLarge = errors.New("over the size limit")
)

// ReadFile is Read on the file at path.
func ReadFile(path string, maxBytes int64) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > limit(maxBytes) {
		return nil, fmt.Errorf("%s: its %d bytes are %w of %d bytes", path, info.Size(), ErrTooLarge, limit(maxBytes))
	}
	return Read(file, path, maxBytes)
}

// Read reads a CBF file, plain or gzip, and calls it name in errors. Neither
// its decompressed text nor its vectors may take more than maxBytes.
func Read(r io.Reader, name string, maxBytes int64) (*Model, error) {
	model, err := read(r, limit(maxBytes))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return model, nil
}

func limit(maxBytes int64) int64 {
	if maxBytes <= 0 {
		return DefaultMaxBytes
	}
	return min(maxBytes, math.MaxInt64-1)
}

func read(r io.Reader, maxBytes int64) (*Model, error) {
	data, err := decompress(r, maxBytes)
	if err != nil {
		return nil, err
	}
	if data, err = decode(data); err != nil {
		return nil, err
	}
	p := parser{scanner: scanner{rest: data}, size: len(data), maxBytes: maxBytes, seen: map[string]bool{}}
	if err := p.parse(); err != nil {
		return nil, err
	}
	return p.model()
}

func decompress(r io.Reader, maxBytes int64) ([]byte, error) {
	buffered := bufio.NewReaderSize(r, 1<<16)
	r = buffered
	doing := "reading"
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		doing = "decompressing"
		var err error
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, fmt.Errorf("%s: %w", doing, err)
		}
	}
	data, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", doing, err)
	}
	if int64(len(data)) > maxBytes {
		return nil, fmt.Errorf("its text is %w of %d bytes", ErrTooLarge, maxBytes)
	}
	return data, nil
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
