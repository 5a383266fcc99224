package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

var totalName = regexp.MustCompile(`^(?i)((grand )?totals?|sum):?$`)

// checkTotals looks for a last or first row that adds up the others. In a bare
// matrix, or one of the expected length, it may well be meant and only gets a note.
func (b *body) checkTotals() error {
	for _, end := range []struct{ i, line int }{{b.rows - 1, b.lastLine}, {0, b.firstLine()}} {
		i, what := end.i, b.line(end.line)
		if b.named() {
			what += " (" + array.Quote(b.rowNames[i]) + ")"
		}
		switch {
		case b.Totals == KeepTotals || !b.isTotal(i):
			continue
		case b.Totals == SkipTotals:
			b.note("skipped %s, 1 row of totals", what)
			b.values, b.rows = slices.Delete(b.values, i*b.cols(), (i+1)*b.cols()), b.rows-1
			if b.imag != nil {
				b.imag = slices.Delete(b.imag, i*b.cols(), (i+1)*b.cols())
			}
			if b.named() {
				b.rowNames = slices.Delete(b.rowNames, i, i+1)
			}
		case (b.named() || b.names != nil) && b.rows != b.ExpectedRows:
			return fmt.Errorf("%s holds the totals of the other rows; --totals skip leaves it out, and --totals keep reads it as data", what)
		default:
			b.note("read %s as data, though it adds up the other rows; --totals skip leaves it out", what)
		}
		break
	}
	return nil
}

// isTotal reports whether row i holds the sums of the others, beyond chance: in
// most columns, or in any if it is called a total.
func (b *body) isTotal(i int) bool {
	const rounded, exact, largeByChance = 1e-2, 1e-9, 20
	cols := b.cols()
	sums, terms := make([]float64, cols), make([]int, cols)
	for k := range b.rows {
		for j, v := range b.values[k*cols : (k+1)*cols] {
			if k != i && v != 0 && !math.IsNaN(v) {
				sums[j] += v
				terms[j]++
			}
		}
	}
	summed, near, telling := 0, 0, 0
	for j, total := range b.values[i*cols : (i+1)*cols] {
		if terms[j] < 2 || math.IsNaN(total) || b.texts[b.first+j] != nil {
			continue
		}
		off := math.Abs(sums[j]/total - 1)
		if summed++; off < rounded {
			near++
		}
		if off < exact && terms[j] > 2 && (total != math.Trunc(total) || math.Abs(total) > largeByChance) {
			telling++
		}
	}
	return near > 0 && b.named() && totalName.MatchString(b.rowNames[i]) || b.rows > 3 && 2*near >= summed && (telling > 0 || near > 2)
}
