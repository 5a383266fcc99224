package steps

import "container/heap"

// stretch is a step in a linked list. The first, which no jump opens, is at index 0.
type stretch struct {
	pool
	from, previous, next int
	loss                 float64 // from removing the jump that opens it
	place                int     // in the heap
}

// byLoss is a heap of jumps, cheapest first.
type byLoss []*stretch

func (h byLoss) Len() int           { return len(h) }
func (h byLoss) Less(i, j int) bool { return h[i].loss < h[j].loss }
func (h byLoss) Swap(i, j int)      { h[i], h[j] = h[j], h[i]; h[i].place, h[j].place = i, j }
func (h *byLoss) Push(x any)        { x.(*stretch).place = len(*h); *h = append(*h, x.(*stretch)) }
func (h *byLoss) Pop() any          { x := (*h)[len(*h)-1]; *h = (*h)[:len(*h)-1]; return x }

// thin removes the cheapest jump of a fit while more than k are left and the
// cost stays within allowed. It stands in, in O(n log n), where the exact search ran out of work.
func (s *solver) thin(v vertex, k int, allowed float64) vertex {
	end := len(v.jumps) + 1
	list := make([]stretch, end+1)
	list[0].next, list[end].from = 1, len(s.blocks)
	price := func(a *stretch) {
		if a.previous == 0 {
			a.loss = s.opening[list[a.next].from] - s.opening[a.from] - a.cost
			return
		}
		b := &list[a.previous]
		d := a.mean.minus(b.mean)
		a.loss = d * d * a.weight * (b.weight / (a.weight + b.weight))
	}
	for i, from := range v.jumps {
		list[i+1] = stretch{from: from, previous: i, next: i + 2}
	}
	h := make(byLoss, 0, end)
	for i := 1; i < end; i++ {
		list[i].pool = pooled(s.blocks[list[i].from:list[i+1].from])
		price(&list[i])
		heap.Push(&h, &list[i])
	}
	for cost := v.cost; len(h) > k && cost+h[0].loss <= allowed && s.ctx.Err() == nil; {
		a := heap.Pop(&h).(*stretch)
		cost += a.loss
		list[a.previous].absorb(&a.pool)
		list[a.previous].next, list[a.next].previous = a.next, a.previous
		for _, i := range [2]int{a.previous, a.next} {
			if i > 0 && i < end {
				price(&list[i])
				heap.Fix(&h, list[i].place)
			}
		}
	}
	var jumps []int
	for i := list[0].next; i < end; i = list[i].next {
		jumps = append(jumps, list[i].from)
	}
	return s.vertex(jumps)
}
