package files

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// ReadPaths reads a text file with a path on each line. It drops blank lines,
// the spaces and then the double quotes around a path, and comments: lines that
// start with # and name no file.
func ReadPaths(path string, o Options) ([]string, error) {
	encoding, err := text.Encoding(o.Encoding)
	if err != nil {
		return nil, err
	}
	in, err := openInput(path, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = in.close() }()
	var paths []string
	size, checked := 0, 0
	lines := text.NewLines(in.SectionReader, encoding, o.Limits)
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		name := strings.TrimSpace(string(line))
		if name == "" || name[0] == '#' && !isFile(name) {
			continue
		}
		if len(name) > 2 && name[0] == '"' && name[len(name)-1] == '"' {
			name = name[1 : len(name)-1]
		}
		if !utf8.ValidString(name) && !isFile(name) {
			name, _ = charmap.Windows1252.NewDecoder().String(name) // Every byte decodes.
		}
		const stringBytes = 48
		if size += stringBytes + len(name); size > 2*checked {
			if err := o.CheckMemory(2 * float64(size)); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			checked = size
		}
		paths = append(paths, name)
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s is not a text file with a path on each line: %w", path, err)
	}
	return paths, nil
}
