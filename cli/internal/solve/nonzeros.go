package solve

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sparsecone/sparsecone/cli/internal/report"
	"github.com/sparsecone/sparsecone/cli/internal/values"
)

// mostColumnsListed is the most columns of x whose values the summary has room for.
const mostColumnsListed = 5

// nonzeros lists the largest nonzeros, and the intercept.
func (a *answer) nonzeros() *report.Table {
	t := &report.Table{Header: slices.Concat(a.placeHeadings(), a.valueHeadings())}
	first := len(t.Header)
	t.Left = []int{first, first + 1, first + 2}
	grouped := a.in.Problem.Groups != nil
	if a.Names != nil {
		t.Header = append(t.Header, "name")
	}
	if grouped {
		t.Header = append(t.Header, "group")
	}
	for _, j := range a.listed() {
		row := append(a.placeCells(j), a.valueCells(a.x.Row(j))...)
		if a.Names != nil {
			row = append(row, a.Names[j])
		}
		if grouped {
			row = append(row, a.in.GroupName(a.in.Problem.Groups[j]))
		}
		if a.in.IsKept(j) {
			row = append(row, "(kept)")
		}
		t.Rows = append(t.Rows, row)
	}
	if a.hasIntercept() {
		t.Rows = append(t.Rows, append(append(make([]string, len(a.placeHeadings())), a.valueCells(a.intercept)...), interceptName))
	}
	return t
}

func (a *answer) placeHeadings() []string {
	headings := []string{"index"}
	if len(values.Bases(a.in.Problem.Basis)) > 1 {
		headings = append(headings, "basis", "in it")
	}
	if a.Shape != nil {
		headings = append(headings, "row", "column")
	}
	return headings
}

// placeCells says where entry j of x is, under the placeHeadings.
func (a *answer) placeCells(j int) []string {
	cells := []string{strconv.Itoa(j)}
	if bases := values.Bases(a.in.Problem.Basis); len(bases) > 1 {
		n := a.x.Rows() / len(bases)
		cells, j = append(cells, bases[j/n], strconv.Itoa(j%n)), j%n
	}
	if a.Shape != nil {
		cells = append(cells, strconv.Itoa(j/a.Shape[1]), strconv.Itoa(j%a.Shape[1]))
	}
	return cells
}

func (a *answer) valueHeadings() (headings []string) {
	switch {
	case a.Joint == 0 && a.XImag == nil:
		return []string{"value"}
	case a.Joint == 0:
		return []string{"modulus", "value"}
	}
	headings = []string{"norm"}
	for c := 0; c < a.Joint && a.Joint <= mostColumnsListed; c++ {
		headings = append(headings, a.columnName(c))
	}
	return headings
}

// valueCells writes a row of x under the valueHeadings.
func (a *answer) valueCells(row values.Block) (cells []string) {
	if a.Joint > 0 || a.XImag != nil {
		cells = []string{fmt.Sprintf("%.6g", row.Norm())}
	}
	for c := 0; c < row.Columns() && a.Joint <= mostColumnsListed; c++ {
		cells = append(cells, row.Format(c, 6))
	}
	return cells
}
