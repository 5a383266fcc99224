package table

import (
	"bytes"
	"cmp"
	"slices"
)

// row is a line with its cells told apart.
type row struct {
	line   int
	text   []byte
	cells  []cell
	count  [kinds]int
	width  int  // up to the last cell that is not empty
	marked bool // whether it starts like a comment
	bare   bool // whether that mark was taken off
}

func newRow(line int, record []byte, delimiter byte) row {
	r := row{line: line, text: record, marked: isMarked(record)}
	for rest := withoutComment(record); rest != nil; {
		var c cell
		c, rest = cut(rest, delimiter)
		c.kind = kindOf(c.text)
		r.cells = append(r.cells, c)
		if r.count[c.kind]++; len(c.text) > 0 {
			r.width = len(r.cells)
		}
	}
	return r
}

// split is newRow for a line that may have too many cells to hold apart.
func (r *reader) split(line int, record []byte) (row, error) {
	const longLine, cellBytes = 1 << 16, 200 // in a growing slice, and with its name, sum and value
	if len(record) >= longLine {
		cells := 0
		for rest := record; rest != nil; cells++ {
			_, rest = cut(rest, r.delimiter)
		}
		if err := cmp.Or(r.Limits.CheckDims(1, cells-1), r.Limits.CheckMemory(cellBytes*float64(cells))); err != nil {
			return row{}, err
		}
	}
	return newRow(line, record, r.delimiter), nil
}

// numeric returns the number of cells that are meant as numbers.
func (r row) numeric() int { return r.count[number] + r.count[logical] + r.count[malformed] }

// unmarked returns the rows that do not start like comments.
func unmarked(rows []row) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.marked })
}

// shape is what most of the first rows with numbers share.
type shape struct {
	width  int    // up to the last column that is not empty
	margin int    // empty columns on the left
	first  int    // the column after those, and after any of text that comes first
	holds  []kind // by column: word, number or logical
}

// shapeOf finds the shape of rows, which are known to start with names if named is set.
func shapeOf(rows []row, named bool) (s shape) {
	voters := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.numeric() == 0 })
	if plain := unmarked(voters); len(plain) > 0 {
		voters = plain
	}
	votes := map[int]int{}
	for _, r := range voters {
		if votes[r.width] += r.numeric(); votes[r.width] >= votes[s.width] {
			s.width = r.width
		}
	}
	voters = slices.DeleteFunc(voters, func(r row) bool { return r.width != s.width })
	s.margin, s.holds = s.width, slices.Repeat([]kind{number}, s.width)
	for j := range s.width {
		var count [kinds]int
		for _, r := range voters {
			if count[r.cells[j].kind]++; len(r.cells[j].text) > 0 {
				s.margin = min(s.margin, j)
			}
		}
		if numbers := count[number] + count[malformed]; count[word] > numbers+count[logical] {
			s.holds[j] = word
		} else if count[logical] > numbers {
			s.holds[j] = logical
		}
	}
	if s.first = s.margin; s.has(s.margin, word) || named && s.width > 1 {
		s.holds[s.margin], s.first = word, s.margin+1
	}
	return s
}

// has reports whether column j holds cells of that kind.
func (s shape) has(j int, k kind) bool { return j < len(s.holds) && s.holds[j] == k }

// strayWords counts a row's words outside the columns of text.
func (s shape) strayWords(r row) (count int) {
	for j, c := range r.cells {
		if c.kind == word && !s.has(j, word) {
			count++
		}
	}
	return count
}

// isRow reports whether a line that starts like a comment has the table's
// shape: a name where the others have theirs, and then values, not only words.
func (s shape) isRow(r row) bool {
	if !s.has(0, word) || r.width > s.width || len(r.cells) < s.width || len(bytes.Trim(r.cells[0].text, marks)) == 0 {
		return false
	}
	last := r.cells[s.width-1].text
	return r.numeric() > 0 || s.strayWords(r) == 0 && (r.width > 1 || !setOff.Match(r.text)) ||
		len(last) > longestNumber || mistyped.Match(last) || withReal.Match(last)
}
