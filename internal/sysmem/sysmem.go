// Package sysmem estimates how much more memory this process can use. A Go
// program that asks for too much is killed, so large allocations ask first.
package sysmem

import (
	"fmt"
	"math"
	"runtime/debug"
	"runtime/metrics"
)

const unlimited = math.MaxUint64

// Available returns the bytes that the process can still allocate, or 0 if
// that is unknown. It asks the system on every call.
func Available() uint64 {
	system := systemAvailable()
	if system == 0 {
		return 0
	}
	return system + heapFree()
}

// Allowed returns the bytes that ulimit -v and ulimit -d leave the process, or 0 if
// neither is set. Unlike Available it is no estimate that a user could overrule.
func Allowed() uint64 {
	room := processRoom()
	if room == unlimited {
		return 0
	}
	return max(room+heapFree(), 1)
}

// heapFree returns what the Go heap has freed but not returned, which the system counts as used.
func heapFree() uint64 {
	free := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(free)
	return free[0].Value.Uint64()
}

// KeepWithinLimits has the garbage collector run before garbage takes the process
// past ulimit -v or ulimit -d. It is for a command's main, and yields to GOMEMLIMIT.
func KeepWithinLimits() {
	if room := processRoom(); room != unlimited && debug.SetMemoryLimit(-1) == math.MaxInt64 {
		debug.SetMemoryLimit(int64(max(room/4*3, 32<<20))) // The rest is for the gaps between what is live.
	}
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
