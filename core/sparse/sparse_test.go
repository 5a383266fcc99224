package sparse_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/core/sparse"
)

func ExampleNew() {
	m, err := sparse.New(2, 3, []sparse.Entry{
		{Row: 1, Col: 2, Value: 5}, {Row: 0, Col: 0, Value: 1}, {Row: 0, Col: 2, Value: 3}, {Row: 1, Col: 2, Value: 2},
	})
	fmt.Println(mat.Formatted(m), err)
	// Output:
	// ⎡1  0  3⎤
	// ⎣0  0  7⎦ <nil>
}

func TestMalformedMatricesAreRefused(t *testing.T) {
	if _, err := sparse.New(2, 2, []sparse.Entry{{Row: 2}}); err == nil {
		t.Error("New took an entry outside the matrix")
	}
	for name, m := range map[string]sparse.Matrix{
		"no pointers":        {Rows: 1, Cols: 1},
		"negative size":      {Rows: 1, Cols: -1},
		"missing value":      {Rows: 1, Cols: 1, ColPtr: []int{0, 1}, RowIdx: []int{0}},
		"decreasing pointer": {Rows: 2, Cols: 2, ColPtr: []int{0, 2, 1}, RowIdx: []int{0}, Values: []float64{1}},
		"repeated row":       {Rows: 2, Cols: 1, ColPtr: []int{0, 2}, RowIdx: []int{1, 1}, Values: []float64{1, 1}},
	} {
		if m.Validate() == nil {
			t.Errorf("%s passed", name)
		}
	}
}
