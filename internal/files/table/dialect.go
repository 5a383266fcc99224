package table

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;]*$`)

// sample finds the delimiter, and keeps the first rows that are not empty.
func (r *reader) sample() error {
	const budget, maxLines, minLines = 1 << 18, 200, 4
	var lines []row
	spent := map[bool]int{} // in bytes; comments have a budget of their own, lest they crowd out the rest
	err := r.eachRecord(func(record []byte, line int) error {
		switch next := (row{line: line, text: slices.Clone(record), marked: isMarked(record)}); {
		case spent[false] >= budget:
			return io.EOF
		case len(bytes.TrimSpace(record)) == 0:
		case spent[false] == 0 && separatorLine.Match(record):
			r.delimiter, r.after = cmp.Or(r.delimiter, separatorLine.FindSubmatch(record)[1][0]), line
		case spent[next.marked] < budget:
			lines = append(lines, next)
			spent[next.marked] += min(max(len(record), budget/maxLines+1), budget/minLines)
		case spent[false] == 0:
			lines[len(lines)-1] = next // The last may be the header.
		}
		return nil
	})
	if err := cmp.Or(err, r.checkPrintout(unmarked(lines))); err != nil {
		return err
	}
	if r.delimiter == 0 {
		r.delimiter = cmp.Or(r.findDelimiter(unmarked(lines)), r.findDelimiter(lines), r.textDelimiter(lines))
		if r.delimiter == ',' && r.mark == 0 && r.isDecimalColumn(unmarked(lines)) {
			r.delimiter = '\t'
		}
	}
	for _, l := range lines {
		if l, err = r.split(l.line, l.text); err != nil {
			return err
		} else if !isEmptyRow(l.text, r.delimiter) {
			r.top = append(r.top, l)
		}
	}
	return nil
}

// glance returns as much of a line as it takes to tell how it is written.
func (r row) glance() []byte { return r.text[:min(len(r.text), 1<<10)] }

var spacedNumbers = regexp.MustCompile(`(^|\t)\s*[-+.\d][-+.,\deEdD]*( +[-+.\d][-+.,\deEdD]*)+\s*(\t|$)`)

func hasSpacedNumbers(l row) bool { return spacedNumbers.Match(l.glance()) }

// findDelimiter picks the delimiter that leaves the most numbers and the fewest misfits, or 0
// if none leaves a number. A single column gets the tab, which splits nothing.
func (r *reader) findDelimiter(lines []row) (best byte) {
	contains := func(c byte) bool {
		return slices.ContainsFunc(lines, func(l row) bool { return bytes.IndexByte(l.text, c) >= 0 })
	}
	var bestScore, bestLines int
	for _, delimiter := range []byte("\t;|, ") {
		if delimiter != '\t' && !contains(delimiter) || delimiter == r.mark && !contains('"') {
			continue
		}
		if delimiter == ' ' && best != ',' && 2*bestLines > len(lines) && !slices.ContainsFunc(lines, hasSpacedNumbers) {
			break // The spaces are inside cells, as in the name "Plot 1".
		}
		withValues, score := 0, 0
		for _, l := range lines {
			if l := newRow(l.line, l.glance(), delimiter); l.numeric() > 0 { // Titles have no say.
				withValues, score = withValues+1, score+l.numeric()-l.misfits(delimiter)
			}
		}
		if withValues > 0 && (best == 0 || score > bestScore) {
			best, bestScore, bestLines = delimiter, score, withValues
		}
	}
	return best
}

// textDelimiter returns the delimiter of lines that have no number.
func (r *reader) textDelimiter(lines []row) byte {
	for _, delimiter := range []byte("\t;,") {
		if len(lines) > 0 && delimiter != r.mark && bytes.IndexByte(lines[len(lines)-1].text, delimiter) >= 0 {
			return delimiter
		}
	}
	return '\t'
}

// misfits counts the signs that a row was parted wrongly: tabs and semicolons left in
// words, and words that spaces made or that have digits, other than the row's name.
func (r row) misfits(delimiter byte) (count int) {
	for j, c := range r.cells {
		if c.kind == word && !c.quoted {
			count += bytes.Count(c.text, []byte("\t")) + bytes.Count(c.text, []byte(";"))
		}
		if c.kind == word && (delimiter == ' ' || j > 0 && bytes.ContainsAny(c.text, "0123456789")) {
			count++
		}
	}
	return count
}

var (
	commaPair = regexp.MustCompile(`^\s*[-+−]?\d+,\d+([eE][-+]?\d+)?\s*$`)
	// No program writes the integers −0 or 05.
	notTwoIntegers = regexp.MustCompile(`^\s*[-−]0,|,0\d|,\d\d+[eE]`)
)

// isDecimalColumn decides whether lines such as 1,5 are one column or two.
func (r *reader) isDecimalColumn(lines []row) bool {
	var pair, header row
	evidence := false
	for _, l := range slices.Backward(lines) {
		switch l = newRow(l.line, l.glance(), ','); {
		case header.text == nil && commaPair.Match(l.text):
			pair, evidence = l, evidence || notTwoIntegers.Match(l.text)
		case l.numeric() > 0 && !integer.Match(bytes.TrimSpace(l.text)):
			return false
		case l.numeric() == 0 && header.text == nil:
			header = l
		}
	}
	switch {
	case pair.text == nil || header.width == 2:
	case evidence || oneName.Match(bytes.TrimSpace(header.text)):
		r.note("read %s on line %d as one number; --delimiter comma reads two columns", array.Quote(pair.text), pair.line)
		return true
	default:
		r.note("read %s on line %d as two columns; --decimal comma reads one number", array.Quote(pair.text), pair.line)
	}
	return false
}

// findMark sets the decimal mark from the first cell of the data that reads with only one of the two.
func (r *reader) findMark() error {
	doubtful := map[bool]string{} // the first cell like 1.234, and like 1,234, by whether it has a comma
	err := r.eachRecord(func(record []byte, line int) error {
		if !bytes.ContainsAny(record, ".,") || !r.isData(record) {
			return nil
		}
		for j, rest := 0, withoutComment(record); rest != nil; j++ {
			var c cell
			if c, rest = cut(rest, r.delimiter); j < r.first || !bytes.ContainsAny(c.text, ".,") {
				continue
			}
			point, comma, hasComma := readsWith(c.text, '.'), readsWith(c.text, ','), bytes.Contains(c.text, []byte(","))
			if point != comma {
				r.mark = map[bool]byte{true: '.', false: ','}[point]
				return io.EOF
			} else if point && doubtful[hasComma] == "" {
				doubtful[hasComma] = r.place(line, j) + ": " + array.Quote(c.text)
			}
		}
		return nil
	})
	switch withPoint, withComma := doubtful[false], doubtful[true]; {
	case r.mark != 0 || err != nil:
	case withComma == "":
		if r.mark = '.'; withPoint != "" {
			r.note("%s was read with a decimal point; if points mark thousands, use --decimal comma", withPoint)
		}
	case withPoint == "" && r.delimiter == ';': // Semicolons are used where the comma is taken.
		r.mark = ','
		r.note("%s was read with a decimal comma; if commas mark thousands, use --decimal point", withComma)
	default:
		err = fmt.Errorf("%s may have a decimal comma or mark thousands; say which with --decimal comma or --decimal point", withComma)
	}
	return err
}

// printouts are what programs show on a screen, or write in place of a table.
// Skipping their odd lines as titles would lose a factor or a row.
var printouts = []struct {
	line   *regexp.Regexp
	advice string
}{
	{
		regexp.MustCompile(`^\s*(1\.0e[-+]\d+ \*|Columns \d+ (through|and) \d+:?)\s*$`),
		"is from MATLAB's display, which scales, rounds and wraps a matrix; write the file with save or writematrix",
	},
	{
		regexp.MustCompile(`^\s*(\[1\] +[-\d]|\[,1\](\s|$))`),
		"is from R's display, which rounds and wraps; write the file with write.csv",
	},
	{
		regexp.MustCompile(`^\s*(array\()?(\[\[\s*-?\d|\[\s*-?\d+\.\d*(e[-+]?\d+)?,? +-?\d[^()\]]*\]?\)?$)`),
		"is a list in brackets, not a table; write the file with numpy.save or numpy.savetxt",
	},
	{
		regexp.MustCompile(`^\s*-?[\d.]+ [-+] [\d.]+[ij]m? +-?\d`),
		"has spaces both inside its complex numbers and between them; part them with commas, or write them as 1+2i",
	},
}

// checkPrintout refuses a file whose first lines show that it is a printout.
func (r *reader) checkPrintout(lines []row) error {
	const enoughLines = 4
	for _, s := range lines[:min(len(lines), enoughLines)] {
		for _, p := range printouts {
			if !r.Spreadsheet && p.line.Match(s.glance()) {
				return fmt.Errorf("%s %s", r.line(s.line), p.advice)
			}
		}
	}
	return nil
}
