package linalg

import (
	"fmt"
	"testing"
)

func mulComplexTrial(n int) trial {
	return func(o *operands, byDefinition bool) {
		a, b, c, d := o.vector(n), o.vector(n), o.vector(n), o.vector(n)
		if !byDefinition {
			MulComplex(a, b, a, b, c, d)
			return
		}
		for i := range a {
			a[i], b[i] = a[i]*c[i]-b[i]*d[i], a[i]*d[i]+b[i]*c[i]
		}
	}
}

func transposeTrial(rows, cols int) trial {
	return func(o *operands, byDefinition bool) {
		src, dst := o.matrix(rows, cols), o.matrix(cols, rows)
		if byDefinition {
			each(dst, func(i, j int, v *float64) { *v = entry(src, j, i) })
		} else {
			Transpose(dst, src)
		}
	}
}

// butterflyWeight returns the factor of leg j in output k.
func butterflyWeight(radix, j, k int, roots []float64) complex128 {
	if radix%2 == 0 {
		return []complex128{1, -1i, -1, 1i}[j*k*4/radix%4]
	}
	if j == 0 || k == 0 {
		return 1
	}
	w := complexAt(roots, (min(k, radix-k)-1)*(radix/2)+min(j, radix-j)-1)
	if (j > radix/2) != (k > radix/2) {
		return complex(real(w), -imag(w))
	}
	return w
}

func butterflyTrial(radix, span int) trial {
	return func(o *operands, byDefinition bool) {
		b, twiddles, roots := Batch(o.vector(2*radix*span*batchEntry)), o.vector(2*span*(radix-1)), o.vector(2*(radix/2)*(radix/2))
		if !byDefinition {
			b.Butterflies(radix, span, twiddles, roots, NewBatch(radix-1))
			return
		}
		before := append(Batch{}, b...)
		for e := range b.Len() {
			first, k := e-e%(radix*span)+e%span, e/span%radix
			for l := range BatchWidth {
				sum := entryOf(before, first).at(l)
				for j := 1; j < radix; j++ {
					sum += entryOf(before, first+j*span).at(l) * complexAt(twiddles, e%span*(radix-1)+j-1) * butterflyWeight(radix, j, k, roots)
				}
				entryOf(b, e).set(l, sum)
			}
		}
	}
}

func batchTrials(n int) map[string]trial {
	trials := map[string]trial{"Twist": func(o *operands, byDefinition bool) {
		b, factors, common := Batch(o.vector(n*batchEntry)), o.vector(n*batchEntry), o.vector(2*n)
		if !byDefinition {
			b.Twist(factors, common)
			return
		}
		for i := range n * BatchWidth {
			k, l := i/BatchWidth, i%BatchWidth
			entryOf(b, k).set(l, entryOf(b, k).at(l)*entryOf(factors, k).at(l)*complexAt(common, k))
		}
	}}
	for _, rows := range []int{3, BatchWidth} {
		trials[fmt.Sprint("PickColumns of ", rows)] = func(o *operands, byDefinition bool) {
			src, dst, order := o.matrix(rows, 4*n), o.matrix(rows, 4*n), o.random.Perm(4*n)
			if byDefinition {
				each(dst, func(i, j int, v *float64) { *v = entry(src, i, order[j]) })
			} else {
				PickColumns(dst, src, order)
			}
		}
	}
	for _, radix := range []int{2, 3, 4, 5, 13} {
		trials[fmt.Sprint("radix ", radix)] = butterflyTrial(radix, n)
	}
	return trials
}

func TestBatchKernels(t *testing.T) {
	for n := 1; n <= 5; n++ {
		for name, run := range batchTrials(n) {
			verify(t, name, []int{n}, run)
		}
	}
}

func TestTransposeKernel(t *testing.T) {
	for _, rows := range upTo(9) {
		for _, cols := range upTo(18) {
			verify(t, "Transpose", []int{rows, cols}, transposeTrial(rows, cols))
		}
	}
}
