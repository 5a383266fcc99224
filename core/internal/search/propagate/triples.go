package propagate

import (
	"cmp"
	"math"
)

// outsider is a column's part outside the span of the given ones. Its first coordinate is along the residual.
type outsider struct {
	col  int
	part [Spare]float64
}

// triples looks for up to three outsiders whose span holds the residual. Across the residual those
// are dependent, so with one projected out the other two are parallel. Parallel vectors meet in
// a table of slopes, which makes the search take as long as trying every pair would.
type triples struct {
	outsiders []outsider
	// best leaves the share least of the squared residual.
	best  []int
	least float64

	rays []ray
	// last has for each slope the latest ray with it, counted from 1.
	last []int32
}

// ray is an outsider in three dimensions across the residual. earlier is as last was.
type ray struct {
	x, y, z float64
	earlier int32
}

// find returns the columns that leave the least share of the residual, if that is under limit, or nil.
func (t *triples) find(outsiders []outsider, limit float64) []int {
	t.outsiders, t.best, t.least = outsiders, nil, limit*limit+shareError
	// Noise turns a ray by about the limit, and a slot must be as wide as that.
	slots := int(max(min(1/limit, 8*float64(len(outsiders))), float64(len(outsiders))))
	t.last = append(t.last[:0], make([]int32, slots+3)...)
	for i := range outsiders {
		t.try(i)
	}
	if t.best == nil {
		t.pairs(-1)
	}
	if t.best != nil {
		return t.best
	}
	for i := range outsiders {
		t.pairs(i)
	}
	return t.best
}

// pairs tries the later outsiders that are nearly parallel once outsider i, if there is one, is projected out.
func (t *triples) pairs(i int) {
	// A reflection takes that one to the fourth axis, which is then left out.
	var mirror [Spare]float64
	if i >= 0 {
		mirror = t.outsiders[i].part
		mirror[0] = 0
		mirror[4] += math.Copysign(math.Sqrt(dot(&mirror, &mirror)), mirror[4])
	}
	scale, half := 2/cmp.Or(dot(&mirror, &mirror), 1), float64(len(t.last)-3)/2
	clear(t.last)
	t.rays = t.rays[:0]
	for j := i + 1; j < len(t.outsiders); j++ {
		v := &t.outsiders[j].part
		share := scale * (mirror[1]*v[1] + mirror[2]*v[2] + mirror[3]*v[3] + mirror[4]*v[4])
		r := ray{x: v[1] - share*mirror[1], y: v[2] - share*mirror[2], z: v[3] - share*mirror[3]}
		slot := 1
		if slope := math.Copysign(1, r.y) * r.x / (math.Abs(r.x) + math.Abs(r.y)); slope > -1 {
			slot += int((slope + 1) * half)
		}
		if near := t.last[slot-1 : slot+2]; near[0]|near[1]|near[2] != 0 {
			t.meet(i, r, near, 4/half)
		}
		r.earlier = t.last[slot]
		t.rays = append(t.rays, r)
		t.last[slot] = int32(len(t.rays))
	}
}

// meet tries the next ray with each of those in the slots that is within an angle of it.
func (t *triples) meet(i int, r ray, slots []int32, angle float64) {
	const mostTries = 8 // in one slot, which copies of a column may crowd
	square := r.x*r.x + r.y*r.y + r.z*r.z
	for _, k := range slots {
		for tries := 0; k > 0 && tries < mostTries; k, tries = t.rays[k-1].earlier, tries+1 {
			o := &t.rays[k-1]
			if product := r.x*o.x + r.y*o.y + r.z*o.z; product*product >= (1-angle*angle)*square*(o.x*o.x+o.y*o.y+o.z*o.z) {
				t.try([]int{i + int(k), i + 1 + len(t.rays), i}[:min(3, 3+i)]...)
			}
		}
	}
}

// try fits the residual with some outsiders.
func (t *triples) try(chosen ...int) {
	var basis [3][Spare]float64
	left := 1.0
	for k, i := range chosen {
		v := &basis[k]
		*v = t.outsiders[i].part
		whole := dot(v, v)
		for e := range k {
			addScaled(v, -dot(&basis[e], v), &basis[e])
		}
		square := dot(v, v)
		if !(square > twins*whole) {
			return
		}
		addScaled(v, 1/math.Sqrt(square)-1, v)
		left -= v[0] * v[0]
	}
	if left < t.least {
		t.least, t.best = left, t.best[:0]
		for _, i := range chosen {
			t.best = append(t.best, t.outsiders[i].col)
		}
	}
}

func dot(u, v *[Spare]float64) (sum float64) {
	for i := range u {
		sum += u[i] * v[i]
	}
	return sum
}

func addScaled(v *[Spare]float64, alpha float64, u *[Spare]float64) {
	for i := range v {
		v[i] += alpha * u[i]
	}
}
