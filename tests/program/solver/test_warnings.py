"""A run that cannot be trusted says so, with the place, and a divergence says what would help."""

import json

import numpy as np
import pytest

from support import annulus, between_ends, box, make_case, moving, write_plot3d


def cylinder(reynolds, points=(48, 20), wall_spacing=0.04, end=3):
    ring = annulus((0, 0), (0.5, 5), points, "wall", {"type": "farfield", "u": 1}, wall_spacing=wall_spacing)
    return make_case([ring], end, reynolds=reynolds, mach=0.3, initial={"u": "tanh(wall_distance/0.3)"})


def test_the_reynolds_number_is_given_and_a_resolved_run_gets_no_warning(run):
    checked, ran = (run.attempt(cylinder(35), command=command) for command in ("check", "run"))
    for result, file in ((checked, "check.json"), (ran, "summary.json")):
        assert "Reynolds number 35," in result.stdout and result.stderr == ""
        assert json.loads((result.output.folder / file).read_text())["reynolds"] == pytest.approx(35)


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_grid_beyond_those_tested_is_named(run, command):
    def warnings(case):
        return run.attempt(case, command=command).stderr

    assert "block 'ring' has cells that grow by a factor of 1.3" in warnings(cylinder(35, (48, 14), end=0))
    assert "a wall with a radius of 3.33 cell heights" in warnings(cylinder(35, wall_spacing=0.15, end=0))
    stretched = between_ends(make_case([box()], 0), 1, 9, "wall", stretch={"map": "1.4^(8*s)"})
    assert "the span has cells that grow by a factor of 1.40" in warnings(stretched)
    x, y = np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 1, 9), indexing="ij")
    grid = {"file": write_plot3d(run.folder / "g.xyz", x + 3**0.5 * y, y), "periodic": ["i", "j"]}
    assert "a skew of 60 degrees" in warnings(make_case([{"name": "leaning", "plot3d": grid}], 0))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_coarse_wall_is_named_with_its_wall_units(run, ranks):
    """Couette flow has a friction velocity of sqrt(nu U / h) at any Reynolds number."""
    channel = box((0, 1), (0, 2), (16, 11), bottom="wall", top={"type": "wall", "u": 1})
    result = run.attempt(make_case([channel], 0.5, reynolds=45000, initial={"u": "y/2"}), ranks=ranks)
    assert (
        "the wall's cell is 30 wall units high" in result.stderr and "block 'box' at index" in result.stderr
    )
    assert result.stderr.count("warning") == len(result.output.summary["warnings"]) == 1


def test_ripples_are_found_where_they_are(run):
    initial = {"u": 1, "v": "0.3*exp(-((x - 0.7)^2 + (y - 0.25)^2)/0.02)*cos(2.5*32*x)"}
    result = run.attempt(make_case([box(points=(32, 32))], 0.002, reynolds=1e5, initial=initial))
    assert "ripples from point to point" in result.stderr
    place = result.stderr.split("position (")[1].split(",")[:2]
    assert [float(value) for value in place] == pytest.approx([0.7, 0.25], abs=0.1)


def test_a_total_pressure_above_the_inflow_s_is_named(run):
    """The nose has a radius of less than one cell along the wall."""
    profile = {"naca": "0012", "points": [64, 32], "thickness": 2, "wall_spacing": 0.02, "edge_radius": 0.02}
    block = {
        "name": "foil",
        "profile": profile,
        "boundaries": {"inner": "wall", "outer": {"type": "farfield", "u": 1}},
    }
    message = run.attempt(
        make_case([block], 4, reynolds=2000, mach=0.3, initial={"u": "tanh(wall_distance/0.1)"})
    ).stderr
    place = message.split("above the inflow's")[1].split("position (")[1].split(",")[:2]
    assert [float(value) for value in place] == pytest.approx([0, 0], abs=0.02)


def test_a_divergence_gets_the_advice_that_fits_it(run):
    def advice(case):
        result = run.attempt(case)
        assert result.returncode == 1 and "diverged" in result.stderr
        return result.stderr.splitlines()[-1]

    assert "Shorten the step" in advice(make_case([box()], 9, step=0.03, initial={"u": "sin(2*pi*x)"}))
    supersonic = advice(
        make_case([box(points=(64, 4))], 9, reynolds=1e6, mach=3, initial={"u": "sin(2*pi*x)"})
    )
    assert "Set 'flow.shocks: true'" in supersonic and "Shorten" not in supersonic
    narrow = make_case(
        [box(points=(4, 7), bottom="wall", top="wall")],
        9,
        reynolds=9,
        initial={"u": "0.1*sin(pi*y)"},
        closure="kim",
    )
    assert "Remove flow.closure" in advice(narrow)


def test_a_step_that_is_too_long_for_the_overlaps_is_named(run):
    pin = moving(annulus((0, 0), (0.3, 1), (40, 12), inner="wall"), translate=["3*t", 0])
    case = make_case([box((-3, 3), (-2, 2), (61, 41)), pin], 0.8, step=0.4, frozen=True)
    message = run.refusal(case, command="check")
    assert "move too far in a step of 0.4" in message and "enlarge" not in message
    shorter = message.split("With a step of ")[1].split()[0]
    assert run(case, f"--set=time.step={shorter}").summary["status"] == "finished"
