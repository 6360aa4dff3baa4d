"""What the ranks send each other, and what `check` predicts of it."""

import json
import re

import numpy as np
import pytest

import scenes
from support import ROOT, assert_same_output, between_ends, box, group, launch, make_case, planted


def checked(run, case, ranks):
    folder = run.attempt(case, f"--ranks={ranks}", command="check").output.folder
    return json.loads((folder / "check.json").read_text())


def sent_in_a_step(run, case, ranks, step, lengths=(32, 64)):
    """The busiest rank's bytes and exchanges, as MPI sees them."""
    counts, steps = [], []
    for length in lengths:
        result = run.attempt(
            case, f"--set=time.end={length * step!r}", ranks=ranks, env=planted("mpi", "count")
        )
        found = re.findall(r"<(\d+) bytes in (\d+) exchanges>", result.stderr)
        counts.append(max((int(size), int(number)) for size, number in found))
        steps.append(result.output.summary["steps"])
    return np.subtract(counts[1], counts[0]) / (steps[1] - steps[0])


def stream(points, **flow):
    return make_case([box((0, 1), (0, 0.2), points)], 1, span=(0.1, 4), initial={"u": 0.5}, **flow)


def quiet(case):
    """Without particles, whose migration is not predicted, and without output."""
    return case | {"particles": None, "statistics": None, "output": None}


CASES = {
    "shocks": (stream((24, 20), shocks=True), 4),
    "mixed": (stream((64, 8), precision="mixed"), 3),
    "substeps": (quiet(scenes.three_rates()), 3),
    "smoothed": (quiet(scenes.smoothed()) | {"time": scenes.smoothed()["time"] | {"step": 0.002}}, 2),
}


@pytest.mark.parametrize("name", CASES)
def test_check_predicts_the_messages(run, name):
    """In so short a run, the looks for signs of trouble add up to 4%."""
    case, ranks = CASES[name]
    report = checked(run, case, ranks)
    predicted = report["bytes_sent_per_step"], report["exchanges_per_step"]
    assert predicted == pytest.approx(sent_in_a_step(run, case, ranks, report["step"]).tolist(), rel=0.04)


@pytest.mark.parametrize(("precision", "words"), [("double", 50), ("mixed", 27.5)])
def test_three_numbers_for_each_line_cross_a_cut(run, precision, words):
    """A step sweeps 45 variables for its derivatives, and five for its filter."""
    case = stream((300, 8), precision=precision)
    sent = sent_in_a_step(run, case, 2, checked(run, case, 2)["step"], (340, 400))  # with 20 looks in each
    assert sent == pytest.approx([2 * 3 * 8 * 4 * words * 8, 11], rel=0.01)


def test_check_warns_of_more_ranks_than_pay(run):
    case = stream((400, 100))
    assert "times as fast as one" not in run.attempt(case, "--ranks=2", command="check").stderr
    assert "times as fast as one" in run.attempt(case, "--ranks=600", command="check").stderr


@pytest.mark.long
def test_sums_that_cross_in_batches_give_the_same_result(run):
    """Each direction has enough lines for a batch of every variable."""
    wave = {"u": "0.5 + 0.1*sin(2*pi*(x + y + z))", "T": "1 + 0.1*cos(2*pi*(x - y))"}
    case = make_case([box(points=(36, 96), bottom="wall", top="wall")], 2e-3, span=(1, 240), initial=wave)
    assert_same_output(run(case, ranks=6), run(case), 1e-10)


@pytest.mark.long
def test_the_model_gives_the_full_cascade_three_quarters_on_sixteen_gpus():
    report = launch(["check", ROOT / "cases/compressor_cascade/case.yaml", "--ranks=16"]).stdout
    assert int(re.search(r"efficiency is (\d+)% on A100s", report)[1]) >= 75


@pytest.mark.long
def test_statistics_between_end_walls_are_shared_out_among_the_ranks(run):
    dust = group(density=1000, response_time=0.1, release={"region": {}, "count": 100})
    case = between_ends(make_case([box(points=(320, 320))], 1, [dust]), 1, 1000, "wall")
    case["statistics"] = {"every": 0.1}
    few, many = (checked(run, case, ranks)["memory_bytes"] for ranks in (10, 1000))
    assert many < few / 25
