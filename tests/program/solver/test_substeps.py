"""Blocks that take steps of their own."""

import json
import time

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import scenes
from khamsin_tools.output import SOLVED
from support import assert_same_output, box, closed_box, group, make_case, orders

INVISCID = float("inf")
SIDE = 11
BUMP = "exp(0.5 - x^2/2 - y^2/2)"
VORTEX = {
    "u": f"1 - 0.3*y*{BUMP}",
    "v": f"0.3*x*{BUMP}",
    "T": f"1 - 0.01152*{BUMP}^2",
    "rho": f"(1 - 0.01152*{BUMP}^2)^2.5",
}
LOUDNESS = 1e-6
PULSE = {"u": 1, "rho": f"1 + {LOUDNESS}*{BUMP}", "T": f"(1 + {LOUDNESS}*{BUMP})^0.4"}


def vortex_v(x, y, t):
    x = (x - t + SIDE / 2) % SIDE - SIDE / 2
    return 0.3 * x * np.exp(0.5 - (x**2 + y**2) / 2)


def pulse_density(x, y, t):
    """Linear sound in the periodic box, mode by mode."""
    k = 2 * np.pi / SIDE * np.arange(-16, 17)
    kx, ky = np.meshgrid(k, k, indexing="ij")
    size = np.hypot(kx, ky)
    modes = 2 * np.pi / SIDE**2 * np.exp(0.5 - size**2 / 2) * np.cos(size * t / 0.8)
    return 1 + LOUDNESS * np.cos(np.outer(x[:, 0] - t, k)) @ modes @ np.cos(np.outer(k, y[0]))


def background(points):
    return box((-SIDE / 2, SIDE / 2), (-SIDE / 2, SIDE / 2), (points, points))


def patch(points, refinement, x=(1, 5), y=(-1.6, 2.4), name="patch"):
    """Finer than the background along x, by about this factor."""
    cells = [round(points / SIDE * (x[1] - x[0]) * refinement), round(points / SIDE * (y[1] - y[0]) * 1.125)]
    return closed_box("overset", x=x, y=y, points=[n + 1 for n in cells], name=name)


def stream(blocks, end, initial, max_substeps=32, **more):
    case = make_case(blocks, end, reynolds=INVISCID, mach=0.8, initial=initial, **more)
    case["time"]["max_substeps"] = max_substeps
    return case


def substeps(summary):
    return [block["substeps"] for block in summary["blocks"].values()]


def largest_error(output, variable, exact):
    return max(
        np.abs(output.fields()[name][variable][..., 0] - exact(grid["x"], grid["y"], output.summary["time"]))[
            grid["role"] == SOLVED
        ].max()
        for name, grid in output.grid.items()
    )


WAVES = {"vortex": (VORTEX, "v", vortex_v, 0.3), "pulse": (PULSE, "rho", pulse_density, LOUDNESS)}
REFINEMENT = {4: 4.9, 16: 22}


def crossing_error(run, wave, count, points, end, single_rate=False):
    """Over the wave's height."""
    initial, variable, exact, height = WAVES[wave]
    blocks = [background(points), patch(points, REFINEMENT[count])]
    output = run(stream(blocks, end, initial, 1 if single_rate else count))
    assert substeps(output.summary) == [1, 1 if single_rate else count]
    return largest_error(output, variable, exact) / height


@pytest.mark.long
@pytest.mark.parametrize("count", [4, pytest.param(16, marks=pytest.mark.extended)])
@pytest.mark.parametrize(("wave", "end"), [("vortex", 3), ("pulse", 1.5)])
def test_a_wave_crosses_an_interface_as_well_as_at_a_single_rate(run, wave, end, count):
    errors, single = (
        np.array([crossing_error(run, wave, count, points, end, single_rate) for points in (44, 66)])
        for single_rate in (False, True)
    )
    print("errors", errors, "order", orders(errors, 1.5), "at a single rate", single, orders(single, 1.5))
    assert orders(errors, 1.5) > 3.7
    assert (errors < 1.5 * single).all()


@pytest.mark.long
@pytest.mark.parametrize("count", [4, pytest.param(16, marks=pytest.mark.extended)])
@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.extended
def test_twenty_crossings_with_substeps(run, wave, count):
    """The patch's smallest cells are at its ends, where they meet the background's."""
    initial, variable, exact, height = WAVES[wave]
    fine = patch(44, 2, x=(1, 4), y=(-1.5, 1.5))
    fine["box"]["stretch"] = {"x": {"both": 0.18 / REFINEMENT[count]}}
    fine["box"]["points"][0] += count
    end = 20 * SIDE / (1 if wave == "vortex" else 2.25)
    output = run(stream([background(44), fine], end, initial, count))
    error = largest_error(output, variable, exact) / height
    print("error", error)
    assert substeps(output.summary) == [1, count]
    assert error < 0.1


def test_three_rates_with_fine_blocks_that_overlap_and_pass_the_periodic_side(run):
    blocks = [
        background(44),
        patch(44, 2.5, x=(-1, 4), y=(-2, 2)),
        patch(44, 9, x=(2, 4.5), y=(-0.5, 6), name="finest"),
    ]
    output, single = (run(stream(blocks, 3, VORTEX, most)) for most in (32, 1))
    one, some, many = substeps(output.summary)
    assert one == 1 < some < many and many % some == 0
    errors = [largest_error(each, "v", vortex_v) for each in (output, single)]
    print("errors", errors, "substeps", (one, some, many))
    assert errors[0] < 1.5 * errors[1] < 0.01 * 0.3


def test_check_the_log_and_the_summary_show_the_substeps(run):
    case = stream([background(33), patch(33, 10)], 2, {"u": 1})
    checked = run.attempt(case, command="check")
    report = json.loads((checked.output.folder / "check.json").read_text())
    # The spacings are 1/3 both ways, and 1/30 and 2/7.
    slow, fast = (0.9 / (a + 1.25 * np.hypot(a, b)) for a, b in ((3, 3), (30, 3.5)))
    assert 8 < slow / fast < 9 and substeps(report) == [1, 8]
    assert report["step"] == pytest.approx(8 * fast)
    assert report["point_stages_per_time"] == pytest.approx(5 * (33**2 + 8 * 121 * 15) / report["step"])

    started = time.monotonic()
    result = run.attempt(case)
    seconds, summary = time.monotonic() - started, result.output.summary
    assert "substeps: box 1, patch 8" in checked.stdout and "substeps box 1, patch 8" in result.stdout
    assert substeps(summary) == [1, 8] and summary["steps"] == np.ceil(2 / report["step"])
    assert 0 < 1e-9 * summary["ns_per_point_stage"] * 2 * report["point_stages_per_time"] < seconds


@pytest.mark.parametrize(
    ("setting", "count"),
    [
        ("time.max_substeps=1", 1),
        ("time.max_substeps=3", 3),
        ("time.step=0.01", 1),
        ("flow.frozen=true", 1),
        ("output.history.every=0.04", 3),
        ("output.history.every=1e-9", 8),
    ],
)
def test_what_limits_the_substeps(run, setting, count):
    case = stream([background(33), patch(33, 10)], 0.2, {"u": 1})
    assert substeps(run(case, f"--set={setting}").summary) == [1, count]


def test_verlet_gets_a_step_that_it_can_take(run):
    sand = group([[0, 0, 0]], density=1000, response_time=0.05)
    blocks = [background(33), patch(33, 10)]
    case = make_case(blocks, 0.2, [sand], mach=0.8, particles={"integrator": "verlet"}, initial={"u": 1})
    assert substeps(run(case).summary) == [1, 1]


def test_the_count_follows_the_flow(run):
    """A hot spot, in which sound is twice as fast, leaves the background for the patch."""
    hot = "(1 + 3*exp(-2*(x + 1.5)^2 - 2*y^2))"
    case = stream(
        [background(55), patch(55, 4, x=(0, 5), y=(-2.5, 2.5))], 4, {"u": 1, "T": hot, "rho": f"1/{hot}"}
    )
    output = run(case, "--set=time.end=0.1")
    assert substeps(output.summary) == [1, 2]
    assert substeps(run(case, "--resume", output=output.folder).summary)[1] >= 5


def test_snapshots_fall_on_their_times(run):
    case = stream([background(33), patch(33, 10)], 0.5, VORTEX, output={"fields": {"every": 0.05}})
    output = run(case)
    assert substeps(output.summary)[1] > 1
    np.testing.assert_allclose(output.times("fields"), np.arange(11) * 0.05, atol=1e-14)


@pytest.mark.long
def test_stopping_at_every_long_step_changes_no_bit(run, tmp_path):
    case, stops = scenes.three_rates(), 0
    while (output := run(case, "--resume", "--walltime=00:00:00", output=tmp_path / "run")).summary[
        "status"
    ] == "stopped":
        stops += 1
    assert stops > 1 and len(set(substeps(output.summary))) == 3
    assert_same_output(output, run(case), 0)


def test_divergence_within_a_long_step_is_found(run):
    result = run.attempt(stream([background(33), patch(33, 22)], 5, VORTEX), "--set=time.cfl=2.5")
    assert result.returncode == 1 and result.output.summary["status"] == "diverged"
    assert "block 'patch'" in result.stderr


@pytest.mark.long
def test_particle_paths_are_of_second_order_in_the_long_step(run):
    """The exact path is that of an ODE solver in the moving vortex."""
    starts, response, end = np.array([[0.2, 0.6], [0.5, -0.7], [-0.4, 0.9]]), 0.3, 3

    def motion(t, state):
        x, y, u, v = state
        swirl = 0.3 * np.exp(0.5 - ((x - t) ** 2 + y**2) / 2)
        return [u, v, (1 - swirl * y - u) / response, (swirl * (x - t) - v) / response]

    exact = [solve_ivp(motion, (0, end), [*at, 0, 0], rtol=1e-11, atol=1e-12).y[:2, -1] for at in starts]
    sand = group(starts, density=1e6, response_time=response, drag="stokes", release={"velocity": [0, 0, 0]})
    case = stream([background(66), patch(66, REFINEMENT[4])], end, VORTEX, 4, groups=[sand])
    outputs = [run(case, "--set=flow.reynolds=1e9", f"--set=time.cfl={cfl}") for cfl in (1.2, 0.6, 0.3)]
    assert all(substeps(output.summary) == [1, 4] for output in outputs)
    ends = [output.particles()["p"]["position"][:, :2] for output in outputs]
    changes = np.abs(np.diff(ends, axis=0)).max(axis=(1, 2))
    print("changes", changes, "order", orders(changes), "error", np.abs(ends[-1] - exact).max())
    assert orders(changes) == pytest.approx(2, abs=0.15)
    np.testing.assert_allclose(ends[-1], exact, atol=2e-4)
