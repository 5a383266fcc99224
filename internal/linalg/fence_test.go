//go:build unix

package linalg

import (
	"maps"
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Guards miss a stray read whose value is dropped. Here each operand ends where
// readable memory does, so that such a read crashes.
func TestNothingReadsPastAnOperand(t *testing.T) {
	const slots, room = 16, 1 << 18
	slot := room + os.Getpagesize()
	memory, err := unix.Mmap(-1, 0, slots*slot, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(memory) })
	for s := range slots {
		if err := unix.Mprotect(memory[s*slot+room:(s+1)*slot], unix.PROT_NONE); err != nil {
			t.Fatal(err)
		}
	}

	var w Workspace
	for _, n := range upTo(33, 50) {
		trials := vectorTrials(n)
		maps.Copy(trials, matrixTrials(n, 1+n%15))
		maps.Copy(trials, batchTrials(1+n%3))
		trials["Transpose"] = transposeTrial(n, 8+n%10)
		trials["LDL"], trials["solves"] = ldlTrial(&w, n+n%5, n), solveTrial(n+n%5, n)
		for _, f := range forms {
			trials["small "+f.name] = f.trial(&w, n, 1+n%9, 1+n%7, full)
			if n > 25 {
				trials["packed "+f.name] = f.trial(&w, n, n, 80+n%4, full)
			}
		}
		for name, run := range trials {
			want := run.outcome(t, newOperands(true, 0), true)
			eachKernelSet(func() {
				o := newOperands(true, 0)
				o.allocate = func(size int) []float64 {
					return unsafe.Slice((*float64)(unsafe.Pointer(&memory[len(o.memory)*slot+room-8*size])), size)
				}
				if i := firstDifference(run.outcome(t, o, false), want, 0); i >= 0 {
					t.Fatalf("%s, %s, size %d: word %d is wrong", Kernels(), name, n, i)
				}
			})
		}
	}
}
