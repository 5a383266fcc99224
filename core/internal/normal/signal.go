package normal

import "github.com/sparsecone/sparsecone/internal/operator"

// throughBasis returns the function that turns a row on the signal into the same row on its coefficients.
func throughBasis(phi *operator.Union) func(cols []int, values []float64) ([]int, []float64) {
	length, _ := phi.Dims()
	return func(cols []int, values []float64) ([]int, []float64) {
		dense := make([]float64, length)
		for k, j := range cols {
			dense[j] = values[k]
		}
		cols, values = nil, nil
		for j, v := range phi.MapRow(dense) {
			if v != 0 {
				cols, values = append(cols, j), append(values, v)
			}
		}
		return cols, values
	}
}

// beyondDifferences reports whether a block has a row that onJumps cannot take.
func beyondDifferences(block Block) bool {
	rows := block.Matrix.T().ByColumns()
	for i := range block.Limits {
		cols, values := rows.Column(i)
		if difference := len(cols) == 2 && cols[1] == cols[0]+1 && values[0] == -values[1]; !difference && len(cols) > 0 && (len(cols) > 1 || cols[0] > 0) {
			return true
		}
	}
	return false
}

// onJumps turns a row on the first value of a signal, or on the difference of two neighbours, into one on its jumps.
func onJumps(cols []int, values []float64) ([]int, []float64) {
	last := max(len(cols)-1, 0)
	return cols[last:], values[last:]
}
