package table

import (
	"fmt"
	"regexp"
)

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
		regexp.MustCompile(`^\s*\([-+]?[\d.]+(e[-+]?\d+)?[-+][\d.]+(e[-+]?\d+)?j\) `),
		"holds complex numbers, " + complexAdvice,
	},
}

const complexAdvice = "and sparsecone solves real problems; write the real and imaginary parts as rows of their own"

// checkPrintout refuses a file whose first lines show that it is a printout.
func (r *reader) checkPrintout(lines []row) error {
	const enoughLines = 4
	for _, s := range lines[:min(len(lines), enoughLines)] {
		for _, p := range printouts {
			if !r.Spreadsheet && p.line.Match(s.text[:min(len(s.text), glance)]) {
				return fmt.Errorf("%s %s", r.line(s.line), p.advice)
			}
		}
	}
	return nil
}
