"""What lands on the walls, and the shapes that it leaves."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from khamsin_tools.output import Array, Output, Table


def arc_from_nose(table: Table) -> Table:
    """A closed wall's map against the `arc` from its point of least x, which is positive on the upper side.
    Any other wall keeps its own arc length."""
    x, y, arc = table["x"], table["y"], table["arc_length"]
    if np.hypot(x[0] - x[-1], y[0] - y[-1]) > 3 * np.diff(arc).max():
        return table | {"arc": arc}
    near = (x.argmin() + np.arange(-1, 2)) % len(x)
    bend, slope, _ = np.polyfit(arc[near], x[near], 2)
    return table | {"arc": -slope / (2 * bend) - arc}


def shapes(output: Output) -> dict[str, list[Array]]:
    """Each body's wall, from the clean one on."""
    walls = defaultdict(list)
    for path in sorted(output.folder.glob("shape.*.[0-9][0-9][0-9].dat")):
        walls[path.name[len("shape.") : -len(".000.dat")]].append(np.loadtxt(path, skiprows=1))
    return dict(walls)


def distances_from(wall: Array, points: Array) -> Array:
    edges, offsets = np.roll(wall, -1, axis=0) - wall, points[:, None] - wall
    along = np.clip((offsets * edges).sum(axis=2) / (edges**2).sum(axis=1), 0, 1)
    return np.asarray(np.linalg.norm(offsets - along[..., None] * edges, axis=2).min(axis=1))


def impingement(output: Output) -> dict[str, float]:
    """Of each group on the first wall: the total over the reference length, and a fitted parabola's peak."""
    measures = {}
    for group in output.summary["particles"]:
        table = output.table(f"wall_map.{output.summary['walls'][0]}.{group}.csv")
        beta, arc = table["collection_efficiency"], table["arc_length"]
        smooth = np.convolve(beta, np.ones(5) / 5, "same")
        top = smooth > 0.85 * smooth.max()
        parabola = np.polynomial.Polynomial.fit(arc[top], beta[top], 2)
        measures[f"{group}.total"] = float(beta @ table["area"] / float(output.case["span"]["length"]))
        measures[f"{group}.peak"] = float(parabola(arc[top]).max())
    return measures


def collection_error(output: Output, group: str, file: Path) -> float:
    """The largest difference from a curve of arc length, efficiency, x and y, over that curve's peak."""
    _, beta, x, y = np.loadtxt(file, unpack=True)
    table = output.table(f"wall_map.{output.summary['walls'][0]}.{group}.csv")
    table["smooth"] = np.convolve(table["collection_efficiency"], [0.25, 0.5, 0.25], "same")
    arc = np.linspace(table["arc_length"][0], table["arc_length"][-1], 20_000)
    our_x, our_y, ours = (np.interp(arc, table["arc_length"], table[name]) for name in ("x", "y", "smooth"))
    nearest = np.hypot(x[:, None] - our_x, y[:, None] - our_y).argmin(axis=1)
    return float(np.abs(ours[nearest] - beta).max() / beta.max())


def rime_ice(output: Output) -> dict[str, float]:
    (walls,) = shapes(output).values()
    return {
        f"thickness.{number}": float(distances_from(walls[0], wall[wall[:, 0] < 0.01]).max())
        for number, wall in enumerate(walls)
    }


def thermophoresis(output: Output) -> dict[str, float]:
    """The deposition velocity in mm/s, over the four targets of Mensch and Cleary."""
    table, scales = output.table("wall_map.channel.bottom.soot.csv"), output.summary["scales"]
    on_target = np.abs(1e3 * scales["length"] * table["x"][:, None] - [46, 148, 249, 351]).min(axis=1) < 20.6
    return {
        "deposition_velocity": 1e3 * scales["velocity"] * table["collection_efficiency"][on_target].mean()
    }
