"""Particles among moving blocks and walls."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from support import annulus, assert_all_accounted_for, box, group, make_case, moving, orders

BALLISTIC = {"density": 1e15, "diameter": 0.02}


def with_cylinder(law, groups, end, step=0.02, center=(4, 3), **settings):
    """The settings are those of the motion, and then of the case."""
    motion = {key: settings.pop(key) for key in ("translate", "rotate") if key in settings}
    ring = annulus((4, 3), (0.5, 1.6), (96, 17), {"type": "wall", "particles": law})
    blocks = [box((0, 8), (0, 6), (64, 48)), moving(ring, center=list(center), **motion)]
    return make_case(blocks, end, groups, step=step, **({"frozen": True} | settings))


def test_a_wall_that_sweeps_through_particles_hits_them_on_time(run):
    """The cylinder accelerates through the periodic side, and its elastic wall doubles its normal speed."""
    heights = np.linspace(-0.45, 0.45, 7)
    seeds = [[0.5, 3 + y, 0] for y in heights]
    output = run(with_cylinder("rebound", [group(seeds, **BALLISTIC)], 2.16, translate=["t^2", 0]))
    hits = output.impacts["p"]
    order = np.argsort(hits["id"])
    assert (hits["id"][order] == np.arange(7)).all()
    ahead = np.sqrt(0.51**2 - heights**2)
    times, normals = np.sqrt(4.5 - ahead), np.column_stack([ahead, heights]) / 0.51
    np.testing.assert_allclose(hits["time"][order], times, atol=2e-6)
    np.testing.assert_allclose(hits["normal"][order, :2], normals, atol=1e-4)
    assert np.abs(hits["velocity"]).max() < 1e-6
    after = 2 * (2 * times * normals[:, 0])[:, None] * normals
    np.testing.assert_allclose(output.particles()["p"]["velocity"][:, :2], after, atol=1e-3)
    wall_map = output.table("wall_map.ring.inner.p.csv")
    is_hit = wall_map["hits"] > 0
    assert (wall_map["x"][is_hit] > 4.2).all() and (
        wall_map["hits"] @ wall_map["mean_speed"]
    ) == pytest.approx(2 * times.sum(), rel=1e-5)


def test_a_map_is_in_the_frame_of_a_turning_wall(run):
    """The cylinder goes round a point outside it, and always leads with the same side."""
    angles = np.array([1.0, 2.0, 3.0])
    seeds = np.column_stack([2.5 + 1.5 * np.cos(angles), 3 + 1.5 * np.sin(angles), 0 * angles])
    output = run(with_cylinder("stick", [group(seeds, **BALLISTIC)], 3, center=(2.5, 3), rotate="180/pi*t"))
    lead = 2 * np.arcsin(0.51 / 3)
    np.testing.assert_allclose(output.impacts["p"]["time"], angles - lead, atol=1e-5)
    wall_map = output.table("wall_map.ring.inner.p.csv")
    (cell,) = np.flatnonzero(wall_map["hits"])
    assert np.arctan2(wall_map["y"][cell] - 3, wall_map["x"][cell] - 4) == pytest.approx(
        np.pi / 2 + lead / 2, abs=np.pi / 96
    )
    assert wall_map["mean_speed"][cell] == pytest.approx(1.5, rel=1e-5)


def test_a_particle_that_a_wall_pushes_slides_off_it(run):
    """Seen from the accelerating cylinder, it slides down a smooth dome, and leaves at 2/3 of its height."""
    start = 0.2
    seed = [4 + 0.51000001 * np.cos(start), 3 + 0.51000001 * np.sin(start), 0]
    law = {"type": "rebound", "normal": 0}
    output = run(with_cylinder(law, [group([seed], **BALLISTIC)], 2, step=0.005, translate=["t^2/2", 0]))
    leaves = np.arccos(2 / 3 * np.cos(start))
    speed = np.sqrt(0.51 * np.cos(leaves))
    assert output.particles()["p"]["velocity"][0, 1] == pytest.approx(speed * np.cos(leaves), rel=0.02)
    assert len(output.impacts["p"]["id"]) < 5


@pytest.mark.long
def test_paths_through_moving_blocks_are_of_second_order(run):
    def velocity(x, y):
        return np.array([1 + 0.3 * np.sin(np.pi * y / 3), 0.3 * np.cos(np.pi * x / 4)])

    def rates(_, state):
        return [*state[2:], *((velocity(*state[:2]) - state[2:]) / 0.5)]

    exact = solve_ivp(rates, (0, 4), [1, 3, *velocity(1, 3)], rtol=1e-11, atol=1e-12).y[:2, -1]
    ring = moving(
        annulus((4, 3), (0.7, 2.4), (128, 25)), translate=[0, "0.5*sin(2*t)"], rotate="60*t", center=[4, 3]
    )
    errors = []
    for step in (0.08, 0.04):
        case = make_case(
            [box((0, 8), (0, 6), (96, 72)), ring],
            4,
            [group([[1, 3, 0]], density=1e6, response_time=0.5, drag="stokes")],
            step=step,
            frozen=True,
            initial={"u": "1 + 0.3*sin(pi*y/3)", "v": "0.3*cos(pi*x/4)"},
        )
        output = run(case)
        assert output.summary["particles"]["p"]["block_changes"] >= 2
        errors.append(np.abs(output.particles()["p"]["position"][0, :2] - exact).max())
    assert orders(errors)[0] > 1.8


@pytest.mark.long
@pytest.mark.parametrize(
    "law",
    [
        "rebound",
        {"type": "rebound", "normal": 0.2, "friction": 0.4},
        {"type": "soft", "restitution": 0.8, "young": [1e7, 1e7]},
    ],
)
def test_none_is_lost_or_ends_inside_a_tumbling_blade(run, law):
    section = {
        "naca": "0018",
        "edge_radius": 0.02,
        "points": [128, 17],
        "thickness": 0.6,
        "wall_spacing": 0.012,
    }
    blade = {
        "name": "blade",
        "profile": section,
        "boundaries": {"inner": {"type": "wall", "particles": law}, "outer": "overset"},
    }
    dust = {"region": {"x": [-1, 2], "y": [-1, 1]}, "count": 3000, "end": 1.4}
    case = make_case(
        [
            box((-1, 2), (-1, 1), (60, 40)),
            moving(blade, translate=["-t", "t"], rotate="120*t", center=[0.4, 0]),
        ],
        1.5,
        [group(density=1000, diameter=0.01, spin=True, release=dust)],
        step=0.01,
        frozen=True,
        initial={"u": 0.5},
        output={"particles": {"every": 0.1}, "fields": {"every": 0.1}},
    )
    output = run(case)
    assert_all_accounted_for(output)
    assert output.summary["particles"]["p"]["alive"] == 3000 and len(output.impacts["p"]["id"]) > 300
    for snapshot in range(1, 16):
        fields = output.fields(snapshot)["blade"]
        outline = (fields["x"] + 1j * fields["y"])[:, 0]
        offsets = output.particles(snapshot)["p"]["position"][:, :2] - [
            outline.mean().real,
            outline.mean().imag,
        ]
        offsets -= np.round(offsets / [3, 2]) * [3, 2]
        arms = outline - outline.mean() - (offsets @ [1, 1j])[:, None]
        assert np.abs(np.angle(arms / np.roll(arms, 1, axis=1)).sum(axis=1)).max() < 1, snapshot


@pytest.mark.long
def test_tracers_and_brownian_particles_stay_out_of_a_towed_cylinder(run):
    cloud = {"region": {}, "count": 3000}
    groups = [
        group(name="smoke", tracer=True, release=cloud),
        group(name="soot", density=900, diameter=0.01, forces=["brownian"], release=cloud),
    ]
    case = with_cylinder(
        "rebound",
        groups,
        1,
        step=None,
        translate=["-t", 0],
        rotate="90*t",
        frozen=False,
        mach=0.3,
        reynolds=20,
    )
    output = run(case | {"reference": {"length": 1e-5, "density": 1, "velocity": 0.02}})
    assert_all_accounted_for(output)
    for name, particles in output.particles().items():
        distances = np.hypot(particles["position"][:, 0] - 3, particles["position"][:, 1] - 3)
        assert len(distances) == 3000 and 0.5 - 1e-6 < distances.min() < 0.55, name


@pytest.mark.long
def test_feedback_across_moving_blocks_conserves_momentum(run):
    ring = moving(annulus((4, 3), (0.7, 2.2), (96, 21)), translate=["t", 0], rotate="40*t", center=[4, 3])
    cloud = {"region": {}, "count": 20000, "velocity": [1, 0, 0]}
    sand = group(density=1000, response_time=0.3, drag="stokes", weight=30, release=cloud)
    output = run(
        make_case(
            [box((0, 8), (0, 6), (64, 48)), ring],
            0.6,
            [sand],
            reynolds=1000,
            mach=0.5,
            particles={"coupling": "two_way"},
        )
    )
    particles = output.particles()["p"]
    lost = 30 * (1000 * np.pi / 6 * particles["diameter"] ** 3) @ (1 - particles["velocity"][:, 0])
    assert lost > 1 and output.history["momentum_x"][-1] == pytest.approx(lost, rel=0.005)


def test_seeds_are_checked_where_the_body_is_when_they_start(run):
    def case(x):
        return with_cylinder(
            "stick", [group([[x, 3, 0]], release={"start": 1}, **BALLISTIC)], 1.1, translate=["t", 0]
        )

    assert run(case(4)).summary["particles"]["p"]["alive"] == 1
    assert "is inside a body" in run.refusal(case(5))


def test_a_falling_particle_meets_a_floor_that_shakes(run):
    floor = moving(box((0, 1), (0, 2), (8, 17), bottom="wall", top="slip"), translate=["3*t", "0.2*sin(5*t)"])
    case = make_case(
        [floor],
        1.3,
        [group([[0.5, 0.8, 0]], **BALLISTIC)],
        step=0.01,
        frozen=True,
        particles={"gravity": [0, -1, 0]},
    )
    output = run(case)
    time = brentq(lambda t: 0.79 - t**2 / 2 - 0.2 * np.sin(5 * t), 0.9, 1.3)
    assert output.impacts["p"]["time"] == pytest.approx([time], abs=1e-6)
    assert output.particles()["p"]["velocity"][0, 1] == pytest.approx(
        2 * np.cos(5 * time) + time - (1.3 - time), abs=1e-4
    )


@pytest.mark.long
def test_a_towed_cylinder_catches_as_many_as_a_fixed_one(run):
    def efficiencies(stream, **motion):
        ring = annulus(
            (6, 3), (0.5, 1.6), (64, 25), {"type": "wall", "particles": "stick"}, wall_spacing=0.025
        )
        cloud = {"region": {"x": 2, "y": [2.5, 3.5]}, "count": 4000, "velocity": [stream, 0, 0]}
        groups = [group(name=f"tau{tau}", density=1e5, response_time=tau, release=cloud) for tau in (0.6, 3)]
        blocks = [box((0, 10), (0, 6), (100, 60)), moving(ring, **motion) if motion else ring]
        output = run(make_case(blocks, 6, groups, reynolds=40, mach=0.3, initial={"u": stream}))
        assert_all_accounted_for(output)
        return np.array([counts["deposited"] / 4000 for counts in output.summary["particles"].values()])

    fixed, towed = efficiencies(1), efficiencies(0, translate=["-t", 0])
    print("fixed", fixed, "towed", towed)
    assert 0.1 < fixed[0] < fixed[1] < 0.9
    assert (np.abs(towed - fixed) < np.sqrt(fixed * (1 - fixed) / 4000)).all()
