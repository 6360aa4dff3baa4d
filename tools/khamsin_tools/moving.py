"""What the benchmarks with moving blocks report."""

import numpy as np

from khamsin_tools.output import Output, read_attributes


def heaving_airfoil(output: Output) -> dict[str, float]:
    """The integrals in time of the vertical force, and of the power that the gas gives to the airfoil."""
    history = output.history
    return {
        name: float(np.trapezoid(history[f"airfoil.inner.{column}"], history["time"]))
        for name, column in (("impulse", "force_y"), ("work", "power"))
    }


def oscillating_cylinder(output: Output) -> dict[str, float]:
    """Morison's coefficients over the last two periods, of 5, for a unit diameter and a unit peak speed."""
    history = output.history
    late = history["time"] > history["time"][-1] - 10
    frequency = 2 * np.pi / 5
    velocity = -np.cos(frequency * history["time"][late])
    acceleration = frequency * np.sin(frequency * history["time"][late])
    terms = np.column_stack([-velocity * np.abs(velocity) / 2, -np.pi / 4 * acceleration])
    drag, inertia = np.linalg.lstsq(terms, history["cylinder.inner.force_x"][late])[0]
    return {"drag": float(drag), "inertia": float(inertia)}


def spinning_cylinder(output: Output) -> dict[str, float]:
    """Coefficients over the last quarter of the run, for a unit diameter and span."""
    history = output.history
    late = history["time"] > 0.75 * history["time"][-1]
    return {
        name: 2 * float(history[f"cylinder.inner.{column}"][late].mean())
        for name, column in (("drag", "force_x"), ("lift", "force_y"), ("moment", "moment_z"))
    }


def turbine_stage(output: Output) -> dict[str, float]:
    """The balances of mass and energy over the time of the statistics, and the wear of each row."""
    history, planes, flow = output.history, output.summary["planes"], output.case["flow"]
    late = history["time"] >= read_attributes(output.folder / "statistics.h5")["start"]
    time = history["time"][late]
    power = sum(
        np.trapezoid(history[name][late], time) for name in history if name.endswith(".power")
    ) / np.ptp(time)
    heat_capacity = 1 / ((float(flow["gamma"]) - 1) * float(flow["mach"]) ** 2)
    enthalpy_drop = (
        heat_capacity
        * planes["inlet"]["mass_flow"]
        * (planes["inlet"]["T_total"] - planes["exit"]["T_total"])
    )
    measures = {
        "mass_flow_ratio": planes["rotor_inlet"]["mass_flow"] / planes["stator_exit"]["mass_flow"],
        "power": float(power),
        "power_over_enthalpy_drop": float(power / enthalpy_drop),
        "unlocated": float(output.summary["particles"]["sand"]["unlocated"]),
    }
    for row in ("vane", "blade"):
        maps = output.folder.glob(f"wall_map.{row}*.csv")
        measures[f"eroded_mass.{row}s"] = sum(
            float(output.table(path.name)["eroded_mass"].sum()) for path in maps
        )
    return measures
