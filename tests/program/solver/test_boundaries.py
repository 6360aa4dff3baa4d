"""Edges where two boundaries meet, and open sides through which a flow settles."""

import itertools

import numpy as np
import pytest

from support import (
    annulus,
    assert_same_output,
    between_ends,
    box,
    closed_box,
    make_case,
    orders,
    write_plot3d,
)


def sliding_along(tangent, normal, kind):
    """A wall of this kind, whose velocity has no part along its normal."""
    if kind != "sliding":
        return {"type": "wall", "T": 1.05} if kind == "hot" else kind
    return {"type": "wall"} | dict(
        zip("uvw", 0.2 * np.array(tangent) + 0.1 * np.cross(normal, tangent), strict=True)
    )


@pytest.mark.long
@pytest.mark.parametrize(
    "kinds",
    [kinds for kinds in itertools.product(["slip", "hot", "sliding"], repeat=3) if "sliding" in kinds][::2],
)
def test_no_gas_passes_where_solid_walls_meet(run, kinds):
    """In a box that leans by 25 degrees, so that the normals of two walls are not square to each other."""
    lean = np.array([np.sin(np.radians(25)), np.cos(np.radians(25)), 0])
    s, t = np.meshgrid(np.linspace(0, 1, 13), np.linspace(0, 1, 12), indexing="ij")
    normals = np.array([[lean[1], -lean[0], 0], [0, 1, 0], [0, 0, 1]])
    walls = [
        sliding_along(*triple)
        for triple in zip([lean, [1, 0, 0], [0.6, 0.8, 0]], normals, kinds, strict=True)
    ]
    grid = {"file": write_plot3d(run.folder / "g.xyz", s + lean[0] * t, lean[1] * t)}
    sides = {"i_min": walls[0], "i_max": "wall", "j_min": "slip", "j_max": walls[1]}
    case = make_case([{"name": "box", "plot3d": grid, "boundaries": sides}], 4, reynolds=60, mach=0.4)
    output = run(between_ends(case, 0.8, 10, walls[2], "slip"))
    fields = output.fields()["box"]
    velocity = np.stack([fields[name] for name in "uvw"], axis=-1)
    for axis, normal in enumerate(normals):
        assert np.abs(np.take(velocity, [0, -1], axis) @ normal).max() < 1e-12
    assert abs(output.summary["mass_error"]) < 1e-3
    assert np.abs(fields["p"] / fields["p"].mean() - 1).max() < 0.1  # a sliding wall is singular at its edges


@pytest.mark.parametrize("inlet", ["inflow", "farfield"])
@pytest.mark.long
def test_a_plug_flow_enters_between_cold_walls_without_making_mass(run, inlet):
    cold = {"type": "wall", "T": 0.8}
    duct = box((0, 3), (0, 1), (37, 21), left={"type": inlet, "u": 1}, right="outflow", bottom=cold, top=cold)
    planes = {"start": 39.5, "planes": {"first": {"x": 0.5}, "last": {"x": 2.7}}}
    output = run(make_case([duct], 40, reynolds=40, mach=0.25, statistics=planes))
    flows = [plane["mass_flow"] for plane in output.summary["planes"].values()]
    inlet_fields = {name: values[0, :, 0] for name, values in output.fields()["box"].items()}
    gregory = np.concatenate([[3 / 8, 7 / 6, 23 / 24], np.ones(15), [23 / 24, 7 / 6, 3 / 8]])  # fourth order
    entering = 0.05 * gregory @ (inlet_fields["rho"] * inlet_fields["u"])
    assert flows == pytest.approx([entering] * 2, rel=0.01)
    assert flows[1] == pytest.approx(flows[0], rel=1e-3)
    assert inlet_fields["p"][0] == pytest.approx(inlet_fields["p"][1], rel=1e-9)


@pytest.mark.long
def test_creeping_flow_leaves_by_an_outflow(run):
    """Viscosity crosses a cell faster than sound does."""
    wall = {"type": "wall", "T": 1}
    inflow = {"type": "inflow", "u": "0.004*y*(1 - y)"}
    duct = box((0, 2), (0, 1), (17, 11), left=inflow, right="outflow", bottom=wall, top=wall)
    output = run(make_case([duct], 60, reynolds=2, mach=0.5))
    y, fields = output.grid["box"]["y"], output.fields()["box"]
    assert np.abs(fields["u"][..., 0] - 0.004 * y * (1 - y)).max() < 0.01 * 0.001
    assert fields["p"][4, 5, 0] - fields["p"][12, 5, 0] == pytest.approx(0.008 / 2, rel=0.01)


def jet(cells, ramp="1", whole=False):
    inflow = {"type": "inflow", "v": f"-{ramp}*exp(-5*x^2)"}
    outflow = {"type": "outflow", "sponge": 0.6}
    x, points, left = ((-3, 3), 2 * cells + 1, outflow) if whole else ((0, 3), cells + 1, "slip")
    gap = box(
        x,
        (0, 1),
        (points, 19),
        stretch={"y": {"first": 0.025}},
        left=left,
        right=outflow,
        bottom="wall",
        top=inflow,
    )
    return make_case([gap], 40, reynolds=120, mach=0.25, output={"history": {"every": 0.1}})


@pytest.mark.long
def test_a_jet_on_a_plate_becomes_steady_and_half_of_it_is_the_whole(run):
    half, ramped, whole = run(jet(60)), run(jet(30, "tanh(t)")), run(jet(60, whole=True))
    for output in (half, ramped, whole):
        assert np.ptp(output.history["box.bottom.force_y"][-30:]) < 0.01  # the jet's own force is about 0.3
    ours, theirs = half.fields()["box"], whole.fields()["box"]
    for name in "uv":
        # Ahead of the sponge. An outflow relaxes at a rate that depends on the block's length.
        assert np.abs(ours[name] - theirs[name][60:])[:49].max() < 0.01
    # The filter draws the inflow from its target, by the truncation error.
    errors = [
        np.abs(output.fields()["box"]["v"][:, -1, 0] + np.exp(-5 * output.grid["box"]["x"][:, -1] ** 2)).max()
        for output in (ramped, half)
    ]
    assert errors[1] < 1e-3 and orders(errors) > 3.5


@pytest.mark.parametrize("excess", [1.02, 1.2])
@pytest.mark.long
def test_backflow_comes_from_a_plenum(run, excess):
    sides = {"bottom": {"type": "outflow", "p": excess / 0.35}, "top": "total_inflow"}
    case = make_case(
        [box((0, 0.5), (0, 1.5), (4, 15), **sides)], 400, reynolds=float("inf"), mach=0.5, initial={"u": 0.1}
    )
    result = run.attempt(case)
    fields = result.output.fields()["box"]
    assert 0.5 * fields["v"] / np.sqrt(fields["T"]) == pytest.approx(
        np.sqrt(5 * (excess ** (2 / 7) - 1)), rel=2e-3
    )
    assert np.abs(fields["u"]).max() < 1e-3
    assert "sustained backflow" in result.stderr and "block 'box'" in result.stderr


def stirred_box(end):
    lid = {"type": "wall", "T": 1, "v": "sin(pi*y/3)^2*tanh(2*t)"}
    block = closed_box("wall", x=(0, 3.2), y=(0, 3), points=(28, 27))
    block["boundaries"]["left"] = lid
    ring = annulus((1.4, 1.45), (0.3, 1.05), (28, 10), inner="wall", wall_spacing=0.055)
    return make_case(
        [block, ring], end, reynolds=400, mach=0.5, output={"history": {"every": 2}, "fields": {"every": 10}}
    )


@pytest.mark.long
def test_a_closed_overset_box_keeps_its_mass(run):
    output = run(stirred_box(300), "--set=flow.reynolds=120")
    drift = np.abs(output.history["mass"] / output.history["mass"][0] - 1).max()
    print("drift", drift, "made and taken back", output.summary["mass_error"])
    assert drift < 2e-4 and abs(output.summary["mass_error"]) > 1e-3


@pytest.mark.long
def test_the_mass_is_held_alike_on_any_ranks_and_after_a_resume(run):
    whole = run(stirred_box(24))
    assert abs(whole.summary["mass_error"]) > 1.2e-4
    parts = run(stirred_box(24), "--set=time.end=20")
    run(stirred_box(24), "--resume", output=parts.folder)
    np.testing.assert_array_equal(parts.fields()["box"]["rho"], whole.fields()["box"]["rho"])
    assert_same_output(run(stirred_box(24), ranks=2), whole, 1e-10)


def test_gas_that_a_wall_blows_in_stays(run):
    block = closed_box("slip", points=(12, 14))
    block["boundaries"]["bottom"] = {"type": "wall", "T": 1, "v": "t < 2 ? 0.05*sin(pi*t/2)^2 : 0"}
    mass = run(make_case([block], 4, mach=0.3)).history["mass"]
    assert mass[-1] / mass[0] == pytest.approx(np.exp(0.05), rel=2e-3)


def test_a_duct_gets_its_flow_rate_while_its_pressure_builds_up(run):
    wall = {"type": "wall", "T": 1}
    inflow = {"type": "inflow", "u": "6*y*(1 - y)"}
    duct = box((0, 12), (0, 1), (25, 9), left=inflow, right="outflow", bottom=wall, top=wall)
    case = make_case([duct], 2, reynolds=20, mach=0.1, initial={"u": "6*y*(1 - y)"})
    tight, loose = run(case), run(case, "--set=blocks.box.boundaries.left.relaxation=2")
    assert tight.fields()["box"]["u"][0, 4, 0] == pytest.approx(1.5, rel=0.01)
    assert loose.fields()["box"]["u"][0, 4, 0] < 0.95 * 1.5
