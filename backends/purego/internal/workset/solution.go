package workset

import (
	"math"

	"github.com/sparsecone/sparsecone/backends/purego/internal/path"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

// point is x as the program's variables and slacks.
type point struct {
	variables, slacks []float64
	x                 []float64
	residual          float64 // ‖y − Ax‖
	rowSlack          []float64
}

func (d *parts) newPoint() *point {
	l := &d.layout
	pt := &point{variables: make([]float64, len(d.program.C)), slacks: make([]float64, len(d.program.B))}
	pt.x, pt.rowSlack = l.X.Of(pt.variables), pt.slacks[l.Equal.Start:l.General.End()]
	return pt
}

// measure sets the residual from pt.x and the program's data.
func (d *parts) measure(pt *point) {
	r := d.layout.R.Of(pt.variables)
	copy(r, d.y)
	d.a.MulAdd(-1, pt.x, r)
	pt.residual = linalg.Norm(r)
}

// complete fills in t, r and the slacks, and puts them inside their cones.
func (d *parts) complete(pt *point) (variables, slacks []float64) {
	l := &d.layout
	t, above, below := l.T.Of(pt.variables), l.Above.Of(pt.slacks), l.Below.Of(pt.slacks)
	for j, x := range pt.x {
		t[j] = math.Abs(x)
		above[j], below[j] = t[j]-x, t[j]+x
	}
	r := l.R.Of(pt.variables)
	if d.eps > 0 && pt.residual > 1e-300 {
		linalg.Scale(1/max(d.eps, pt.residual), r)
	} else {
		clear(r)
	}
	pt.slacks[l.Ball.Start] = 1
	copy(pt.slacks[l.Ball.Start+1:], r)
	clear(l.Equal.Of(pt.slacks))
	for i := l.General.Start; i < l.General.End(); i++ {
		pt.slacks[i] = max(0, pt.slacks[i])
	}
	for i, b := range d.bounds {
		pt.slacks[l.Bounds.Start+i] = d.program.B[l.Bounds.Start+i] - b.sign*pt.x[b.col]
	}
	return pt.variables, pt.slacks
}

// dual lays out the multipliers at x as the program's Z, which is in its cone
// by construction. It also returns ‖AᵀZ + c‖∞, with c = 0 for a certificate.
func (r *relaxation) dual(outcome path.Outcome, x []float64) (dual []float64, violation float64) {
	l := &r.layout
	dual = make([]float64, len(r.program.B))
	z, g := r.multipliers(outcome, dual[l.Equal.Start:])
	linalg.Axpy(-1, z, l.Fit.Of(dual))
	linalg.Axpy(-r.eps, z, dual[l.Ball.Start+1:])
	dual[l.Ball.Start] = linalg.Norm(dual[l.Ball.Start+1 : l.Ball.End()])
	if outcome == path.Optimal {
		above, below := l.Above.Of(dual), l.Below.Of(dual)
		for j, w := range r.w {
			slope := g[j] // to be the nearest subgradient of w|x|
			if x[j] != 0 {
				slope = math.Copysign(w, x[j])
			} else if math.Abs(slope) > w {
				slope = math.Copysign(w, slope)
			}
			above[j], below[j] = (w+slope)/2, (w-slope)/2
			g[j] -= slope
		}
	}
	for i, b := range r.bounds {
		row := l.Bounds.Start + i
		if push := b.sign * g[b.col]; push > 0 && b.sign*x[b.col] == r.program.B[row] {
			dual[row], g[b.col] = push, 0
		}
	}
	return dual, linalg.NormInf(g)
}

// optimalDual returns a Z that proves x optimal if it is feasible, or nil. The
// test is conic.Check's, made stricter for weights below 1.
func (r *relaxation) optimalDual(x []float64, tolerance float64) []float64 {
	dual, violation := r.dual(path.Optimal, x)
	var objective float64
	for j, w := range r.w {
		objective += w * math.Abs(x[j])
	}
	heaviest, gap := linalg.NormInf(r.w), objective+linalg.Dot(r.program.B, dual)
	if violation <= tolerance*heaviest && math.Abs(gap) <= tolerance*max(objective, min(1, heaviest)) {
		return dual
	}
	return nil
}

// certificate returns a Z that proves T empty, with bᵀZ = −1, or nil.
func (r *relaxation) certificate(x []float64, tolerance float64) []float64 {
	dual, violation := r.dual(path.Infeasible, x)
	margin, size := -linalg.Dot(r.program.B, dual), linalg.NormInf(r.program.B)
	// A violation below the rounding of Aᵀz is luck, which another check would not share.
	violation = max(violation, 1e-16*linalg.Norm(r.layout.Fit.Of(dual))*linalg.NormInf(r.norms))
	var rounding float64
	for i, b := range r.program.B {
		rounding += 1e-14 * math.Abs(b*dual[i])
	}
	if proved := margin > rounding && violation*size <= tolerance*margin; !proved {
		return nil
	}
	linalg.Scale(1/margin, dual)
	return dual
}

// radius returns the residual to aim at: eps, less what rounding may add if that
// would show, or 0 if eps is itself no more than rounding.
func (d *parts) radius() float64 {
	size := linalg.Norm(d.y)
	if d.eps <= 1e-14*size {
		return 0
	}
	return d.eps - max(0, 1e-15*size-1e-9*d.eps)
}

// fits reports whether the point is inside the ball, or fits y to rounding.
func (d *parts) fits(pt *point) bool {
	return pt.residual <= d.eps*(1+2e-9) ||
		pt.residual <= path.ExactFit*linalg.Norm(d.y)+1e-14*linalg.Norm(pt.x)*linalg.NormInf(d.norms)
}

// solution builds a solution whose X and S are the point's.
func (d *parts) solution(status conic.Status, pt *point, dual []float64) *conic.Solution {
	solution := &conic.Solution{Status: status, Z: dual}
	solution.X, solution.S = d.complete(pt)
	return solution
}
