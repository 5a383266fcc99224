package linalg

// Link is the place of an entry of a sparse matrix.
type Link = struct{ Row, Col int32 }

// leastDiagonal is the shortest run of links that repays a vector kernel.
const leastDiagonal = 12

// Scatter is a sparse pattern as a flat list of links, for rows and columns so short that a loop for each
// would spend its time on mispredicted exits. Links that run along a diagonal, as they do where
// a model repeats a row for each entry of x, go a vector at a time.
type Scatter struct {
	links      []Link
	rows, cols int
	parts      []scatterPart
}

type scatterPart struct {
	from, to int
	diagonal bool
}

// NewScatter keeps the links, which must not change. If inPlace, a product's x may be its y.
func NewScatter(links []Link, inPlace bool) Scatter {
	s := Scatter{links: links}
	for _, l := range links {
		s.rows, s.cols = max(s.rows, int(uint32(l.Row))+1), max(s.cols, int(uint32(l.Col))+1)
	}
	for from, to := 0, 0; from < len(links); from = to {
		first, most := links[from], len(links)
		if inPlace { // a run must not read what it writes
			most = min(most, from+int(max(first.Row-first.Col, first.Col-first.Row)))
		}
		for to = from + 1; to < most && links[to] == (Link{links[to-1].Row + 1, links[to-1].Col + 1}); {
			to++
		}
		if diagonal, last := to-from >= leastDiagonal, len(s.parts)-1; !diagonal && last >= 0 && !s.parts[last].diagonal {
			s.parts[last].to = to
		} else {
			s.parts = append(s.parts, scatterPart{from, to, diagonal})
		}
	}
	return s
}

// MulSub subtracts Ax from y, link by link, where A has the values at the links.
func (s *Scatter) MulSub(values, x, y []float64) {
	x, y = x[:s.cols], y[:s.rows]
	for _, p := range s.parts {
		if v, first := values[p.from:p.to], s.links[p.from]; p.diagonal {
			mulSub(y[first.Row:][:len(v)], v, x[first.Col:])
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
		if v, first := values[p.from:p.to], s.links[p.from]; p.diagonal {
			mulSub(y[first.Col:][:len(v)], v, x[first.Row:])
		} else {
			scatterBack(y, v, x, s.links[p.from:p.to])
		}
	}
}
