#!/usr/bin/env bash
# Tests --slurm on a real Slurm: a private cluster of one node on the loopback
# interface, with its own configuration, state, key and ports. It touches no
# other cluster, and leaves nothing running.
#
# Usage: scripts/test-slurm.sh [SPARSECONE]    (by default, builds the command)
set -euo pipefail
PATH=$PATH:/usr/sbin
root=$(cd "$(dirname "$0")/.." && pwd)

say() { echo "test-slurm: $*"; }
fail() { say "FAILED: $*" >&2; exit 1; }

# await SECONDS WHAT COMMAND... polls until the command succeeds.
await() {
	local deadline=$((SECONDS + $1)) what=$2
	shift 2
	until "$@" >/dev/null 2>&1; do
		((SECONDS < deadline)) || fail "timed out waiting for $what"
		sleep 0.2
	done
}

install_slurm() {
	if hash slurmctld slurmd sbatch munged 2>/dev/null; then return; fi
	if ((EUID != 0)) || ! hash apt-get 2>/dev/null; then
		fail "needs Slurm and MUNGE; on Debian: apt-get install slurm-wlm munge"
	fi
	say "installing slurm-wlm and munge"
	apt-get update -qq
	DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends slurm-wlm munge >/dev/null
}

queue_is_empty() { local jobs && jobs=$(squeue --noheader) && [[ -z $jobs ]]; }
node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }

daemons=()
tear_down() {
	local status=$? i
	set +e
	if ((${#daemons[@]} == 3)); then
		timeout 10 scancel --partition=test
		(await 20 "the jobs to end" queue_is_empty)
	fi
	for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
		kill "${daemons[i]}" 2>/dev/null
		wait "${daemons[i]}"
	done
	if ((status != 0)); then find "$tmp" -name '*.log' -exec tail -v -n 15 {} + >&2; fi
	cd / && rm -rf "$tmp"
	exit "$status"
}

# free_ports prints a port such that it and the next are not in use.
free_ports() {
	local port
	while port=$((20000 + RANDOM % 10000)); do
		grep -qsE ":($(printf '%04X|%04X' "$port" $((port + 1)))) " /proc/net/tcp /proc/net/tcp6 || break
	done
	echo "$port"
}

start_cluster() {
	local port user
	port=$(free_ports) user=$(id -un)
	mkdir "$tmp/state" "$tmp/spool"
	(umask 077 && head -c 128 /dev/urandom >"$tmp/munge.key")
	cat >"$SLURM_CONF" <<-CONF
		ClusterName=sparsecone
		SlurmctldHost=localhost(127.0.0.1)
		SlurmctldPort=$port
		SlurmdPort=$((port + 1))
		CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
		SlurmUser=$user
		SlurmdUser=$user
		AuthType=auth/munge
		# A requeued job waits until its credential has expired.
		AuthInfo=socket=$tmp/munge.socket,cred_expire=10
		StateSaveLocation=$tmp/state
		SlurmdSpoolDir=$tmp/spool
		SlurmctldPidFile=$tmp/slurmctld.pid
		SlurmdPidFile=$tmp/slurmd.pid
		ProctrackType=proctrack/linuxproc
		TaskPlugin=task/none
		JobAcctGatherType=jobacct_gather/none
		MpiDefault=none
		MailProg=/bin/true
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU
		SchedulerParameters=sched_interval=1,batch_sched_delay=0
		SlurmdParameters=config_overrides
		NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2
		PartitionName=test Nodes=node Default=YES State=UP
	CONF
	munged --foreground --socket="$tmp/munge.socket" --key-file="$tmp/munge.key" \
		--pid-file="$tmp/munged.pid" --seed-file="$tmp/munge.seed" >"$tmp/munged.log" 2>&1 &
	daemons+=($!)
	await 30 munged test -S "$tmp/munge.socket"
	slurmctld -D >"$tmp/slurmctld.log" 2>&1 &
	daemons+=($!)
	slurmd -D -N node >"$tmp/slurmd.log" 2>&1 &
	daemons+=($!)
	await 60 "the node" node_is_idle
}

# write_problems COUNT writes a 40×120 A, and so many y of six columns of it each.
write_problems() {
	awk -v count="$1" 'BEGIN {
		srand(1); m = 40; n = 120
		for (i = 0; i < m; i++) for (j = 0; j < n; j++)
			printf "%.6f%s", a[i, j] = rand() - 0.5, (j < n - 1 ? "," : "\n") > "A.csv"
		for (k = 0; k < 6 * count; k++) column[k] = int(n * rand())
		for (i = 0; i < m; i++) for (p = 0; p < count; p++) {
			y = 0
			for (k = 0; k < 6; k++) y += (k + 1) * a[i, column[6 * p + k]]
			printf "%.6f%s", y, (p < count - 1 ? "," : "\n") > "Y.csv"
		}
	}'
}

same_as_local() {
	await 300 "the jobs" queue_is_empty
	cmp local.npy "$1.npy" || fail "$1.npy differs from a local run's"
	cmp local.status.csv "$1.status.csv" || fail "$1.status.csv differs from a local run's"
}

has_records() { (($(wc -c <"$1") > 4000)); }

test_requeue() {
	say "an array with a requeued task, and its merge"
	local problem=(--A A.csv --y Y.csv --eps 0.01 --method cwb --backend purego-ipm) count=150 took=0 array
	# A shard must last long enough to be caught midway, on a machine of any speed.
	while ((took < 6)); do
		count=$((2 * count))
		write_problems "$count"
		took=$SECONDS
		"$sparsecone" batch "${problem[@]}" --workers 1 -o local.npy >/dev/null 2>&1 || fail "the local run"
		took=$((SECONDS - took))
	done
	array=$("$sparsecone" batch "${problem[@]}" -o X.npy --slurm 2 --workers 1 --sbatch=--time=10 --sbatch '--comment=a,b -p test' |
		sed -n 's/^Submitted array \([0-9]*\) .*/\1/p')
	[[ $(scontrol show job "${array}_1") == *TimeLimit=00:10:00*Comment=a,b* ]] || fail "the options did not reach sbatch"
	await 60 "the first records" has_records X.npy.checkpoint/1-of-2.shard
	scontrol requeue "${array}_1"
	same_as_local X
	grep 'resuming: [1-9]' "X.npy.checkpoint/slurm-${array}_1.log" || fail "the requeued task did not resume"
}

test_printed_script() {
	say "a printed script, with odd names"
	local problem=(--A A.csv --y Y.csv --eps 1% --method l1) name="it's 100%j \$(touch x) #*"
	write_problems 20
	"$sparsecone" batch "${problem[@]}" -o local.npy >/dev/null
	"$sparsecone" batch "${problem[@]}" -o "$name.npy" --slurm 3 --print-script >submit.sh
	queue_is_empty || fail "--print-script submitted a job"
	(cd / && sh "$OLDPWD/submit.sh" >/dev/null)
	same_as_local "$name"
	grep -q solved "$name.npy.checkpoint"/slurm-*-merge.log || fail "the merge job left no log"
}

test_cancelled_task() {
	say "a cancelled task, which the merge job names"
	local problem=(--A A.csv --y Y.csv --eps 1% --method l1) array
	write_problems 20
	"$sparsecone" batch "${problem[@]}" -o local.npy >/dev/null
	scontrol update PartitionName=test State=DOWN
	array=$("$sparsecone" batch "${problem[@]}" -o X.npy --slurm 2 | sed -n 's/^Submitted array \([0-9]*\) .*/\1/p')
	scancel "${array}_2"
	scontrol update PartitionName=test State=UP
	await 300 "the jobs" queue_is_empty
	grep 'shard 2/2 is missing' X.npy.checkpoint/slurm-*-merge.log || fail "the merge job did not name the shard"
	[[ ! -e X.npy ]] || fail "the merge job wrote a partial output"
	"$sparsecone" batch "${problem[@]}" -o X.npy --slurm 2 >/dev/null
	same_as_local X
}

install_slurm
tmp=$(mktemp -d)
trap tear_down EXIT
trap 'exit 130' INT TERM
chmod 755 "$tmp" # munged wants its socket within everyone's reach.
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
export SLURM_CONF=$tmp/slurm.conf

if (($# > 0)); then
	sparsecone=$(realpath "$1")
else
	sparsecone=$tmp/sparsecone
	(cd "$root" && CGO_ENABLED=0 go build -o "$sparsecone" ./cli/sparsecone)
fi
start_cluster
for test in test_requeue test_printed_script test_cancelled_task; do
	mkdir "$tmp/$test"
	cd "$tmp/$test"
	"$test"
done
say "passed"
