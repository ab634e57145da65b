#!/usr/bin/env bash
# Usage: jobs/submit strong-scaling.sbatch SCENARIO [options of cachenet-scaling]
# The same run on more and more ranks; inputs/scaling-cdn.toml is an example.
#SBATCH --job-name=cachenet-strong-scaling
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=1
#SBATCH --exclusive
#SBATCH --time=1:00:00
# shellcheck source=jobs/common.sh
source "${CACHENET_JOBS:-${SLURM_CACHENET_JOBS:-$SLURM_SUBMIT_DIR/jobs}}/common.sh"

scaling_study strong "$@"
