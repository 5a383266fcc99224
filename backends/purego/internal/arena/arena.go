// Package arena passes a solver's memory on to the next solver. A small program is set up in some
// hundred slices, and allocating and collecting them takes a fifth as long as solving it.
package arena

import (
	"math/bits"
	"sync"
)

const (
	// mostEntries bounds the block of each type. Larger solvers spend their time elsewhere.
	mostEntries = 1 << 18
	// grain keeps slices of numbers on the boundaries of cache lines.
	grain = 16
)

// Arena hands out slices that all end together. A nil Arena takes them from the heap.
// It is not safe for concurrent use.
type Arena struct {
	blocks []interface{ rewind() }
	home   *sync.Pool
}

// block is the memory for one type. Its size is the most that an earlier user wanted.
type block[T any] struct {
	entries []T
	wanted  int
}

func (b *block[T]) rewind() {
	if b.wanted > len(b.entries) {
		b.entries = make([]T, b.wanted)
	}
	b.wanted = 0
}

// spare holds the arenas by the size of their last user, so that a small one does not keep a large one's memory.
var spare [bits.UintSize + 1]sync.Pool

// New returns an empty arena, for a user of some size in any one measure.
func New(size int) *Arena {
	home := &spare[bits.Len(uint(size))]
	a, found := home.Get().(*Arena)
	if !found {
		return &Arena{home: home}
	}
	a.rewind()
	return a
}

func (a *Arena) rewind() {
	for _, b := range a.blocks {
		b.rewind()
	}
}

// Release ends the life of the arena, and of every slice from it.
func (a *Arena) Release() {
	if a != nil {
		a.home.Put(a)
	}
}

// Make is make([]T, n). T should hold no pointers, since a spare arena would keep them alive.
func Make[T any](a *Arena, n int) []T {
	if a == nil {
		return make([]T, n)
	}
	b := blockOf[T](a)
	from := b.wanted
	if end := from + (n+grain-1)/grain*grain; end <= mostEntries {
		if b.wanted = end; end <= len(b.entries) {
			s := b.entries[from : from+n : from+n]
			clear(s)
			return s
		}
	}
	return make([]T, n)
}

// Room is make([]T, 0, n).
func Room[T any](a *Arena, n int) []T { return Make[T](a, n)[:0] }

// Clone is slices.Clone.
func Clone[T any](a *Arena, s []T) []T { return append(Room[T](a, len(s)), s...) }

func blockOf[T any](a *Arena) *block[T] {
	for _, b := range a.blocks {
		if b, ok := b.(*block[T]); ok {
			return b
		}
	}
	b := new(block[T])
	a.blocks = append(a.blocks, b)
	return b
}
