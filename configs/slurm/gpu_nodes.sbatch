#!/usr/bin/env bash
# A run on many GPUs, one to a rank: sbatch gpu_nodes.sbatch CASE.yaml OUTPUT_FOLDER [--set ...]
# Slurm signals the run five minutes before the time is up. It writes a checkpoint, and this script submits itself
# again. Put your account and partition below, not on the command line, so that the next job has them too.
# To end the chain of jobs, create a file named STOP in the output folder.
#SBATCH --job-name=khamsin
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --exclusive
#SBATCH --time=24:00:00
#SBATCH --signal=USR1@300
set -euo pipefail

# This is done even if the time is up while the run still writes what follows its checkpoint.
resubmit() {
  if [[ -f $2/summary.json ]] && (($(date -r "$2/summary.json" +%s) >= started)) &&
    grep -qE '"stop_reason": "(signal|walltime)"' "$2/summary.json"; then sbatch "$0" "$@"; fi
}
started=$(date +%s) arguments=("$@")
trap 'resubmit "${arguments[@]}"' EXIT

# Every rank sees all of its node's GPUs and picks its own, so that MPI can copy directly between them.
# It then moves to the cores that are nearest to that GPU, so it must be free to use any.
srun --gpu-bind=none --cpu-bind=none --kill-on-bad-exit "${KHAMSIN:-khamsin}" run "$1" --output "$2" --resume "${@:3}"
