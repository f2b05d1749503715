#!/usr/bin/env bash
# Submits a Slurm job array in which each task checks one shard of a model's properties. Verdicts
# and evidence go to FOLDER.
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

# The job script is fixed text, and every name reaches it as an argument. Slurm expands % in logs' names.
array=$(
    sbatch --parsable --job-name=picket-properties --array="1-$shards" --output="${folder//%/%%}/shard-%a.log" \
        "${slurm_options[@]}" /dev/stdin "$(realpath "$picket")" "$shards" "$folder" "$model" "$@" <<'END'
#!/bin/sh
picket=$1 shards=$2 folder=$3 model=$4 shard=$SLURM_ARRAY_TASK_ID
shift 4
"$picket" --shard "$shard/$shards" "$@" "$model" "$folder/cex.aiw" "$folder/cert.aig" >"$folder/shard-$shard.txt"
# A verdict is no failure of the job.
case $? in 0 | 10 | 30) ;; *) exit 1 ;; esac
END
)
echo "submitted array ${array%%;*}; the verdicts will be in $folder/shard-*.txt"
