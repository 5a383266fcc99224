package text

import (
	"math"
	"math/bits"
	"strconv"
)

// maxDigits is the number of decimal digits that always fit in a uint64.
const maxDigits = 19

// powersOf5 holds every power of 5 that fits in a uint64.
var powersOf5 = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// Scan reads the plain, finite number at the start of b, with mark as its
// decimal mark and E or D before an exponent. It returns the nearest float64
// and the number of bytes read, which is 0 if there is no such number.
func Scan(b []byte, mark byte) (v float64, n int) {
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		n++
	}
	first := n
	mantissa, n := digits(b, n, 0)
	count, exponent := n-first, 0
	if n < len(b) && b[n] == mark {
		fraction := n + 1
		mantissa, n = digits(b, fraction, mantissa)
		count, exponent = count+n-fraction, fraction-n
	}
	if count == 0 {
		return 0, 0
	}
	for k := first; count > maxDigits && k < n && (b[k] == '0' || b[k] == mark); k++ {
		if b[k] == '0' {
			count-- // Leading zeros take no room in the mantissa.
		}
	}
	if n < len(b) && (b[n]|0x20 == 'e' || b[n]|0x20 == 'd') {
		power, length := scanExponent(b[n+1:])
		if length == 0 {
			return 0, 0
		}
		exponent, n = exponent+power, n+1+length
	}
	if count > maxDigits || exponent <= -len(powersOf5) || exponent >= len(powersOf5) {
		return scanLong(b[:n], mark)
	}
	v = nearest(mantissa, exponent)
	if b[0] == '-' {
		v = -v
	}
	return v, n
}

// digits appends the digits from b[at] on to value, and returns where they end.
func digits(b []byte, at int, value uint64) (uint64, int) {
	for ; at < len(b) && b[at]-'0' <= 9; at++ {
		value = 10*value + uint64(b[at]-'0')
	}
	return value, at
}

func scanExponent(b []byte) (power, length int) {
	first := 0
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		first++
	}
	value, end := digits(b, first, 0)
	switch {
	case end == first:
		return 0, 0
	case end-first > 9: // Leave it to scanLong.
		return math.MinInt32, end
	case b[0] == '-':
		return -int(value), end
	}
	return int(value), end
}

// nearest rounds m·10^e = m·5^e·2^e correctly. It takes the leading 63 or 64
// bits of the exact product or quotient, and sets the last if anything was
// dropped, so that the conversion to 53 bits is the only rounding.
func nearest(m uint64, e int) float64 {
	if m == 0 || e == 0 {
		return float64(m)
	}
	five := powersOf5[max(e, -e)]
	mShift, fiveShift := bits.LeadingZeros64(m), bits.LeadingZeros64(five)
	m, five = m<<mShift, five<<fiveShift
	var leading, dropped uint64
	if e > 0 {
		leading, dropped = bits.Mul64(m, five)
		e += 64 - mShift - fiveShift
	} else {
		leading, dropped = bits.Div64(m>>1, m<<63, five)
		e += fiveShift - mShift - 63
	}
	// Halving keeps the conversion signed, which is one instruction.
	sticky := leading&1 | min(dropped, 1)
	return float64(int64(leading>>1|sticky)) * math.Float64frombits(uint64(1023+e+1)<<52)
}

// scanLong converts a number with too many digits, or too large an exponent,
// for nearest.
func scanLong(number []byte, mark byte) (v float64, n int) {
	plain := append(make([]byte, 0, 32), number...)
	for k, c := range plain {
		if c == mark {
			plain[k] = '.'
		} else if c|0x20 == 'd' {
			plain[k] = 'e'
		}
	}
	v, err := strconv.ParseFloat(string(plain), 64)
	if err != nil {
		return 0, 0
	}
	return v, len(number)
}
