package program

import (
	"errors"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/files"
)

// readHeld builds a program of arrays in memory. The one at path is its sparse matrix. Beside it are
// the vectors c, b and cones, which has the rows of zeros, the nonnegative rows, and each second-order cone's.
func readHeld(held map[string]*files.Array, path string) (*cbf.Model, error) {
	var vectors [3][]float64
	for k, name := range []string{"c", "b", "cones"} {
		a, err := files.Read(files.HeldMark+"--"+name, files.Options{Held: held})
		if err == nil {
			vectors[k], err = a.Vector()
		}
		if err != nil {
			return nil, err
		}
	}
	p, sizes := &conic.Program{C: vectors[0], B: vectors[1]}, vectors[2]
	if len(sizes) < 2 || held[path] == nil {
		return nil, errors.New("a cone program needs a matrix, and the sizes of its cones")
	}
	p.Cones.Zero, p.Cones.Nonnegative = int(sizes[0]), int(sizes[1])
	for _, size := range sizes[2:] {
		p.Cones.SecondOrder = append(p.Cones.SecondOrder, int(size))
	}
	if p.Sparse, _ = held[path].Matrix.(*sparse.Matrix); len(p.B) == 0 {
		p.Sparse = &sparse.Matrix{Cols: len(p.C), ColPtr: make([]int, len(p.C)+1)}
	}
	return cbf.FromProgram(p)
}
