#!/usr/bin/env bash
# Installs the committed tree in each supported way, deletes the clone, and
# checks that what was installed still solves a problem.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset SPARSECONE_PLUGIN_DIR

git clone --quiet "file://$root" clone
cp clone/examples/demo.npz .
(
	cd clone
	GOBIN="$work/go-install" go install ./cli/sparsecone
	make native install PREFIX="$work/prefix"
	make dist
)

mkdir user
cat > user/main.go <<'GO'
package main

import (
	"context"
	"fmt"

	"github.com/sparsecone/sparsecone/backends/purego"
	"github.com/sparsecone/sparsecone/core"
	"gonum.org/v1/gonum/mat"
)

func main() {
	p := core.Problem{A: mat.NewDense(2, 3, []float64{1, 0, 1, 0, 1, 1}), Y: []float64{2, 2}}
	r, err := core.Solve(context.Background(), p, core.Options{Backend: purego.New()})
	fmt.Println(r.Status, r.Support, err)
}
GO
(
	cd user
	go mod init example.com/user
	go mod edit -replace github.com/sparsecone/sparsecone=../clone
	go mod tidy
	go build -o solve .
)

mv clone/dist .
rm -rf clone
(cd dist && shasum -a 256 -c SHA256SUMS)
mkdir unpacked
tar -xzf dist/sparsecone-*-"$(go env GOOS)-$(go env GOARCH)".tar.gz -C unpacked --strip-components 1

for binary in go-install/sparsecone prefix/bin/sparsecone unpacked/sparsecone; do
	"$binary" --version
	"$binary" solve demo.npz > /dev/null
done
prefix/bin/sparsecone compare demo.npz --backends purego,ecos,scs
[ "$(user/solve)" = "solved [2] <nil>" ]
echo "every installation works"
