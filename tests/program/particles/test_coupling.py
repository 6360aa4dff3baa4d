"""Two-way coupling: conservation, relaxation and sound in a dusty gas."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from scenes import EVERY_FORCE
from support import annulus, box, group, make_case, orders

MACH, DENSITY = 0.5, 1000
CP = 1 / (0.4 * MACH**2)


def lattice(*counts):
    axes = [(np.arange(count) + 0.5) / count for count in counts]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(counts))


def dust(positions, loading, response_time, reynolds, release=None, **settings):
    """A group with this mass in a unit volume."""
    mass = DENSITY * np.pi / 6 * (18 * response_time / (reynolds * DENSITY)) ** 1.5
    return group(
        positions,
        release=release,
        density=DENSITY,
        response_time=response_time,
        weight=loading / (mass * len(positions)),
        **settings,
    )


def particle_totals(state, weight, heat_capacity_ratio=1):
    mass = weight * DENSITY * np.pi / 6 * state["diameter"] ** 3
    energy = (state["velocity"] ** 2).sum(axis=1) / 2 + heat_capacity_ratio * CP * state.get("temperature", 0)
    if "spin" in state:
        energy += state["diameter"] ** 2 / 20 * (state["spin"] ** 2).sum(axis=1)
    return np.append(mass @ state["velocity"], mass @ energy)


def totals(output, weight, number, **heat):
    gas = np.array(
        [output.history[name][number] for name in ("momentum_x", "momentum_y", "momentum_z", "energy")]
    )
    return gas + particle_totals(output.particles(number)["p"], weight, **heat)


@pytest.mark.parametrize(
    ("interpolation", "integrator", "ranks"),
    [("linear", "verlet", 1), ("lagrange4", "exponential", 3), ("lagrange5", "exponential", 2)],
)
def test_momentum_and_energy_are_conserved(run, interpolation, integrator, ranks):
    release = {"velocity": [1, -0.5, 0.3], "spin": [20, 0, -30], "temperature": 1.3}
    sand = dust(
        np.random.default_rng(1).random((800, 3)),
        0.5,
        0.1,
        50,
        release,
        forces=EVERY_FORCE,
        spin=True,
        heat=True,
        heat_capacity_ratio=0.8,
    )
    case = make_case(
        [box(points=(24, 12))],
        0.3,
        [sand],
        span=(1, 7),
        reynolds=50,
        mach=MACH,
        initial={"u": "0.3*sin(2*pi*y)", "v": "0.2*cos(2*pi*z)"},
        particles={"coupling": "two_way", "interpolation": interpolation, "integrator": integrator},
    )
    output = run(case, ranks=ranks)
    first, last = (totals(output, sand["weight"], number, heat_capacity_ratio=0.8) for number in (0, -1))
    print("drift", last - first)
    assert output.history["momentum_x"][-1] > 0.2
    assert last == pytest.approx(first, abs=1e-11, rel=0)


def relaxation_errors(run, step, others=()):
    """Velocities follow an exponential, and temperatures an ODE with the Nusselt number and friction."""
    loading, time, response, reynolds = 0.6, 0.25, 0.2, 100
    sand = dust(
        lattice(8, 8),
        loading,
        response,
        reynolds,
        {"velocity": [1, 0, 0], "temperature": 1.5},
        drag="stokes",
        heat=True,
    )
    output = run(
        make_case(
            [box(points=(8, 8))],
            time,
            [sand, *others],
            step,
            reynolds=reynolds,
            mach=MACH,
            particles={"coupling": "two_way"},
        )
    )
    gas, state = output.fields()["box"], output.particles()["p"]

    def slip(t):
        return np.exp(-(1 + loading) * t / response)

    def rates(t, temperatures):
        nusselt = 2 + 0.6 * np.sqrt(reynolds * slip(t) * state["diameter"][0]) * 0.72 ** (1 / 3)
        warming = nusselt / (3 * 0.72 * response) * (temperatures[0] - temperatures[1])
        return [1.4 * loading * (slip(t) ** 2 / (response * CP) - warming), warming]

    speed = loading * (1 - slip(time)) / (1 + loading)
    temperatures = solve_ivp(rates, (0, time), [1, 1.5], rtol=1e-12, atol=1e-12).y[:, -1]
    pairs = (
        (gas["u"], speed),
        (state["velocity"][:, 0], speed + slip(time)),
        (gas["T"], temperatures[0]),
        (state["temperature"], temperatures[1]),
    )
    return [np.abs(ours - exact).max() for ours, exact in pairs]


@pytest.mark.parametrize(
    "others",
    [[], [dust(lattice(8, 8), 1e-7, 1e-5, 100, name="stiff")]],
    ids=["alone", "beside a stiff group"],
)
def test_relaxation_follows_the_exact_curve(run, others):
    errors = [relaxation_errors(run, step, others) for step in (0.005, 0.0025, 0.00125)]
    print("errors", np.array(errors))
    assert max(errors[-1]) < 3e-5
    assert orders(errors).min() > 1.9


def test_gravity_reaches_the_gas_only_through_drag(run):
    sand = dust(lattice(8, 8), 0.5, 0.1, 100, drag="stokes")
    output = run(
        make_case(
            [box(points=(8, 8))],
            0.5,
            [sand],
            mach=MACH,
            particles={"coupling": "two_way", "gravity": [0, -2, 0]},
        )
    )
    assert totals(output, sand["weight"], -1)[1] == pytest.approx(
        -0.5 * 2 * (1 - 1 / DENSITY) * 0.5, abs=1e-11
    )


@pytest.mark.parametrize("response", [1e-6, 0.005, 0.019, 0.021])  # about the limit of what is predicted
def test_stiff_particles_couple_stably(run, response):
    sand = dust(lattice(8, 8), 0.8, response, 100, {"velocity": [1, 0, 0]}, drag="stokes")
    slow = dust(lattice(8, 8), 1e-12, 1, 100, name="slow")
    output = run(
        make_case([box(points=(8, 8))], 2, [sand, slow], 0.01, mach=MACH, particles={"coupling": "two_way"})
    )
    assert output.fields()["box"]["u"] == pytest.approx(0.8 / 1.8, abs=1e-9)


@pytest.mark.long
@pytest.mark.parametrize("max_substeps", [1, 32])
def test_momentum_is_kept_with_an_annulus_overlaid(run, max_substeps):
    errors = []
    for n in (1, 2):
        blocks = [box(points=(32 * n, 32 * n)), annulus((0.5, 0.5), (0.12, 0.38), (64 * n, 12 * n + 1))]
        places = lattice(200, 200)
        sand = dust(
            places[np.hypot(*(places - [0.4, 0.45]).T) < 0.3], 0.1, 0.1, 100, {"velocity": [1, 0.5, 0]}
        )
        case = make_case(blocks, 0.2, [sand], mach=MACH, particles={"coupling": "two_way"})
        output = run(case, f"--set=time.max_substeps={max_substeps}", ranks=n)
        assert (output.summary["blocks"]["ring"]["substeps"] > 1) == (max_substeps > 1)
        change = totals(output, sand["weight"], -1) - totals(output, sand["weight"], 0)
        errors.append(
            np.hypot(*change[:2])
            / np.hypot(output.history["momentum_x"][-1], output.history["momentum_y"][-1])
        )
    print("errors", errors)
    assert errors[1] < errors[0] < 0.005


def test_sound_in_a_dusty_gas(run):
    """Linear theory: omega^2 (1 + loading / (1 - i omega tau)) = (c k)^2."""
    loading, response, wavenumber, reynolds = 0.4, 0.1, 2 * np.pi, 1e7
    roots = np.roots(
        [-1j * response, 1 + loading, 1j * response * (wavenumber / MACH) ** 2, -((wavenumber / MACH) ** 2)]
    )
    expected = roots[np.argmax(roots.real)]
    sand = dust(lattice(64, 4), loading, response, reynolds, drag="stokes")
    probes = {"points": [{"name": "a", "at": [0.25, 0.5]}]}
    case = make_case(
        [box(points=(32, 4))],
        3,
        [sand],
        0.005,
        reynolds=reynolds,
        mach=MACH,
        initial={"u": "1e-5*sin(2*pi*x)"},
        particles={"coupling": "two_way"},
        output={"probes": probes},
    )
    signal = run(case).table("probes.csv")["a.u"][300:]  # after the mode that does not travel has died
    recurrence = np.linalg.lstsq(np.column_stack([signal[10:-10], signal[:-20]]), signal[20:])[0]
    growth = np.log(np.roots([1, *-recurrence])[0]) / 0.05
    print("frequency and damping", abs(growth.imag), growth.real, "theory", expected)
    assert abs(growth.imag) == pytest.approx(expected.real, rel=0.01)
    assert growth.real == pytest.approx(expected.imag, rel=0.01)


@pytest.mark.parametrize("ranks", [1, 2])
def test_totals_are_kept_through_a_steady_release_under_gravity(run, ranks):
    """Buoyancy is negligible at this density, so gravity has a potential."""
    gravity, start, end, rate = np.array([0, -2, 0]), np.array([0.3, 0, 0.1]), 0.2, 700
    release = {"region": {"y": 7.5}, "rate": rate, "velocity": start}
    sand = group(density=1e12, response_time=0.1, weight=2e4, release=release)
    case = make_case(
        [box(y=(0, 8), points=(16, 32))],
        end,
        [sand],
        0.013,
        mach=MACH,
        particles={"coupling": "two_way", "gravity": gravity},
    )
    output = run(case, ranks=ranks)
    state, history = output.particles()["p"], output.history
    mass = 2e4 * 1e12 * np.pi / 6 * state["diameter"] ** 3
    flown = end - (state["id"] + 0.5) / rate
    lost = mass @ (start + flown[:, None] * gravity - state["velocity"])
    assert abs(lost[1]) > 1e-5
    assert [history[f"momentum_{axis}"][-1] for axis in "xyz"] == pytest.approx(lost, abs=1e-12)
    work = 2 * (7.5 - state["position"][:, 1]) + (start @ start - (state["velocity"] ** 2).sum(axis=1)) / 2
    assert history["energy"][-1] - history["energy"][0] == pytest.approx(mass @ work, abs=1e-11)


def one_grain(run, blocks, position, velocity, ranks):
    """In one step. Under Stokes drag, it loses speed in proportion to the distance that it flies."""
    grain = dust([position], 1e-7, 0.1, 1e9, {"velocity": velocity}, drag="stokes")
    output = run(
        make_case(
            blocks,
            0.02,
            [grain],
            0.02,
            reynolds=1e9,
            mach=MACH,
            particles={"coupling": "two_way", "sort_every": 1},
        ),
        ranks=ranks,
    )
    assert output.summary["particles"]["p"]["alive"] == 0
    return output.history["momentum_z"][-1] / 1e-7


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_grain_that_sticks_gives_the_gas_what_it_lost(run, ranks):
    blocks = [box(points=(16, 11), bottom={"type": "slip", "particles": "stick"}, top="slip")]
    radius = np.sqrt(18 * 0.1 / 1e12) / 2
    assert one_grain(run, blocks, [0.49, 0.008], [0, -0.6, 1], ranks) == pytest.approx(
        (0.008 - radius) / 0.06, rel=1e-4
    )


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("walls", [False, True])
def test_a_grain_that_escapes_gives_the_gas_what_it_lost_inside(run, ranks, walls):
    sides = {"bottom": "slip", "top": "slip"} if walls else {}
    blocks = [box(points=(21, 11), left="outflow", right="outflow", **sides)]
    assert one_grain(run, blocks, [0.987, 0.002], [1, 0, 1], ranks) == pytest.approx(0.13, rel=1e-4)


def test_feedback_too_large_for_its_sums_is_refused(run):
    boulder = dust([[0.5, 0.5]], 64, 0.1, 100, {"velocity": [1, 0, 0]})
    result = run.attempt(
        make_case([box()], 0.01, [boulder], 0.01, mach=MACH, particles={"coupling": "two_way"})
    )
    assert result.returncode == 1 and "which the feedback's sums cannot hold" in result.stderr
