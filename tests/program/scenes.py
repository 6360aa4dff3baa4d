"""Small cases that use many features at once, for comparing ranks, back ends and restarts."""

from pathlib import Path

from support import annulus, between_ends, box, closed_box, group, in_annulus, make_case, moving, pipe

EVERY_FORCE = ["pressure_gradient", "saffman", "magnus", "thermophoresis"]


def cylinder(span_points=1, end=0.12, interpolation="lagrange4", coupling="two_way", start_of_averages=0.04):
    """The cylinder's block reaches past the periodic side."""
    inflow = {"type": "inflow", "u": 1, "turbulence": {"intensity": 0.05, "length": 0.5}}
    wall = {
        "type": "wall",
        "T": 1.1,
        "particles": {
            "type": "rebound",
            "normal": "0.9 - 0.2*angle",
            "tangential": 0.8,
            "stick_below": 0.7,
            "erosion": "speed^2*sin(angle)",
        },
    }
    anywhere = {"region": {}, "count": 150, "velocity": [3, 1, 0.5]}
    stream = {"region": {"x": [0.7, 1.4], "y": [0.5, 1.3]}, "rate": 900, "velocity": [4, 0, 0]}
    sizes = {"type": "log_normal", "median": 0.02, "sigma": 1.3}
    soft = {"ring": {"type": "soft", "restitution": 0.7, "young": [3e5, 3e5]}}
    groups = [
        group(
            name="sand",
            density=500,
            diameter=sizes,
            weight=0.2,
            forces=EVERY_FORCE,
            spin=True,
            heat=True,
            track=[3, 160],
            release=anywhere,
        ),
        group(name="dust", density=500, response_time=0.3, walls={"ring.inner": "stick"}, release=stream),
        group(name="rubber", density=500, diameter=0.03, walls=soft, release=stream | {"rate": 150}),
        group(name="smoke", tracer=True, release={"region": {}, "count": 100}),
    ]
    groups[0]["release"].append(stream)
    return make_case(
        [
            box((0, 5), (0, 3), (43, 26), left=inflow, right={"type": "outflow", "sponge": 1}),
            annulus((1.9, 0.9), (0.4, 1.25), (40, 17), inner=wall, wall_spacing=0.035),
        ],
        end,
        groups,
        span=(0.8, span_points),
        reynolds=60,
        mach=0.3,
        viscosity="sutherland",
        initial={
            "u": "tanh(3*max(sqrt((x-1.9)^2 + min((y-0.9)^2, (y-3.9)^2)) - 0.4, 0))",
            "w": "0.1*sin(2*pi*z/0.8 + x)",
        },
        particles={
            "coupling": coupling,
            "interpolation": interpolation,
            "gravity": [0, -1, 0],
            "sort_every": 7,
        },
        statistics={"start": start_of_averages, "every": 0.01},
        output={
            "fields": {"every": 0.06, "extra": ["vorticity", "q_criterion"]},
            "particles": {"every": 0.06},
            "history": {"every": 0.01},
            "trajectories": {"every": 0.02},
            "probes": {"points": [{"name": "wake", "at": [2.6, 0.9, 0.1]}]},
        },
    )


def end_walls():
    """The cylinder between a sliding, eroding wall and a slip plane."""
    case = cylinder(end=0.06, start_of_averages=0.02)
    wear = {"type": "rebound", "normal": 0.7, "erosion": "speed^2"}
    front = {"type": "wall", "u": "0.3*sin(x)", "particles": wear}
    for each in case["particles"]["groups"]:
        each["release"] = [
            one | {"velocity": [4, 0, -5]} if "rate" in one else one for one in each["release"]
        ]
    case["particles"]["groups"][2]["walls"]["span"] = case["particles"]["groups"][2]["walls"]["ring"]
    case["particles"]["groups"][2]["weight"] = 0.05
    case["statistics"]["every"] = case["output"]["history"]["every"] = 0.02
    return between_ends(case, 0.8, 8, front, "slip", stretch={"first": 0.08})


def channel(end=0.05):
    """Held flow rate, a rotating frame, a slip wall, reinjection, and the statistics of turbulence."""
    release = {"region": {}, "count": 500, "velocity": [1, 2, 0]}
    sand = group(density=100, response_time=0.2, walls={"box.top": "stick"}, release=release)
    sand |= {"reinject": True, "track": {"every": 50}}
    return make_case(
        [box((0, 2), (0, 1), (18, 25), stretch={"y": {"both": 0.025}}, bottom="wall", top="slip")],
        end,
        [sand],
        span=(1, 6),
        viscosity={"power": 0.7},
        bulk_velocity=1,
        rotation={"rate": 0.3, "center": [1, 0]},
        heat_source="y",
        initial={"u": "1.5*y*(2-y) + 0.1*y*sin(pi*x + 2*pi*z)", "w": "0.1*y*cos(pi*x)"},
        particles={"coupling": "two_way", "integrator": "verlet", "interpolation": "linear"},
        statistics={"start": 0.01, "profiles": "box", "budgets": True, "slip": True, "spectra": {"y": [0.3]}},
        output={
            "history": {"every": 0.01},
            "slices": {"low": {"y": 0.2, "every": 0.02}},
            "particles": {"extra": ["gas_velocity", "acceleration"]},
            "trajectories": {"unwrapped": True},
        },
    )


def duct(end=0.03):
    """Two-way coupling with a sliding floor, a sticky roof, and particles that escape or are stiff."""
    floor = {
        "type": "wall",
        "u": "0.5*sin(pi*x/2)",
        "w": "0.3*cos(2*pi*z)",
        "T": "1 + 0.01*x",
        "particles": {
            "type": "rebound",
            "tangential": 0.5,
            "erosion": "speed",
            "stick": "10*(wall_temperature - 1)",
        },
    }
    sides = {
        "left": "farfield",
        "right": "outflow",
        "bottom": floor,
        "top": {"type": "slip", "particles": "stick"},
    }
    sizes = {"type": "log_normal", "median": 0.003, "sigma": 2, "max": 0.02}
    sand = group(
        density=500, diameter=sizes, spin=True, release={"region": {}, "count": 300, "velocity": [6, -4, 1]}
    )
    sand["release"].append({"region": {"y": [0.9, 0.95]}, "rate": 3000, "velocity": [0, 9, 0]})
    particles = {"coupling": "two_way", "gravity": [0, -1, 0], "sort_every": 2}
    return make_case(
        [box((0, 2), (0, 1), (25, 17), **sides)],
        end,
        [sand],
        span=(1, 4),
        particles=particles,
        statistics={"start": 0},
    )


def cascade(span_points=3, end=0.004):
    blade = {
        "naca65": {"thickness": 0.055, "camber": 48},
        "scale": 1.08,
        "rotate": 22.5,
        "edge_radius": 0.008,
        "points": [128, 18],
        "thickness": 0.16,
        "wall_spacing": 0.003,
    }
    stream = {"u": 0.755, "v": 0.656}
    inflow = {"type": "inflow", "turbulence": {"intensity": 0.03, "length": 0.08}} | stream
    wall = {
        "type": "wall",
        "particles": {
            "type": "rebound",
            "normal": 0.8,
            "erosion": {"finnie": {"flow_stress": 1e5, "density": 4000}},
        },
    }
    return make_case(
        [
            box((-0.3, 1.4), (0, 0.59), (97, 34), left=inflow, right={"type": "outflow", "sponge": 0.2}),
            {"name": "blade", "profile": blade, "boundaries": {"inner": wall, "outer": "overset"}},
        ],
        end,
        [
            group(
                density=2000, response_time=0.05, release={"region": {}, "count": 1500, "velocity": [4, 6, 1]}
            )
        ],
        span=(0.1, span_points),
        reynolds=2000,
        mach=0.4,
        initial={"u": 0.3, "v": 0.15},
        statistics={"start": 0},
    )


def three_rates(end=0.1):
    """A cylinder whose ring overlaps a finer patch, which passes the periodic side."""
    wall = {"type": "wall", "particles": {"type": "rebound", "normal": 0.8}}
    sand = {"region": {}, "count": 300, "velocity": [5, 1, 0.5]}
    return make_case(
        [
            box((0, 5), (0, 3), (34, 20), left={"type": "inflow", "u": 1}, right="outflow"),
            closed_box("overset", x=(2.2, 4.2), y=(-0.6, 1.6), points=(41, 21), name="wake"),
            annulus((1.9, 1.4), (0.4, 1.3), (36, 19), inner=wall, wall_spacing=0.013),
        ],
        end,
        [group(density=500, response_time=0.2, weight=0.02, release=sand)],
        span=(0.8, 2),
        reynolds=200,
        mach=0.3,
        initial={"u": "tanh(3*max(sqrt((x-1.9)^2 + (y-1.4)^2) - 0.4, 0))", "w": "0.1*cos(2*pi*z/0.8)*x"},
        particles={"coupling": "two_way"},
    )


def smoothed():
    """Both tiers of smoothing, across holes, all kinds of wall and the span. A fixed step starts in full."""
    wall = {"type": "wall", "T": "1 + t", "particles": {"type": "rebound", "normal": 0.8}}
    pin = annulus((1.9, 1.1), (0.4, 1.4), (32, 15), inner=wall, wall_spacing=0.03)
    case = make_case(
        [box((0, 4), (0, 3), (27, 20), left="farfield", right="outflow"), pin],
        0.03,
        [group(density=500, response_time=0.3, release={"region": {}, "count": 200, "velocity": [6, 1, 4]})],
        step=0.01,
        mach=0.3,
        initial={"u": "0.3*tanh(3*wall_distance)"},
    )
    case["time"]["smoothing"] = {"length": 0.17, "viscous_length": 0.06}
    return between_ends(case, 0.8, 8, {"type": "wall", "v": "t"}, "slip", stretch={"first": 0.05})


def closed_drum(end=0.9):
    """An abrupt start in a closed box, with a sliding lid. It lasts until the mass has had to be restored."""
    lid = {"type": "wall", "T": 1, "v": "(1 + t)*tanh(wall_distance + y)"}
    grains = {"region": {}, "count": 60, "velocity": [4, 1, 0]}
    return make_case(
        [
            box((0, 3.2), (0, 3), (24, 23), left=lid, right="slip", bottom="slip", top="wall"),
            annulus((1.5, 1.45), (0.3, 1.1), (24, 11), inner="slip", wall_spacing=0.05),
        ],
        end,
        [group(density=500, response_time=0.5, release=grains)],
        reynolds=50,
        mach=0.7,
        initial={"u": 0.8},
    )


def wind_tunnel(end=0.2):
    """A transonic pin between end walls, with substeps, values that depend on time, and planes."""
    turbulence = {"intensity": 0.05, "length": 0.5}
    inflow = {
        "type": "total_inflow",
        "p_total": "1.5 + 0.1*sin(9*t + z)",
        "angle": 10,
        "turbulence": turbulence,
    }
    wall = {
        "type": "wall",
        "w": "0.2*sin(9*t)*z*(0.8 - z)",
        "particles": {"type": "rebound", "tangential": 0.5},
    }
    sand = {"region": {}, "count": 300, "velocity": [3, 1, 1]}
    case = make_case(
        [
            box((0, 4), (0, 3), (27, 20), left=inflow, right={"type": "outflow", "p": "0.7 - t"}),
            annulus((1.9, 1.1), (0.4, 1.4), (32, 15), inner=wall, wall_spacing=0.03),
        ],
        end,
        [group(density=500, response_time=0.3, release=sand)],
        reynolds=300,
        mach=0.9,
        shocks=True,
        heat_source="x*erf(t)",
        initial={"u": "0.8*tanh(6*z)", "p": "x + 0.3*z < 1.2 ? 1.2 : 0.7"},
        statistics={"planes": {"a": {"x": 0.5}, "b": {"x": 2.1}}, "cascade": {"inlet": "a", "exit": "b"}},
    )
    return between_ends(case, 0.8, 8, {"type": "wall", "v": "0.1*t*sin(x)"}, "slip")


def dust(colliding, grains=250):
    """Every law of dust, round a pin between end walls. Parcels with a weight cannot collide."""
    rough = {"type": "rebound", "normal": 0.8, "friction": 0.3, "roughness": 4, "scatter": 0.1}
    wall = {"type": "wall", "particles": rough | {"erosion": {"oka": {"hardness": "2 GPa", "density": 7000}}}}
    shot = {"region": {}, "count": grains, "velocity": [4, 1, -2]}
    inlet = {"region": {"x": 1.3}, "rate": 3000, "velocity": [5, 0, 0]}
    sizes = 0.05 if colliding else {"type": "iso_12103", "grade": "A1", "max": "1.5 um"}
    groups = [
        group(name="grit", density=900, diameter=0.1, drag="henderson", spin=True, release=shot),
        group(name="sand", density=900, diameter=sizes, drag="loth", concentration="1 g/m3", release=inlet),
        group(
            name="soot",
            density=900,
            diameter=0.02,
            cunningham=True,
            forces=["brownian"],
            walls={"span.back": "bons", "span.front": "stick"},
            release=shot | {"velocity": [-2, 0, 3]},
        ),
    ]
    case = make_case(
        [
            box((0, 4), (0, 3), (27, 20), left="farfield", right="outflow"),
            annulus((1.9, 1.1), (0.4, 1.4), (32, 15), inner=wall, wall_spacing=0.05),
        ],
        0.12,
        groups,
        step=0.02,
        frozen=True,
        reynolds=20,
        initial={"u": "0.5 + 0.1*sin(2*pi*y/3) + 0.1*z", "w": "0.1*x"},
        particles={
            "collisions": {"restitution": 0.8, "friction": 0.2} if colliding else None,
            "gravity": [0, 0, -30],
        },
    )
    case["reference"] = {"length": 1e-5, "density": 1, "velocity": 0.02}
    return between_ends(case, 0.8, 8, {"type": "wall", "u": 1, "particles": rough}, "slip")


def worn_pin():
    """Dust builds up on a pin and wears it, in a gas that is solved."""
    model = {"type": "rebound", "stick": "0.5*sin(angle)", "erosion": 0.2, "wall_density": 2000}
    stream = {"region": {"x": 1.2, "y": [0.6, 1.6]}, "rate": 2000, "velocity": [9, 0, 0]}
    case = make_case(
        [
            box((0, 4), (0, 3), (27, 20), left="farfield", right="outflow"),
            annulus((1.9, 1.1), (0.4, 1.4), (32, 15), inner={"type": "wall", "particles": model}),
        ],
        0.08,
        [group(density=1000, diameter=0.02, concentration=1e-5, release=stream)],
        step=0.01,
        mach=0.4,
        initial={"u": "tanh(3*wall_distance)"},
    )
    case["reference"] = {"length": 0.01, "density": 1, "velocity": 10}
    return case | {"wear": {"duration": "1 h", "updates": 1, "settle": 0.01, "sample": 0.04}}


def nozzle(end=0.1):
    """A jaw that juts into a box with an inlet in its roof and a steered exit, between end walls."""
    wall = {"type": "wall", "particles": {"type": "rebound", "normal": 0.7, "erosion": "speed"}}
    inlet = {"type": "total_inflow", "p_total": 9}
    eddies = {"turbulence": {"intensity": 0.05, "length": 0.3}}
    exit_ = {"type": "outflow", "mass_flow": 0.3}
    top = [{"type": "slip", "to": 0.25}, inlet | eddies | {"to": 1.5}, wall]
    profile = {
        "file": Path(__file__).with_name("jaw.dat"),
        "closed": False,
        "points": [30, 10],
        "thickness": 0.7,
    }
    jaw = {"inner": wall, "outer": "overset", "start": exit_, "end": inlet}
    grains = {"region": {}, "count": 150, "velocity": [3, 5, 1]}
    case = make_case(
        [
            box((0, 2.5), (0, 2.5), (26, 26), left="slip", right=exit_, bottom=wall, top=top),
            {"name": "jaw", "profile": profile | {"edge_radius": 0.3}, "boundaries": jaw},
        ],
        end,
        [group(density=500, response_time=0.3, release=grains)],
        mach=0.3,
        initial={"v": "-0.2*y*tanh(3*wall_distance)"},
        statistics={"start": 0},
    )
    return between_ends(case, 0.8, 8, "wall", "slip")


def rotor(end=0.16):
    """A pin that spins and surges in a box that slides past another, between end walls, with shocks."""
    rough = {"type": "rebound", "normal": 0.8, "friction": 0.3, "roughness": 3, "erosion": "speed^2"}
    pin = annulus(
        (3.6, 1.1),
        (0.35, 1.35),
        (32, 15),
        {"type": "wall", "w": "0.02*x", "particles": rough},
        wall_spacing=0.035,
    )
    anywhere = {"region": {"x": [1, 5], "y": [0, 3]}, "count": 200, "velocity": [3, -2, 2]}
    groups = [
        group(name="sand", density=2, diameter=0.05, spin=True, release=anywhere),
        group(name="dust", density=500, diameter=0.01, release=anywhere | {"end": 0.15}),
    ]
    case = make_case(
        [
            box((0, 2.2), (0, 3), (13, 16), left={"type": "inflow", "u": 1}, right="overset"),
            moving(
                box((1, 6), (0, 3), (41, 24), "rotor", left="overset", right="outflow"),
                translate=[0, "1.3 + 2*t"],
            ),
            moving(pin, translate=["12*t^2", "1.3 + 2*t"], rotate="200*t", center=[3.6, 1]),
        ],
        end,
        groups,
        mach=0.3,
        shocks=True,
        initial={"u": "tanh(8*z)", "v": 1},
        particles={"coupling": "two_way", "collisions": {"restitution": 0.8}, "seed": 2},
        statistics={"planes": {"a": {"x": 1.6}}, "phases": {"period": 0.1, "count": 2}},
        output={"fields": {"every": 0.08}},
    )
    return between_ends(case, 0.8, 8, {"type": "wall", "v": "0.3*x", "particles": rough}, "slip")


def bent_pipe(end=0.05):
    """Eddies and grains enter a smoothed pipe through its end, and the grains collide and push the gas."""
    wall = {"type": "wall", "particles": {"type": "rebound", "friction": 0.3, "erosion": "speed^2"}}
    inflow = {"type": "inflow", "w": "1 - x^2 - y^2", "turbulence": {"intensity": 0.05, "length": 0.5}}
    anywhere = {"region": {}, "count": 260, "velocity": [1, 2, 2]}
    groups = [
        group(name="sand", density=1, diameter=0.1, spin=True, release=anywhere),
        group(
            name="dust",
            density=90,
            diameter=0.01,
            release={"region": {"z": 0.05}, "rate": 1000, "velocity": [5, 0, 2]},
        ),
    ]
    case = make_case(
        [pipe(wall)],
        end,
        groups,
        step=0.01,
        mach=0.3,
        initial={"w": "1 - x^2 - y^2"},
        particles={"coupling": "two_way", "collisions": {"restitution": 0.8}},
    )
    case["time"]["smoothing"] = {"length": 0.1}
    case["warp"] = {"map": ["4 - (4 - x)*cos(z/4)", "y + 0.1*x*z", "(4 - x)*sin(z/4)"]}
    return between_ends(case, 1.4, 8, inflow, {"type": "outflow", "sponge": 0.4})


def wheel(end=0.06):
    """A row of pins turns in a flared annulus, with substeps and shocks, between a hub and a slip casing."""
    wall = {"type": "wall", "particles": {"type": "rebound", "normal": 0.8, "erosion": "speed^2"}}
    blocks = [
        box((0, 4), (0, 3), (27, 20), left={"type": "total_inflow", "p_total": 1.5}, right="outflow"),
        annulus((1.9, 1.1), (0.4, 1.4), (32, 15), inner=wall, wall_spacing=0.03),
    ]
    sand = {"region": {}, "count": 200, "velocity": [5, 6, 3]}
    case = make_case(
        [moving(block, translate=[0, "0.6*t + t^2"]) for block in blocks],
        end,
        [group(density=500, response_time=0.3, forces=["pressure_gradient", "saffman"], release=sand)],
        reynolds=300,
        mach=0.9,
        shocks=True,
        initial={"u": "0.8*tanh(6*z)", "p": "x + 0.3*z < 1.2 ? 1.2 : 0.7"},
        statistics={"planes": {"a": {"x": 0.3}, "b": {"x": 3.5}}, "cascade": {"inlet": "a", "exit": "b"}},
    )
    return in_annulus(between_ends(case, 0.8, 8, wall, "slip"), "2 + 0.1*sin(x)", "3 - 0.01*x^2", 5)
