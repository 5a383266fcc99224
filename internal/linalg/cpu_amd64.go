//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

// supported returns the best kernels that the processor and the system can run.
func supported() kernelSet {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	}
	return avx2
}
