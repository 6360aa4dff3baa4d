"""Drag beyond the continuum, and Brownian motion."""

import numpy as np
import pytest

from support import between_ends, box, group, make_case, orders

SI = {"length": 1e-3, "density": 1.2, "velocity": 1, "temperature": 293.15}
BOLTZMANN = 1.380649e-23 * 293.15 / 1.2e-9
LAWS = [
    {"drag": "loth"},
    {"drag": "henderson", "heat": True},
    {"drag": "haider_levenspiel", "sphericity": 0.8, "cunningham": True},
    {"drag": "stokes", "cunningham": True},
]


@pytest.mark.parametrize(
    ("law", "reynolds", "mach", "coefficient"),
    [
        ({"drag": "loth"}, 1000, 1.2, 0.97512),
        ({"drag": "henderson"}, 100, 1.4, 1.4149),
        ({"drag": "haider_levenspiel", "sphericity": 0.8}, 100, 0.1, 1.3017),
        ({"drag": "stokes", "cunningham": True}, 0.1, 0.1 / np.sqrt(0.7 * np.pi), 240 / 3.97556),
    ],
)
def test_drag_coefficients(run, law, reynolds, mach, coefficient):
    grain = group([[0.5, 0.5]], density=1e9, diameter=0.01, release={"velocity": [0, 0]}, **law)
    result = run.attempt(
        make_case(
            [box()],
            0.1,
            [grain],
            step=0.05,
            frozen=True,
            reynolds=100 * reynolds,
            mach=mach,
            initial={"u": 1},
        )
    )
    assert result.output.particles()["p"]["velocity"][0, 0] == pytest.approx(
        0.75 * coefficient / 1e7 * 0.1, rel=1e-4
    )
    assert result.stderr == ""


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["drag"])
@pytest.mark.long
def test_the_integrator_keeps_its_order(run, law):
    grain = group([[1, 1]], density=300, diameter=0.02, release={"velocity": [0.2, -0.3]}, **law)
    vortex = {"u": "sin(x)*cos(y)", "v": "-cos(x)*sin(y)"}
    square = [box((0, 2 * np.pi), (0, 2 * np.pi), (64, 64))]
    ends = [
        run(make_case(square, 1, [grain], step=step, frozen=True, mach=0.7, initial=vortex)).particles()["p"][
            "position"
        ]
        for step in (0.04, 0.02, 0.01)
    ]
    assert orders([np.abs(ends[n] - ends[n + 1]).max() for n in (0, 1)])[0] == pytest.approx(2, abs=0.15)


def test_two_way_coupling_conserves(run):
    shot = {"region": {}, "count": 50, "velocity": [1.5, 0.5, 0]}
    groups = [group(name=law["drag"], density=300, diameter=0.02, release=shot, **law) for law in LAWS]
    groups[0]["forces"] = ["brownian"]
    case = make_case([box()], 0.2, groups, mach=0.5, particles={"coupling": "two_way"})
    output = run(case | {"reference": SI | {"length": 1e-5}})
    sums = []
    for number in (0, -1):
        grains, mass = output.particles(number).values(), 300 * np.pi / 6 * 0.02**3
        momentum = sum(one["velocity"][:, 0].sum() for one in grains)
        energy = sum(
            (one["velocity"] ** 2).sum() / 2 + 10 * np.sum(one.get("temperature", 0)) for one in grains
        )
        sums.append(
            mass * np.array([momentum, energy])
            + [output.history[name][number] for name in ("momentum_x", "energy")]
        )
    assert output.history["momentum_x"][-1] > 0.02
    np.testing.assert_allclose(sums[1], sums[0], rtol=1e-11)


def range_warnings(run, drag, speed, gravity=0):
    """At Re 100 and Ma 0.2, a slip of 1 has a Reynolds number of 1 and a Mach number of 0.2."""
    grain = group([[0.5, 0.5]] * 3, density=1e6, diameter=0.01, drag=drag, release={"velocity": [speed, 0]})
    case = make_case([box()], 0.1, [grain], step=0.001, frozen=True, particles={"gravity": [gravity, 0]})
    result = run.attempt(case)
    assert result.returncode == 0, result.stderr
    return result.stderr.count("left the range")


@pytest.mark.parametrize(("drag", "limit"), [("stokes", 1), ("schiller_naumann", 1.5), ("henderson", 30)])
def test_leaving_a_range_is_said_once(run, drag, limit):
    assert range_warnings(run, drag, 0.95 * limit) == 0
    assert range_warnings(run, drag, 1.05 * limit) == 1
    assert range_warnings(run, drag, 0, gravity=20 * limit) == 1


@pytest.mark.parametrize("ratio", [0.01, 1, 1000])
@pytest.mark.long
def test_brownian_motion_at_any_step(run, ratio):
    count, steps, response = 8000, 20, 100 * 2000 * 1e-6 / 18
    cloud = {"region": {"x": 0.5, "y": 0.5, "z": 0.5}, "count": count}
    smoke = group(density=2000, diameter=1e-3, drag="stokes", forces=["brownian"], release=cloud)
    case = make_case(
        [box()],
        steps * ratio * response,
        [smoke],
        step=ratio * response,
        span=(1, 4),
        frozen=True,
        initial={"T": 2},
    )
    end = run(case | {"reference": SI}).particles()["p"]
    variance, age = 2 * BOLTZMANN / (2000 * np.pi / 6 * 1e-9), steps * ratio
    spread = variance * response**2 * (2 * age - 3 + 4 * np.exp(-age) - np.exp(-2 * age))
    ratios = (
        np.mean((end["position"] - 0.5) ** 2) / spread,
        np.mean(end["velocity"] ** 2) / (variance * -np.expm1(-2 * age)),
    )
    print(f"step over response time {ratio}: displacement {ratios[0]:.4f}, velocity {ratios[1]:.4f}")
    np.testing.assert_allclose(ratios, 1, atol=3 * np.sqrt(2 / (3 * count)))


def graetz_penetration(distance):
    """Between plates a unit apart, for `distance` = x D / U, by finite differences."""
    y = (np.arange(200) + 0.5) / 200
    speed = 6 * y * (1 - y)
    laplacian = (np.eye(200, k=1) + np.eye(200, k=-1) - np.diag([3] + [2] * 198 + [3])) * 200**2
    rates, modes = np.linalg.eigh(laplacian / np.sqrt(np.outer(speed, speed)))
    return (np.sqrt(speed) @ modes) ** 2 @ np.exp(rates * distance) / speed.sum()


@pytest.mark.long
@pytest.mark.parametrize("across", ["y", "z"])
def test_deposition_follows_graetz(run, across):
    count, diffusivity = 12000, 0.02
    heights = np.interp(
        (np.arange(count) + 0.5) / count, 3 * (s := np.linspace(0, 1, 999)) ** 2 - 2 * s**3, s
    )  # by the flux
    seeds = [[0, height, 0] if across == "y" else [0, 0, height] for height in heights]
    smoke = group(seeds, density=100, diameter=1e-4, drag="stokes", forces=["brownian"])
    wall = {"type": "wall", "particles": "stick"}
    sides = {"left": "farfield", "right": "outflow"} | (
        {"bottom": wall, "top": wall} if across == "y" else {}
    )
    case = make_case(
        [box((-3, 4), points=(15, 9), **sides)],
        12,
        [smoke],
        step=0.1,
        frozen=True,
        initial={"u": f"6*{across}*(1-{across})"},
    )
    length = (1.380649e-23 * 293.15 * 100 / (3 * np.pi * 1e-4 * 1.2 * diffusivity)) ** (1 / 3)
    output = run(
        (case if across == "y" else between_ends(case, 1, 9, wall)) | {"reference": SI | {"length": length}}
    )
    hits = output.impacts["p"]
    for x in (1, 3):
        ratio = (hits["position"][:, 0] < x).sum() / count / (1 - graetz_penetration(x * diffusivity))
        print(f"deposited before x = {x}, over Graetz's: {ratio:.4f}")
        assert ratio == pytest.approx(1, abs=0.05)
    assert hits["deposited"].all()


@pytest.mark.long
def test_brownian_particles_stay_even_between_walls(run):
    smoke = group(
        density=100, diameter=1e-4, drag="stokes", forces=["brownian"], release={"region": {}, "count": 6000}
    )
    case = make_case([box(bottom="wall", top="wall")], 2, [smoke], step=0.2, frozen=True)
    output = run(between_ends(case, 1, 8, "wall") | {"reference": SI | {"length": 2e-5}})
    for axis in (1, 2):
        counts = np.histogram(output.particles()["p"]["position"][:, axis], 10, (0, 1))[0]
        assert counts.sum() == 6000
        assert np.abs(counts - 600).max() < 4 * 600**0.5


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"forces": ["brownian"]}, "needs the case's scales"),
        ({"drag": "loth", "cunningham": True}, "already allows"),
        ({"drag": "haider_levenspiel"}, "Give 'sphericity'"),
        ({"sphericity": 0.8}, "only drag: haider_levenspiel"),
    ],
)
def test_refusals(run, settings, message):
    assert message in run.refusal(
        make_case([box()], 0, [group([[0.5, 0.5]], density=10, diameter=0.01, **settings)])
    )
