package program

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/cbf"
)

// Minimise x subject to x − 1 ≥ 0: the optimum is x = 1, with z = 1.
const program = "VER\n3\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n1 1\nL+ 1\nOBJACOORD\n1\n0 1\nACOORD\n1\n0 0 1\nBCOORD\n1\n0 -1\n"

func TestJudgeTrustsNoClaim(t *testing.T) {
	model, err := cbf.Read(strings.NewReader(program), "program", cbf.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for name, test := range map[string]struct {
		claim conic.Status
		x, z  float64
		want  conic.Status
	}{
		"true optimum":     {conic.Optimal, 1, 1, conic.Optimal},
		"modest backend":   {conic.Inaccurate, 1, 1, conic.Optimal},
		"infeasible point": {conic.Optimal, 0.999, 1, conic.Inaccurate},
		"suboptimal point": {conic.Optimal, 1.001, 1, conic.Inaccurate},
		"not a number":     {conic.Optimal, math.NaN(), 1, conic.Inaccurate},
		"limit":            {conic.LimitReached, 2, math.Inf(1), conic.LimitReached},
	} {
		v := judge(model, &conic.Solution{Status: test.claim, X: []float64{test.x}, Z: []float64{test.z}}, 0)
		if v.Status != test.want {
			t.Errorf("%s: the status is %s, want %s", name, v.Status, test.want)
		}
		if _, err := json.Marshal(v); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
