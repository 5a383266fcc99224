package core_test

import (
	"fmt"
	"testing"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
)

// BenchmarkSolve times whole solves of the paper's problems, set-up included.
func BenchmarkSolve(b *testing.B) {
	for name, spec := range map[string]experiment.Spec{"N1": experiment.N1(14), "N2": experiment.N2(22)} {
		problems := make([]core.Problem, 16)
		for trial := range problems {
			problems[trial], _ = generate(b, spec, trial)
		}
		for _, backend := range []conic.Backend{purego.New(), purego.NewIPM()} {
			for _, method := range []core.Method{core.L1, core.CWB, core.DRA3, core.DRA6} {
				b.Run(fmt.Sprint(name, "/", backend.Info().Name, "/", method), func(b *testing.B) {
					b.ReportAllocs()
					iterations := 0
					for i := 0; b.Loop(); i++ {
						r := solve(b, problems[i%len(problems)], core.Options{Backend: backend, Method: method, Raw: true})
						for _, step := range r.Iterations {
							iterations += step.SolverIterations
						}
					}
					b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
				})
			}
		}
	}
}
