"""The figures of tools/plot. Each function takes the output and the parsed options."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from khamsin_tools import blades
from khamsin_tools.measures import efficiencies, folded
from khamsin_tools.output import HOLE, Array, Output, Table
from khamsin_tools.units import Units
from khamsin_tools.variables import colour_scale, variable

PARTICLE_COLOURS = ["black", "tab:green", "tab:orange", "tab:purple", "tab:brown"]


def panels(
    count: int, width: float = 4.2, height: float = 3.0, columns: int = 3
) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def draw_curve(panel: Axes, table: Table, across: str, name: str, colour: str, label: str = "") -> None:
    """With a band of two standard errors, if the table has them."""
    panel.plot(table[across], table[name], color=colour, label=label, linewidth=1.1)
    if (error := table.get(f"{name}_error")) is not None:
        low, high = table[name] - 2 * error, table[name] + 2 * error
        panel.fill_between(table[across], low, high, color=colour, alpha=0.25, linewidth=0)
    panel.set(xlabel=across, ylabel=name)
    panel.grid(alpha=0.3, visible=True)


def curves(tables: dict[str, Table], across: str, names: list[str]) -> Figure:
    """A panel for each column, with a curve for each table that has it."""
    figure, axes = panels(len(names))
    for panel, name in zip(axes, names, strict=True):
        having = {label: table for label, table in tables.items() if name in table}
        if not having:
            known = sorted({key for table in tables.values() for key in table})
            raise KeyError(f"{name} (there are: {', '.join(known)})")
        for label, table in having.items():
            colour = f"C{list(tables).index(label)}"  # the same in every panel
            draw_curve(panel, table, across, name, colour, label)
    if len(tables) > 1:
        axes[0].legend()
    return figure


def units_of(output: Output, options: Namespace) -> Units:
    return Units(None if getattr(options, "case_units", False) else output.summary_if_ended.get("scales"))


def tables_named(output: Output, prefix: str) -> dict[str, Table]:
    paths = sorted(output.folder.glob(f"{prefix}.*.csv"))
    if not paths:
        raise FileNotFoundError(f"{output.folder} has no {prefix}.*.csv")
    return {path.stem.removeprefix(f"{prefix}."): output.table(path.name) for path in paths}


def history(output: Output, options: Namespace) -> Figure:
    """Columns of history.csv against time. `dissipation` is -dE/dt."""
    table = output.history
    if len(table["time"]) > 1:
        table["dissipation"] = -np.gradient(table["kinetic_energy"], table["time"])
    if options.per_mass:
        table |= {
            name: table[name] / table["mass"] for name in ("kinetic_energy", "enstrophy", "dissipation")
        }
    default = [
        "kinetic_energy",
        "enstrophy",
        *[name for name in table if name.endswith(("force_x", "force_y"))],
    ]
    return curves({"": table}, "time", options.variable or default)


def folded_profile(table: Table) -> Table:
    """Between two walls, the mean of both halves."""
    if not np.allclose(table["y_plus"], table["y_plus"][::-1]):
        return table

    def sign(name: str) -> int:
        part = name.removeprefix("favre_").removeprefix("slip_").removesuffix("_plus")
        return -1 if part in ("v", "uv", "vw", "viscous_xy", "feedback_y") else 1

    return {name: folded(values, sign(name))[: (len(values) + 1) // 2] for name, values in table.items()}


def profiles(output: Output, options: Namespace) -> Figure:
    """Wall-normal profiles in wall units, both halves folded. `u_rms` is the root of a variance."""
    tables = {name: folded_profile(table) for name, table in tables_named(output, "profile").items()}
    for table in tables.values():
        table |= {f"{name}_rms": np.sqrt(np.maximum(table[f"{name}{name}_plus"], 0)) for name in "uvw"}
    default = ["u_plus", "u_rms", "v_rms", "w_rms", "uv_plus", *["concentration"][: len(tables) - 1]]
    figure = curves(tables, "y_plus", options.variable or default)
    for panel in figure.axes:
        if panel.get_ylabel() in ("u_plus", "concentration"):
            panel.set_xscale("log", nonpositive="mask")
        if panel.get_ylabel() == "concentration":
            panel.set_yscale("log", nonpositive="mask")
    return figure


def wall(output: Output, options: Namespace) -> Figure:
    """Pressure and friction along each wall."""
    return curves(tables_named(output, "wall"), "x", options.variable or ["cp", "cf"])


def planes(output: Output, options: Namespace) -> Figure:
    """Profiles across each named plane."""
    default = ["p_total", "mach", "angle", "p", "T_total", "turbulence_intensity"]
    return curves(tables_named(output, "plane"), "y", options.variable or default)


def cascade(output: Output, options: Namespace) -> Figure:
    """Panels 1 to 4: isentropic Mach number, Cp by the exit's pressure, wake and exit angle."""
    figure, axes = panels(4, 4.8, 3.3, columns=2)
    for number, name in enumerate(options.wall or tables_named(output, "wall")):
        for panel, column in zip(axes, ("mach_isentropic", "cp_exit"), strict=False):
            draw_curve(panel, blades.loading(output, name), "x", column, f"C{number}", "Khamsin")
    wake = blades.wake(output, options.wake_at)
    wake["angle"] = np.abs(wake["angle"])
    for panel, column in zip(axes[2:], ("p_total_ratio", "angle"), strict=True):
        draw_curve(panel, wake, "pitches", column, "C0", "Khamsin")
    losses = output.summary["cascade"]
    # The two share a numerator, and the compressor's has the greater denominator where the pressure rises.
    compresses = abs(losses["compressor_loss"]) < abs(losses["pressure_loss"])
    loss = "compressor_loss" if compresses else "energy_loss"
    figure.suptitle(
        f"{output.summary['name']}: {loss.replace('_', ' ')} {losses[loss]:.4f}"
        + (f" ± {losses[f'{loss}_error']:.4f}" if f"{loss}_error" in losses else "")
    )
    return figure


def maps(output: Output, options: Namespace) -> Figure:
    """Hits and wear along each wall that has been hit, coloured on its outline."""
    tables = tables_named(output, "wall_map")
    tables = {label: table for label, table in tables.items() if table["hits"].any()} or tables
    names = options.variable or ["hits", "mean_speed", "mean_angle", "eroded_mass_per_area"]
    figure, axes = panels(len(names) * len(tables), 5.2, 2.5, columns=2)
    for panel, (label, name) in zip(axes, ((label, name) for label in tables for name in names), strict=True):
        table, is_hit = tables[label], tables[label]["hits"] > 0
        shown = is_hit & (table[name] > 0)
        panel.plot(table["x"], table["y"], color="lightgrey", zorder=0)
        factor, unit = units_of(output, options).of(name)
        scale = "linear" if name.startswith("mean") or not shown.any() else "log"
        figure.colorbar(
            panel.scatter(
                table["x"][shown],
                table["y"][shown],
                c=factor * table[name][shown],
                s=14,
                cmap="plasma",
                norm=scale,
            ),
            label=f"{name} [{unit}]" if unit else name,
        )
        panel.set(title=label, xlabel="x", ylabel="y", aspect="equal")
    return figure


def closed(values: Array, grid: Table, shift: int | None = None) -> Array:
    """With the first line repeated after each periodic end, plus the period's x (`shift` 0) or y (1)."""
    for axis in np.flatnonzero(grid["periodic"]):
        values = np.concatenate(
            [values, np.take(values, [0], axis) + (0 if shift is None else grid["period"][2 * axis + shift])],
            axis,
        )
    return values


def images(output: Output) -> Iterator[Array]:
    periods = next(iter(output.grid.values()))["period"].reshape(2, 2)
    yield from np.unique(
        [a * periods[0] + b * periods[1] for a in range(-2, 3) for b in range(-2, 3)], axis=0
    )


def draw_particles(panel: Axes, groups: dict[str, Table], size: float, first_colour: int = 0) -> None:
    for number, (name, group) in enumerate(groups.items(), first_colour):
        colour = PARTICLE_COLOURS[number % len(PARTICLE_COLOURS)]
        x, y = group["position"][:, :2].T
        panel.scatter(x, y, s=size, linewidths=0, color=colour, label=name, rasterized=True)


def is_cascade(output: Output) -> bool:
    return "cascade" in output.summary_if_ended


def extent(output: Output) -> list[float]:
    """The ranges of x and y, with two passages of a cascade. Other blocks may carry the first on along x."""
    first = next(iter(output.grid.values()))
    x, y = closed(first["x"], first, 0), closed(first["y"], first, 1)
    if not first["periodic"][0]:
        x = np.concatenate([grid["x"].ravel() for grid in output.grid.values()])
    margin = abs(first["period"][3]) / 2 if is_cascade(output) else 0
    return [x.min(), x.max(), y.min() - margin, y.max() + margin]


def field(output: Output, options: Namespace) -> Figure:
    """One span plane of a snapshot, with the particles of the same time."""
    name, time = (options.variable or ["u"])[0], output.times("fields")[options.snapshot]
    shown, grids = variable(output, name, options.snapshot), output.field_grids(options.snapshot)
    planes = {
        block: np.where(grid["role"] == HOLE, np.nan, shown[block][..., options.plane])
        for block, grid in grids.items()
    }
    scale, colours = colour_scale(np.concatenate([plane.ravel() for plane in planes.values()]), options)

    x, y = np.reshape(options.window or extent(output), (2, 2))
    figure, (panel,) = panels(1, 9, min(7.6 * np.ptp(y) / np.ptp(x), 8) + 0.9)
    for block, grid in grids.items():
        for shift in images(output):
            xs, ys = closed(grid["x"], grid, 0) + shift[0], closed(grid["y"], grid, 1) + shift[1]
            if xs.min() >= x[1] or xs.max() <= x[0] or ys.min() >= y[1] or ys.max() <= y[0]:
                continue
            mesh = panel.pcolormesh(
                xs, ys, closed(planes[block], grid), shading="gouraud", cmap=colours, norm=scale
            )
    if options.particles:
        groups = output.particles(int(np.abs(output.times("particles") - time).argmin()))
        size = float(np.clip(8e3 / (1 + sum(len(group["id"]) for group in groups.values())), 0.1, 16))
        shifts = np.array(list(images(output)) if options.window or is_cascade(output) else [[0, 0]])
        tiled = {
            group: {"position": (values["position"][:, None, :2] + shifts).reshape(-1, 2)}
            for group, values in groups.items()
        }
        draw_particles(panel, tiled, size)
        panel.legend(loc="upper left", fontsize="small", markerscale=4 / np.sqrt(size))
    seconds, unit = units_of(output, options).of("time")
    panel.set(
        xlabel="x",
        ylabel="y",
        xlim=x,
        ylim=y,
        aspect="equal",
        facecolor="dimgrey",
        title=f"{name} at t = {time * seconds:g} {unit}",
    )
    figure.colorbar(mesh, shrink=0.8, label=name)
    return figure


def particles(output: Output, options: Namespace) -> Figure:
    """Each group's positions in the plane."""
    groups = output.particles(options.snapshot)
    figure, axes = panels(len(groups), 2.6, 2.8, columns=5)
    for number, (panel, (name, group)) in enumerate(zip(axes, groups.items(), strict=True)):
        draw_particles(panel, {name: group}, float(np.clip(8e3 / (1 + len(group["id"])), 0.08, 12)), number)
        seconds, unit = units_of(output, options).of("time")
        time = seconds * output.times("particles")[options.snapshot]
        panel.set(title=f"{name}, t = {time:g} {unit}", xlabel="x", ylabel="y", aspect="equal")
    return figure


def efficiency(output: Output, _options: Namespace) -> Figure:
    """Front-side efficiency against the Stokes number on the radius, for a unit diameter; printed too."""
    shares = efficiencies(output)
    stokes = {name: 2 * group["response_time"] for name, group in output.summary["particles"].items()}
    print("Stokes number  efficiency")
    for name in sorted(stokes, key=lambda name: stokes[name]):
        print(f"{stokes[name]:13.4g}  {shares[name]:10.4f}")
    figure, (panel,) = panels(1, 5, 3.4)
    panel.plot(
        *zip(*sorted((stokes[name], shares[name]) for name in stokes), strict=True), "o-", label="Khamsin"
    )
    panel.set(xscale="log", xlabel="Stokes number on the radius", ylabel="efficiency", ylim=(-0.03, 1.1))
    panel.grid(alpha=0.3)
    return figure
