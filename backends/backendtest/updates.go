package backendtest

import (
	"errors"
	"math"
	"testing"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/internal/linalg"
)

func update(t *testing.T, session conic.Session, u conic.Update) {
	t.Helper()
	if err := session.Update(u); err != nil {
		t.Fatalf("Update: %v", err)
	}
}

// edit changes p, and returns the update that does the same.
func edit(p *conic.Program, change func()) conic.Update {
	old := p.Clone()
	change()
	differences := func(before, after []float64) (changes []conic.Change) {
		for i, v := range after {
			if v != before[i] {
				changes = append(changes, conic.Change{Index: i, Value: v})
			}
		}
		return changes
	}
	return conic.Update{C: differences(old.C, p.C), B: differences(old.B, p.B), Sparse: differences(old.Sparse.Values, p.Sparse.Values)}
}

func (s suite) invalidUpdates(t *testing.T) {
	for _, k := range samples() {
		session := s.open(t, k.program)
		valid := []conic.Change{{Index: len(k.program.C) - 1, Value: 1e3}}
		for _, u := range []conic.Update{
			{C: []conic.Change{{Index: -1}}},
			{C: valid, B: []conic.Change{{Index: len(k.program.B)}}},
			{C: valid, Sparse: []conic.Change{{Index: len(k.program.Sparse.Values)}}},
			{C: valid, B: []conic.Change{{Value: math.Inf(1)}}},
			{C: valid, Sparse: []conic.Change{{Value: math.NaN()}}},
		} {
			if err := session.Update(u); !errors.Is(err, conic.ErrInvalid) {
				t.Errorf("Update(%+v) returned %v, want conic.ErrInvalid", u, err)
			}
			k.verify(t, solve(t, session))
		}
	}
}

// updates plants one optimum after another in a session's program.
func (s suite) updates(t *testing.T) {
	for _, k := range []known{mixed(7), planted("no equalities", 9, 10, cones(0, 24, 4, 5), nil), withBlock("dense block", true)} {
		t.Run(k.name, func(t *testing.T) {
			p, random := k.program, seeded(1)
			session := s.open(t, p)
			replant := func() { k.objective = plant(random, p) }
			scaleCost := func() {
				linalg.Scale(3, p.C)
				k.objective *= 3
			}
			scaleRows := func() {
				linalg.Scale(0.5, p.B)
				k.objective *= 0.5
			}
			newMatrix := func() {
				copy(p.Sparse.Values, gaussian(random, len(p.Sparse.Values)))
				replant()
			}
			someZeros := func() {
				clear(p.Sparse.Values[:3])
				replant()
			}
			for _, changes := range [][]func(){
				{replant}, {scaleCost}, {scaleRows}, {replant}, {someZeros}, {newMatrix},
				{replant, scaleCost}, {newMatrix, replant}, {func() {}},
			} {
				for _, change := range changes {
					update(t, session, edit(p, change))
				}
				k.verify(t, solve(t, session))
			}
		})
	}
}

// reweighting makes the updates that core does, and compares with fresh solves.
func (s suite) reweighting(t *testing.T) {
	for name, w := range map[string]weighted{
		"plain":       {seed: 20, m: 12, n: 30, eps: 0.05},
		"constrained": {seed: 21, m: 12, n: 30, equal: 1, general: 4, bounds: 10, eps: 0.05, storage: byRows},
	} {
		t.Run(name, func(t *testing.T) {
			p := w.program()
			session := s.open(t, p)
			last := solve(t, session)
			reweight := func() {
				for j, x := range p.L1.X.Of(last.X) {
					p.L1.T.Of(p.C)[j] = 1 / (math.Abs(x) + 0.1)
				}
			}
			remeasure := func() { w.measure(p, w.seed+1) }
			widen := func() {
				for i := range w.m {
					at, _ := p.Sparse.Index(i, p.L1.R.Start+i)
					p.Sparse.Values[at] *= 2
				}
			}
			for _, change := range []func(){reweight, reweight, remeasure, reweight, widen, reweight} {
				update(t, session, edit(p, change))
				fresh := conic.Check(p, solve(t, s.open(t, p)))
				last = solve(t, session)
				known{program: p, status: conic.Optimal, objective: fresh.Objective}.verify(t, last)
			}
		})
	}
}

// changingVerdict checks that a certificate is no bad start for the next solve.
func (s suite) changingVerdict(t *testing.T) {
	// Minimise c·x subject to 1 ≤ x and a·x ≤ b.
	p := literal([]float64{1}, cones(0, 2), []float64{-1, -1}, []float64{1, 2})
	session := s.open(t, p)
	for _, step := range []struct {
		c, a, b   float64
		status    conic.Status
		objective float64
	}{
		{1, 1, 2, conic.Optimal, 1},
		{1, 1, 0, conic.Infeasible, 0},
		{-1, 1, 3, conic.Optimal, -3},
		{-1, 0, 3, conic.Unbounded, 0},
		{2, 0, 3, conic.Optimal, 2},
		{-1, 2, 3, conic.Optimal, -1.5},
	} {
		update(t, session, edit(p, func() { p.C[0], p.Sparse.Values[1], p.B[1] = step.c, step.a, step.b }))
		known{program: p, status: step.status, objective: step.objective}.verify(t, solve(t, session))
	}
}

// cold checks that after Update.Cold a session gives what a new one does, to the bit.
func (s suite) cold(t *testing.T) {
	general := mixed(8).program
	w := weighted{seed: 22, m: 12, n: 30, general: 3, eps: 0.05}
	unconstrained := weighted{seed: 23, m: 12, n: 30, eps: 0.05}
	for p, change := range map[*conic.Program]func(p *conic.Program, seed uint64){
		general:                 func(p *conic.Program, seed uint64) { plant(seeded(seed), p) },
		w.program():             w.measure,
		unconstrained.program(): unconstrained.measure,
	} {
		session := s.open(t, p)
		solve(t, session)
		for seed := range uint64(3) {
			u := edit(p, func() { change(p, 100+seed) })
			u.Cold = true
			update(t, session, u)
			update(t, session, conic.Update{}) // A later update must not undo Cold.
			if reused, fresh := solve(t, session), solve(t, s.open(t, p)); !identical(reused, fresh) {
				t.Fatalf("a cold solve gave %+v, and a new session %+v", reused, fresh)
			}
		}
	}
}
