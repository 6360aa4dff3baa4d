"""Invariants of drawn cases. DRAWS=FIRST:END chooses the seeds, of which a quick few are the default."""

import os

import numpy as np
import pytest

from drawn_cases import SPAN, STEPS, DrawnCase
from support import assert_all_accounted_for, assert_same_output


def checked(run, drawn, *arguments, ranks=1, output=None, **changes):
    """Every run must account for its particles and their mass, and keep them out of the walls."""
    output = run(drawn.build(run.folder, **changes), *arguments, ranks=ranks, output=output)
    assert_all_accounted_for(output)
    is_soft = any(wall["type"] == "soft" for wall in drawn.walls)
    for name, state in output.particles().items():
        hits, counts = output.impacts[name], output.summary["particles"][name]
        assert counts["jammed"] == 0 and counts["deposited"] == hits["deposited"].sum()
        assert counts["escaped"] == 0 or drawn.shape == "duct"
        assert np.isfinite(state["velocity"]).all()
        gaps = drawn.gap(state["position"], output.summary["time"]) - state["diameter"] / 2
        assert (gaps > -5e-5 - is_soft * 0.46 * state["diameter"]).all()
        assert drawn.gap(hits["position"], hits["time"]) == pytest.approx(
            hits["diameter"] / 2, abs=5e-5 + is_soft * 0.46 * drawn.diameter
        )
        assert (np.diff(hits["time"]) >= 0).all() or "brownian" in drawn.group.get("forces", [])
    tables = [output.table(path.name) for path in output.folder.glob("wall_map.*.p.csv")]
    mass = drawn.group["density"] * np.pi / 6 * drawn.diameter**3
    assert sum(table["hits"].sum() for table in tables) == len(output.impacts["p"]["id"])
    assert sum(table["deposited_mass"].sum() for table in tables) == pytest.approx(
        mass * output.summary["particles"]["p"]["deposited"]
    )
    return output


def assert_same_paths(drawn, one, other, tolerance, mirror=1, drift=0):
    """Bounces magnify a small difference, so a few of the particles may part."""
    a, b = one.particles()["p"], other.particles()["p"]
    common, in_a, in_b = np.intersect1d(a["id"], b["id"], return_indices=True)
    middle, period = {"drum": (0, 100), "pin": (1.5, 3)}.get(drawn.shape, (0.5, 1))
    theirs = b["position"][in_b] - [drift * one.summary["time"], 0, 0]
    theirs[:, 0] = middle + mirror * (theirs[:, 0] - middle)
    periods = np.array([period, period, SPAN])
    apart = np.abs((theirs - a["position"][in_a] + periods / 2) % periods - periods / 2).max(
        axis=1, initial=0
    )
    assert (apart > tolerance).sum() + len(a["id"]) + len(b["id"]) - 2 * len(common) <= 2, np.sort(apart)[-5:]


def restart(run, seed):
    drawn = DrawnCase(seed)
    precision = f"--set=flow.precision={'mixed' if drawn.may_be_mixed else 'double'}"
    first = checked(run, drawn, precision, f"--set=time.end={STEPS * drawn.step / 2!r}")
    resumed = checked(run, drawn, precision, "--resume", output=first.folder)
    assert_same_output(resumed, checked(run, drawn, precision), 0)


def ranks(run, seed):
    drawn = DrawnCase(seed)
    assert_same_paths(drawn, checked(run, drawn), checked(run, drawn, ranks=2), 1e-8)


def mirror(run, seed):
    drawn = DrawnCase(seed, smooth=True)
    tolerance = 1e-3 if drawn.shape == "pin" else 1e-6  # in an overlap the two may sample other blocks
    assert_same_paths(drawn, checked(run, drawn), checked(run, drawn, mirror=-1), tolerance, mirror=-1)


def units(run, seed):
    drawn = DrawnCase(seed, smooth=True)
    assert_same_paths(drawn, checked(run, drawn), checked(run, drawn, length=0.037), 1e-6)


def frame(run, seed):
    drawn = DrawnCase(seed, smooth=True, shapes=["channel"])
    drawn.is_solved = drawn.is_warped = False  # either would give another truncation error
    drawn.settings.pop("coupling", None)
    drawn.step /= 4  # and so would a long slide, which is split by its length in fixed space
    assert_same_paths(drawn, checked(run, drawn), checked(run, drawn, drift=0.7), 1e-6, drift=0.7)


def step(run, seed):
    drawn = DrawnCase(seed, uniform=True, shapes=["channel", "closed"])
    assert_same_paths(drawn, checked(run, drawn), checked(run, drawn, divide_step=13), 1e-4)


def integrator(run, seed):
    drawn = DrawnCase(seed, uniform=True, shapes=["channel", "closed", "pin"])
    drawn.step = min(drawn.step, 0.03, drawn.group["density"] * drawn.diameter**2 * 100 / 18)
    runs = (checked(run, drawn, divide_step=50, integrator=name) for name in ("exponential", "verlet"))
    assert_same_paths(drawn, *runs, 1e-3)


INVARIANTS = (restart, ranks, mirror, units, frame, step, integrator)


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("DRAWS", "0:21").split(":"))))
def test_the_answer_does_not_change(run, seed):
    INVARIANTS[seed % len(INVARIANTS)](run, seed)
