package experiment

import (
	"fmt"
	"math"
	"strings"

	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// recordVersion numbers the layout of a study and of its records in a checkpoint.
const recordVersion = 1

// A design decides which figures a study has.
const (
	curves = "curves"
	paper  = "paper"
	phase  = "phase"
)

// study is all that the results depend on. The checkpoint stores it.
type study struct {
	RecordVersion int          `json:"record-version"`
	Design        string       `json:"design"`
	Seed          uint64       `json:"seed"`
	Trials        int          `json:"trials"`
	Backend       conic.Info   `json:"backend"`
	Options       core.Options `json:"parameters"`
	// Timeout is in seconds, for each solve.
	Timeout float64 `json:"timeout"`
	// MatrixFile names the user's matrix, if it replaces the random ones.
	MatrixFile string `json:"matrix-file"`
	// Groups are keyed by their place, so that a changed one can be named.
	Groups map[int]group `json:"cases"`
}

// group is a family of problems, and what is run on it.
type group struct {
	Case     string          `json:"case"`
	Spec     experiment.Spec `json:"problem"`
	Sparsity []int           `json:"sparsity"`
	Arms     []arm           `json:"methods"`
}

// inGroups turns counts of nonzeros into the nearest counts of groups, if the problems have groups.
func (g group) inGroups(nonzeros []int) (counts []int) {
	size := max(g.Spec.GroupSize, 1)
	for _, k := range nonzeros {
		counts = append(counts, max((k+size/2)/size, 1))
	}
	return counts
}

// arm is a method with its merit's ε, which is 0 for the default.
type arm struct {
	Method   core.Method `json:"method"`
	MeritEps float64     `json:"meritEps,omitempty"`
}

func (a arm) searches() bool { return a.Method == core.Auto || a.Method == core.Exact }

// iterations returns the reweightings that the arm does when so many are asked for.
func (a arm) iterations(asked int) int {
	if a.Method == core.L1 || strings.HasPrefix(string(a.Method), "dda") {
		return 0
	}
	return max(asked, 0)
}

func (a arm) String() string {
	if a.MeritEps == 0 {
		return string(a.Method)
	}
	return fmt.Sprintf("%s, ε = %g", a.Method, a.MeritEps)
}

// cell is one sparsity of a group. A task is one trial of a cell, with every arm on the same problem.
type cell struct {
	group
	k int
}

// cells lists the cells. Task t is trial t / len(cells) of cell t % len(cells),
// so that easy and hard trials alternate and the time left can be estimated.
func (s *study) cells() (cells []cell) {
	for i := range len(s.Groups) {
		for _, k := range s.Groups[i].Sparsity {
			cells = append(cells, cell{s.Groups[i], k})
		}
	}
	return cells
}

var (
	draMethods = []core.Method{core.DRA1, core.DRA2, core.DRA3, core.DRA4, core.DRA5, core.DRA6}
	// sweptEps are the values of ε that figure 4 sets beside the default, 1e-15.
	sweptEps = []float64{1e-10, 1e-5, 1e-1}
)

// paperGroups returns the study of the paper's section 6, with auto beside it.
func paperGroups(quick bool) map[int]group {
	both := []arm{{Method: core.L1}, {Method: core.Auto}}
	for _, method := range draMethods {
		both = append(both, arm{Method: method})
	}
	for _, eps := range []float64{0.1, 1e-5, 1e-10} {
		both = append(both, arm{core.CWB, eps}, arm{core.Arctan, eps})
	}
	first := both
	for _, eps := range sweptEps {
		first = append(first, arm{core.DRA3, eps}, arm{core.DRA6, eps})
	}
	step := 2
	if quick {
		step = 4
	}
	return map[int]group{
		0: {"n1", experiment.N1(0), span(10, 26, step), first},
		1: {"n2", experiment.N2(0), span(14, 30, step), both},
	}
}

// phaseGroups returns a grid over m/n and k/m, with a group for each m.
func phaseGroups(base group, grid int) map[int]group {
	groups := map[int]group{}
	for i := range grid {
		g := base
		g.Spec.M, g.Sparsity = gridPoint(i, grid, g.Spec.N), nil
		for j := range grid {
			g.Sparsity = append(g.Sparsity, gridPoint(j, grid, g.Spec.M))
		}
		g.Sparsity = g.inGroups(g.Sparsity)
		groups[i] = g
	}
	return groups
}

// gridShare returns the i-th of so many evenly spaced shares between 0 and 1.
func gridShare(i, grid int) float64 { return float64(i+1) / float64(grid+1) }

func gridPoint(i, grid, whole int) int {
	return max(int(math.Round(gridShare(i, grid)*float64(whole))), 1)
}

func span(from, to, step int) (values []int) {
	for v := from; v <= to; v += step {
		values = append(values, v)
	}
	return values
}
