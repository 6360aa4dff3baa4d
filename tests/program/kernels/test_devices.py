"""What the CUDA build says about its devices. Other devices than the real ones need the simulator."""

import os
import re

import pytest

from support import box, make_case, planted

CASE = make_case([box(points=(32, 16))], 0.02)
pytestmark = [
    pytest.mark.gpu,
    pytest.mark.skipif("ptxsim" not in os.environ.get("LD_LIBRARY_PATH", ""), reason="needs a simulated GPU"),
]


@pytest.mark.parametrize(("devices", "warns"), [("1", True), ("2", False)])
def test_the_log_maps_ranks_to_devices(run, devices, warns):
    result = run.attempt(CASE, ranks=2, env={"PTXSIM_DEVICES": devices})
    assert result.returncode == 0 and "rank 0: " in result.stdout and "rank 1: " in result.stdout
    assert ("2 ranks share 1 GPU" in result.stderr) == warns


def test_no_device_is_said_plainly_and_check_needs_none(run):
    result = run.attempt(CASE, env={"PTXSIM_DEVICES": "0"})
    assert result.returncode == 1 and "no usable GPU" in result.stderr
    assert run.attempt(CASE, command="check", env={"PTXSIM_DEVICES": "0"}).returncode == 0


def test_too_little_memory_is_refused_before_the_run(run):
    assert "GB of memory" in run.refusal(CASE, "--set", "span.points=1000", env={"PTXSIM_MEMORY_MB": "50"})


def test_an_mpi_that_is_not_gpu_aware_fails_at_start_up(run):
    result = run.attempt(CASE | {"gpu_aware_mpi": True}, ranks=2)
    assert result.returncode != 0 and "cannot send GPU memory" in result.stderr
    assert not result.output.folder.exists()


def test_gpu_memory_is_sent_if_the_library_claims_to_take_it(run):
    claim = planted("mpi", "gpu_aware")
    assert "Set gpu_aware_mpi: false" in run.attempt(CASE, ranks=2, env=claim).stderr
    assert run.attempt(CASE | {"gpu_aware_mpi": False}, ranks=2, env=claim).returncode == 0


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("no_driver", "no NVIDIA driver"),
        ("old_driver", "driver is too old: it is for CUDA 11.4"),
        ("no_code", "no code for this GPU"),
        ("memory", "out of memory"),
        ("ecc", "cudaErrorECCUncorrectable"),
        ("free", "could not free memory"),
        ("kernel", "CUDA_LAUNCH_BLOCKING=1 finds which"),
    ],
)
def test_each_failure_has_its_real_name(run, fault, words):
    result = run.attempt(CASE, env=planted("cuda", fault))
    assert result.returncode == 1 and words in result.stderr
    assert ("out of memory" in result.stderr) == (fault == "memory")


def test_a_faulty_kernel_is_named(run):
    among = run.attempt(CASE, env=planted("cuda", "kernel")).stderr
    alone = run.attempt(CASE, env=planted("cuda", "kernel") | {"CUDA_LAUNCH_BLOCKING": "1"}).stderr
    names = re.search(r"one of the kernels (.*) has faulted", among)[1].split(", ")
    assert {"Update", "ChunkedSweep"} <= set(names)
    assert re.search(r"the kernel \w+ has faulted", alone)


def test_each_rank_chooses_its_gpu_before_mpi_starts(run):
    result = run.attempt(CASE, ranks=2, env=planted("cuda", "trace") | {"PTXSIM_DEVICES": "2"})
    first_calls = dict(reversed(re.findall(r"<(\d+): (.*?)>", result.stderr)))
    assert sorted(first_calls.values()) == ["GPU 0", "GPU 1"]
