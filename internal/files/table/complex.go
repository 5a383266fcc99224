package table

import (
	"fmt"
	"math"
	"strings"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// addImaginary records the imaginary part of the value that is appended next.
// Only the first makes room for them, so that a real table pays nothing.
func (b *body) addImaginary(im float64, cell []byte, line, j int) error {
	if !b.Complex {
		return fmt.Errorf("%s: %s is complex, and only real numbers have a meaning here", b.place(line, j), array.Quote(cell))
	}
	if b.imag == nil {
		if err := b.Limits.CheckMemory(16 * float64(cap(b.values))); err != nil {
			return err
		}
		b.imag = make([]float64, 0, cap(b.values))
		b.note("read the table as complex, because of %s in %s", array.Quote(cell), b.place(line, j))
	}
	b.padImaginary()
	b.imag = append(b.imag, im)
	return nil
}

// padImaginary gives the real values of a complex table their imaginary parts.
func (b *body) padImaginary() {
	for b.imag != nil && len(b.imag) < len(b.values) {
		b.imag = append(b.imag, 0)
	}
}

// formatComplex writes 1+2i, which MATLAB, R and spreadsheets read.
func formatComplex(re, im float64) string {
	sign := "+"
	if math.Signbit(im) {
		sign = "-"
	}
	return formatNumber(re) + sign + strings.TrimPrefix(formatNumber(im), "-") + "i"
}
