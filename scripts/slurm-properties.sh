#!/usr/bin/env bash
# Submits a Slurm job array in which each task checks one shard of a model's properties. Verdicts
# and evidence go to FOLDER. A last job merges the shards into summary.txt, stats.json, report.html
# and status, which holds the exit status for the whole model.
set -euo pipefail

usage() {
    cat >&2 <<'END'
usage: scripts/slurm-properties.sh [--SBATCH-OPTION=VALUE...] SHARDS FOLDER MODEL [PICKET-OPTION...]
  e.g. scripts/slurm-properties.sh --cpus-per-task=16 --mem=125G 20 run1 design.aig -t 1h
PICKET names the binary (default: picket). It, FOLDER and MODEL must be visible on every node.
END
    exit 2
}

slurm_options=()
while [[ ${1:-} == --?* ]]; do
    [[ $1 != --help ]] || usage
    slurm_options+=("$1")
    shift
done
[[ $# -ge 3 && $1 =~ ^[1-9][0-9]*$ ]] || usage
shards=$1 folder=$2 model=$(realpath --canonicalize-existing --no-symlinks -- "$3")
shift 3
picket=$(command -v "${PICKET:-picket}") || { echo "${PICKET:-picket}: no such program" >&2 && exit 1; }
mkdir -p -- "$folder"
folder=$(realpath -- "$folder")

# The shards' statistics go where the merge looks for them, so --stats names the merged ones.
stats=$folder/stats.json
picket_options=()
while (($#)); do
    case $1 in
    --stats) stats=${2:?--stats needs a file} && shift ;;
    --stats=*) stats=${1#*=} ;;
    *) picket_options+=("$1") ;;
    esac
    shift
done
# What an earlier run left must not stand in for a task that never starts.
rm -f -- "$folder"/stats.shard-*-of-"$shards".json "$folder"/{stats.json,summary.txt,report.html,status}
picket=$(realpath "$picket")
# Slurm expands % in the names of logs.
logs=${folder//%/%%}

# The job scripts are fixed text, and every name reaches them as an argument.
array=$(
    sbatch --parsable --job-name=picket-properties --array="1-$shards" --output="$logs/shard-%a.log" \
        "${slurm_options[@]}" /dev/stdin "$picket" "$shards" "$folder" "$model" "${picket_options[@]}" <<'END'
#!/bin/sh
picket=$1 shards=$2 folder=$3 model=$4 shard=$SLURM_ARRAY_TASK_ID
shift 4
"$picket" --shard "$shard/$shards" --stats "$folder/stats.shard-$shard-of-$shards.json" "$@" \
    "$model" "$folder/cex.aiw" "$folder/cert.aig" >"$folder/shard-$shard.txt"
# A verdict is no failure of the job.
case $? in 0 | 10 | 30) ;; *) exit 1 ;; esac
END
)
array=${array%%;*}
echo "submitted array $array; the verdicts will be in $folder/shard-*.txt"

# The merge needs the same account and partition, but no large machine.
merge_options=()
for option in "${slurm_options[@]}"; do
    case $option in
    --account=* | --partition=* | --qos=* | --reservation=* | --clusters=* | --time=* | --wait) merge_options+=("$option") ;;
    esac
done
merge=$(
    sbatch --parsable --job-name=picket-merge --dependency="afterany:$array" --output="$logs/summary.txt" \
        "${merge_options[@]}" /dev/stdin "$picket" "$shards" "$folder" "$stats" <<'END'
#!/bin/sh
picket=$1 shards=$2 folder=$3 stats=$4
"$picket" merge "$folder"/stats.shard-*-of-"$shards".json --stats "$stats" --report "$folder/report.html"
status=$?
echo "$status" >"$folder/status"
case $status in 0 | 10 | 30) ;; *) exit 1 ;; esac
END
)
echo "job ${merge%%;*} will merge them into $folder/summary.txt, and write the exit status to $folder/status" >&2
