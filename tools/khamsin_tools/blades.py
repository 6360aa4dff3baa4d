"""A cascade's loading and wake, as a test report gives them, and their distance from measured ones."""

from pathlib import Path

import numpy as np

from khamsin_tools.output import Array, Output, Table

Measures = dict[str, float]
SUCTION, PRESSURE = 1, -1


def named_planes(output: Output) -> tuple[str, str]:
    names = output.case.get("statistics", {}).get("cascade")
    if not names:
        raise KeyError("statistics.cascade in the case")
    return str(names["inlet"]), str(names["exit"])


def loading(output: Output, wall: str) -> Table:
    """A wall's table with `cp_exit`, the pressure above the exit's over the exit's dynamic pressure."""
    inlet, behind = (output.summary["planes"][name] for name in named_planes(output))
    table = output.table(f"wall.{wall}.csv")
    return table | {"cp_exit": (table["p"] - behind["p"]) / (inlet["p_total"] - behind["p"])}


def blade_sides(table: Table) -> dict[int, Table]:
    """Each from the leading edge to the trailing edge."""
    order = np.roll(np.arange(len(table["x"])), -int(table["x"].argmin()))
    tail = int(table["x"][order].argmax())
    sides = [
        {name: column[part] for name, column in table.items()}
        for part in (order[: tail + 1], np.append(order[tail:], order[0])[::-1])
    ]
    sides.sort(key=lambda side: float(np.trapezoid(side["p"], side["x"])))
    return {SUCTION: sides[0], PRESSURE: sides[1]}


def wake(output: Output, centre: float = 0) -> Table:
    """The exit plane against `pitches`, which is `centre` where the total pressure is least."""
    inlet, name = named_planes(output)
    table, p_total = output.table(f"plane.{name}.csv"), output.summary["planes"][inlet]["p_total"]
    pitches = (table["y"] - table["y"][table["p_total"].argmin()]) / table["dy"].sum()
    repeated = np.concatenate([pitches - 1, pitches, pitches + 1])
    kept = np.abs(repeated) < 0.6
    table = {key: np.tile(column, 3)[kept] for key, column in table.items()}
    ratios = {
        key.replace("p_total", "p_total_ratio"): table[key] / p_total for key in table if "p_total" in key
    }
    return table | ratios | {"pitches": repeated[kept] + centre}


def turbine(output: Output) -> Measures:
    """For a blade of unit axial chord, whose wall is blade.inner."""
    summary, suction = output.summary, blade_sides(loading(output, "blade.inner"))[SUCTION]
    inlet, behind = (summary["planes"][name] for name in named_planes(output))
    past_the_nose = np.flatnonzero((suction["x"] > 0.1) & (suction["x"] < 0.9))
    peak = past_the_nose[suction["p"][past_the_nose].argmin()]
    return {
        "peak_mach": float(suction["mach_isentropic"][peak]),
        "peak_cp": float(suction["cp_exit"][peak]),
        "peak_x": float(suction["x"][peak]),
        "least_cp": float(loading(output, "blade.inner")["cp_exit"].min()),
        "inlet_mach": inlet["mach"],
        "exit_angle": abs(behind["angle"]),
        "mass_flow_ratio": behind["mass_flow"] / inlet["mass_flow"],
        "energy_loss": summary["cascade"]["energy_loss"],
        "least_p_total": float(wake(output)["p_total_ratio"].min()),
    }


def at_taps(output: Output, variable: str, taps: Array) -> Array:
    """`taps` has a row of x and the side for each."""
    sides = blade_sides(loading(output, "blade.inner"))
    return np.array([np.interp(x, sides[side]["x"], sides[side][variable]) for x, side in taps[:, :2]])


def loading_error(output: Output, variable: str, file: Path) -> float:
    """The r.m.s. difference from a file of x, the side and the value. A tap on an edge has no side."""
    taps = np.array([row[:3] for row in read_rows(file) if row[1] != 0])
    return float(np.sqrt(np.mean((at_taps(output, variable, taps) - taps[:, 2]) ** 2)))


def loading_change(output: Output, other: Output) -> float:
    """The r.m.s. difference of `cp_exit` between two runs, at 99 places along each side."""
    taps = np.array([(x / 100, side) for x in range(1, 100) for side in (SUCTION, PRESSURE)])
    return float(np.sqrt(np.mean((at_taps(output, "cp_exit", taps) - at_taps(other, "cp_exit", taps)) ** 2)))


def contour_error(output: Output, file: Path, axial_chord: float) -> float:
    """The farthest that a file's points are from the grid's wall, over the chord."""
    points = np.array([complex(*row[:2]) for row in read_rows(file)]) / axial_chord
    start = output.grid["blade"]["x"][:, 0] + 1j * output.grid["blade"]["y"][:, 0]
    edge, offset = np.roll(start, -1) - start, points[:, None] - start
    distances = np.abs(offset - np.clip((offset / edge).real, 0, 1) * edge).min(axis=1)
    return float(distances.max() / np.abs(points[:, None] - points).max())


def read_rows(file: Path) -> list[list[float]]:
    lines = (line.partition("#")[0].split() for line in file.read_text().splitlines())
    return [[float(word) for word in words] for words in lines if words]
