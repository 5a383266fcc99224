package grouped

import (
	"math"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// normal solves the normal equations ĀΘĀᵀν = f, where Θ is the squared scaling of the cones.
// On the tail of a cone Θ is a multiple of I plus a term of rank one. Eliminating the rows
// of ρ and of the bounds leaves a diagonal plus such a term, and so the matrix of a kernel.
type normal struct {
	*reduced
	kernel
	// slack holds Θ on the slacks, and is laid out as x is.
	slack []float64

	pushed, spread []float64 // scratch
}

func newNormal(p *reduced, threads int) *normal {
	return &normal{
		reduced: p, kernel: newKernel(p, threads), slack: make([]float64, len(p.cost)),
		pushed: make([]float64, len(p.u)), spread: make([]float64, len(p.u)),
	}
}

// factorise factors the matrix for the cones' scaling, which is that of x and z.
func (n *normal) factorise(x, z []float64) {
	for i := n.slacks; i < len(x); i++ {
		n.slack[i] = x[i] / z[i]
	}
	n.eliminateBounds()
	ballEta, ballW := n.ball.Scaling()
	shortEta, shortW := n.shortfall.Scaling()
	clear(n.raising)
	clear(n.lowering)
	linalg.Axpy(math.Sqrt2*shortEta, shortW[1:], n.raising)
	for k := range n.copies {
		linalg.Axpy(n.eps*ballEta/math.Sqrt(ballW[0]*ballW[0]-0.5), ballW[1+k*n.measurements:][:n.measurements], n.rowsOf(n.lowering, k))
		diagonal := n.rowsOf(n.diagonal, k)
		for i := range diagonal {
			if diagonal[i] = shortEta * shortEta; i < n.measurements {
				diagonal[i] += n.eps * n.eps * ballEta * ballEta
			}
		}
		linalg.Axpy(1, n.rowSlacks(n.slack, k), diagonal[n.firstSlack:])
	}
	n.kernel.factorise()
}

// eliminateBounds sets e and v. A cone's tail has Θ = η²(I + 2wwᵀ), and bounds add a diagonal d to its
// inverse. That leaves e = 1/(η⁻² + d), and v = e∘w over the root of η²/2 + Σ w²·η²·d·e.
func (n *normal) eliminateBounds() {
	d := n.pushed
	clear(d)
	for k, theta := range n.boundSlacks(n.slack) {
		d[n.bounds[k].entry] += 1 / theta
	}
	for _, g := range n.groups {
		eta, w := g.Scaling()
		square, size := eta*eta, g.to-g.from
		sum := square / 2
		for k := range n.copies {
			for i, wi := range w[1+k*size:][:size] {
				at := k*n.c.Cols + g.from + i
				n.e[at] = square / (1 + square*d[at])
				n.v[at], sum = n.e[at]*wi, sum+wi*wi*square*d[at]*n.e[at]
			}
		}
		for k, scale := 0, 1/math.Sqrt(sum); k < n.copies; k++ {
			for at := k*n.c.Cols + g.from; at < k*n.c.Cols+g.to; at++ {
				n.v[at] *= scale
			}
		}
	}
}

// solve replaces f with the solution.
func (n *normal) solve(f []float64) {
	main, ofBounds, theta := f[:n.rows()], f[n.rows()+1:], n.boundSlacks(n.slack)
	eta, w := n.ball.Scaling()
	headTheta := eta * eta * (2*w[0]*w[0] - 1)
	coupling := 2 * n.eps * eta * eta * w[0] / headTheta
	for k := range n.copies {
		linalg.Axpy(-coupling*f[n.rows()], w[1+k*n.measurements:][:n.measurements], n.rowsOf(main, k))
	}
	if len(n.bounds) > 0 {
		clear(n.pushed)
		for k, b := range n.bounds {
			n.pushed[b.entry] += b.sign * ofBounds[k] / theta[k]
		}
		linalg.Repeat(n.c, n.copies).MulAdd(-1, n.applyTheta(n.pushed), main)
	}

	n.kernel.solve(main)

	f[n.rows()] /= headTheta
	for k := range n.copies {
		f[n.rows()] -= coupling * linalg.Dot(w[1+k*n.measurements:][:n.measurements], n.rowsOf(main, k))
	}
	if len(n.bounds) > 0 {
		n.recoverBounds(main, ofBounds)
	}
}

// recoverBounds turns the right-hand sides of the bounds into their multipliers. A bound's own row gives that
// over its Θ, which is tiny if it is tight. There the multiplier is what the entry's slope lacks instead.
func (n *normal) recoverBounds(main, f []float64) {
	n.slopes(main)
	linalg.Axpy(1, n.u, n.pushed)
	move, theta, lacking := n.applyTheta(n.pushed), n.boundSlacks(n.slack), n.pushed
	n.unscale(move, lacking)
	linalg.Axpy(-1, n.u, lacking)
	for k, b := range n.bounds {
		f[k] = (f[k] - b.sign*move[b.entry]) / theta[k]
		lacking[b.entry] -= b.sign * f[k]
	}
	for k, b := range n.bounds {
		f[k] += b.sign * lacking[b.entry] * n.e[b.entry] / theta[k] // the bound's share of 1/e
	}
}

// unscale sets dst to Θ⁻¹u, on the tails of the groups.
func (n *normal) unscale(u, dst []float64) {
	for _, g := range n.groups {
		eta, w := g.Scaling()
		size, along := g.to-g.from, 0.0
		for k := range n.copies {
			along += linalg.Dot(w[1+k*size:][:size], u[k*n.c.Cols+g.from:])
		}
		for k := range n.copies {
			own := dst[k*n.c.Cols+g.from:][:size]
			linalg.AddScaled(own, u[k*n.c.Cols+g.from:], -along/(w[0]*w[0]-0.5), w[1+k*size:])
			linalg.Scale(1/(eta*eta), own)
		}
	}
}

// applyTheta returns (diag(e) + Σ vvᵀ)·u, in scratch memory.
func (n *normal) applyTheta(u []float64) []float64 {
	linalg.Mul(n.spread, n.e, u)
	for _, g := range n.groups {
		var along float64
		for at := 0; at < len(u); at += n.c.Cols {
			along += linalg.Dot(n.v[at+g.from:at+g.to], u[at+g.from:])
		}
		for at := 0; at < len(u); at += n.c.Cols {
			linalg.Axpy(along, n.v[at+g.from:at+g.to], n.spread[at+g.from:])
		}
	}
	return n.spread
}
