// Package verdicttest holds only tests. They solve small awkward problems with
// core.Solve and core.Frontier, and judge each verdict by brute force in
// math/big. The judge shares no code with the product.
//
// TestVerdicts counts the nonzeros of a real x. TestCountedVerdicts adds budgets,
// groups, kept entries, joint columns, complex data and constraints alone, and
// TestLimitedVerdicts cuts those short. TestDeepVerdicts has long chains of nearly
// dependent columns. Each runs many more problems under make test-long.
// To choose them, set SPARSECONE_SEEDS to one seed or to a range:
//
//	SPARSECONE_SEEDS=5000-5999 go test -v -run TestVerdicts ./internal/verdicttest
package verdicttest
