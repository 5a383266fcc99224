package input

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/internal/files"
	"github.com/sparsecone/sparsecone/internal/files/array"
)

// takesFactors reports whether the columns of A's table are the entries of x, so that one can become several.
func (r *reader) takesFactors() bool {
	return !r.needsNoA() && !slices.Contains(r.transposed, "A")
}

// checkTargets refuses a factor as y.
func checkTargets(table *files.Array, targets []int) error {
	for _, j := range targets {
		if levels := table.Levels[j]; levels != nil {
			return fmt.Errorf("%s: the target %s is text (%s), but y must be numbers; code it as 0 and 1, or as yes and no",
				table.Source, array.Quote(columnName(table, j)), array.List(levels))
		}
	}
	return nil
}

// columnName returns the name of column j, or else its number from 1.
func columnName(a *files.Array, j int) string {
	if a.ColNames == nil || a.ColNames[j] == "" {
		return strconv.Itoa(j + 1)
	}
	return a.ColNames[j]
}

// expandFactors replaces each factor of A by a column of zeros and ones for each
// of its levels. They form one group, and every other column is a group by itself.
func (r *reader) expandFactors() error {
	a := r.a
	if a == nil || len(a.Levels) == 0 {
		return nil
	}
	var from, levelOf, groups []int // by new column; the level is −1 for numbers
	var names, groupNames []string
	r.factors = map[string][]int{}
	for j := range a.Cols {
		name, levels := columnName(a, j), []int{-1}
		if a.Levels[j] != nil {
			levels = r.codedLevels(j)
		}
		for _, level := range levels {
			own := name
			if level >= 0 {
				own += "=" + a.Levels[j][level]
				r.factors[strings.ToLower(name)] = append(r.factors[strings.ToLower(name)], len(names))
			}
			from, levelOf, groups, names = append(from, j), append(levelOf, level), append(groups, len(groupNames)), append(names, own)
		}
		if len(levels) > 0 {
			groupNames = append(groupNames, name)
		}
	}
	if len(from) == 0 {
		return fmt.Errorf("%s has no columns left for A", a.Source)
	}
	if err := r.options.CheckValues(a.Rows, len(from), a.Imag != nil); err != nil {
		return fmt.Errorf("%s, with a column for each level of its factors: %w", a.Source, err)
	}
	r.a = pickColumns(a, from)
	r.a.Matrix, r.a.ColNames, r.a.Levels = indicators(r.a.Matrix, levelOf), names, nil
	if len(r.factors) > 0 {
		r.in.Problem.Groups, r.in.GroupNames = groups, groupNames
	}
	return nil
}

// indicators changes, in a copy that pickColumns made, each column with a level into ones where it has that level.
func indicators(m mat.Matrix, levelOf []int) mat.Matrix {
	columns := m.T().(*mat.Dense)
	for j, level := range levelOf {
		if level < 0 {
			continue
		}
		column := columns.RawRowView(j)
		for i, v := range column {
			if column[i] = 0; v == float64(level) {
				column[i] = 1
			}
		}
	}
	return m
}

// codedLevels returns the levels of the factor in column j that get a column, and says so. They are those
// that a row has. With an intercept the first is left out, since the columns would add up to the intercept's.
func (r *reader) codedLevels(j int) (levels []int) {
	a := r.a
	used := make([]bool, len(a.Levels[j]))
	for _, v := range mat.Col(nil, j, a.Matrix) {
		if !math.IsNaN(v) {
			used[int(v)] = true
		}
	}
	for level, isUsed := range used {
		if isUsed {
			levels = append(levels, level)
		}
	}
	names := pick(a.Levels[j], levels)
	note := fmt.Sprintf("%s: column %s is a factor with the levels %s", a.Source, array.Quote(columnName(a, j)), array.List(names))
	switch {
	case r.in.Problem.Intercept && len(levels) == 1:
		note = fmt.Sprintf("%s: left out column %s, which is %s in every row", a.Source, array.Quote(columnName(a, j)), array.Quote(names[0]))
	case r.in.Problem.Intercept:
		note += fmt.Sprintf("; %s is the reference, and has no column", array.Quote(names[0]))
	}
	for k := 1; k < len(names); k++ {
		if strings.EqualFold(names[k-1], names[k]) {
			note += fmt.Sprintf("; %s and %s differ only in case", array.Quote(names[k-1]), array.Quote(names[k]))
			break
		}
	}
	if r.options.Note(note); r.in.Problem.Intercept && len(levels) > 0 {
		return levels[1:]
	}
	return levels
}
