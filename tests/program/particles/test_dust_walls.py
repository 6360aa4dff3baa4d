"""Friction, roughness, sticking and wear at walls."""

import numpy as np
import pytest

from support import annulus, between_ends, box, group, make_case

SI = {"length": 0.01, "density": 1, "velocity": 100}


def floor_case(law, grains, end, step=0.02, across="y", wall=None, **particles):
    floor = {"type": "wall", "particles": law} | (wall or {})
    sides = {"bottom": floor, "top": "wall"} if across == "y" else {}
    case = make_case(
        [box(**sides)], end, [grains], step=step, frozen=True, reynolds=1e30, particles=particles
    )
    grains.setdefault("drag", "stokes")
    return (case if across == "y" else between_ends(case, 1, 8, floor, "wall")) | {"reference": SI}


def shower(count, degrees, diameter=0.001, **settings):
    velocity = [np.cos(np.radians(degrees)), -np.sin(np.radians(degrees)), 0]
    return group(
        density=2650,
        diameter=diameter,
        release={"region": {"y": 0.01}, "count": count, "velocity": velocity},
        **settings,
    )


def test_friction_is_relative_to_a_sliding_wall(run):
    ball = group([[0.5, 0.2]], density=1, diameter=0.1, spin=True, release={"velocity": [3, -1]})
    law = {"type": "rebound", "normal": 0.8, "friction": 0.3}
    after = run(floor_case(law, ball, 0.3, wall={"u": 2})).particles()["p"]
    np.testing.assert_allclose(after["velocity"][0], [2 + 5 / 7, 0.8, 0], atol=1e-12)
    assert after["spin"][0, 2] == pytest.approx(-100 / 7)


@pytest.mark.parametrize("across", ["y", "z"])
@pytest.mark.parametrize(
    ("spin", "friction", "acceleration"),
    [(True, 0.3, 0.4 * 5 / 7), (True, 0.05, 0.35), (False, 0.3, 0.1), (False, 0.5, 0)],
)
def test_a_sphere_on_a_slope_rolls_slides_or_stays(run, across, spin, friction, acceleration):
    down = np.array([0, -1, 0] if across == "y" else [0, 0, -1])
    ball = group([[0.1, 0, 0] - 0.05 * down], density=1e15, diameter=0.1, spin=spin)
    law = {"type": "rebound", "normal": 0.5, "friction": friction}
    output = run(floor_case(law, ball, 2, across=across, gravity=np.add(down, [0.4, 0, 0])))
    after = output.particles()["p"]
    assert after["velocity"][0, 0] == pytest.approx(2 * acceleration, abs=1e-6)
    assert after["position"][0, 0] == pytest.approx(0.1 + 2 * acceleration, abs=1e-6)
    assert len(output.impacts["p"]["id"]) == 0


@pytest.mark.long
def test_a_ball_bounces_to_rest_and_rolls_off_a_cylinder(run):
    law = {"type": "rebound", "normal": 0.3, "friction": 100}
    ring = annulus((0, 0), (0.95, 2), (96, 12), inner={"type": "wall", "particles": law}, outer="farfield")
    ball = group([[0.02, 1.002]], density=1e15, diameter=0.1, spin=True, drag="stokes")
    output = run(
        make_case([ring], 5.9, [ball], step=0.005, frozen=True, reynolds=1e30, particles={"gravity": [0, -1]})
    )
    hits = output.impacts["p"]
    assert 1 < len(hits["id"]) < 8
    assert (hits["bounce"] == np.arange(len(hits["id"]))).all()
    # It leaves at the height 10/17, and keeps the speed along x that it had there.
    assert output.particles()["p"]["velocity"][0, 0] == pytest.approx((10 / 17) ** 1.5, rel=0.01)


def test_grant_tabakoff(run):
    velocity = run(floor_case("grant_tabakoff", shower(1, 30), 0.1)).particles()["p"]["velocity"][0]
    np.testing.assert_allclose(velocity, [0.60112 * 0.75**0.5, 0.42881 / 2, 0], atol=1e-5)


def test_bons_sticks_the_fine_grains(run):
    law = {"type": "bons", "young": ["50 GPa", float("inf")], "poisson": [0, 0]}
    output = run(
        floor_case(
            law, shower(40, 30, {"type": "table", "diameters": ["1 um", "10 um"], "fractions": [1, 1]}), 0.1
        )
    )
    hits, left = output.impacts["p"], output.particles()["p"]
    assert (hits["deposited"] == (hits["diameter"] < 5e-4)).all()
    assert 5 < len(left["id"]) < 35
    np.testing.assert_allclose(left["velocity"] - [0.82495 * 0.75**0.5, 0.32563 / 2, 0], 0, atol=1e-5)


@pytest.mark.long
def test_scatter(run):
    law = {"type": "rebound", "normal": 0.5, "tangential": 0.6, "scatter": 0.1}
    ratios = run(floor_case(law, shower(6000, 45), 0.1)).particles()["p"]["velocity"][:, :2] * 2**0.5
    np.testing.assert_allclose(ratios.mean(axis=0), [0.6, 0.5], atol=0.004)
    np.testing.assert_allclose(ratios.std(axis=0), 0.1, atol=0.003)


@pytest.mark.long
def test_roughness_lifts_grazing_grains(run):
    output = run(floor_case({"type": "rebound", "roughness": 5}, shower(8000, 5), 0.3))
    velocity = output.particles()["p"]["velocity"]
    np.testing.assert_allclose(np.linalg.norm(velocity, axis=1), 1, atol=1e-12)
    assert (velocity[:, 1] >= 0).all()
    assert len(output.impacts["p"]["id"]) == 8000

    # The same by weighted draws. A mirror turns the path by twice its tilt.
    random, angle, leaving = np.random.default_rng(0), np.full(100_000, np.radians(5)), []
    while len(angle):
        tilts = np.radians(5) * random.normal(size=(len(angle), 40))
        weights = np.cumsum(np.maximum(np.sin(angle[:, None] + tilts), 0), axis=1)
        chosen = (weights < weights[:, -1:] * random.random((len(angle), 1))).sum(axis=1)
        after = angle + 2 * tilts[np.arange(len(angle)), chosen]
        leaving, angle = [*leaving, *after[after > 0]], -after[after <= 0]
    assert np.arcsin(velocity[:, 1]).mean() == pytest.approx(np.mean(leaving), rel=0.025)


def dusty_stream(erosion, timing, end, statistics):
    """A stream blows through the floor at 30 degrees, with all its dust."""
    dust = group(
        density=2650, diameter="100 um", concentration="2 g/m3", release={"region": {"y": 0.3}} | timing
    )
    case = floor_case({"type": "stick", "erosion": erosion}, dust, end) | {"statistics": statistics}
    case["flow"] |= {"reynolds": 1000, "initial": {"u": 0.75**0.5, "v": -0.5}}
    return case


def mm_per_hour(ratio):
    """Of steel under that stream, for this mass worn off over the mass that hits."""
    return ratio * 2e-3 * 50 / 7800 * 3.6e6


@pytest.mark.parametrize(
    ("erosion", "ratio"),
    [({"oka": {"hardness": "1.8 GPa", "density": "7800 kg/m3"}}, 62.756 * 7800e-9), ({"dnv": {}}, 3.1348e-4)],
)
@pytest.mark.parametrize("statistics", [None, {"start": 1}])
def test_erosion_in_mm_per_hour(run, erosion, ratio, statistics):
    timing = {"count": 2000, "end": 0.5} if statistics is None else {"rate": 4000}
    result = run.attempt(dusty_stream(erosion, timing, 1.5, statistics))
    assert result.stderr == ""
    table = result.output.table("wall_map.box.bottom.p.csv")
    rate = mm_per_hour(ratio)
    assert table["erosion_mm_per_hour"].mean() == pytest.approx(rate, rel=1e-3)
    assert table["erosion_mm_per_hour_error"].mean() == pytest.approx(rate / np.sqrt(2000 / 16), rel=0.01)
    np.testing.assert_allclose(result.output.impacts["p"]["erosion"], ratio, rtol=1e-4)


@pytest.mark.parametrize(("first", "then"), [(1, 0.75), (1, 1.125), (1, 1.5), (1.75, 1), (None, 1)])
def test_the_rate_of_erosion_survives_a_new_start_of_the_statistics(run, first, then):
    def case(start, end):
        return dusty_stream({"dnv": {}}, {"rate": 4000}, end, start and {"start": start})

    output = run(case(then, 2), "--resume", output=run(case(first, 1.25)).folder)
    rate = output.table("wall_map.box.bottom.p.csv")["erosion_mm_per_hour"].mean()
    assert rate == pytest.approx(mm_per_hour(3.1348e-4), rel=1e-3)


def test_a_hit_beyond_an_erosion_law_is_said_once(run):
    result = run.attempt(floor_case({"type": "stick", "erosion": {"dnv": {}}}, shower(5, 30, "2 um"), 0.1))
    assert result.stderr.count("outside the range of DNV's law") == 1


@pytest.mark.parametrize(
    ("law", "settings", "message"),
    [
        ({"type": "rebound", "friction": 0.2, "tangential": 0.5}, {}, "takes the place of 'tangential'"),
        (
            {"type": "stick", "erosion": {"oka": {"hardness": 1.8e9, "density": 7800}}},
            {},
            "Give it with its unit",
        ),
        ({"type": "stick", "erosion": "speed^2"}, {"concentration": "1 g/m3"}, "Give 'wall_density'"),
    ],
)
def test_refusals(run, law, settings, message):
    assert message in run.refusal(floor_case(law, shower(1, 30, **settings), 0))
