"""Cuts across a three-dimensional snapshot."""

from argparse import Namespace

import numpy as np
from matplotlib.figure import Figure

from khamsin_tools.figures import closed, images, panels
from khamsin_tools.output import HOLE, Array, Output, Table
from khamsin_tools.variables import colour_scale, variable


def crossings(grid: Table, values: Array, x: float) -> list[tuple[Array, Array]]:
    """The heights y and the values at the two ends of each cell's piece of the line at this x."""
    xs, ys, values = closed(grid["x"], grid, 0) - x, closed(grid["y"], grid, 1), closed(values, grid)
    is_hole = closed(grid["role"], grid) == HOLE
    rounds = [np.s_[:-1, :-1], np.s_[1:, :-1], np.s_[1:, 1:], np.s_[:-1, 1:]]
    is_right = np.array([xs[corner] > 0 for corner in rounds])
    is_cut = (
        is_right.any(axis=0) & ~is_right.all(axis=0) & ~np.any([is_hole[corner] for corner in rounds], axis=0)
    )
    pieces = []
    for i, j in np.argwhere(is_cut):
        corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        ends = [
            (ys[a] + share * (ys[b] - ys[a]), values[a] + share * (values[b] - values[a]))
            for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
            if (xs[a] > 0) != (xs[b] > 0)
            for share in [xs[a] / (xs[a] - xs[b])]
        ][:2]
        pieces.append((np.array([end[0] for end in ends]), np.array([end[1] for end in ends])))
    return pieces


def cut(output: Output, options: Namespace) -> Figure:
    """A snapshot in planes of constant x, which show the vortices at an end wall."""
    name = (options.variable or ["u"])[0]
    shown = variable(output, name, options.snapshot)
    stride = output.field_stride(options.snapshot)
    first, z = next(iter(output.grid.values())), output.z[:: stride[2]]
    places = options.x or [first["x"].mean()]
    figure, axes = panels(len(places), 3.9, 3.0)
    scale, colours = colour_scale(np.concatenate([block.ravel() for block in shown.values()]), options)
    for panel, x in zip(axes, places, strict=True):
        for block, grid in output.field_grids(options.snapshot).items():
            for shift in images(output):
                for y, values in crossings(grid, shown[block], x - shift[0]):
                    mesh = panel.pcolormesh(
                        y + shift[1], z, values.T, norm=scale, cmap=colours, shading="gouraud"
                    )
        if not panel.collections:
            raise ValueError(f"gas at x = {x:g}")
        limits = (first["y"].min(), closed(first["y"], first, 1).max())
        panel.set(
            title=f"{name} at x = {x:g}",
            xlabel="y",
            ylabel="z",
            xlim=limits,
            aspect="equal",
            facecolor="dimgrey",
        )
    figure.colorbar(mesh, ax=axes, shrink=0.8, label=name)
    return figure
