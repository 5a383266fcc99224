// Package density finds weights by solving a dual-density problem: the
// relaxation first, refining its tangent cuts, and then the centre tie-break.
package density

import (
	"context"

	"github.com/sparsecone/sparsecone/core/internal/merit"
	"github.com/sparsecone/sparsecone/core/internal/model"
	"github.com/sparsecone/sparsecone/internal/region"
)

const (
	// tieTolerance is how far below the optimum, relatively, a point still ties
	// with it. It is well above a solver's error, so the ties have an interior.
	tieTolerance = 1e-5
	// cutTolerance is how far the cuts may overstate the objective, relatively.
	cutTolerance = tieTolerance / 10
	// maxCutRounds ends a refinement that does not converge. Ten is typical.
	maxCutRounds = 40
)

// Programs keeps the program of each stage and solves it.
type Programs interface {
	// Density returns the program of a stage, assembling it on first use.
	Density(stage model.Stage, r model.Relaxation) (*model.Density, error)
	// SolveDensity solves that program as it stands, and returns its primal
	// vector with the relative error that the optimality check found.
	SolveDensity(ctx context.Context, stage model.Stage) (x []float64, accuracy float64, err error)
}

// Problem is one dual-density problem.
type Problem struct {
	model.Relaxation
	Region  *region.Set
	Weights *model.WeightSet
}

// Solution is a point of a dual-density problem.
type Solution struct {
	model.DensityPoint
	// Value is the relaxation's objective, as the program has it.
	Value float64
	// Unrefined says that the cuts still overstated Value after the last round.
	Unrefined bool
	accuracy  float64
}

// Solve returns an optimum of p: the centre one if centre is set, and else the solver's own.
func Solve(ctx context.Context, programs Programs, p Problem, centre bool) (Solution, error) {
	s := newSolver(programs, p)
	optimum, err := s.refine(ctx, model.Optimum, 0)
	if err != nil || !centre {
		return optimum, err
	}
	floor := optimum.Value - max(tieTolerance, 10*optimum.accuracy)*p.Weights.ValueUnit

	// At a small ε, any dense λ6 is as good as the best, so try without the merit first.
	bare, err := s.solve(ctx, model.BareCentre, floor-p.Reward(s.largestMerit()))
	if err != nil || s.trueValue(bare) >= floor-s.slack(bare) {
		bare.Value, bare.Unrefined = optimum.Value, optimum.Unrefined
		return bare, err
	}
	return s.refine(ctx, model.Centre, floor)
}

type solver struct {
	Problem
	programs    Programs
	entryCuts   []merit.Cuts
	penaltyCuts merit.Cuts
}

func newSolver(programs Programs, p Problem) *solver {
	s := &solver{Problem: p, programs: programs}
	if p.CutsMerit() {
		for _, scale := range p.Weights.Scale {
			s.entryCuts = append(s.entryCuts, merit.NewCuts(scale))
		}
	}
	if p.CutsPenalty() {
		s.penaltyCuts = merit.NewCuts(merit.Sum(p.Merit, p.Weights.Scale))
	}
	return s
}

// refine solves a stage, and moves tangents to its solution until they no
// longer overstate the objective there.
func (s *solver) refine(ctx context.Context, stage model.Stage, floor float64) (Solution, error) {
	for round := 1; ; round++ {
		point, err := s.solve(ctx, stage, floor)
		if err != nil || !s.CutsMerit() && !s.CutsPenalty() {
			return point, err
		}
		claimed := point.Value
		if stage == model.Centre {
			claimed = floor
		}
		point.Unrefined = s.trueValue(point) < claimed-s.slack(point)
		if !point.Unrefined || round == maxCutRounds {
			return point, nil
		}
		for j := range s.entryCuts {
			s.entryCuts[j].Refine(point.Lambda6[j])
		}
		if s.CutsPenalty() {
			s.penaltyCuts.Refine(point.Psi)
		}
	}
}

func (s *solver) solve(ctx context.Context, stage model.Stage, floor float64) (Solution, error) {
	program, err := s.programs.Density(stage, s.Relaxation)
	if err != nil {
		return Solution{}, err
	}
	program.Set(s.Region, s.Weights)
	program.SetCuts(s.Weights, s.entryCuts, &s.penaltyCuts)
	if stage != model.Optimum {
		program.SetFloor(s.Weights, floor)
	}
	x, accuracy, err := s.programs.SolveDensity(ctx, stage)
	if err != nil {
		return Solution{}, err
	}
	point := program.Point(s.Weights, x)
	return Solution{DensityPoint: point, Value: point.D + s.Reward(point.Psi), accuracy: accuracy}, nil
}

// trueValue returns the objective at a point under the merit itself. A λ6 is
// known only to the solver's accuracy, which matters when ε is smaller still.
func (s *solver) trueValue(point Solution) float64 {
	lambda6 := make([]float64, len(point.Lambda6))
	for j, v := range point.Lambda6 {
		lambda6[j] = max(v, point.accuracy*s.Weights.Scale[j])
	}
	return s.Value(point.D, lambda6)
}

func (s *solver) slack(point Solution) float64 {
	return max(cutTolerance, 2*point.accuracy) * s.Weights.ValueUnit
}

// largestMerit bounds Ψ(λ6) over a weight set with finite caps.
func (s *solver) largestMerit() float64 { return merit.Sum(s.Merit, s.Weights.Cap) }
