//go:build scs && cgo

package scs

/*
#cgo CFLAGS: -I${SRCDIR}/../../third_party/build/include/scs
#cgo LDFLAGS: -L${SRCDIR}/../../third_party/build/lib -lscs -lm
#cgo darwin LDFLAGS: -framework Accelerate
// A fetched OpenBLAS is found where it is installed, or else in the checkout.
#cgo !darwin LDFLAGS: -lopenblas -Wl,-rpath,$ORIGIN/../lib/sparsecone -Wl,-rpath,${SRCDIR}/../../third_party/build/lib
#include <stdint.h>
#include "scs.h"

// SCS asks these hooks at each convergence check whether to stop. The answer
// comes from the calling goroutine's flag, where SCS's own would catch a signal.
static _Thread_local int32_t *stop_flag;
void scs_start_interrupt_listener(void) {}
void scs_end_interrupt_listener(void) {}
int scs_is_interrupted(void) { return __atomic_load_n(stop_flag, __ATOMIC_RELAXED); }

// OpenBLAS would spread the acceleration's small factorisations over threads
// that mostly wait. A fetched OpenBLAS has the prefix, and a system's has none.
#ifdef __APPLE__
static void use_one_thread(void) {}
#else
__attribute__((weak)) void openblas_set_num_threads(int);
__attribute__((weak)) void scipy_openblas_set_num_threads(int);
static void use_one_thread(void) {
	if (scipy_openblas_set_num_threads) scipy_openblas_set_num_threads(1);
	else if (openblas_set_num_threads) openblas_set_num_threads(1);
}
#endif

// The structs that point into Go memory are built here, and last for one call.
static ScsWork *set_up(scs_int m, scs_int n, scs_float *values, scs_int *rows, scs_int *starts, scs_float *b, scs_float *c,
		scs_int zero, scs_int nonnegative, scs_int *sizes, scs_int count, ScsSettings *settings) {
	ScsMatrix a = {.x = values, .i = rows, .p = starts, .m = m, .n = n};
	ScsData data = {.m = m, .n = n, .A = &a, .b = b, .c = c};
	ScsCone cone = {.z = zero, .l = nonnegative, .q = count ? sizes : 0, .qsize = count};
	return scs_init(&data, &cone, settings);
}

static scs_int solve_until(ScsWork *w, scs_float *x, scs_float *y, scs_float *s, ScsInfo *info, scs_int warm, int32_t *stop) {
	ScsSolution solution = {.x = x, .y = y, .s = s};
	stop_flag = stop;
	scs_int code = scs_solve(w, &solution, info, warm);
	stop_flag = 0;
	return code;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/sparsecone/sparsecone/core/conic"
)

const (
	exitSolved          = C.SCS_SOLVED
	exitInfeasible      = C.SCS_INFEASIBLE
	exitUnbounded       = C.SCS_UNBOUNDED
	exitSolvedGuess     = C.SCS_SOLVED_INACCURATE
	exitInfeasibleGuess = C.SCS_INFEASIBLE_INACCURATE
	exitUnboundedGuess  = C.SCS_UNBOUNDED_INACCURATE
	exitNoGuess         = C.SCS_INDETERMINATE
	exitInterrupted     = C.SCS_SIGINT
)

// loosestCertificate is SCS's own eps_infeas. A loose tolerance may give a rough
// optimum, but must not make a feasible program pass for infeasible.
const loosestCertificate = 1e-7

var useOneThread = sync.OnceFunc(func() { C.use_one_thread() })

func version() string { return C.GoString(C.scs_version()) }

// workspace is SCS's state. SCS copies whatever it is given.
type workspace struct {
	work *C.ScsWork
	own  *C.ScsSettings
}

func floats(v []float64) *C.scs_float { return (*C.scs_float)(unsafe.SliceData(v)) }

func integer(n int) C.scs_int { return C.scs_int(min(n, math.MaxInt32)) }

func integers(v []int) *C.scs_int {
	converted := make([]C.scs_int, len(v)+1)
	for i, n := range v {
		converted[i] = C.scs_int(n)
	}
	return &converted[0]
}

func boolean(b bool) C.scs_int {
	if b {
		return 1
	}
	return 0
}

func (w *workspace) setup(p *conic.Program, s Settings) error {
	w.Free()
	useOneThread()
	a := p.Matrix()
	// The ordering works on both triangles of the KKT matrix, with room to spare.
	if size := len(a.Values) + a.Rows + a.Cols; size > math.MaxInt32/4 {
		return fmt.Errorf("scs: a KKT matrix of %d entries is too large for its 32-bit indices", size)
	}
	own := new(C.ScsSettings)
	C.scs_set_default_settings(own)
	own.verbose, own.normalize, own.adaptive_scale = 0, boolean(!s.NoEquilibration), boolean(!s.FixedScale)
	own.adaptive_diag_scale *= own.adaptive_scale
	own.alpha, own.scale, own.rho_x = C.scs_float(s.Relaxation), C.scs_float(s.Scale), C.scs_float(s.PrimalScale)
	own.acceleration_lookback, own.acceleration_interval = integer(max(s.AccelerationMemory, 0)), integer(s.AccelerationInterval)

	k := p.Cones
	w.own, w.work = own, C.set_up(integer(a.Rows), integer(a.Cols), floats(a.Values), integers(a.RowIdx), integers(a.ColPtr),
		floats(p.B), floats(p.C), integer(k.Zero), integer(k.Nonnegative), integers(k.SecondOrder), integer(len(k.SecondOrder)), own)
	if w.work == nil {
		return errors.New("scs: set-up failed: it ran out of memory, or could not factorise the matrix")
	}
	return nil
}

// solve overwrites point, which it starts from if warm, and returns the exit code.
func (w *workspace) solve(p *conic.Program, s conic.Settings, point *conic.Solution, warm bool, stop *atomic.Int32) (int, error) {
	tolerance := C.scs_float(s.Tolerance)
	w.own.eps_abs, w.own.eps_rel, w.own.eps_infeas = tolerance, tolerance, min(tolerance, loosestCertificate)
	w.own.max_iters, w.own.time_limit_secs = integer(s.MaxIterations), C.scs_float(s.TimeLimit.Seconds())
	if C.scs_update_settings(w.work, w.own) != 0 || C.scs_update(w.work, floats(p.B), floats(p.C)) != 0 {
		return 0, fmt.Errorf("scs: it refused the settings %+v", s)
	}
	var info C.ScsInfo
	code := C.solve_until(w.work, floats(point.X), floats(point.Z), floats(point.S), &info, boolean(warm), (*C.int32_t)(unsafe.Pointer(stop)))
	point.Iterations = max(int(info.iter), 0)
	return int(code), nil
}

func (w *workspace) Free() {
	C.scs_finish(w.work)
	*w = workspace{}
}
