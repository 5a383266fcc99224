//go:build ecos && cgo

package ecos

/*
// DLONG and LDL_LONG must match the library's, or every struct is misread.
#cgo CFLAGS: -DDLONG -DLDL_LONG -DCTRLC=1 -I${SRCDIR}/../../third_party/build/include/ecos
#cgo LDFLAGS: -L${SRCDIR}/../../third_party/build/lib -lecos -lm
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include "ecos.h"

// ECOS asks these hooks once an iteration whether to stop. The answer comes
// from the calling goroutine's flag, where ECOS's own would catch a signal.
// The first answer is always no: until then there is no best iterate to return.
static _Thread_local int32_t *stop_flag;
static _Thread_local int iterated;

// The hook also notes each iterate, as far as there is room. ECOS stops when
// either its absolute or its relative gap is small.
typedef struct { double primal, dual, primal_residual, dual_residual, gap; } note;
typedef struct { int count; note notes[1000]; } notebook;
static _Thread_local notebook *book;
static _Thread_local stats *info;

void init_ctrlc(void) { iterated = 0; }
void remove_ctrlc(void) {}
int check_ctrlc(void) {
	int stop = iterated && __atomic_load_n(stop_flag, __ATOMIC_RELAXED);
	iterated = 1;
	if (book->count < sizeof book->notes / sizeof(note))
		book->notes[book->count++] = (note){info->pcost, info->dcost, info->pres, info->dres, fmin(info->gap, info->relgap)};
	return stop;
}

static idxint solve_until(pwork *w, int32_t *stop, notebook *log) {
	stop_flag = stop, book = log, info = w->info;
	book->count = 0;
	idxint code = ECOS_solve(w);
	stop_flag = NULL;
	return code;
}
*/
import "C"

import (
	"errors"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/sparse"
)

const (
	exitOptimal     = C.ECOS_OPTIMAL
	exitInfeasible  = C.ECOS_PINF
	exitUnbounded   = C.ECOS_DINF
	exitLoose       = C.ECOS_INACC_OFFSET
	exitIterations  = C.ECOS_MAXIT
	exitOutsideCone = C.ECOS_OUTCONE
	exitInterrupted = C.ECOS_SIGINT
	exitFatal       = C.ECOS_FATAL
)

func version() string { return C.GoString(C.ECOS_ver()) }

// workspace is ECOS's state. ECOS keeps and rescales the arrays that it is set
// up with, until its cleanup, so they are in C memory.
type workspace struct {
	work   *C.pwork
	log    *C.notebook
	arrays []unsafe.Pointer
}

// allocate returns n elements, and a spare one, that live until w is freed.
func allocate[T any](w *workspace, n int) []T {
	array := C.malloc(C.size_t(n+1) * C.size_t(unsafe.Sizeof(*new(T))))
	w.arrays = append(w.arrays, array)
	return unsafe.Slice((*T)(array), n+1)
}

func floats(array *C.pfloat, n C.idxint) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(array)), n)
}

func (w *workspace) vector(v []float64) *C.pfloat {
	array := allocate[float64](w, len(v))
	copy(array, v)
	return (*C.pfloat)(&array[0])
}

// rows copies the rows from ≤ i < to of a. ECOS takes nil for no rows.
func (w *workspace) rows(a *sparse.Matrix, from, to int) (*C.pfloat, *C.idxint, *C.idxint) {
	if from == to {
		return nil, nil, nil
	}
	count := 0
	for _, i := range a.RowIdx {
		if from <= i && i < to {
			count++
		}
	}
	values, starts, indices := allocate[C.pfloat](w, count), allocate[C.idxint](w, a.Cols), allocate[C.idxint](w, count)
	next := 0
	for j := range a.Cols {
		starts[j] = C.idxint(next)
		for k := a.ColPtr[j]; k < a.ColPtr[j+1]; k++ {
			if i := a.RowIdx[k]; from <= i && i < to {
				values[next], indices[next] = C.pfloat(a.Values[k]), C.idxint(i-from)
				next++
			}
		}
	}
	starts[a.Cols] = C.idxint(next)
	return &values[0], &starts[0], &indices[0]
}

// Setup splits p into ECOS's equalities Ax = b and its cone rows Gx + s = h.
func (w *workspace) Setup(p *conic.Program) error {
	w.Free()
	w.log = &allocate[C.notebook](w, 0)[0]
	matrix, zero := p.Matrix(), p.Cones.Zero
	aValues, aStarts, aRows := w.rows(matrix, 0, zero)
	gValues, gStarts, gRows := w.rows(matrix, zero, matrix.Rows)
	sizes := allocate[C.idxint](w, len(p.Cones.SecondOrder))
	for i, size := range p.Cones.SecondOrder {
		sizes[i] = C.idxint(size)
	}
	w.work = C.ECOS_setup(C.idxint(matrix.Cols), C.idxint(matrix.Rows-zero), C.idxint(zero),
		C.idxint(p.Cones.Nonnegative), C.idxint(len(p.Cones.SecondOrder)), &sizes[0], 0,
		gValues, gStarts, gRows, aValues, aStarts, aRows, w.vector(p.C), w.vector(p.B[zero:]), w.vector(p.B[:zero]))
	if w.work == nil {
		return errors.New("ecos: set-up failed, probably for lack of memory")
	}
	return nil
}

// load writes all of c and b, as ECOS's one-entry updates would; it has none
// for the equalities. Each solve leaves rounding in c, so this also makes a
// solve independent of those before it.
func (w *workspace) load(p *conic.Program) {
	work := w.work
	copy(floats(work.c, work.n), p.C)
	divide := func(to, from, scales []float64) {
		for i, scale := range scales {
			to[i] = from[i] / scale
		}
	}
	divide(floats(work.b, work.p), p.B[:work.p], floats(work.Aequil, work.p))
	divide(floats(work.h, work.m), p.B[work.p:], floats(work.Gequil, work.m))
}

func (w *workspace) solve(p *conic.Program, s Settings, tolerance float64, stop *atomic.Int32) (code, iterations int) {
	w.load(p)
	own, tol := w.work.stgs, C.pfloat(tolerance)
	own.verbose, own.maxit, own.nitref = 0, C.idxint(s.MaxIterations), C.idxint(max(s.Refinements, 0))
	own.gamma, own.eps, own.delta = C.pfloat(s.StepFraction), C.pfloat(s.PivotThreshold), C.pfloat(s.Regularization)
	own.feastol, own.abstol, own.reltol = tol, tol, tol
	own.feastol_inacc, own.abstol_inacc, own.reltol_inacc = max(tol, C.FTOL_INACC), max(tol, C.ATOL_INACC), max(tol, C.RTOL_INACC)
	w.work.info.iter = 0
	code = int(C.solve_until(w.work, (*C.int32_t)(unsafe.Pointer(stop)), w.log))
	return code, int(w.work.info.iter)
}

// Replay implements native.Logger.
func (w *workspace) Replay(log func(conic.Iterate)) {
	for k, n := range w.log.notes[:w.log.count] {
		log(conic.Iterate{
			Iteration: k, Primal: float64(n.primal), Dual: float64(n.dual),
			PrimalResidual: float64(n.primal_residual), DualResidual: float64(n.dual_residual), Gap: float64(n.gap),
		})
	}
}

// iterate copies out the last solve's point, in the program's terms.
func (w *workspace) iterate() (x, s, z []float64) {
	work := w.work
	return slices.Clone(floats(work.x, work.n)),
		slices.Concat(make([]float64, work.p), floats(work.s, work.m)),
		slices.Concat(floats(work.y, work.p), floats(work.z, work.m))
}

func (w *workspace) Free() {
	if w.work != nil {
		C.ECOS_cleanup(w.work, 0)
	}
	for _, array := range w.arrays {
		C.free(array)
	}
	clear(w.arrays)
	*w = workspace{}
}
