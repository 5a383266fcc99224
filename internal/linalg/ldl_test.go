package linalg

import (
	"math"
	"slices"
	"testing"
)

// unitTrapezoid returns a well-conditioned L on which arithmetic stays exact,
// with NaN where its readers must not look.
func (o *operands) unitTrapezoid(rows, cols int) Dense {
	l := o.matrix(rows, cols)
	each(l, func(_, _ int, v *float64) { *v /= 64 })
	fillUpper(l, 0, math.NaN())
	return l
}

func unitEntry(l Dense, i, j int) float64 {
	switch {
	case i > j:
		return entry(l, i, j)
	case i == j:
		return 1
	}
	return 0
}

// ldlTrial multiplies known factors together, and expects LDL to find them.
func ldlTrial(w *Workspace, rows, cols int) trial {
	return func(o *operands, byDefinition bool) {
		a, d, signs := o.unitTrapezoid(rows, cols), o.vector(cols), o.vector(cols)
		for j := range d {
			signs[j] = math.Copysign(1, signs[j])
			d[j] = math.Ldexp(signs[j], j%3)
		}
		if !byDefinition {
			l := a
			l.Data = slices.Clone(a.Data)
			each(a, func(i, j int, v *float64) {
				if i >= j {
					*v = unitEntry(l, i, j) * d[j]
					for k := range j {
						*v += entry(l, i, k) * d[k] * entry(l, j, k)
					}
				}
			})
			clear(d)
			w.LDL(a, d, Pivoting{Signs: signs, Replacement: math.NaN()})
		}
		fillUpper(a, 0, 0)
	}
}

// solveTrial applies [L₁ 0; L₂ I] and its transpose to known vectors, and
// expects the solves to undo that.
func solveTrial(rows, cols int) trial {
	return func(o *operands, byDefinition bool) {
		l, x, y := o.unitTrapezoid(rows, cols), o.vector(rows), o.vector(rows)
		if byDefinition {
			return
		}
		x0, y0 := slices.Clone(x), slices.Clone(y)
		each(l, func(i, j int, v *float64) {
			if i > j {
				x[i] += *v * x0[j]
				y[j] += *v * y0[i]
			}
		})
		ForwardUnit(l, x)
		BackwardUnit(l, y)
	}
}

func TestLDLAndSolves(t *testing.T) {
	shapes := [][2]int{{100, 100}, {203, 61}}
	if !testing.Short() {
		shapes = append(shapes, [2]int{250, 250}, [2]int{1100, 30})
	}
	for _, cols := range upTo(18, 31, 50) {
		for _, below := range upTo(9, 17, 26) {
			shapes = append(shapes, [2]int{cols + below, cols})
		}
	}
	var w Workspace
	for _, s := range shapes {
		verify(t, "LDL", s[:], ldlTrial(&w, s[0], s[1]))
		verify(t, "solves", s[:], solveTrial(s[0], s[1]))
	}
}

func TestLDLReplacesBadPivots(t *testing.T) {
	const n = 11
	eachKernelSet(func() {
		var w Workspace
		for place := range n {
			for _, bad := range []float64{0, 0.5, -3, math.NaN()} {
				for sign, signs := range map[float64][]float64{1: nil, -1: slices.Repeat([]float64{-1}, n)} {
					a, d, want := NewDense(n+1, n), make([]float64, n), slices.Repeat([]float64{2 * sign}, n)
					for j := range n {
						a.Col(j)[j], a.Col(j)[n] = want[j], 8
					}
					a.Col(place)[place], want[place] = sign*bad, sign*4
					replaced := w.LDL(a, d, Pivoting{Signs: signs, Threshold: 0.5, Replacement: 4})
					if replaced != 1 || !slices.Equal(d, want) || a.Col(place)[n] != sign*2 {
						t.Fatalf("%s, pivot %v at %d: replaced %d, d = %v", Kernels(), sign*bad, place, replaced, d)
					}
				}
			}
		}
	})
}
