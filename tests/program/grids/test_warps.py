"""The gas in warped grids, and through the open ends of a span."""

import numpy as np
import pytest

from khamsin_tools.output import SOLVED, read_groups
from support import annulus, between_ends, box, in_annulus, make_case, moving, orders, pipe

WAVY = ["x + 0.2*sin(y + z)", "y + 0.15*sin(x - z)", "z + 0.2*cos(x)*sin(y)"]
RADIUS = "sqrt(Y^2 + Z^2)"


def largest_error(output, exact):
    """`exact` takes X, Y and Z, and gives some of the variables."""
    return max(
        np.abs(fields[name] - value)[output.grid[block]["role"] == SOLVED].max()
        for block, fields in output.fields().items()
        for name, value in exact(*output.real_positions(block)).items()
    )


def wavy_box(n, end, **flow):
    """A ring lies across the periodic side of a box."""
    period = 2 * np.pi
    blocks = [box((0, period), (0, period), (4 * n, 4 * n)), annulus((1, 3), (0.5, 2.5), (8 * n, 2 * n + 1))]
    return make_case(blocks, end, span=(period, 2 * n), **flow) | {"warp": {"map": WAVY}}


def flared_annulus(n, end, outside, motion=None, **flow):
    """Half of it, with far fields all round, and a ring among the box's cells."""
    far = {"type": "farfield"} | outside
    blocks = [
        box((0, 3), (0, 3), (3 * n + 1, 3 * n), left=far, right=far),
        annulus((1.5, 0.4), (0.25, 1.15), (6 * n, n + 3)),
    ]
    blocks = [moving(block, translate=[0, motion]) for block in blocks] if motion else blocks
    case = make_case(blocks, end, initial=outside, **flow)
    between_ends(case, 1, n + 1, far, stretch={"map": "s + 0.3*s^2"})
    return in_annulus(case, "0.6 + 0.1*sin(x)", "1.5 - 0.03*x^2", 2)


def test_a_uniform_stream_stays_uniform_in_a_map(run):
    stream = {"u": 0.7, "v": -0.4, "w": 0.5}
    output = run(wavy_box(6, 0.3, initial=stream))
    assert largest_error(output, lambda *_: stream | {"rho": 1, "T": 1}) < 1e-11


@pytest.mark.parametrize("motion", [None, "0.8*t + t^2"])
def test_an_axial_stream_stays_uniform_in_a_flared_annulus(run, motion):
    output = run(flared_annulus(8, 0.1, {"u": 0.7}, motion))
    assert largest_error(output, lambda *_: {"u": 0.7, "v": 0, "w": 0, "rho": 1, "T": 1}) < 1e-11


@pytest.mark.long
def test_a_manufactured_flow_converges_in_a_map_as_in_straight_grids(run):
    """Arnold, Beltrami and Childress's flow, which a force and a heat sink hold steady at one pressure."""
    u, v, w = "(sin(Y) + cos(Z))", "(sin(Z) + cos(X))", "(sin(X) + cos(Y))"
    force = [
        f"{v}*cos(Y) - {w}*sin(Z) + {u}/10",
        f"{w}*cos(Z) - {u}*sin(X) + {v}/10",
        f"{u}*cos(X) - {v}*sin(Y) + {w}/10",
    ]
    heat = "-((cos(Y) - sin(X))^2 + (cos(Z) - sin(Y))^2 + (cos(X) - sin(Z))^2)/10"
    flow = {"initial": {"u": u, "v": v, "w": w}, "body_force": force, "heat_source": heat, "reynolds": 10}

    def exact(x, y, z):
        return {"u": np.sin(y) + np.cos(z), "v": np.sin(z) + np.cos(x), "w": np.sin(x) + np.cos(y), "T": 1}

    cases = [wavy_box(n, 0.3, mach=0.4, **flow) for n in (6, 12)]
    errors = [largest_error(run(case), exact) for case in cases]
    plain = [largest_error(run(case | {"warp": {"map": ["x", "y", "z"]}}), exact) for case in cases]
    print("errors", errors, "and with straight grids", plain)
    # The largest error lies beside a hole, whose shape changes with the grid.
    assert orders(errors)[0] > 3.5 and errors[1] < 1.5 * plain[1]


@pytest.mark.long
def test_a_manufactured_flow_converges_at_fourth_order_in_an_annulus(run):
    """A swirl of 0.3 and a plane strain of 0.5 across the axis."""
    state = {"u": 1, "v": f"0.3*{RADIUS} - Y*Z/{RADIUS}", "w": f"0.5*(Z^2 - Y^2)/{RADIUS}"}
    flow = {"body_force": [0, 0, f"0.16*{RADIUS}"], "heat_source": -1 / 50, "reynolds": 50, "mach": 0.4}

    def exact(_, y, z):
        radius = np.hypot(y, z)
        return {"u": 1, "v": 0.3 * radius - y * z / radius, "w": 0.5 * (z**2 - y**2) / radius, "T": 1}

    errors = [largest_error(run(flared_annulus(n, 0.1, state, **flow)), exact) for n in (12, 18)]
    assert orders(errors, 1.5)[0] > 3.8, errors


def couette(points, end, reynolds, mach, disturbance=0):
    """Between radii 1 and 2, with the inner wall turning at the speed 1."""
    swirl = f"(4/{RADIUS} - {RADIUS})/3"
    pressure = f"1/(1.4*{mach}^2) + ({RADIUS}^2/2 - 8*log({RADIUS}) - 8/{RADIUS}^2 + 5.3)/9"
    initial = {"v": swirl, "w": f"{disturbance}*sin(pi*z)^2*cos(3.162*x)", "p": pressure}
    blocks = [box((0, 2 * np.pi / 3.162), (0, 0.8), (12 if disturbance else 4, 4))]
    case = make_case(blocks, end, reynolds=reynolds, mach=mach, initial=initial)
    between_ends(case, 1, points, {"type": "wall", "v": 1, "T": 1}, {"type": "wall", "T": 1})
    return in_annulus(case, 1, 2, 12)


def test_couette_flow_is_exact_to_truncation(run):
    outputs = [run(couette(points, 1.5, 2, 0.2)) for points in (11, 21)]
    errors = [
        largest_error(one, lambda _, y, z: {"v": (4 / np.hypot(y, z) - np.hypot(y, z)) / 3})
        for one in outputs
    ]
    assert errors[1] < 2e-6 and orders(errors)[0] > 3.5, errors
    torque = 4 * np.pi / 2 * 4 / 3 * 2 * np.pi / 3.162
    wheel = outputs[1].summary["wheel"]
    assert wheel["walls"]["span.back"]["torque"] == pytest.approx(torque, rel=2e-4)
    assert wheel["power"] == pytest.approx(-torque, rel=2e-4)
    assert 12 * outputs[1].history["span.front.torque"][-1] == pytest.approx(-torque, rel=2e-4)


@pytest.mark.long
def test_taylor_vortices_grow_at_the_rate_of_linear_theory(run):
    """At 1.2 times the critical Reynolds number, a Chebyshev solution gives 5.4343 in viscous units."""
    case = couette(17, 40, 1.2 * 68.186, 0.1, 1e-5) | {"output": {"fields": {"every": 20}}}
    output = run(case)
    before, after = (output.fields(n)["box"]["u"].std() for n in (1, 2))
    assert np.log(after / before) / 20 * 1.2 * 68.186 == pytest.approx(5.4343, rel=0.03)


def test_an_outflow_holds_radial_equilibrium(run):
    """A free vortex passes a straight annulus unchanged, and its planes give the wheel's figures."""
    state = {"u": 1, "v": f"1.5/{RADIUS}", "T": f"1 - 0.2*0.09*2.25/{RADIUS}^2"}
    radii = np.linspace(1, 2, 2001)
    density = (1 - 0.2 * 0.09 * 2.25 / radii**2) ** 2.5
    mean = np.trapezoid(density**1.4 * radii, radii) / 1.5 / (1.4 * 0.09)
    blocks = [
        box((0, 1), (0, 1), (9, 4), left={"type": "inflow"} | state, right={"type": "outflow", "p": mean})
    ]
    planes = {
        "planes": {"a": {"x": 0.2}, "b": {"x": 0.8}},
        "cascade": {"inlet": "a", "exit": "b"},
        "start": 7,
    }
    initial = state | {"rho": f"({state['T']})^2.5"}
    case = make_case(blocks, 8, reynolds=np.inf, mach=0.3, initial=initial, statistics=planes)
    output = run(in_annulus(between_ends(case, 1, 25, "slip"), 1, 2, 9))
    exact = lambda _, y, z: {"w": 0, "u": 1, "rho": np.interp(np.hypot(y, z), radii, density)}  # noqa: E731
    assert largest_error(output, exact) < 1e-3
    wheel, profile = output.summary["wheel"], output.table("spanwise.b.csv")
    assert wheel["mass_flow"] == pytest.approx(2 * np.pi * np.trapezoid(density * radii, radii), rel=1e-3)
    assert wheel["pressure_ratio"] == pytest.approx(1, abs=1e-4)
    assert profile["angle"] == pytest.approx(np.degrees(np.arctan(1.5 / profile["radius"])), abs=0.05)


def straight_pipe(end, front, back, points=12, **flow):
    case = make_case([pipe({"type": "wall", "T": 1})], end, **flow)
    return between_ends(case, 3, points, front, back)


def test_a_pipe_with_open_ends_has_the_friction_of_hagen_and_poiseuille(run):
    """The pipe leans, and its grids' planes do not stand square to it."""
    profile = "2*(1 - x^2 - y^2)"
    stream = {"u": f"0.6*{profile}", "w": f"0.8*{profile}"}
    flow = {"reynolds": 20, "mach": 0.05, "initial": stream | {"p": "1/(1.4*0.0025) + 0.4*(3 - z)"}}
    case = straight_pipe(0.6, {"type": "inflow"} | stream, {"type": "outflow", "sponge": 0.6}, **flow)
    along = "(z + 0.1*x*sin(pi*z/3))"
    output = run(case | {"warp": {"map": [f"0.8*x + 0.6*{along}", "y", f"-0.6*x + 0.8*{along}"]}})
    history = output.history
    drag = 0.6 * history["pipe.outer.force_x"][-1] + 0.8 * history["pipe.outer.force_z"][-1]
    assert drag == pytest.approx(8 * np.pi * 3 / 20, rel=0.01)
    assert history["mass"][0] == pytest.approx(3 * np.pi * (1 + 0.6 * 1.4 * 0.0025), rel=1e-3)
    assert read_groups(output.folder / "walls.h5")["pipe.outer"]["area"].sum() == pytest.approx(
        6 * np.pi, rel=1e-4
    )


def along_span(front, back, end, initial, points=41, **more):
    return between_ends(
        make_case([box(points=(4, 4))], end, initial=initial, reynolds=np.inf, **more), 4, points, front, back
    )


@pytest.mark.parametrize("back", ["farfield", "outflow", {"type": "outflow", "sponge": 1.5}])
def test_an_end_treats_sound_as_a_side_does(run, back):
    pulse = "0.01*exp(-({} - 1)^2/0.1)"
    outside = {"type": "farfield", "u": 0}
    back = outside if back == "farfield" else back

    def initial(axis, speed):
        return {
            speed: pulse.format(axis),
            "rho": f"1 + 0.2*{pulse.format(axis)}",
            "T": f"1 + 0.08*{pulse.format(axis)}",
        }

    ends = run(along_span(outside, back, 0.7, initial("z", "w"), step=0.01))
    blocks = [box((0, 4), (0, 1), (41, 4), left=outside, right=back)]
    sides = run(make_case(blocks, 0.7, step=0.01, span=(1, 4), initial=initial("x", "u"), reynolds=np.inf))
    expected = sides.fields()["box"]["u"][:, 0, 0]
    assert 1e-5 < np.abs(expected).max() < 2e-3
    assert ends.fields()["box"]["w"][1, 2] == pytest.approx(expected, abs=1e-12)


def test_an_end_steers_a_total_inflow_to_its_mass_flow(run):
    front = {"type": "total_inflow", "p_total": 19}
    output = run(along_span(front, {"type": "outflow", "mass_flow": 1.3}, 40, {"w": 1}, points=11))
    fields = output.fields()["box"]
    assert fields["rho"] * fields["w"] == pytest.approx(1.3, rel=2e-3)
    assert output.summary["operating_points"]["span.back"]["mass_flow"] == pytest.approx(1.3, rel=2e-3)


@pytest.mark.long
def test_eddies_enter_through_an_end_alike_in_all_blocks(run):
    front = {"type": "inflow", "w": 2, "turbulence": {"intensity": 0.04, "length": [0.3, 0.5, 0.5]}}
    blocks = [box((0, 4), (0, 4), (32, 32)), annulus((2, 2), (0.3, 1.5), (48, 12))]
    case = make_case(blocks, 1.5, initial={"w": 2}, mach=0.25, output={"fields": {"every": 0.1}})
    output = run(between_ends(case, 0.7, 8, front, "outflow"))
    samples = [
        output.fields(n)["box"]["w"][:, :, 0][output.grid["box"]["role"] == SOLVED] for n in range(3, 16)
    ]
    assert np.std(samples) == pytest.approx(0.08, rel=0.15)
    ring, grid = output.fields()["ring"]["w"][:, :, 0], output.grid["ring"]
    assert (
        np.abs(np.diff(ring[:, -5:], 3, axis=1)).max() < 0.15 * np.ptp(ring)
        and (grid["role"][:, -5] == SOLVED).all()
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "warp.map.0=x + 1.2*sin(x)",
            "the warp folds block 'box' at index (i, j, k) = (10, 0, 0), where (x, y, z) = (2.6",
        ),
        ("warp.map.2=-z", "change the sign of one formula"),
        ("warp.map.1=y + sqrt(3 - x)", "has no value in block 'box'"),
        ("warp.map.0=x + 0.01*z^2", "the grids repeat after (0, 0, 6.28319)"),
        ("span.points=1", "three dimensions"),
        ("blocks.ring.motion={translate: [t, 0]}", "would change its shape"),
        ("statistics={budgets: true}", "statistics.budgets: this cannot go with a warp"),
        ("flow.rotation={rate: 1}", "flow.rotation: this cannot go with a warp"),
        ("warp={annulus: {hub: 1, casing: 2, passages: 3}}", "Give span.boundaries"),
    ],
)
def test_a_warp_that_cannot_serve_is_refused(run, change, message):
    case = wavy_box(6, 1) | {"warp": {"map": ["x", "y", "z"]}}
    if "sqrt" in change:
        case["blocks"][0] = box((0, 6), (0, 6), (24, 24), left="slip", right="slip")
        case["blocks"].pop()
    assert message in run.refusal(case, f"--set={change}", command="check")
