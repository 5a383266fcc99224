package swap

import (
	"slices"

	"github.com/sparsecone/sparsecone/core/internal/search/work"
	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/lsq"
)

// scalarCost is the work charged for one pass of a loop that is not vectorised.
const scalarCost = 10

// tableau is the system after elimination of its basic variables: the columns
// of a support and the multipliers of the constraints that are tight there. It
// prices any addition, drop or swap in O(1), and makes one in O(basic × variables).
//
// With M the matrix and S the basic variables, H = M_SS⁻¹ and W = H·M_S·.
type tableau struct {
	sys   *system
	basic []int
	// position is each variable's place in basic, or −1.
	position []int32
	h        [][]float64 // H, by rows
	w        []float64   // W, by rows
	z        []float64   // the values of the basic variables
	// slope and curvature are the right-hand side and the diagonal after
	// elimination: for a column, its product with the residual and its squared
	// distance from the support's span; for a constraint, slope is its slack.
	slope, curvature []float64
	// rss is the squared residual, with the penalties.
	rss float64
	// size counts the basic columns that are not forced, and key identifies them.
	size int
	key  uint64
	// pivots counts the updates whose rounding errors the tableau carries.
	pivots int

	schur, coupling []float64 // scratch
}

func (t *tableau) reset(sys *system) {
	n := len(sys.rhs)
	t.sys, t.basic, t.w, t.z = sys, t.basic[:0], t.w[:0], t.z[:0]
	t.position = slices.Repeat([]int32{-1}, n)
	t.slope, t.curvature = append(t.slope[:0], sys.rhs...), append(t.curvature[:0], sys.diagonal...)
	t.rss, t.size, t.key, t.pivots = linalg.Dot(sys.t.Y, sys.t.Y), 0, 0, 0
}

func (t *tableau) copyFrom(src *tableau) {
	t.sys, t.rss, t.size, t.key, t.pivots = src.sys, src.rss, src.size, src.key, src.pivots
	t.basic, t.position = append(t.basic[:0], src.basic...), append(t.position[:0], src.position...)
	t.w, t.z = append(t.w[:0], src.w...), append(t.z[:0], src.z...)
	t.slope, t.curvature = append(t.slope[:0], src.slope...), append(t.curvature[:0], src.curvature...)
	for p := range t.basic {
		t.setInverseRow(p, src.h[p])
	}
	t.charge(1)
}

func (t *tableau) setInverseRow(p int, values []float64) {
	if p == len(t.h) {
		t.h = append(t.h, nil)
	}
	t.h[p] = append(t.h[p][:0], values...)
}

// row returns row p of W.
func (t *tableau) row(p int) []float64 { return t.w[p*len(t.slope):][:len(t.slope)] }

// charge records some passes over the tableau.
func (t *tableau) charge(passes int) {
	k := len(t.basic)
	t.sys.meter.Add(passes * (k + 4) * (len(t.slope) + k + 100))
}

// movable reports whether position p holds a column that may be dropped.
func (t *tableau) movable(p int) bool { return t.sys.isColumn(t.basic[p]) && !t.sys.forced[t.basic[p]] }

// cost returns the rise in rss when position p leaves.
func (t *tableau) cost(p int) float64 { return t.z[p] * t.z[p] / t.h[p][p] }

// enter makes v basic.
func (t *tableau) enter(v int) {
	k, n := len(t.basic), len(t.slope)
	column := t.sys.column(v)
	t.coupling = t.coupling[:0]
	for _, b := range t.basic {
		t.coupling = append(t.coupling, column[b])
	}
	t.schur = append(t.schur[:0], column...)
	linalg.Dense{Rows: n, Cols: k, Stride: n, Data: t.w}.MulAdd(-1, t.coupling, t.schur)
	pivot := t.curvature[v]
	value := t.slope[v] / pivot

	t.w = append(t.w, t.schur...)
	fresh := t.row(k)
	linalg.Scale(1/pivot, fresh)
	fresh[v] = 1
	u := t.coupling
	for p := range k {
		u[p] = t.row(p)[v]
	}
	for p := range k {
		linalg.Axpy(-u[p], fresh, t.row(p))
		linalg.Axpy(u[p]/pivot, u, t.h[p])
		t.h[p] = append(t.h[p], -u[p]/pivot)
		t.z[p] -= u[p] * value
	}
	linalg.Scale(-1/pivot, u)
	t.coupling = append(t.coupling, 1/pivot)
	t.setInverseRow(k, t.coupling)

	t.rss -= t.slope[v] * value
	linalg.Axpy(-value, t.schur, t.slope)
	linalg.Mul(t.schur, t.schur, fresh)
	linalg.Axpy(-1, t.schur, t.curvature)
	t.slope[v], t.curvature[v] = 0, 0
	t.basic, t.z, t.position[v] = append(t.basic, v), append(t.z, value), int32(k)
	t.record(v, 1)
	t.charge(3)
}

// leave makes the variable at position p nonbasic. The last takes its place.
func (t *tableau) leave(p int) {
	v, last := t.basic[p], len(t.basic)-1
	gone, h, pivot := t.row(p), t.h[p], t.h[p][p]
	for q := range t.basic {
		if q != p {
			share := h[q] / pivot
			linalg.Axpy(-share, gone, t.row(q))
			linalg.Axpy(-share, h, t.h[q])
			t.z[q] -= share * t.z[p]
		}
	}
	t.rss += t.cost(p)
	linalg.Axpy(t.z[p]/pivot, gone, t.slope)
	linalg.Mul(gone, gone, gone)
	linalg.Axpy(1/pivot, gone, t.curvature)

	copy(gone, t.row(last))
	t.h[p], t.h[last] = t.h[last], t.h[p]
	t.basic[p], t.z[p] = t.basic[last], t.z[last]
	t.position[t.basic[p]] = int32(p)
	t.position[v] = -1
	t.basic, t.z, t.w = t.basic[:last], t.z[:last], t.w[:last*len(t.slope)]
	for q := range last {
		t.h[q][p] = t.h[q][last]
		t.h[q] = t.h[q][:last]
	}
	t.record(v, -1)
	t.charge(2)
}

func (t *tableau) record(v, change int) {
	t.pivots++
	if t.sys.isColumn(v) && !t.sys.forced[v] {
		t.size += change
		t.key ^= work.Key(v)
	}
}

// enterAll is enter for many columns of an empty tableau, by matrix products. It does
// nothing if they are not well apart.
func (t *tableau) enterAll(variables []int) {
	k, n := len(variables), len(t.slope)
	for batch := range slices.Chunk(variables, lsq.GramBatch) {
		if t.sys.expect(batch); t.sys.meter.Stopped() {
			return
		}
	}
	columns, gram := linalg.NewDense(n, k), linalg.NewDense(k, k)
	for p, v := range variables {
		if copy(columns.Col(p), t.sys.column(v)); t.sys.meter.Stopped() {
			return
		}
		for q, u := range variables {
			gram.Col(p)[q] = columns.Col(p)[u]
		}
	}
	workspace := linalg.Workspace{Threads: t.sys.threads}
	h, ok := lsq.Invert(&workspace, gram, safelyApart)
	if t.sys.meter.Add(k * k * (n/2 + k)); !ok {
		return
	}
	t.w, t.z = linalg.Zeros(t.w, n*k), linalg.Zeros(t.z, k)
	workspace.Gemm(linalg.Columns(t.w, k), 1, columns, nil, h)
	for p, v := range variables {
		t.setInverseRow(p, h.Col(p))
		for q, u := range variables {
			t.z[p] += h.Col(p)[q] * t.sys.rhs[u]
		}
		t.rss -= t.z[p] * t.sys.rhs[v]
		linalg.Axpy(-t.z[p], columns.Col(p), t.slope)
		linalg.Mul(columns.Col(p), columns.Col(p), t.row(p))
		linalg.Axpy(-1, columns.Col(p), t.curvature)
	}
	for p, v := range variables {
		t.basic, t.position[v], t.slope[v], t.curvature[v] = append(t.basic, v), int32(p), 0, 0
		t.record(v, 1)
	}
}
