package compare

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/sparsecone/sparsecone/backends/plugin"
	"github.com/sparsecone/sparsecone/cli/internal/exit"
	"github.com/sparsecone/sparsecone/cli/internal/flags"
	"github.com/sparsecone/sparsecone/cli/internal/solvers"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/region"
	"github.com/sparsecone/sparsecone/internal/relax"
)

// contender is a backend under comparison.
type contender struct {
	conic.Info
	backend conic.Backend
	// ownName is what the backend calls itself.
	ownName string
	// host is the backend, if it is a plugin.
	host *plugin.Host
}

func openBackends(c *cli.Context) (contenders []*contender, release func(), err error) {
	var releases []func()
	release = func() {
		for _, r := range releases {
			r()
		}
	}
	names := solvers.Names()
	if c.IsSet("backends") {
		names = flags.List(c, "backends")
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		backend, releaseOne, err := solvers.Open(name)
		if err != nil {
			release()
			return nil, nil, err
		}
		b := &contender{Info: backend.Info(), backend: backend}
		b.ownName, b.Name = b.Name, name // two plugins may call themselves the same
		b.host, _ = backend.(*plugin.Host)
		contenders, releases = append(contenders, b), append(releases, releaseOne)
	}
	if len(contenders) == 0 {
		return nil, nil, exit.Usagef("--backends names no backend")
	}
	return contenders, release, nil
}

// measure solves p, --repeat times unless that fails.
func (b *contender) measure(c *cli.Context, p problem) (r *row) {
	if p.unreadable != nil {
		return newRow(p, b.Name).refuse(p.unreadable)
	}
	var seconds, transfers []float64
	for range c.Int("repeat") {
		r = newRow(p, b.Name)
		if b.host != nil { // restart it after a crash, off the clock
			if err := b.host.Start(c.Context); err != nil {
				r.Status, r.Message = string(core.Failed), err.Error()
				return r
			}
			r.StartupSeconds = b.host.StartupTime().Seconds()
		}
		watch, start := &stopwatch{Backend: b.backend}, time.Now()
		if err := p.solve(watch, r); err != nil {
			return r.refuse(err)
		}
		elapsed, transfer := time.Since(start), time.Duration(0)
		if r.solver = b.solver(watch.paths); r.budgeted && watch.paths == nil {
			r.solver = searchAlone
		}
		if b.host != nil && r.verified() {
			transfer = max(watch.calls-watch.solving, 0)
		}
		seconds, transfers = append(seconds, (elapsed-transfer).Seconds()), append(transfers, transfer.Seconds())
		if !r.verified() {
			break
		}
	}
	r.Seconds, r.TransferSeconds = median(seconds), median(transfers)
	r.MinSeconds, r.MaxSeconds = slices.Min(seconds), slices.Max(seconds)
	return r
}

// searchAlone is the solver of a row whose best fit was found without calling the backend.
const searchAlone = "the search alone"

// solver describes what ran, given the paths that the backend took.
func (b *contender) solver(paths []string) string {
	// purego-ipm is purego held to one of its paths.
	return fmt.Sprintf("%q", append([]string{strings.TrimSuffix(b.ownName, "-ipm"), b.Version, b.Settings}, paths...))
}

func median(v []float64) float64 {
	slices.Sort(v)
	return (v[(len(v)-1)/2] + v[len(v)/2]) / 2
}

// stopwatch times a backend's calls. What they take beyond the solver's own time is transfer.
type stopwatch struct {
	conic.Backend
	calls, solving time.Duration
	// paths lists the algorithms that the backend used.
	paths []string
}

func (w *stopwatch) since(start time.Time) { w.calls += time.Since(start) }

func (w *stopwatch) Open(ctx context.Context, p *conic.Program) (conic.Session, error) {
	defer w.since(time.Now())
	session, err := w.Backend.Open(ctx, p)
	return timedSession{session, w}, err
}

func (w *stopwatch) took(path string) {
	if !slices.Contains(w.paths, path) {
		w.paths = append(w.paths, path)
	}
}

// Relax implements relax.Direct, so that a backend is timed as solve would run it.
func (w *stopwatch) Relax(t *region.Set) relax.Solver {
	if direct, ok := w.Backend.(relax.Direct); ok {
		if solver := direct.Relax(t); solver != nil {
			return watchedSolver{solver, w}
		}
	}
	return nil
}

type watchedSolver struct {
	solver relax.Solver
	*stopwatch
}

func (s watchedSolver) Solve(ctx context.Context, t *region.Set, weights []float64, settings conic.Settings) (*relax.Solution, error) {
	solution, err := s.solver.Solve(ctx, t, weights, settings)
	if solution != nil {
		s.took(solution.Path)
	}
	return solution, err
}

type timedSession struct {
	session conic.Session
	*stopwatch
}

func (s timedSession) Update(u conic.Update) error {
	defer s.since(time.Now())
	return s.session.Update(u)
}

func (s timedSession) Solve(ctx context.Context, settings conic.Settings) (*conic.Solution, error) {
	defer s.since(time.Now())
	solution, err := s.session.Solve(ctx, settings)
	if solution != nil {
		s.solving += solution.Time
		s.took(solution.Path)
	}
	return solution, err
}

func (s timedSession) Close() error {
	defer s.since(time.Now())
	return s.session.Close()
}
