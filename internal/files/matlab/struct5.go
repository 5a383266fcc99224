package matlab

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// fields lists the fields of a single struct, which follow their names.
func (v variable) fields() ([]array.Entry, error) {
	s, _, err := v.openWhole()
	if err != nil {
		return nil, err
	}
	names, err := s.fieldNames()
	if err != nil {
		return nil, err
	}
	entries := make([]array.Entry, len(names))
	for k, name := range names {
		field := v
		field.offset = s.position() + s.padding
		rest, h, err := s.matrix()
		if err == nil && k < len(names)-1 {
			err = rest.skip(rest.r.N)
		}
		if err != nil {
			return nil, fmt.Errorf("its field %s: %w", array.Quote(name), err)
		}
		h.name = name
		entries[k] = field.entry(h)
	}
	return entries, nil
}

// fieldNames reads a width, and then names that are padded to it.
func (s *stream) fieldNames() (names []string, err error) {
	const mostFields, usualWidth = 1 << 18, 64
	damaged := errors.New("the names of its fields are damaged")
	raw, err := s.short()
	if err != nil {
		return nil, err
	}
	if len(raw) != 4 || s.order.Uint32(raw) > maxNameLength {
		return nil, damaged
	}
	width := int(s.order.Uint32(raw))
	if raw, err = s.bytes(mostFields * int64(min(width, usualWidth))); err != nil || len(raw) == 0 {
		return nil, err
	}
	if len(raw)%width != 0 {
		return nil, damaged
	}
	for name := range slices.Chunk(raw, width) {
		names = append(names, cleanName(name))
	}
	return names, nil
}
