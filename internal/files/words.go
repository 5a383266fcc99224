package files

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/sparsecone/sparsecone/internal/files/text"
)

// ReadWords reads a text table as it is written, with no guess about headers or numbers.
// It drops blank lines and # comments. A file of another format has no rows.
func ReadWords(path string, o Options) (rows [][]string, err error) {
	f, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	if len(f.entries) != 1 || f.entries[0].Name != "" || f.entries[0].LoadFor == nil {
		return nil, nil
	}
	const bytesPerByte = 24 // at a string for every other byte
	if err := o.CheckMemory(bytesPerByte * float64(f.input.Size())); err != nil {
		return nil, fmt.Errorf("%s: %w", f.source, err)
	}
	encoding, _ := text.Encoding(o.Encoding) // Open has validated it.
	lines := text.NewLines(f.input.SectionReader, encoding, o.Limits)
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' {
			rows = append(rows, splitWords(string(line)))
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.source, err)
	}
	return rows, nil
}

// splitWords parts a line at the first of tab, semicolon and comma that it has outside quotes.
func splitWords(line string) (words []string) {
	if strings.ToValidUTF8(line, "") != line {
		line, _ = charmap.Windows1252.NewDecoder().String(line) // Every byte decodes.
	}
	for _, delimiter := range "\t;," {
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.TrimLeadingSpace = delimiter, delimiter != '\t'
		if fields, err := r.Read(); err == nil && len(fields) > len(words) {
			if words = fields; len(words) > 1 {
				break
			}
		}
	}
	if words == nil { // It has a stray quote.
		return []string{line}
	}
	for k, word := range words {
		words[k] = strings.TrimSpace(word)
	}
	return words
}
