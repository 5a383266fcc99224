package arena

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Over several lives of an arena, every slice starts as zeros and keeps what is written to it.
func TestSlicesAreZeroAndApart(t *testing.T) {
	sizes := rapid.SliceOfN(rapid.OneOf(rapid.IntRange(0, 100), rapid.Just(mostEntries/2+1)), 0, 8)
	rapid.Check(t, func(t *rapid.T) {
		for range 3 {
			a := New(1)
			var held [][]int32
			for k, n := range sizes.Draw(t, "sizes") {
				s := Make[int32](a, n)
				if len(s) != n || cap(s) != n || slices.ContainsFunc(s, func(v int32) bool { return v != 0 }) {
					t.Fatalf("slice %d is not %d zeros", k, n)
				}
				for i := range s {
					s[i] = int32(k + 1)
				}
				held = append(held, s)
				Make[float64](a, n)
			}
			for k, s := range held {
				if slices.ContainsFunc(s, func(v int32) bool { return v != int32(k+1) }) {
					t.Fatalf("slice %d was overwritten", k)
				}
			}
			a.Release()
		}
	})
}

func TestALaterLifeAllocatesNothing(t *testing.T) {
	a := new(Arena)
	live := func() {
		a.rewind()
		Clone(a, Make[float64](a, 1000))
		Room[int32](a, 7)
	}
	live()
	if allocations := testing.AllocsPerRun(5, live); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestASmallUserGetsNoLargeArena(t *testing.T) {
	large := New(mostEntries)
	Make[int8](large, mostEntries)
	large.Release()
	if held := len(blockOf[int8](New(3)).entries); held > 0 {
		t.Errorf("it holds %d entries", held)
	}
}
