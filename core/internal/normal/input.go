package normal

import (
	"fmt"
	"iter"
	"slices"

	"github.com/sparsecone/sparsecone/internal/atoms"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
)

// Input is the part of a user's problem that does not depend on y or eps. It has been validated.
type Input struct {
	// Threads is the most goroutines that a pass over A uses.
	Threads int
	A       operator.Matrix
	// Unstored says that the form is to have no columns. Map, if not nil, then builds an A for one goroutine.
	Unstored bool
	Map      func() operator.Matrix
	// Blocks are the linear constraints, which are numbered through them in order.
	Blocks    []Block
	Sigma     []float64
	Intercept bool
	// Basis is nil for none. It builds Φ on so many planes, for one goroutine, as a union of so many Bases.
	Basis                 func(planes int) *operator.Union
	Bases                 int
	ConstrainCoefficients bool
	Atoms                 atoms.Atoms
	// XPlanes and YPlanes, if over 1, say that x and y are so many vectors, one after
	// another. The basis applies to each plane of x, and an intercept to each of y.
	XPlanes, YPlanes int
	Structure
}

// Structure is what is known of AΦ that a search can use.
type Structure struct {
	// Orthonormal says that its columns are orthonormal, or are still so or 0 after centring and scaling.
	Orthonormal bool
	// Cumulative says that Φ is the lower-triangular matrix of ones.
	Cumulative bool
	// Stairs, if not nil, says that row i adds up the entries of x up to Stairs[i]. No two rows are alike.
	Stairs []int
	// Local is nil unless each column reaches only a few rows.
	Local *Local
}

// Local gives the short columns of an A that is not stored, and overlapping windows of neighbours that cover them all.
type Local struct {
	Column  func(j int, visit func(i int, value float64))
	Windows iter.Seq[[]int]
}

// Block is the constraints Matrix·x ≤ Limits, or = Limits.
type Block struct {
	// Name has a %d for the number of a row.
	Name     string
	Matrix   operator.Matrix
	Limits   []float64
	Equality bool
	// Bound, if not 0, says that Matrix is the identity times this sign.
	Bound float64
}

// Unknowns returns the length of x.
func (in *Input) Unknowns() int { _, n := in.A.Dims(); return n * max(in.Bases, 1) }

// OnSignal reports whether the constraints apply to Φx, and not to x.
func (in *Input) OnSignal() bool { return in.Basis != nil && !in.ConstrainCoefficients }

// Constraints returns the number of the user's constraints.
func (in *Input) Constraints() (count int) {
	for _, block := range in.Blocks {
		count += len(block.Limits)
	}
	return count
}

// describe names the user's constraint number origin.
func (in *Input) describe(origin int) string {
	blocks := in.Blocks
	for ; origin >= len(blocks[0].Limits); blocks = blocks[1:] {
		origin -= len(blocks[0].Limits)
	}
	return fmt.Sprintf(blocks[0].Name, origin%(len(blocks[0].Limits)/max(in.XPlanes, 1))+1)
}

// Norm returns ‖v/σ‖.
func (in *Input) Norm(v []float64) float64 {
	v = slices.Clone(v)
	operator.Whiten(in.Sigma).Apply(v)
	return linalg.Norm(v)
}

// PlaneRows returns the length of a plane of y.
func (in *Input) PlaneRows() int { m, _ := in.A.Dims(); return m / max(in.YPlanes, 1) }

// whitenedOnes returns 1/σ on one plane.
func (in *Input) whitenedOnes() []float64 {
	ones := slices.Repeat([]float64{1}, in.PlaneRows())
	operator.Whiten(in.Sigma[:min(len(in.Sigma), len(ones))]).Apply(ones)
	return ones
}

// MeanWeights returns the weights of the mean that a plane's best intercept is: 1/σ², summing to 1.
func (in *Input) MeanWeights() []float64 {
	weights := in.whitenedOnes()
	linalg.Scale(1/linalg.Norm(weights), weights)
	linalg.Mul(weights, weights, weights)
	return weights
}

// Model returns the operator that takes x to the fit: Φ, then A, centring for
// the intercept, and division by σ. It is not safe for concurrent use.
func (in *Input) Model() operator.Product {
	model := operator.Product{Middle: in.A}
	if in.Map != nil {
		model.Middle = in.Map()
	}
	if in.Basis != nil {
		model.Right = in.basis()
	}
	if in.Intercept {
		model.Left = append(model.Left, operator.Centre(in.MeanWeights()).Repeat(max(in.YPlanes, 1)))
	}
	if in.Sigma != nil {
		model.Left = append(model.Left, operator.Whiten(in.Sigma))
	}
	return model
}

// basis returns Φ, on every plane.
func (in *Input) basis() *operator.Union { return in.Basis(max(in.XPlanes, 1)) }

// block returns the measurements of one of the copies that A consists of.
func (in *Input) block() (block Input, copies int) {
	block = Input{Basis: in.Basis, Bases: in.Bases, Intercept: in.Intercept}
	block.A, copies = in.A.Block()
	block.XPlanes, block.YPlanes, block.Sigma = in.XPlanes/copies, in.YPlanes/copies, in.Sigma[:len(in.Sigma)/copies]
	return block, copies
}

// Footprint returns about how many numbers the normal form holds, how many
// general rows it has at most, and whether it is dense.
func (in *Input) Footprint() (numbers float64, rows int, dense bool) {
	const copies = 5 // of a constraint's entries, with their indices
	a, _ := in.A.Block()
	m, n := a.Dims()
	n *= max(in.Bases, 1)
	for _, block := range in.Blocks {
		stored := float64(block.Matrix.Stored())
		if in.OnSignal() && !in.Unstored {
			stored = float64(len(block.Limits)) * float64(n)
		}
		if numbers += copies * stored; in.OnSignal() || block.Bound == 0 {
			rows += len(block.Limits)
		}
	}
	if in.Unstored {
		return numbers, rows, false
	}
	if in.Basis == nil && !in.Intercept && in.A.MostlyZero() {
		return numbers + 2*float64(a.Stored()), rows, false
	}
	return numbers + float64(m)*float64(n), rows, true
}
