package table

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// Read decodes a text table.
func Read(file *io.SectionReader, _ Options) (*array.Array, error) {
	lines := bufio.NewScanner(io.NewSectionReader(file, 0, file.Size()))
	lines.Buffer(nil, 1<<30)
	var data []float64
	var names []string
	rows, cols := 0, 0
	for line := 1; lines.Scan(); line++ {
		cells := strings.FieldsFunc(lines.Text(), func(r rune) bool { return r == ',' || r == '\t' })
		if len(cells) == 1 {
			cells = strings.Fields(cells[0])
		}
		if len(cells) == 0 {
			continue
		}
		if _, err := strconv.ParseFloat(strings.TrimSpace(cells[0]), 64); err != nil && line == 1 {
			names = cells
			continue
		}
		if rows++; rows > 1 && len(cells) != cols {
			return nil, fmt.Errorf("line %d has %d cells, not %d", line, len(cells), cols)
		}
		cols = len(cells)
		for j, cell := range cells {
			v, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %q is not a number", line, j+1, cell)
			}
			data = append(data, v)
		}
	}
	a := array.Dense(rows, cols, data, false)
	a.ColNames = names
	return a, lines.Err()
}
