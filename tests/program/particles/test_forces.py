"""Each term of the particle equations in a frozen flow, against closed forms and an ODE solver."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from scenes import EVERY_FORCE
from support import closed_box, group, make_case, orders

RE, MACH, PRANDTL, DENSITY = 50, 0.2, 0.72, 20
OPEN = [closed_box("farfield", x=(-8, 8), y=(-8, 8), points=(17, 17))]


def fly(run, settings, end, step, start=(0, 0, 0.5), release=None, particles=None, **flow):
    sphere = group([start], release=release, **({"density": DENSITY} | settings))
    case = make_case(
        OPEN,
        end,
        [sphere],
        step,
        span=(100, 1),
        particles=particles,
        frozen=True,
        **({"reynolds": RE} | flow),
    )
    return {name: values[0] for name, values in run(case).particles()["p"].items()}


def schiller_naumann(reynolds):
    return 1 + 0.15 * reynolds**0.687 if reynolds <= 1000 else 0.44 * reynolds / 24


@pytest.mark.parametrize(
    ("drag", "diameter", "gravity"),
    [("stokes", 0.1, 1), ("schiller_naumann", 0.1, 1), ("schiller_naumann", 0.01, 1e5)],
)
def test_terminal_velocity(run, drag, diameter, gravity):
    reynolds = RE if gravity == 1 else 1e4
    response = reynolds * DENSITY * diameter**2 / 18
    factor = schiller_naumann if drag != "stokes" else lambda _: 1
    expected = brentq(
        lambda v: v * factor(reynolds * v * diameter) - response * gravity * (1 - 1 / DENSITY), 0, 1e6
    )
    end = 40 * expected / gravity
    state = fly(
        run,
        {"diameter": diameter, "drag": drag},
        end,
        end / 400,
        particles={"gravity": [0, 0, -gravity]},
        reynolds=reynolds,
    )
    assert state["velocity"] == pytest.approx([0, 0, -expected], rel=1e-9)


def test_spin_settles_at_half_the_vorticity(run):
    state = fly(
        run, {"diameter": 0.1, "spin": True}, 0.3, 0.01, release={"spin": [0, 0, 0]}, initial={"u": "2*y"}
    )
    assert state["spin"] == pytest.approx(
        [0, 0, -(1 - np.exp(-0.3 * 60 / (RE * DENSITY * 0.1**2)))], abs=1e-12
    )


def test_cooling_at_rest(run):
    settings = {"diameter": 0.1, "heat": True, "heat_capacity_ratio": 0.8}
    state = fly(
        run, settings, 0.5, 0.01, release={"temperature": 2}, viscosity={"power": 0.7}, initial={"T": 1.3}
    )
    rate = 12 * 1.3**0.7 / (RE * PRANDTL * DENSITY * 0.1**2 * 0.8)
    assert state["temperature"] == pytest.approx(1.3 + 0.7 * np.exp(-rate * 0.5), abs=1e-12)


def test_straight_flight_seen_from_a_rotating_frame(run):
    rate, centre, start, velocity = 0.8, 0.5 - 0.25j, 1 + 1j, 0.7 - 0.2j
    state = fly(
        run,
        {"diameter": 0.1, "drag": "stokes"},
        2,
        0.001,
        start=(1, 1, 0),
        release={"velocity": [0.7, -0.2, 0]},
        reynolds=float("inf"),
        rotation={"rate": rate, "center": [0.5, -0.25]},
    )
    expected = centre + (start - centre + 2 * (velocity + 1j * rate * (start - centre))) * np.exp(-2j * rate)
    assert complex(*state["position"][:2]) == pytest.approx(expected, abs=1e-5)


SHEARED = {"u": "1 + 0.8*y", "v": "0.1*x", "w": "0.3*x", "T": "1.5 + 0.05*x - 0.1*y", "rho": "1 + 0.02*x"}


def rates(_, state, diameter, forces, reynolds):
    """The equations of docs/models.md in the flow SHEARED, in terms of forces, with mu = T."""
    (x, y, _), velocity, spin, own_temperature = state[:3], state[3:6], state[6:9], state[9]
    rho, temperature = 1 + 0.02 * x, 1.5 + 0.05 * x - 0.1 * y
    mu, vorticity, warming = temperature / reynolds, np.array([0, -0.3, 0.1 - 0.8]), np.array([0.05, -0.1, 0])
    slip, turning = np.array([1 + 0.8 * y, 0.1 * x, 0.3 * x]) - velocity, vorticity / 2 - spin
    speed, curl, volume = np.linalg.norm(slip), np.linalg.norm(vorticity), np.pi * diameter**3 / 6
    re_p, re_r = rho * speed * diameter / mu, rho * np.linalg.norm(turning) * diameter**2 / mu

    shear, fade = curl * diameter / (2 * speed), np.exp(-re_p / 10)
    mei = fade + 0.3314 * shear**0.5 * (1 - fade) if re_p <= 40 else 0.0524 * (shear * re_p) ** 0.5
    knudsen = mu / rho * MACH * np.sqrt(np.pi * 1.4 / (2 * temperature)) / diameter
    talbot = 1.17 * (0.1 + 4.36 * knudsen) / ((1 + 6.84 * knudsen) * (1.2 + 8.72 * knudsen))
    terms = {
        "pressure_gradient": -volume
        * (rho * warming + temperature * np.array([0.02, 0, 0]))
        / (1.4 * MACH**2),
        "saffman": 1.615 * mei * diameter**2 * np.sqrt(rho * mu / curl) * np.cross(slip, vorticity),
        "magnus": np.pi
        / 8
        * rho
        * diameter**3
        * (1 if re_p <= 1 else 0.178 + 0.822 * re_p**-0.522)
        * np.cross(turning, slip),
        "thermophoresis": -6 * np.pi * mu**2 * diameter / rho * talbot * warming / temperature,
    }
    force = 3 * np.pi * mu * diameter * schiller_naumann(re_p) * slip + sum(terms[name] for name in forces)
    torque = (
        (64 * np.pi / re_r if re_r <= 32 else 12.9 / re_r**0.5 + 128.4 / re_r)
        / 64
        * rho
        * diameter**5
        * np.linalg.norm(turning)
        * turning
    )
    moderate = (0.6 * re_p**0.5 if re_p <= 200 else 0.5 * re_p**0.5 + 0.02 * re_p**0.8) * PRANDTL ** (1 / 3)
    whitaker = (0.4 * re_p**0.5 + 0.06 * re_p ** (2 / 3)) * PRANDTL**0.4
    nusselt = 2 + np.interp(re_p, [1500, 5000], [moderate, whitaker])
    heat = np.pi * diameter * mu * nusselt * (temperature - own_temperature) / PRANDTL
    mass = DENSITY * volume
    return [*velocity, *(force / mass), *(torque / (mass * diameter**2 / 10)), heat / mass]


def errors_against_ode(run, forces, reynolds, step, integrator="exponential"):
    """In position, velocity, spin and temperature; and how far the chosen forces move the particle."""
    start = [0, 0, 50, 0.2, 0.5, -0.1, 3, -2, 5, 1]
    settings = {"diameter": 0.2, "forces": forces, "spin": True, "heat": True, "conductivity_ratio": 0.1}
    state = fly(
        run,
        settings,
        0.5,
        step,
        start[:3],
        {"velocity": start[3:6], "spin": start[6:9], "temperature": 1},
        {"integrator": integrator},
        reynolds=reynolds,
        viscosity={"power": 1},
        initial=SHEARED,
    )
    exact, without = (
        solve_ivp(
            rates, (0, 0.5), start, args=(0.2, chosen, reynolds), rtol=1e-11, atol=1e-12, method="DOP853"
        ).y[:, -1]
        for chosen in (forces, [])
    )
    ours = np.concatenate([state["position"], state["velocity"], state["spin"], [state["temperature"]]])
    return [np.linalg.norm(part) for part in np.split(ours - exact, [3, 6, 9])], np.linalg.norm(
        (exact - without)[3:6]
    )


# These reach every branch: slip Reynolds numbers of about 0.5, 10, 100, 500 and 3000.
@pytest.mark.parametrize("reynolds", [4, 80, 800, 4000, 24000])
@pytest.mark.parametrize("force", EVERY_FORCE)
def test_each_force_matches_an_ode_solution(run, force, reynolds):
    errors, effect = errors_against_ode(run, [force], reynolds, 2e-4)
    assert max(errors) < 1e-6
    if reynolds < 100 or force != "thermophoresis":  # it fades as 1 / Re^2
        assert effect > 100 * errors[1]


@pytest.mark.parametrize("integrator", ["exponential", "verlet"])
def test_integrators_are_second_order(run, integrator):
    errors = [errors_against_ode(run, EVERY_FORCE, 20, step, integrator)[0] for step in (0.02, 0.01, 0.005)]
    print(orders(errors))
    assert orders(errors).min() > 1.9


def test_zero_slip_is_finite(run):
    state = fly(run, {"diameter": 0.1, "forces": EVERY_FORCE, "spin": True, "heat": True}, 0.1, 0.01)
    assert np.concatenate([state["velocity"], state["spin"]]) == pytest.approx(0, abs=1e-12)
    assert state["temperature"] == pytest.approx(1, abs=1e-12)


def test_stiff_particles_are_tracers(run):
    swirl = {"u": "-y + 0.1*x*y", "v": "x", "T": "1 + 0.05*x"}
    stiff = group(
        [[1, 0, 0]],
        name="stiff",
        density=1000,
        response_time=1e-6,
        spin=True,
        heat=True,
        release={"velocity": [5, 5, 5], "temperature": 2},
    )
    groups = run(
        make_case(OPEN, 3, [stiff, group([[1, 0, 0]], tracer=True)], 0.01, frozen=True, initial=swirl)
    ).particles()
    x, y, _ = groups["stiff"]["position"][0]
    assert groups["stiff"]["position"] == pytest.approx(groups["p"]["position"], abs=2e-5)
    assert groups["stiff"]["velocity"][0] == pytest.approx([-y + 0.1 * x * y, x, 0], abs=1e-4)
    assert groups["stiff"]["spin"][0, 2] == pytest.approx(1 - 0.05 * x, abs=1e-5)
    assert groups["stiff"]["temperature"][0] == pytest.approx(1 + 0.05 * x, abs=1e-5)


@pytest.mark.parametrize("command", ["run", "check"])
def test_verlet_refuses_a_step_that_it_cannot_take(run, command):
    case = make_case(
        OPEN,
        1,
        [group([[1, 0, 0]], density=1000, response_time=1e-3)],
        0.01,
        particles={"integrator": "verlet"},
        frozen=True,
    )
    message = run.refusal(case, command=command)
    assert "response time of 0.001" in message and "exponential" in message
