"""The build's order of work and its choices, with a stand-in for the compiler. Needs nvcc, Make and Ninja."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
STAND_INS = [
    f"-DCMAKE_{tool}_LAUNCHER={ROOT}/tests/build/stand_in"
    for tool in ("CXX_COMPILER", "CUDA_COMPILER", "CXX_LINKER")
]
PLAIN = {
    name: value for name, value in os.environ.items() if name not in ("CUDAARCHS", "CUDAFLAGS", "CUDAHOSTCXX")
}


def cmake(*arguments, **variables):
    return subprocess.run(["cmake", *arguments], env=PLAIN | variables, capture_output=True, text=True)


@pytest.mark.parametrize("generator", ["Unix Makefiles", "Ninja"])
@pytest.mark.parametrize("cuda", ["OFF", "ON"])
def test_every_target_builds_at_any_job_count(tmp_path, generator, cuda):
    query = tmp_path / ".cmake/api/v1/query/codemodel-v2"
    query.parent.mkdir(parents=True)
    query.touch()
    configured = cmake("-S", ROOT, "-B", tmp_path, "-G", generator, f"-DKHAMSIN_CUDA={cuda}", *STAND_INS)
    assert configured.returncode == 0, configured.stderr
    (model,) = tmp_path.glob(".cmake/api/v1/reply/codemodel-*.json")
    targets = [target["name"] for target in json.loads(model.read_text())["configurations"][0]["targets"]]
    assert {"khamsin", "unit_tests"} <= set(targets)
    for target in [*targets, "all"]:
        for jobs in ("1", "2", "64"):
            built = cmake("--build", tmp_path, "--clean-first", "--target", target, "--parallel", jobs)
            assert built.returncode == 0, f"{target} at -j{jobs}: {built.stdout[-2000:]}{built.stderr}"
    assert (tmp_path / "khamsin").exists()


def configure_cuda(folder, gpus, **variables):
    """On a machine whose nvidia-smi lists these compute capabilities."""
    (folder / "nvidia-smi").write_text(f"#!/bin/sh\nprintf '{gpus}'\nexit {0 if gpus else 9}\n")
    (folder / "nvidia-smi").chmod(0o755)
    path = f"{folder}:{os.environ['PATH']}"
    return cmake("-S", ROOT, "-B", folder, "-DKHAMSIN_CUDA=ON", "-DKHAMSIN_TESTS=OFF", PATH=path, **variables)


def nvcc_command(folder):
    commands = json.loads((folder / "compile_commands.json").read_text())
    return next(entry["command"] for entry in commands if entry["file"].endswith(".cu"))


@pytest.mark.parametrize(
    ("gpus", "variables", "expected"),
    [("8.9\\n8.0\\n8.9\\n", {}, {"80", "89"}), ("8.0\\n", {"CUDAARCHS": "90"}, {"90"})],
)
def test_the_architectures_are_those_asked_for_or_seen(tmp_path, gpus, variables, expected):
    assert configure_cuda(tmp_path, gpus, **variables).returncode == 0
    assert set(re.findall(r"sm_(\d+)", nvcc_command(tmp_path))) == expected


def test_a_login_node_builds_for_the_data_centre_with_the_same_host_compiler(tmp_path):
    compiler = tmp_path / "site-g++"
    compiler.write_text('#!/bin/sh\nexec g++ "$@"\n')
    compiler.chmod(0o755)
    assert configure_cuda(tmp_path, "", CXX=str(compiler)).returncode == 0
    built = {int(code) for code in re.findall(r"sm_(\d+)", nvcc_command(tmp_path))}
    known = {
        int(code)
        for code in re.findall(r"\d+", subprocess.check_output(["nvcc", "--list-gpu-code"], text=True))
    }
    for gpu in known & {70, 75, 80, 86, 89, 90, 100, 103, 120}:
        assert any(code // 10 == gpu // 10 and code <= gpu for code in built), gpu
    assert min(built) >= 70 and f"-ccbin={compiler}" in nvcc_command(tmp_path)


def test_a_gpu_older_than_the_toolkit_is_named(tmp_path):
    assert "sm_30" in configure_cuda(tmp_path, "3.0\\n").stderr


def test_an_hdf5_for_another_mpi_is_refused(tmp_path):
    """The real HDF5's headers, with a library that refers to the other family of MPI."""
    assert cmake("-S", ROOT, "-B", tmp_path / "real").returncode == 0
    cache = (tmp_path / "real/CMakeCache.txt").read_text()
    is_open_mpi = "Open MPI" in subprocess.check_output(["mpiexec", "--version"], text=True)
    library = tmp_path / "other/libhdf5.so"
    library.parent.mkdir()
    library.write_bytes(b"\0libmpi.so.12\0" if is_open_mpi else b"\0ompi_mpi_comm_world\0libmpi.so.40\0")
    assert "HDF5_C_LIBRARY_hdf5:" in cache
    refused = cmake("-S", ROOT, "-B", tmp_path / "real", f"-DHDF5_C_LIBRARY_hdf5={library}")
    assert refused.returncode != 0 and "built for another MPI" in " ".join(refused.stderr.split())
