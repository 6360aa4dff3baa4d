"""A run that diverges, or whose step collapses, says where, and keeps what it can."""

import re

import h5py
import numpy as np
import pytest

from khamsin_tools.output import read_attributes
from support import box, make_case


def position_in(message):
    return [float(value) for value in re.findall(r"position \((\S+), (\S+),", message)[-1]]


@pytest.mark.parametrize("ranks", [1, 3])
def test_divergence_is_reported_and_the_checkpoint_kept(run, ranks):
    case = make_case(
        [box(points=(32, 32))], 0.02, step=0.002, initial={"u": "0.1*exp(-300*((x-0.5)^2 + (y-0.75)^2))"}
    )
    output = run(case)
    result = run.attempt(
        case, "--resume", "--set", "time={end: 9, step: 0.012}", output=output.folder, ranks=ranks
    )
    assert result.returncode == 1 and output.summary["status"] == "diverged"
    for words in (
        f"step {output.summary['steps']}",
        "block 'box'",
        "index (i, j, k)",
        "checkpoint_000000.h5",
    ):
        assert words in result.stderr
    with h5py.File(output.folder / "diverged.h5") as file:
        assert not (np.minimum(file["box/rho"], file["box/T"]) > 0).all()
    assert run(case, "--resume", "--set", "time.end=0.04", output=output.folder).summary["steps"] == 20


@pytest.mark.parametrize(("viscosity", "ranks"), [("sutherland", 1), ("sutherland", 3), ("constant", 1)])
def test_a_divergence_shows_where_it_began(run, viscosity, ranks):
    spot = {"p": "18 + 600*exp(-((x - 0.25)^2 + (y - 1.5)^2)/0.002)", "rho": 1}
    result = run.attempt(
        make_case([box((0, 2), (0, 2), (64, 64))], 1, step=0.005, viscosity=viscosity, initial=spot),
        ranks=ranks,
    )
    assert result.returncode == 1 and position_in(result.stderr) == pytest.approx([0.25, 1.5], abs=0.1)
    with h5py.File(result.output.folder / "diverged.h5") as file:
        temperature, density = file["box/T"][..., 0], file["box/rho"][..., 0]
    assert np.isfinite(temperature).all()
    bad = np.argwhere(np.minimum(temperature, density) <= 0) / 32
    assert np.median(bad, axis=0) == pytest.approx([0.25, 1.5], abs=0.1)


@pytest.mark.long
@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.extended)])
def test_a_collapsed_step_stops_the_run_with_its_place(run, ranks):
    """Heat drives the gas out of a spot, and what stays grows ever more viscous."""
    heater = "3e4*exp(-((x - 0.75)^2 + (y - 0.25)^2)/0.01)"
    case = make_case([box(points=(24, 24))], 1, reynolds=10, viscosity={"power": 3}, heat_source=heater)
    result = run.attempt(case, ranks=ranks, timeout=120)
    output = result.output
    assert result.returncode == 1 and "warning: the time step has fallen" in result.stderr
    assert "the time step has collapsed" in result.stderr and "Viscosity limits the step" in result.stderr
    assert position_in(result.stderr) == pytest.approx([0.75, 0.25], abs=0.05)
    assert (output.summary["status"], output.summary["stop_reason"]) == ("stopped", "step_collapse")
    assert read_attributes(output.snapshots("checkpoint")[-1])["time"] == output.summary["time"]

    steps, further = output.summary["steps"], f"--set=time.end={1.05 * output.summary['time']}"
    assert run.attempt(case, "--resume", output=output.folder).output.summary["steps"] == steps + 1
    assert (
        run(case, "--resume", "--set=time.min_step=0", further, output=output.folder).summary["status"]
        == "finished"
    )
