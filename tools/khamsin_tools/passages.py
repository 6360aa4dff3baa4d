"""Pictures of warped runs, and the figures of a blade row in an annulus."""

from argparse import Namespace

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from khamsin_tools.figures import panels, tables_named, units_of
from khamsin_tools.measures import Measures
from khamsin_tools.output import Array, Output, read_groups, turned
from khamsin_tools.scene import METAL, Canvas
from khamsin_tools.surfaces import colour_scale


def wall_facets(output: Output, variable: str, walls: list[str] | None) -> tuple[Array, Array]:
    """Quadrilaterals, and the variable on each. The casing would hide the rest."""
    is_map = "." in variable
    sheets = [
        sheet
        for name, sheet in read_groups(output.folder / ("wall_maps.h5" if is_map else "walls.h5")).items()
        if (name.startswith(tuple(walls)) if walls else not name.startswith("span.back"))
    ]
    if not sheets:
        raise KeyError(f"{walls} (there are: {', '.join(output.summary['walls'])})")
    if variable not in sheets[0]:
        raise KeyError(f"{variable} (there are: {', '.join(sorted(sheets[0].keys() - {'points', 'cells'}))})")
    values = [one[variable] if is_map else one[variable].ravel()[one["cells"]].mean(axis=1) for one in sheets]
    return np.concatenate([sheet["points"][sheet["cells"]] for sheet in sheets]), np.concatenate(values)


def passage(output: Output, options: Namespace) -> Figure:
    """From two sides: the real walls of a warp, with a load such as `p` or a map such as `GROUP.hits`."""
    name = (options.variable or ["p"])[0]
    facets, values = wall_facets(output, name, options.wall)
    factor, unit = units_of(output, options).of(name)
    scale = ScalarMappable(
        colour_scale(factor * values, name, options.limit), "YlOrRd" if "." in name else "Spectral_r"
    )
    colours = np.where((values != 0)[:, None], scale.to_rgba(factor * values)[:, :3], METAL)
    copies = min(options.passages, output.passages) if output.passages else 1
    figure = Figure(figsize=(12, 5.5), layout="constrained")
    turn, tilt = options.view
    for panel, view in zip(figure.subplots(1, 2), ((turn, tilt), (turn + 180, -tilt)), strict=True):
        canvas = Canvas(Canvas.axes_from(*view), np.array([[-np.inf, np.inf]] * 2), np.zeros((1, 3)))
        for copy in range(copies):
            corners = turned(facets.T, 2 * np.pi * (copy - copies // 2) / max(output.passages, 1)).T
            canvas.add_facets(
                corners, np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]), colours
            )
        panel.add_collection(canvas.painted())
        panel.set(aspect="equal")
        panel.autoscale_view()
        panel.set_axis_off()
    figure.colorbar(
        scale,
        ax=figure.axes,
        orientation="horizontal",
        shrink=0.4,
        label=f"{name} [{unit}]" if unit else name,
    )
    return figure


def spanwise(output: Output, _: Namespace) -> Figure:
    """The ratios of total pressure and temperature, and the flow's angle, from hub to casing behind a row."""
    planes, tables = output.case["statistics"]["cascade"], tables_named(output, "spanwise")
    inlet, profile = output.summary["planes"][planes["inlet"]], tables[planes["exit"]]
    flows = profile["mass_flux"] != 0
    curves = {
        "total pressure ratio": profile["p_total"] / inlet["p_total"],
        "total temperature ratio": profile["T_total"] / inlet["T_total"],
        "flow angle, degrees": profile["angle"],
    }
    figure, axes = panels(3, 3.6, 3.2, columns=3)
    for panel, (label, values) in zip(axes, curves.items(), strict=True):
        panel.plot(100 * profile["span_fraction"][flows], values[flows], ".-", label="Khamsin")
        panel.set(xlabel="% of the span", ylabel=label)
    return figure


def wheel(output: Output) -> Measures:
    """The mass flow is in kg/s, if the case has scales."""
    summary = output.summary
    scales, whole = summary.get("scales", {}), summary["wheel"]
    planes = output.case["statistics"]["cascade"]
    inlet, outlet = (summary["planes"][planes[end]]["mass_flow"] for end in ("inlet", "exit"))
    return {name: whole[name] for name in ("pressure_ratio", "temperature_ratio", "efficiency")} | {
        "mass_flow": whole["mass_flow"]
        * scales.get("density", 1)
        * scales.get("velocity", 1)
        * scales.get("length", 1) ** 2,
        "mass_flow_ratio": outlet / inlet,
        "power_over_enthalpy_rise": -whole["power"] / whole["enthalpy_rise"],
    }


def speedline(output: Output, _: Namespace) -> Figure:
    """A wheel's ratios and efficiency by its mass flow, for all the runs within a folder."""
    runs = [Output(path.parent) for path in sorted(output.folder.glob("*/summary.json"))]
    points = sorted(
        (wheel(run) for run in runs if "efficiency" in run.summary.get("wheel", {})),
        key=lambda one: one["pressure_ratio"],
    )
    if not points:
        raise ValueError("a run of an annulus with statistics.cascade in this folder")
    figure, axes = panels(3, 3.6, 3.2, columns=3)
    for panel, name in zip(axes, ("pressure_ratio", "temperature_ratio", "efficiency"), strict=True):
        panel.plot([one["mass_flow"] for one in points], [one[name] for one in points], "o-", label="Khamsin")
        panel.set(
            xlabel="mass flow, kg/s" if "scales" in runs[0].summary else "mass flow",
            ylabel=name.replace("_", " "),
        )
    return figure
