package hdf5

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages is a hint for an array that is about to be filled. Faulting
// it in by small pages would take longer than reading it from the file.
func preferHugePages(numbers []float64) {
	const worthwhile = 8 << 20
	if memory := bytesOf(numbers); len(memory) >= worthwhile {
		toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE)
	}
}
