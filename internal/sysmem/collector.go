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
	mostGrowth    = 400
	usualGrowth   = 100
	thriftyGrowth = 20
	// growthStep spares most changes of pace, each of which stops the world.
	growthStep = 25
)

// slack is the garbage that a command allows beyond the usual.
const slack = 32 << 20

// pace is the garbage collector's. It yields to GOGC.
var pace = struct {
	sync.Mutex
	// growth holds unless someone is thrifty, and set is what the runtime has.
	growth, thrifty, set int
}{growth: usualGrowth, set: usualGrowth}

func changePace(change func()) {
	pace.Lock()
	defer pace.Unlock()
	change()
	growth := pace.growth
	if pace.thrifty > 0 {
		growth = thriftyGrowth
	}
	if growth != pace.set && os.Getenv("GOGC") == "" {
		pace.set = growth
		debug.SetGCPercent(growth)
	}
}

// growthAt returns the pace for a heap with so many bytes alive.
func growthAt(live uint64) int {
	return min(usualGrowth+int(100*slack/max(live, 1<<20))/growthStep*growthStep, mostGrowth)
}

// CollectSeldomWhileSmall slows the garbage collector, the more the less is alive. A collection
// takes as long as several small solves, however little it finds. It is for a command's main.
func CollectSeldomWhileSmall() { watchHeap(struct{}{}) }

// watchHeap sets the pace, and does so again after each collection.
func watchHeap(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	changePace(func() { pace.growth = growthAt(live[0].Value.Uint64()) })
	runtime.AddCleanup(new([64]byte), watchHeap, struct{}{})
}

// CollectOften keeps the heap close to what is live, until restore is called. That costs
// little while the heap is a few long vectors, which hold no pointers. It is for a command.
func CollectOften() (restore func()) {
	changePace(func() { pace.thrifty++ })
	return func() { changePace(func() { pace.thrifty-- }) }
}
