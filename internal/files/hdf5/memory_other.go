//go:build !linux

package hdf5

// preferHugePages does nothing, since only Linux takes the hint.
func preferHugePages([]float64) {}
