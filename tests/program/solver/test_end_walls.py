"""A span with two ends."""

import numpy as np
import pytest

import scenes
from khamsin_tools.measures import refined, square_duct
from khamsin_tools.output import read_groups
from support import (
    annulus,
    assert_all_accounted_for,
    assert_same_output,
    between_ends,
    box,
    group,
    make_case,
    orders,
)

COLD = {"type": "wall", "T": 1}


def duct(points, end=12, **more):
    both = {"map": "tanh(1.6*(s - 0.5))"}
    blocks = [box(points=(4, points), x=(0, 4), stretch={"y": both}, bottom=COLD, top=COLD)]
    initial = {"u": "30*y*(1 - y)*z*(1 - z)"}
    case = make_case(blocks, end, reynolds=15, mach=0.5, body_force=[2, 0, 0], initial=initial, **more)
    return between_ends(case, 1, points, COLD, stretch=both)


@pytest.mark.long
def test_the_square_duct_converges(run):
    errors = [abs(square_duct(run(duct(points)))["friction"] / 56.9083 - 1) for points in (16, 24)]
    print("errors", errors, "orders", orders(errors, 23 / 15))
    assert errors[-1] < 1e-3 and orders(errors, 23 / 15) > 3


def test_the_walls_of_a_duct_bear_its_force(run):
    output = run(duct(13, end=8, statistics={"start": 7.9}))
    last = {name: column[-1] for name, column in output.history.items()}
    pulls = [last[f"{wall}.force_x"] for wall in ("box.bottom", "box.top", "span.front", "span.back")]
    np.testing.assert_allclose(pulls, 2 * 4 / 4, rtol=5e-3)
    assert last["span.back.force_z"] == pytest.approx(
        last["box.top.force_y"], rel=1e-4
    )  # their quadratures differ

    walls = read_groups(output.folder / "walls.h5")
    for wall, sheet in (("box.top", "box.top"), ("span.back", "span.back.box")):
        pull = (walls[sheet]["area"] * walls[sheet]["shear_x"]).sum()
        assert pull == pytest.approx(last[f"{wall}.force_x"], rel=1e-3)
    means = read_groups(output.folder / "statistics.h5")["box"]
    np.testing.assert_allclose(means["u"], output.fields()["box"]["u"], atol=1e-5)


@pytest.mark.long
def test_half_a_duct_with_a_slip_plane_is_the_whole(run):
    def centre_speeds(points):
        whole, half = duct(points, end=1), duct(points, end=1)
        between_ends(half, 0.5, points // 2 + 1, COLD, "slip", stretch={"map": "tanh(0.8*(s - 1))"})
        return [run(case).fields()["box"]["u"][0, :, : points // 2 + 1] for case in (whole, half)]

    errors = [np.abs(np.subtract(*centre_speeds(points))).max() for points in (17, 33)]
    print("errors", errors, "order", orders(errors))
    assert errors[1] < 1e-4 and orders(errors) > 3


WALL_MODELS = {
    "rebound": {"type": "rebound", "normal": "0.9 - 0.2*angle", "tangential": 0.8},
    "stick": "stick",
    "stick_below": {"type": "rebound", "normal": 0.5, "stick_below": 0.6},
    "soft": {"type": "soft", "restitution": 0.7, "young": [3e7, 3e7]},
}


@pytest.mark.parametrize(
    "model", ["rebound", "stick", "stick_below", pytest.param("soft", marks=pytest.mark.long)]
)
def test_walls_in_z_are_walls_in_y(run, model):
    """Between a sliding, cold wall and an adiabatic one, with two-way coupling."""
    random = np.random.default_rng(1)
    places = random.uniform([0, 0.05, 0], [2, 0.95, 1], (100, 3))
    stretch = {"first": 0.03}

    def channel(across, along, order):
        """`across` and `along` name the velocity and the coordinate of each direction."""
        (v, y), (w, z) = across, along
        low = COLD | {"u": "0.3*sin(pi*x)", w: 0.2, "particles": WALL_MODELS[model]}
        high = {"type": "wall", "particles": WALL_MODELS[model]}
        bump = f"{y}*(1 - {y})"
        initial = {"u": f"4*{bump}", v: f"{bump}*sin(pi*x + 2*pi*{z})", w: f"{bump}*cos(pi*x)"}
        thrown = [
            group(
                places[n::2, order],
                name,
                {"velocity": np.array([1, speed, 0.5])[order]},
                density=500,
                diameter=0.01,
                weight=0.5,
            )
            for n, (name, speed) in enumerate((("down", -3), ("up", 3)))
        ]
        blocks = [
            box((0, 2), (0, 1), (16, 17), stretch={"y": stretch}, bottom=low, top=high)
            if y == "y"
            else box((0, 2), (0, 1), (16, 8))
        ]
        case = make_case(
            blocks, 0.6, thrown, span=(1, 8), mach=0.4, initial=initial, particles={"coupling": "two_way"}
        )
        return run(case if y == "y" else between_ends(case, 1, 17, low, high, stretch=stretch))

    upright, turned = channel("vy", "wz", [0, 1, 2]), channel("wz", "vy", [0, 2, 1])
    worst = {}
    for ours, theirs in zip("uvwTp", "uwvTp", strict=True):
        worst[ours] = np.abs(
            turned.fields()["box"][ours].transpose(0, 2, 1) - upright.fields()["box"][theirs]
        ).max()
    for name, hits in upright.impacts.items():
        others = turned.impacts[name]
        assert len(hits["id"]) > 20
        for key in ("id", "wall", "deposited"):
            np.testing.assert_array_equal(others[key], hits[key])
        for key in ("position", "velocity"):
            worst[f"{name}.{key}"] = np.abs(others[key][:, [0, 2, 1]] - hits[key]).max()
    print("largest difference", max(worst.values()))
    assert max(worst.values()) < 1e-4


@pytest.mark.parametrize(("interpolation", "order"), [("linear", 2), ("lagrange4", 4), ("lagrange5", 5)])
def test_interpolation_keeps_its_order_up_to_the_ends(run, interpolation, order):
    heights = np.concatenate([np.linspace(0, 0.1, 200), np.linspace(0.1, 1, 300)])
    tracers = group([[0.5, 0.5, z] for z in heights], tracer=True)
    errors = []
    for points in (33, 65):
        case = make_case(
            [box(points=(8, 8))],
            0,
            [tracers],
            frozen=True,
            initial={"u": "sin(5*z + 1)"},
            particles={"interpolation": interpolation},
        )
        output = run(between_ends(case, 1, points, "slip", stretch={"map": "exp(2*s)"}))
        errors.append(np.abs(output.particles()["p"]["velocity"][:, 0] - np.sin(5 * heights + 1)).max())
    print("errors", errors, "order", orders(errors))
    assert orders(errors) > order - 0.3


def test_feedback_is_conserved_up_to_the_ends(run):
    """Slip planes take no momentum along them, but for a term of second order in the small loading."""
    sand = group(
        density=1000,
        diameter=0.004,
        weight=1e-4,
        release={"region": {"z": [0, 0.06]}, "count": 300, "velocity": [1, 0, -0.5]},
    )
    case = make_case(
        [box(points=(8, 8))], 0.01, [sand], step=0.01, mach=0.9, particles={"coupling": "two_way"}
    )
    output = run(between_ends(case, 1, 17, "slip", stretch={"both": 0.03}))
    lost = 1e-4 * 1000 * np.pi / 6 * 0.004**3 * (1 - output.particles()["p"]["velocity"][:, 0]).sum()
    assert len(output.impacts["p"]["id"]) > 10
    assert output.history["momentum_x"][-1] == pytest.approx(lost, rel=1e-6)


@pytest.mark.parametrize("model", ["rebound", "soft", "stick_below"])
def test_no_particle_is_lost_in_a_corner(run, model):
    """They are driven into the corners between the front and two concentric walls."""
    wall = {"type": "wall", "particles": WALL_MODELS[model]}
    release = {"region": {"z": [0, 0.3]}, "count": 40 if model == "soft" else 400, "velocity": [-6, 1, -6]}
    sand = group(density=500, diameter=0.03, spin=True, release=release)
    ring = annulus((0, 0), (0.4, 1), (40, 11), inner=wall, outer=wall)
    case = make_case(
        [ring],
        0.5 if model == "soft" else 3,
        [sand],
        step=0.02,
        frozen=True,
        particles={"gravity": [-20, 0, -20]},
        output={"particles": {"every": 0.1}},
    )
    output = run(between_ends(case, 0.5, 9, wall))
    assert_all_accounted_for(output)
    assert output.summary["particles"]["p"]["escaped"] == output.summary["particles"]["p"]["jammed"] == 0
    assert set(output.impacts["p"]["wall"]) >= {0, 1, 2}
    least = 0.015 * (0.1 if model == "soft" else 0.99)
    for number in range(len(output.times("particles"))):
        x, y, z = output.particles(number)["p"]["position"].T
        assert (np.abs(np.hypot(x, y) - 0.7) < 0.3 - least).all() and (np.abs(z - 0.25) < 0.25 - least).all()


def test_a_ball_bounces_and_comes_to_rest_on_an_end(run):
    """Without drag, each flight is shorter than the last by the restitution."""
    wall = {"type": "slip", "particles": {"type": "rebound", "normal": 0.6}}
    ball = group([[0.5, 0.5, 0.51]], density=1e12, diameter=0.02, release={"velocity": [0.1, 0, 0]})
    case = make_case(
        [box(points=(8, 8))], 3, [ball], step=0.01, frozen=True, particles={"gravity": [0, 0, -4]}
    )
    output = run(between_ends(case, 1, 9, wall))
    np.testing.assert_allclose(output.impacts["p"]["time"][:5], 2 - 1.5 * 0.6 ** np.arange(5), rtol=1e-7)
    np.testing.assert_allclose(output.particles()["p"]["position"][0], [0.8, 0.5, 0.01], atol=1e-7)


def test_a_soft_end_records_every_ball_that_falls_on_it(run):
    balls = group(density=1e4, diameter=0.01, release={"region": {"z": [0.4, 0.6]}, "count": 20})
    case = make_case(
        [box(points=(8, 8))], 0.4, [balls], step=0.05, frozen=True, particles={"gravity": [0, 0, -10]}
    )
    hits = run(
        between_ends(case, 1, 9, {"type": "wall", "particles": WALL_MODELS["soft"] | {"young": [1e9, 1e9]}})
    ).impacts["p"]
    assert sorted(hits["id"]) == list(range(20))


def test_the_maps_of_an_end_count_each_place_once(run):
    """An even rain falls on the end round a cylinder, whose block passes the periodic side."""
    wall = {"type": "wall", "particles": "stick"}
    rain = group(
        density=1e12, diameter=1e-5, release={"region": {"z": 0.1}, "count": 20000, "velocity": [0, 0, -1]}
    )
    blocks = [box((0, 3), (0, 3), (26, 26)), annulus((1.4, 0.9), (0.4, 1.25), (40, 13), inner=wall)]
    case = make_case(blocks, 0.2, [rain], step=0.05, frozen=True)
    output = run(between_ends(case, 1, 8, wall))
    area = 9 - np.pi * 0.4**2
    table, sheets = output.table("wall_map.span.front.p.csv"), read_groups(output.folder / "wall_maps.h5")
    assert table["hits"].sum() == 20000 and table["area"].sum() == pytest.approx(area, rel=1e-3)
    expected = table["area"] * 20000 / area
    full = expected > 10
    assert ((table["hits"] - expected)[full] ** 2 / expected[full]).mean() == pytest.approx(1, abs=0.2)
    assert sum(sheets[f"span.front.{block}"]["p.hits"].sum() for block in ("box", "ring")) == 20000
    assert output.history["span.back.force_z"][-1] == pytest.approx(area / (1.4 * 0.2**2), rel=1e-3)


@pytest.mark.long
@pytest.mark.parametrize("end_type", ["wall", pytest.param("slip", marks=pytest.mark.extended)])
def test_edges_with_an_inflow_and_an_outflow_are_stable(run, end_type):
    """The inflow is blunt and turbulent right up to the walls."""
    inflow = {"type": "inflow", "u": 1, "turbulence": {"intensity": 0.05, "length": 0.3}}
    sides = {"left": inflow, "right": {"type": "outflow", "sponge": 0.5}, "bottom": "wall", "top": COLD}
    case = make_case(
        [box((0, 2), (0, 1), (17, 15), **sides)],
        60,
        mach=0.3,
        initial={"u": 1},
        output={"history": {"every": 1}},
    )
    output = run(between_ends(case, 1, 15, end_type, stretch={"both": 0.05}))
    density, mass = output.fields()["box"]["rho"], output.history["mass"]
    assert 0.7 < density.min() < density.max() < 1.6
    assert mass[-10:].mean() == pytest.approx(mass[30:40].mean(), rel=0.005)


@pytest.mark.long
def test_a_lid_blows_no_gas_through_the_walls_beside_it(run):
    """The square cavity at Re 100, whose lid is an end. Ghia, Ghia and Shin (1982) give the least speed."""
    stretch = {"both": 0.02}
    cavity = box(points=(25, 4), y=(0, 4), stretch={"x": stretch}, left=COLD, right=COLD)
    output = run(between_ends(make_case([cavity], 12, mach=0.3), 1, 25, COLD, COLD | {"u": 1}, stretch))
    speeds = refined(output.z, output.fields()["box"]["u"][12, 0])[1]
    print("least speed", speeds.min(), "mass", output.history["mass"])
    assert speeds.min() == pytest.approx(-0.2109, rel=0.02)
    assert output.history["mass"][-1] == pytest.approx(4, rel=0.005)


def test_a_periodic_run_seeds_a_bounded_one_and_that_a_finer_one(run):
    wave = "sin(2*pi*z + 1)"
    periodic = run(make_case([box(points=(8, 8))], 0, span=(1, 48), initial={"u": wave}))
    earlier = periodic
    for points, stretch in ((65, {"both": 0.01}), (21, {"last": 0.02})):
        probes = {"probes": {"points": [{"name": "a", "at": [0.5, 0.5, 1.495]}]}}
        case = make_case([box(points=(8, 8))], 0, start_from=earlier.folder, output=probes)
        earlier = run(between_ends(case, 1.5, points, "slip", stretch=stretch))
        assert earlier.z[0] == 0 and earlier.z[-1] == 1.5
        np.testing.assert_allclose(
            earlier.fields()["box"]["u"][0, 0], np.sin(2 * np.pi * earlier.z + 1), atol=3e-4
        )
        assert earlier.table("probes.csv")["a.u"][0] == pytest.approx(np.sin(2 * np.pi * 1.495 + 1), abs=3e-4)


@pytest.mark.long
def test_stopping_at_every_step_changes_no_bit(run, tmp_path):
    case = scenes.end_walls()
    while (output := run(case, "--resume", "--walltime=00:00:00", output=tmp_path / "run")).summary[
        "status"
    ] == "stopped":
        pass
    assert output.summary["steps"] > 2 and output.summary["blocks"]["ring"]["substeps"] > 1
    assert_same_output(output, run(case), 0)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("span.points=6", "at least 7 points"),
        ("span={points: 9, stretch: {both: 0.01}}", "Give span.boundaries too"),
        ("span.boundaries={front: wall}", "back"),
        ("span.boundaries.back=overset", "overset"),
        ("span.stretch={first: 1e-9}", "the cells grow too fast"),
        ("flow.reynolds=.inf", "Use slip"),
        ("output.probes={points: [{name: a, at: [0.5, 0.5, 1.1]}]}", "beyond an end"),
        (
            "particles.groups=[{name: p, tracer: true, release: [{positions: [[0.5, 0.5, -0.1]]}]}]",
            "outside the domain",
        ),
    ],
)
def test_a_bad_span_is_refused(run, setting, message):
    case = between_ends(make_case([box()], 1), 1, 9, "wall")
    assert message in run.refusal(case, f"--set={setting}", command="check")
