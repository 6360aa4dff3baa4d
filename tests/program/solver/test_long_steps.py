"""The true limit of the step, the smoothing that lifts it, mixed precision, and the step of a frozen gas."""

import json

import numpy as np
import pytest

import scenes
from support import annulus, assert_same_output, between_ends, box, group, make_case, moving

AUTO = "--set=time.smoothing=auto"
MIXED = "--set=flow.precision=mixed"


def wavy_channel(end, wall=None, reynolds=2000):
    """A shear flow with a strong wave in it, between walls whose cells are 16 times as wide as thick."""
    wall = wall or {"type": "wall", "T": 1}
    initial = {
        "u": "1 - y^2 - 0.4*y*(1 - y^2)*sin(x)",
        "v": "-0.1*(1 - y^2)^2*cos(x)",
    }
    grid = box((0, 2 * np.pi), (-1, 1), (32, 41), stretch={"y": {"both": 0.006}}, bottom=wall, top=wall)
    return make_case([grid], end, reynolds=reynolds, initial=initial)


def difference(one, other, name, block="box"):
    return np.abs(one.fields()[block][name] - other.fields()[block][name]).max()


@pytest.mark.parametrize("reynolds", [2000, 5], ids=["sound", "diffusion"])
def test_the_limit_of_the_step_is_sharp_at_a_stretched_wall(run, reynolds):
    case = wavy_channel(2 if reynolds > 5 else 0.1, reynolds=reynolds)
    safe, sharp = (run(case, f"--set=time.cfl={cfl}") for cfl in (0.9, 1.23))
    assert sharp.summary["steps"] > 300 and difference(safe, sharp, "v") < 1e-4
    beyond = run.attempt(case, "--set=time.cfl=1.6")
    assert "stable up to" in beyond.stderr
    assert beyond.returncode == 1 or difference(safe, beyond.output, "v") > 1e-2


@pytest.mark.parametrize("wall", [{"type": "wall", "T": "1 + 0.05*sin(t)"}, "wall", "slip"], ids=str)
def test_smoothing_lengthens_the_step_and_keeps_the_flow_and_the_mass(run, wall):
    case = wavy_channel(6, wall)
    plain, smoothed = run(case), run(case, AUTO)
    assert plain.summary["steps"] > 4 * smoothed.summary["steps"]
    assert difference(plain, smoothed, "u") < 2e-3
    assert abs(smoothed.history["mass"][-1] / plain.history["mass"][-1] - 1) < 1e-6
    if wall != "slip":
        drags = [output.history["box.bottom.force_x"][-1] for output in (plain, smoothed)]
        assert drags[1] == pytest.approx(drags[0], rel=5e-3)


@pytest.mark.parametrize("driven_by", ["its values", "its block", "an end"])
def test_the_viscous_tier_keeps_stokes_layer_on_an_oscillating_plate(run, driven_by):
    """The layer is 0.2 thick, and the wall's cells 0.003."""
    plate, far = {"type": "wall", "T": 1, "u": "0.1*cos(5*t)"}, "wall"
    height = "z" if driven_by == "an end" else "y"
    initial = {"u": f"0.1*exp(-5*{height})*cos(5*{height})"}
    stretch = {"first": 0.003}
    grid = box((0, 4), (0, 2), (4, 41), stretch={"y": stretch}, bottom=plate, top=far)
    if driven_by == "its block":
        grid["boundaries"] = {"bottom": {"type": "wall", "T": 1}, "top": "slip"}
        grid = moving(grid, translate=["0.02*sin(5*t)", 0])
    case = make_case([grid], 0.6, reynolds=10, initial=initial)
    if driven_by == "an end":
        case = between_ends(case | {"blocks": [box((0, 4), (0, 4), (4, 4))]}, 2, 41, plate, far, stretch)
    output = run(case, "--set=time.smoothing={length: 0.04, viscous_length: 0.02}")
    heights = output.z if driven_by == "an end" else output.grid["box"]["y"][0]
    velocity = output.fields()["box"]["u"]
    profile = velocity[0, 0] if driven_by == "an end" else velocity[0, :, 0]
    assert output.summary["steps"] < 800  # it takes 6,000 without
    assert np.abs(profile - 0.1 * np.exp(-5 * heights) * np.cos(3 - 5 * heights)).max() < 2e-4


def test_smoothing_keeps_the_force_and_the_deposit_on_a_towed_pin_with_substeps(run):
    wall = {"type": "wall", "T": 1, "particles": "stick"}
    pin = annulus((2, 1.5), (0.3, 1.05), (40, 25), wall, wall_spacing=0.004)
    dust = group(
        density=1000, response_time=0.3, release={"region": {"x": [0.6, 1.6], "y": [1.1, 1.9]}, "count": 2000}
    )
    case = make_case(
        [box((0, 5), (0, 3), (50, 30)), moving(pin, translate=["-0.2*t^2", 0])],
        2,
        [dust],
        reynolds=200,
        mach=0.3,
        initial={"u": "0.6*tanh(5*wall_distance)"},
    )
    plain, smoothed = run(case), run(case, AUTO)
    assert smoothed.summary["blocks"]["ring"]["substeps"] < plain.summary["blocks"]["ring"]["substeps"] / 2
    assert smoothed.history["ring.inner.force_x"][-1] == pytest.approx(
        plain.history["ring.inner.force_x"][-1], rel=5e-3
    )
    deposits = [output.summary["particles"]["p"]["deposited"] for output in (plain, smoothed)]
    assert deposits[0] > 100 and deposits[1] == pytest.approx(deposits[0], rel=0.02)


def test_check_says_what_smoothing_gains_and_warns_of_its_lengths(run):
    case = wavy_channel(1)
    plain, smoothed = (run.attempt(case, *extra, command="check") for extra in ([], [AUTO]))
    steps = [
        json.loads((result.output.folder / "check.json").read_text())["step"] for result in (plain, smoothed)
    ]
    assert f"smoothing: {steps[1] / steps[0]:.3g} times fewer point-stages" in smoothed.stdout
    assert "warning" not in smoothed.stderr
    assert (
        "no cell is thinner"
        in run.attempt(case, "--set=time.smoothing={length: 1e-4}", command="check").stderr
    )
    blade = scenes.cascade(span_points=1)
    assert (
        "may diverge there"
        in run.attempt(blade, "--set=time.smoothing={length: 0.03}", command="check").stderr
    )


def cavity(lid_speed=None):
    wall = {"type": "wall", "T": 1}
    walls = {"left": wall, "right": wall, "bottom": wall, "top": wall | {"u": lid_speed}}
    grid = box(points=(33, 33), stretch={"x": {"both": 0.008}, "y": {"both": 0.005}}, **walls)
    swirl = {"u": "sin(pi*x)^2*sin(2*pi*y)", "v": "-sin(pi*y)^2*sin(2*pi*x)"}
    return make_case([grid], 15, reynolds=1000, mach=0.3, initial=swirl)


def test_auto_is_stable_in_the_corners_of_a_cavity(run):
    """With a length of 0.056 it diverges by time 10."""
    energy = run(cavity(), AUTO).history["kinetic_energy"]
    assert energy[-1] < 0.2 * energy[0]


def test_a_cavity_with_a_sliding_lid_is_not_smoothed(run):
    case = cavity(lid_speed=1)
    assert "lengthens no step" in run.attempt(case, AUTO, command="check").stdout
    given = run.attempt(case, "--set=time.smoothing={length: 0.03}", command="check")
    assert "slides into another" in given.stderr


@pytest.mark.parametrize("settings", [[AUTO], [MIXED]], ids=["smoothing", "mixed"])
def test_a_resumed_run_changes_no_bit_while_the_lengths_still_grow(run, settings):
    case = wavy_channel(1) | {"output": {"fields": {"every": 0.2}, "history": {"every": 0.2}}}
    first = run(case, *settings, "--set=time.end=0.2")
    assert 32 < first.summary["steps"] < 140
    assert_same_output(run(case, *settings, "--resume", output=first.folder), run(case, *settings), 0)


def test_a_run_resumes_with_another_smoothing_and_precision(run):
    case = wavy_channel(3)
    folder = run(case, AUTO, MIXED, "--set=time.end=1.5").folder
    run(case, "--resume", "--set=time.end=1.7", output=folder)
    assert difference(run(case, AUTO, MIXED, "--resume", output=folder), run(case), "u") < 2e-3


def test_mixed_precision_keeps_the_pressure_at_mach_five_hundredths(run):
    """The pressure is 286, and varies by a half."""
    initial = {
        "u": "sin(x)*cos(y)*cos(z)",
        "v": "-cos(x)*sin(y)*cos(z)",
        "rho": "1 + 1.4*0.05^2*(cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16",
    }
    grid = box((0, 2 * np.pi), (0, np.pi), (16, 17), stretch={"y": {"both": 0.12}}, bottom="slip", top="wall")
    case = make_case([grid], 1, span=(2 * np.pi, 17), mach=0.05, initial=initial)
    full, mixed = run(case), run(case, MIXED)
    assert 0 < difference(full, mixed, "u") < 1e-5
    assert difference(full, mixed, "p") < 2e-4  # the sound of that speed: 0.04% of the pressure's range
    assert mixed.history["mass"][-1] == pytest.approx(full.history["mass"][-1], rel=1e-7)


def test_a_frozen_gas_takes_the_step_of_its_particles(run):
    """Sand meets a cylinder in potential flow."""
    wall = {"type": "wall", "particles": {"type": "rebound", "normal": 0.7, "erosion": "speed^2*sin(angle)"}}
    squared = "max(x^2 + y^2, 0.2)"
    sand = group(
        density=2000, response_time=0.7, release={"region": {"x": -1.8, "y": [-0.5, 0.5]}, "count": 1500}
    )
    case = make_case(
        [
            box((-2, 2), (-2, 2), (61, 60), left="farfield", right="outflow"),
            annulus((0, 0), (0.5, 1.1), (96, 24), wall, wall_spacing=0.004),
        ],
        2.5,
        [sand],
        reynolds=1e4,
        frozen=True,
        initial={"u": f"1 - 0.25*(x^2 - y^2)/{squared}^2", "v": f"-0.5*x*y/{squared}^2"},
    )
    own, short = run(case), run(case, "--set=time.step=0.002")
    wear = [output.table("wall_map.ring.inner.p.csv")["eroded_mass"].sum() for output in (own, short)]
    assert own.summary["steps"] < 100  # sound would take 2,500
    assert wear[0] == pytest.approx(wear[1], rel=5e-3)
    checked = run.attempt(case, command="check").output.folder / "check.json"
    assert np.ceil(2.5 / json.loads(checked.read_text())["step"]) == own.summary["steps"]
