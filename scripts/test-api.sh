#!/usr/bin/env bash
# Fails if a package has lost or changed anything that a release exported.
#
# Usage: make test-api
set -euo pipefail
cd "$(dirname "$0")/.."
apidiff=$1 module=$(go list -m) status=0
exports=$(find testdata/released/*/api -name '*.export' | sort)
[[ -n $exports ]]

for export in $exports; do
	package=${export#*/api/}
	package=${package%.export}
	# apidiff itself succeeds whatever it finds.
	if ! breaks=$(GOFLAGS=-tags=ecos,scs "$apidiff" -incompatible "$export" "$module/$package" 2>&1) || [[ -n $breaks ]]; then
		printf '%s is not compatible with %s:\n%s\n' "$package" "$export" "$breaks" >&2
		status=1
	fi
done
exit $status
