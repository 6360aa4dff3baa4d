"""What the program makes of its launcher and of the cores that it is given."""

import os
import re
import subprocess

import pytest

from support import ROOT, box, make_case

CASE = make_case([box(points=(32, 16))], 0.005)
CORES = sorted(os.sched_getaffinity(0))


@pytest.mark.parametrize(
    "variables",
    [
        {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"},
        {"SLURM_STEP_ID": "0", "SLURM_NTASKS": "4", "SLURM_PROCID": "0"},
        {"PMI_SIZE": "2"},
        {"PALS_RANKID": "3"},
    ],
)
def test_lone_copies_are_refused_before_they_write(run, variables):
    result = run.attempt(CASE, env=variables)
    assert result.returncode == 2 and "--mpi" in result.stderr and not result.output.folder.exists()


def test_one_process_in_a_batch_script_is_no_lone_copy(run):
    assert run(CASE, env={"SLURM_NTASKS": "4", "SLURM_PROCID": "0"}).summary["ranks"] == 1


@pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")
@pytest.mark.parametrize(
    ("cores", "ranks", "variables", "threads"),
    [
        (2, 1, {}, 2),
        (1, 1, {}, 1),
        (2, 2, {}, 1),
        (2, 1, {"OMP_PROC_BIND": "true"}, 2),
        (2, 1, {"SLURM_CPUS_PER_TASK": "1"}, 1),
        (2, 1, {"SLURM_CPUS_ON_NODE": "1"}, 1),
        (1, 1, {"OMP_NUM_THREADS": "3"}, 3),
    ],
)
def test_threads_follow_the_cores_of_the_job(run, cores, ranks, variables, threads):
    result = run.attempt(
        CASE,
        ranks=ranks,
        env={"OMP_NUM_THREADS": None, "SLURM_CPUS_PER_TASK": None, "SLURM_CPUS_ON_NODE": None} | variables,
        preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]),
    )
    assert re.findall(r"(\d+) OpenMP thread", result.stdout) == [str(threads)]


def test_no_job_script_hides_gpus_from_each_other():
    for script in ROOT.glob("configs/slurm/*.sbatch"):
        assert "--gpus-per-task" not in script.read_text()


@pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")
@pytest.mark.parametrize(
    ("files", "jobs"),
    [
        ({}, 2),
        ({"job/memory.max": "3000000000", "job/task/memory.max": "max"}, 1),
        ({"job/memory.max": "1000"}, 1),
        ({"job/cpu.max": "100000 100000"}, 1),
        ({"cpu,cpuacct/old/cpu.cfs_quota_us": "50000", "cpu,cpuacct/old/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu,cpuacct/old/cpu.cfs_quota_us": "-1", "cpu,cpuacct/old/cpu.cfs_period_us": "100000"}, 2),
    ],
)
def test_the_scripts_job_count_follows_the_cgroup(tmp_path, files, jobs):
    system = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    system |= {
        "proc/self/cgroup": "3:cpu,cpuacct:/old\n0::/job/task",
        "proc/meminfo": "MemAvailable: 64000000 kB",
    }
    for name, text in system.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    said = subprocess.check_output(
        ["bash", "-euo", "pipefail", "-c", "source tools/lib/machine.sh; job_count"],
        cwd=ROOT,
        env={"PATH": os.environ["PATH"], "KHAMSIN_SYSTEM_ROOT": str(tmp_path), "OMP_NUM_THREADS": "1"},
        preexec_fn=lambda: os.sched_setaffinity(0, CORES[:2]),
    )
    assert int(said) == jobs
