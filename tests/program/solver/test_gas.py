"""The gas against exact solutions."""

import numpy as np
import pytest

from khamsin_tools.output import HOLE, SOLVED
from support import annulus, box, closed_box, isentropic_vortex, make_case, orders, write_plot3d

INVISCID = float("inf")


def largest_error(output, variable, exact):
    errors = []
    for name, grid in output.grid.items():
        error = output.fields()[name][variable][..., 0] - exact(grid["x"], grid["y"])
        errors.append(np.abs(error[grid["role"] == SOLVED]).max())
    return max(errors)


def vortex_error(run, points, crossings):
    """An isentropic vortex goes round a periodic box and through an annulus."""
    initial = isentropic_vortex(6, 6)
    blocks = [
        box((0.5, 11.5), (0.5, 11.5), (points, points)),
        annulus((6.3, 6.2), (2, 4.5), (2 * points, points // 4 + 1)),
    ]
    output = run(make_case(blocks, 11 * crossings, reynolds=INVISCID, mach=0.8, initial=initial))
    return largest_error(
        output, "v", lambda x, y: 0.3 * (x - 6) * np.exp(0.5 - ((x - 6) ** 2 + (y - 6) ** 2) / 2)
    )


@pytest.mark.long
def test_vortex_converges_at_fourth_order(run):
    errors = [vortex_error(run, points, 1) for points in (64, 96, 144)]
    print("errors", errors, "orders", orders(errors, 1.5))
    assert orders(errors, 1.5).min() >= 3.7


@pytest.mark.long
@pytest.mark.extended
def test_vortex_survives_twenty_crossings(run):
    error = vortex_error(run, 80, 20)
    print("error", error)
    assert error < 0.01 * 0.3


@pytest.mark.parametrize(("rate", "share"), [(float("inf"), 1), (2, 2 * 0.01 * (1 + 1 / 0.2))])
def test_each_direction_has_its_own_filter(run, rate, share):
    """Entropy waves at rest change by the filter alone, whose transfer function is Kim's."""
    cutoffs, steps, wave = np.array([0.8, 0.88, 0.95]), 20, 2 * np.pi / 3
    density = "(1 + 0.1*(cos(2*pi*x/3) + cos(2*pi*y/3) + cos(2*pi*z/3)))"
    case = make_case(
        [box((0, 9), (0, 9), (9, 9))],
        steps * 0.01,
        step=0.01,
        span=(9, 9),
        reynolds=INVISCID,
        initial={"rho": density, "T": f"1/{density}"},
        filter_cutoff=cutoffs.tolist(),
        filter_rate=rate,
    )
    spectrum = np.abs(np.fft.fftn(run(case).fields()["box"]["rho"])) * 2 / 9**3
    c1, c2, c3 = (np.cos(m * np.pi * cutoffs) for m in (1, 2, 3))
    left = 30 - 5 * c1 + 10 * c2 - 3 * c3 - (60 * c1 + 4 * c3) * np.cos(wave)
    left += (18 + 9 * c1 + 6 * c2 - c3) * np.cos(2 * wave)
    transfer = 1 - share * 128 * np.cos(np.pi * cutoffs / 2) ** 4 * np.sin(wave / 2) ** 6 / left
    amplitudes = [spectrum[3, 0, 0], spectrum[0, 3, 0], spectrum[0, 0, 3]]
    np.testing.assert_allclose(amplitudes, 0.1 * transfer**steps, rtol=1e-9)


@pytest.mark.long
def test_the_shear_layer_does_not_depend_on_the_step(run):
    initial = {"u": "tanh(60*(0.25 - abs(y - 0.5)))", "v": "0.05*sin(2*pi*(x + 0.25))"}
    case = make_case([box(points=(64, 64))], 1.5, reynolds=1e4, initial=initial)
    long, short = (run(case, f"--set=time.cfl={cfl}").history["enstrophy"][-1] for cfl in (1, 0.1))
    print("enstrophy", long, short)
    assert short == pytest.approx(long, rel=0.01)


def wavy(low, high, points, amplitude):
    s, t = np.meshgrid(np.linspace(0, 1, points), np.linspace(0, 1, points), indexing="ij")
    wave = amplitude * np.sin(2 * np.pi * s) * np.sin(2 * np.pi * t)
    return low + (high - low) * (s + wave), low + (high - low) * (t + amplitude * np.sin(2 * np.pi * (s + t)))


@pytest.mark.long
@pytest.mark.parametrize("span_points", [1, 5])
def test_uniform_stream_stays_uniform_on_wavy_blocks(run, tmp_path, span_points):
    sides = dict.fromkeys(["i_min", "i_max", "j_min", "j_max"], "overset")
    blocks = [
        {
            "name": "under",
            "plot3d": {
                "file": write_plot3d(tmp_path / "a.xyz", *wavy(0, 1, 41, 0.03)),
                "periodic": ["i", "j"],
            },
        },
        {
            "name": "over",
            "plot3d": {"file": write_plot3d(tmp_path / "b.xyz", *wavy(0.2, 0.8, 33, 0.04)), "rotate": 8},
            "boundaries": sides,
        },
    ]
    stream = {"u": 1, "v": 0.4, "w": -0.2}
    output = run(make_case(blocks, 0.5, span=(1, span_points), reynolds=1000, mach=0.3, initial=stream))
    assert (output.grid["under"]["role"] == HOLE).any()
    error = max(
        largest_error(output, name, lambda x, y, value=value: value)
        for name, value in (stream | {"rho": 1, "T": 1}).items()
    )
    print("error", error, "steps", output.summary["steps"])
    assert error < 1e-11


@pytest.mark.long
@pytest.mark.parametrize("adiabatic", [False, True])
def test_heated_couette_flow(run, adiabatic):
    """With mu = T, the temperature is a parabola in u, and the stress is uniform."""
    heating = 0.4 * 0.72 * 0.8**2 / 2
    lower = 1.2 + heating if adiabatic else 1.0
    temperature = np.poly1d([-heating, 1.2 - lower + heating, lower])
    stress = temperature.integ()(1)
    speeds = np.linspace(0, 1, 20001)
    speed_at = lambda x, y: np.interp(y, temperature.integ()(speeds) / stress, speeds)  # noqa: E731

    walls = {
        "bottom": "wall" if adiabatic else {"type": "wall", "T": lower},
        "top": {"type": "wall", "T": 1.2, "u": 1},
    }
    output = run(
        make_case(
            [box((0, 4), (0, 1), (4, 33), **walls)],
            25,
            reynolds=5,
            mach=0.8,
            viscosity={"power": 1},
            initial={"u": "y"},
        )
    )
    errors = (
        largest_error(output, "u", speed_at),
        largest_error(output, "T", lambda x, y: temperature(speed_at(x, y))),
    )
    print("errors", errors)
    assert max(errors) < 1e-6
    assert output.history["box.bottom.force_x"][-1] == pytest.approx(4 * stress / 5, rel=1e-5)
    wall = output.table("wall.box.bottom.csv")
    assert wall["cf"] == pytest.approx(2 * stress / 5, rel=1e-5)
    assert wall["heat_flux"] == pytest.approx(
        temperature.deriv()(0) * stress / (5 * 0.72 * 0.4 * 0.8**2), rel=1e-4, abs=1e-12
    )


@pytest.mark.long
def circular_couette_errors(run, across):
    """With constant viscosity the swirl is A r + B / r at any density, and the inner wall's strain 2 B."""
    turning = {"type": "wall", "T": 1, "u": "-y", "v": "x"}
    ring = annulus((0, 0), (1, 2), (3 * across, across + 1), turning, {"type": "wall", "T": 1})
    swirl = "(4/(x^2 + y^2) - 1)/3"
    output = run(make_case([ring], 16, reynolds=8, mach=0.5, initial={"u": f"-y*{swirl}", "v": f"x*{swirl}"}))
    shear = np.abs(output.table("wall.ring.inner.csv")["cf"]).mean() / 2
    return largest_error(output, "v", lambda x, y: x * (4 / (x**2 + y**2) - 1) / 3), abs(
        shear / (8 / 3 / 8) - 1
    )


@pytest.mark.long
def test_circular_couette_flow_converges_next_to_its_curved_walls(run):
    errors = [circular_couette_errors(run, across) for across in (10, 20, 40)]
    print("errors", np.array(errors), "orders", orders(errors))
    assert orders(errors)[:, 0].min() > 3.5 and orders(errors)[:, 1].min() > 3  # the shear is a derivative


def test_held_flow_rate_gives_poiseuille_flow(run):
    wall = {"type": "wall", "T": 1}
    channel = box((0, 8), (-1, 1), (4, 49), stretch={"y": {"both": 0.03}}, bottom=wall, top=wall)
    case = make_case(
        [channel],
        12,
        reynolds=10,
        mach=0.05,
        bulk_velocity=1,
        initial={"u": "1.25*(1 - y^4)"},
        statistics={"start": 11, "profiles": "box"},
        output={"history": {"every": 0.5}},
    )
    output = run(case)
    history, profile = output.history, output.table("profile.gas.csv")
    assert history["momentum_x"][4:] / history["mass"][4:] == pytest.approx(
        1, abs=1e-7
    )  # once friction has settled
    assert (
        largest_error(output, "u", lambda x, y: 1.5 * (1 - y**2)) < 5e-4
    )  # the heating's share is of this order
    friction = np.sqrt(3 / 10)
    assert profile["u_plus"] == pytest.approx(1.5 * (1 - profile["y"] ** 2) / friction, abs=2e-3)
    assert profile["y_plus"] == pytest.approx((1 - np.abs(profile["y"])) * 10 * friction, abs=5e-3)
    assert profile["viscous_xy_plus"] == pytest.approx(-profile["y"], abs=1e-4)


PULSE = {"p": "1/(1.4*0.2^2)*(1 + 1e-4*exp(-60*(x-1)^2))", "rho": "1 + 1e-4/1.4*exp(-60*(x-1)^2)"}


def pulse_left(output):
    return largest_error(output, "p", lambda x, y: 1 / (1.4 * 0.04)) * 1.4 * 0.04 / 1e-4


@pytest.mark.parametrize(
    ("side", "most"),
    [({"type": "farfield", "T": 1}, 2e-3), ("outflow", 0.02), ({"type": "outflow", "sponge": 0.5}, 0.02)],
)
def test_sound_leaves_by_open_sides(run, side, most):
    output = run(
        make_case(
            [box((0, 2), (0, 1), (81, 4), left=side, right=side)], 0.36, reynolds=INVISCID, initial=PULSE
        )
    )
    assert pulse_left(output) < most


def test_slip_walls_reflect_sound(run):
    output = run(
        make_case(
            [box((0, 2), (0, 1), (161, 4), left="slip", right="slip")],
            0.4,
            reynolds=INVISCID,
            initial=PULSE | {"v": 0.5},
        )
    )
    assert largest_error(output, "rho", lambda x, y: 1 + 1e-4 / 1.4 * np.exp(-60 * (x - 1) ** 2)) < 2e-7
    assert largest_error(output, "v", lambda x, y: 0.5) < 1e-12


@pytest.mark.long
def test_inflow_and_outflow_set_the_stream(run):
    sides = {
        "left": {"type": "inflow", "u": 0.8, "v": 0.3, "T": 1.1},
        "right": {"type": "outflow", "p": 7, "sponge": 0.3},
    }
    output = run(make_case([box((0, 2), (0, 1), (25, 4), **sides)], 100, mach=0.3, initial={"u": 1}))
    for name, value in {"u": 0.8, "v": 0.3, "T": 1.1, "p": 7}.items():
        assert largest_error(output, name, lambda x, y, value=value: value) < 1e-6


def test_gas_at_rest_in_space_seen_from_a_rotating_frame(run):
    swirl = {"u": "0.7*(y-2)", "v": "-0.7*(x-1)"}
    drum = annulus(
        (1, 2), (0.5, 1.5), (48, 13), inner={"type": "wall", "T": 1} | swirl, outer={"type": "wall"} | swirl
    )
    output = run(make_case([drum], 1, rotation={"rate": 0.7, "center": [1, 2]}, initial=swirl))
    assert largest_error(output, "u", lambda x, y: 0.7 * (y - 2)) < 1e-6
    assert largest_error(output, "rho", lambda x, y: 1) < 1e-6


def test_integrals_count_overlaps_once(run):
    blocks = [
        closed_box("slip", x=(0, 6), y=(0, 5), points=(61, 51)),
        annulus((3, 2.4), (0.5, 1.5), (96, 21), inner="wall"),
    ]
    history = run(make_case(blocks, 0, span=(2, 1), frozen=True, initial={"u": "y", "rho": 2})).history
    area, moment = 30 - np.pi / 4, 30 * 2.5 - np.pi / 4 * 2.4
    assert history["mass"][0] == pytest.approx(4 * area, rel=3e-5)
    assert history["momentum_x"][0] == pytest.approx(4 * moment, rel=3e-5)
    assert history["enstrophy"][0] == pytest.approx(2 * area, rel=3e-5)


def integral_scale(signal, axis, spacing):
    """The correlation along the axis, summed to where it first falls to 2%."""
    spectrum = np.abs(np.fft.rfft(signal, axis=axis)) ** 2
    correlation = np.fft.irfft(np.moveaxis(spectrum, axis, 0).reshape(spectrum.shape[axis], -1).mean(axis=1))
    correlation /= correlation[0]
    return spacing * (correlation[: np.argmax(correlation < 0.02) + 1].sum() - 0.5)


@pytest.mark.long
def test_inflow_turbulence_has_its_intensity_and_scales(run):
    lengths = [0.1, 0.08, 0.12]
    inflow = {"type": "inflow", "u": 1, "turbulence": {"intensity": 0.04, "length": lengths}}
    duct = box((0, 0.36), (0, 1), (13, 32), left=inflow, right={"type": "outflow", "sponge": 0.15})
    output = run(
        make_case(
            [duct],
            6,
            span=(1, 24),
            reynolds=2000,
            mach=0.4,
            initial={"u": 1},
            output={"fields": {"every": 0.03, "stride": [20, 1, 1]}},
        )
    )
    planes = [output.fields(number)["box"] for number in range(5, 201)]
    for name, mean in {"u": 1, "v": 0, "w": 0}.items():
        signal = np.array([plane[name][0] for plane in planes]) - mean
        scales = [
            integral_scale(signal, axis, spacing) for axis, spacing in enumerate([0.03, 1 / 32, 1 / 24])
        ]
        print(name, "r.m.s.", signal.std(), "scales", scales)
        assert signal.std() == pytest.approx(0.04, rel=0.05)
        assert scales == pytest.approx(lengths, rel=0.15)
