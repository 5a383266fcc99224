package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/cli/internal/values"
)

// takesGaps reports whether y may have gaps, as far as the flags tell: rows that
// --samples may leave out, or that a signal can do without. In a batch a gap
// fails its own problem, and no other.
func (r *reader) takesGaps() bool {
	return r.purpose == batch || r.c.IsSet("samples") || r.needsNoA() && !r.given("A")
}

// leaveOutGaps takes the rows in which y is NaN out of the samples, so that the
// others keep their places. That needs a signal, and samples that no file lists.
func (r *reader) leaveOutGaps(total int) error {
	if r.purpose == batch || !r.takesGaps() {
		return nil
	}
	in := r.in
	y, err := in.scaledY(0)
	if err != nil || !hasGap(y) {
		return err
	}
	used := in.Samples
	if !in.fullY {
		used = make([]int, y.Rows())
		for i := range used {
			used[i] = i
		}
	}
	isGap := func(i int) bool { return hasGap(y.Row(i)) }
	first := slices.IndexFunc(used, isGap)
	kept := slices.DeleteFunc(slices.Clone(used), isGap)
	if first < 0 {
		return nil
	}
	place := fmt.Sprint("entry ", used[first]+1)
	if r.wholeImage {
		place = in.place(used[first])
	}
	switch {
	case r.listed != nil:
		return fmt.Errorf("%s: %s is empty or NaN, but --samples uses it; fill it in, or leave it out of the samples", r.named("y"), place)
	case r.a != nil || len(kept) == 0 || y.Rows() != total:
		return fmt.Errorf("%s: %s is empty or NaN; fill it in or remove the row", r.named("y"), place)
	}
	r.options.Note(fmt.Sprintf("%s: %d of %d entries are gaps, from %s on; they keep their places, and the signal fills them in",
		in.sources["y"], len(used)-len(kept), len(used), place))
	in.Samples, in.fullY = kept, true
	return nil
}

func hasGap(y values.Block) bool {
	return slices.ContainsFunc(y.Re, math.IsNaN) || slices.ContainsFunc(y.Im, math.IsNaN)
}
