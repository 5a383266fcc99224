package core_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"github.com/sparsecone/sparsecone/core/experiment"
)

func ExampleSolve() {
	problem := core.Problem{
		A: mat.NewDense(3, 5, []float64{
			1, 0, 2, -1, 3,
			0, 1, 1, 2, -1,
			2, -1, 0, 1, 1,
		}),
		Y:     []float64{4, 2, 0},
		Eps:   0.01,
		Lower: []float64{0},
	}
	result, err := core.Solve(context.Background(), problem, core.Options{Backend: purego.New()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: x = %.3f\n", result.Status, result.X)
	// Output: solved: x = [0.000 0.000 2.000 0.000 0.000]
}

// The paper's DRA(VI), as published, recovers a signal that its starting ℓ1 solve misses.
func ExampleSolve_dualDensity() {
	problem, signal, err := experiment.N1(14).Generate(1, 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []core.Method{core.L1, core.DRA6} {
		result, err := core.Solve(context.Background(), problem, core.Options{Backend: purego.New(), Method: method, Raw: true})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(method, "is within 1e-4:", floats.Distance(result.X, signal, 2) < 1e-4)
	}
	// Output:
	// l1 is within 1e-4: false
	// dra6 is within 1e-4: true
}

// An empty T is a status, not an error.
func ExampleSolve_infeasible() {
	problem := core.Problem{A: mat.NewDense(2, 1, []float64{1, 1}), Y: []float64{1, 3}}
	result, err := core.Solve(context.Background(), problem, core.Options{Backend: purego.New()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s below eps = %.4f\n", result.Status, result.MinEps)
	// Output: infeasible below eps = 1.4142
}

func ExampleSolve_basis() {
	problem := core.Problem{Y: []float64{1.1, 0.9, 1, 4.1, 3.9, 4}, Eps: 0.5, Basis: core.Steps}
	result, err := core.Solve(context.Background(), problem, core.Options{Backend: purego.New()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("jumps at %v, signal %.1f\n", result.Support, result.Signal)
	// Output: jumps at [0 3], signal [1.0 1.0 1.0 4.0 4.0 4.0]
}
