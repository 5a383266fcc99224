package linalg

import (
	"runtime"
	"slices"
	"sync"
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
