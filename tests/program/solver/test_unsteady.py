"""Boundary values and forces that depend on time."""

import math
import re

import numpy as np
import pytest

from support import between_ends, box, group, make_case, orders

INVISCID = float("inf")


def stokes_layer(distance, time):
    return np.exp(-distance / 0.2) * np.cos(2 * time - distance / 0.2)


@pytest.mark.parametrize("across", ["y", "z"])
@pytest.mark.long
def test_stokes_oscillating_plate(run, across):
    plate = {"type": "wall", "u": f"0.1*exp(-{across}/0.2)*cos(2*t - {across}/0.2)", "T": 1}
    errors = []
    for points in (13, 25):
        block = box(points=(4, points), bottom=plate, top=plate) if across == "y" else box(points=(4, 4))
        case = make_case([block], 2.5, reynolds=25, mach=0.3, initial={"u": plate["u"].replace("2*t", "0")})
        output = run(case if across == "y" else between_ends(case, 1, points, plate))
        speeds = output.fields()["box"]["u"][0].mean(axis=1 if across == "y" else 0)
        errors.append(np.abs(speeds / 0.1 - stokes_layer(np.linspace(0, 1, points), 2.5)).max())
    print("errors", errors)
    assert errors[1] < 1e-4
    assert orders(errors)[0] > 3.5


@pytest.mark.parametrize("force", ["cos(5*t)", "cos(5*t) + 0*x"])
def test_a_force_acts_at_each_stage_s_own_time(run, force):
    errors = []
    for step in (0.1, 0.05):
        output = run(make_case([box(points=(4, 4))], 1, step=step, mach=5, body_force=[force, 0, 0]))
        errors.append(np.abs(output.fields()["box"]["u"] - math.sin(5) / 5).max())
    assert orders(errors)[0] > 3.8


def test_substeps_have_their_own_times(run):
    fine = box((0.2, 0.8), points=(61, 4), name="fine", left="overset", right="overset")
    output = run(make_case([box(points=(24, 4)), fine], 1, mach=1, reynolds=INVISCID, heat_source="cos(5*t)"))
    assert output.summary["blocks"]["fine"]["substeps"] > 2
    np.testing.assert_allclose(output.fields()["fine"]["T"], 1 + 0.56 * math.sin(5) / 5, atol=1e-5)


@pytest.mark.parametrize("kind", ["inflow", "farfield"])
def test_a_gust_and_a_hot_spot_come_in_without_lag(run, kind):
    wave = {"v": "0.05*sin(2*pi*(t - x))", "T": "1 + 0.05*cos(2*pi*(t - x))", "u": 1}
    initial = {name: str(formula).replace("t - x", "-x") for name, formula in wave.items()} | {"p": 1 / 0.35}
    left = {"type": kind, "p": 1 / 0.35} | wave
    output = run(
        make_case(
            [box(points=(33, 4), left=left, right="outflow")],
            1.3,
            reynolds=INVISCID,
            mach=0.5,
            initial=initial,
        )
    )
    fields, phase = output.fields()["box"], 2 * np.pi * (1.3 - output.grid["box"]["x"][..., None])
    np.testing.assert_allclose(fields["v"], 0.05 * np.sin(phase), atol=1e-4)
    np.testing.assert_allclose(fields["T"], 1 + 0.05 * np.cos(phase), atol=1e-4)


def test_a_back_pressure_sends_sound_upstream(run):
    right = {"type": "outflow", "p": "1 + 1e-4*sin(2*pi*t)^2"}
    case = make_case(
        [box(points=(65, 4), left="farfield", right=right)], 0.7, reynolds=INVISCID, mach=1.4**-0.5
    )
    output = run(case)
    since = np.maximum(0.7 - (1 - output.grid["box"]["x"][..., None]) / 1.4**0.5, 0)
    np.testing.assert_allclose(
        output.fields()["box"]["p"], 1 + 1e-4 * np.sin(2 * np.pi * since) ** 2, atol=1e-6
    )


@pytest.mark.long
def test_wakes_pass_along_a_total_inflow(run):
    left = {"type": "total_inflow", "p_total": "1.186 - 0.03*cos(pi*(y - 0.3*t))^2", "T_total": 1.05}
    case = make_case(
        [box(points=(41, 16), left=left, right={"type": "outflow", "sponge": 0.3})],
        5,
        reynolds=INVISCID,
        mach=1.4**-0.5,
        initial={"u": 0.57},
        statistics={"start": 9, "planes": {"side": {"x": 0}}},
    )
    profile = run(case).table("plane.side.csv")
    np.testing.assert_allclose(
        profile["p_total"], 1.186 - 0.03 * np.cos(np.pi * (profile["y"] - 1.5)) ** 2, atol=0.002
    )


# Each is also Python, once ^ is **.
FORMULAS = [
    "sin(t)*cos(x*t) - tan(t/3) + -t^2/(1 + t) + 2^-t",
    "asin(t/2) + acos(t/3) + atan(t) + atan2(t, x + 1)",
    "sinh(t) - cosh(t) + tanh(t) + asinh(t) + acosh(1.5 + t) + atanh(t/2)",
    "exp(-t) + log(1 + t) + log10(2 + t) + log2(3 + t) + sqrt(1 + t) + erf(t) + (1 + t)^(y + t)",
    "abs(x - 0.6) * t + floor(3*x) + min(t, 2, x + 1) - max(t, 0.1*x - 1)",
    "t*(0.2 < x <= 0.5) + (x > 2*t - 1) + (x >= 0.5)",
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_formulas_and_their_rates_on_the_device(run, formula):
    """An inflow follows its target only if the rate is right too."""
    names = vars(math) | {"min": min, "max": max, "abs": abs}
    inflow = {"type": "inflow", "v": 1, "w": f"1e-3*({formula})"}
    initial = {"v": 1, "w": re.sub(r"\bt\b", "0", inflow["w"])}
    case = make_case(
        [box(points=(4, 9), bottom=inflow, top="outflow")],
        0.05,
        step=0.005,
        filter_rate=1e-12,
        reynolds=INVISCID,
        mach=0.5,
        initial=initial,
    )
    exact = [eval(formula.replace("^", "**"), names | {"x": x / 4, "y": 0, "t": 0.05}) for x in range(4)]
    np.testing.assert_allclose(1e3 * run(case).fields()["box"]["w"][:, 0, 0], exact, atol=1e-6)


def test_a_particle_meets_the_wall_at_the_speed_that_it_has_then(run):
    floor = {
        "type": "wall",
        "u": "x < 2 && t >= 0 ? sin(3*t) : 7",
        "particles": {"type": "rebound", "tangential": 0},
    }
    heavy = group([[0.5, 0.37]], density=1e12, diameter=0.02, release={"velocity": [0, -1, 0]})
    output = run(make_case([box(bottom=floor, top="wall")], 0.5, [heavy], step=0.025, frozen=True))
    assert output.particles()["p"]["velocity"][0, 0] == pytest.approx(math.sin(3 * 0.36), abs=1e-4)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("blocks.box.boundaries.bottom.T=1 - t", "It must be positive everywhere"),
        ("blocks.box.boundaries.bottom.u=sqrt(1 - t)", "t = 1.01639"),
        ("flow.heat_source=sqrt(1 - t)", "t = 1.01639"),
        ("flow.body_force=[sqrt(1 - t), 0, 0]", "t = 1.01639"),
        ("flow.initial.u=t", "It may use x, y, z, X, Y, Z, wall_distance, pi"),
        ("flow.heat_source=" + "(x+" * 40 + "t" + ")" * 40, "nests too deeply"),
    ],
)
def test_refusals(run, setting, message):
    assert message in run.refusal(make_case([box(bottom={"type": "wall"}, top="wall")], 2), "--set", setting)
