package table

import (
	"bytes"
	"slices"
)

// shape is what most of the first rows with numbers share. Columns count from 0 in the file.
type shape struct {
	width  int    // up to the last column that is not empty
	margin int    // empty columns on the left
	holds  []kind // by column: word, number or logical
}

func shapeOf(rows []row) (s shape) {
	voters := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.numeric() == 0 })
	if slices.ContainsFunc(voters, func(r row) bool { return !r.marked }) {
		voters = slices.DeleteFunc(voters, func(r row) bool { return r.marked })
	}
	votes := map[int]int{}
	for _, r := range voters {
		if votes[r.width] += r.numeric(); votes[r.width] >= votes[s.width] {
			s.width = r.width
		}
	}
	voters = slices.DeleteFunc(voters, func(r row) bool { return r.width != s.width })
	s.margin, s.holds = s.width, make([]kind, s.width)
	for j := range s.width {
		var count [kinds]int
		for _, r := range voters {
			if count[r.cells[j].kind]++; len(r.cells[j].text) > 0 {
				s.margin = min(s.margin, j)
			}
		}
		switch numbers := count[number] + count[malformed]; {
		case count[word] > numbers+count[logical]:
			s.holds[j] = word
		case count[logical] > numbers:
			s.holds[j] = logical
		default:
			s.holds[j] = number
		}
	}
	return s
}

// has reports whether column j holds cells of that kind.
func (s shape) has(j int, k kind) bool { return j < len(s.holds) && s.holds[j] == k }

// firstValue returns the first column after the margin and any column of text.
func (s shape) firstValue() int {
	if s.has(s.margin, word) {
		return s.margin + 1
	}
	return s.margin
}

// strayWords counts a row's words in the columns that hold numbers.
func (s shape) strayWords(r row) int {
	count := 0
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
	return s.has(0, word) && r.width <= s.width && s.width <= len(r.cells) && len(bytes.Trim(r.cells[0].text, marks)) > 0 &&
		(r.numeric() > 0 || s.strayWords(r) == 0 && (r.width > 1 || !setOff.Match(r.text)) || isSpoiltNumber(r.cells[s.width-1].text))
}
