#!/usr/bin/env bash
# Runs the short tests on linux/arm64, under qemu-user. There the kernels are the
# portable ones, and the compiler fuses multiplications with additions.
#
# Usage: scripts/test-arm64.sh [ARGUMENTS OF go test]    (by default, ./...)
set -euo pipefail
cd "$(dirname "$0")/.."
fail() { echo "test-arm64: $*" >&2; exit 1; }

export CGO_ENABLED=0
tests=(env GOARCH=arm64 go test -short -timeout 1h "${@:-./...}")
[[ $(uname -s) == Linux ]] || fail "needs Linux"
if [[ $(uname -m) == aarch64 || -e /proc/sys/fs/binfmt_misc/qemu-aarch64 ]]; then exec "${tests[@]}"; fi

find_qemu() { command -v qemu-aarch64 || command -v qemu-aarch64-static; }
if ! find_qemu >/dev/null; then
	if ((EUID != 0)) || ! hash apt-get 2>/dev/null; then
		fail "needs qemu-aarch64; on Debian: apt-get install qemu-user"
	fi
	echo "test-arm64: installing qemu-user"
	apt-get update -qq
	DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends qemu-user >/dev/null
fi

# Tests start their own binary again, as a plugin or as the command, so the system
# must hand arm64 programs to qemu. In a user namespace (Linux 6.7 and later) that
# rule is private, and ends with the tests. It matches ELF's magic and machine 0xb7.
skipped='\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00'
rule=":arm64:M::\x7fELF$skipped\xb7\x00:\xff\xff\xff\xff$skipped\xff\xff:$(find_qemu):"
# shellcheck disable=SC2016 # The inner shell expands these.
exec unshare --user --map-root-user --mount bash -ec '
	mount -t binfmt_misc none /proc/sys/fs/binfmt_misc ||
		{ echo "test-arm64: needs Linux 6.7, or else the package qemu-user-binfmt" >&2; exit 1; }
	printf %s "$0" >/proc/sys/fs/binfmt_misc/register
	exec "$@"' "$rule" "${tests[@]}"
