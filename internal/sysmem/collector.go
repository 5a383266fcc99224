package sysmem

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// The heap may grow by so many percent between collections.
const (
	smallGrowth   = 400
	usualGrowth   = 100
	thriftyGrowth = 20
)

const smallHeap = 6 << 20

// pace holds the reasons to collect garbage at other than the usual pace. It yields to GOGC.
var pace struct {
	sync.Mutex
	small, thrifty int
}

func changePace(reason *int, by int) {
	pace.Lock()
	defer pace.Unlock()
	switch *reason += by; {
	case os.Getenv("GOGC") != "":
	case pace.thrifty > 0:
		debug.SetGCPercent(thriftyGrowth)
	case pace.small > 0:
		debug.SetGCPercent(smallGrowth)
	default:
		debug.SetGCPercent(usualGrowth)
	}
}

// CollectSeldomWhileSmall slows the garbage collector until it finds more than smallHeap alive. At
// the usual pace a small heap is collected every few small solves, and that takes as long as one of them.
// It is for a command's main.
func CollectSeldomWhileSmall() {
	changePace(&pace.small, 1)
	watchHeap(struct{}{})
}

// watchHeap looks at the heap after each collection, for as long as it is small.
func watchHeap(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	if metrics.Read(live); live[0].Value.Uint64() > smallHeap {
		changePace(&pace.small, -1)
		return
	}
	runtime.AddCleanup(new([64]byte), watchHeap, struct{}{})
}

// CollectOften keeps the heap close to what is live, until restore is called. That costs
// little while the heap is a few long vectors, which hold no pointers. It is for a command.
func CollectOften() (restore func()) {
	changePace(&pace.thrifty, 1)
	return func() { changePace(&pace.thrifty, -1) }
}
