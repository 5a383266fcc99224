package cones

import "math"

// Triples is a run of second-order cones of size 3. It is SecondOrder with the
// loops unrolled: models use such cones by the hundred, one per term.
type Triples []triple

type triple struct {
	w0, w1, w2, eta float64
	// The reciprocals of 1 + w₀, √(det λ) and λ₀ + √(det λ).
	overW, overRoot, overSum float64
}

func at(v []float64, k int) *[3]float64 { return (*[3]float64)(v[3*k : 3*k+3]) }

// Size implements Cone.
func (c Triples) Size() int { return 3 * len(c) }

// Degree implements Cone.
func (c Triples) Degree() int { return len(c) }

// Scale implements Cone.
func (c Triples) Scale(as, bs, lambdas []float64) bool {
	for k := range c {
		a, b, lambda := at(as, k), at(bs, k), at(lambdas, k)
		detA, detB := a[0]*a[0]-a[1]*a[1]-a[2]*a[2], b[0]*b[0]-b[1]*b[1]-b[2]*b[2]
		if !(a[0] > 0 && b[0] > 0 && detA > 0 && detB > 0) {
			return false
		}
		rootA, rootB := math.Sqrt(detA), math.Sqrt(detB)
		det := rootA * rootB
		root, overDet := math.Sqrt(det), 1/det
		overA, overB, overRoot := rootB*overDet, rootA*overDet, root*overDet
		a0, a1, a2, b0, b1, b2 := a[0]*overA, a[1]*overA, a[2]*overA, b[0]*overB, b[1]*overB, b[2]*overB
		gamma := math.Sqrt((1 + a0*b0 + a1*b1 + a2*b2) / 2)
		half, common := 0.5/gamma, root/(a0+b0+2*gamma)
		la, lb := common*(gamma+b0), common*(gamma+a0)
		lambda[0], lambda[1], lambda[2] = gamma*root, la*a1+lb*b1, la*a2+lb*b2
		t := &c[k]
		t.w0, t.w1, t.w2, t.eta = half*(a0+b0), half*(a1-b1), half*(a2-b2), root*overB
		t.overW, t.overRoot, t.overSum = 2*gamma*common*overRoot, overRoot, overRoot/(1+gamma)
	}
	return true
}

// Mul implements Cone.
func (c Triples) Mul(dsts, vs []float64) {
	for k := range c {
		t, dst, v := &c[k], at(dsts, k), at(vs, k)
		v0, v1, v2 := v[0], v[1], v[2]
		dot := t.w1*v1 + t.w2*v2
		along := v0 + dot*t.overW
		dst[0], dst[1], dst[2] = t.eta*(t.w0*v0+dot), t.eta*(v1+along*t.w1), t.eta*(v2+along*t.w2)
	}
}

// Target implements Cone.
func (c Triples) Target(dsts, lambdas, us, vs []float64, centre float64) {
	for k := range c {
		dst, lambda, u, v := at(dsts, k), at(lambdas, k), at(us, k), at(vs, k)
		d0, d1, d2 := centre-u[0]*v[0]-u[1]*v[1]-u[2]*v[2], u[0]*v[1]+v[0]*u[1], u[0]*v[2]+v[0]*u[2]
		x0 := (lambda[0]*d0 + lambda[1]*d1 + lambda[2]*d2) * c[k].overRoot * c[k].overRoot
		inverse := -1 / lambda[0]
		dst[0], dst[1], dst[2] = x0-lambda[0], (d1+x0*lambda[1])*inverse-lambda[1], (d2+x0*lambda[2])*inverse-lambda[2]
	}
}

// Recentre implements Cone.
func (c Triples) Recentre(targets, lambdas, us, vs []float64, box Box) {
	for k := range c {
		u, v := at(us, k), at(vs, k)
		p0, p1, p2 := u[0]*v[0]+u[1]*v[1]+u[2]*v[2], u[0]*v[1]+v[0]*u[1], u[0]*v[2]+v[0]*u[2]
		t0, along := box.pullPair(p0, math.Sqrt(p1*p1+p2*p2))
		target, lambda := at(targets, k), at(lambdas, k)
		x0, inverse := (lambda[0]*t0-along*(lambda[1]*p1+lambda[2]*p2))*c[k].overRoot*c[k].overRoot, 1/lambda[0]
		target[0] += x0
		target[1] += (along*p1 - x0*lambda[1]) * inverse
		target[2] += (along*p2 - x0*lambda[2]) * inverse
	}
}

// Reach implements Cone.
func (c Triples) Reach(lambdas, vs []float64) float64 {
	var reach float64
	for k := range c {
		t, lambda, v := &c[k], at(lambdas, k), at(vs, k)
		head := (lambda[0]*v[0] - lambda[1]*v[1] - lambda[2]*v[2]) * t.overRoot
		along := (head + v[0]) * t.overSum
		head *= t.overRoot
		tail1, tail2 := (v[1]-along*lambda[1])*t.overRoot, (v[2]-along*lambda[2])*t.overRoot
		// Few cones set a new record, and only those need the square root.
		if square, room := tail1*tail1+tail2*tail2, reach+head; room < 0 || square > room*room {
			reach = math.Sqrt(square) - head
		}
	}
	return reach
}

// Pattern implements Cone.
func (c Triples) Pattern(visit func(i, j int)) {
	for k := range c {
		lowerTriangle(3*k, 3*k+3, visit)
	}
}

// Square implements Cone.
func (c Triples) Square(dst []float64) []float64 {
	for k := range c {
		t, h := &c[k], (*[6]float64)(dst[6*k:])
		scale := t.eta * t.eta
		w0, w1, w2 := 2*scale*t.w0, 2*scale*t.w1, 2*scale*t.w2
		h[0], h[1], h[2] = w0*t.w0-scale, w1*t.w0, w1*t.w1+scale
		h[3], h[4], h[5] = w2*t.w0, w2*t.w1, w2*t.w2+scale
	}
	return dst[6*len(c):]
}
