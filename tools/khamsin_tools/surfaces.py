"""Maps on the walls of a run whose span has ends."""

from argparse import Namespace
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from khamsin_tools.figures import closed, images, panels
from khamsin_tools.output import Array, Output, Table, read_groups


@dataclass
class FlatSheet:
    """An end's sheet in x and y, or a side's in its arc length and z."""

    places: Array
    cells: Array
    values: Array
    """Of the cells."""
    shear: Array
    """At the points, along the two flat directions."""
    sheared_cells: Array


def flatten(name: str, loads: Table, source: Table, variable: str) -> FlatSheet:
    points = loads["points"].reshape(*loads["p"].shape, 3)
    shear = np.stack([loads[f"shear_{axis}"] for axis in "xyz"], axis=-1)
    if name.startswith(("span.front.", "span.back.")):
        places, shear = points[..., :2], shear[..., :2]
    else:
        steps = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=-1)
        tangents = np.gradient(points, axis=0)
        along = (shear * tangents).sum(axis=-1) / np.linalg.norm(tangents, axis=-1)
        places = np.stack([steps.cumsum(axis=0), points[..., 2]], axis=-1)
        shear = np.stack([along, shear[..., 2]], axis=-1)
    values = source[variable].ravel()[source["cells"]].mean(axis=1) if source is loads else source[variable]
    return FlatSheet(places.reshape(-1, 2), source["cells"], values, shear.reshape(-1, 2), loads["cells"])


def read_walls(output: Output, variable: str) -> dict[str, list[FlatSheet]]:
    """The sheets of each wall."""
    loads = read_groups(output.folder / "walls.h5")
    sources = read_groups(output.folder / "wall_maps.h5") if "." in variable else loads
    walls: dict[str, list[FlatSheet]] = {}
    for wall in output.summary["walls"]:
        names = [wall] if wall in loads else [f"{wall}.{block}" for block in output.grid]
        if variable not in sources[names[0]]:
            raise KeyError(
                f"{variable} (there are: {', '.join(sorted(sources[names[0]].keys() - {'points', 'cells'}))})"
            )
        walls[wall] = [
            flatten(name, loads[name], sources[name], variable) for name in names if len(loads[name]["cells"])
        ]
    return walls


def samples_in_cells(sheet: FlatSheet, pixel: float) -> Array:
    """Rows of the place and the shear, bilinear in each cell and less than a pixel apart."""
    corners = np.concatenate([sheet.places, sheet.shear], axis=1)[sheet.sheared_cells]
    sizes = np.ptp(corners[..., :2], axis=1).max(axis=1)
    counts, samples = np.ceil(1.5 * sizes / pixel).astype(int), []
    for count in np.unique(counts):
        a, b = (np.mgrid[:count, :count].reshape(2, -1) + 0.5) / count
        weights = np.stack([(1 - a) * (1 - b), a * (1 - b), a * b, (1 - a) * b], axis=1)
        samples.append((weights @ corners[counts == count]).reshape(-1, 4))
    return np.concatenate(samples)


def draw_limiting_streamlines(panel: Axes, sheets: list[FlatSheet], shifts: list[Array]) -> None:
    low, high = np.transpose([panel.get_xlim(), panel.get_ylim()])
    pixel = max(high - low) / 800
    x, y = (np.arange(low[axis], high[axis], pixel) + pixel / 2 for axis in range(2))
    shear = np.full((2, len(y), len(x)), np.nan)
    for sheet in sheets:
        samples = samples_in_cells(sheet, pixel)
        for shift in shifts:
            i, j = np.floor((samples[:, :2] + shift - low) / pixel).astype(int).T
            inside = (i >= 0) & (i < len(x)) & (j >= 0) & (j < len(y))
            shear[:, j[inside], i[inside]] = samples[inside, 2:].T
    along, across = np.ma.masked_invalid(shear)
    if np.nanmax(np.abs(shear)) > 0:
        panel.streamplot(x, y, along, across, density=2.5, color="black", linewidth=0.4, arrowsize=0.5)


def colour_scale(values: Array, variable: str, limit: float | None) -> Normalize:
    if limit:
        return Normalize(-limit, limit)
    if "." in variable and ".mean_" not in variable and (values > 0).any():
        return LogNorm(*np.percentile(values[values > 0], [1, 100]))
    return Normalize(*np.percentile(values, [0.5, 99.5]))


def draw_wall(
    panel: Axes, output: Output, wall: str, sheets: list[FlatSheet], scale: Normalize
) -> PolyCollection:
    first = next(iter(output.grid.values()))
    if wall in ("span.front", "span.back"):
        corners = np.stack(
            [closed(first["x"], first, 0).ravel(), closed(first["y"], first, 1).ravel()], axis=-1
        )
        shifts, labels = list(images(output)), ("x", "y")
    else:
        corners, shifts, labels = sheets[0].places, [np.zeros(2)], ("arc length", "z")
    low, high = corners.min(axis=0), corners.max(axis=0)
    panel.set(
        xlim=(low[0], high[0]),
        ylim=(low[1], high[1]),
        xlabel=labels[0],
        ylabel=labels[1],
        aspect="equal",
        facecolor="lightgrey",
    )
    for sheet in sheets:
        for shift in shifts:
            cells = PolyCollection(
                list(sheet.places[sheet.cells] + shift),
                array=sheet.values,
                norm=scale,
                cmap="Spectral_r",
                antialiased=False,
            )
            panel.add_collection(cells, autolim=False)
    draw_limiting_streamlines(panel, sheets, shifts)
    return cells


def surface(output: Output, options: Namespace) -> Figure:
    """Loads such as `cp`, or maps such as `GROUP.hits`, on walls between ends, with limiting streamlines."""
    shown = [
        (variable, wall, sheets)
        for variable in options.variable or ["cp"]
        for wall, sheets in read_walls(output, variable).items()
        if wall in (options.wall or [wall])
    ]
    if not shown:
        raise KeyError(f"{options.wall} (there are: {', '.join(output.summary['walls'])})")
    figure, axes = panels(len(shown), 9, 2.9, columns=1)
    for panel, (variable, wall, sheets) in zip(axes, shown, strict=True):
        scale = colour_scale(np.concatenate([sheet.values for sheet in sheets]), variable, options.limit)
        figure.colorbar(draw_wall(panel, output, wall, sheets, scale), shrink=0.8)
        panel.set_title(f"{wall}: {variable}")
    return figure
