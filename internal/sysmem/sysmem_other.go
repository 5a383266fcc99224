//go:build !linux && !darwin && !windows

package sysmem

func systemAvailable() uint64 { return 0 }
