"""Shock capturing, against exact solutions and Billig's fit to experiments."""

import numpy as np
import pytest

from shock_problems import (
    UNIT_GAS,
    billig,
    crossing,
    line_of,
    nose,
    pitot_over_static,
    shu_osher,
    sod,
    sod_exact,
    tube,
)
from support import annulus, between_ends, box, make_case, orders


def test_sod_converges_with_small_overshoots(run):
    errors = []
    for points in (101, 201):
        line = line_of(run(sod([tube(points)])))
        x = line["x"]
        density, velocity, pressure, _ = sod_exact(x, 0.2)
        errors.append(np.abs(line["rho"] - density).mean())
        # Beyond the range of the exact solution within 0.06 of each point.
        near = np.abs(x[:, None] - x) < 0.06
        for name, exact in ("rho", density), ("u", velocity), ("p", pressure), ("T", pressure / density):
            high, low = np.where(near, exact, -np.inf).max(axis=1), np.where(near, exact, np.inf).min(axis=1)
            excess = np.maximum(line[name] - high, low - line[name]) / (exact.max() if name == "u" else exact)
            print(f"{points} points: {name} overshoots by {excess.max():.4f}")
            assert excess.max() < 0.03
    print("errors", errors)
    assert errors[1] < 0.005
    assert orders(errors)[0] > 0.8  # jumps allow no more than the first order


@pytest.mark.long
def test_sod_along_a_bounded_span_is_that_along_x(run):
    along_x = line_of(run(sod([tube(81, side="slip")], end=0.35)))  # the shock has been reflected
    case = between_ends(sod([box((0, 0.05), (0, 0.05), (4, 4))], end=0.35, along="z"), 1, 81, "slip")
    along_z = run(case).fields()["box"]
    assert along_x["p"][-1] == pytest.approx(0.7804, rel=0.01)
    np.testing.assert_allclose(along_z["rho"][0, 0], along_x["rho"], atol=0.01)
    assert along_z["rho"].mean() == pytest.approx(0.5625, rel=0.01)


@pytest.mark.parametrize("points", [41, 97])
@pytest.mark.long
def test_a_shock_keeps_its_speed_through_an_overset_block(run, points):
    patch = box((0.6, 0.8), (0, 0.02), (points, 4), name="patch", left="overset", right="overset")
    case = sod([tube(201), patch], end=0.25)
    case["output"] = {"fields": {"every": 0.05}}
    output = run(case)
    places = [crossing(line["x"], line["p"], 0.2) for line in (line_of(output, number=n) for n in (1, 5))]
    speed = (places[1] - places[0]) / 0.2 / sod_exact(np.zeros(1), 1)[3]
    print(f"speed over the exact one: {speed:.4f}, with {output.summary['blocks']}")
    assert places[0] < 0.6 < 0.8 < places[1]
    assert speed == pytest.approx(1, abs=0.01)
    assert line_of(output)["p"][-30] == pytest.approx(0.30313, rel=0.01)


@pytest.mark.long
def test_shu_osher_converges(run):
    coarse, medium, fine = (line_of(run(shu_osher(points))) for points in (201, 401, 801))
    errors = [np.abs(line["rho"] - fine["rho"][::step]).mean() for line, step in ((coarse, 4), (medium, 2))]
    waves = [np.ptp(line["rho"][(line["x"] > 0.8) & (line["x"] < 2.2)]) for line in (medium, fine)]
    print("errors", errors, "height of the short waves over the finest grid's", waves[0] / waves[1])
    assert waves[0] / waves[1] > 0.85
    assert errors[1] < min(0.02, errors[0] / 2)
    assert medium["p"].min() > 0.97
    # At a steady Mach 3 the shock would reach 2.389.
    assert crossing(fine["x"], fine["p"], 5.5) == pytest.approx(2.389, abs=0.03)


@pytest.mark.long
@pytest.mark.parametrize("mach", [2, 3])
def test_bow_shock(run, mach):
    stand_offs = []
    for points in (24, 36):
        case = nose(run.folder / "nose.xyz", mach, points, 35)
        case["statistics"] = {"start": 20, "every": 0.1}
        output = run(case)
        pressure = output.statistics["nose"]["p"][points - 1] * 1.4 * mach**2
        halfway = (1 + (7 * mach**2 - 1) / 6) / 2
        stand_offs.append(
            (crossing(-output.grid["nose"]["x"][points - 1], pressure, halfway) - 1) / billig(mach)
        )
        pitot = pressure[0] / pitot_over_static(mach)
        print(f"Mach {mach}, {points} points: stand-off {stand_offs[-1]:.4f}, pitot {pitot:.4f}")
        assert pitot == pytest.approx(1, abs=0.01)
    assert stand_offs[1] == pytest.approx(1, abs=0.1)
    assert stand_offs[1] == pytest.approx(stand_offs[0], abs=0.02)


@pytest.mark.long
def test_an_abrupt_supersonic_start_is_survived(run):
    ring = annulus(
        (0, 0), (1, 3), (48, 21), inner="wall", outer={"type": "farfield", "u": 1}, wall_spacing=0.05
    )
    output = run(make_case([ring], 1.5, reynolds=500, mach=3, shocks=True, initial={"u": 1}))
    assert output.fields()["ring"]["p"][24, 0, 0] * 1.4 * 9 == pytest.approx(pitot_over_static(3), rel=0.25)


@pytest.mark.long
def test_a_smooth_flow_is_left_alone(run):
    initial = {"u": "sin(x)*cos(y)", "v": "-cos(x)*sin(y)", "p": "1/(1.4*0.09) + (cos(2*x) + cos(2*y))/4"}
    changes = []
    for points in (32, 64):
        square = [box((0, 2 * np.pi), (0, 2 * np.pi), (points, points))]
        on, off = (
            run(make_case(square, 1, step=0.32 / points, mach=0.3, initial=initial, shocks=shocks)).fields()[
                "box"
            ]
            for shocks in (True, False)
        )
        changes.append(np.abs(on["T"] - off["T"]).max())
    assert changes[1] < 1e-4
    assert orders(changes)[0] > 3.7


@pytest.mark.long
def test_a_periodic_blast_conserves_and_shortens_the_step(run):
    initial = {"rho": 1, "p": "(x-0.5)^2 + (y-0.5)^2 < 0.03 ? 8 : 1"}
    case = make_case(
        [box(points=(40, 40))], 0.08, initial=initial, output={"history": {"every": 1e-6}}, **UNIT_GAS
    )
    output = run(case)
    history, fields = output.history, output.fields()["box"]
    for name in ("mass", "energy"):
        np.testing.assert_allclose(history[name], history[name][0], rtol=1e-12)
    convective = (np.abs(fields["u"]) + np.abs(fields["v"]) + np.sqrt(2.8 * fields["T"])).max() * 40
    assert history["dt"][-10] * convective < 0.85  # the CFL number of 0.9 includes the diffusivity


def behind_shock(ratio):
    """The density, the velocity and the shock's speed, for a ratio of pressures in a unit gas at rest."""
    density, speed = (6 * ratio + 1) / (ratio + 6), np.sqrt(0.2 * (6 * ratio + 1))
    return density, speed * (1 - 1 / density), speed


@pytest.mark.parametrize(("ratio", "wall"), [(3, "wall"), (60, "slip"), (1000, "wall")])
def test_a_shock_is_reflected_at_the_right_pressure(run, ratio, wall):
    density, velocity, speed = behind_shock(ratio)
    behind = {"rho": density, "u": velocity, "p": ratio}
    initial = {name: f"y < 0.7 ? {value} : {int(name != 'u')}" for name, value in behind.items()}
    initial["v"], behind["v"] = initial.pop("u"), behind.pop("u")
    block = box(
        (0, 0.04),
        (0, 1),
        (4, 91),
        stretch={"y": {"last": 0.006}},
        bottom={"type": "farfield"} | behind,
        top=wall,
    )
    output = run(make_case([block], 0.75 / speed, initial=initial, **UNIT_GAS | {"reynolds": 1e5}))
    reflected = ratio * (8 * ratio - 1) / (ratio + 6)
    assert output.fields()["box"]["p"][0, -5:, 0] == pytest.approx(reflected, rel=0.01)


@pytest.mark.long
@pytest.mark.parametrize("points", [(281, 45), (140, 70), (60, 290)])
@pytest.mark.parametrize(("ratio", "density"), [(1000, 1), (1000, 0.15), (80, 0.5)])
def test_a_blast_enters_a_block_of_cold_gas_with_substeps(run, points, ratio, density):
    pressures = np.linspace(1, ratio, 200001)
    velocities = behind_shock(pressures)[1] / np.sqrt(density)
    pressure = np.interp(
        0, velocities - 5 * np.sqrt(1.4 * ratio) * (1 - (pressures / ratio) ** (1 / 7)), pressures
    )
    speed = behind_shock(pressure)[2] / np.sqrt(density)
    blocks = [
        box((0, 0.75), (0, 0.04), (points[0], 4), "hot", left="slip", right="overset"),
        box((0.57, 1.3), (0, 0.04), (points[1], 4), "cold", left="overset", right="slip"),
    ]
    initial = {"rho": f"x < 0.48 ? 1 : {density}", "p": f"x < 0.48 ? {ratio} : 1"}
    line = line_of(run(make_case(blocks, 0.6 / speed, initial=initial, **UNIT_GAS)), "cold")
    assert np.interp(0.95, line["x"], line["p"]) == pytest.approx(pressure, rel=0.02)
    assert crossing(line["x"], line["p"], pressure / 2) == pytest.approx(
        1.08, abs=3 * max(0.73 / points[1], 0.75 / points[0])
    )


@pytest.mark.long
def test_the_wake_of_a_slip_body_stays_alive_at_mach_3(run):
    stream = {"u": 0.8, "v": 0.6}
    ring = annulus((0, 0), (0.5, 2), (80, 31), "slip", {"type": "farfield"} | stream, wall_spacing=0.025)
    output = run(make_case([ring], 8, reynolds=float("inf"), mach=3, shocks=True, initial=stream))
    pressure = output.fields()["ring"]["p"][:, 0, 0] * 1.4 * 9
    assert pressure.max() == pytest.approx(pitot_over_static(3), rel=0.05)
    assert pressure.min() > 0


def shock_in_overlap(mach, place):
    loss = 1 - (mach**2 + 5) / (6 * mach**2)
    slowed = f"{loss / 2}*(1 + tanh((x - {place})/0.03))"
    ahead = 1 / (1.4 * mach**2)
    blocks = [
        box((-1, 0.2), (0, 1), (55, 4), "a", left={"type": "inflow", "u": 1}, right="overset"),
        box((-0.04, 1), (0, 1), (41, 4), "b", left="overset", right={"type": "outflow", "p": ahead + loss}),
    ]
    initial = {"rho": f"1/(1 - {slowed})", "u": f"1 - {slowed}", "p": f"{ahead} + {slowed}"}
    statistics = {"start": 25, "every": 0.1, "planes": {"behind": {"x": 0.7}}}
    return make_case(
        blocks, 30, reynolds=float("inf"), mach=mach, shocks=True, initial=initial, statistics=statistics
    )


@pytest.mark.long
@pytest.mark.parametrize("mach", [1.5, 2.2, 3.5])
@pytest.mark.parametrize("place", [-0.02, 0.02, 0.06])
def test_a_shock_in_an_overlap_keeps_its_mass_flow(run, mach, place):
    result = run.attempt(shock_in_overlap(mach, place))
    error = result.output.summary["planes"]["behind"]["mass_flow"] - 1
    print(f"Mach {mach} at {place}: the mass flow errs by {error:.4f}")
    assert abs(error) < 0.01 and "overset interpolation" not in result.stderr
