package linalg

// Stack returns the matrix [top 0; bottom I], without copying: measurements over
// constraints, with a column for each constraint's slack.
func Stack(top, bottom Matrix) Matrix {
	m, n := top.Dims()
	p, _ := bottom.Dims()
	return &stack{top, bottom, m, n, p}
}

type stack struct {
	top, bottom Matrix
	m, n, p     int
}

func (s *stack) Dims() (rows, cols int) { return s.m + s.p, s.n + s.p }
func (s *stack) Stored() int            { return s.top.Stored() + s.bottom.Stored() + s.p }

func (s *stack) MulAdd(alpha float64, x, y []float64) {
	s.top.MulAdd(alpha, x[:s.n], y[:s.m])
	s.bottom.MulAdd(alpha, x[:s.n], y[s.m:])
	Axpy(alpha, x[s.n:], y[s.m:])
}

func (s *stack) MulTransAdd(alpha float64, x, y []float64) {
	s.top.MulTransAdd(alpha, x[:s.m], y[:s.n])
	s.bottom.MulTransAdd(alpha, x[s.m:], y[:s.n])
	Axpy(alpha, x[s.m:], y[s.n:])
}

func (s *stack) ColDot(j int, x []float64) float64 {
	if j >= s.n {
		return x[s.m+j-s.n]
	}
	return s.top.ColDot(j, x[:s.m]) + s.bottom.ColDot(j, x[s.m:])
}

func (s *stack) ColAxpy(j int, alpha float64, y []float64) {
	if j >= s.n {
		y[s.m+j-s.n] += alpha
		return
	}
	s.top.ColAxpy(j, alpha, y[:s.m])
	s.bottom.ColAxpy(j, alpha, y[s.m:])
}
