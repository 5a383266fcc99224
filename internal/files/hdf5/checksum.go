package hdf5

import (
	"encoding/binary"
	"math/bits"
)

// lookup3 is Bob Jenkins's hash of that name, the checksum of HDF5's newer structures.
func lookup3(data []byte) uint32 {
	seed := 0xdeadbeef + uint32(len(data))
	s := [3]uint32{seed, seed, seed}
	for len(data) > 0 {
		var block [12]byte
		data = data[copy(block[:], data):]
		for k := range s {
			s[k] += binary.LittleEndian.Uint32(block[4*k:])
		}
		if len(data) == 0 {
			break
		}
		for k, turn := range [...]int{4, 6, 8, 16, 19, 4} {
			a, b, c := &s[k%3], &s[(k+1)%3], &s[(k+2)%3]
			*a = (*a - *c) ^ bits.RotateLeft32(*c, turn)
			*c += *b
		}
	}
	for k, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		c, b := &s[(k+2)%3], s[(k+1)%3]
		*c = (*c ^ b) - bits.RotateLeft32(b, turn)
	}
	return s[2]
}

// fletcher32 sums big-endian words of 16 bits, and then those sums, modulo
// 65535. A multiple of that is written 65535, unless it is zero.
func fletcher32(data []byte) uint32 {
	const stretch = 1 << 20 // bytes whose sums cannot overflow
	fold := func(sum uint64) uint64 { return min(sum, (sum-1)%0xffff+1) }
	var sum, sums uint64
	for len(data) > 0 {
		part := data[:min(len(data), stretch)]
		data = data[len(part):]
		for ; len(part) >= 8; part = part[8:] {
			v := binary.BigEndian.Uint64(part)
			a, b, c, d := v>>48, v>>32&0xffff, v>>16&0xffff, v&0xffff
			sums += 4*(sum+a) + 3*b + 2*c + d
			sum += a + b + c + d
		}
		for len(part) > 0 {
			var word [2]byte
			part = part[copy(word[:], part):]
			sum += uint64(binary.BigEndian.Uint16(word[:]))
			sums += sum
		}
		sum, sums = fold(sum), fold(sums)
	}
	return uint32(sums<<16 | sum)
}
