"""Interpolation, location and bookkeeping of particles on overset grids."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support import ROOT, annulus, assert_all_accounted_for, assert_same_output, box, group, make_case, orders

TRACERS = ROOT / "cases/taylor_green_tracers/case.yaml"
CELLS = {"u": "sin(x)*cos(y)", "v": "-cos(x)*sin(y)"}
PERIOD = 2 * np.pi


def test_frozen_paths_match_an_ode_solver(run):
    output = run(TRACERS, "--set", "flow.frozen=true")
    errors = []
    for start, end in zip(
        *(output.particles(number)["tracers"]["position"] for number in (0, -1)), strict=True
    ):
        path = solve_ivp(
            lambda _, p: [np.sin(p[0]) * np.cos(p[1]), -np.cos(p[0]) * np.sin(p[1])],
            (0, 3),
            start[:2],
            rtol=1e-12,
            atol=1e-12,
        )
        errors.append(np.linalg.norm(path.y[:, -1] - end[:2]))
    print("error", max(errors))
    assert len(errors) == 24 and max(errors) < 1e-5
    counts = output.summary["particles"]["tracers"]
    assert counts["block_changes"] > 0 and counts["global_searches"] == 0


@pytest.mark.long
@pytest.mark.parametrize(("interpolation", "order"), [("linear", 2), ("lagrange4", 4), ("lagrange5", 5)])
def test_interpolation_order(run, interpolation, order):
    errors = []
    for n in (1, 2, 4):
        blocks = [
            box((0, PERIOD), (0, PERIOD), (24 * n, 24 * n)),
            annulus((3, 3), (0.8, 2.8), (48 * n, 12 * n + 1), wall_spacing=0.14 / n),
        ]
        tracers = group(tracer=True, release={"region": {}, "count": 3000})
        case = make_case(
            blocks,
            0,
            [tracers],
            span=(PERIOD, 12 * n + n // 4),
            particles={"interpolation": interpolation},
            frozen=True,
            initial={"u": "sin(x + z)*cos(y)"},
        )
        state = run(case).particles()["p"]
        x, y, z = state["position"].T
        errors.append(np.std(state["velocity"][:, 0] - np.sin(x + z) * np.cos(y)))
    print(orders(errors))
    assert orders(errors).min() > order - 0.2


@pytest.mark.long
def test_only_particles_above_the_critical_stokes_number_leave_their_cell(run):
    groups = [
        group(
            name=name, density=1000, response_time=time, drag="stokes", release={"region": {}, "count": 1500}
        )
        for name, time in (("below", 0.24), ("above", 0.5))
    ]
    output = run(
        make_case(
            [box((0, PERIOD), (0, PERIOD), (32, 32))],
            30,
            groups,
            0.01,
            frozen=True,
            initial=CELLS,
            output={"particles": {"every": 1}},
        )
    )
    for name, any_leave in (("below", False), ("above", True)):
        cells = np.array(
            [np.floor(output.particles(number)[name]["position"][:, :2] / np.pi) for number in range(31)]
        )
        assert (cells != cells[0]).any() == any_leave


def beside(values):
    return np.concatenate([np.nextafter(values, -np.inf), values, np.nextafter(values, np.inf)])


def awkward_places(seed):
    """On and one ulp beside every grid line of the box (so every periodic face, rank cut and hole's
    edge), every ring of the annulus (so its interfaces), and every spoke (so its seam and cuts)."""
    random = np.random.default_rng(seed)
    lines, radii = beside(np.linspace(0, 4, 33)), beside(np.linspace(0.5, 1.5, 17))
    angles = np.concatenate([beside(np.linspace(0, 2 * np.pi, 49)), random.uniform(0, 2 * np.pi, 60)])
    radius, angle = random.choice(radii, 400), random.choice(angles, 400)
    x = [
        lines,
        random.uniform(0, 4, 99),
        lines,
        0.75 + radius * np.cos(angle),
        0.75 + radii,
        np.full(3, 1.75),
        np.repeat(beside([0.0, 4.0]), 6),
    ]
    y = [
        random.uniform(0, 4, 99),
        lines,
        random.permutation(lines),
        2 + radius * np.sin(angle),
        np.full(51, 2),
        beside([2.0]),
        np.tile(beside([0.0, 4.0]), 6),
    ]
    x, y = np.concatenate(x), np.concatenate(y)
    return np.column_stack([x, y, random.choice(beside([0.0, 0.2, 1.0]), len(x))])


@pytest.mark.parametrize(
    ("seed", "interpolation", "ranks"), [(1, "linear", 4), (2, "lagrange4", 3), (3, "lagrange5", 2)]
)
def test_no_particle_is_lost_on_faces_cuts_seams_or_interfaces(run, seed, interpolation, ranks):
    places = awkward_places(seed)
    velocities = {
        "still": [0, 0, 0],
        "along": [0.125 / 0.05, 0, 4],
        "back": [-1, -0.125 / 0.05, -4],
        "fast": [37, -23, 11],
    }
    groups = [
        group(places, name, {"velocity": velocity}, density=1, diameter=0.01, drag="stokes")
        for name, velocity in velocities.items()
    ]
    blocks = [box((0, 4), (0, 4), (32, 32)), annulus((0.75, 2), (0.5, 1.5), (48, 17))]
    case = make_case(
        blocks,
        1,
        groups,
        0.05,
        span=(1, 5),
        particles={"interpolation": interpolation},
        reynolds=float("inf"),
        frozen=True,
    )
    output, period = run(case, ranks=ranks), np.array([4, 4, 1])
    assert_all_accounted_for(output)
    for name, velocity in velocities.items():
        position = output.particles()[name]["position"]
        assert ((position >= 0) & (position < period)).all()
        assert (position - places - velocity + period / 2) % period - period / 2 == pytest.approx(
            0, abs=1e-12
        )


def test_ranks_without_particles_or_points(run):
    duct = box((0, 4), (0, 1), (17, 8), left={"type": "inflow", "u": 1}, right="outflow")
    case = make_case(
        [duct],
        1,
        [group([[0.1, 0.5, 0], [3.5, 0.5, 0]], tracer=True)],
        initial={"u": 1},
        output={"particles": {"every": 0.5}},
    )
    output = run(case, ranks=4)
    assert_same_output(output, run(case), 1e-10)
    assert output.summary["particles"]["p"]["escaped"] == 1
    assert output.particles()["p"]["position"] == pytest.approx(np.array([[1.1, 0.5, 0]]), abs=1e-10)
