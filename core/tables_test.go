package core_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

func readReal(t *testing.T, spec string, o files.Options) *files.Array {
	t.Helper()
	a, err := files.Read(testkit.SharedData(t, "real", spec), o)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// regression poses a table without its rows that have gaps. A factor is a group of
// indicators: one for each level or, with a baseline, for each but the first.
func regression(t *testing.T, name, target string, baseline bool) core.Problem {
	table := readReal(t, name, files.Options{Factors: true, MissingAsNaN: true})
	p, data := core.Problem{Intercept: true}, []float64{}
	for i := range table.Rows {
		row := mat.Row(nil, i, table.Matrix)
		if floats.HasNaN(row) {
			continue
		}
		p.Groups = nil
		for j, v := range row {
			if table.ColNames[j] == target {
				p.Y = append(p.Y, v)
				continue
			}
			values := []float64{v}
			if levels := table.Levels[j]; levels != nil {
				values = make([]float64, len(levels))
				if values[int(v)] = 1; baseline {
					values = values[1:]
				}
			}
			data, p.Groups = append(data, values...), append(p.Groups, slices.Repeat([]int{j}, len(values))...)
		}
	}
	p.A = mat.NewDense(len(p.Y), len(p.Groups), data)
	return p
}

// subsetSearch tries every set of groups, by elimination on the Gram matrix of
// the centred columns and y. The columns must be independent, and each group's side by side.
type subsetSearch struct {
	// starts has the first column of each group, and then y's.
	starts []int
	// grams[k] has the upper triangle that is left after k groups.
	grams [][][]float64
	// least[k] is the least residual on k groups.
	least []float64
}

func bestSubsets(p core.Problem, most int) []float64 {
	_, n := p.A.Dims()
	s, columns := subsetSearch{}, [][]float64{}
	for j := range n {
		if columns = append(columns, mat.Col(nil, j, p.A)); j == 0 || p.Groups[j] != p.Groups[j-1] {
			s.starts = append(s.starts, j)
		}
	}
	columns, s.starts = append(columns, slices.Clone(p.Y)), append(s.starts, n)
	for _, column := range columns {
		floats.AddConst(-stat.Mean(column, nil), column)
	}
	for range most + 1 {
		gram := make([][]float64, n+1)
		for i := range gram {
			for _, column := range columns {
				gram[i] = append(gram[i], floats.Dot(columns[i], column))
			}
		}
		s.grams, s.least = append(s.grams, gram), append(s.least, math.Inf(1))
	}
	s.extend(0, 0)
	return s.least
}

// extend has chosen count groups, and may add any from first on.
func (s *subsetSearch) extend(count, first int) {
	y := s.starts[len(s.starts)-1]
	s.least[count] = min(s.least[count], math.Sqrt(s.grams[count][y][y]))
	for g := first; g+1 < len(s.starts) && count+1 < len(s.least); g++ {
		from, to := s.grams[count], s.grams[count+1]
		for pivot := s.starts[g]; pivot < s.starts[g+1]; pivot, from = pivot+1, to {
			row := from[pivot]
			for i := pivot + 1; i <= y; i++ {
				floats.AddScaledTo(to[i][i:], from[i][i:], -row[i]/row[pivot], row[i:])
			}
		}
		s.extend(count+1, g+1)
	}
}

// assertBestSubsets checks that a frontier has the least residual at every count, proven.
func assertBestSubsets(t *testing.T, p core.Problem, method core.Method, least []float64) {
	start := time.Now()
	rows, err := core.Frontier(t.Context(), p, core.Options{Backend: purego.New(), Method: method})
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d counts in %v", len(rows), time.Since(start))
	for count := 1; count < len(least); count++ {
		k := slices.IndexFunc(rows, func(r *core.Result) bool { return r.Count == count })
		if k < 0 {
			if least[count] < least[count-1]*(1-1e-6) {
				t.Errorf("count %d is left out, but lowers the residual from %.10g to %.10g", count, least[count-1], least[count])
			}
			continue
		}
		r, want := rows[k], least[count]
		fitted := times(p.A, r.X)
		floats.AddConst(r.Intercept, fitted)
		if residual := floats.Distance(fitted, p.Y, 2); math.Abs(residual-want) > 1e-6*want || math.Abs(residual-r.Residual) > 1e-9*want {
			t.Errorf("count %d: x has the residual %.10g, and %.10g is reported; the least is %.10g", count, residual, r.Residual, want)
		}
		if r.Status != core.Solved || !r.Proven || r.ResidualBound > want*(1+1e-10) || r.ResidualBound < want*(1-2e-6) {
			t.Errorf("count %d: %s, proven %t, with the bound %.10g; the least is %.10g", count, r.Status, r.Proven, r.ResidualBound, want)
		}
		used := map[int]bool{}
		for j, v := range r.X {
			if v != 0 {
				used[p.Groups[j]] = true
			}
		}
		if len(used) != count {
			t.Errorf("count %d: x uses %d groups", count, len(used))
		}
	}
}

func TestAutoProvesTheBestSubsetsOfTeachingTables(t *testing.T) {
	for _, c := range []struct {
		file, target string
		rows, groups int
	}{
		{"Hitters.csv", "Salary", 263, 19},
		{"Credit.csv", "Balance", 400, 10},
		{"College.csv", "Apps", 777, 17},
	} {
		t.Run(c.file, func(t *testing.T) {
			p := regression(t, c.file, c.target, true)
			if groups := len(slices.Compact(slices.Clone(p.Groups))); len(p.Y) != c.rows || groups != c.groups {
				t.Fatalf("read %d rows and %d groups", len(p.Y), groups)
			}
			least := bestSubsets(p, c.groups)
			t.Run("with a baseline", func(t *testing.T) { assertBestSubsets(t, p, core.Auto, least) })
			// The indicators of a factor then add up to the intercept's column.
			t.Run("with every level", func(t *testing.T) {
				assertBestSubsets(t, regression(t, c.file, c.target, false), core.Auto, least)
			})
		})
	}
}

func TestExactProvesTheBestGroupsOfBardet(t *testing.T) {
	read := func(name string) mat.Matrix { return readReal(t, "bardet.npz:"+name, files.Options{}).Matrix }
	p := core.Problem{A: read("A"), Y: mat.Col(nil, 0, read("y")), Intercept: true, MaxNonzeros: 5}
	for _, label := range mat.Col(nil, 0, read("groups")) {
		p.Groups = append(p.Groups, int(label))
	}
	if testkit.Long() {
		p.MaxNonzeros = 20
	}
	assertBestSubsets(t, p, core.Exact, bestSubsets(p, p.MaxNonzeros))
}
