"""The figures of tools/plot for turbulence, and for the particles in it."""

from argparse import Namespace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from khamsin_tools import dispersion
from khamsin_tools.figures import draw_curve, panels, tables_named
from khamsin_tools.measures import folded
from khamsin_tools.output import Output, Table, open_hdf5, read_attributes, read_groups

TERM_COLOURS = [*(f"C{number}" for number in range(10)), "navy", "gold", "black"]


def budget_in_wall_units(output: Output, table: Table, stress: str) -> Table:
    """Between two walls its halves are folded, as if they were independent."""
    units = read_attributes(output.folder / "statistics.h5")
    y_plus = output.table("profile.gas.csv")["y_plus"]
    scale = units["viscous_length"] / (units["wall_stress"] * units["u_tau"])
    terms = {name: scale * values for name, values in table.items() if name.startswith(f"{stress}.")}
    if not np.allclose(y_plus, y_plus[::-1]):
        return terms | {"y_plus": y_plus}
    half, sign = slice((len(y_plus) + 1) // 2), -1 if stress in ("uv", "vw") else 1
    return {"y_plus": y_plus[half]} | {
        name: (folded(values) / 2**0.5 if name.endswith("_error") else folded(values, sign))[half]
        for name, values in terms.items()
    }


def budgets(output: Output, options: Namespace) -> Figure:
    """The budget of k, or of --variable uu and so on, across a channel or the grid line at --x."""
    stresses = options.variable or ["k"]
    figure, axes = panels(len(stresses), 6.4, 4.2, columns=2)
    block, table = list(tables_named(output, "budgets").items())[-1]
    across = "y"
    if "i" in table:
        first = np.flatnonzero(table["j"] == table["j"].min())
        line = table["i"][first[np.abs(table["x"][first] - (options.x or [0])[0]).argmin()]]
        table, across = {name: values[table["i"] == line] for name, values in table.items()}, "j"
    in_wall_units = across == "y" and (output.folder / "profile.gas.csv").exists()
    for panel, stress in zip(axes, stresses, strict=True):
        shown = budget_in_wall_units(output, table, stress) if in_wall_units else table
        names = [name for name in shown if name.startswith(f"{stress}.") and not name.endswith("_error")]
        if not names:
            raise KeyError(f"{stress} (there are: k, uu, vv, ww, uv, uw, vw)")
        largest = max(np.abs(shown[name]).max() for name in names)
        for name, colour in zip(names, TERM_COLOURS, strict=True):
            if np.abs(shown[name]).max() > 0.01 * largest or "residual" in name:
                label = name.split(".")[1].replace("_", " ")
                draw_curve(panel, shown, "y_plus" if in_wall_units else across, name, colour, label)
        panel.legend(fontsize="small")
        panel.set(ylabel=f"gain of {stress}" + ", in wall units" * in_wall_units, title=block)
    return figure


def spectra(output: Output, options: Namespace) -> Figure:
    """Spectra and two-point correlations of uu, or of --variable vv and so on."""
    path = output.folder / "spectra.h5"
    with open_hdf5(path) as file:
        places = [f"y = {y:g}" for y in file["y"]]
        if "x" in file:
            places = [f"x = {x:g}, {place}" for x, place in zip(file["x"], places, strict=True)]
    directions = read_groups(path)
    figure, axes = panels(2 * len(directions), 5.0, 3.4, columns=2)
    for (direction, arrays), left, right in zip(directions.items(), axes[::2], axes[1::2], strict=True):
        for name in options.variable or ["uu"]:
            for station, place in enumerate(places):
                left.loglog(arrays["wavenumber"][1:], np.abs(arrays[f"spectrum_{name}"][station, 1:]))
                covariance = arrays[f"correlation_{name}"][station]
                right.plot(arrays["separation"], covariance / covariance[0], label=f"{name} at {place}")
        left.set(xlabel=f"wavenumber {direction.replace('_', ' ')}", ylabel="spectral density")
        right.set(xlabel=f"separation {direction.replace('_', ' ')}", ylabel="correlation coefficient")
        for panel in (left, right):
            panel.grid(alpha=0.3, visible=True)
    axes[1].legend(fontsize="small")
    return figure


def slices(output: Output, options: Namespace) -> Figure:
    """One frame of each slice, which --snapshot chooses."""
    names = sorted(path.name[len("slice.") : -len(".h5")] for path in output.folder.glob("slice.*.h5"))
    if not names:
        raise FileNotFoundError(output.folder / "slice.*.h5")
    shown = [(name, variable) for name in names for variable in options.variable or ["u"]]
    figure, axes = panels(len(shown), 8.0, 3.6, columns=1)
    for panel, (name, variable) in zip(axes, shown, strict=True):
        sheets = output.slice(name, options.snapshot)
        axis = int(read_attributes(output.folder / f"slice.{name}.h5")["plane"][0])
        across, up = ((2, 1), (0, 2), (0, 1))[axis]
        everywhere = np.concatenate([sheet[variable].ravel() for sheet in sheets.values()])
        low, high = options.colours or (np.nanmin(everywhere), np.nanmax(everywhere))
        for sheet in sheets.values():
            points, values = sheet["points"].reshape(-1, 3), sheet[variable].ravel()
            if len(sheet["cells"]) == 0:  # in two dimensions
                panel.plot(points[:, 1 - axis], values)
                panel.set(xlabel="yx"[axis], ylabel=variable, title=name)
                break
            cells = sheet["cells"][np.isfinite(values[sheet["cells"]]).all(axis=1)]
            triangles = np.concatenate([cells[:, :3], cells[:, [0, 2, 3]]])
            mesh = Triangulation(points[:, across], points[:, up], triangles)
            image = panel.tripcolor(mesh, values, shading="gouraud", vmin=low, vmax=high)
        else:
            panel.set(xlabel="xyz"[across], ylabel="xyz"[up], title=name, aspect="equal")
            figure.colorbar(image, label=variable)
    return figure


def lagrangian(output: Output, _options: Namespace) -> Figure:
    """The velocity's correlation along the tracks, from the start of any statistics."""
    start = float(output.case.get("statistics", {}).get("start", 0))
    figure, axes = panels(3)
    for number, group in enumerate(dict.fromkeys(output.table("trajectories.csv")["group"])):
        table = dispersion.lagrangian_correlations(output, group, start)
        half = {name: values[: len(values) // 2 + 1] for name, values in table.items()}
        for panel, name in zip(axes, ("uu", "vv", "ww"), strict=True):
            draw_curve(panel, half, "lag", name, f"C{number}", group)
    axes[0].legend()
    return figure


def clustering(output: Output, options: Namespace) -> Figure:
    """Each group's radial distribution function and Voronoi volumes, in a box."""
    box = dispersion.Box.of(output)
    figure, (of_pairs, of_volumes) = panels(2, 5.0, 3.6)
    for name, group in output.particles(options.snapshot).items():
        if len(group["id"]) < 100:
            continue
        spacing = (box.size.prod() / len(group["id"])) ** (1 / len(box.size))
        edges = np.geomspace(0.1 * spacing, min(5 * spacing, box.size.min() / 2), 17)
        distribution = dispersion.radial_distribution(group["position"], box, edges)
        of_pairs.loglog(np.sqrt(edges[1:] * edges[:-1]), distribution, label=name)
        volumes = dispersion.voronoi_volumes(group["position"], box)
        density, bins = np.histogram(volumes / volumes.mean(), np.geomspace(1e-3, 20, 41), density=True)
        of_volumes.loglog(np.sqrt(bins[1:] * bins[:-1]), np.where(density > 0, density, np.nan))
    of_pairs.set(xlabel="distance", ylabel="radial distribution function")
    of_volumes.set(xlabel="Voronoi volume over the mean", ylabel="probability density")
    of_pairs.legend()
    return figure
