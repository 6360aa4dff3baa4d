"""The total inflow, hard cases for the outflow, and the figures of planes."""

import numpy as np
import pytest

from khamsin_tools.plot import draw
from support import annulus, between_ends, box, make_case, write_plot3d

INVISCID = float("inf")
UNIT_GAS = {"reynolds": INVISCID, "mach": 1.4**-0.5}  # p = rho T


def pressure_ratio(mach):
    return (1 + 0.2 * mach**2) ** -3.5


def with_planes(start=0, **places):
    return {"start": start, "planes": {name: {"x": x} for name, x in places.items()}}


@pytest.mark.parametrize(("mach", "angle"), [(0.3, 0), (0.8, -65)])
@pytest.mark.long
def test_a_duct_reaches_the_isentropic_state(run, mach, angle):
    inflow = {"type": "total_inflow", "p_total": "1.8 bar", "T_total": "450 K", "angle": angle}
    outflow = {"type": "outflow", "p": f"{180 * pressure_ratio(mach)} kPa"}
    case = make_case([box(points=(12, 6), left=inflow, right=outflow)], 160, reynolds=INVISCID, mach=0.9)
    case["reference"] = {"length": "5 cm", "pressure": "1500 mbar", "temperature": "400 K"}
    case["statistics"] = with_planes(start=159, middle=0.4)
    summary = run(case).summary
    plane, scales = summary["planes"]["middle"], summary["scales"]
    print("Mach number over the isentropic one:", plane["mach"] / mach)
    assert plane["mach"] == pytest.approx(mach, rel=2e-4)
    assert plane["angle"] == pytest.approx(angle, abs=0.01)
    assert plane["p_total"] * scales["pressure"] == pytest.approx(1.8e5, rel=1e-4)
    assert plane["T_total"] * scales["temperature"] == pytest.approx(450, rel=1e-4)
    assert scales["velocity"] == pytest.approx(0.9 * np.sqrt(1.4 * 287.05 * 400))


def test_sound_leaves_through_a_total_inflow(run):
    speed, pulse = 0.3 * 1.4**0.5, "1e-3*exp(-((x-0.5)/0.04)^2)"
    initial = {"p": f"1 + {pulse}", "rho": f"1 + {pulse}/1.4", "u": f"{speed} - {pulse}/sqrt(1.4)"}
    inflow = {"type": "total_inflow", "p_total": 1 / pressure_ratio(0.3), "T_total": 1.018}
    case = make_case([box(points=(101, 4), left=inflow, right="outflow")], 0.9, initial=initial, **UNIT_GAS)
    reflected = np.abs(run(case).fields()["box"]["p"] - 1).max() / 1e-3
    print("reflected:", reflected)
    assert reflected < 0.03


@pytest.mark.long
def test_a_total_inflow_takes_turbulence(run):
    inflow = {"type": "total_inflow", "angle": 30, "turbulence": {"intensity": 0.04, "length": 0.15}}
    outflow = {"type": "outflow", "p": pressure_ratio(0.5), "sponge": 0.3}
    initial = {"u": 0.5, "v": 0.29, "p": pressure_ratio(0.5), "T": 0.952}
    case = make_case([box(points=(25, 24), left=inflow, right=outflow)], 80, initial=initial, **UNIT_GAS)
    case["statistics"] = with_planes(start=10, side=0) | {"every": 0.1}
    plane = run(case).summary["planes"]["side"]
    print(plane)
    assert plane["turbulence_intensity"] == pytest.approx(0.04, rel=0.15)
    of_eddies = 2 * 0.885 * (0.04 * 0.577) ** 2  # their energy, and as much again from weighting by mass
    assert plane["p_total"] == pytest.approx(1 + of_eddies, abs=3 * plane["p_total_error"])
    assert plane["angle"] == pytest.approx(30, abs=0.6)


def laval_nozzle(file, back_pressure, end):
    """Its exit is 1.176 times as wide as its throat, which gives Mach 1.5."""
    x, across = np.meshgrid(np.linspace(-1, 1, 41), np.linspace(0, 1, 9), indexing="ij")
    height = 0.1 * (1 + 0.17617 * np.sin(np.pi / 2 * x) ** 2)
    sides = {
        "i_min": "total_inflow",
        "i_max": {"type": "outflow", "p": back_pressure},
        "j_min": "slip",
        "j_max": "slip",
    }
    block = {
        "name": "nozzle",
        "plot3d": {"file": write_plot3d(file, x, height * across)},
        "boundaries": sides,
    }
    initial = {"u": "1 + 0.3*x", "p": "0.53 - 0.24*x", "T": "0.83 - 0.1*x"}
    case = make_case([block], end, shocks=True, initial=initial, **UNIT_GAS)
    return case | {"statistics": with_planes(start=end - 1, inlet=-0.9, exit=0.95)}


@pytest.mark.long
def test_a_nozzle_leaves_faster_than_sound(run):
    planes = run(laval_nozzle(run.folder / "g.xyz", 0.1, 25)).summary["planes"]
    assert planes["exit"]["mach"] == pytest.approx(1.5, rel=0.005)
    assert planes["exit"]["mixed_out"]["mach"] == pytest.approx(1.5, rel=0.005)
    assert planes["exit"]["mass_flow"] == pytest.approx(0.1 * 1.4**0.5 * 1.2**-3, rel=0.003)


@pytest.mark.long
def test_a_rising_back_pressure_drives_a_shock_into_the_nozzle(run):
    planes = run(laval_nozzle(run.folder / "g.xyz", "t < 5 ? 0.1 : 0.74", 70)).summary["planes"]
    # The choked mass flow and the back pressure fix the exit's Mach number, and so the shock's loss.
    machs = np.linspace(0.3, 0.9, 6001)
    mach = np.interp(1.2**-3 / 1.17617 / 0.74, machs * np.sqrt(1 + 0.2 * machs**2), machs)
    assert planes["exit"]["p_total"] == pytest.approx(0.74 / pressure_ratio(mach), rel=0.005)
    assert planes["exit"]["mach"] == pytest.approx(mach, rel=0.015)


@pytest.mark.long
def test_backflow_passes_through_an_outflow(run):
    swirl = "2.5*exp(0.5 - ((x-2)^2 + (y-1.5)^2)/0.18)/0.3"
    initial = {
        "u": f"1 - (y-1.5)*{swirl}",
        "v": f"(x-2)*{swirl}",
        "rho": 1,
        "p": "1/(1.4*0.04) - 3.125*exp(1 - ((x-2)^2 + (y-1.5)^2)/0.09)",
    }
    sides = {"left": {"type": "inflow", "u": 1}, "right": "outflow"}
    probe = {"fields": {"every": 5}, "probes": {"points": [{"name": "exit", "at": [3, 1.8]}]}}
    output = run(
        make_case([box((0, 3), (0, 3), (41, 40), **sides)], 15, reynolds=2000, initial=initial, output=probe)
    )
    assert output.table("probes.csv")["exit.u"].min() < -0.3
    early, late = (np.abs(output.fields(n)["box"]["u"] - 1) for n in (1, 3))
    assert late.max() < 0.5 * early.max()  # the vortex leaves a mark on the side, which fades
    assert late[:30].max() < 0.02


WAKY = {
    "u": "1 - 0.3*x*sin(pi*y)^2",
    "v": "0.6 - 1.4*x + 0.1*cos(2*pi*y)",
    "p": "3.4 - 0.4*x",
    "T": "1 + 0.05*x*sin(2*pi*y)",
}


def exact_plane(x):
    """Mass-averaged and mixed-out, by quadrature and iteration, at Ma 0.5."""
    y, gas_constant = (np.arange(2000) + 0.5) / 2000, 1 / 0.35
    u, v, p, T = (eval(WAKY[name].replace("^", "**"), vars(np) | {"x": x, "y": y}) + 0 * y for name in "uvpT")
    flux = p / (gas_constant * T) * u

    def figures(u, v, p, T):
        mach = np.hypot(u, v) / np.sqrt(4 * T)
        return {
            "p": p,
            "p_total": p / pressure_ratio(mach),
            "T_total": T * (1 + 0.2 * mach**2),
            "mach": mach,
            "angle": np.degrees(np.arctan2(v, u)),
        }

    averaged = {name: np.average(values, weights=flux) for name, values in figures(u, v, p, T).items()}
    mixed_u, mixed_v = 0.5, np.average(v, weights=flux)
    for _ in range(100):
        mixed_p = np.mean(flux * u + p) - flux.mean() * mixed_u
        mixed_T = averaged["T_total"] - (mixed_u**2 + mixed_v**2) / (7 * gas_constant)
        mixed_u = flux.mean() * gas_constant * mixed_T / mixed_p
    return averaged | {"mass_flow": 2 * flux.mean()}, figures(mixed_u, mixed_v, mixed_p, mixed_T)


def test_planes_and_losses_of_a_known_field(run, tmp_path):
    blocks = [
        box((-0.2, 1.2), points=(43, 40), left="total_inflow", right="outflow"),
        annulus((0.85, 0.45), (0.08, 0.3), (64, 17)),
        annulus((0.3, 0.5), (0.05, 0.2), (40, 13), inner="wall", name="pin"),
    ]
    case = make_case(blocks, 0, span=(2, 3), mach=0.5, frozen=True, initial=WAKY)
    case["statistics"] = with_planes(**{"0": 0, "exit": 1, "pin": 0.33}) | {
        "cascade": {"inlet": 0, "exit": "exit"}
    }
    blocks[0]["boundaries"]["left"] = {"type": "total_inflow", "p_total": 4.3}
    output = run(case)
    exact = {"0": exact_plane(0), "exit": exact_plane(1)}
    for name, (averaged, mixed) in exact.items():
        plane = output.summary["planes"][name]
        assert {key: plane[key] for key in averaged} == pytest.approx(averaged, rel=5e-5)
        assert {key: plane["mixed_out"][key] for key in mixed} == pytest.approx(mixed, rel=5e-5)
    inlet, behind, losses = exact["0"][0], exact["exit"][0], output.summary["cascade"]
    lost = inlet["p_total"] - behind["p_total"]
    assert losses["pressure_loss"] == pytest.approx(lost / (inlet["p_total"] - behind["p"]), abs=1e-4)
    squares = [one["T_total"] * (1 - (behind["p"] / one["p_total"]) ** (2 / 7)) for one in (behind, inlet)]
    assert losses["energy_loss"] == pytest.approx(1 - squares[0] / squares[1], abs=1e-4)
    assert losses["turning"] == pytest.approx(inlet["angle"] - behind["angle"], abs=0.01)

    assert output.table("plane.pin.csv")["dy"].sum() == pytest.approx(1 - 2 * 0.04, abs=1e-4)
    profile, wall = output.table("plane.exit.csv"), output.table("wall.pin.inner.csv")
    np.testing.assert_allclose(profile["u"], 1 - 0.3 * np.sin(np.pi * profile["y"]) ** 2, atol=1e-4)
    np.testing.assert_allclose(
        4.3 * pressure_ratio(wall["mach_isentropic"]), 3.4 - 0.4 * wall["x"], rtol=1e-12
    )

    (tmp_path / "measured.txt").write_text("0.28 0.6\n0.32 0.62\n")
    for kind in ("planes", "cascade"):
        arguments = [
            kind,
            str(output.folder),
            "--reference",
            f"{tmp_path}/measured.txt",
            "--to",
            f"{tmp_path}/a.png",
        ]
        assert draw(arguments).stat().st_size > 10_000


def test_a_plane_between_end_walls_without_samples(run):
    sides = {"bottom": "wall", "top": "wall"}
    duct = box(points=(8, 17), stretch={"y": {"both": 0.03}}, **sides)
    case = make_case(
        [duct], 0, frozen=True, initial={"u": "36*y*(1-y)*z*(2-z)/4"}, statistics=with_planes(start=5, a=0.3)
    )
    plane = run(between_ends(case, 2, 17, "wall", stretch={"both": 0.06})).summary["planes"]["a"]
    assert plane["mass_flow"] == pytest.approx(2, rel=1e-3)
    assert plane["turbulence_intensity"] == 0
    assert "mass_flow_error" not in plane


def test_sampling_errors_are_those_of_the_batches(run):
    case = make_case(
        [box(points=(4, 4))], 6.3, step=0.1, mach=5, initial={"u": 1}, body_force=["0.3*cos(t)", 0, 0]
    )
    plane = run(case | {"statistics": with_planes(a=0.5)}).summary["planes"]["a"]
    speeds = 1 + 0.3 * np.sin(np.arange(64) / 10)
    assert plane["mass_flow"] == pytest.approx(speeds.mean(), rel=1e-6)
    assert plane["mass_flow_error"] == pytest.approx(
        speeds.reshape(16, 4).mean(axis=1).std(ddof=1) / 4, rel=1e-5
    )
    assert plane["turbulence_intensity"] == pytest.approx(speeds.std() / 2**0.5 / speeds.mean(), rel=1e-5)


def test_air_has_its_reynolds_number(run):
    """SPLEEN's nominal pressures give 70,010 on its chord at the exit."""
    temperature = 300 * (5617 / 9500) ** (2 / 7)
    case = make_case(
        [box()],
        0,
        [{"name": "p", "density": 18, "diameter": 0.01, "release": [{"positions": [[0, 0]]}]}],
        reynolds="air",
        mach=0.9,
    )
    case["reference"] = {"length": 0.052285, "pressure": 5617, "temperature": temperature}
    assert run(case).summary["particles"]["p"]["response_time"] * 1e4 == pytest.approx(70010, rel=2e-3)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("statistics.planes.a.x=3", "no gas at x = 3"),
        ("statistics.cascade={inlet: a, exit: bb}", "Did you mean 'b'"),
        ("statistics.cascade={inlet: a, exit: a}", "the same plane"),
        ("statistics.planes={a/b: {x: 0}}", "cannot be a name"),
        ("blocks.box.boundaries.left.angle=120", "does not lead into the gas"),
        ("blocks.box.boundaries.left.p_total=1 bar", "needs scales"),
        ("reference={pressure: 1 bar, temperature: 300, density: 1}", "fixes the density"),
        ("reference={pressure: 1 bar}", "needs a temperature"),
        ("flow.reynolds=air", "needs scales"),
    ],
)
def test_refusals(run, setting, message):
    case = make_case(
        [box(left={"type": "total_inflow"}, right="outflow")], 0, statistics=with_planes(a=0.2, b=0.8)
    )
    assert message in run.refusal(case, "--set", setting)
