package sysmem

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// The heap may grow by so many percent between collections.
const (
	startingGrowth = 400
	usualGrowth    = 100
	thriftyGrowth  = 20
)

// pace holds the reasons to collect garbage at other than the usual pace. It yields to GOGC.
var pace struct {
	sync.Mutex
	starting, thrifty int
}

func changePace(reason *int, by int) {
	pace.Lock()
	defer pace.Unlock()
	switch *reason += by; {
	case os.Getenv("GOGC") != "":
	case pace.thrifty > 0:
		debug.SetGCPercent(thriftyGrowth)
	case pace.starting > 0:
		debug.SetGCPercent(startingGrowth)
	default:
		debug.SetGCPercent(usualGrowth)
	}
}

// DelayFirstCollection quadruples the heap at which the garbage collector first runs.
// Starting up nearly fills the usual one, and a collection takes longer than a small
// solve. It is for a command's main.
func DelayFirstCollection() {
	changePace(&pace.starting, 1)
	runtime.AddCleanup(new([64]byte), func(reason *int) { changePace(reason, -1) }, &pace.starting)
}

// CollectOften keeps the heap close to what is live, until restore is called. That costs
// little while the heap is a few long vectors, which hold no pointers. It is for a command.
func CollectOften() (restore func()) {
	changePace(&pace.thrifty, 1)
	return func() { changePace(&pace.thrifty, -1) }
}
