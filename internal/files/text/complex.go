package text

import "bytes"

// Complex reads a whole cell such as 1+2i, 2j, 1 - 2im, 1+i or NumPy's (1+2j).
// A real number is not one, and neither is a bare i, which is a name.
func Complex(cell []byte, mark byte) (re, im float64, ok bool) {
	if len(cell) > 2 && cell[0] == '(' && cell[len(cell)-1] == ')' {
		cell = bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	if cell, ok = cutImaginaryUnit(cell); !ok || len(cell) > 2*LongestNumber {
		return 0, 0, false
	}
	cell = fold(cell)
	re, n := Scan(cell, mark)
	if n == 0 || n == len(cell) {
		return 0, re, n > 0
	}
	rest := bytes.TrimLeft(cell[n:], " ")
	if len(rest) == 0 || rest[0] != '+' && rest[0] != '-' {
		return 0, 0, false
	}
	im, size := 1.0, bytes.TrimLeft(rest[1:], " ")
	if len(size) > 0 { // It may have a sign of its own: the format "%g+%gj" gives 1+-2j.
		if im, n = Scan(size, mark); n != len(size) {
			return 0, 0, false
		}
	}
	if rest[0] == '-' {
		im = -im
	}
	return re, im, true
}

func cutImaginaryUnit(cell []byte) (before []byte, found bool) {
	if n := len(cell) - 1; n > 0 && (cell[n] == 'i' || cell[n] == 'j') {
		return cell[:n], true
	}
	return bytes.CutSuffix(cell, []byte("im"))
}
