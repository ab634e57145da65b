#!/usr/bin/env bash
# Usage: jobs/submit [--array=1-N] sweep.sbatch SCENARIO OUTPUT [options of `cachenet run`]
# A study as a job array. Each task does every N-th run, and a last job merges them into OUTPUT.
#SBATCH --job-name=cachenet-sweep
#SBATCH --array=1-16
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --time=1:00:00
# shellcheck source=jobs/common.sh
source "${CACHENET_JOBS:-$SLURM_SUBMIT_DIR/jobs}/common.sh"

scenario=$1
output=$2
parts=$output.parts
part=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
mkdir -p "$parts"
if ((part == 1)); then
    "$CACHENET_JOBS/submit" --dependency="afterok:$SLURM_ARRAY_JOB_ID" --kill-on-invalid-dep=yes \
        merge.sbatch "$output" "$parts"
fi
on_all_ranks "$scenario" --part "$part/$SLURM_ARRAY_TASK_COUNT" -o "$parts/$part.h5" "${@:3}"
