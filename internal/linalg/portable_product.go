package linalg

// The portable kernels of the matrix products and of LDL. They work on the
// tiles and strips of a four-lane vector.
const (
	portableLanes = 4
	portableTile  = tileVectors * portableLanes
)

// packTileGo copies depth columns of at most a tile's height into dst, and pads
// each with zeros to that height.
func packTileGo(dst, src []float64, stride, rows, depth int) {
	for k := range depth {
		column := dst[k*portableTile:][:portableTile]
		clear(column[copy(column, src[k*stride:][:rows]):])
	}
}

// packStripGo copies len(d) columns of at most a strip's width into dst, padded
// likewise, and multiplies column k by alpha·d[k].
func packStripGo(dst, src []float64, stride, rows int, alpha float64, d []float64) {
	for k, weight := range d {
		column := (*[portableLanes]float64)(dst[k*portableLanes:])
		*column = [portableLanes]float64{}
		for i, v := range src[k*stride:][:rows] {
			column[i] = alpha * weight * v
		}
	}
}

// packFourGo transposes four columns: row k, times alpha·d[k], goes to
// dst[k·step:]. len(d) is a multiple of four.
func packFourGo(dst []float64, step int, src []float64, stride int, alpha float64, d []float64) {
	s0, s1, s2, s3 := fourColumns(src, stride, len(d))
	for k, weight := range d {
		f := alpha * weight
		*(*[4]float64)(dst[k*step:]) = [4]float64{f * s0[k], f * s1[k], f * s2[k], f * s3[k]}
	}
}

// multiplyStripGo adds A·Bᵀ to the rows×cols matrix C. B is a packed strip, of
// which cols rows count. The columns of A lie step apart.
func multiplyStripGo(c []float64, stride, rows, cols int, a []float64, step int, b []float64) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		var sums [portableLanes][4]float64
		multiplyBlock(&sums, a[i:], step, b)
		for j := range cols {
			column := (*[4]float64)(c[i+j*stride:])
			for r, v := range &sums[j] {
				column[r] += v
			}
		}
	}
	for ; i < rows; i++ {
		var s0, s1, s2, s3 float64
		for at, b := i, b; len(b) >= portableLanes; at, b = at+step, b[portableLanes:] {
			v := a[at]
			s0, s1, s2, s3 = s0+v*b[0], s1+v*b[1], s2+v*b[2], s3+v*b[3]
		}
		sums := [...]float64{s0, s1, s2, s3}
		for j := range cols {
			c[i+j*stride] += sums[j]
		}
	}
}

// multiplyBlock sets the columns sums[j] to four rows of A·Bᵀ. The sixteen sums
// are separate variables because the compiler keeps no array in registers.
func multiplyBlock(sums *[portableLanes][4]float64, a []float64, step int, b []float64) {
	var s00, s10, s20, s30, s01, s11, s21, s31, s02, s12, s22, s32, s03, s13, s23, s33 float64
	for at := 0; len(b) >= portableLanes; at, b = at+step, b[portableLanes:] {
		column := a[at : at+4 : at+4]
		a0, a1, a2, a3 := column[0], column[1], column[2], column[3]
		s00, s10, s20, s30 = s00+a0*b[0], s10+a1*b[0], s20+a2*b[0], s30+a3*b[0]
		s01, s11, s21, s31 = s01+a0*b[1], s11+a1*b[1], s21+a2*b[1], s31+a3*b[1]
		s02, s12, s22, s32 = s02+a0*b[2], s12+a1*b[2], s22+a2*b[2], s32+a3*b[2]
		s03, s13, s23, s33 = s03+a0*b[3], s13+a1*b[3], s23+a2*b[3], s33+a3*b[3]
	}
	*sums = [portableLanes][4]float64{{s00, s10, s20, s30}, {s01, s11, s21, s31}, {s02, s12, s22, s32}, {s03, s13, s23, s33}}
}

// solvePanelGo sets the rows×4 matrix A to A·L⁻ᵀ·D⁻¹. f holds the entries below
// the diagonal of the unit triangle L, by rows, and then the diagonal of D⁻¹.
func solvePanelGo(a []float64, stride, rows int, f *[10]float64) {
	a0, a1, a2, a3 := fourColumns(a, stride, rows)
	for i, u0 := range a0 {
		u1 := a1[i] - f[0]*u0
		u2 := a2[i] - f[1]*u0 - f[2]*u1
		u3 := a3[i] - f[3]*u0 - f[4]*u1 - f[5]*u2
		a0[i], a1[i], a2[i], a3[i] = u0*f[6], u1*f[7], u2*f[8], u3*f[9]
	}
}
