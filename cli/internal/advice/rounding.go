package advice

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecone/sparsecone/cli/internal/values"
	"github.com/sparsecone/sparsecone/core"
)

const (
	// singleRounding is the relative error of a float32, and singleDigits the most digits that print one.
	singleRounding, singleDigits = 0x1p-24, 9
	// fullDigits is so many digits that their rounding is within every tolerance.
	fullDigits = 12
	// roundingSlack is how far a residual may exceed the rounding of y, since A and the sums are rounded too.
	roundingSlack = 10
	// fineRounding is a share of y so small that entries which fit it stand apart from the rest.
	fineRounding = 1e-3
)

// rounding returns the most by which the precision of y can have moved it, and what to call that.
// The size is 0 if y has all the digits of a float64.
func rounding(p core.Problem) (size float64, name string) {
	digits, lastPlace, isSingle := 0, math.MaxInt, true
	y := values.Y(p)
	numbers := y.Stacked()
	firstPlaces := make([]int, len(numbers))
	for i, v := range numbers {
		if firstPlaces[i] = math.MinInt32; v == 0 {
			continue
		}
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
		firstPlaces[i], _ = strconv.Atoi(exponent)
		count := len(strings.Replace(mantissa, ".", "", 1))
		digits, lastPlace, isSingle = max(digits, count), min(lastPlace, firstPlaces[i]-count+1), isSingle && float64(float32(v)) == v
	}
	if digits == 0 || digits >= fullDigits && !isSingle {
		return 0, ""
	}

	// The numbers have either so many digits or so many decimals; the coarser reading is the true one.
	errors := make([]float64, len(numbers))
	for i, first := range firstPlaces {
		errors[i] = math.Pow10(max(first-digits+1, lastPlace)) / 2
	}
	size = values.Block{Re: errors[:len(y.Re)], Im: errors[len(y.Re):], Joint: y.Joint}.Over(p.Sigma).Norm()
	if single := singleRounding * normY(p); single > size && (isSingle || digits <= singleDigits) {
		return single, "single-precision rounding"
	}
	return size, "rounding"
}

// mayFitRounding reports, without a solve, whether eps is below the rounding of y and x has entries as small as that.
func (s Solve) mayFitRounding() bool {
	r := s.Result
	var sizes []float64
	for _, j := range r.Support {
		sizes = append(sizes, values.X(r).Row(j).Norm())
	}
	if sizes == nil || slices.Min(sizes) >= fineRounding*slices.Max(sizes) {
		return false
	}
	size, _ := rounding(s.Problem)
	return size > r.Eps
}
