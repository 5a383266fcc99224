package linalg

// Link is the place of an entry of a sparse matrix.
type Link = struct{ Row, Col int32 }

// leastRun is the shortest run of links that repays a vector kernel.
const leastRun = 12

// Scatter is a sparse pattern as a flat list of links, for rows and columns so short that a loop for each
// would spend its time on mispredicted exits. Links that run along a row, a column or a diagonal, as they
// do where a model repeats a row for each entry of x, go a vector at a time.
type Scatter struct {
	links      []Link
	rows, cols int
	parts      []scatterPart
}

type scatterPart struct {
	from, to int
	// step leads from each link of a run to the next. It is zero if the part is no run.
	step Link
}

// NewScatter keeps the links, which must not change. If inPlace, a product's x may be its y.
func NewScatter(links []Link, inPlace bool) Scatter {
	var rows, cols int
	for _, l := range links {
		rows, cols = max(rows, int(uint32(l.Row))+1), max(cols, int(uint32(l.Col))+1)
	}
	s, loose := Scatter{links: links, rows: rows, cols: cols}, 0
	for from := 0; from+leastRun <= len(links); {
		length, step := leadingRun(links[from:], inPlace)
		if length == 0 {
			from++
			continue
		}
		if loose < from {
			s.parts = append(s.parts, scatterPart{from: loose, to: from})
		}
		s.parts = append(s.parts, scatterPart{from, from + length, step})
		from, loose = from+length, from+length
	}
	if loose < len(links) {
		s.parts = append(s.parts, scatterPart{from: loose, to: len(links)})
	}
	return s
}

// leadingRun returns the length and the step of the run that the links start with, or 0 if it is too short.
func leadingRun(links []Link, inPlace bool) (length int, step Link) {
	first := links[0]
	if step = (Link{links[1].Row - first.Row, links[1].Col - first.Col}); step.Row|step.Col != 1 {
		return 0, Link{}
	}
	if inPlace { // a run must not read what it writes
		links = links[:min(len(links), int(max(first.Row-first.Col, first.Col-first.Row)))]
	}
	for next := first; length < len(links) && links[length] == next; length++ {
		next = Link{next.Row + step.Row, next.Col + step.Col}
	}
	if length < leastRun {
		return 0, Link{}
	}
	return length, step
}

// MulSub subtracts Ax from y, link by link, where A has the values at the links.
func (s *Scatter) MulSub(values, x, y []float64) {
	x, y = x[:s.cols], y[:s.rows]
	for _, p := range s.parts {
		if v, first := values[p.from:p.to], s.links[p.from]; p.step != (Link{}) {
			subtractRun(y[first.Row:], p.step.Row, v, x[first.Col:], p.step.Col)
		} else {
			scatter(y, v, x, s.links[p.from:p.to])
		}
	}
}

// MulTransSub subtracts Aᵀx from y, from the last link to the first.
func (s *Scatter) MulTransSub(values, x, y []float64) {
	x, y = x[:s.rows], y[:s.cols]
	for k := len(s.parts) - 1; k >= 0; k-- {
		p := s.parts[k]
		if v, first := values[p.from:p.to], s.links[p.from]; p.step != (Link{}) {
			subtractRun(y[first.Col:], p.step.Col, v, x[first.Row:], p.step.Row)
		} else {
			scatterBack(y, v, x, s.links[p.from:p.to])
		}
	}
}

// subtractRun takes v[k]·x[k·xStep] from y[k·yStep], for steps of 0 or 1.
func subtractRun(y []float64, yStep int32, v, x []float64, xStep int32) {
	switch {
	case yStep == 0:
		y[0] -= dot(v, x[:len(v)])
	case xStep == 0:
		addScaled(y[:len(v)], y, -x[0], v)
	default:
		mulSub(y[:len(v)], v, x)
	}
}
