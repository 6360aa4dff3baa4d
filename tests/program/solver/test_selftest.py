"""`khamsin selftest` passes on a sound machine, and fails on a faulty one."""

import pytest

from support import launch, planted

pytestmark = pytest.mark.long


def verdicts(result):
    lines = (line.split() for line in result.stdout.splitlines())
    return {words[1]: words[0] for words in lines if words and words[0] in ("ok", "FAILED")}


@pytest.mark.parametrize(
    "ranks", [1, pytest.param(3, marks=pytest.mark.extended), pytest.param(2, marks=pytest.mark.gpu)]
)
def test_every_line_holds_and_nothing_is_left_behind(tmp_path, ranks):
    # A simulated GPU searches the same kernels for races in test_ranks.py, in far fewer steps.
    result = launch(["selftest"], ranks=ranks, cwd=tmp_path, env={"PTXSIM_RACES": None})
    assert result.returncode == 0, result.stdout + result.stderr
    assert set(verdicts(result).values()) == {"ok"}
    assert {"gas", "overset", "walls", "particles", "feedback", "exchange", "restart", "repeat"} <= set(
        verdicts(result)
    )
    assert all(words in result.stdout for words in ("rank 0: ", "HDF5 ", "MPI", "% of a STREAM triad"))
    assert not list(tmp_path.iterdir())


def test_a_network_that_spoils_a_rare_value_is_found(tmp_path):
    result = launch(["selftest"], ranks=2, cwd=tmp_path, env=planted("mpi"))
    assert result.returncode == 1 and "do not trust" in result.stderr
    assert verdicts(result)["ranks"] == verdicts(result)["repeat"] == "FAILED"
    assert not list(tmp_path.iterdir())
