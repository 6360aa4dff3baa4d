"""What the particles see, their tracks and their deposition, and the tools that take statistics of them."""

import numpy as np
import pytest

from khamsin_tools import dispersion
from khamsin_tools.plot import draw
from support import assert_all_accounted_for, assert_same_output, box, group, make_case

STICKY = {"type": "wall", "particles": "stick"}


def test_snapshots_give_the_gas_and_the_acceleration_at_each_particle(run):
    release = {"region": {}, "count": 300, "velocity": [0, 2, 1]}
    groups = [
        group(density=1000, response_time=0.2, drag="stokes", release=release),
        group(name="smoke", tracer=True, release={"region": {}, "count": 5}),
    ]
    grid = box(points=(16, 24), stretch={"y": {"first": 0.02}}, bottom="farfield", top="farfield")
    case = make_case(
        [grid],
        0.1,
        groups,
        span=(1, 4),
        frozen=True,
        initial={"u": "1 + 2*y", "w": "-y"},
        particles={"gravity": [0, -3, 0]},
        output={"particles": {"extra": ["gas_velocity", "acceleration"]}},
    )
    output = run(case, ranks=2)
    sand, smoke = output.particles()["p"], output.particles()["smoke"]
    y = sand["position"][:, 1]
    gas = np.column_stack([1 + 2 * y, 0 * y, -y])
    np.testing.assert_allclose(sand["gas_velocity"], gas, atol=1e-4)
    np.testing.assert_allclose(
        sand["acceleration"], (gas - sand["velocity"]) / 0.2 + [0, -2.997, 0], atol=1e-3
    )
    assert ("gas_velocity" in smoke, "acceleration" in smoke) == (True, False)


def test_slip_statistics_are_those_of_the_snapshots(run):
    sand = group(
        density=1000, response_time=0.3, release={"region": {}, "count": 2000, "velocity": [0, 1, 0]}
    )
    case = make_case(
        [box(points=(16, 9), bottom="wall", top="wall")],
        0.1,
        [sand],
        step=0.002,
        span=(1, 4),
        initial={"u": "4*y*(1-y)*(1 + 0.3*sin(2*pi*x))"},
        statistics={"start": 0.1, "slip": True, "profiles": "box"},
        output={"particles": {"extra": ["gas_velocity"]}},
    )
    output = run(case, ranks=2)
    state, profile = output.particles()["p"], output.table("profile.particles.p.csv")
    rows = [
        (state["gas_velocity"] - state["velocity"])[state["position"][:, 1] * 8 // 1 == j] for j in range(8)
    ]
    speed = profile["u_plus"][3] / state["velocity"][state["position"][:, 1] * 8 // 1 == 3, 0].mean()
    np.testing.assert_allclose(profile["slip_v_plus"], [speed * row[:, 1].mean() for row in rows], rtol=1e-6)
    np.testing.assert_allclose(
        profile["slip_uu_plus"], [speed**2 * row[:, 0].var() for row in rows], rtol=1e-6
    )


def settling(end, **settings):
    """At a speed of 0.5 for a response time of 0.01, through a sheared stream."""
    release = {"region": {}, "count": 4000, "velocity": [0, -0.5, 0]}
    return make_case(
        [box((0, 2), (0, 1), (16, 17), stretch={"y": {"first": 0.03}}, bottom=STICKY, top=STICKY)],
        end,
        [group(density=1e6, drag="stokes", reinject=True, release=release, **settings)],
        step=0.02,
        span=(0.7, 4),
        frozen=True,
        initial={"u": "y"},
        particles={"gravity": [0, -50, 0]},
        statistics={"start": 4, "every": 1},
    )


def test_reinjected_dust_deposits_at_twice_its_settling_speed(run):
    """Dust that starts evenly has a concentration that rises linearly to twice the mean at the floor."""
    output = run(settling(10, response_time=0.01))
    assert_all_accounted_for(output)
    counts = output.summary["particles"]["p"]
    assert (counts["alive"], counts["reinjected"]) == (4000, counts["deposited"])
    error = counts["deposition_velocity_error"]["box.bottom"]
    assert error == pytest.approx(24000**-0.5, rel=0.02)
    assert counts["deposition_velocity"] == pytest.approx(
        {"box.bottom": 1, "box.top": 0}, abs=0.01 + 2 * error
    )


def test_a_reinjected_grain_keeps_its_id_and_size_on_any_ranks_and_across_a_resume(run):
    case = settling(1, diameter={"type": "log_normal", "median": 5e-5, "sigma": 1.4})
    case["statistics"]["start"] = 0.2
    whole = run(case)
    assert whole.summary["particles"]["p"]["reinjected"] > 2000
    np.testing.assert_array_equal(whole.particles(0)["p"]["diameter"], whole.particles()["p"]["diameter"])
    case["output"] = {"checkpoint": {"every": 0.5}}
    broken = run(case, ranks=3)
    broken.snapshots("checkpoint")[-1].unlink()
    assert_same_output(run(case, "--resume", output=broken.folder, ranks=2), whole, 1e-10)


def test_reinjection_needs_a_region(run):
    case = settling(1, response_time=0.01)
    case["particles"]["groups"][0]["release"] = [{"positions": [[1, 0.5]]}]
    assert "List a release with a 'region' first" in run.refusal(case)


@pytest.mark.parametrize(("track", "ids"), [("all", range(400)), ({"every": 7}, range(0, 400, 7))])
def test_tracks_are_evenly_timed_and_go_on_across_periodic_sides(run, track, ids):
    """A step carries a tracer through more than half the span. Its w is a wave in time."""
    smoke = group(tracer=True, track=track, release={"region": {}, "count": 400})
    case = make_case(
        [box(points=(32, 8))],
        8.03,
        [smoke],
        step=0.03,
        span=(0.1, 4),
        frozen=True,
        initial={"u": 0.5, "v": -0.7, "w": "3 + sin(2*pi*x)"},
        output={"trajectories": {"every": 0.1, "unwrapped": True}},
    )
    output = run(case, ranks=2)
    assert np.unique(output.table("trajectories.csv")["id"]).tolist() == list(ids)
    paths = dispersion.tracks(output, "p")
    time = paths["time"][:, None]
    np.testing.assert_allclose(paths["time"], 0.1 * np.arange(81), atol=1e-12)
    np.testing.assert_allclose(paths["y"], paths["y"][0] - 0.7 * time, atol=1e-10)
    phase = 2 * np.pi * (paths["x"][0] + 0.5 * time)
    np.testing.assert_allclose(
        paths["z"], paths["z"][0] + 3 * time + (np.cos(phase[0]) - np.cos(phase)) / np.pi, atol=2e-3
    )
    correlations = dispersion.lagrangian_correlations(output, "p")
    np.testing.assert_allclose(correlations["ww"][:40], np.cos(np.pi * correlations["lag"][:40]), atol=0.02)
    for kind in ("lagrangian", "clustering"):
        assert draw([kind, str(output.folder), "--to", str(run.folder / "a.png")]).exists()


CHANNEL = dispersion.Box(np.array([0, -1, 0]), np.array([3, 2, 1.5]), np.array([True, False, True]))


def test_voronoi_volumes_of_random_points_have_the_known_scatter():
    """Its variance is 0.179 (Gilbert 1962)."""
    periodic = dispersion.Box(CHANNEL.low, CHANNEL.size, np.ones(3, dtype=bool))
    points = CHANNEL.low + CHANNEL.size * np.random.default_rng(1).random((4000, 3))
    volumes = dispersion.voronoi_volumes(points, periodic)
    assert (volumes / volumes.mean()).var() == pytest.approx(0.179, abs=0.015)
    assert dispersion.voronoi_volumes(points * [1, 0.3, 1], CHANNEL).sum() == pytest.approx(9)


def test_the_radial_distribution_is_that_of_gaussian_clusters():
    """Thomas's process: g = 1 + exp(-r^2 / 4 s^2) / (n (4 pi s^2)^1.5), for n clusters in a unit volume."""
    random, width = np.random.default_rng(2), 0.03
    centres = CHANNEL.low + CHANNEL.size * random.random((1500, 3))
    points = np.repeat(centres, random.poisson(8, 1500), axis=0)
    points += width * random.normal(size=points.shape)
    edges = np.linspace(0.03, 0.2, 18)
    middles = (edges[1:] + edges[:-1]) / 2
    exact = 1 + np.exp(-(middles**2) / (4 * width**2)) / (1500 / 9 * (4 * np.pi * width**2) ** 1.5)
    found = dispersion.radial_distribution(points[np.abs(points[:, 1]) < 1], CHANNEL, edges)
    np.testing.assert_allclose(found, exact, rtol=0.08)
