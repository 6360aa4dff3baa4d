"""Collection and deposit in a beam of dust, and the shapes that it leaves, all of which are known exactly."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import scenes
from khamsin_tools.output import Output
from support import (
    annulus,
    assert_all_accounted_for,
    assert_same_output,
    between_ends,
    box,
    group,
    make_case,
    moving,
)

RADIUS = 0.5
HOURS = 2
# With these scales, this much dust that sticks builds up 1 mm in an hour.
CONCENTRATION = 1e-3 / 3600 / 10 * 1000


def beam(model, rate=4000, end=5, slant=0, **wall):
    """Grains that feel no drag fly at a cylinder."""
    dust = group(
        density=1000,
        diameter=1e-4,
        drag="stokes",
        concentration=CONCENTRATION,
        release={"region": {"x": -1.4}, "rate": rate},
    )
    blocks = [
        box((-1.5, 2.5), (-1.6, 1.6), (51, 40), left="farfield", right="farfield"),
        annulus((0, 0), (RADIUS, 1.3), (128, 14), {"type": "wall", "particles": model} | wall),
    ]
    case = make_case(blocks, end, [dust], 0.1, frozen=True, initial={"u": 1, "v": slant}, reynolds=1e9)
    return case | {"reference": {"length": 0.01, "density": 1, "velocity": 10}, "statistics": {"start": 2}}


def worn(model, updates, rate=20000, depth=0.2):
    """The nose moves by `depth`."""
    case = beam(model, rate, end=4)
    case["particles"]["groups"][0]["release"][0]["region"]["y"] = [-0.8, 0.8]
    return case | {"wear": {"duration": f"{10 * depth} h", "updates": updates, "settle": 0.5, "sample": 2}}


def shape(output, number):
    return np.loadtxt(output.folder / f"shape.ring.{number:03d}.dat", skiprows=1)


def eroded_front(power, depth, angles):
    """Along the characteristics of z_t = V cos^n, for the angle between the beam and the normal."""
    sine, cosine = np.sin(angles), np.cos(angles)
    along = -RADIUS * cosine + depth * cosine**power * (1 + power * sine**2)
    return np.column_stack([along, RADIUS * sine + power * depth * sine * cosine ** (power + 1)])


def distance_from_front(points, power, depth, half_width=0.35):
    exact = eroded_front(power, depth, np.linspace(-1.2, 1.2, 100_001))
    front = points[(points[:, 0] < 0) & (np.abs(points[:, 1]) < half_width)]
    return KDTree(exact).query(front)[0].max()


def erosion(power):
    return {"type": "rebound", "erosion": f"sin(angle)^{power}", "wall_density": 1000}


@pytest.mark.parametrize("has_concentration", [True, False])
def test_a_slanted_beam_is_collected_as_the_cosine(run, has_concentration):
    case = beam({"type": "stick", "deposit_density": 500}, rate=20000, end=7, slant=0.4)
    if not has_concentration:
        case["particles"]["groups"][0]["concentration"] = None
    table = run(case, ranks=2).table("wall_map.ring.inner.p.csv")
    cosine = np.maximum(-(table["x"] + 0.4 * table["y"]) / RADIUS / np.hypot(1, 0.4), 0)
    exact = {"collection_efficiency": cosine}
    if has_concentration:
        exact["deposit_mm_per_hour"] = 2 * np.hypot(1, 0.4) * cosine
    for name, values in exact.items():
        assert table[name].sum() == pytest.approx(values.sum(), rel=0.015)
        misses = ((table[name] - values) / np.maximum(table[f"{name}_error"], 1e-9))[cosine > 0.2]
        assert 0.7 < misses.std() < 1.3


def test_sticking_and_erosion_follow_the_temperatures(run):
    chance = "0.5*(temperature > 1.2)*(wall_temperature - 1)*sin(angle) + (degrees < 10)"
    model = {"type": "rebound", "stick": chance, "erosion": "temperature*wall_temperature", "wall_density": 1}
    case = beam(model, T="2 + y + 0.1*t")
    dust = case["particles"]["groups"][0]
    dust |= {"heat": True, "heat_capacity_ratio": 1e6}
    dust["release"][0]["temperature"] = 1.3
    output = run(case)
    hits = output.impacts["p"]
    wall = 2 + hits["position"][:, 1] - 5e-5 * hits["normal"][:, 1] + 0.1 * hits["time"]
    np.testing.assert_allclose(hits["erosion"], 1.3 * wall, rtol=1e-6)
    sine = -hits["normal"][:, 0]
    expected = np.where(sine < np.sin(np.radians(10)), 1, 0.5 * (wall - 1) * sine)
    for half in (hits["position"][:, 1] > 0, hits["position"][:, 1] < 0):
        assert hits["deposited"][half].mean() == pytest.approx(expected[half].mean(), abs=0.03)
    np.testing.assert_array_equal(run(case, ranks=3).impacts["p"]["deposited"], hits["deposited"])
    dust["release"][0]["temperature"] = 1.1
    assert run(case).impacts["p"]["deposited"].mean() < 0.03
    assert "heat: true" in run.refusal(beam(model, T=1))
    assert "Give the wall a 'T'" in run.refusal(beam(model | {"stick": 0.5, "erosion": "wall_temperature"}))


@pytest.mark.long
@pytest.mark.parametrize(("model", "power", "depth"), [({"type": "stick"}, 0, -0.2), (erosion(2), 2, 0.2)])
def test_the_front_of_a_cylinder_moves_as_its_characteristics_do(run, model, power, depth):
    errors = []
    for updates in (3, 12):
        output = run(worn(model, updates))
        errors.append(distance_from_front(shape(output, updates), power, depth) / abs(depth))
    assert errors[1] < 0.03
    assert errors[1] < errors[0] / 2
    assert_all_accounted_for(output)
    table = output.table("wear.csv")
    np.testing.assert_allclose(table["hours"], np.linspace(0, HOURS, 13))
    maps = [Output(output.folder / f"shape_{n:03d}").table("wall_map.ring.inner.p.csv") for n in range(12)]
    hit = [
        np.dot(one["area"], one["deposit_mm_per_hour"] - one["erosion_mm_per_hour"]) / 10 / 6 for one in maps
    ]
    np.testing.assert_allclose(np.diff(table["ring.inner.volume_change"]), hit, rtol=0.01)


def turns(points):
    edges = np.roll(points, -1, axis=0) - points
    edges = edges[:, 0] + 1j * edges[:, 1]
    return np.angle(edges / np.roll(edges, 1)), np.abs(edges)


def test_noise_makes_no_corners(run):
    """The nose's segments have ten hits each."""
    turn, length = turns(shape(run(worn(erosion(2), 4, rate=300, depth=0.1)), 4))
    assert np.abs(turn / length).max() < 3 / RADIUS


def in_a_stream(updates=2):
    """A pin that heaves in a gas which is solved, between end walls."""
    case = worn({"type": "rebound", "stick": 0.5, "erosion": 0.2, "wall_density": 1000}, updates, 1000, 0.05)
    pin = annulus((0, 0), (RADIUS, 1.3), (40, 11), case["blocks"][1]["boundaries"]["inner"])
    case["blocks"] = [
        box((-1.6, 2), (-1.6, 1.6), (33, 28), left={"type": "inflow", "u": 1}, right="outflow"),
        moving(pin, translate=[0, "0.1*sin(3*t)"]),
    ]
    case["flow"] = {"reynolds": 50, "mach": 0.4, "initial": {"u": "tanh(3*wall_distance)"}}
    case["particles"]["groups"][0] |= {"diameter": 0.02}
    case["particles"]["groups"][0]["release"][0]["velocity"] = [5, 0, 0]
    case |= {"time": {"end": 0.5}, "statistics": None, "output": {"checkpoint": {"every": 0.2}}}
    case["wear"] |= {"settle": 0.1, "sample": 0.2}
    return case


def test_wear_resumes_at_any_point_on_any_ranks(run):
    case = in_a_stream()
    whole = run(case)
    assert whole.summary["time"] == pytest.approx(1.1)
    assert_all_accounted_for(whole)
    before, after = (
        Output(whole.folder / "shape_000").particles()["p"],
        Output(whole.folder / "shape_001").particles(0)["p"],
    )
    kept = np.isin(before["id"], after["id"])
    assert kept.mean() > 0.95
    np.testing.assert_allclose(after["position"], before["position"][kept], atol=1e-12)
    energies = [Output(whole.folder / "shape_000").history, Output(whole.folder / "shape_001").history]
    assert energies[1]["kinetic_energy"][0] == pytest.approx(energies[0]["kinetic_energy"][-1], rel=2e-3)

    broken = run(case, ranks=3)
    for file in broken.snapshots("checkpoint")[1:]:
        file.unlink()
    assert_same_output(run(case, "--resume", output=broken.folder, ranks=2), whole, 1e-7)
    # Killed while the files of the second shape were being put aside.
    run(case, "--overwrite", "--set=wear.updates=1", "--set=wear.duration=0.25 h", output=broken.folder)
    (broken.folder / "shape_001.part").mkdir()
    (broken.folder / "history.csv").rename(broken.folder / "shape_001.part/history.csv")
    (broken.folder / "shape.ring.002.dat").write_bytes((whole.folder / "shape.ring.002.dat").read_bytes())
    assert_same_output(run(case, "--resume", output=broken.folder), whole, 0)


def test_between_end_walls_the_mean_along_the_span_counts(run):
    case = between_ends(worn({"type": "stick"}, 1, depth=0.05), 2, 8, "slip")
    case["particles"]["groups"][0]["release"][0]["region"]["z"] = [0, 1]
    result = run.attempt(case)
    assert "mean along the span" in result.stdout
    assert result.output.table("wear.csv")["ring.inner.volume_change"][-1] == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize(
    ("model", "updates", "reason"),
    [(erosion(0), 1, "worn_through"), ({"type": "stick"}, 8, "passage_closed")],
)
def test_wear_stops_with_a_reason_and_its_results(run, model, updates, reason):
    result = run.attempt(worn(model, updates, rate=2000, depth=2))
    assert (result.returncode, result.output.summary["stop_reason"]) == (1, reason), result.stderr
    assert len(result.output.table("wear.csv")["hours"]) == len(
        list(result.output.folder.glob("shape.*.dat"))
    )
    assert "Raise wear.updates" in result.stderr


def test_wear_needs_dust_that_goes_on_and_a_body(run):
    case = worn({"type": "stick"}, 2)
    assert "no 'end'" in run.refusal(case, "--set=particles.groups.p.release.0.end=5")
    assert "'concentration'" in run.refusal(case, "--set=particles.groups.p.concentration=null")
    assert "Give the case one" in run.refusal(case | {"blocks": case["blocks"][:1]})


def test_wear_reads_the_run_that_it_starts_from_before_it_overwrites_it(run):
    case = scenes.worn_pin()
    earlier = run(case)
    start = [f"--set=flow.start_from={earlier.folder}", "--set=flow.initial={}"]
    elsewhere = run(case, *start)
    assert_same_output(run(case, *start, "--overwrite", output=earlier.folder), elsewhere, 0)


def test_overwrite_removes_a_run_and_nothing_else(run):
    output = run(worn({"type": "stick"}, 1, rate=100, depth=0.01))
    for name in ("notes.txt", "particles.csv", "shape.dat"):
        (output.folder / name).write_text("mine")
    plain = make_case([box()], 0.01)
    assert "--overwrite" in run.refusal(plain, output=output.folder)
    run(plain, "--overwrite", output=output.folder)
    own = {path.name for path in run(plain).folder.iterdir()}
    assert {path.name for path in output.folder.iterdir()} == own | {
        "notes.txt",
        "particles.csv",
        "shape.dat",
    }
