"""Whatever is outside the gas is a hole, and integrals count the gas alone."""

import numpy as np
import pytest

from khamsin_tools.output import HOLE, SOLVED
from support import annulus, box, closed_box, group, make_case, write_plot3d

TRACERS = [group(tracer=True, release={"region": {}, "count": 20000})]


def layer(folder, x, floor, depth=1.0, points=15, name="layer", **sides):
    """A block from y = floor to floor + depth, with a wall along the former."""
    y = floor[:, None] + np.linspace(0, depth, points)
    plot3d = {"file": write_plot3d(folder / f"{name}.xyz", x[:, None] + 0 * y, y)}
    return {
        "name": name,
        "plot3d": plot3d | sides.pop("plot3d", {}),
        "boundaries": {
            side: kind
            for side, kind in (
                {"i_min": "overset", "i_max": "overset", "j_min": "wall", "j_max": "overset"} | sides
            ).items()
            if kind
        },
    }


def hump(x, height=0.6, start=2.1, width=3.0):
    return height * np.sin(np.pi * np.clip((x - start) / width, 0, 1)) ** 2


def assert_gas_is(output, area, is_gas):
    assert output.history["mass"][0] == pytest.approx(area, rel=2e-4)
    x, y, _ = output.particles()["p"]["position"].T
    assert len(x) == 20000 and is_gas(x, y).all()


ROOM = closed_box("wall", x=(0, 7), y=(0, 3), points=(85, 37))


@pytest.mark.parametrize("toe", [0, 0.6])
@pytest.mark.parametrize("height", [0.6, -0.4])
def test_a_bump_takes_gas_away_and_a_dent_adds_it(run, tmp_path, toe, height):
    x = np.linspace(2.1 - toe - (height < 0) * 0.4, 5.1 + toe + (height < 0) * 0.4, 49)
    output = run(make_case([ROOM, layer(tmp_path, x, hump(x, height), 1.2)], 0, TRACERS))
    assert_gas_is(output, 21 - 1.5 * height, lambda x, y: y > hump(x, height) - 1e-3)
    # The pressure is uniform, and so is carried by the floor's whole width, once.
    load = output.history["box.bottom.force_y"][0] + output.history["layer.j_min.force_y"][0]
    assert load == pytest.approx(-7 / (1.4 * 0.2**2), rel=2e-3)


def test_a_ramp_runs_up_to_the_outflow(run, tmp_path):
    x = np.linspace(2, 7, 51)
    ramp = lambda x: 0.1 * np.maximum(x - 3, 0) ** 2 * (x > 3)  # noqa: E731
    room = box((0, 7), (0, 4), (71, 41), left="farfield", right="outflow", bottom="wall", top="slip")
    output = run(make_case([room, layer(tmp_path, x, ramp(x), i_max="outflow")], 0, TRACERS))
    assert_gas_is(output, 28 - 0.1 * 4**3 / 3, lambda x, y: y > ramp(x) - 1e-3)


def test_a_wavy_wall_replaces_a_periodic_floor(run, tmp_path):
    x = np.linspace(0.3, 4.3, 49)
    wave = lambda x: 0.5 + 0.3 * np.sin(np.pi * x / 2)  # noqa: E731
    wavy = layer(tmp_path, x, wave(x), i_min=None, i_max=None, plot3d={"periodic": ["i"]})
    output = run(make_case([box((0, 4), (0, 3), (40, 31), bottom="wall", top="wall"), wavy], 0, TRACERS))
    assert_gas_is(output, 10, lambda x, y: y > wave(x) - 1e-3)


def test_a_refinement_is_cut_by_the_bump_that_it_lies_on(run, tmp_path):
    x = np.linspace(1.5, 5.7, 49)
    fine = closed_box("overset", x=(3, 4.2), y=(0.2, 1.5), points=(31, 33), name="fine")
    output = run(make_case([ROOM, layer(tmp_path, x, hump(x), 1.2, 25), fine], 0, TRACERS))
    assert_gas_is(output, 20.1, lambda x, y: y > hump(x) - 1e-3)
    assert (output.grid["fine"]["role"] == SOLVED).any()


def test_a_ring_that_reaches_through_the_floor_is_cut(run):
    output = run(make_case([ROOM, annulus((3, 1.4), (0.4, 1.55), (96, 25), "wall")], 0, TRACERS))
    assert_gas_is(output, 21 - np.pi * 0.16, lambda x, y: (y > 0) & (np.hypot(x - 3, y - 1.4) > 0.3999))


@pytest.mark.parametrize("side", ["inflow", "outflow", "farfield"])
def test_an_open_side_round_a_body_cuts_its_hole(run, side):
    output = run(make_case([ROOM, annulus((3, 1.5), (0.6, 1.3), (80, 13), side)], 0, TRACERS))
    assert_gas_is(output, 21 - np.pi * 0.36, lambda x, y: np.hypot(x - 3, y - 1.5) > 0.5999)
    assert output.grid["box"]["role"][36, 18] == HOLE


@pytest.mark.long
def test_flow_over_a_laid_on_bump_is_that_on_one_fitted_grid(run, tmp_path):
    def drag(blocks, wall):
        history = run(make_case(blocks, 6, reynolds=30, mach=0.5, body_force=[0.2, 0, 0])).history
        return history["momentum_x"][-1], sum(history[f"{name}.force_x"][-1] for name in wall)

    x = np.linspace(0, 7, 71)
    y = hump(x)[:, None] + (3 - hump(x))[:, None] * np.linspace(0, 1, 31)
    fitted = {
        "name": "fitted",
        "plot3d": {"file": write_plot3d(tmp_path / "fitted.xyz", x[:, None] + 0 * y, y), "periodic": ["i"]},
        "boundaries": {"j_min": "wall", "j_max": "slip"},
    }
    x = np.linspace(1.9, 5.3, 35)
    laid_on = [box((0, 7), (0, 3), (70, 31), bottom="wall", top="slip"), layer(tmp_path, x, hump(x))]
    assert drag(laid_on, ["box.bottom", "layer.j_min"]) == pytest.approx(
        drag([fitted], ["fitted.j_min"]), rel=0.01
    )


def test_no_grid_line_steps_across_a_thin_edge(run):
    foil = {"naca": "0004", "points": [160, 25], "thickness": 0.3, "wall_spacing": 0.003}
    blocks = [
        {"name": "foil", "profile": foil, "boundaries": {"inner": "wall", "outer": "farfield"}},
        closed_box("overset", x=(0.8, 1.2), y=(-0.155, 0.155), points=(41, 32), name="wake"),
    ]
    wake = run(make_case(blocks, 0)).grid["wake"]
    beside = wake["role"][wake["x"][:, 0] < 0.995, 15:17]  # the rows just below and above the edge
    assert (beside == HOLE).any(axis=1).all() and (wake["role"] == SOLVED).any()


def test_a_block_that_is_wholly_covered_gets_a_warning(run, tmp_path):
    x = np.linspace(1.5, 5.7, 49)
    result = run.attempt(make_case([layer(tmp_path, x, hump(x)), ROOM], 0))
    assert "block 'layer' has no effect" in result.stderr


def test_bodies_that_intersect_are_named(run):
    rings = [annulus((x, 1.5), (0.5, 1.2), (64, 13), "wall", name=name) for name, x in (("a", 3), ("b", 3.6))]
    message = run.refusal(make_case([ROOM, *rings], 0))
    assert (
        "block 'a' intersects a boundary of block 'b'" in message
        and "(3.3, 1.9)" in message
        and "(3.3, 1.1)" in message
    )


def test_the_cusp_of_an_o_grid_is_named(run, tmp_path):
    circles = -0.1 + 1.1 * np.exp(1j * np.linspace(0, 2 * np.pi, 61))[:, None] * np.geomspace(1, 3, 9)
    nodes = circles + 1 / circles
    block = {
        "name": "foil",
        "plot3d": {"file": write_plot3d(tmp_path / "foil.xyz", nodes.real, nodes.imag)},
        "boundaries": {"j_min": "wall", "j_max": "farfield"},
    }
    assert "j_min has a sharp edge or cusp at (2, 0)" in run.refusal(make_case([block], 0))


def test_a_far_field_without_a_state_does_not_follow_the_earlier_run(run):
    earlier = run(make_case([closed_box("farfield")], 0, initial={"u": 1}))
    later = run.attempt(make_case([closed_box("farfield")], 0, start_from=earlier.folder))
    assert "this far field has no state" in later.stderr


def test_a_run_starts_from_one_with_a_larger_body(run):
    def blocks(radius):
        return [box((0, 4), (0, 4), (40, 40)), annulus((2, 2), (radius, 1.5), (64, 17), "slip")]

    earlier = run(
        make_case(blocks(0.7), 0, frozen=True, initial={"T": "1 + sqrt((x - 2)^2 + (y - 2)^2)", "u": "y"})
    )
    result = run.attempt(make_case(blocks(0.4), 0, frozen=True, start_from=earlier.folder))
    grid, fields = result.output.grid["ring"], result.output.fields()["ring"]
    offset = grid["x"] - 2 + 1j * (grid["y"] - 2)
    nearest = offset * np.maximum(0.7 / np.abs(offset), 1)
    assert fields["T"][..., 0] == pytest.approx(1 + np.abs(nearest), abs=0.026)  # half a cell is extrapolated
    assert fields["u"][..., 0] == pytest.approx(2 + nearest.imag, abs=0.026)
    assert "points of block 'ring' lie where the earlier run had no gas" in result.stdout
