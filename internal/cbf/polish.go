package cbf

import (
	"context"
	"math"
	"slices"

	"github.com/sparsecone/sparsecone/internal/linalg"
)

// step is a Newton step towards Mv = u, where u is the image Mv confined to its
// cones. It makes the least relative changes of the point (v, u). The entries that
// a certificate needs then barely move, and the solver's noise in the others, which
// nothing else can cancel, goes to zero.
type step struct {
	*claim
	point, scratch []float64
	// miss is u − Mv. Each row is in units of its terms, by rowScale.
	miss, rowScale []float64
	walls          []wall
}

func (c *claim) newStep(v, image, terms []float64) *step {
	u := slices.Clone(image)
	confine(c.to, u)
	s := &step{
		claim: c, point: slices.Concat(v, u), scratch: make([]float64, len(v)+len(u)),
		miss: make([]float64, len(u)), rowScale: make([]float64, len(u)),
	}
	for i, size := range terms {
		if size > 0 {
			s.rowScale[i], s.miss[i] = 1/size, (u[i]-image[i])/size
		}
	}
	s.findWalls()
	return s
}

// take moves v by the step.
func (s *step) take(ctx context.Context, v []float64) {
	// vanishing is the share of an entry under which the rest counts as the step's own error.
	const vanishing = 0.01
	change := s.leastNorm(ctx)
	s.slide(change)
	for j := range v {
		if v[j] += v[j] * change[j]; math.Abs(1+change[j]) < vanishing {
			v[j] = 0
		}
	}
}

// cull zeroes the entries of v that are specks in a row that misses, and reports
// whether there were any. Where two rows differ only by a speck it has to go, but
// the step cannot see a direction that matters so little.
func (s *step) cull(v []float64) (culled bool) {
	const speck = 1e-8 // as a share of the row's terms: the usual size of a solver's noise
	s.m.DoNonZero(func(i, j int, entry float64) {
		if v[j] != 0 && math.Abs(s.miss[i]) > Rounding && math.Abs(entry*v[j])*s.rowScale[i] < speck {
			v[j], culled = 0, true
		}
	})
	return culled
}

// wall is the surface of a quadratic or rotated cone, beside the entries from start on.
type wall struct {
	start  int
	normal []float64
	// nearness is 1 for a point on the wall, and 0 for one on the cone's axis.
	nearness float64
}

func (s *step) findWalls() {
	for c, at := range spans(slices.Concat(s.from, s.to)) {
		v, heads := at.Of(s.point), c.heads()
		if heads == 0 || c.radius(v) == 0 {
			continue
		}
		// The gradient of radius² − ‖tail‖², in the logarithms of the entries.
		w, radius := wall{start: at.Start, normal: make([]float64, c.size)}, c.radius(v)
		for i, entry := range v {
			if w.normal[i] = 1 / float64(heads); i >= heads {
				w.normal[i] = -(entry / radius) * (entry / radius)
				w.nearness -= w.normal[i]
			}
		}
		linalg.Scale(1/linalg.Norm(w.normal), w.normal)
		s.walls = append(s.walls, w)
	}
}

// slide takes from a change its part across each wall, as far as the wall is near.
func (s *step) slide(change []float64) {
	for _, w := range s.walls {
		part := change[w.start:]
		linalg.Axpy(-w.nearness*linalg.Dot(w.normal, part), w.normal, part)
	}
}

// apply sets dst to the change of Mv − u, in the units of the miss.
func (s *step) apply(dst, change []float64) {
	copy(s.scratch, change)
	s.slide(s.scratch)
	linalg.Mul(s.scratch, s.scratch, s.point)
	copy(dst, s.scratch[s.m.Cols:])
	linalg.Scale(-1, dst)
	s.m.MulAdd(1, s.scratch, dst)
	linalg.Mul(dst, dst, s.rowScale)
}

func (s *step) adjoint(dst, rows []float64) {
	v, u := dst[:s.m.Cols], dst[s.m.Cols:]
	linalg.Mul(u, rows, s.rowScale)
	clear(v)
	s.m.MulTransAdd(1, u, v)
	linalg.Scale(-1, u)
	linalg.Mul(dst, dst, s.point)
	s.slide(dst)
}

// leastNorm returns the least change that makes up the miss, by
// conjugate gradients on the normal equations.
func (s *step) leastNorm(ctx context.Context) []float64 {
	const (
		mostIterations = 5000
		// reduction is enough for one step, since the next starts from exact residuals.
		reduction = 1e-8
	)
	size, miss := len(s.point), s.miss
	change, gradient, direction, effect := make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, len(miss))
	enough, previous := max(reduction*linalg.NormInf(miss), Rounding/4), math.Inf(1)
	for k := 0; k < mostIterations && linalg.NormInf(miss) > enough && ctx.Err() == nil; k++ {
		s.adjoint(gradient, miss)
		square := linalg.Dot(gradient, gradient)
		linalg.AddScaled(direction, gradient, square/previous, direction)
		s.apply(effect, direction)
		length := square / linalg.Dot(effect, effect)
		if !(length < math.MaxFloat64) {
			break
		}
		linalg.Axpy(length, direction, change)
		linalg.Axpy(-length, effect, miss)
		previous = square
	}
	return change
}
