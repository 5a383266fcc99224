#!/usr/bin/env bash
# Runs the plugins of each release in testdata/released under today's host, and
# today's plugins under that release's. It builds the releases from git.
#
# Usage: make test-plugins
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# build SOURCE NAME builds a host, as the command and as the conformance suite, and
# the plugins: ECOS, SCS, and one in Go alone such as a user would write.
build() (
	local out=$work/$2 module=github.com/sparsecone/sparsecone
	mkdir -p "$out"/{host,plugins,user}
	cd "$1"
	go build -o "$out/host/" ./cli/sparsecone
	go build -tags ecos -o "$out/plugins/" ./cli/sparsecone-ecos
	go build -tags scs -o "$out/plugins/" ./cli/sparsecone-scs

	cd "$out/user"
	cat >main.go <<GO
package main

import (
	"$module/backends/plugin"
	"$module/backends/purego"
)

func main() { plugin.Serve(purego.New()) }
GO
	cat >main_test.go <<GO
package main

import (
	"os"
	"testing"

	"$module/backends/backendtest"
	"$module/backends/plugin"
)

func TestPlugin(t *testing.T) {
	host := plugin.New(os.Getenv("PLUGIN"))
	defer host.Close()
	backendtest.Run(t, host)
}
GO
	go mod init example.com/user
	go mod edit -replace "$module=$1"
	go mod tidy
	go build -o "$out/plugins/sparsecone-mine" .
	go test -c -o "$out/host/conformance" .
)

# pair HOST PLUGINS tests the plugins of one build under the host of another.
pair() {
	echo "the plugins of $2 under the host of $1"
	local plugin inputs=$root/testdata/released/$release/inputs
	for plugin in "$work/$2"/plugins/*; do
		PLUGIN=$plugin "$work/$1/host/conformance" -test.short
	done
	SPARSECONE_PLUGIN_DIR=$work/$2/plugins "$work/$1/host/sparsecone" compare "$inputs"/{p1.npz,disc.cbf,empty.cbf,open.cbf} \
		--method dra6 --repeat 1 --backends purego,mine,ecos,scs
}

build "$root" today
for folder in "$root"/testdata/released/*; do
	release=${folder##*/}
	mkdir "$work/$release-source"
	git -C "$root" archive "$release" | tar -x -C "$work/$release-source"
	ln -s "$root/third_party/build" "$work/$release-source/third_party/build"
	build "$work/$release-source" "$release"
	pair today "$release"
	pair "$release" today
done
echo "every plugin works under every host"
