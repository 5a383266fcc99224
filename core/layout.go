package core

import (
	"cmp"
	"slices"

	"github.com/sparsecone/sparsecone/internal/operator"
)

// layout carries vectors between a user's order and the planes that the solvers
// work on. A user's matrix is held row after row, its real parts before its
// imaginary ones. A plane is the real or the imaginary part of one of its columns.
type layout struct {
	// AΦ is rows×cols, and the signal has the shape. joint and labels are the problem's Joint and Groups.
	rows, cols, joint  int
	shape              operator.Shape
	labels             []int
	complexX, complexY bool
	// realY says that only the basis or the measure makes the measurements complex.
	realY bool
	// unmeasured says that there is no A. One row of zeros then stands in for it.
	unmeasured bool
}

func (l *layout) columns() int { return cmp.Or(l.joint, 1) }

func parts(isComplex bool) int {
	if isComplex {
		return 2
	}
	return 1
}

func (l *layout) xPlanes() int { return l.columns() * parts(l.complexX) }
func (l *layout) yPlanes() int { return l.columns() * parts(l.complexY) }

// eachPlace visits the entries of a vector of the given size, with their places in both orders.
func (l *layout) eachPlace(size int, isComplex bool, visit func(user, plane int)) {
	columns, parts := l.columns(), parts(isComplex)
	length := size / (columns * parts)
	for user := range size {
		part, i, column := user/(length*columns), user/columns%length, user%columns
		visit(user, (column*parts+part)*length+i)
	}
}

// planesOf returns y in planes. It may lack its imaginary parts.
func (l *layout) planesOf(y []float64) []float64 {
	switch {
	case l.unmeasured:
		return make([]float64, l.yPlanes())
	case len(y) < l.rows*l.yPlanes():
		y = slices.Concat(y, make([]float64, len(y)))
	}
	if l.joint <= 1 {
		return y
	}
	planes := make([]float64, len(y))
	l.eachPlace(len(y), l.complexY, func(user, plane int) { planes[plane] = y[user] })
	return planes
}

// ordered undoes planesOf, for a vector that may be nil.
func (l *layout) ordered(planes []float64, isComplex bool) []float64 {
	if l.joint <= 1 || planes == nil {
		return planes
	}
	v := make([]float64, len(planes))
	l.eachPlace(len(v), isComplex, func(user, plane int) { v[user] = planes[plane] })
	return v
}

// split is ordered, with the imaginary parts apart.
func (l *layout) split(planes []float64, isComplex bool) (re, im []float64) {
	v := l.ordered(planes, isComplex)
	if !isComplex || v == nil {
		return v, nil
	}
	return slices.Clip(v[:len(v)/2]), v[len(v)/2:]
}

// support returns the columns of A that the given entries of the planes of x belong to.
func (l *layout) support(entries []int) []int {
	if l.xPlanes() == 1 {
		return entries
	}
	cols := make([]int, len(entries))
	for k, j := range entries {
		cols[k] = j % l.cols
	}
	slices.Sort(cols)
	return slices.Compact(cols)
}
