"""The share of the particles that a wall collects, against their Stokes number."""

from argparse import Namespace

import numpy as np
from matplotlib.figure import Figure

from khamsin_tools.figures import efficiency as front_side_efficiency
from khamsin_tools.figures import panels
from khamsin_tools.output import Array, Output, Table
from khamsin_tools.sizes import hits_on


def curve(output: Output, wall: str) -> Table:
    """The share of each group that hit the wall. The Stokes number is on half a unit length."""
    groups = output.summary["particles"]
    hits = {name: hits_on(output, name, [wall]) for name in groups}
    names = sorted(
        (name for name in groups if groups[name]["released"]), key=lambda name: groups[name]["response_time"]
    )
    released = np.array([groups[name]["released"] for name in names])
    share = np.array([len(np.unique(hits[name]["id"])) for name in names]) / released
    return {
        "stokes": np.array([2 * groups[name]["response_time"] for name in names]),
        "efficiency": share,
        "efficiency_error": np.sqrt(np.maximum(share * (1 - share), 0) / released),
    }


def cut_point(table: Table) -> float:
    """The Stokes number at which the efficiency first rises through a half, or NaN."""
    roots: Array = np.sqrt(table["stokes"])
    share = table["efficiency"]
    for n in np.flatnonzero((share[:-1] < 0.5) & (share[1:] >= 0.5))[:1]:
        return float(np.interp(0.5, share[n : n + 2], roots[n : n + 2]) ** 2)
    return float("nan")


def impactor(output: Output) -> dict[str, float]:
    table = curve(output, output.summary["walls"][0])
    return {
        "root_of_cut_stokes": np.sqrt(cut_point(table)),
        "least_efficiency": table["efficiency"][0],
        "greatest_efficiency": table["efficiency"][-1],
    }


def efficiency(output: Output, options: Namespace) -> Figure:
    """That of each --wall with its cut point, or else of the front of a unit cylinder; printed too."""
    if not options.wall:
        return front_side_efficiency(output, options)
    figure, (panel,) = panels(1, 5, 3.4)
    for wall in options.wall:
        table = curve(output, wall)
        print(f"{wall}\nStokes number  efficiency")
        for stokes, share in zip(table["stokes"], table["efficiency"], strict=True):
            print(f"{stokes:13.4g}  {share:10.4f}")
        cut = cut_point(table)
        label = wall if np.isnan(cut) else f"{wall}: Stk50 = {cut:.3g}, whose root is {np.sqrt(cut):.3f}"
        print(label)
        roots = np.sqrt(table["stokes"])
        panel.errorbar(
            roots, table["efficiency"], 2 * table["efficiency_error"], marker="o", markersize=4, label=label
        )
    counts = output.summary["particles"].values()
    if (alive := sum(group["alive"] for group in counts) / sum(group["released"] for group in counts)) > 0.01:
        print(f"warning: {alive:.0%} of the particles are still in the gas, so the efficiency may be too low")
    panel.set(
        xlabel="square root of the Stokes number",
        ylabel="efficiency",
        ylim=(-0.03, 1.1 + 0.12 * len(options.wall)),
    )
    panel.grid(alpha=0.3)
    panel.legend(fontsize="small", loc="upper left")
    return figure
