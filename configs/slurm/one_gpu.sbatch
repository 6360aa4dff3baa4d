#!/usr/bin/env bash
# A run on one GPU: sbatch one_gpu.sbatch CASE.yaml OUTPUT_FOLDER [--set ...]
# Slurm signals the run five minutes before the time is up. It writes a checkpoint, and this script submits itself
# again. Put your account and partition below, not on the command line, so that the next job has them too.
# To end the chain of jobs, create a file named STOP in the output folder.
#SBATCH --job-name=khamsin
#SBATCH --ntasks=1
#SBATCH --gpus-per-node=1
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

srun "${KHAMSIN:-khamsin}" run "$1" --output "$2" --resume "${@:3}"
