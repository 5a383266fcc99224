package linalg

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestShareDoesEachPartOnceAmongOtherCallers(t *testing.T) {
	var callers sync.WaitGroup
	for caller := range 6 {
		callers.Go(func() {
			for count := range 60 {
				done := make([]int, 3*count)
				Share(2+30*(caller%3), count, func(i int) { Share(2, 3, func(k int) { done[3*i+k]++ }) })
				if slices.ContainsFunc(done, func(times int) bool { return times != 1 }) {
					t.Errorf("parts were done %v times", done)
				}
			}
		})
	}
	callers.Wait()
	for idle.Load() > 0 || len(jobs) > 0 { // a helper that never left would hang here
		runtime.Gosched()
	}
}

func TestSplitCoversEachNumberOnce(t *testing.T) {
	for threads := 1; threads < 6; threads++ {
		for count := 1; count < 200; count++ {
			visits := make([]atomic.Int32, count)
			Split(threads, count, 1<<30, func(from, to int) {
				if from >= to {
					t.Errorf("%d numbers on %d threads: a part from %d to %d", count, threads, from, to)
				}
				for i := from; i < to; i++ {
					visits[i].Add(1)
				}
			})
			for i := range visits {
				if got := visits[i].Load(); got != 1 {
					t.Fatalf("%d numbers on %d threads: %d was visited %d times", count, threads, i, got)
				}
			}
		}
	}
}
