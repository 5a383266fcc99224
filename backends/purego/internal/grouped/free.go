package grouped

import "github.com/sparsecone/sparsecone/backends/purego/internal/cones"

// freeTheta is the Θ of a variable that costs nothing, where an ordinary one has about 1 over its weight.
const freeTheta = 1e4

// free stands in for the cone of an atom that costs nothing. That cone's Θ would grow as
// the others' vanish, and swamp them. A fixed Θ makes each step a proximal one instead.
type free struct{ *cones.SecondOrder }

func newFree(size int, weight float64) free {
	f, a, b := free{cones.NewSecondOrder(size)}, make([]float64, size), make([]float64, size)
	a[0], b[0] = freeTheta, weight
	f.SecondOrder.Scale(a, b, make([]float64, size))
	return f
}

// Scale implements cones.Cone.
func (free) Scale(_, _, lambda []float64) bool { clear(lambda); return true }

func (free) Degree() int                              { return 0 }
func (free) Target(dst, _, _, _ []float64, _ float64) { clear(dst) }
func (free) Reach(_, _ []float64) float64             { return 0 }
