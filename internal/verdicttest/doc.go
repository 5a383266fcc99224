// Package verdicttest holds only tests. They solve small awkward problems with
// core.Solve, and judge each verdict by brute force in math/big. The judge
// shares no code with the product.
//
// 3,000 problems run by default, and 100,000 under make test-long. To choose
// them, set SPARSECONE_SEEDS to one seed or to a range:
//
//	SPARSECONE_SEEDS=5000-5999 go test -v -run TestVerdicts ./internal/verdicttest
package verdicttest
