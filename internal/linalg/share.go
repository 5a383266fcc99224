package linalg

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A goroutine looks for more to do so many times, for a millisecond or two, before it sleeps.
// Waking a core can take as long as its half of a product, and products come in quick succession.
const looks, looksPerYield = 1 << 19, 1 << 8

// job is a call of Share.
type job struct {
	do                    func(int)
	count                 int64
	taken, ended, holders atomic.Int64
	open                  sync.WaitGroup
}

var (
	spareJobs = sync.Pool{New: func() any { return new(job) }}
	// idle counts the helpers that look for a job, less those to which one is owed.
	idle atomic.Int64
	jobs = make(chan *job, 64)
)

// Share calls do for each number under count, on up to so many goroutines.
func Share(threads, count int, do func(i int)) {
	if threads = min(threads, count); threads > 1 {
		threads = min(threads, runtime.GOMAXPROCS(0))
	}
	if threads <= 1 {
		for i := range count {
			do(i)
		}
		return
	}
	j := spareJobs.Get().(*job)
	defer j.release()
	j.do, j.count = do, int64(count)
	j.holders.Store(int64(threads))
	j.open.Add(count)
	for range threads - 1 {
		if !claimIdle() {
			go help()
		}
		jobs <- j
	}
	j.work()
	poll(func() bool { return j.ended.Load() == j.count })
	j.open.Wait()
}

// Worthwhile returns how many of some goroutines a pass over so many entries repays: at least one.
func Worthwhile(threads, entries int) int { return max(min(threads, entries/(4*blockEntries)), 1) }

// Split calls do for ranges that cover the numbers under count, on as many goroutines as are Worthwhile.
func Split(threads, count, entries int, do func(from, to int)) {
	parts := 1
	if threads = Worthwhile(threads, entries); threads > 1 {
		parts = min(4*threads, count) // several each, since some start late
	}
	// The parts shrink, so that the goroutines end nearly together. Each has at least one number.
	start := func(i int) int { return i + int(int64(count-parts)*int64(i*(2*parts-i))/int64(parts*parts)) }
	Share(threads, parts, func(i int) { do(start(i), start(i+1)) })
}

func (j *job) work() {
	for i := j.taken.Add(1) - 1; i < j.count; i = j.taken.Add(1) - 1 {
		j.do(int(i))
		j.ended.Add(1)
		j.open.Done()
	}
}

func (j *job) release() {
	if j.holders.Add(-1) == 0 {
		*j = job{}
		spareJobs.Put(j)
	}
}

// help works on jobs until none comes for a while, and none is owed to it.
func help() {
	var j *job
	received := func() bool {
		select {
		case j = <-jobs:
			return true
		default:
			return false
		}
	}
	for {
		if poll(received) {
			j.work()
			idle.Add(1)
			j.release()
		} else if claimIdle() {
			return
		}
	}
}

func claimIdle() bool {
	for n := idle.Load(); n > 0; n = idle.Load() {
		if idle.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

// poll reports whether a condition comes to hold soon. It gives way to any other goroutine.
func poll(holds func() bool) bool {
	for look := 1; look <= looks; look++ {
		if holds() {
			return true
		}
		if look%looksPerYield == 0 {
			runtime.Gosched()
		}
	}
	return false
}
