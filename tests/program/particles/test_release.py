"""When, where and how large particles enter, and what `check` says of them."""

import re

import numpy as np
import pytest
from scipy import stats

from support import annulus, box, group, make_case

STREAM = {"frozen": True, "initial": {"u": 1}}
LONG = [box((0, 10), (0, 1), (16, 8))]


def test_a_spread_release_is_even_in_time(run):
    release = {"region": {"x": 1}, "count": 200, "start": 0.5, "end": 2.5}
    output = run(
        make_case(
            LONG, 3, [group(tracer=True, release=release)], 0.13, output={"particles": {"every": 1}}, **STREAM
        )
    )
    assert output.times("particles") == pytest.approx([0, 1, 2, 3], abs=1e-14)
    assert [len(output.particles(number)["p"]["id"]) for number in range(4)] == [0, 50, 150, 200]
    state = output.particles()["p"]
    assert state["id"].tolist() == list(range(200))
    assert state["position"][:, 0] == pytest.approx(1 + 3 - (0.5 + (state["id"] + 0.5) * 0.01), abs=1e-12)


def test_release_by_rate_and_by_mass_flow(run):
    mass = 50 * 1000 * np.pi / 6 * 0.01**3
    sand = {"density": 1000, "diameter": 0.01, "weight": 50}
    groups = [
        group(name="rate", release={"region": {}, "rate": 300, "start": 1}, **sand),
        group(name="mass", release={"region": {}, "mass_flow": 120 * mass, "end": 2}, **sand),
    ]
    counts = run(make_case(LONG, 3, groups, 0.1, **STREAM)).summary["particles"]
    assert (counts["rate"]["released"], counts["mass"]["released"]) == (600, 240)


def test_a_region_is_filled_evenly_and_bodies_stay_empty(run):
    blocks = [box((0, 4), (0, 4), (40, 40)), annulus((2, 2), (0.5, 1.4), (64, 17), inner="wall")]
    state = run(
        make_case(
            blocks,
            0,
            [group(density=1, diameter=0.2, release={"region": {}, "count": 20000})],
            span=(2, 4),
            frozen=True,
        )
    ).particles()["p"]
    radius = np.hypot(*(state["position"][:, :2] - 2).T)
    assert radius.min() > 0.6 - 1e-6
    assert stats.kstest(radius[radius < 2] ** 2, stats.uniform(0.36, 4 - 0.36).cdf).pvalue > 0.01
    assert stats.kstest(state["position"][:, 2], stats.uniform(0, 2).cdf).pvalue > 0.01


def diameters(run, sizes):
    return run(
        make_case(
            LONG, 0, [group(density=1, diameter=sizes, release={"region": {}, "count": 20000})], **STREAM
        )
    ).particles()["p"]["diameter"]


@pytest.mark.parametrize(
    ("sizes", "law"),
    [
        ({"type": "log_normal", "median": 1e-3, "sigma": 1.6}, stats.lognorm(np.log(1.6), scale=1e-3)),
        # Hatch and Choate's relation between the medians by mass and by number.
        (
            {"type": "log_normal", "median": 1e-3, "sigma": 1.6, "by": "mass"},
            stats.lognorm(np.log(1.6), scale=1e-3 * np.exp(-3 * np.log(1.6) ** 2)),
        ),
        ({"type": "rosin_rammler", "size": 1e-3, "spread": 2.5}, stats.weibull_min(2.5, scale=1e-3)),
        (
            {"type": "rosin_rammler", "size": 1e-3, "spread": 2.5, "min": 5e-4, "max": 1.2e-3},
            stats.truncweibull_min(2.5, 0.5, 1.2, scale=1e-3),
        ),
    ],
)
def test_size_distributions(run, sizes, law):
    assert stats.kstest(diameters(run, sizes), law.cdf).pvalue > 0.01


def test_a_table_of_sizes_by_mass(run):
    drawn = diameters(run, {"type": "table", "diameters": [2e-3, 1e-3], "fractions": [2, 1], "by": "mass"})
    assert set(drawn) == {1e-3, 2e-3}
    assert stats.binomtest(int((drawn == 2e-3).sum()), len(drawn), 0.2).pvalue > 0.01


def test_trajectories_have_their_own_interval(run):
    tracers = group([[1, 0.5, 0], [2, 0.5, 0], [3, 0.5, 0]], tracer=True, track=[2, 0])
    paths = run(
        make_case(LONG, 1, [tracers], 0.05, output={"trajectories": {"every": 0.25}}, **STREAM), ranks=2
    ).table("trajectories.csv")
    assert paths["id"].tolist() == [0, 2] * 5
    assert paths["time"][::2] == pytest.approx([0, 0.25, 0.5, 0.75, 1])
    assert paths["x"] == pytest.approx(1 + paths["id"] + paths["time"])


@pytest.mark.parametrize(
    ("weight", "coupling", "warnings"),
    [(1, "one_way", []), (100, "one_way", ["1e-6"]), (100, "two_way", []), (1e5, "two_way", ["1e-3"])],
)
def test_check_reports_the_loading_and_warns(run, weight, coupling, warnings):
    sand = group(density=2000, diameter=1e-3, weight=weight, release={"region": {}, "count": 1000})
    result = run.attempt(make_case(LONG, 1, [sand], 0.01, particles={"coupling": coupling}), command="check")
    figures = re.search(
        r"\((\S+) of the smallest cell\), response time (\S+) \((\S+) steps\)"
        r"\s+volume fraction (\S+), mass loading (\S+)",
        result.stdout,
    )
    fraction = 1000 * weight * np.pi / 6 * 1e-9 / 10
    assert [float(figure) for figure in figures.groups()] == pytest.approx(
        [8e-3, 0.2 / 18, 20 / 18, fraction, 2000 * fraction], rel=5e-3
    )
    assert re.findall(r"warning: .* above (1e-\d)", result.stderr) == warnings


def test_sand_in_units(run):
    case = make_case(LONG, 0, [group([[1, 0.5]], density="2690 kg/m3", diameter="4 µm")], **STREAM) | {
        "reference": {"length": 0.204, "density": 1.2}
    }
    assert run(case).particles()["p"]["diameter"] == pytest.approx([4e-6 / 0.204], rel=1e-14)
    assert "density 2241.67, diameter 1.961e-05" in run.attempt(case, command="check").stdout


def test_a_region_covers_every_block(run):
    blocks = [
        box((0, 1), (0, 2), (11, 21), bottom="wall", top="overset"),
        box((0, 1), (1.2, 5), (11, 39), name="upper", bottom="overset", top="wall"),
    ]
    heights = run(
        make_case(blocks, 0, [group(tracer=True, release={"region": {}, "count": 5000})])
    ).particles()["p"]["position"][:, 1]
    assert stats.kstest(heights, stats.uniform(0, 5).cdf).pvalue > 0.01


def test_a_release_from_a_snapshot_keeps_all_that_the_particles_had(run):
    models = {"density": 100, "spin": True, "heat": True}
    sizes = {"type": "log_normal", "median": 0.01, "sigma": 2}
    fresh = {"region": {}, "count": 40, "spin": [1, 2, 3], "temperature": 1.5, "velocity": [0, 1, 0]}
    earlier = run(make_case(LONG, 0.01, [group(diameter=sizes, release=fresh, **models)], 0.005, **STREAM))
    later = run(
        make_case(LONG, 0, [group(release={"file": earlier.snapshots("particles")[-1]}, **models)], **STREAM),
        ranks=2,
    )
    for name, values in earlier.particles()["p"].items():
        assert later.particles()["p"][name] == pytest.approx(values, abs=1e-14), name
    mean_diameter = np.cbrt((earlier.particles()["p"]["diameter"] ** 3).mean())
    assert later.summary["particles"]["p"]["response_time"] == pytest.approx(
        100 * 100 * mean_diameter**2 / 18
    )
