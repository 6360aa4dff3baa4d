"""Walls with two ends, and sides with parts."""

import numpy as np
import pytest

from support import ROOT, assert_all_accounted_for, box, group, make_case, orders


def wall_block(tmp_path, outline, points=(60, 10), thickness=0.3, sides=None, **profile):
    file = tmp_path / "wall.dat"
    np.savetxt(file, outline)
    grid = {"file": file, "closed": False, "points": list(points), "thickness": thickness, **profile}
    return {"name": "jaw", "profile": grid, "boundaries": sides or dict.fromkeys(SIDES, "slip")}


SIDES = ("inner", "outer", "start", "end")


def nodes_of(run, block):
    result = run.attempt(make_case([block], 1), command="check")
    assert result.returncode == 0, result.stderr
    grid = result.output.grid["jaw"]
    return np.stack([grid["x"], grid["y"]], axis=-1), result.stdout


@pytest.mark.parametrize("way", [1, -1], ids=["hollow", "jutting"])
def test_a_corner_becomes_an_arc_and_the_ends_are_square(run, tmp_path, way):
    corner = [(2, 0), (0, 0), (0, 1)][::-way]
    nodes, log = nodes_of(run, wall_block(tmp_path, corner, thickness=0.15, edge_radius=0.2))
    for line, distance in ((0, 0), (-1, 0.15 * way)):
        x, y = nodes[:, line].T
        from_wall = np.where((x < 0.2) & (y < 0.2), 0.2 - np.hypot(x - 0.2, y - 0.2), np.minimum(x, y))
        assert np.abs(from_wall - distance).max() < (2e-4 if line == 0 else 2e-3)
    assert "is rounded to a radius of 0.2," in log
    np.testing.assert_allclose(nodes[[0, -1], 0], [corner[0], corner[-1]], atol=1e-14)
    np.testing.assert_allclose(nodes[[0, -1], -1], [(2, 0.15 * way), (0.15 * way, 1)][::-way], atol=1e-6)


def test_a_ramp_keeps_its_flats_and_an_arc_its_curve(run, tmp_path):
    nodes, _ = nodes_of(run, wall_block(tmp_path, [(0, 0), (1, 0), (2, 0.15), (3, 0.15)]))
    x, y = nodes[:, 0].T
    is_flat = np.minimum(np.abs(x - 1), np.abs(x - 2)) > 0.11
    np.testing.assert_allclose(y[is_flat], np.clip(0.15 * (x[is_flat] - 1), 0, 0.15), atol=1e-12)
    angles = np.linspace(2, 0, 15)
    nodes, log = nodes_of(run, wall_block(tmp_path, np.column_stack([np.cos(angles), np.sin(angles)])))
    assert np.abs(np.linalg.norm(nodes[:, 0], axis=1) - 1).max() < 2e-4
    assert "corner" not in log


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        ([(0, 0), (1, 0), (1, 1), (0, 0)], "ends where it starts"),
        ([(0, 0), (2, 0), (2, 1), (1, -1)], "crosses itself or turns back near (1.5, 0)"),
        ([(0, 0), (2, 0), (1, 0)], "turns back near (2, 0)"),
        ([(1, 1), (1, 1)], "has a length of 0"),
        ([(0, 1), (0, 0), (2, 0)], "would cross itself in the corner at (0, 0)"),
    ],
)
def test_a_wall_that_is_none_is_refused(run, tmp_path, outline, message):
    refusal = run.refusal(make_case([wall_block(tmp_path, outline)], 1), command="check")
    assert message in refusal


@pytest.mark.long
def test_flow_round_a_bend_has_the_exact_profile(run, tmp_path):
    """Dean's flow between two circles is incompressible, so the error falls with the Mach number squared."""
    angles = np.linspace(np.pi / 2, -np.pi / 2, 41)
    inflow = {"type": "inflow", "u": "max(24*(y - 1)*(1.5 - y), 0)*min(t, 1)"}
    sides = {"inner": "wall", "outer": "wall", "start": inflow, "end": "outflow"}
    block = wall_block(tmp_path, np.column_stack([np.cos(angles), np.sin(angles)]), (31, 9), 0.5, sides)
    errors = []
    for mach in (0.1, 0.05):
        output = run(make_case([block], 8, reynolds=20, mach=mach))
        gas = output.fields()["jaw"]
        r, flux = output.grid["jaw"]["x"][15], -(gas["rho"] * gas["v"])[15, :, 0]
        a, b = np.linalg.solve([[end, 1 / end] for end in (1, 1.5)], [0, -1.5 * np.log(1.5)])
        exact = r * np.log(r) + a * r + b / r
        errors.append(np.abs(flux - exact * (flux @ exact) / (exact @ exact)).max() / flux.max())
    assert errors[1] < 1e-3
    assert orders(errors)[0] > 1.8


def test_the_two_boxes_of_a_nozzle_are_refused_with_the_way_that_works(run):
    throat = box((0, 0.5), (0, 3), (15, 76), left="slip", right="wall", bottom="wall", top="inflow")
    gap = box(
        (0.25, 4), (0, 1.5), (101, 41), "gap", left="overset", right="outflow", bottom="wall", top="wall"
    )
    assert "closed: false" in run.refusal(make_case([throat, gap], 1), command="check")
    assert run.attempt(ROOT / "cases/slit_impactor/case.yaml", command="check").returncode == 0


@pytest.mark.long
def test_a_plate_behind_a_plane_of_symmetry_has_the_friction_of_blasius(run):
    sides = {"left": {"type": "inflow", "u": 1}, "right": "outflow", "top": "outflow"}
    plate = box(
        (-0.3, 1.2),
        (0, 0.6),
        (61, 29),
        stretch={"y": {"first": 0.004}},
        **sides,
        bottom=[{"type": "slip", "to": 0}, "wall"],
    )
    output = run(
        make_case([plate], 6, reynolds=4000, mach=0.3, initial={"u": "x < 0 ? 1 : tanh(wall_distance/0.02)"})
    )
    wall, speeds = output.table("wall.box.bottom.csv"), output.fields()["box"]["u"][..., 0]
    behind = (wall["x"] > 0.3) & (wall["x"] < 0.7)
    edge, u = speeds.max(axis=1)[behind], speeds[:, 0]  # the layer displaces the stream, which speeds up
    np.testing.assert_allclose(
        wall["cf"][behind], 0.664 * np.sqrt(edge**3 / (4000 * wall["x"][behind])), rtol=0.05
    )
    assert (u[:9] > 0.8).all()
    assert (u[12:] == 0).all()


def vented(vent, **more):
    wall = {"type": "wall", "particles": {"type": "rebound", "normal": 0.5}}
    top = [wall | {"to": 0.5}, vent | {"to": 1.25}, "wall"]
    return box(
        (0, 2), (0, 1), (33, 17), **{"left": "slip", "right": "slip", "bottom": "slip", "top": top} | more
    )


@pytest.mark.long
def test_what_enters_by_a_part_is_its_own_flow(run):
    jet = {"type": "inflow", "v": "-sin(pi*(x - 0.5)/0.75)^2*min(t, 1)"}
    case = make_case(
        [vented(jet, right="outflow")],
        25,
        reynolds=30,
        mach=0.1,
        statistics={"start": 24, "planes": {"a": {"x": 1.6}}},
    )
    output = run(case, ranks=2)
    density = output.fields()["box"]["rho"][8:21, -1].mean()
    assert output.summary["planes"]["a"]["mass_flow"] == pytest.approx(0.375 * density, rel=0.01)
    assert (output.fields()["box"]["v"][20:, -1] == 0).all()


def test_an_opening_lets_grains_out_and_takes_no_load(run):
    places = [(x, 0.5) for x in (0.3, 0.6, 0.9, 1.2, 1.6)]
    grains = group(places, density=1e9, diameter=0.01, release={"velocity": [0, 1]})
    output = run(make_case([vented({"type": "outflow"})], 1, [grains], step=0.07, frozen=True, mach=0.5))
    assert_all_accounted_for(output)
    assert output.summary["particles"]["p"]["escaped"] == 3
    np.testing.assert_allclose(output.particles()["p"]["velocity"][:, 1], [-0.5, -0.5], atol=1e-4)
    assert output.history["box.top.force_y"][-1] == pytest.approx(1.25 / (1.4 * 0.25))
    assert output.table("wall_map.box.top.p.csv")["area"].sum() == pytest.approx(1.25)
    x = output.table("wall.box.top.csv")["x"]
    assert not ((x > 0.5) & (x < 1.25)).any()


def test_a_case_with_parts_runs_again_from_its_record(run):
    grains = group([(0.3, 0.5)], density=1e9, diameter=0.01, release={"velocity": [0, 1]})
    result = run.attempt(make_case([vented({"type": "farfield"})], 1, [grains], frozen=True))
    first = result.output
    assert "top.2: particles meet the solid parts of a side as one wall, so this part has" in result.stderr
    assert run(first.folder / "case.yaml").particles()["p"]["velocity"][0, 1] == pytest.approx(-0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("top", "message"),
    [
        (["outflow", "wall"], "top.0: the key 'to' is missing"),
        ([{"type": "outflow", "to": 1}, {"type": "wall", "to": 2}], "top.1.to: the last part"),
        ([{"type": "outflow", "to": 3}, "wall"], "top.1: this part has fewer than two grid points"),
        ([{"type": "wall", "to": 1}, "overset"], "only a whole side can be overset"),
        ([{"type": "wall", "to": 1}, {"type": "outflow", "sponge": 0.2}], "a sponge lies along a whole side"),
        ({"type": "wall", "to": 1}, "this is for the parts of a side"),
        ([{"type": "wall", "to": 1, "u": 1}, "wall"], "Give them one velocity"),
        (
            [
                {"type": "wall", "to": 1, "particles": "stick"},
                {"type": "slip", "particles": "grant_tabakoff"},
            ],
            "one law",
        ),
    ],
)
def test_parts_that_cannot_be_are_refused(run, top, message):
    grains = group([(0.3, 0.5)], density=1e3, diameter=0.01)
    assert message in run.refusal(make_case([vented({}, top=top)], 1, [grains]))


def test_parts_may_slide_differently_without_particles(run):
    lid = [{"type": "wall", "to": 1, "u": "sin(pi*x)^2"}, "wall"]
    u = run(make_case([vented({}, top=lid)], 0.05)).fields()["box"]["u"][:, -1, 0]
    x = np.linspace(0, 2, 33)
    np.testing.assert_allclose(u, np.sin(np.pi * x) ** 2 * (x < 1), atol=1e-14)
