#!/usr/bin/env bash
# Tests both Slurm scripts on a one-node cluster of its own, which lives in a temporary folder.
# Usage: scripts/test-slurm.sh PICKET
# Needs Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
PICKET=$(realpath "${1:?usage: scripts/test-slurm.sh PICKET}")
scripts=$(realpath "$(dirname "$0")")
scratch=$(mktemp -d)
daemons=()
finish() {
    local status=$?
    ((status == 0)) || tail -n 20 "$scratch"/*.log
    kill "${daemons[@]}" || true
    wait
    rm -rf "$scratch"
}
trap finish EXIT
cd "$scratch"
export PICKET SLURM_CONF=$scratch/slurm.conf PATH=$PATH:/usr/sbin

read -r controller_port node_port < <(python3 -c '
import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(one.getsockname()[1] for one in sockets))')
cat >slurm.conf <<END
ClusterName=picket
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 NodeHostname=localhost CPUs=2
PartitionName=all Nodes=node Default=YES
END
mkdir state spool
mungekey --keyfile="$scratch/munge.key"
munged --foreground --force --socket="$scratch/munge.socket" --key-file="$scratch/munge.key" \
    --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" >munged.log 2>&1 &
daemons+=($!)

# Usage: await WHAT COMMAND...
await() {
    for _ in {1..300}; do
        if "${@:2}"; then return; fi
        sleep 0.2
    done
    echo "FAILED: still waiting for $1"
    exit 1
}
is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
has_no_jobs() { [[ -z $(squeue --noheader) ]]; }

await munge test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N node >slurmd.log 2>&1 &
daemons+=($!)
await 'the node' is_idle

mkdir 'my suite'
for size in 2 3 7; do "$PICKET" generate rings "$size" -o "my suite/rings-$size.aig"; done
model='my suite/rings-7.aig'
"$scripts/slurm-properties.sh" --cpus-per-task=1 3 'by property %a' "$model" -t 60 --joint-only
# Only the last of three properties fails.
printf 'aag 3 0 3 0 0 3\n2 2\n4 4\n6 7\n2\n4\n6\n' >failing.aag
"$scripts/slurm-properties.sh" --cpus-per-task=1 2 failing failing.aag --stats merged.json
# One shard never starts, and the file of an earlier run must not take its place.
"$PICKET" --shard 2/2 --stats earlier.json "$model" >/dev/null 2>&1
mkdir partial
mv earlier.json partial/stats.shard-2-of-2.json
"$scripts/slurm-properties.sh" --cpus-per-task=1 --array=1 2 partial "$model"
"$scripts/slurm-bench.sh" --cpus-per-task=1 2 'by model %a' 'my suite' -t 60
await 'the jobs' has_no_jobs

diff <(sort by\ property*/shard-*.txt) <(printf 'b%d unsat\n' {0..6})
for shard in 1 2 3; do
    diff <(sort by\ property*/"shard-$shard.txt") <("$PICKET" certify --all "$model" by\ property*/"cert.shard-$shard-of-3.aig")
done
cat by\ property*/summary.txt failing/summary.txt partial/summary.txt
[[ $(cat by\ property*/status failing/status partial/status) == $'0\n10\n30' ]]
[[ $(grep -c 'assert.* proved$' by\ property*/summary.txt) == 7 ]]
grep -q '7 proved' by\ property*/report.html
grep -q '^  "verdict": "sat"' merged.json
grep -q 'shard 2 of 2 is missing' partial/summary.txt
# This cluster binds no task to its cores, so only the allocation can have set the number.
grep -q '^  "jobs": 1,' by\ property*/stats.json
cat 'by model %a/summary.txt'
[[ $(grep -c ',unsat,' 'by model %a/runs.csv') == 3 ]]
echo "slurm: passed"
