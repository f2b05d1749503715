#!/usr/bin/env bash
# Submits `picket bench` as a Slurm job array with one shard per task, and a job that merges the
# shards into FOLDER/results.jsonl and writes the reports. Submitting it again resumes.
set -euo pipefail

usage() {
    cat >&2 <<'END'
usage: scripts/slurm-bench.sh [--SBATCH-OPTION=VALUE...] SHARDS FOLDER SUITE [BENCH-OPTION...]
  e.g. scripts/slurm-bench.sh --cpus-per-task=16 --mem=125G --time=24:00:00 40 run1 models -t 3600
PICKET names the binary (default: picket). It, FOLDER and SUITE must be visible on every node.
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
shards=$1 folder=$2 suite=$3
shift 3

picket=$(command -v "${PICKET:-picket}") || { echo "${PICKET:-picket}: no such program" >&2 && exit 1; }
picket=$(realpath "$picket")
suite=$(realpath --canonicalize-existing --no-symlinks -- "$suite")
mkdir -p -- "$folder"
folder=$(realpath -- "$folder")
# Slurm expands % in the names of logs.
logs=${folder//%/%%}

# The job scripts are fixed text, and every name reaches them as an argument, so none is interpreted.
array=$(
    sbatch --parsable --job-name=picket-bench --array="1-$shards" --output="$logs/shard-%a.log" \
        --open-mode=append "${slurm_options[@]}" /dev/stdin "$picket" "$shards" "$folder" "$suite" "$@" <<'END'
#!/bin/sh
picket=$1 shards=$2 folder=$3 suite=$4 shard=$SLURM_ARRAY_TASK_ID
shift 4
exec "$picket" bench run "$suite" --shard "$shard/$shards" -o "$folder/shard-$shard-of-$shards.jsonl" "$@"
END
)
array=${array%%;*}

# The merge needs the same account and partition, but no large machine.
merge_options=()
for option in "${slurm_options[@]}"; do
    case $option in
    --account=* | --partition=* | --qos=* | --reservation=* | --clusters=* | --time=*) merge_options+=("$option") ;;
    esac
done
merge=$(
    sbatch --parsable --job-name=picket-merge --dependency="afterany:$array" --output="$logs/summary.txt" \
        --open-mode=truncate "${merge_options[@]}" /dev/stdin "$picket" "$shards" "$folder" <<'END'
#!/bin/sh -e
cd "$3"
"$1" bench merge shard-*-of-"$2".jsonl -o results.jsonl
exec "$1" bench report results.jsonl --html report.html --csv runs.csv
END
)
echo "submitted array $array and merge job ${merge%%;*}; the scores will be in $folder/summary.txt"
