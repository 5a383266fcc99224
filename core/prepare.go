package core

import (
	"context"
	"sync"

	"github.com/sparsecone/sparsecone/core/conic"
	"github.com/sparsecone/sparsecone/core/internal/normal"
	"github.com/sparsecone/sparsecone/core/internal/reweight"
	"github.com/sparsecone/sparsecone/internal/lsq"
	"github.com/sparsecone/sparsecone/internal/relax"
	"github.com/sparsecone/sparsecone/internal/sysmem"
)

// Prepared is a problem without its Y and Eps, validated and scaled. It is safe
// for concurrent use. The problem's matrices and slices must not change while it is in use.
type Prepared struct {
	form   *normal.Form
	layout layout
	user   *userOperator
	// budget is the problem's MaxNonzeros.
	budget  int
	options Options
	recipe  recipe
	// gram holds what the searches learn about A.
	gram lsq.Gram
	// spareMemory is what Options.MaxMemory leaves beside the form, or 0 for no limit.
	spareMemory int64

	// If the form does not store A, twin is the same problem with A stored, once a backend has needed it.
	problem Problem
	mutex   sync.Mutex
	twin    *Prepared
}

// Prepare is PrepareContext with a context that never ends.
func Prepare(p Problem, o Options) (*Prepared, error) {
	return PrepareContext(context.Background(), p, o)
}

// PrepareContext does the work that depends only on A, the constraints and the
// options. It ignores p.Eps, p.Y except for its length when nothing else gives the
// signal's, and p.YImag except for whether it is nil. If ctx ends first, it returns ctx's error.
func PrepareContext(ctx context.Context, p Problem, o Options) (*Prepared, error) {
	ctx = sysmem.WithLimit(ctx, o.MaxMemory)
	posed, err := p.pose(ctx, o, o.needsMatrix())
	if err != nil {
		return nil, err
	}
	if err := o.validate(posed.layout.cols, p.MaxNonzeros > 0); err != nil {
		return nil, err
	}
	prepared := &Prepared{problem: p, layout: posed.layout, user: posed.user, budget: p.MaxNonzeros, options: o.withDefaults()}
	if prepared.recipe, err = posed.recipe(&prepared.options); err != nil {
		return nil, err
	}
	held, err := checkMemory(ctx, &posed.Input, prepared.recipe)
	if err != nil {
		return nil, err
	}
	prepared.spareMemory = max(o.MaxMemory-int64(held), 0)
	if prepared.form, err = normal.New(ctx, posed.Input); posed.user != nil && posed.user.err() != nil {
		err = posed.user.err()
	}
	if err != nil {
		return nil, err
	}
	return prepared, nil
}

// needsMatrix names the option that needs A to be stored, if one does.
func (o Options) needsMatrix() string {
	switch {
	case methods[o.Method].dualDensity:
		return "the method " + string(o.Method)
	case o.Export != nil:
		return "exporting cone programs"
	case o.Backend != nil && !relax.SolvesUnstored(o.Backend):
		return "the backend " + o.Backend.Info().Name
	}
	return ""
}

// recipe returns that of the options, as far as the problem allows it.
func (in *posed) recipe(o *Options) (recipe, error) {
	r := newRecipe(*o)
	if in.Atoms.AnyKept() && len(in.Atoms.Counted(in.Unknowns())) == 0 {
		r.Rule = reweight.Rule{Raw: o.Raw} // there is nothing to weigh
	}
	if !in.Unstored {
		return r, nil
	}
	for j, w := range o.Weights {
		if w != o.Weights[in.Atoms.Members(in.Atoms.Of(j))[0]] {
			return r, badInput("weights", "entry %d differs from others of its group, which is possible only if A is stored", j+1)
		}
	}
	r.Coarse = r.strategies != nil
	return r, nil
}

// forBackend returns the problem in a form that the backend can solve.
func (p *Prepared) forBackend(ctx context.Context, backend conic.Backend) (_ *Prepared, err error) {
	if !p.form.Unstored || relax.SolvesUnstored(backend) {
		return p, nil
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if o := p.options; p.twin == nil {
		o.Backend = backend
		p.twin, err = PrepareContext(ctx, p.problem, o)
	}
	return p.twin, err
}
