package files

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// HeldMark begins the path of an array that is held in memory, in Options.Held. No file's name has it.
const HeldMark = "\x00"

// IsHeld reports whether a path stands for an array in memory.
func IsHeld(path string) bool { return strings.HasPrefix(path, HeldMark) }

// openHeld gives an array in memory the form of a file that has nothing else.
func openHeld(path string, o Options) (*File, error) {
	f := &File{source: strings.TrimPrefix(path, HeldMark), options: o, input: input{SectionReader: io.NewSectionReader(chunks{}, 0, 0)}}
	held := o.Held[path]
	if held == nil {
		return nil, fmt.Errorf("%s: there is no such array", f.source)
	}
	f.entries = []array.Entry{{Numeric: true, Load: func() (*Array, error) {
		if len(held.Levels) > 0 && !f.options.Factors && f.options.Ignore == nil {
			return nil, errors.New("it holds text, and only numbers have a meaning here")
		}
		own := *held
		return &own, f.options.CheckDims(held.Rows, held.Cols)
	}}}
	return f, nil
}
