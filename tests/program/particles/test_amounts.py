"""The rate of wear in mm per hour, in sheared and unsteady streams and after a resume."""

import numpy as np
import pytest

from support import between_ends, box, group, make_case

SCALES = {"reference": {"length": 0.02, "density": 1, "velocity": 40}}
CONCENTRATION, WALL_DENSITY = 2e-4, 5000
PER_FLUX = CONCENTRATION / WALL_DENSITY * 40 * 1e3 * 3600
"""mm per hour, where a unit flux of gas brings dust that wears off its own mass."""


def screen(erosion=1):
    return {"type": "wall", "particles": {"type": "stick", "erosion": erosion, "wall_density": WALL_DENSITY}}


def dust(diameter=1e-5, **release):
    release = {"region": {"y": 0.8}} | release
    return group(
        density=2000, diameter=diameter, concentration=CONCENTRATION, cunningham=True, release=release
    )


def falling_stream(grains, end, v=-1, erosion=1, **settings):
    """A frozen gas blows through the floor."""
    blocks = [box(points=(12, 9), stretch={"y": {"first": 0.05}}, bottom=screen(erosion), top="farfield")]
    return (
        make_case(blocks, end, [grains], 0.2, frozen=True, reynolds=1e5, initial={"v": v}, **settings)
        | SCALES
    )


def rates(output):
    table = output.table("wall_map.box.bottom.p.csv")
    return table["erosion_mm_per_hour"] / PER_FLUX, table["erosion_mm_per_hour_error"] / PER_FLUX


@pytest.mark.parametrize("distribution", ["flux", "even"])
def test_wear_follows_the_flux_of_a_sheared_stream(run, distribution):
    """The plane is drawn over two and a half periods."""
    grains = dust(region={"x": [-1, 1.5], "y": 0.8}, count=20000, end=1, distribution=distribution)
    output = run(falling_stream(grains, 5, v="-1.2 - 0.9*cos(2*pi*x)"))
    rate, error = rates(output)
    exact = 1.2 + 0.9 * np.diff(np.sin(np.linspace(0, 2 * np.pi, 13))) * 12 / (2 * np.pi)
    assert np.abs((rate - exact) / error).max() < 3.5 and (error < 0.06 * exact).all()
    hits = output.table("wall_map.box.bottom.p.csv")["hits"] / (20000 / 12)
    assert hits == pytest.approx(exact / 1.2 if distribution == "flux" else 1, abs=0.1)


def test_wear_follows_the_flux_between_end_walls(run):
    case = falling_stream(dust(count=20000), 6, v="-0.2 - 4*z*(0.5-z)/0.25", erosion="speed")
    output = run(between_ends(case, 0.5, 9, "slip", stretch={"first": 0.04}))
    mean_square = 0.2**2 + 2 * 0.2 * 2 / 3 + 8 / 15
    assert rates(output)[0].mean() == pytest.approx(mean_square, rel=0.01)


@pytest.mark.parametrize("release_end", [None, 5])
def test_wear_follows_a_pulsing_stream_since_the_start_of_the_statistics(run, release_end):
    """Heavy grains enter with the gas, and fall across it. They wear by the square of their speed."""
    pulse = {"initial": {"u": 3}, "body_force": ["t < 1 ? -2 : 0.6*pi*cos(pi*(t-1))", 0, 0]}
    grains = dust(region={"x": 0.5, "y": [0.05, 0.1]}, rate=1000, end=release_end, diameter=0.01)
    grains |= {"density": 1e9}
    blocks = [box(points=(8, 9), bottom=screen("(speed*cos(angle))^2") | {"type": "slip"}, top="slip")]
    gravity, statistics = {"gravity": [0, -200]}, {"start": 3, "every": 1}
    case = (
        make_case(blocks, 7, [grains], particles=gravity, statistics=statistics, mach=0.3, **pulse) | SCALES
    )
    output = run(case, "--set=output.fields.every=1")  # so that no step straddles the force's jump
    assert rates(output)[0].mean() == pytest.approx(0.05 * (1 + 1.5 * 0.6**2), rel=0.01)
    assert not any("in flight" in warning for warning in output.summary.get("warnings", []))


@pytest.mark.parametrize(
    ("sizes", "mean_by_mass"),
    [
        (
            {"type": "log_normal", "median": 2e-5, "sigma": 2.2, "by": "mass"},
            2e-5 * np.exp(np.log(2.2) ** 2 / 2),
        ),
        ({"type": "rosin_rammler", "size": 1e-4, "spread": 1, "min": 1e-7, "by": "mass"}, 1e-4),
        ({"type": "table", "diameters": [1e-6, 1e-4], "fractions": [1e6, 1], "by": "number"}, 5.05e-5),
    ],
)
def test_the_rare_large_grains_are_sampled(run, sizes, mean_by_mass):
    rate, error = rates(run(falling_stream(dust(sizes, count=3000), 1, erosion="diameter")))
    standard_error = np.sqrt((error**2).sum()) / 12
    assert abs(rate.mean() - mean_by_mass) < 3 * standard_error < 0.1 * mean_by_mass


def test_dust_in_flight_is_named(run):
    result = run.attempt(falling_stream(dust(rate=1000), 2))
    assert rates(result.output)[0].mean() == pytest.approx(0.6, abs=0.01)
    assert "in flight has grown by 40%" in result.stderr


@pytest.fixture
def stopped(run):
    """Its dust has all landed, and two seeds are still in flight."""
    (run.folder / "sizes.csv").write_text("size (um),under %\n0.1,0\n0.3,100\n")
    (run.folder / "seeds.csv").write_text("x,y\n0.1,0.9\n0.2,0.9\n")
    case = falling_stream(dust({"type": "cumulative", "file": "sizes.csv"}, rate=500, end=1), 2)
    seeds = {"file": "seeds.csv", "velocity": [0, 0]}
    case["particles"]["groups"].append(group(name="s", density=1e9, diameter=0.01, release=seeds))
    case["output"] = {"history": {"every": 0.2}}
    folder = run(case).folder
    return lambda *changes: run.attempt(case, "--resume", "--set=time.end=4", *changes, output=folder)


def test_dust_that_has_landed_keeps_its_mass_and_a_later_end_has_no_backlog(run, stopped):
    (run.folder / "sizes.csv").write_text("size (um),under %\n0.4,0\n0.9,100\n")
    result = stopped("--set=particles.groups.p.weight=7", "--set=particles.groups.p.release.0.end=2.5")
    assert "changed: particles.groups.p.diameter.file from the content" in result.stdout
    assert rates(result.output)[0].mean() == pytest.approx(1, rel=1e-6)
    times = result.output.impacts["p"]["time"]
    assert len(times) == 750 and times[500:].min() > 2.79


def test_a_change_of_the_past_is_refused(run, stopped):
    result = stopped("--set=particles.groups.s.density=2e9")
    assert result.returncode == 2 and "mass of the parcels in flight" in result.stderr
    for seeds, message in [
        ("0.1,0.9\n0.3,0.9\n", "no longer the first"),
        ("0.1,0.9\n0.2,0.9\n0.3,0.9\n", "1 more"),
    ]:
        (run.folder / "seeds.csv").write_text("x,y\n" + seeds)
        result = stopped()
        assert result.returncode == 2 and message in result.stderr


@pytest.mark.parametrize(
    "damage", [lambda text: text[:-70], lambda text: text[:900] + b"\0" * 20 + text[920:]]
)
def test_a_damaged_time_series_is_named_and_mended(run, stopped, damage):
    history = run.folder / "out0/history.csv"
    history.write_bytes(damaged := damage(history.read_bytes()))
    result = stopped()
    assert "history.csv was cut short or damaged" in result.stderr
    times = result.output.history["time"]
    assert 19 <= len(times) <= 20 and (np.diff(times) > 0).all() and times[-1] == 4
    assert history.with_suffix(".csv.damaged").read_bytes() == damaged


@pytest.mark.parametrize("flow", [{"reynolds": "air", "mach": 0.3}, {"reynolds": 50}, {"reynolds": np.inf}])
def test_a_droplet_settles_in_real_air(run, flow):
    """Hinds (1999) gives 1.00e-5 m/s for 0.5 um at 20 degrees Celsius."""
    drop = group([[0.5, 0.5]], density="1000 kg/m3", diameter="0.5 um", cunningham=True)
    particles = {"gravity": [0, "-9.81 m/s2"]} | ({} if flow["reynolds"] == "air" else {"medium": "air"})
    case = make_case([box(points=(8, 8))], 1, [drop], 0.5, particles=particles, frozen=True, **flow)
    result = run.attempt(
        case | {"reference": {"length": 0.01, "density": 1.204, "velocity": 2, "temperature": 293.15}}
    )
    assert 2 * result.output.particles()["p"]["velocity"][0, 1] == pytest.approx(-1.00e-5, rel=0.015)
    assert "warning" not in result.stderr


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"diameter": "1 um"}, "continuum drag, which ends at a Knudsen number"),
        ({"diameter": "1 um", "drag": "loth", "heat": True}, "heat transfer, which ends at a Knudsen number"),
        ({"diameter": "20 mm", "heat": True}, "heat transfer, which ends at a Reynolds number"),
        ({"diameter": "0.1 mm", "forces": ["saffman"]}, "shear lift"),
        ({"diameter": "1 mm", "forces": ["magnus"]}, "Magnus lift"),
        ({"diameter": "1 mm", "spin": True}, "law of torque"),
    ],
)
def test_each_law_warns_of_its_range(run, settings, message):
    release = {"velocity": [1, 0]} | ({"spin": [0, 0, 1000]} if "spin" in settings else {})
    grain = group([[0.5, 0.5]], density=2000, release=release, **settings)
    case = make_case([box(points=(8, 8))], 0, [grain], 0.1, frozen=True, reynolds="air")
    result = run.attempt(case | {"reference": {"length": 0.1, "density": 1.2, "velocity": 80}})
    assert result.stderr.count("warning") == 1 and message in result.stderr
