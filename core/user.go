package core

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/sparsecone/sparsecone/internal/linalg"
	"github.com/sparsecone/sparsecone/internal/operator"
)

// dotTolerance is the mismatch in the dot test, over the size of its products, that single precision can explain.
const dotTolerance = 1e-4

// userOperator is a user's operator on planes. It makes the calls one at a time. After
// an error it makes no more, its products are zero, and its context has ended with the cause.
type userOperator struct {
	real       Operator
	complex    ComplexOperator
	rows, cols int

	broken context.Context
	fail   context.CancelCauseFunc

	mutex    sync.Mutex
	result   []float64
	from, to []complex128
}

func newUserOperator(a Operator, c ComplexOperator) *userOperator {
	u := &userOperator{real: a, complex: c}
	if u.broken, u.fail = context.WithCancelCause(context.Background()); a != nil {
		u.rows, u.cols = a.Dims()
	} else {
		u.rows, u.cols = c.Dims()
	}
	return u
}

func (u *userOperator) err() error { return context.Cause(u.broken) }

// on returns the operator on a real x or a complex one.
func (u *userOperator) on(complexX bool) operator.Operator {
	if u.real != nil {
		return operator.Repeat(u, parts(complexX))
	}
	return u
}

func (u *userOperator) Dims() (rows, cols int) {
	return u.rows * parts(u.real == nil), u.cols * parts(u.real == nil)
}

func (u *userOperator) MulAdd(alpha float64, x, y []float64)      { u.add(false, alpha, x, y) }
func (u *userOperator) MulTransAdd(alpha float64, x, y []float64) { u.add(true, alpha, x, y) }

func (u *userOperator) add(adjoint bool, alpha float64, x, y []float64) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	name := "Apply"
	out, in := u.Dims()
	if adjoint {
		name, out, in = "Adjoint", in, out
	}
	if u.err() != nil || linalg.NormInf(x[:in]) == 0 {
		return
	}
	u.result = linalg.Zeros(u.result, out)
	switch err := u.call(adjoint, x[:in:in]); {
	case err != nil:
		u.fail(fmt.Errorf("the operator's %s: %w", name, err))
	case !(linalg.NormInf(u.result) <= math.MaxFloat64):
		u.fail(badInput("A", "the operator's %s gave a number that is not finite", name))
	default:
		linalg.Axpy(alpha, u.result, y)
	}
}

// call sets result to the product with x.
func (u *userOperator) call(adjoint bool, x []float64) (err error) {
	switch {
	case u.real != nil && adjoint:
		return u.real.Adjoint(u.result, x)
	case u.real != nil:
		return u.real.Apply(u.result, x)
	}
	in, out := len(x)/2, len(u.result)/2
	u.from, u.to = u.from[:0], append(u.to[:0], make([]complex128, out)...)
	for j := range in {
		u.from = append(u.from, complex(x[j], x[in+j]))
	}
	if adjoint {
		err = u.complex.Adjoint(u.to, u.from)
	} else {
		err = u.complex.Apply(u.to, u.from)
	}
	for i, v := range u.to {
		u.result[i], u.result[out+i] = real(v), imag(v)
	}
	return err
}

// checkAdjoint tests that ⟨Ax, y⟩ = ⟨x, Aᴴy⟩ on random vectors.
func (u *userOperator) checkAdjoint() error {
	const trials = 3
	m, n := u.Dims()
	random := rand.New(rand.NewPCG(0xd07, 0))
	for range trials {
		x, y, image, back := linalg.Gaussians(random, n), linalg.Gaussians(random, m), make([]float64, m), make([]float64, n)
		u.MulAdd(1, x, image)
		if u.MulTransAdd(1, y, back); u.err() != nil {
			return u.err()
		}
		left, right, size := linalg.Dot(image, y), linalg.Dot(x, back), max(linalg.Norm(image), linalg.Norm(back))
		switch {
		case size > largest:
			return badInput("A", "the operator's products are beyond the limit of %v; rescale it", largest)
		case math.Abs(left-right) > dotTolerance*size:
			return badInput("A", "the operator's adjoint is wrong, or it is not linear: for random x and y, ⟨Ax, y⟩ is %.6g but ⟨x, Aᴴy⟩ is %.6g", left, right)
		}
	}
	return nil
}

// watch returns a context that also ends if the operator fails.
func (u *userOperator) watch(ctx context.Context) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	unwatch := context.AfterFunc(u.broken, cancel)
	return ctx, func() { unwatch(); cancel() }
}
