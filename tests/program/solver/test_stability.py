"""A faint disturbance of a gas at rest must not grow, on grids that are drawn at random."""

import os

import numpy as np
import pytest

from khamsin_tools.output import SOLVED
from support import annulus, between_ends, box, make_case, write_plot3d

FAINT = 1e-6
GRIDS = int(os.environ.get("KHAMSIN_DRAWN_GRIDS", "200"))
"""More of them search further."""
CROSSINGS = 800
"""Of the smallest cell, by sound."""
SOLIDS = ["wall", "slip", {"type": "wall", "T": 1}]
OPEN_SIDES = ["outflow", {"type": "farfield", "T": 1}]


def one_of(random, options):
    return options[random.integers(len(options))]


def heights(random, first=0.02):
    """A third of the lines are as short as they may be, and many are stretched to the limit."""
    points = one_of(random, [7, 8, int(random.integers(9, 24))])
    growth = one_of(random, [1, 1.25, random.uniform(1, 1.25), random.uniform(1, 1.25)])
    cells = np.arange(points - 1)
    powers = one_of(random, [cells, cells[::-1], np.minimum(cells, cells[::-1]), np.minimum(cells, 5)])
    return first * np.r_[0, np.cumsum(growth**powers)]


def stretch_to(places):
    """A staircase, which has these values at the points."""
    return {
        "map": "+".join(
            f"{step!r}*(s>{(n + 0.5) / (len(places) - 1)!r})"
            for n, step in enumerate(np.diff(places).tolist())
        )
        + "+1e-9*s"
    }


def ends_of_line(random):
    ends = [one_of(random, SOLIDS), one_of(random, SOLIDS + OPEN_SIDES)]
    return ends if random.random() < 0.7 else ends[::-1]


def plot3d_block(random, file, x, y, across, **more):
    """The lines across the walls, which are the arrays' second index, run along i or along j."""
    i, j = ("i", "j") if random.random() < 0.5 else ("j", "i")
    grid = {"file": write_plot3d(file, *((x, y) if i == "i" else (x.T, y.T)))}
    sides = {f"{j}_min": across[0], f"{j}_max": across[1]}
    if "along" in more:
        sides |= {f"{i}_min": more["along"][0], f"{i}_max": more["along"][1]}
    else:
        grid["periodic"] = [i]
    return {"name": "grid", "plot3d": grid, "boundaries": sides}


def flat(random, file):
    y, spacing = heights(random), 0.02 * 10 ** random.uniform(-0.1, 1.2)
    x, y = np.meshgrid(spacing * np.arange(9), y, indexing="ij")
    skew = np.tan(np.radians(one_of(random, [0, random.uniform(0, 45)])))
    return make_case([plot3d_block(random, file, x + skew * y, y, ends_of_line(random))], 1)


def corners(random, file):
    x, y = np.meshgrid(heights(random, 0.02 * random.uniform(1, 3)), heights(random), indexing="ij")
    skew = np.tan(np.radians(one_of(random, [0, 0, random.uniform(0, 45)])))
    return make_case(
        [plot3d_block(random, file, x + skew * y, y, ends_of_line(random), along=ends_of_line(random))], 1
    )


def curved(random, file):
    depth = heights(random)
    radius = max(depth[1], 0.02) * one_of(random, [5, random.uniform(5, 12), random.uniform(12, 60)])
    radius = max(radius, 5 * (depth[-1] - depth[-2]) - depth[-1])
    angle, r = np.meshgrid(np.linspace(0, 2 * np.pi, random.integers(17, 42)), radius + depth, indexing="ij")
    return make_case(
        [plot3d_block(random, file, r * np.cos(angle), r * np.sin(angle), ends_of_line(random))], 1
    )


def span(random, _file):
    z, width = heights(random), 0.02 * 10 ** random.uniform(0, 1.2)
    block = box((0, 6 * width), (0, 4 * width), (6, 4))
    if random.random() < 0.4:
        y = heights(random)
        bottom, top = ends_of_line(random)
        block = box(
            (0, 4 * width), (0, y[-1]), (4, len(y)), stretch={"y": stretch_to(y)}, bottom=bottom, top=top
        )
    return between_ends(
        make_case([block], 1), z[-1], len(z), one_of(random, SOLIDS), one_of(random, SOLIDS), stretch_to(z)
    )


def overset(random, _file):
    """The ring often leaves only seven points between its hole and a side of the box."""
    sides = {side: one_of(random, SOLIDS) for side in ("left", "right", "bottom", "top")}
    first = random.uniform(0.035, 0.06)
    ring = annulus(
        random.uniform(-0.5, 0.5, 2), (0.3, 0.95), (32, 10), one_of(random, SOLIDS), wall_spacing=first
    )
    return make_case([box((-1.5, 1.5), (-1.5, 1.5), (37, 37), **sides), ring], 1)


def disturbance(output, number, mach):
    """The r.m.s. of the velocity and of the pressure as a sound's velocity, over the volume."""
    squares, volumes = [], []
    for name, grid in output.grid.items():
        fields, is_solved = output.fields(number)[name], grid["role"] == SOLVED
        (xi, xj), (yi, yj) = np.gradient(grid["x"]), np.gradient(grid["y"])
        volume = np.abs(xi * yj - xj * yi)[..., None] * (np.gradient(output.z) if len(output.z) > 1 else 1)
        square = sum(fields[key] ** 2 for key in "uvw") + (mach * fields["p"] - 1 / (1.4 * mach)) ** 2
        squares.append((volume * square)[is_solved].sum())
        volumes.append(volume[is_solved].sum())
    return np.sqrt(sum(squares) / sum(volumes))


def drawn_case(seed, file):
    random = np.random.default_rng(seed)
    kind = [flat, curved, corners, curved, span, flat, curved, corners, span, overset][seed % 10]
    case, mach = kind(random, file), random.uniform(0.1, 0.8)
    reynolds = one_of(random, [1e6, 10 ** random.uniform(0, 6), 10 ** random.uniform(0, 6)])
    # Every wave that the grid holds is disturbed.
    noise = [
        f"{FAINT}*sin({1e4 + n}*x + {7e3 + n}*y + 5e3*z + 3e4*x*y + 2e4*z*(x + z) + 1e4*y^2)"
        for n in (0, 111, 222, 333)
    ]
    initial = dict(zip("uvw", noise, strict=False)) | {"rho": f"1 + {mach}*{noise[3]}"}
    case["flow"] |= {"reynolds": reynolds, "mach": mach, "initial": initial}
    # Where viscosity limits the step, as many steps as elsewhere.
    end = CROSSINGS * min(0.02 * mach, 0.02**2 * reynolds / 5)
    case["time"] = {"end": end, "cfl": one_of(random, [0.4, 0.9, 1.23, 1.23])}
    case["output"] = {"fields": {"every": end / 4}}
    return case


def growth(run, seed):
    """The largest disturbance over the first one, and the last over that of half the time."""
    case = drawn_case(seed, run.folder / "grid.xyz")
    result = run.attempt(case)
    assert result.returncode == 0 and "has been tested" not in result.stderr, f"grid {seed}: {result.stderr}"
    sizes = np.array([disturbance(result.output, n, case["flow"]["mach"]) for n in range(5)])
    # An outflow holds its pressure so loosely that the first noise drives the gas along it for a while.
    rise = 6 if "outflow" in str(case["blocks"]) else 1
    return sizes[1:].max() / sizes[0] / rise, sizes[4] / max(sizes[2], 1e-4 * FAINT)


@pytest.mark.long
@pytest.mark.parametrize(
    "part", [pytest.param(0, marks=pytest.mark.extended), 1, pytest.param(2, marks=pytest.mark.extended), 3]
)
def test_a_faint_disturbance_does_not_grow(run, part):
    growths = {seed: growth(run, seed) for seed in range(part, GRIDS, 4)}
    print("largest growths", np.max(list(growths.values()), axis=0))
    assert {seed: pair for seed, pair in growths.items() if pair[0] > 1 or pair[1] > 1.5} == {}


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_nor_does_one_in_a_sheared_or_a_turning_stream(run, seed):
    random = np.random.default_rng(seed)
    depth, mach = heights(random), random.uniform(0.1, 0.8)
    if seed % 2 == 0:
        lid = {"type": "wall", "u": 1}
        block = box(
            (0, 0.5),
            (0, depth[-1]),
            (8, len(depth)),
            "grid",
            {"y": stretch_to(depth)},
            bottom="wall",
            top=lid,
        )
        stream = {"u": f"y/{depth[-1]}", "v": "0"}
    else:
        radii = depth[1] * random.uniform(5, 30) + depth
        angle, r = np.meshgrid(np.linspace(0, 2 * np.pi, 33), radii, indexing="ij")
        block = plot3d_block(
            random, run.folder / "grid.xyz", r * np.cos(angle), r * np.sin(angle), ["slip"] * 2
        )
        stream = {
            "u": f"-y/{radii[-1]}",
            "v": f"x/{radii[-1]}",
            "rho": f"exp({0.7 * (mach / radii[-1]) ** 2}*(x^2 + y^2))",
        }
    end, reynolds = CROSSINGS * 0.02 * mach / (1 + mach), 10 ** random.uniform(2, 6)
    calm, disturbed = (
        run(
            make_case(
                [block],
                end,
                reynolds=reynolds,
                mach=mach,
                initial=stream | {"v": f"{stream['v']} + {size}*sin(1e4*x + 7e3*y + 3e4*x*y)"},
            )
        )
        for size in (0, FAINT)
    )
    first, last = (
        np.linalg.norm([disturbed.fields(n)["grid"][name] - calm.fields(n)["grid"][name] for name in "uv"])
        for n in (0, -1)
    )
    assert last < first
