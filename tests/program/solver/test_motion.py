"""The gas on moving blocks."""

import numpy as np
import pytest

import scenes
from khamsin_tools.output import HOLE, SOLVED, read_attributes, read_groups
from support import (
    annulus,
    assert_same_output,
    between_ends,
    box,
    closed_box,
    isentropic_vortex,
    make_case,
    moving,
    orders,
)

INVISCID = float("inf")
STREAM = {"u": 0.6, "v": -0.3, "w": 0.2}
TUMBLE = {"translate": ["1.2*sin(t)", "2*t"], "rotate": "50*t + 20*sin(2*t)", "center": [6.5, 6]}
FAR_FIELD = {"type": "farfield", **STREAM}
GRIDS = {
    "a ring that wraps round": [
        box((0, 12), (0, 12), (48, 48)),
        moving(annulus((6, 6), (1.2, 4.2), (80, 19), wall_spacing=0.06), **TUMBLE),
    ],
    "a box that tumbles": [
        box((0, 12), (0, 12), (48, 48)),
        moving(closed_box("overset", x=(4, 8), y=(4, 8), points=(41, 27), name="patch"), **TUMBLE),
    ],
    "a whole grid": [moving(annulus((6, 6), (1, 5), (40, 17), FAR_FIELD, FAR_FIELD), **TUMBLE)],
    "two boxes that slide": [
        moving(box((0, 4), (0, 3), (25, 18), left=FAR_FIELD, right="overset"), translate=[0, "-t^2/4"]),
        moving(
            box((2.8, 6), (0, 3), (33, 24), "rotor", left="overset", right=FAR_FIELD),
            translate=["0.1*sin(3*t)", "0.8*t"],
        ),
    ],
}


def largest_error(output, variable, exact):
    return max(
        np.abs(block[variable][..., 0] - exact(block["x"], block["y"]))[block["role"] != HOLE].max()
        for block in output.fields().values()
    )


@pytest.mark.long
@pytest.mark.parametrize("grids", GRIDS)
def test_a_uniform_stream_stays_uniform(run, grids):
    output = run(make_case(GRIDS[grids], 3.5, mach=0.7, initial=STREAM, span=(1, 2)))
    for variable, value in (STREAM | {"rho": 1, "T": 1}).items():
        assert largest_error(output, variable, lambda x, y, value=value: value) < 1e-12
    assert np.ptp(output.history["mass"]) < 0.02 * output.history["mass"][0]


def vortex_error(run, points, max_substeps):
    """It passes through a ring that spins and heaves, and whose cells are finer than the box's."""
    initial = isentropic_vortex(-5, 0)
    ring = annulus((0, 0), (1.5, 4), (2 * points, points // 2 + 1))
    blocks = [
        box((-12, 9), (-7, 7), (points * 3 // 2, points)),
        moving(ring, translate=[0, "0.7*sin(t)"], rotate="25*t"),
    ]
    case = make_case(blocks, 7, reynolds=INVISCID, mach=0.8, initial=initial)
    case["time"]["max_substeps"] = max_substeps
    output = run(case)
    assert (output.summary["blocks"]["ring"]["substeps"] > 1) == (max_substeps > 1)
    return largest_error(output, "v", lambda x, y: 0.3 * (x - 2) * np.exp(0.5 - ((x - 2) ** 2 + y**2) / 2))


@pytest.mark.long
@pytest.mark.parametrize("max_substeps", [pytest.param(1, marks=pytest.mark.extended), 32])
def test_a_vortex_crosses_a_moving_ring_at_fourth_order(run, max_substeps):
    errors = [vortex_error(run, points, max_substeps) for points in (64, 96, 144)]
    print("errors", errors, "orders", orders(errors, 1.5))
    assert orders(errors, 1.5).min() >= 3.7


def cylinder_in_periodic_box(stream, end, wall="wall", **motion):
    ring = annulus((4, 3), (0.5, 1.6), (64, 25), inner=wall, name="cylinder", wall_spacing=0.025)
    return make_case(
        [box((0, 8), (0, 6), (80, 60)), moving(ring, **motion) if motion else ring],
        end,
        reynolds=40,
        mach=0.3,
        initial={"u": f"{stream} - 1 + tanh(4*max(sqrt((x-4)^2 + (y-3)^2) - 0.5, 0))"},
        output={"history": {"every": 0.01}},
    )


@pytest.mark.long
def test_a_towed_cylinder_has_the_drag_of_a_fixed_one(run):
    fixed, towed = (
        run(cylinder_in_periodic_box(1, 6)),
        run(cylinder_in_periodic_box(0, 6, translate=["-t", 0])),
    )
    time, drag = towed.history["time"], towed.history["cylinder.inner.force_x"]
    expected = np.interp(time, fixed.history["time"], fixed.history["cylinder.inner.force_x"])
    miss = ((drag - expected) / expected.mean())[time > 1]
    print("largest miss", np.abs(miss).max(), "largest jump", np.abs(np.diff(miss)).max())
    assert np.abs(miss).max() < 0.005
    assert np.abs(np.diff(miss)).max() < 0.001
    np.testing.assert_allclose(towed.history["cylinder.inner.power"], -drag, atol=1e-10)
    assert np.abs(towed.history["mass"] / towed.history["mass"][0] - 1).max() < 2e-4
    roles = [output["box"]["role"] for output in (towed.fields(0), towed.fields())]
    assert (roles[1][roles[0] == HOLE] == SOLVED).mean() > 0.5


@pytest.mark.long
@pytest.mark.parametrize("turns", [False, True])
def test_the_torque_of_couette_flow_whether_the_wall_slides_or_the_block_turns(run, turns):
    inner = {"type": "wall", "T": 1} | ({} if turns else {"u": "-y", "v": "x"})
    outer = {"type": "wall", "T": 1} | ({"u": "y", "v": "-x"} if turns else {})
    ring = annulus((0, 0), (1, 2), (48, 21), inner, outer)
    speed = "(4/(x^2 + y^2) - 1)/3"
    case = make_case(
        [moving(ring, rotate="180/pi*t") if turns else ring],
        1.5,
        reynolds=5,
        initial={"u": f"-y*{speed}", "v": f"x*{speed}"},
        statistics={"start": 1},
    )
    output = run(case)
    torque, last = 4 * np.pi / 5 * 4 / 3, {name: column[-1] for name, column in output.history.items()}
    assert last["ring.inner.moment_z"] == pytest.approx(-torque, rel=2e-3)
    assert last["ring.outer.moment_z"] == pytest.approx(torque, rel=2e-3)
    assert last["ring.inner.power"] == pytest.approx(-torque, rel=2e-3)
    assert abs(last["ring.outer.power"]) < 1e-12
    # In the block's frame the flow is steady.
    means, grid = output.statistics["ring"], output.grid["ring"]
    assert np.abs(means["v"] - grid["x"] * (4 / (grid["x"] ** 2 + grid["y"] ** 2) - 1) / 3).max() < 1e-3
    assert means["vv"].max() < 1e-6


@pytest.mark.long
@pytest.mark.parametrize("has_fixed_block", [False, True])
def test_a_piston_drives_a_shock(run, has_fixed_block):
    piston = box(
        (0, 0.6 if has_fixed_block else 3),
        (0, 0.04),
        (61 if has_fixed_block else 301, 4),
        "piston",
        left="slip",
        right="overset" if has_fixed_block else "slip",
    )
    tube = box((-0.2, 3), (0, 0.04), (321, 4), "tube", left="slip", right="slip")
    blocks = [tube] * has_fixed_block + [moving(piston, translate=["0.5*t", 0])]
    fields = run(make_case(blocks, 1, reynolds=INVISCID, mach=1, shocks=True)).fields()
    speed = 0.3 + np.sqrt(1.09)  # of the shock, by Rankine and Hugoniot
    for block in fields.values():
        behind = (block["role"] == SOLVED) & (block["x"] < speed - 0.15)
        assert np.abs(block["p"][behind] / (1 / 1.4 + 0.5 * speed) - 1).max() < 0.01
    x, u = (fields["tube" if has_fixed_block else "piston"][name] for name in "xu")
    assert x[(u[..., 0] > 0.25) & (x < 2)].max() == pytest.approx(speed, abs=0.02)


@pytest.mark.long
def test_a_cylinder_rolls_up_to_a_wall(run):
    """Its ring reaches through the wall, and leaves the channel only short stretches of grid line."""
    ring = annulus((4, 1.5), (0.5, 1.3), (96, 25), "wall", wall_spacing=0.015)
    motion = {"translate": ["-t", "0.55*sin(t)"], "rotate": "50*t", "center": [4, 1.5]}
    output = run(
        make_case(
            [box((0, 8), (0, 3), (128, 61), bottom="wall", top="wall"), moving(ring, **motion)],
            2,
            mach=0.3,
            output={"history": {"every": 0.05}},
        )
    )
    history = output.history
    assert np.abs(history["mass"] / history["mass"][0] - 1).max() < 5e-4
    late = history["time"] > 0.5
    work = -np.trapezoid(history["ring.inner.power"][late], history["time"][late])
    assert history["energy"][-1] - history["energy"][late][0] == pytest.approx(work, rel=0.05)


def test_formulas_see_where_a_moving_point_is(run):
    """A shear flow that a force holds steady, with its values on a far field and on an end."""
    shear = {"u": "0.3*sin(y)"}
    side = {"type": "farfield"} | shear
    grid = moving(
        closed_box(side, x=(-2, 2), y=(-2, 2), points=(25, 25)), translate=[0, "0.5 + t"], rotate="30*t"
    )
    case = make_case([grid], 1, reynolds=10, mach=0.3, initial=shear, body_force=["0.03*sin(y)", 0, 0])
    output = run(between_ends(case, 2, 8, {"type": "wall"} | shear))
    assert largest_error(output, "u", lambda x, y: 0.3 * np.sin(y)) < 1e-12
    fields = output.fields()["box"]
    assert np.abs(fields["u"][..., 3] - 0.3 * np.sin(fields["y"])).max() < 1e-3


def test_output_follows_the_blocks(run):
    """A frozen gas is fixed in space, so a point of the ring reads a sine as it turns."""
    ring = annulus((0, 0), (0.5, 2), (48, 17), inner="slip")
    case = make_case(
        [
            closed_box("farfield", x=(-4, 4), y=(-3, 3), points=(57, 43)),
            moving(ring, translate=["sin(pi*t)", 0], rotate="180*t"),
        ],
        4,
        frozen=True,
        initial={"T": "2 + 0.1*x", "v": 1},
        statistics={"every": 0.02, "phases": {"period": 2, "count": 4}},
        output={
            "fields": {"every": 0.5},
            "probes": {"every": 0.02, "points": [{"name": "a", "at": [1.2, 0]}]},
        },
    )
    output = run(case)
    grid, turned = output.grid["ring"], output.fields(1)["ring"]
    np.testing.assert_allclose([turned["x"], turned["y"]], [1 - grid["y"], grid["x"]], atol=1e-12)
    np.testing.assert_allclose(turned["points"][:, 0], turned["x"].ravel())
    background = output.fields(1)["box"]
    assert (background["role"][np.hypot(background["x"] - 1, background["y"]) < 0.5] == HOLE).all()

    probes = output.table("probes.csv")
    gap = np.abs(1.2 - np.sin(np.pi * probes["time"])) - 0.5
    np.testing.assert_allclose(probes["a.T"][gap > 0.01], 2.12, atol=1e-10)
    assert np.isnan(probes["a.T"][gap < -0.01]).all() and (gap < -0.01).any()

    phase = read_groups(output.folder / "phase_000001.h5")["ring"]
    assert read_attributes(output.folder / "phase_000001.h5")["samples"] == 2
    np.testing.assert_allclose(phase["T"], 2 + 0.1 * turned["x"], atol=1e-9)
    np.testing.assert_allclose(phase["u"], 1, atol=1e-9)  # along the ring's own axes
    assert np.abs(output.statistics["ring"]["T"] - 2).max() < 0.01
    means = output.statistics["box"]
    assert np.median(means["samples"][means["samples"] < means["samples"].max()]) > 0
    np.testing.assert_allclose(means["T"][means["samples"] > 0], (2 + 0.1 * means["x"])[means["samples"] > 0])

    later = run(make_case(case["blocks"][:1], 0, start_from=output.snapshots("fields")[1]))
    outside = np.hypot(background["x"] - 1, background["y"]) > 0.51
    np.testing.assert_allclose(
        later.fields()["box"]["T"][outside, 0], (2 + 0.1 * background["x"])[outside], atol=1e-9
    )


def two_cylinders(end=5, **motion):
    rings = [annulus((x, 3), (0.5, 1.5), (64, 21), "wall", name=name) for x, name in ((3, "a"), (7, "b"))]
    return make_case([box((0, 10), (0, 6), (100, 60)), moving(rings[0], **motion), rings[1]], end)


def test_check_names_the_time_and_place_at_which_bodies_touch(run):
    message = run.refusal(two_cylinders(translate=["t", 0]), command="check")
    assert "at time 3" in message.splitlines()[0] and "bodies would touch" in message
    assert "(6.5, 3)" in message and "the overlaps of the moving blocks fail" in message
    assert "bodies would touch" in run.refusal(two_cylinders(translate=["t", 0]))
    assert (
        "the overlaps hold until time 2"
        in run.attempt(two_cylinders(2, translate=["t", 0]), command="check").stdout
    )


def test_a_failure_that_the_start_misses_stops_with_a_checkpoint(run):
    case = two_cylinders(1.3, translate=["3*exp(-(t - 0.25)^2/0.0004)", 0])
    case["flow"]["frozen"], case["time"]["step"] = True, 0.001
    result = run.attempt(case)
    assert result.returncode == 1 and "the overlaps of the moving blocks fail" in result.stderr
    assert result.output.summary["status"] == "stopped" and 0.2 < result.output.times("fields")[-1] < 0.25
    assert result.output.snapshots("checkpoint")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("blocks.a.motion.translate=[0, 't > 1.3 ? 1 : 0']", "at time 1.3 the block jumps by 1"),
        ("blocks.a.motion.rotate=sqrt(1.7 - t)", "the motion has no value at time 1.7"),
        ("blocks.a.motion.rotate=x*t", "blocks.a.motion.rotate"),
        ("blocks.box.motion={rotate: t}", "a block with periodic sides cannot turn"),
        ("statistics.planes={p: {x: 3.7}}", "a moving boundary has crossed this plane"),
    ],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_a_bad_motion_is_refused(run, change, message, command):
    assert message in run.refusal(two_cylinders(2, translate=["t/2", 0]), "--set", change, command=command)


@pytest.mark.long
def test_stopping_at_every_step_changes_no_bit(run, tmp_path):
    case, folder, stops = scenes.rotor(), tmp_path / "stopped", 0
    while run(case, "--resume", "--walltime=00:00:00", output=folder).summary["status"] != "finished":
        stops += 1
    assert stops > 8
    assert_same_output(run(case, "--resume", output=folder), run(case), 0)
    other = run.refusal(case, "--resume", "--set", "blocks.rotor.motion.translate=[0, t]", output=folder)
    assert "their motions" in other
