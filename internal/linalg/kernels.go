package linalg

import (
	"fmt"
	"os"
	"slices"
)

//go:generate go run -C asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg linalg

// kernelSet is a family of kernels. A processor that runs one runs those before it.
type kernelSet uint8

const (
	portable kernelSet = iota
	avx2
	avx512
)

const kernelsVariable = "SPARSECONE_KERNELS"

var (
	kernelNames = []string{portable: "portable", avx2: "avx2", avx512: "avx512"}
	active      kernelSet
	errKernels  error
)

// The kernels are checked as the program starts, so that no call has to ask whether they were.
func init() {
	var chosen kernelSet
	chosen, errKernels = chooseKernels(supported(), os.Getenv(kernelsVariable))
	dispatched.activate(chosen)
}

// chooseKernels returns the best kernels that the named limit allows.
func chooseKernels(best kernelSet, limit string) (kernelSet, error) {
	if limit == "" {
		return best, nil
	}
	i := slices.Index(kernelNames, limit)
	if i < 0 {
		return best, fmt.Errorf("%s is %q: want portable, avx2 or avx512", kernelsVariable, limit)
	}
	return min(best, kernelSet(i)), nil
}

// Kernels names the kernels in use: "portable", "avx2" or "avx512". They are
// the best that the processor runs correctly, up to any named by the environment
// variable SPARSECONE_KERNELS. The sets round differently; with one set, one
// binary gives the same bits on every processor.
func Kernels() string { return kernelNames[active] }

// CheckKernels returns an error if SPARSECONE_KERNELS names no set of kernels,
// in which case it has had no effect.
func CheckKernels() error { return errKernels }
