package wire

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

// pieceLength is the most entries of one list in a piece. Seven lists of
// ten-byte entries then stay under gRPC's default limit of 4 MiB a message.
const pieceLength = 1 << 15

// pieces returns how many pieces lists of these lengths need: at least one.
func pieces(lengths ...int) int { return max(1, (slices.Max(lengths)+pieceLength-1)/pieceLength) }

// part returns what piece k holds of v.
func part[T any](v []T, k int) []T {
	return v[min(k*pieceLength, len(v)):min((k+1)*pieceLength, len(v))]
}

func convert[To, From int | int64](v []From) []To {
	converted := make([]To, len(v))
	for i, n := range v {
		converted[i] = To(n)
	}
	return converted
}

func newSpan(s conic.Span) *Span { return &Span{Start: int64(s.Start), Len: int64(s.Len)} }

func (s *Span) conic() conic.Span { return conic.Span{Start: int(s.GetStart()), Len: int(s.GetLen())} }

func spansOf(l *conic.WeightedL1) []*conic.Span {
	return []*conic.Span{&l.X, &l.T, &l.R, &l.Fit, &l.Equal, &l.General, &l.Bounds, &l.Above, &l.Below, &l.Ball}
}

// OpenRequests returns the requests that open a session for p.
func OpenRequests(p *conic.Program) iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		a, sizes := p.Sparse, p.Cones.SecondOrder
		var dense []float64
		if p.Dense != nil {
			dense = p.Dense.Data
		}
		for k := range pieces(len(p.B), len(a.ColPtr), len(a.Values), len(dense)) {
			piece := &Program{
				C: part(p.C, k), B: part(p.B, k), SecondOrder: convert[int64](part(sizes, k)), BlockValues: part(dense, k),
				ColPtr: convert[int64](part(a.ColPtr, k)), RowIdx: convert[int64](part(a.RowIdx, k)), Values: part(a.Values, k),
			}
			if k == 0 {
				piece.describe(p)
			}
			if !yield(&Request{Kind: &Request_Program{piece}}) {
				return
			}
		}
		yield(&Request{Kind: &Request_Open{&Open{}}})
	}
}

// describe adds the parts of p that are no long list.
func (m *Program) describe(p *conic.Program) {
	m.Zero, m.Nonnegative = int64(p.Cones.Zero), int64(p.Cones.Nonnegative)
	if b := p.Dense; b != nil {
		m.Block = &Block{Rows: newSpan(b.Rows), Cols: newSpan(b.Cols), RowMajor: b.RowMajor}
	}
	if p.L1 != nil {
		for _, s := range spansOf(p.L1) {
			m.WeightedL1 = append(m.WeightedL1, newSpan(*s))
		}
	}
}

// Conic returns the program that the merged pieces hold. It is not validated.
func (m *Program) Conic() *conic.Program {
	p := &conic.Program{
		C: m.C, B: m.B,
		Cones: conic.Cones{Zero: int(m.Zero), Nonnegative: int(m.Nonnegative), SecondOrder: convert[int](m.SecondOrder)},
		Sparse: &sparse.Matrix{
			Rows: len(m.B), Cols: len(m.C), ColPtr: convert[int](m.ColPtr), RowIdx: convert[int](m.RowIdx), Values: m.Values,
		},
	}
	if b := m.Block; b != nil {
		p.Dense = &conic.Block{Rows: b.Rows.conic(), Cols: b.Cols.conic(), Data: m.BlockValues, RowMajor: b.RowMajor}
	}
	layout := &conic.WeightedL1{}
	if spans := spansOf(layout); len(m.WeightedL1) >= len(spans) {
		for i, s := range spans {
			*s = m.WeightedL1[i].conic()
		}
		p.L1 = layout
	}
	return p
}

// SolveRequests returns the requests that make the update and then solve, with a log if asked.
func SolveRequests(u conic.Update, s conic.Settings, log bool) iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		for k := range pieces(len(u.C), len(u.B), len(u.Sparse)) {
			piece := &Update{Cold: u.Cold}
			piece.CIndex, piece.CValue = unzip(part(u.C, k))
			piece.BIndex, piece.BValue = unzip(part(u.B, k))
			piece.ValuesIndex, piece.ValuesValue = unzip(part(u.Sparse, k))
			if !yield(&Request{Kind: &Request_Update{piece}}) {
				return
			}
		}
		yield(&Request{Kind: &Request_Solve{&Settings{
			Tolerance: s.Tolerance, MaxIterations: int64(s.MaxIterations), TimeLimitNanos: int64(s.TimeLimit), Threads: int64(s.Threads),
			Log: log,
		}}})
	}
}

func unzip(changes []conic.Change) (indices []int64, values []float64) {
	indices, values = make([]int64, len(changes)), make([]float64, len(changes))
	for i, c := range changes {
		indices[i], values[i] = int64(c.Index), c.Value
	}
	return indices, values
}

func zip(indices []int64, values []float64) []conic.Change {
	changes := make([]conic.Change, len(indices))
	for i, index := range indices {
		changes[i] = conic.Change{Index: int(index), Value: values[i]}
	}
	return changes
}

// Conic returns the update that the merged pieces hold.
func (m *Update) Conic() (conic.Update, error) {
	if len(m.CIndex) != len(m.CValue) || len(m.BIndex) != len(m.BValue) || len(m.ValuesIndex) != len(m.ValuesValue) {
		return conic.Update{}, fmt.Errorf("%w: an update's indices and values differ in number", conic.ErrInvalid)
	}
	return conic.Update{C: zip(m.CIndex, m.CValue), B: zip(m.BIndex, m.BValue), Sparse: zip(m.ValuesIndex, m.ValuesValue), Cold: m.Cold}, nil
}

// Conic returns the settings.
func (m *Settings) Conic() conic.Settings {
	return conic.Settings{
		Tolerance: m.Tolerance, MaxIterations: int(m.MaxIterations), TimeLimit: time.Duration(m.TimeLimitNanos), Threads: int(m.Threads),
	}
}

// Text returns s as the valid UTF-8 that a message's strings must be.
func Text(s string) string { return strings.ToValidUTF8(s, "\ufffd") }

// NewIterate returns the message that carries it.
func NewIterate(it conic.Iterate) *Iterate {
	return &Iterate{
		Iteration: int64(it.Iteration), Primal: it.Primal, Dual: it.Dual, PrimalResidual: it.PrimalResidual, DualResidual: it.DualResidual, Gap: it.Gap,
	}
}

// Conic returns the iterate.
func (m *Iterate) Conic() conic.Iterate {
	return conic.Iterate{
		Iteration: int(m.Iteration), Primal: m.Primal, Dual: m.Dual, PrimalResidual: m.PrimalResidual, DualResidual: m.DualResidual, Gap: m.Gap,
	}
}

// Replies returns the replies that carry s and its log.
func Replies(s *conic.Solution, log []*Iterate) []*Reply {
	replies := make([]*Reply, pieces(len(s.X), len(s.S), len(s.Z), len(log)))
	for k := range replies {
		replies[k] = &Reply{Solution: &Solution{X: part(s.X, k), S: part(s.S, k), Z: part(s.Z, k), Log: part(log, k)}, More: k < len(replies)-1}
	}
	first := replies[0].Solution
	first.Status, first.Path = Text(string(s.Status)), Text(s.Path)
	first.Iterations, first.TimeNanos = int64(s.Iterations), int64(s.Time)
	return replies
}

// Conic returns the solution that the merged pieces hold, if it can be one of p.
func (m *Solution) Conic(p *conic.Program) (*conic.Solution, error) {
	status := conic.Status(m.GetStatus())
	switch status {
	case conic.Optimal, conic.Infeasible, conic.Unbounded, conic.Inaccurate, conic.LimitReached, conic.Failed:
	default:
		return nil, fmt.Errorf("the plugin's solution has the unknown status %q", status)
	}
	fits := func(v []float64, size int) bool { return len(v) == 0 || len(v) == size }
	if !fits(m.X, len(p.C)) || !fits(m.S, len(p.B)) || !fits(m.Z, len(p.B)) {
		return nil, fmt.Errorf("the plugin's x, s and z have %d, %d and %d entries, for %d variables and %d rows",
			len(m.X), len(m.S), len(m.Z), len(p.C), len(p.B))
	}
	return &conic.Solution{
		Status: status, X: m.X, S: m.S, Z: m.Z, Iterations: int(m.Iterations), Path: m.Path, Time: time.Duration(m.TimeNanos),
	}, nil
}
