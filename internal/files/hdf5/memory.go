package hdf5

import (
	"encoding/binary"
	"unsafe"

	"github.com/sparsecone/sparsecone/internal/files/array"
)

// nativeDouble is the type whose bytes in a file are those of a float64 in memory.
var nativeDouble = array.Type{Kind: array.Float, Size: 8, BigEndian: binary.NativeEndian.Uint16([]byte{0, 1}) == 1}

// bytesOf returns the memory that holds numbers.
func bytesOf(numbers []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), 8*len(numbers))
}
