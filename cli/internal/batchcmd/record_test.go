package batchcmd

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/core"
)

func TestRecordKeepsEveryBit(t *testing.T) {
	wide := make([]float64, 100000)
	wide[0], wide[200], wide[99999] = math.Copysign(0, -1), math.SmallestNonzeroFloat64, -math.Pi
	var got record // Reused, so each record must wipe the one before.
	for _, r := range []record{
		{name: "é\n", status: core.Solved, length: len(wide), nnz: 2, lowerBound: 1, eps: 0.1, residual: 0.2, violation: 0.3, intercept: -4, x: wide},
		{status: core.Solved, length: 3, x: []float64{0, 0, 0}, signal: []float64{1, 2, 3}},
		{status: core.Infeasible, message: "empty", length: 3, minEps: 2},
	} {
		r.extension = extension{count: r.nnz} // as the plain fields imply
		if r.nnz == r.lowerBound {
			r.kind = proven
		}
		data := r.appendTo(nil)
		if len(data) > 100 {
			t.Errorf("a record of three entries takes %d bytes", len(data))
		}
		if err := got.decode(data); err != nil || fmt.Sprint(got) != fmt.Sprint(r) {
			t.Errorf("%s did not come back: %v", r.status, err)
		}
		for n := range data {
			if new(record).decode(data[:n]) == nil {
				t.Errorf("the first %d of %d bytes passed for a record", n, len(data))
			}
		}
	}
}

func TestExtendedRecord(t *testing.T) {
	plain := record{status: core.Solved, length: 4, nnz: 2, lowerBound: 1, x: []float64{1, 2, 0, 3}}
	r := plain
	r.extension = extension{
		extended: true, kind: complexX | budgeted, joint: 2, count: 1, residualBound: 0.5, groups: "a, b",
		xImag: []float64{0, -1, 0, 0}, intercepts: []float64{5, 6}, interceptsImag: []float64{0, 7},
	}
	data, start := r.appendTo(nil), plain.appendTo(nil)
	var got record
	if err := got.decode(data); err != nil || fmt.Sprint(got) != fmt.Sprint(r) {
		t.Errorf("read %v, %v", got, err)
	}
	for n := len(start) + 1; n < len(data); n++ {
		if new(record).decode(data[:n]) == nil {
			t.Errorf("the first %d of %d bytes passed for a record", n, len(data))
		}
	}
	if err := got.decode(start); err != nil || got.xImag != nil || got.joint != 0 || got.count != 2 || got.kind != 0 {
		t.Errorf("a plain record after it is %v, %v", got, err)
	}
	data[len(start)]++
	if err := got.decode(data); !strings.Contains(fmt.Sprint(err), "version 3") {
		t.Errorf("a later version gives %v", err)
	}
}
