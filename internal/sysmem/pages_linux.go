package sysmem

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// PreferHugePages is a hint for an array that is about to be filled. Faulting
// it in by small pages would take longer than filling it.
func PreferHugePages(numbers []float64) {
	const worthwhile = 1 << 20
	if len(numbers) >= worthwhile {
		memory := unsafe.Slice((*byte)(unsafe.Pointer(&numbers[0])), 8*len(numbers))
		toPage := -uintptr(unsafe.Pointer(&memory[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(memory[toPage:], unix.MADV_HUGEPAGE)
	}
}
