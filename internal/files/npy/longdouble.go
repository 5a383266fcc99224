package npy

import (
	"encoding/binary"
	"errors"
	"math"
)

// A long double is x87's 80 bits with padding on x86, and IEEE binary128 on
// arm64 and others. The header calls both "<f16", so the bits have to tell.

var errLongDouble = errors.New("it holds long doubles whose layout cannot be told, or which are out of a double's range; save a.astype(float)")

const (
	longBias    = 16383
	longSpecial = 0x7fff // the exponent of infinities and NaN
)

// decodeLongDoubles fills dst by the one layout under which every entry of raw
// is a number in a double's range.
func decodeLongDoubles(dst []float64, raw []byte, size int) error {
	// try reports whether a layout fits, and how many nonzeros it finds.
	try := func(decode func([]byte) (float64, bool)) (fits bool, nonzeros int) {
		for k := range dst {
			if dst[k], fits = decode(raw[k*size:]); !fits {
				return false, 0
			} else if dst[k] != 0 {
				nonzeros++
			}
		}
		return true, nonzeros
	}
	isQuad, quads := false, 0
	if size == 16 {
		isQuad, quads = try(binary128)
	}
	// x87's padding may hold anything, and so pass for binary128. The reverse
	// befalls short fractions, as zeros, and one in 32 of the others by chance.
	const beyondChance = 4
	switch isX87, x87s := try(x87); {
	case isX87 && (quads == 0 || x87s >= max(quads, beyondChance)):
		return nil
	case isQuad && x87s == 0:
		try(binary128)
		return nil
	}
	return errLongDouble
}

// x87 has 64 bits of significand with an explicit leading 1, then 15 of exponent and a sign.
func x87(b []byte) (v float64, ok bool) {
	significand, top := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint16(b[8:])
	v, ok = longValue(top, significand<<1)
	return v, ok && (significand>>63 == 1) == (top&longSpecial != 0)
}

// binary128 has 112 bits of fraction, then 15 of exponent and a sign.
func binary128(b []byte) (v float64, ok bool) {
	return longValue(binary.LittleEndian.Uint16(b[14:]), binary.LittleEndian.Uint64(b[6:]))
}

// longValue puts together a sign and exponent, and the first 64 bits after the point.
func longValue(top uint16, fraction uint64) (v float64, ok bool) {
	sign, exponent := 1-2*float64(top>>15), int(top&longSpecial)
	switch {
	case exponent == 0:
		return 0, fraction == 0
	case exponent == longSpecial && fraction == 0:
		return sign * math.Inf(1), true
	case exponent == longSpecial:
		return math.NaN(), fraction<<1 == 0 // The usual NaN; padding such as 0x7fff… is none.
	}
	v = sign * math.Ldexp(float64(1<<63|fraction>>1), exponent-longBias-63)
	return v, v != 0 && !math.IsInf(v, 0)
}
