"""The figures of tools/plot for what lands on the walls, and for the shapes that it leaves."""

from argparse import Namespace

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from khamsin_tools.figures import curves, panels, tables_named
from khamsin_tools.output import Output
from khamsin_tools.wear import arc_from_nose, distances_from, shapes


def collection(output: Output, options: Namespace) -> Figure:
    """Any columns of the wall maps against the arc length, which on a body counts from its nose."""
    tables = {
        label: arc_from_nose(table)
        for label, table in tables_named(output, "wall_map").items()
        if "arc_length" in table
        and (not options.wall or any(label.startswith(f"{w}.") for w in options.wall))
    }
    tables = {label: table for label, table in tables.items() if table["hits"].any()} or tables
    known = {name for table in tables.values() for name, values in table.items() if values.any()}
    usual = ("collection_efficiency", "deposit_mm_per_hour", "erosion_mm_per_hour")
    figure = curves(tables, "arc", options.variable or [name for name in usual if name in known] or ["hits"])
    figure.set_size_inches(6.4 * len(figure.axes), 4)
    hit = np.concatenate(
        [table["arc"][table["hits"] > 0.01 * table["hits"].max()] for table in tables.values()]
    )
    for panel in figure.axes if len(hit) > 1 else []:
        panel.set_xlim(hit.min() - 0.3 * np.ptp(hit), hit.max() + 0.3 * np.ptp(hit))
    return figure


def wear(output: Output, options: Namespace) -> Figure:
    """Each body's shapes where it changes most or in --window, and columns of wear.csv against the hours."""
    bodies, table = shapes(output), output.table("wear.csv")
    first = f"{next(iter(bodies))}.inner"
    names = options.variable or [
        f"{first}.volume_change",
        "compressor_loss" if "compressor_loss" in table else f"{first}.force_x",
    ]
    figure, axes = panels(len(bodies) + len(names), 4.8, 4.0)
    for panel, (name, walls) in zip(axes, bodies.items(), strict=False):
        colours = colormaps["viridis"](np.linspace(0, 0.9, len(walls)))
        for number, (wall, hours) in enumerate(zip(walls, table["hours"], strict=False)):
            is_named = number % -(-len(walls) // 6) == 0 or number == len(walls) - 1
            closed = np.vstack([wall, wall[:1]])
            panel.plot(*closed.T, color=colours[number], linewidth=0.9, label=f"{hours:.3g} h" * is_named)
        moved = distances_from(walls[0], walls[-1])
        x, y = walls[-1][moved.argmax()]
        half = 2 * max(moved.max(), np.ptp(walls[-1][moved >= 0.5 * moved.max()], axis=0).max() / 2, 1e-6)
        left, right, low, high = options.window or (x - half / 2, x + 1.5 * half, y - half, y + half)
        panel.axis((left, right, low, high))
        panel.set(aspect="equal", xlabel="x", ylabel="y", title=name)
        panel.legend(fontsize="small", loc="center right")
    for panel, name in zip(axes[len(bodies) :], names, strict=True):
        panel.errorbar(table["hours"], table[name], 2 * table.get(f"{name}_error", np.zeros(1)), marker="o")
        panel.set(xlabel="hours", ylabel=name)
        panel.grid(alpha=0.3, visible=True)
    return figure
