package order

import "github.com/sparsecone/sparsecone/backends/purego/internal/arena"

const none = -1

// buckets is a priority queue of nodes by degree: one linked list per degree.
type buckets struct {
	head, next, previous []int32
	// degree is the list that a node is in, or none.
	degree []int32
	// lowest bounds the least degree from below.
	lowest int32
	// size counts the nodes, so that an empty queue costs no scan.
	size int
}

func newBuckets(mem *arena.Arena, n int) buckets {
	all := arena.Make[int32](mem, 4*n+1)
	for i := range all {
		all[i] = none
	}
	return buckets{next: all[:n], previous: all[n : 2*n], degree: all[2*n : 3*n], head: all[3*n:]}
}

func (b *buckets) push(i, degree int32) {
	first := b.head[degree]
	b.head[degree], b.next[i], b.previous[i], b.degree[i] = i, first, none, degree
	if first != none {
		b.previous[first] = i
	}
	b.lowest = min(b.lowest, degree)
	b.size++
}

// remove takes node i out, if it is in.
func (b *buckets) remove(i int32) {
	if b.degree[i] == none {
		return
	}
	next, previous := b.next[i], b.previous[i]
	if previous == none {
		b.head[b.degree[i]] = next
	} else {
		b.next[previous] = next
	}
	if next != none {
		b.previous[next] = previous
	}
	b.degree[i] = none
	b.size--
}

// pop removes and returns a node of least degree, or none.
func (b *buckets) pop() int32 {
	for ; b.size > 0; b.lowest++ {
		if i := b.head[b.lowest]; i != none {
			b.remove(i)
			return i
		}
	}
	return none
}
