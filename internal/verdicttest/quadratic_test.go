package verdicttest

import "slices"

// These tell the oracle's own rounding from anything that doubles can express.
var (
	// roundingExcess is the excess over a half-space that counts as none.
	roundingExcess = num(1e-90)
	// roundingShare is the share of a squared length that counts as none.
	roundingShare = mul(num(1e-180), num(1e-180))
)

// halfSpace is aᵀx ≤ b.
type halfSpace struct {
	a vector
	b number
}

func (h halfSpace) excess(x vector) number { return sub(h.a.dot(x), h.b) }

// minimise returns the x with the least ½xᵀHx − cᵀx in all the half-spaces, if
// they meet. With H = LLᵀ and z = Lᵀx, that is the projection of L⁻¹c on them,
// found here by the dual method of Goldfarb and Idnani.
func minimise(h []vector, c vector, halfSpaces []halfSpace) (x vector, ok bool) {
	l := cholesky(h)
	p := projection{z: l.solve(c)}
	for range 1000 {
		x = l.solveTransposed(p.z)
		i := slices.IndexFunc(halfSpaces, func(s halfSpace) bool { return less(roundingExcess, s.excess(x)) })
		if i < 0 {
			return x, true
		}
		if !p.enforce(halfSpace{l.solve(halfSpaces[i].a), halfSpaces[i].b}) {
			return nil, false
		}
	}
	panic("the oracle's active set cycles")
}

// projection is the nearest point z in the half-spaces that are active so far.
type projection struct {
	z           vector
	normals     []vector
	multipliers vector
	// The normals, as rows, are mix·orthogonal. The squares are those of the orthogonal rows' lengths.
	mix        triangle
	orthogonal []vector
	squares    vector
}

// enforce moves z onto a half-space that it breaks, releasing those whose
// multipliers fall to zero. It fails if the active ones contradict it.
func (p *projection) enforce(s halfSpace) bool {
	multiplier := zero
	for {
		along, across := p.split(s.a)
		rates, negligible := p.mix.solveTransposed(along), mul(roundingShare, s.a.dot(s.a))
		var step number
		if square := across.dot(across); less(negligible, square) {
			step = quo(s.excess(p.z), square)
		} else {
			across = zeros(len(across))
		}
		released := -1
		for k, rate := range rates {
			if rate.Sign() <= 0 || !less(negligible, mul(mul(rate, rate), p.normals[k].dot(p.normals[k]))) {
				continue
			}
			if limit := quo(p.multipliers[k], rate); step == nil || less(limit, step) {
				step, released = limit, k
			}
		}
		if step == nil {
			return false
		}
		p.z, p.multipliers, multiplier = p.z.minus(step, across), p.multipliers.minus(step, rates), add(multiplier, step)
		if released < 0 {
			p.activate(s.a, multiplier)
			return true
		}
		p.release(released)
	}
}

// split returns a's coefficients along the orthogonal rows, and what is left of it.
func (p *projection) split(a vector) (along, across vector) {
	for k, q := range p.orthogonal {
		along = append(along, quo(q.dot(a), p.squares[k]))
		a = a.minus(along[k], q)
	}
	return along, a
}

func (p *projection) activate(normal vector, multiplier number) {
	along, across := p.split(normal)
	p.normals, p.multipliers = append(p.normals, normal), append(p.multipliers, multiplier)
	p.mix, p.orthogonal, p.squares = append(p.mix, append(along, num(1))), append(p.orthogonal, across), append(p.squares, across.dot(across))
}

func (p *projection) release(released int) {
	old := *p
	*p = projection{z: old.z}
	for k, normal := range old.normals {
		if k != released {
			p.activate(normal, old.multipliers[k])
		}
	}
}
