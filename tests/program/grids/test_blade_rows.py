"""Blade rows from designers' files. The blades are made here, so their real shape is known exactly."""

import re

import numpy as np
import pytest

from khamsin_tools.output import read_groups
from khamsin_tools.rotor_design import Rotor
from support import assert_all_accounted_for, between_ends, box, group, make_case, moving

# Thick and bent at the hub, and slim at the tip. One shift of the plane from mid span would fold.
FAN = Rotor(
    blades=18,
    rate=1100,
    hub=(0.09, 0.1),
    casing=(0.2, 0.195),
    camber=(45, 8),
    thickness=(0.16, 0.05),
    edge_radius=(0.03, 0.015),
)
STOUT = Rotor(
    blades=24,
    rate=400,
    hub=(0.2, 0.205),
    casing=(0.24, 0.24),
    camber=(25, 15),
    thickness=(0.14, 0.12),
    edge_radius=(0.05, 0.05),
    incidence=8,
)


def blade(file, name="blade", **profile):
    shape = {"file": file, "points": [96, 14], "thickness": 0.013, "wall_spacing": 4e-4} | profile
    return {"name": name, "profile": shape, "boundaries": {"inner": "slip", "outer": "overset"}}


def row(file, pitch=0.051, end=0, **profile):
    passage = box((-0.06, 0.12), (0, pitch), (91, 26), left="farfield", right="farfield")
    case = make_case([passage, blade(file, **profile)], end, reynolds=np.inf, mach=0.4, initial={"u": 1})
    return between_ends(case, 0.1, 9, "slip")


def saved(run, text, name="blade.geomTurbo"):
    (run.folder / name).write_text(text)
    return run.folder / name


def turbogrid(run, rotor, tip=1, settings=""):
    """In millimetres, about the axis x."""

    def rows(points):
        return "".join(f"{z:.6f}\t{x:.6f}\t{y:.6f}\n" for x, y, z in 1000 * points)

    axial = rotor.chord * np.linspace(-1.2, 2.6, 39)
    for fraction, wall in enumerate(("hub", "shroud")):
        saved(run, rows(np.column_stack([rotor.radius(axial, fraction), 0 * axial, axial])), f"{wall}.curve")
    loops = [
        np.vstack([rotor.side(place, 1, 49), rotor.side(place, -1, 49)[-2::-1]])
        for place in np.linspace(0, tip, 6)
    ]
    saved(run, "".join(f"# Profile {n}\n{rows(loop)}" for n, loop in enumerate(loops)), "profile.curve")
    names = "".join(
        f"{part.title()} Data File: C:\\work\\{part}.curve\n" for part in ("hub", "shroud", "profile")
    )
    return saved(
        run,
        f"Axis of Rotation: X\nNumber of Blade Sets: {rotor.blades}\nGeometry Units: MM\n{names}{settings}",
        "blade.inf",
    )


def distances_from_design(output, rotor):
    """Of the wall's points from the blade between its given sections too, in chords."""
    x, y, z = read_groups(output.folder / "walls.h5")["blade.inner"]["points"].T
    radius = np.hypot(y, z)
    fractions = (radius - rotor.radius(x, 0)) / (rotor.radius(x, 1) - rotor.radius(x, 0))
    angle = np.arctan2(y, z)
    walls, designs = [], []
    for fraction in np.unique(fractions.round(3)):
        mine = np.abs(fractions - fraction) < 1e-3
        design = np.vstack([rotor.side(fraction, way, 2000) for way in (1, -1)])
        walls.append((x[mine], angle[mine], radius[mine].mean()))
        designs.append((design[:, 2], -np.arctan2(design[:, 1], design[:, 0])))
    assert len(walls) == 9
    # The blade may stand anywhere round the wheel.
    turn = sum(extreme(walls[4][1]) - extreme(designs[4][1]) for extreme in (np.min, np.max)) / 2
    return [
        np.hypot(along[:, None] - axial, size * (round_[:, None] - turn - angles)).min(axis=1).max()
        / rotor.chord
        for (along, round_, size), (axial, angles) in zip(walls, designs, strict=True)
    ]


@pytest.mark.parametrize("form", ["geomturbo", "turbogrid"])
def test_the_wall_is_the_designed_blade(run, form):
    file = saved(run, FAN.geomturbo()) if form == "geomturbo" else turbogrid(run, FAN)
    result = run.attempt(row(file, end=1e-5))
    assert result.returncode == 0, result.stderr
    assert max(distances_from_design(result.output, FAN)) < 1e-3
    assert 0 < float(re.search(r"within ([\d.]+)% of the chord", result.stdout + result.stderr)[1]) < 0.1
    assert result.output.passages == FAN.blades


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NI_END NIBLADE\n", "NI_END NIBLADE\nNI_BEGIN NIBLADE\n", "the row has splitters"),
        ("NI_END NIBLADE\n", "NI_BEGIN NITipGap\n", "the blade has a tip gap"),
        ("PERIODICITY 18\n", "", "the number of blades is missing"),
        ("NI_END NIROW\n", "", "ends inside its block nirow"),
        ("units 1", "units furlongs", "blade.geomTurbo:109: 'furlongs' is no known unit"),
        ("XYZ", "ZRTH", "Save the sections as XYZ"),
        ("ZR\n39\n", "ZR\n41\n-0.066 0.01\n-0.066 0.05\n", "radial"),
    ],
)
def test_a_geomturbo_file_that_cannot_serve_is_refused(run, old, new, message):
    assert message in run.refusal(row(saved(run, FAN.geomturbo().replace(old, new))), command="check")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tip": 0.98}, "a tip gap of up to 2% of the span"),
        ({"settings": "Number of Blades Per Set: 2"}, "splitters"),
    ],
)
def test_turbogrid_curves_that_cannot_serve_are_refused(run, change, message):
    assert message in run.refusal(row(turbogrid(run, FAN, **change)), command="check")


def turning(file, pitch, end):
    inflow = {
        "type": "total_inflow",
        "p_total": 1.12 / (1.4 * 0.16),
        "T_total": 1.032,
        "angle": 0,
        "relaxation": 50,
    }
    sides = {"left": inflow, "right": {"type": "outflow", "p": 1.03 / (1.4 * 0.16), "relaxation": 50}}
    speed = STOUT.rate / STOUT.axial_speed * STOUT.blades * pitch / (2 * np.pi)
    blocks = [
        box((-0.07, 0.12), (0, pitch), (58, 18), **sides),
        blade(file, points=[56, 11], thickness=0.02, wall_spacing=1e-3),
    ]
    case = make_case(
        [moving(block, translate=[0, f"{speed}*t"]) for block in blocks],
        end,
        reynolds=np.inf,
        mach=0.4,
        initial={"u": 1},
    )
    return between_ends(case, 0.04, 7, "slip")


@pytest.mark.long
def test_a_rotor_gives_its_power_to_the_gas(run):
    planes = {
        "planes": {"a": {"x": -0.061}, "b": {"x": 0.108}},
        "cascade": {"inlet": "a", "exit": "b"},
        "start": 1.1,
    }
    output = run(turning(saved(run, STOUT.geomturbo()), 0.058, 1.3) | {"statistics": planes})
    wheel = output.summary["wheel"]
    assert wheel["temperature_ratio"] > 1.005
    assert -wheel["power"] == pytest.approx(wheel["enthalpy_rise"], rel=0.01)
    assert 1 < wheel["pressure_ratio"] < wheel["temperature_ratio"] ** 3.5  # the blunt blade makes entropy


def test_sand_passes_from_a_stator_to_a_rotor_of_another_count(run):
    """Twelve passages, with two vanes and one blade in each."""
    pitch, speed = 0.116, 0.4
    vanes = saved(run, STOUT.geomturbo(), "vanes.geomTurbo")
    blades = saved(run, STOUT.geomturbo().replace("PERIODICITY 24", "PERIODICITY 12"))
    coarse = {"points": [56, 11], "thickness": 0.02, "wall_spacing": 1e-3}
    turned = [
        box((0.085, 0.27), (0, pitch), (57, 36), "rotor", left="overset", right="farfield"),
        blade(blades, translate=[0.16, 0], **coarse),
    ]
    blocks = [
        box((-0.05, 0.12), (0, pitch), (52, 36), left="farfield", right="overset"),
        *(blade(vanes, f"vane{n}", translate=[0, n * pitch / 2], **coarse) for n in (0, 1)),
        *(moving(block, translate=[0, f"{speed}*t"]) for block in turned),
    ]
    release = {"region": {"x": [-0.03, 0.14]}, "count": 400, "velocity": [15, 0, 0]}
    sand = group(density=1e4, diameter=2e-4, walls={"blade.inner": "stick"}, release=release)
    case = make_case(blocks, 0.008, [sand], reynolds=1e4, mach=0.4, initial={"u": 1})
    output = run(between_ends(case, 0.04, 7, "slip"))
    assert_all_accounted_for(output)
    assert output.passages == 12
    walls = read_groups(output.folder / "wall_maps.h5")
    assert all(walls[f"{name}.inner"]["p.hits"].sum() > 5 for name in ("vane0", "vane1", "blade"))
    assert output.summary["wheel"]["walls"]["vane0.inner"]["power"] == pytest.approx(0, abs=1e-15)
    rotor = output.summary["wheel"]["walls"]["blade.inner"]
    assert rotor["power"] == pytest.approx(rotor["torque"] * speed * 2 * np.pi / (12 * pitch), rel=1e-9)
