"""Outflows that hold a mass flow or an inlet Mach number, and the start of a cascade."""

import numpy as np
import pytest

from support import assert_same_output, box, make_case

MACH = 0.4
TOTAL_PRESSURE = 1 / (1.4 * MACH**2)


def duct(end=60, left="total_inflow", **outflow):
    right = {"type": "outflow", **outflow}
    block = box(
        (0, 3),
        (0, 0.5),
        (25, 7),
        stretch={"x": {"first": 0.08}},
        left=left,
        right=right,
        bottom="slip",
        top="slip",
    )
    return make_case([block], end, span=(2, 1), reynolds=1000, mach=MACH)


def mass_flux(mach):
    return mach / MACH * (1 + 0.2 * mach**2) ** -3


@pytest.mark.long
@pytest.mark.parametrize("mach", [0.15, 0.7])
@pytest.mark.parametrize("key", ["mass_flow", "inlet_mach"])
def test_a_duct_at_rest_finds_the_isentropic_pressure(run, key, mach):
    result = run.attempt(duct(100, **{key: mach if key == "inlet_mach" else mass_flux(mach)}))
    gas, held = result.output.fields()["box"], result.output.summary["operating_points"]["box.right"]
    np.testing.assert_allclose(gas["rho"] * gas["u"], mass_flux(mach), rtol=2e-3)
    np.testing.assert_allclose(gas["u"] * MACH / np.sqrt(gas["T"]), mach, rtol=2e-3)
    assert held["p"] == pytest.approx(TOTAL_PRESSURE * (1 + 0.2 * mach**2) ** -3.5, rel=1e-3)
    assert "outflow box.right: pressure" in result.stdout
    assert "the mean has been" not in result.stderr


@pytest.mark.long
def test_one_of_two_exits_takes_its_share_of_a_given_flow(run):
    sides = {
        "bottom": "wall",
        "top": [{"type": "inflow", "v": "-sin(pi*(x - 1))^2*min(t, 1)", "to": 2}, "wall"],
    }
    sides["top"].insert(0, {"type": "wall", "to": 1})
    block = box(
        (0, 3), (0, 0.6), (37, 11), left="outflow", right={"type": "outflow", "mass_flow": 0.1}, **sides
    )
    statistics = {"start": 38, "planes": {"minor": {"x": 2.5}}}
    output = run(make_case([block], 40, reynolds=30, statistics=statistics))
    assert output.summary["operating_points"]["box.right"]["mass_flow"] == pytest.approx(0.1, rel=2e-3)
    assert output.summary["planes"]["minor"]["mass_flow"] == pytest.approx(0.1, rel=0.02)


@pytest.mark.long
def test_a_flow_that_cannot_pass_is_warned_of(run):
    result = run.attempt(duct(mass_flow=1.1 * mass_flux(1)), "--set=flow.shocks=true")
    assert result.returncode == 0
    assert "right.mass_flow: since time 54, the mean has been" in result.stderr
    assert result.output.summary["operating_points"]["box.right"]["miss"] < -0.09


def test_the_steering_resumes_bit_for_bit(run, tmp_path):
    case = duct(2, inlet_mach=0.3) | {
        "statistics": {"start": 0.5},
        "output": {"fields": {"every": 1}, "history": {"every": 1}},
    }
    run(case, "--set=time.end=1", output=tmp_path / "run")
    resumed, unbroken = run(case, "--resume", output=tmp_path / "run"), run(case)
    assert_same_output(resumed, unbroken, 0)
    assert resumed.summary["operating_points"] == unbroken.summary["operating_points"]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (duct(left={"type": "inflow", "u": 1}, mass_flow=1), "fixes the flow already"),
        (duct(left="farfield", inlet_mach=0.3), "Make it a total_inflow"),
        (duct(mass_flow=1, inlet_mach=0.3), "Keep one of the two"),
        (duct(mass_flow=1, p="4 + t"), "cannot follow a formula of time"),
    ],
)
def test_what_cannot_be_held_is_refused(run, case, message):
    assert message in run.refusal(case)


def cascade(left, right, end):
    profile = {"naca65": {"thickness": 0.1, "camber": 35}, "rotate": 22, "edge_radius": 0.02}
    profile |= {"points": [96, 18], "thickness": 0.25, "wall_spacing": 0.004}
    blade = {"name": "blade", "profile": profile, "boundaries": {"inner": "wall", "outer": "overset"}}
    statistics = {
        "start": 0.7 * end,
        "planes": {"a": {"x": -0.4}, "b": {"x": 1.4}},
        "cascade": {"inlet": "a", "exit": "b"},
    }
    passage = box((-0.6, 1.8), (0, 0.8), (69, 22), left=left, right=right)
    return make_case([passage, blade], end, reynolds=500, mach=MACH, statistics=statistics)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ({"type": "total_inflow", "angle": 40}, {"type": "outflow", "p": 0.94 * TOTAL_PRESSURE}),
        ({"type": "inflow", "u": np.cos(np.radians(40)), "v": np.sin(np.radians(40))}, {"type": "outflow"}),
    ],
)
def test_a_cascade_starts_from_a_stream_that_turns_without_loss(run, left, right):
    output = run(cascade(left, right, 0))
    gas = {name: values[[0, -1], 0, 0] for name, values in output.fields()["box"].items()}
    angles, warming = (
        np.degrees(np.arctan2(gas["v"], gas["u"])),
        0.2 * MACH**2 * (gas["u"] ** 2 + gas["v"] ** 2),
    )
    assert angles[0] == pytest.approx(40)
    assert 22 - 35 / 2 < angles[1] < 15
    assert gas["p"][1] == pytest.approx(right.get("p", TOTAL_PRESSURE))
    for conserved in (gas["rho"] * gas["u"], gas["T"] + warming, gas["p"] / gas["rho"] ** 1.4):
        assert conserved[0] == pytest.approx(conserved[1])
    np.testing.assert_array_equal(
        run(output.folder / "case.yaml").fields()["box"]["u"], output.fields()["box"]["u"]
    )


@pytest.mark.long
def test_a_cascade_holds_its_inlet_mach_number(run):
    result = run.attempt(
        cascade({"type": "total_inflow", "angle": 40}, {"type": "outflow", "inlet_mach": 0.4}, 40)
    )
    summary = result.output.summary
    assert summary["planes"]["a"]["mach"] == pytest.approx(0.4, rel=2e-3)
    assert f"compressor loss {summary['cascade']['compressor_loss']:.4g}" in result.stdout
