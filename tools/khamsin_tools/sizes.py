"""What becomes of the grains of each size."""

from argparse import Namespace

import numpy as np
from matplotlib.figure import Figure

from khamsin_tools.figures import panels, tables_named
from khamsin_tools.output import Output, Table

QUANTITIES = {
    "impact": "share that hits a wall",
    "capture": "share that sticks",
    "erosion": "eroded mass over released mass",
}


def hits_on(output: Output, group: str, walls: list[str] | None) -> Table:
    """A group's hits on some walls, or on all. `bounce` is then 0 for each parcel's first among them."""
    hits, known = output.impacts[group], output.summary["walls"]
    if not walls:
        return hits
    if unknown := set(walls) - set(known):
        raise KeyError(f"{', '.join(unknown)} (there are: {', '.join(known)})")
    is_there = np.isin(hits["wall"], [known.index(wall) for wall in walls])
    hits = {name: values[is_there] for name, values in hits.items()}
    hits["bounce"] = np.ones(len(hits["id"]))
    hits["bounce"][np.unique(hits["id"], return_index=True)[1]] = 0
    return hits


def by_size(output: Output, group: str, classes: int = 14, walls: list[str] | None = None) -> Table:
    """For each class of diameter, per parcel released in it, with standard errors."""
    table, hits = output.table(f"sizes.{group}.csv"), hits_on(output, group, walls)
    edges = np.geomspace(table["diameter"][0], table["diameter"][-1], classes + 1)
    shares = np.diff(np.interp(edges, table["diameter"], table["parcels_below"]))
    released = np.maximum(shares * output.summary["particles"][group]["released"], 1e-300)
    _, first, parcel = np.unique(hits["id"], return_index=True, return_inverse=True)
    result = {"diameter": np.sqrt(edges[1:] * edges[:-1]), "released": released}
    for name, of_hits in zip(
        QUANTITIES, (hits["bounce"] == 0, hits["deposited"], hits["erosion"]), strict=True
    ):
        of_parcels = np.bincount(parcel, of_hits, len(first))
        sums, squares = (
            np.histogram(hits["diameter"][first], edges, weights=of_parcels**power)[0] for power in (1, 2)
        )
        result |= {name: sums / released, f"{name}_error": np.sqrt(squares) / released}
    return result


def sizes(output: Output, options: Namespace) -> Figure:
    """Impact, capture and erosion against the diameter, for groups with a range of sizes, on any --wall."""
    figure, axes = panels(len(QUANTITIES))
    length = output.summary.get("scales", {}).get("length")
    for group in tables_named(output, "sizes"):
        table = by_size(output, group, walls=getattr(options, "wall", None))
        diameters = table["diameter"] * (1e6 * length if length else 1)
        for panel, (name, label) in zip(axes, QUANTITIES.items(), strict=True):
            panel.errorbar(
                diameters, table[name], table[f"{name}_error"], marker="o", markersize=3, label=group
            )
            panel.set(xscale="log", xlabel="diameter in µm" if length else "diameter", ylabel=label)
            panel.grid(alpha=0.3, visible=True)
    axes[0].legend()
    return figure
