package jobs

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
)

// A journal is a line that gives its version, and then frames. The first frame
// holds the manifest, and each of the others a record. A frame is, little-endian:
//
//	uint32  CRC-32C of the rest of the frame
//	uint32  length of the data
//	uint64  task
//	uint8   1 if the task is to be retried, else 0
//	        data
const (
	signature = "sparsecone checkpoint "
	version   = 1
	frameHead = 17
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errTorn    = errors.New("a record is incomplete or damaged")
)

func appendFrame(b []byte, task int, r Record) []byte {
	start := len(b)
	b = binary.LittleEndian.AppendUint32(b, 0)
	b = binary.LittleEndian.AppendUint32(b, uint32(len(r.Data)))
	b = binary.LittleEndian.AppendUint64(b, uint64(task))
	if r.Retry {
		b = append(b, 1)
	} else {
		b = append(b, 0)
	}
	b = append(b, r.Data...)
	binary.LittleEndian.PutUint32(b[start:], crc32.Checksum(b[start+4:], castagnoli))
	return b
}

// frameReader reads the frames in the first size bytes of a file.
type frameReader struct {
	file         io.ReaderAt
	size, offset int64
	buffered     *bufio.Reader
	frame        []byte
}

func newFrameReader(file io.ReaderAt, offset, size int64) *frameReader {
	return &frameReader{
		file: file, size: size, offset: offset,
		buffered: bufio.NewReaderSize(io.NewSectionReader(file, offset, size-offset), 32<<10),
	}
}

func (r *frameReader) seek(offset int64) {
	if ahead := offset - r.offset; ahead >= 0 && ahead <= int64(r.buffered.Buffered()) {
		_, _ = r.buffered.Discard(int(ahead))
	} else {
		r.buffered.Reset(io.NewSectionReader(r.file, offset, r.size-offset))
	}
	r.offset = offset
}

// next returns the next record, whose data lasts until the next call. The error
// is io.EOF at the end, and errTorn at anything but a whole frame.
func (r *frameReader) next() (task int, record Record, err error) {
	left := r.size - r.offset
	if left == 0 {
		return 0, Record{}, io.EOF
	}
	if left < frameHead {
		return 0, Record{}, errTorn
	}
	head, err := r.buffered.Peek(frameHead)
	if err != nil {
		return 0, Record{}, shortened(err)
	}
	length := frameHead + int64(binary.LittleEndian.Uint32(head[4:]))
	if length > left {
		return 0, Record{}, errTorn
	}
	r.frame = slices.Grow(r.frame[:0], int(length))[:length]
	if _, err := io.ReadFull(r.buffered, r.frame); err != nil {
		return 0, Record{}, shortened(err)
	}
	if binary.LittleEndian.Uint32(r.frame) != crc32.Checksum(r.frame[4:], castagnoli) {
		return 0, Record{}, errTorn
	}
	r.offset += length
	return int(binary.LittleEndian.Uint64(r.frame[8:])), Record{r.frame[frameHead:], r.frame[16] == 1}, nil
}

// shortened keeps a file that has shrunk from passing for one that has ended.
func shortened(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
