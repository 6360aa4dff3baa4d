"""Profiles, several bodies, nested blocks, and starting from another run."""

import numpy as np
import pytest

from khamsin_tools.output import FRINGE, HOLE, SOLVED
from support import SHIPPED_CASES, annulus, box, closed_box, group, make_case

STREAM = {"left": {"type": "inflow", "u": 1}, "right": {"type": "outflow", "sponge": 1}}


def joukowski(points=61, thickness=0.1, camber=0.15):
    """From its cusp over the top; the lower side is concave."""
    centre = -thickness + 1j * camber
    circle = centre + (1 - centre) * np.exp(1j * np.linspace(0, 2 * np.pi, points))
    foil = (circle + 1 / circle + 2) / 4
    return np.column_stack([foil.real, foil.imag])


def foil_case(source, end=0, points=(160, 17)):
    profile = source | {"points": list(points), "thickness": 0.22, "wall_spacing": 0.003}
    blocks = [
        closed_box("farfield", x=(-0.8, 1.8), y=(-0.9, 1), points=(105, 77)),
        {"name": "foil", "profile": profile, "boundaries": {"inner": "wall", "outer": "overset"}},
    ]
    return make_case(blocks, end, reynolds=500, mach=0.4, initial={"u": 0.5})


def rows(points, layout="{} {}"):
    return "".join(layout.format(*point) + "\n" for point in points.round(7))


def test_every_layout_of_a_profile_gives_the_same_grid(run, tmp_path):
    points = joukowski()
    layouts = {
        "selig": "A foil, 10% thick\n" + rows(points),
        "lednicer": "A foil\n31. 31.\n\n" + rows(points[30::-1]) + "\n" + rows(points[30:]),
        "y first": "y x\n" + rows(points[:, ::-1]),
        "backwards": "x,y\n" + rows(points[::-1], "{},{}"),
        "from the middle, with repeats": rows(
            np.repeat(np.roll(points[:-1], 17, axis=0), 2, axis=0), "{}\t{}\t0"
        ),
        "decimal commas": rows(points, "{};{}").replace(".", ",").replace("\n", "\r\n"),
    }
    grids = []
    for text in layouts.values():
        (tmp_path / "foil.dat").write_text(text)
        result = run.attempt(foil_case({"file": "foil.dat"}), command="check")
        assert "the corner at (1, " in result.stdout and "is rounded to a radius of 0.001" in result.stdout, (
            result.stderr
        )
        grids.append(result.output.grid["foil"]["x"] + 1j * result.output.grid["foil"]["y"])
    assert np.abs(np.array(grids) - grids[0]).max() < 1e-12

    wall, outward = grids[0][:, 0], grids[0][:, 1] - grids[0][:, 0]
    exact = joukowski(100001) @ [1, 1j]
    assert np.abs(wall[wall.real < 0.9, None] - exact).min(axis=1).max() < 1e-4
    assert np.median(np.abs(outward)) == pytest.approx(0.003, rel=0.01)
    skew = np.abs(np.degrees(np.angle((np.roll(wall, -1) - np.roll(wall, 1)) / outward)) - 90)
    assert skew[wall.real < 0.9].max() < 5 and skew.max() < 15  # lines lean where they fan out from the edge


@pytest.mark.long
@pytest.mark.parametrize(
    ("source", "area"),
    [
        ({"naca": "0012"}, 0.0822),
        ({"naca": "4415"}, 0.1032),
        ({"naca65": {"thickness": 0.1, "lift": 1.2}}, 0.0652),
    ],
)
def test_naca_sections_mesh_and_run(run, source, area):
    """A four-digit section's area is 0.685 of its thickness; NACA's table for the 65-010 sums to 0.0652."""
    wall = run(foil_case(source, 0.002)).grid["foil"]
    x, y = wall["x"][:, 0], wall["y"][:, 0]
    assert (x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2 == pytest.approx(area, rel=0.015)


def test_a_profile_that_crosses_itself_is_refused(run, tmp_path):
    (tmp_path / "bow.dat").write_text("0 0\n1 0.1\n1 0\n0 0.2\n")
    assert "bow.dat: the profile crosses itself" in run.refusal(foil_case({"file": "bow.dat"}))


def test_a_corner_that_cannot_be_rounded_is_refused(run, tmp_path):
    (tmp_path / "slit.dat").write_text("1 0\n1 0.2\n0.3 0.2001\n1 0.2002\n1 0.4\n0 0.4\n0 0\n")
    refusal = run.refusal(foil_case({"file": "slit.dat"}))
    assert "slit.dat: the profile cannot be rounded near" in refusal and "lower edge_radius" in refusal


@pytest.mark.parametrize("text", ["A foil\nNaN 0.0\n0 0.1\n0 0\n1 0\n", "1 0\n0.5 (0.1)\n0 0\n0.5 -0.1\n"])
def test_a_broken_point_is_not_taken_for_a_title(run, tmp_path, text):
    (tmp_path / "foil.dat").write_text(text)
    assert "foil.dat:2: " in run.refusal(foil_case({"file": "foil.dat"}))


@pytest.mark.long
def test_two_cylinders_with_overlapping_grids(run):
    rings = [
        annulus(
            (3, y),
            (0.5, 1.3),
            (64, 21),
            {"type": "wall", "particles": "stick"},
            name=name,
            wall_spacing=0.025,
        )
        for name, y in (("low", 2.2), ("high", 3.8))
    ]
    sand = group(
        density=1000,
        response_time=1,
        release={"region": {"x": 1.5, "y": [1, 5]}, "count": 500, "velocity": [1, 0, 0]},
    )
    output = run(
        make_case(
            [box((0, 7), (0, 6), (57, 48), **STREAM), *rings],
            2.5,
            [sand],
            reynolds=30,
            mach=0.3,
            initial={"u": 1},
        )
    )
    history = output.history
    assert history["low.inner.force_x"][-1] == pytest.approx(history["high.inner.force_x"][-1], rel=2e-3)
    assert history["low.inner.force_y"][-1] == pytest.approx(-history["high.inner.force_y"][-1], rel=0.02)
    assert history["mass"][0] == pytest.approx(42 - np.pi / 2, rel=1e-4)
    for name in ("low", "high"):
        assert (output.grid[name]["role"][:, :5] == SOLVED).all() and (
            output.grid[name]["role"] == HOLE
        ).any()
    assert set(output.impacts["p"]["wall"]) == {0, 1}
    assert output.summary["particles"]["p"]["global_searches"] == 0


@pytest.mark.long
def test_three_nested_blocks_carry_a_wave(run):
    blocks = [
        box((0, 1), (0, 1), (32, 32)),
        closed_box("overset", x=(0.15, 0.85), y=(0.15, 0.85), points=(41, 41), name="middle"),
        closed_box("overset", x=(0.33, 0.67), y=(0.33, 0.67), points=(37, 37), name="core"),
    ]
    output = run(
        make_case(
            blocks, 0.5, reynolds=float("inf"), mach=0.5, initial={"u": 1, "v": 1, "w": "sin(2*pi*(x + y))"}
        )
    )
    for name, grid in output.grid.items():
        assert (grid["role"] == HOLE).any() == (name != "core") and (grid["role"] == FRINGE).any()
        error = output.fields()[name]["w"][..., 0] - np.sin(2 * np.pi * (grid["x"] + grid["y"]))
        assert np.abs(error[grid["role"] != HOLE]).max() < 5e-4


def test_too_little_overlap_is_refused(run):
    message = run.refusal(
        make_case([box((0, 4), (0, 4), (32, 32)), annulus((2, 2), (0.5, 0.7), (48, 9), "wall")], 1)
    )
    assert (
        "block 'ring' has 96 orphan fringe points" in message
        and "such as (2.675, 2)" in message
        and "enlarge block 'ring'" in message
    )


@pytest.mark.long
def test_shifting_a_blade_across_the_periodic_side_changes_nothing(run):
    def passage(shift):
        blade = {
            "naca": "6420",
            "rotate": 15,
            "translate": [0, shift],
            "edge_radius": 0.025,
            "points": [96, 17],
            "thickness": 0.25,
            "wall_spacing": 0.008,
        }
        stream = {"u": 0.9, "v": 0.4}
        blocks = [
            box(
                (-0.8, 2),
                (0, 0.9),
                (94, 30),
                left={"type": "inflow"} | stream,
                right={"type": "outflow", "sponge": 0.3},
            ),
            {
                "name": "blade",
                "profile": blade,
                "boundaries": {"inner": {"type": "wall", "particles": "stick"}, "outer": "overset"},
            },
        ]
        seeds = np.column_stack([np.full(2000, -0.5), np.arange(2000) * 0.9 / 2000])
        output = run(
            make_case(
                blocks,
                9,
                [group(seeds, density=1000, response_time=0.5, release={"start": 6.5})],
                reynolds=150,
                mach=0.5,
                initial=stream,
            )
        )
        assert output.summary["particles"]["p"]["global_searches"] == 0
        return [
            output.history["blade.inner.force_x"][-1],
            output.history["blade.inner.force_y"][-1],
            len(output.impacts["p"]["id"]),
        ]

    inside, straddling = passage(0.28), passage(0.723)
    print(inside, straddling)
    assert inside[2] > 300
    assert straddling == pytest.approx(inside, rel=0.01)


def test_a_run_starts_from_another_on_new_grids_and_in_three_dimensions(run):
    def blocks(n):
        return [box((0, 4), (0, 4), (n, n)), annulus((0.7, 2), (0.5, 1.5), (2 * n, n // 2), "slip")]

    state = {"u": "sin(pi*x/2)*cos(pi*y/2)", "T": "1 + 0.1*cos(pi*x/2)", "rho": "1 + 0.2*sin(pi*y/2)"}
    sand = {"density": 1, "diameter": 0.01}
    earlier = run(
        make_case(
            blocks(40), 0, [group(release={"region": {}, "count": 50}, **sand)], frozen=True, initial=state
        )
    )
    kept = group(release={"file": earlier.snapshots("particles")[-1]}, **sand)
    later = run(
        make_case(
            blocks(50), 0, [kept], span=(2, 6), frozen=True, start_from=earlier.folder, initial={"w": "z"}
        ),
        ranks=2,
    )
    for name, grid in later.grid.items():
        active, fields = grid["role"] != HOLE, later.fields()[name]
        x, y = (np.pi / 2 * grid[axis][active][:, None] + 0 * later.z for axis in "xy")
        assert fields["u"][active] == pytest.approx(np.sin(x) * np.cos(y), abs=1e-4)
        assert fields["p"][active] == pytest.approx(
            (1 + 0.1 * np.cos(x)) * (1 + 0.2 * np.sin(y)) / (1.4 * 0.04), abs=1e-3
        )
        assert fields["w"][active] == pytest.approx(0 * x + later.z, abs=1e-12)
    for name in ("position", "velocity"):
        assert later.particles()["p"][name] == pytest.approx(earlier.particles()["p"][name], abs=1e-14)


@pytest.mark.long
@pytest.mark.parametrize(
    "case",
    SHIPPED_CASES,
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_shipped_cases_pass_check(run, case):
    needs_earlier_run = ["flow.start_from", *["particles"] * ("particles_0" in case.read_text())]
    result = run.attempt(
        case, *(f"--set={key}=null" for key in needs_earlier_run), "--ranks=3", command="check"
    )
    assert result.returncode == 0, result.stderr
    assert float(result.stdout.split("memory per rank: ")[1].split()[0]) < 80
