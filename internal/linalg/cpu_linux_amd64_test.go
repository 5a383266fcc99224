//go:build !noasm

package linalg

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// The tests run the sets that supported finds. This holds it to the system's
// word, so that no set goes untested on a processor that has it.
func TestEverySetOfTheProcessorIsTested(t *testing.T) {
	info, err := os.ReadFile("/proc/cpuinfo")
	if err != nil || strings.Contains(os.Getenv("GODEBUG"), "cpu.") {
		t.Skip("the processor's features are unknown, or overruled")
	}
	features, want := strings.Fields(string(info)), []string{"portable"}
	has := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(features, name) })
	}
	if has("avx2", "fma") {
		want = append(want, "avx2")
	}
	if has("avx2", "fma", "avx512f", "avx512dq", "avx512vl") {
		want = append(want, "avx512")
	}
	var tested []string
	eachKernelSet(func() { tested = append(tested, Kernels()) })
	if t.Log("the tests run", tested); !slices.Equal(tested, want) {
		t.Errorf("the processor has %v", want)
	}
}
