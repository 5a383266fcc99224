#!/usr/bin/env bash
# Installs the committed tree in each supported way, deletes the clone, and
# checks that what was installed still solves a problem.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset SPARSECONE_PLUGIN_DIR SPARSECONE_BINARY PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1
python=${PYTHON:-python3}

git clone --quiet "file://$root" clone
cp clone/examples/demo.npz .
(
	cd clone
	GOBIN="$work/go-install" go install ./cli/sparsecone
	make native install PREFIX="$work/prefix"
	make dist PYTHON="$python"
)

for environment in from-source from-git from-wheel; do "$python" -m venv "$environment"; done
(cd clone && ../from-source/bin/pip install --quiet .)
from-git/bin/pip install --quiet "sparsecone[sklearn,cvxpy] @ git+file://localhost$work/clone" pandas pylops pysindy pytest qoco
# The package's tests, with the files that they read and none of its source.
mkdir -p checks/python
cp -R clone/docs clone/examples clone/pyproject.toml checks
cp -R clone/python/tests checks/python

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

# pip must choose this platform's wheel, and need no Go.
from-wheel/bin/pip install --quiet numpy
PATH="$work/from-wheel/bin" pip install --quiet --no-index --find-links dist sparsecone
for platform in manylinux2014_x86_64 musllinux_1_1_aarch64 macosx_12_0_x86_64 macosx_14_0_arm64 win_amd64; do
	from-wheel/bin/pip download --quiet --no-index --find-links dist --no-deps --platform "$platform" --dest "wheels/$platform" sparsecone
done

for binary in go-install/sparsecone prefix/bin/sparsecone unpacked/sparsecone from-{source,git,wheel}/bin/sparsecone; do
	"$binary" --version
	"$binary" solve demo.npz > /dev/null
done
prefix/bin/sparsecone compare demo.npz --backends purego,ecos,scs
[ "$(user/solve)" = "solved [2] <nil>" ]

for environment in from-source from-wheel; do
	[ "$("$environment/bin/pip" freeze | grep -vc '^sparsecone')" = 1 ] # NumPy
	[ "$(PATH=/nowhere "$environment/bin/python" -c 'import sparsecone; print(sparsecone.solve([[1, 0, 1], [0, 1, 1]], [2, 2]).support)')" = "[2]" ]
done
from-git/bin/sparsecone compare demo.npz --backends purego,clarabel,qoco
from-git/bin/python -c 'import pylops, pysindy' # or else their tests would skip
(cd checks && ../from-git/bin/python -m pytest --quiet)
echo "every installation works"
