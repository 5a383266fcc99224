package wav

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Write writes a variable's columns as channels, in its Storage, which must have
// a sample rate. Without a number of bits the samples are 64-bit floats. Whole
// numbers are rounded, and any clipping goes through Variable.Alter.
func Write(w io.Writer, v array.Variable) error {
	m, im, err := v.AsParts()
	if err != nil {
		return err
	}
	if im != nil {
		return errors.New("a sound cannot hold complex values; write .npy or .mat")
	}
	values, err := array.RangeOf(m)
	if err != nil {
		return err
	}
	s := v.Storage
	if s.Bits == 0 {
		s.Bits, s.Float = 64, true
	}
	if s.Float && s.Bits == 32 && max(-values.Low, values.High) > math.MaxFloat32 {
		s.Bits = 64
	}
	rows, cols := m.Dims()
	head, err := header(s, rows, cols)
	if err != nil {
		return err
	}
	out, q := bufio.NewWriter(w), quantiser(s.Bits) // Flush reports the first error of any write.
	_, _ = out.Write(head)
	var sample [8]byte
	for i := range rows {
		for j := range cols {
			binary.LittleEndian.PutUint64(sample[:], encode(m.At(i, j), s, &q))
			_, _ = out.Write(sample[:s.Bits/8])
		}
	}
	_, _ = out.Write(make([]byte, rows*cols*(s.Bits/8)&1)) // chunks have even sizes
	if err := out.Flush(); err != nil {
		return err
	}
	return q.Report(v, values)
}

func encode(x float64, s array.Storage, q *array.Quantiser) uint64 {
	switch {
	case s.Float && s.Bits == 32:
		return uint64(math.Float32bits(float32(x)))
	case s.Float:
		return math.Float64bits(x)
	case s.Bits == 8:
		return uint64(q.Round(x) + silence)
	}
	return uint64(q.Round(x))
}

// header returns all that comes before the samples.
func header(s array.Storage, rows, cols int) ([]byte, error) {
	const room = 64 // for the header itself
	frame := int64(cols) * int64(s.Bits/8)
	size := int64(rows) * frame
	switch {
	case s.SampleRate <= 0:
		return nil, errors.New("a sound needs a sample rate, and these values did not come from a WAV file; write .npy, .mat or .csv")
	case !supported(s.Bits, s.Float):
		return nil, fmt.Errorf("a sound cannot have such samples of %d bits", s.Bits)
	case frame > math.MaxUint16 || float64(frame)*float64(s.SampleRate) > math.MaxUint32:
		return nil, fmt.Errorf("%d channels at %d Hz are too many for a sound; each column is a channel", cols, s.SampleRate)
	case size > math.MaxUint32-room:
		return nil, errors.New("a WAV file holds at most 4.29 GB (4 GiB); write .npy")
	}
	order := binary.LittleEndian
	f := format{pcm, uint16(cols), uint32(s.SampleRate), uint32(frame) * uint32(s.SampleRate), uint16(frame), uint16(s.Bits)}
	formatSize, rest := uint32(binary.Size(f)), []byte(nil)
	if s.Float { // Any encoding but PCM has an extension, here empty, and states its length.
		f.Encoding, formatSize = ieeeFloat, formatSize+2
		rest = order.AppendUint32([]byte("\x00\x00fact\x04\x00\x00\x00"), uint32(rows))
	}
	head, err := binary.Append(order.AppendUint32([]byte("RIFF....WAVEfmt "), formatSize), order, f)
	if err != nil {
		return nil, err
	}
	head = order.AppendUint32(append(append(head, rest...), "data"...), uint32(size))
	order.PutUint32(head[4:], uint32(int64(len(head))-chunkHeaderSize+size+size%2))
	return head, nil
}
