"""Installed outside the checkout, Khamsin runs the cylinder case."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from khamsin_tools.output import Output
from support import KHAMSIN, ROOT, environment, launch

pytestmark = pytest.mark.packaging


def assert_runs_the_cylinder(prefix, folder):
    case = prefix / "share/khamsin/cases/cylinder_impaction/case.yaml"
    result = launch(["run", case, "--set", "time.end=0.1"], binary=str(prefix / "bin/khamsin"), cwd=folder)
    assert result.returncode == 0, result.stderr
    assert Output(folder / "output").history["cylinder.inner.force_x"][-1] > 0
    assert Output(folder / "output").summary["status"] == "finished"


def test_from_the_package_of_tools_bundle(tmp_path):
    """The machine's own MPI and HDF5 are not loaded."""
    archive, folder = tmp_path / "khamsin.tar.gz", tmp_path / "any where"
    subprocess.run([ROOT / "tools/bundle", "--khamsin", KHAMSIN, "--output", archive], check=True)
    assert archive.stat().st_size < 60e6
    folder.mkdir()
    subprocess.run(["tar", "-xf", archive, "--strip-components=1"], cwd=folder, check=True)
    case = "share/khamsin/cases/cylinder_impaction/coarse.yaml"
    command = ["bin/mpiexec", "-n", "2", "bin/khamsin", "run", case, "--set=time.end=0.1"]
    env = {"PATH": "/usr/bin:/bin", "OMP_NUM_THREADS": "1", "LD_DEBUG": "libs"}
    result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)
    assert Output(folder / "output").summary["ranks"] == 2
    loaded = set(re.findall(r"calling init: (/.*)", result.stderr))
    assert any("libhdf5" in name for name in loaded)
    assert not [
        name for name in loaded if re.search("mpi|hdf5|ucx|libuc|stdc", name) and str(folder) not in name
    ]


def test_from_the_package(tmp_path):
    subprocess.run(["cpack", "-B", tmp_path], cwd=Path(KHAMSIN).parent, check=True)
    (package,) = tmp_path.glob("khamsin-*.tar.gz")
    subprocess.run(["tar", "-xzf", package], cwd=tmp_path, check=True)
    assert_runs_the_cylinder(tmp_path / package.name.removesuffix(".tar.gz"), tmp_path)


def test_from_the_package_that_pip_installs(run, tmp_path):
    """From a copy, since pip builds where the sources are."""
    source, target = tmp_path / "source", tmp_path / "target"
    for name in ("tools", "cases"):
        shutil.copytree(ROOT / name, source / name)
    shutil.copy(ROOT / "pyproject.toml", source)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target, source]
    subprocess.run(pip, check=True)
    shutil.rmtree(source)
    folder = run(ROOT / "cases/cylinder_impaction/coarse.yaml", "--set=time.end=0.1").folder
    env = environment(PYTHONPATH=str(target), PATH=f"{Path(KHAMSIN).parent}:{os.environ['PATH']}")
    for command in (
        [
            sys.executable,
            "-c",
            f"import khamsin; assert khamsin.open('{folder}').history().time.max() == 0.1",
        ],
        [target / "bin/khamsin-plot", "history", folder],
        [target / "bin/khamsin-regress", "quick", "taylor_green_tracers"],
    ):
        subprocess.run(command, cwd=tmp_path, env=env, check=True)
    assert (tmp_path / "history.png").exists()


def test_from_a_clone(tmp_path):
    clone, prefix = tmp_path / "clone", tmp_path / "installed"
    subprocess.run(["git", "clone", "--quiet", ROOT.as_uri(), clone], check=True)
    for command in (
        ["--preset", "cpu", "-DKHAMSIN_TESTS=OFF"],
        ["--build", "--preset", "cpu"],
        ["--install", "build/cpu", "--prefix", prefix],
    ):
        subprocess.run(["cmake", *command], cwd=clone, check=True)
    clone.rename(tmp_path / "gone")
    assert_runs_the_cylinder(prefix, tmp_path)
