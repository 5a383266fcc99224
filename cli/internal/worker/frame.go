package worker

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unsafe"

	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// A frame is the magic, the call's number, the length of a JSON message and the number of
// 8-byte words, and then that message and those words. All is little-endian, as every platform is.
const magic = "\xffspc"

type header struct {
	Magic      [4]byte
	Call       uint32
	TextLength uint64
	WordCount  uint64
}

// message is what Python sends: a call, the answer to a request for a product, or the end of a call.
type message struct {
	// Args is a command line, which runs in Folder and with any Env.
	Args   []string          `json:"args"`
	Folder string            `json:"folder"`
	Env    map[string]string `json:"env"`
	// Arrays are what its flags name in place of files.
	Arrays   map[string]matrix `json:"arrays"`
	NoAdvice bool              `json:"noAdvice"`
	// Product says that the words are the product that the call asked for.
	Product bool `json:"product"`
	Cancel  bool `json:"cancel"`
}

type frame struct {
	call uint32
	message
	words []float64
	// refusal, if not nil, says why the words were not kept.
	refusal error
}

var errGarbled = errors.New("the input is not the Python package's protocol")

func readFrame(ctx context.Context, r io.Reader) (f frame, err error) {
	var h header
	if err := binary.Read(r, binary.LittleEndian, &h); err != nil {
		return f, err
	}
	const most = 1 << 48
	if string(h.Magic[:]) != magic || h.TextLength > most || h.WordCount > most {
		return f, errGarbled
	}
	f.call = h.Call
	size := h.TextLength + 8*h.WordCount
	if err := sysmem.Reserve(ctx, float64(size)); err != nil {
		f.refusal = fmt.Errorf("copying the arrays %w", err)
		_, err = io.CopyN(io.Discard, r, int64(size))
		return f, err
	}
	text := make([]byte, h.TextLength)
	f.words = make([]float64, h.WordCount)
	for _, part := range [][]byte{text, view[byte](f.words)} {
		if _, err := io.ReadFull(r, part); err != nil {
			return f, err
		}
	}
	if err := json.Unmarshal(text, &f.message); err != nil {
		return f, fmt.Errorf("%w: %w", errGarbled, err)
	}
	return f, nil
}

// writeFrame takes a message that is already JSON.
func writeFrame(w io.Writer, call uint32, text []byte, words []float64) error {
	h := header{[4]byte([]byte(magic)), call, uint64(len(text)), uint64(len(words))}
	err := binary.Write(w, binary.LittleEndian, h)
	_, errText := w.Write(text)
	_, errWords := w.Write(view[byte](words))
	return errors.Join(err, errText, errWords)
}

// view returns the memory of from as another type, without copying.
func view[To, From byte | int | float64 | complex128](from []From) []To {
	size := len(from) * int(unsafe.Sizeof(*new(From))) / int(unsafe.Sizeof(*new(To)))
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(from))), size)
}
