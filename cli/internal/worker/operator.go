package worker

import (
	"errors"

	"github.com/sparsecone/sparsecone/internal/files"
)

// operator returns an array that has no entries, and whose products Python computes.
func (c *call) operator(m matrix) *files.Array {
	a := &files.Array{Rows: m.Rows, Cols: m.Cols, Operator: remote[float64]{c, m.Rows, m.Cols}}
	if m.Operator == "complex" {
		a.Operator = remote[complex128]{c, m.Rows, m.Cols}
	}
	return a
}

// remote is a core.Operator or a core.ComplexOperator.
type remote[T float64 | complex128] struct {
	call       *call
	rows, cols int
}

func (r remote[T]) Dims() (rows, cols int) { return r.rows, r.cols }

func (r remote[T]) Apply(y, x []T) error {
	return r.call.product(`{"ask":"apply"}`, view[float64](y), view[float64](x))
}

func (r remote[T]) Adjoint(x, y []T) error {
	return r.call.product(`{"ask":"adjoint"}`, view[float64](x), view[float64](y))
}

// product asks Python for one, and waits. If Python's function fails, Python cancels the call.
func (c *call) product(ask string, dst, src []float64) error {
	c.asking.Lock()
	defer c.asking.Unlock()
	if err := c.ctx.Err(); err != nil {
		return err
	}
	c.server.send(c.call, []byte(ask), src)
	select {
	case <-c.ctx.Done():
		return c.ctx.Err()
	case answer := <-c.products:
		if len(answer) != len(dst) {
			return errors.New("the operator's product has the wrong length")
		}
		copy(dst, answer)
		return nil
	}
}
