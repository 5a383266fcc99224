package order

import (
	"context"
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/arena"
)

// Role limits when a node may be eliminated.
type Role uint8

const (
	// Free nodes may go at any time.
	Free Role = iota
	// Late nodes are free, but follow the Free ones that cause the same fill.
	Late
	// Waiting nodes have no diagonal entry of their own. They go only after a
	// neighbour has given them one, unless nothing else is left.
	Waiting
	// Excluded nodes are left out of the order; the caller puts them last.
	Excluded
)

// DenseDegree returns the degree above which a node of an n-node graph should
// be Excluded: it would end up last anyway, after costing a scan at every step.
func DenseDegree(n int) int { return max(16, int(10*math.Sqrt(float64(n)))) }

// MinimumDegree returns the nodes that are not Excluded, in the approximate
// minimum degree order of Amestoy, Davis and Duff. The order is incomplete if ctx ends.
func MinimumDegree(ctx context.Context, mem *arena.Arena, g Graph, roles []Role) []int32 {
	q := newQuotient(mem, g, roles)
	order := arena.Room[int32](mem, g.Len())
	for oldest := int32(0); q.remaining > 0 && (q.step%64 > 0 || ctx.Err() == nil); {
		pivot := q.queue.pop()
		if pivot == none { // Only Waiting nodes are left.
			for q.nodes[oldest].weight == 0 {
				oldest++
			}
			pivot = oldest
		}
		q.eliminate(pivot)
		// The members of a group cause the same fill in any order.
		for _, role := range [...]Role{Free, Late, Waiting} {
			for i := pivot; i != none; i = q.nodes[i].nextMember {
				if roles[i] == role {
					order = append(order, i)
				}
			}
		}
	}
	return order
}

// node is a variable, which is yet to be eliminated, or an element, which
// stands for the clique that its elimination left.
type node struct {
	// The node's list is lists[start:start+length]. That of a variable has its
	// elements first and then its variables; that of an element, its variables.
	start, length, elements int32
	// weight counts the variables merged into this one; 0 if it is no variable.
	weight int32
	// degree bounds a variable's degree, and is the weight of an element's
	// clique. It is 0 for an element that another has absorbed.
	degree int32
	// outside is the weight of an element outside the newest clique.
	outside int32
	// step is the last elimination that reached the node.
	step int32
	// The variables eliminated together form a list.
	nextMember, lastMember int32
	// Variables whose lists have the same hash form a list.
	hash, nextHashed int32
}

// quotient is the graph that remains after some eliminations.
type quotient struct {
	nodes           []node
	lists           []int32
	queue           buckets
	hashed          []int32
	listedBy        []int
	comparison      int
	step, remaining int32
}

func newQuotient(mem *arena.Arena, g Graph, roles []Role) *quotient {
	n := g.Len()
	q := &quotient{
		nodes: arena.Make[node](mem, n), lists: arena.Room[int32](mem, len(g.adjacent)*3/2+n),
		queue: newBuckets(mem, n), hashed: arena.Make[int32](mem, n), listedBy: arena.Make[int](mem, n),
	}
	for i := int32(n) - 1; i >= 0; i-- {
		q.hashed[i] = none
		if roles[i] == Excluded {
			continue
		}
		start := int32(len(q.lists))
		for _, j := range g.Neighbours(i) {
			if roles[j] != Excluded {
				q.lists = append(q.lists, j)
			}
		}
		degree := int32(len(q.lists)) - start
		q.nodes[i] = node{start: start, length: degree, weight: 1, degree: degree, nextMember: none, lastMember: i}
		q.remaining++
		if roles[i] != Waiting {
			q.queue.push(i, degree)
		}
	}
	return q
}

func (q *quotient) list(v *node) []int32 { return q.lists[v.start : v.start+v.length] }

// eliminate turns the pivot into an element, and updates the variables next to it.
func (q *quotient) eliminate(pivot int32) {
	q.step++
	p := &q.nodes[pivot]
	q.remaining -= p.weight
	p.weight = 0
	clique := q.formClique(p)
	q.measureElements(clique)
	for _, i := range clique {
		q.prune(i, pivot)
	}
	p.degree, p.length = 0, 0
	for _, i := range clique {
		p.degree += q.nodes[i].weight
	}
	for _, i := range clique {
		q.mergeTwins(i)
	}
	for _, i := range clique {
		if v := &q.nodes[i]; v.weight > 0 {
			v.degree = min(v.degree+p.degree, q.remaining) - v.weight
			q.queue.push(i, v.degree)
			clique[p.length] = i
			p.length++
		}
	}
}

// formClique makes p's list the variables that it reaches, and absorbs its elements.
func (q *quotient) formClique(p *node) []int32 {
	old, start := q.list(p), len(q.lists)
	for _, e := range old[:p.elements] {
		if element := &q.nodes[e]; element.degree > 0 {
			q.gather(q.list(element))
			element.degree = 0
		}
	}
	q.gather(old[p.elements:])
	p.start = int32(start)
	return q.lists[start:]
}

func (q *quotient) gather(variables []int32) {
	for _, i := range variables {
		if v := &q.nodes[i]; v.weight > 0 && v.step != q.step {
			v.step = q.step
			q.queue.remove(i)
			q.lists = append(q.lists, i)
		}
	}
}

// measureElements sets outside for every element that meets the clique.
func (q *quotient) measureElements(clique []int32) {
	for _, i := range clique {
		v := &q.nodes[i]
		for _, e := range q.list(v)[:v.elements] {
			element := &q.nodes[e]
			if element.step != q.step {
				element.step, element.outside = q.step, element.degree
			}
			element.outside -= v.weight
		}
	}
}

// prune drops from variable i's list what the pivot's clique now covers, adds
// the pivot, and bounds i's degree outside the clique.
func (q *quotient) prune(i, pivot int32) {
	v := &q.nodes[i]
	list := q.list(v)
	var kept, degree int32
	var hash uint32
	for _, e := range list[:v.elements] {
		if element := &q.nodes[e]; element.outside > 0 {
			list[kept], degree, hash = e, degree+element.outside, hash+uint32(e)
			kept++
		} else {
			element.degree = 0
		}
	}
	elements := kept
	for _, j := range list[v.elements:] {
		if other := &q.nodes[j]; other.weight > 0 && other.step != q.step {
			list[kept], degree, hash = j, degree+other.weight, hash+uint32(j)
			kept++
		}
	}
	if kept == 0 { // Nothing but the clique is left, so i causes no further fill.
		q.remaining -= v.weight
		q.join(pivot, i)
		return
	}
	// There is room: the list has lost the pivot or one of the pivot's elements.
	list[kept] = list[elements]
	list[elements] = pivot
	v.elements, v.length, v.degree = elements+1, kept+1, min(v.degree, degree)
	v.hash = int32(hash % uint32(len(q.nodes)))
	v.nextHashed, q.hashed[v.hash] = q.hashed[v.hash], i
}

// mergeTwins merges the variables that share i's hash and have equal lists.
func (q *quotient) mergeTwins(i int32) {
	hash := q.nodes[i].hash
	for a := q.hashed[hash]; a != none; a = q.nodes[a].nextHashed {
		v := &q.nodes[a]
		if v.weight == 0 || v.nextHashed == none {
			continue
		}
		q.comparison++
		for _, j := range q.list(v) {
			q.listedBy[j] = q.comparison
		}
		for b := v.nextHashed; b != none; b = q.nodes[b].nextHashed {
			if twin := &q.nodes[b]; twin.weight > 0 && twin.length == v.length && q.allListed(twin) {
				v.weight += twin.weight
				q.join(a, b)
			}
		}
	}
	q.hashed[hash] = none
}

func (q *quotient) allListed(v *node) bool {
	for _, j := range q.list(v) {
		if q.listedBy[j] != q.comparison {
			return false
		}
	}
	return true
}

// join makes variable i and its members part of the leader's group.
func (q *quotient) join(leader, i int32) {
	l, v := &q.nodes[leader], &q.nodes[i]
	q.nodes[l.lastMember].nextMember, l.lastMember = i, v.lastMember
	v.weight = 0
}
