"""Abrupt starts, and the distance from the walls with which formulas avoid them."""

import numpy as np
import pytest

from khamsin_tools.output import HOLE
from support import annulus, assert_same_output, between_ends, box, make_case, moving


def sharp_foil(mach, angle, wall="wall"):
    profile = {
        "naca": "0008",
        "edge_radius": 0.004,
        "points": [128, 40],
        "thickness": 2,
        "wall_spacing": 0.0008,
        "rotate": -angle,
    }
    block = {"name": "foil", "profile": profile, "boundaries": {"inner": wall, "outer": "farfield"}}
    return make_case([block], 0.18, reynolds=2e4, mach=mach, initial={"u": 1})


@pytest.mark.long
@pytest.mark.parametrize(
    ("mach", "angle", "wall"), [(0.3, 60, "wall"), (0.65, 15, "wall"), (0.9, 5, "wall"), (0.5, 3, "slip")]
)
def test_a_stream_may_start_at_full_speed_against_a_sharp_body(run, mach, angle, wall):
    result = run.attempt(sharp_foil(mach, angle, wall))
    assert result.returncode == 0 and "starts abruptly" in result.stdout, result.stderr
    assert result.output.summary["steps"] > 300  # well past the guards


def slammed_gas():
    return make_case(
        [box(points=(101, 4), left="slip", right="wall")], 0.2, reynolds=1e4, mach=0.6, initial={"u": 1}
    )


def test_gas_that_is_thrown_against_a_wall_has_the_pressures_of_a_piston(run):
    pressure = run(slammed_gas()).fields()["box"]["p"][:, 0, 0] * 1.4 * 0.36
    shock_mach = 0.36 + np.sqrt(1 + 0.36**2)
    assert pressure[-8:].mean() == pytest.approx((7 * shock_mach**2 - 1) / 6, rel=0.01)
    assert pressure[:8].mean() == pytest.approx((1 - 0.2 * 0.6) ** 7, rel=0.01)


def test_a_stream_that_is_added_to_an_earlier_run_is_warned_of(run):
    earlier = run(make_case([box()], 0, initial={"u": 1}))
    again = run.attempt(make_case([box()], 0, initial={"u": 1}, start_from=earlier.folder))
    assert "flow.initial.u: this is added to" in again.stdout + again.stderr
    assert again.output.fields()["box"]["u"] == pytest.approx(2)
    disturbed = run.attempt(make_case([box()], 0, initial={"w": 0.1}, start_from=earlier.folder))
    assert "is added to" not in disturbed.stdout + disturbed.stderr


def test_a_resume_within_an_abrupt_start_changes_no_bit(run):
    case = slammed_gas() | {"output": {"fields": {"every": 0.01}, "history": {"every": 0.01}}}
    parts = run(case, "--set=time.end=0.01")
    assert_same_output(run(case, "--resume", output=parts.folder), run(case), 0)


def test_wall_distance_is_that_to_the_nearest_wall_or_its_image(run):
    blocks = [
        box((0, 4), (0, 3), (41, 31), bottom="wall", top="slip"),
        moving(annulus((0, 0), (0.3, 1), (64, 13), inner="wall"), translate=["3.6 + t", 1.7]),
    ]
    case = make_case(blocks, 0, frozen=True, initial={"T": "1 + wall_distance"})
    output = run(between_ends(case, 2, 7, "slip", "wall"))
    for name, grid in output.field_grids().items():
        to_pin = np.hypot((grid["x"] - 3.6 + 2) % 4 - 2, grid["y"] - 1.7) - 0.3
        exact = np.minimum(np.minimum(to_pin, grid["y"])[..., None], 2 - output.z)
        assert np.abs(output.fields()[name]["T"] - 1 - exact)[grid["role"] != HOLE].max() < 2e-5


def test_wall_distance_serves_in_formulas_of_time(run):
    def channel(distance):
        inflow = {"type": "inflow", "u": f"(1 + t)*tanh(8*{distance})"}
        duct = box((0, 2), (0, 1), (15, 17), left=inflow, right="outflow", bottom="slip", top="slip")
        return run(make_case([duct], 0.2, heat_source=f"t*{distance}", body_force=[distance, 0, 0]))

    assert_same_output(channel("wall_distance"), channel("min(y, 1 - y)"), 1e-11)


def test_wall_distance_is_refused_where_it_has_no_meaning(run):
    assert "the case has no wall" in run.refusal(make_case([box()], 1, initial={"u": "wall_distance"}))
    ring = moving(annulus((0, 0), (1, 3), (32, 12), "wall", "farfield"), rotate="t")
    assert "would not follow the blocks" in run.refusal(make_case([ring], 1, heat_source="wall_distance"))
