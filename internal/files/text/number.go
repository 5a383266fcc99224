package text

import (
	"bytes"
	"math"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// LongestNumber is more bytes than the exact decimal of any float64 takes.
const LongestNumber = 2048

var (
	// Fortran drops the letter from an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([-+]?\d?\.\d+)([-+]\d{3})$`)
	// grouped matches numbers with marks between their thousands, by decimal mark.
	grouped = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d+)?$`),
	}
)

// Number reads a whole cell as a number, in any spelling but one with marks
// between its thousands. NaN is not a number.
func Number(cell []byte, mark byte) (float64, bool) {
	if len(cell) > LongestNumber {
		return 0, false
	}
	if v, n := Scan(cell, mark); n > 0 && n == len(cell) {
		return v, cell[n-1] != ',' // That comma parts a list.
	}
	if folded := fold(cell); !bytes.Equal(folded, cell) {
		v, n := Scan(folded, mark)
		if cell = folded; n > 0 && n == len(cell) {
			return v, cell[n-1] != ','
		}
	}
	if len(cell) <= len("+infinity") {
		switch strings.ToLower(string(cell)) {
		case "inf", "+inf", "infinity", "+infinity", "∞", "+∞":
			return math.Inf(1), true
		case "-inf", "-infinity", "-∞":
			return math.Inf(-1), true
		}
	}
	if mark == '.' && bareExponent.Match(cell) {
		return Number(bareExponent.ReplaceAll(cell, []byte("${1}e$2")), mark)
	}
	return 0, false
}

// Grouped reads a cell such as 1,234.5 or 1 234,5.
func Grouped(cell []byte, mark byte) (float64, bool) {
	if len(cell) > LongestNumber {
		return 0, false
	}
	if cell = fold(cell); !grouped[mark].Match(cell) {
		return 0, false
	}
	return Number(bytes.Map(func(r rune) rune {
		if r != rune(mark) && strings.ContainsRune(",. '", r) {
			return -1
		}
		return r
	}, cell), mark)
}

// fold replaces typographic signs, spaces and digits with those of ASCII.
func fold(cell []byte) []byte {
	if utf8.RuneCount(cell) == len(cell) {
		return cell
	}
	return bytes.Map(func(r rune) rune {
		switch r {
		case '\u2212', '\u2010', '\u2011', '\u2012', '\u2013': // The minus sign, hyphens and short dashes.
			return '-'
		case '\u00a0', '\u2009', '\u202f': // No-break and thin spaces.
			return ' '
		case '’':
			return '\''
		case '\u200b', '\u200e', '\u200f': // Invisible marks, which come with pasted text.
			return -1
		}
		return r
	}, width.Fold.Bytes(cell))
}
