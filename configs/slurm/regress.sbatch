#!/usr/bin/env bash
# The regression suite, from the checkout: sbatch configs/slurm/regress.sbatch quick|workstation|paper [CASE...]
# If the time runs out, submit it again: the runs resume.
#SBATCH --job-name=khamsin-regress
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=24:00:00
#SBATCH --signal=USR1@300
set -euo pipefail

tools/regress "$@" --launcher "srun --gpu-bind=none --kill-on-bad-exit" --khamsin "${KHAMSIN:-build/cuda/khamsin}"
