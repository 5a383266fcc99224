package hdf5

import "github.com/sparsecone/sparsecone/internal/files/array"

// Class says what the elements of a dataset are.
type Class int

// The classes that are told apart. Only the first two can be read.
const (
	Real    Class = iota // integers, booleans or floats
	Complex              // a compound of real and imag
	Text
	Reference // to other objects
)

// The classes of datatypes in a file.
const (
	fixedPointType = 0
	floatType      = 1
	stringType     = 3
	bitFieldType   = 4
	compoundType   = 6
	referenceType  = 7
	enumType       = 8
	variableType   = 9
)

type datatype struct {
	class Class
	size  int
	// parts are the real part and, in a complex number, the imaginary part.
	parts []part
	// indirect says that an element points into a global heap.
	indirect bool
}

// part is a real number inside an element.
type part struct {
	array.Type
	offset int
}

// typeHeader starts every datatype. The meaning of flags depends on the class.
type typeHeader struct{ class, version, flags, size uint64 }

func readTypeHeader(c *cursor) typeHeader {
	first := c.uint(1)
	h := typeHeader{first & 0x0f, first >> 4, c.uint(3), c.uint(4)}
	c.require(h.version > 0 && h.size > 0 && h.size < 1<<31)
	return h
}

func readDatatype(c *cursor) datatype {
	h := readTypeHeader(c)
	t := datatype{size: int(h.size)}
	switch {
	case h.class == stringType:
		t.class = Text
	case h.class == variableType && h.flags&0x0f == 1:
		t.class, t.indirect = Text, true
	case h.class == referenceType:
		t.class = Reference
	case h.class == compoundType:
		t.class, t.parts = Complex, h.complexParts(c)
	case h.class == enumType: // h5py's booleans. The type of the values comes first.
		t.parts = []part{{Type: readTypeHeader(c).number(c)}}
		c.require(t.parts[0].Size == t.size)
	default:
		t.parts = []part{{Type: h.number(c)}}
	}
	return t
}

// ieee gives the bits in the exponent of a float of each size.
var ieee = map[uint64]uint64{2: 5, 4: 8, 8: 11}

// number reads the properties of an integer or a float.
func (h typeHeader) number(c *cursor) array.Type {
	const bigEndian, signed = 0x01, 0x08
	t := array.Type{Kind: array.Uint, Size: int(h.size), BigEndian: h.flags&bigEndian != 0}
	if h.class != fixedPointType && h.class != bitFieldType && h.class != floatType {
		c.fail(unsupported("a datatype of class %d", h.class))
	}
	if offset, precision := c.uint(2), c.uint(2); offset != 0 || precision != 8*h.size || h.size != 1 && ieee[h.size] == 0 {
		c.fail(unsupported("numbers of %d bits in %d bytes", precision, h.size))
	}
	switch {
	case h.class == floatType:
		if t.Kind = array.Float; !h.isIEEE(c) {
			c.fail(unsupported("floats that are not those of IEEE 754"))
		}
	case h.class == fixedPointType && h.flags&signed != 0:
		t.Kind = array.Int
	}
	return t
}

func (h typeHeader) isIEEE(c *cursor) bool {
	const orderAndNormalisation, impliedOne = 0x70, 0x20
	sign, exponent := 8*h.size-1, ieee[h.size]
	fraction := sign - exponent
	// The position and size of the exponent, those of the fraction, and the bias.
	fields := [5]uint64{c.uint(1), c.uint(1), c.uint(1), c.uint(1), c.uint(4)}
	return exponent > 0 && h.flags&orderAndNormalisation == impliedOne && h.flags>>8 == sign &&
		fields == [5]uint64{fraction, exponent, 0, fraction, 1<<(exponent-1) - 1}
}

// complexParts reads the members of a compound, which must be real and imag.
func (h typeHeader) complexParts(c *cursor) []part {
	const largest = 32 // bytes, with any padding
	members := map[string]part{}
	if h.flags&0xffff == 2 && h.size <= largest {
		for range 2 {
			name, p := h.member(c)
			members[name] = p
		}
	}
	parts := []part{members["real"], members["imag"]}
	if parts[0].Size == 0 || parts[1].Size == 0 {
		c.fail(unsupported("a compound other than {real, imag}"))
	}
	return parts
}

func (h typeHeader) member(c *cursor) (string, part) {
	name, offsetWidth := c.text(), widthOf(h.size)
	if h.version < 3 {
		c.skip(padding(uint64(len(name) + 1)))
		offsetWidth = 4
	}
	offset := c.uint(offsetWidth)
	if h.version == 1 {
		if c.uint(1) != 0 {
			c.fail(unsupported("a compound of arrays"))
		}
		c.skip(27) // Their dimensions.
	}
	number := readTypeHeader(c).number(c)
	c.require(offset+uint64(number.Size) <= h.size)
	return name, part{number, int(offset)}
}

// decode converts the n elements at the start of src, into each part's numbers from position at.
func (t datatype) decode(numbers [][]float64, at, n int, src []byte) {
	for k, p := range t.parts {
		dst := numbers[k][at : at+n]
		if p.Size == t.size {
			p.Decode(dst, src)
			continue
		}
		for i := range dst {
			p.Decode(dst[i:i+1], src[i*t.size+p.offset:])
		}
	}
}

// decodeApart is decode into positions that lie a step apart.
func (t datatype) decodeApart(numbers [][]float64, at, n, step int, src []byte) {
	const piece = 256
	var re, im [piece]float64
	parts := [][]float64{re[:], im[:]}
	for done := 0; done < n; done += piece {
		count := min(piece, n-done)
		t.decode(parts, 0, count, src[done*t.size:])
		for k, dst := range numbers {
			for i, v := range parts[k][:count] {
				dst[at+(done+i)*step] = v
			}
		}
	}
}
