// Package sysmem estimates how much more memory this process can use. A Go
// program that asks for too much is killed, so large allocations ask first.
package sysmem

import (
	"fmt"
	"runtime/metrics"
)

// Available returns the bytes that the process can still allocate, or 0 if
// that is unknown. It asks the system on every call.
func Available() uint64 {
	system := systemAvailable()
	if system == 0 {
		return 0
	}
	// The system counts as used what the Go heap has freed but not returned.
	free := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(free)
	return system + free[0].Value.Uint64()
}

// Format writes a number of bytes for a person, to three digits and in powers
// of 1000, as in "46.7 GB".
func Format(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}
	for _, unit := range units {
		if bytes < 999.5 { // Anything more would round to 1e+03.
			return fmt.Sprintf("%.3g %s", bytes, unit)
		}
		bytes /= 1000
	}
	return "over 1000 EB"
}
