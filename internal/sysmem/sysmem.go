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

// Format writes a number of bytes for a message, as in "1.5 GiB".
func Format(bytes float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	k := 0
	for ; bytes >= 1024 && k < len(units)-1; k++ {
		bytes /= 1024
	}
	return fmt.Sprintf("%.4g %s", bytes, units[k])
}
