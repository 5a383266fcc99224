package plugin

import (
	"regexp"
	"slices"
	"strings"
)

// tail keeps the end of a plugin's standard error. It is read only after the
// last write.
type tail struct{ text []byte }

const (
	tailBytes   = 256 << 10
	reportLines = 8
	reportWidth = 300
)

// The Go runtime gives a crash's cause first, and then pages of stacks.
var goCrash = regexp.MustCompile(`^(panic: |fatal error: |SIG[A-Z]+: )`)

func (t *tail) Write(p []byte) (int, error) {
	if t.text = append(t.text, p...); len(t.text) > 2*tailBytes {
		t.text = slices.Clone(t.text[len(t.text)-tailBytes:])
	}
	return len(p), nil
}

// report returns the lines that best explain a death, to end an error with.
func (t *tail) report() string {
	lines := strings.FieldsFunc(string(t.text), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(lines) == 0 {
		return ""
	}
	first := max(0, len(lines)-reportLines)
	if crash := slices.IndexFunc(lines, goCrash.MatchString); crash >= 0 {
		first = max(0, crash-2)
	}
	report := "; its standard error has:"
	for _, line := range lines[first:min(first+reportLines, len(lines))] {
		report += "\n\t" + strings.ToValidUTF8(line[:min(len(line), reportWidth)], "")
	}
	return report
}
