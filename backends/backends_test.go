// Package backends_test holds the tests that span the backends. The build tags
// ecos and scs add those two.
package backends_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sparsecone/sparsecone/backends/backendtest"
	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/experiment"
	"github.com/sparsecone/sparsecone/internal/cbf"
	"github.com/sparsecone/sparsecone/internal/testkit"
)

var backends = map[string]conic.Backend{"purego": purego.New(), "purego-ipm": purego.NewIPM()}

// TestMain makes the test binary a plugin for the backend that its argument names.
func TestMain(m *testing.M) {
	if plugin.Hosted() {
		plugin.Serve(backends[os.Args[1]])
		return
	}
	os.Exit(m.Run())
}

// eachPlugin runs a test on every backend, through a plugin.
func eachPlugin(t *testing.T, test func(t *testing.T, name string, b conic.Backend)) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for name := range backends {
		t.Run(name, func(t *testing.T) {
			host := plugin.New(self, name)
			defer func() { _ = host.Close() }()
			test(t, name, host)
		})
	}
}

func TestConformanceThroughPlugin(t *testing.T) {
	eachPlugin(t, func(t *testing.T, _ string, b conic.Backend) { backendtest.Run(t, b) })
}

func TestLogEndsAtTheSolution(t *testing.T) {
	model, err := cbf.ReadFile(testkit.SharedData(t, "conic", "sambal.cbf.gz"), cbf.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	eachPlugin(t, func(t *testing.T, name string, b conic.Backend) {
		var log []conic.Iterate
		s, err := conic.Solve(conic.WithLog(t.Context(), func(it conic.Iterate) { log = append(log, it) }), b, model.Program, conic.Settings{})
		if err != nil || name == "scs" && log != nil || name != "scs" && len(log) != s.Iterations+1 {
			t.Fatalf("%d iterates in the log, and the error %v", len(log), err)
		}
		if name == "scs" {
			return
		}
		last, objective := log[s.Iterations], conic.Check(model.Program, s).Objective
		if last.Iteration != s.Iterations || math.Abs(last.Primal-objective) > 1e-9 || math.Abs(last.Dual-objective) > 1e-6 ||
			max(last.PrimalResidual, last.DualResidual, last.Gap) > conic.DefaultTolerance || log[0].Gap <= last.Gap {
			t.Errorf("the log goes from %+v to %+v, and the objective is %v", log[0], last, objective)
		}
	})
}

// A plugin must change nothing: not the path taken, and not one bit of the answer.
func TestPluginIsTransparent(t *testing.T) {
	p, _, err := experiment.Spec{M: 15, N: 40, L: 5, K: 3, Eps: 1e-3}.Generate(1, 0)
	if err != nil {
		t.Fatal(err)
	}
	eachPlugin(t, func(t *testing.T, name string, b conic.Backend) {
		direct := solve(t, p, core.Options{Backend: backends[name], Method: core.DRA3, Raw: true})
		hosted := solve(t, p, core.Options{Backend: b, Method: core.DRA3, Raw: true})
		if direct.Status != core.Solved || hosted.Status != core.Solved || !slices.Equal(direct.X, hosted.X) ||
			direct.Iterations[0].Path != hosted.Iterations[0].Path || b.Info() != backends[name].Info() {
			t.Errorf("in process the result is %+v, and through the plugin %+v", direct, hosted)
		}
	})
}

func solve(t *testing.T, p core.Problem, o core.Options) *core.Result {
	t.Helper()
	result, err := core.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatalf("%s: %v", o.Method, err)
	}
	return result
}

func TestEveryMethodFindsThePlantedSupport(t *testing.T) {
	eachPlugin(t, func(t *testing.T, _ string, b conic.Backend) {
		for _, spec := range []experiment.Spec{{M: 18, N: 32, K: 3, Eps: 1e-4}, {M: 18, N: 32, L: 8, K: 3, Eps: 1e-4}} {
			p, signal, err := spec.Generate(1, 0)
			if err != nil {
				t.Fatal(err)
			}
			p.Eps *= 5 // The generator's noise may exceed its Eps.
			var support []int
			for j, v := range signal {
				if v != 0 {
					support = append(support, j)
				}
			}
			for _, method := range core.Methods() {
				r := solve(t, p, core.Options{Backend: b, Method: method, TieBreak: core.Centre})
				if r.Status != core.Solved || !slices.Equal(r.Support, support) || len(r.Warnings) > 0 {
					t.Errorf("%s with %d inequalities: %s %s %v, support %v; want %v", method, spec.L, r.Status, r.Message, r.Warnings, r.Support, support)
				}
			}
		}
	})
}

func TestPublishedOptima(t *testing.T) {
	for _, c := range []struct {
		file      string
		status    conic.Status
		objective float64
		// A long problem is not given to SCS, and to ECOS only under SPARSECONE_LONG.
		long bool
	}{
		{"example4.cbf", conic.Optimal, 984.0 / 193, false},
		{"sambal.cbf.gz", conic.Optimal, 3.96822061, false},
		{"chainsing_1000_1.cbf.gz", conic.Optimal, 30.18015749, true},
		{"chainsing_1000_3.cbf.gz", conic.Optimal, 30.18015678, false},
		{"nb_L2_bessel.cbf.gz", conic.Optimal, -0.10256951, true},
		{"nb.cbf.gz", conic.Optimal, -0.05070309, true},
		{"nql30.cbf.gz", conic.Optimal, -0.9460285, true},
		{"qssp30.cbf.gz", conic.Optimal, -6.4966757, true},
		{"sched_50_50_orig.cbf.gz", conic.Optimal, 26673.0018, true},
		{"sched_50_50_scaled.cbf.gz", conic.Optimal, 7.85203844, true},
		{"example_C.cbf", conic.Unbounded, 0, false},
		{"derived/soc_unbounded_relaxed.cbf", conic.Unbounded, 0, false},
		{"derived/soc_infeasible_relaxed.cbf", conic.Infeasible, 0, false},
		{"derived/socrot_infeasible_relaxed.cbf", conic.Infeasible, 0, false},
	} {
		model, err := cbf.ReadFile(testkit.SharedData(t, "conic", c.file), cbf.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		for name, b := range backends {
			// Without the weighted-ℓ1 layout, purego is purego-ipm.
			if name == "purego-ipm" || c.long && (name == "scs" || name == "ecos" && !testkit.Long()) {
				continue
			}
			s, err := conic.Solve(t.Context(), b, model.Program, conic.Settings{})
			if err != nil {
				t.Fatalf("%s on %s: %v", name, c.file, err)
			}
			right := s.Status == c.status
			if c.status == conic.Optimal {
				right = (right || s.Status == conic.Inaccurate) && math.Abs(model.Objective(s.X)/c.objective-1) <= 2e-5
			}
			if worst := conic.Check(model.Program, s).Worst(); !right || worst > 2e-5 {
				t.Errorf("%s on %s: %s at %v with an error of %.1g; want %s at %v", name, c.file, s.Status, model.Objective(s.X), worst, c.status, c.objective)
			}
		}
	}
}
