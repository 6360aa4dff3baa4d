"""Grains that rest, slide, roll, diffuse and collide at walls, at any step."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support import (
    annulus,
    assert_same_output,
    between_ends,
    box,
    closed_box,
    group,
    make_case,
    moving,
    orders,
)

HEAVY = {"density": 1e12, "diameter": 0.04, "drag": "stokes"}
STILL = {"frozen": True, "reynolds": 100}
AIR = {"reference": {"length": "0.2 mm", "pressure": 1e5, "temperature": 300}}


def wall(**model):
    return {"type": "wall", "particles": {"type": "rebound"} | model}


@pytest.mark.parametrize("integrator", ["exponential", "verlet"])
def test_a_grain_slides_through_a_sheared_stream_without_hits(run, integrator):
    blocks = [box(x=(0, 2), points=(32, 9), bottom=wall(normal=0.5, tangential=0.6), top="wall")]
    grain = group([[0, 0.02]], density=200, diameter=0.04, drag="stokes")
    flow = {"initial": {"u": "1 + 0.3*sin(pi*x) + y", "v": "0.4*cos(pi*x)"}} | STILL
    particles = {"gravity": [0, -1], "integrator": integrator}
    response = 200 * 0.04**2 * 100 / 18

    def rates(_, state):
        return [state[1], (1.02 + 0.3 * np.sin(np.pi * state[0]) - state[1]) / response]

    exact = solve_ivp(rates, (0, 4), [0, 1.02], rtol=1e-10, atol=1e-10).y[1, -1]
    errors = []
    for step in (0.1, 0.05, 0.025):
        output = run(
            make_case(
                blocks,
                4,
                [grain | {"release": [{"positions": [[0, 0.02]], "velocity": [1.02, 0]}]}],
                step,
                particles=particles,
                **flow,
            )
        )
        assert len(output.impacts["p"]["id"]) == 0
        errors.append(abs(output.particles()["p"]["velocity"][0, 0] - exact))
    assert orders(errors).min() > 1.7 and errors[-1] < 5e-5


@pytest.mark.parametrize("step", [0.003, 0.7])
def test_a_ball_bounces_to_rest_in_the_same_hits_at_any_step(run, step):
    """On an end wall. Its hops fall fourfold, until they are below 1e-5 diameters."""
    ball = group([[0.5, 0.5, 0.32]], **HEAVY)
    case = make_case([box(points=(8, 8))], 3.5, [ball], step, particles={"gravity": [0, 0, -1]}, **STILL)
    output = run(between_ends(case, 1, 8, wall(normal=0.5)))
    hits = int(np.ceil(np.log(0.3 / 4e-7) / np.log(4)))
    times = np.sqrt(0.6) * (3 - 2 * 0.5 ** np.arange(hits))
    assert output.impacts["p"]["time"] == pytest.approx(times, rel=1e-7)
    assert output.particles()["p"]["position"][0, 2] == pytest.approx(0.02, abs=1e-9)


@pytest.mark.parametrize("step", [0.01, 0.5])
def test_a_grain_slides_out_of_a_corner_of_two_sides_and_an_end(run, step):
    """Friction on the floor and the end slows it by 0.2 (1 + 0.5) all the way."""
    blocks = [box(points=(8, 8), left=wall(), right=wall(), bottom=wall(friction=0.2), top="wall")]
    grain = group([[0.22, 0.02, 0.02]], release={"velocity": [-0.6, 0, 0]}, **HEAVY)
    case = make_case(blocks, 3, [grain], step, particles={"gravity": [0, -1, -0.5]}, **STILL)
    output = run(between_ends(case, 1, 8, wall(friction=0.2)))
    assert output.particles()["p"]["position"][0] == pytest.approx(
        [0.02 + 0.6**2 / 0.6 - 0.2, 0.02, 0.02], abs=2e-3
    )
    assert len(output.impacts["p"]["id"]) == 1


@pytest.mark.parametrize("step", [0.004, 0.02])
def test_a_grain_stays_put_until_the_wind_overcomes_its_friction(run, step):
    """The wind's speed is the time, so the drag of t/2 passes the friction of 0.4 at t = 0.8."""
    floor = wall(friction=0.4) | {"type": "slip"}
    grain = group([[0.3, 0.003]], density=1e4, diameter=0.006, drag="stokes")
    blocks, gravity = [box(points=(8, 8), bottom=floor, top="slip")], {"gravity": [0, -1 / 0.9999]}
    case = make_case(blocks, 0.76, [grain], step, particles=gravity, mach=0.9, body_force=[1, 0, 0])
    assert run(case).particles()["p"]["position"][0, 0] == pytest.approx(0.3, abs=1e-12)
    speed = run(case, "--set=time.end=1.2").particles()["p"]["velocity"][0, 0]
    assert speed == pytest.approx(0.4 - 2 * (1 - np.exp(-0.2)), abs=step**2 / 4)


def test_a_grain_that_lies_still_is_struck_away(run):
    pair = spheres(((0.5, 0.02), (0, 0)), ((0.2, 0.02), (1, 0)))
    blocks, particles = (
        [box(points=(8, 8), bottom=wall(), top="wall")],
        {"gravity": [0, -1], "collisions": {}},
    )
    state = run(make_case(blocks, 0.4, [pair], 0.03, particles=particles, **STILL)).particles()["p"]
    assert state["position"][:, 0] == pytest.approx([0.64, 0.46], abs=1e-6)


def test_sliding_in_a_turning_drum_is_of_second_order(run):
    """Friction is the coefficient times v^2 / r, and the drum's surface stays the faster."""
    drum = moving(annulus((0, 0), (0.3, 1), (512, 8), "wall", wall(friction=0.1)), rotate="3*t*180/pi")
    grain = group([[0.98, 0]], spin=True, release={"velocity": [0, 1], "spin": [0, 0, 0]}, **HEAVY)
    exact = 1 / (1 - 0.1 * 1.2 / 0.98)
    errors = []
    for step in (0.02, 0.01, 0.005):
        state = run(make_case([drum], 1.2, [grain], step, **STILL)).particles()["p"]
        errors.append(abs(np.linalg.norm(state["velocity"]) - exact))
        assert state["spin"][0, 2] == pytest.approx(2.5 / 0.02 * (exact - 1), rel=1e-4)
    assert orders(errors).min() > 1.7


def test_a_grain_rests_in_a_soft_floor_at_the_overlap_of_hertz(run):
    floor = {
        "type": "wall",
        "particles": {"type": "soft", "restitution": 0.4, "young": [2e5, 2e5], "poisson": [0, 0]},
    }
    grain = group([[0.5, 0.05]], density=1000, diameter=0.04, drag="stokes")
    output = run(
        make_case(
            [box(points=(8, 8), bottom=floor, top="wall")],
            10,
            [grain],
            0.25,
            particles={"gravity": [0, -1]},
            **STILL,
        )
    )
    overlap = (999 * np.pi / 6 * 0.04**3 / (4 / 3 * 1e5 * 0.02**0.5)) ** (2 / 3)
    assert 0.02 - output.particles()["p"]["position"][0, 1] == pytest.approx(overlap, rel=1e-3)
    assert output.impacts["p"]["time"].max() < 1


def soot(region, diameter, count):
    return group(
        density="1000 kg/m3",
        diameter=diameter,
        cunningham=True,
        forces=["brownian"],
        release={"region": region, "count": count},
    )


def test_brownian_grains_stay_evenly_mixed_in_a_ring(run):
    """The step is about a response time, in which they coast a fifth of the gap."""
    grains = group(
        density=3000, diameter=0.02, drag="stokes", forces=["brownian"], release={"region": {}, "count": 8000}
    )
    case = make_case(
        [annulus((0, 0), (0.5, 1), (48, 8), "wall", "wall")],
        3,
        [grains],
        0.15,
        frozen=True,
        reynolds=2,
        output={"impacts": False},
    )
    state = run(case | {"reference": {"length": 1e-7, "density": 1.2, "velocity": 60}}).particles()["p"]
    areas = (state["position"][:, :2] ** 2).sum(axis=1)
    counts = np.histogram(areas, 8, (0.51**2 - 1e-5, 0.99**2 + 1e-5))[0]
    assert counts.sum() == 8000 and counts == pytest.approx(1000, abs=110)


@pytest.mark.parametrize("steps", [40, 160])
def test_soot_in_a_hot_slot_spreads_as_the_gas_is_spread(run, steps):
    case = make_case(
        [box(points=(8, 17), bottom="wall", top="wall")],
        "60 ms",
        [soot({}, "3 nm", 4000)],
        f"{60 / steps} ms",
        frozen=True,
        reynolds="air",
        viscosity="sutherland",
        mach=0.01,
        initial={"T": "1 + y", "p": "1e5 Pa"},
        output={"impacts": False},
    )
    heights = run(case | AIR).particles()["p"]["position"][:, 1]
    assert len(heights) == 4000 and heights.min() > 0 and heights.max() < 1
    assert heights.mean() == pytest.approx(1 / np.log(2) - 1, abs=0.015)


def spheres(*starts):
    return {
        "name": "p",
        **HEAVY,
        "release": [{"positions": [[*at, 0.5]], "velocity": [*velocity, 0]} for at, velocity in starts],
    }


@pytest.mark.parametrize(
    "starts",
    [
        # The first turns the second into the third, before the fourth has reached that.
        [((0.2, 0.5), (3, 0)), ((0.27, 0.52), (0, 0)), ((0.36, 0.58), (0, 0)), ((0.36, 0.71), (0, -1))],
        # Each bounces off the floor before they meet.
        [((0.3, 0.06), (2, -1)), ((0.62, 0.07), (-2, -1))],
    ],
)
def test_one_long_step_gives_the_collisions_of_many_short_ones(run, starts):
    blocks = [box(points=(8, 8), bottom=wall(normal=0.7), top="wall")]
    long, short = (
        run(
            make_case(
                blocks, 0.1, [spheres(*starts)], step, particles={"collisions": {"restitution": 0.9}}, **STILL
            )
        )
        for step in (0.1, 0.0005)
    )
    assert long.summary["particles"]["p"]["collisions"] == short.summary["particles"]["p"]["collisions"] > 0
    for name in ("position", "velocity"):
        assert long.particles()["p"][name] == pytest.approx(short.particles()["p"][name], abs=1e-8)


def test_collisions_that_are_cut_short_are_counted(run):
    rattle = spheres(((0.025, 0.5), (40, 0)), ((0.075, 0.5), (0, 0)))
    result = run.attempt(
        make_case(
            [closed_box("wall", x=(0, 0.1), points=(8, 8))],
            0.1,
            [rattle],
            0.1,
            particles={"collisions": {}},
            **STILL,
        )
    )
    assert result.output.summary["particles"]["p"]["collisions_cut_short"] > 0
    assert "more collisions in a step than could be carried out" in result.stderr


def test_a_full_log_of_hits_changes_no_bit(run, tmp_path):
    """A resumed run starts with a small log again."""
    grains = group(density=1e4, diameter=0.01, release={"region": {}, "count": 3000, "velocity": [0.3, 9]})
    blocks = [box(points=(8, 8), bottom=wall(roughness=3), top="wall")]
    case = make_case(
        blocks,
        1,
        [grains],
        0.25,
        output={"particles": {"every": 0.5}, "fields": {"every": 0.5}, "history": {"every": 0.5}},
        **STILL,
    )
    run(case, "--set=time.end=0.5", output=tmp_path / "parts")
    assert_same_output(run(case, "--resume", output=tmp_path / "parts"), run(case), 0)


def test_a_heap_of_overlapping_grains_is_refused(run):
    heap = group(release={"region": {"x": [0.4, 0.5], "y": [0.4, 0.5]}, "count": 5000}, **HEAVY)
    assert "times the volume" in run.refusal(
        make_case([box()], 1, [heap], 0.1, particles={"collisions": {}}, **STILL)
    )
