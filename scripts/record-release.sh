#!/usr/bin/env bash
# Builds a released commit and records, in testdata/released/COMMIT, what later
# releases must keep. That folder supplies inputs/, calls.txt and jobs.txt; the
# rest of it is replaced. Needs Linux, the commit in git, and the C solvers.
#
# Usage: make record-release RELEASE=COMMIT
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
release=$1 apidiff=$2
fixtures=$root/testdata/released/$release
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work"/{source,bin,new}

git -C "$root" archive "$release" | tar -x -C "$work/source"
ln -s "$root/third_party/build" "$work/source/third_party/build"
cd "$work/source"
go build -ldflags "-X github.com/sparsecone/sparsecone/cli/internal/report.version=$release" -o "$work/bin/" ./cli/sparsecone

# The API of each package that can be imported. -trimpath keeps this machine's folders out of it.
module=$(go list -m)
for package in $(go list -tags ecos,scs -f '{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}' ./... | grep -v /internal/); do
	file=$work/new/api/${package#"$module"/}.export
	mkdir -p "$(dirname "$file")"
	GOFLAGS='-trimpath -tags=ecos,scs' "$apidiff" -w "$file" "$package"
done

cp "$root/cli/internal/app/released_test.go" cli/internal/app/
SPARSECONE_RECORD_NAMES=$work/new/names.txt go test -count=1 -run TestReleasedNames ./cli/internal/app

# A checkpoint stores the absolute paths of its inputs, so a job is told of its
# folder by a name that is the same on every machine.
neutral=/proc/self/cwd

# expect STATUS ARGUMENT... runs the release.
expect() {
	local want=$1 got=0
	shift
	PATH=$neutral/bin:/usr/bin:/bin SPARSECONE_PLUGIN_DIR='' ./sparsecone "$@" </dev/null || got=$?
	((got == want)) || { echo "sparsecone $* exits with $got, not $want" >&2; exit 1; }
}

# enter FOLDER starts a folder with the inputs. leave keeps only what is worth comparing.
enter() {
	cp -R "$fixtures/inputs" "$work/new/$1"
	cd "$work/new/$1"
	cp "$work/bin/sparsecone" .
}
leave() {
	(cd "$fixtures/inputs" && ls) | xargs rm -r sparsecone
	find . \( -name '*.lock' -o -name '*.svg' -o -name '*.png' -o -name '*.html' -o -type d -empty -o -name '*.stdout' -empty \) -delete
}

enter calls
grep -v '^#' "$fixtures/calls.txt" | while read -ra call; do
	expect "${call[@]:1}" >"${call[0]}.stdout"
done
leave

enter whole
grep -v '^#' "$fixtures/jobs.txt" | while read -ra job; do
	PWD=$neutral expect "${job[@]:1}" -o "${job[0]}" --workers 1 --json >"${job[0]}.stdout"
done
leave

enter sharded
grep -v '^#' "$fixtures/jobs.txt" | while read -ra job; do
	for shard in 1/2 2/2; do # A shard that has a failed problem fails, and another need not.
		(PWD=$neutral expect 0 "${job[@]:2}" -o "${job[0]}" --workers 1 --shard $shard) >/dev/null || true
	done
	PWD=$neutral expect "${job[1]}" merge -o "${job[0]}" --json >"${job[0]}.stdout"
done
leave

if grep -rlF -e "$work" -e "$root" -e "$(go env GOROOT)" -e "$(go env GOMODCACHE)" "$work/new"; then
	echo "those files hold a path of this machine" >&2
	exit 1
fi
for part in "$work"/new/*; do
	rm -rf "${fixtures:?}/${part##*/}"
	cp -R "$part" "$fixtures/"
done
