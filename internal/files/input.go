package files

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// input is the contents of a file, after any gzip.
type input struct {
	*io.SectionReader
	file *os.File // nil if the contents are in memory
}

func (in input) close() error {
	if in.file == nil {
		return nil
	}
	return in.file.Close()
}

// fromStart returns a reader with a position of its own.
func (in input) fromStart() *io.SectionReader { return io.NewSectionReader(in, 0, in.Size()) }

// head returns enough of the start to tell the format. A read that fails here
// fails again, and is reported, when the contents are decoded.
func (in input) head() []byte {
	head := make([]byte, 512)
	n, _ := in.ReadAt(head, 0)
	return head[:n]
}

func openInput(path string, o Options) (input, error) {
	in, err := openRaw(path, o)
	if err != nil || !bytes.HasPrefix(in.head(), []byte("\x1f\x8b")) {
		return in, err
	}
	defer func() { _ = in.close() }()
	z, err := gzip.NewReader(in.fromStart())
	if err != nil {
		return input{}, gzipError(err)
	}
	return slurp(gzipReader{z}, o.CheckDecompressed, o.Limits)
}

// gzipReader says in its errors that the gzip layer is at fault.
type gzipReader struct{ io.Reader }

func (z gzipReader) Read(p []byte) (int, error) {
	n, err := z.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error { return fmt.Errorf("the gzip data are cut short or damaged: %w", err) }

func openRaw(path string, o Options) (input, error) {
	if path == "-" {
		if o.Stdin == nil {
			return input{}, errors.New("it cannot be read here; give a file")
		}
		return slurp(o.Stdin, o.CheckFileSize, o.Limits)
	}
	f, err := os.Open(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return input{}, e.Err // The caller names the file.
	} else if err != nil {
		return input{}, err
	}
	in, err := inputOf(f, o.Limits)
	if in.file == nil {
		_ = f.Close()
	}
	return in, err
}

func inputOf(f *os.File, limits Limits) (input, error) {
	info, err := f.Stat()
	switch {
	case err != nil:
		return input{}, err
	case info.IsDir():
		return input{}, errors.New("it is a folder, not a file")
	case !info.Mode().IsRegular():
		return slurp(f, limits.CheckFileSize, limits)
	}
	if err := limits.CheckFileSize(float64(info.Size())); err != nil {
		return input{}, err
	}
	return input{io.NewSectionReader(f, 0, info.Size()), f}, nil
}

// chunks holds a stream in pieces of chunkSize, so growing never copies it.
type chunks [][]byte

const chunkSize = 1 << 18

func (c chunks) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		k, within := offset/chunkSize, int(offset%chunkSize)
		if k >= int64(len(c)) || within >= len(c[k]) {
			return n, io.EOF
		}
		copied := copy(p[n:], c[k][within:])
		n, offset = n+copied, offset+int64(copied)
	}
	return n, nil
}

// slurp reads a stream into memory for as long as checkSize accepts its size.
func slurp(r io.Reader, checkSize func(bytes float64) error, limits Limits) (input, error) {
	const reserve = 64 * chunkSize // asked of the system at a time
	var held chunks
	for size := int64(0); ; {
		var chunk bytes.Buffer
		if size > 0 { // Most streams are far smaller than a chunk.
			chunk.Grow(chunkSize + bytes.MinRead)
		}
		n, err := chunk.ReadFrom(io.LimitReader(r, chunkSize))
		if err != nil {
			return input{}, err
		}
		held, size = append(held, chunk.Bytes()), size+n
		if err := checkSize(float64(size)); err != nil {
			return input{}, err
		}
		if n < chunkSize {
			return input{SectionReader: io.NewSectionReader(held, 0, size)}, nil
		}
		// The numbers that the stream holds will need about as much again.
		if limits.MaxMemory > 0 || size%reserve == 0 {
			if err := limits.CheckMemory(float64(size)); err != nil {
				return input{}, err
			}
		}
	}
}
