"""Quantities that the benchmarks report, each from a run's output."""

from collections.abc import Callable

import numpy as np

from khamsin_tools import moving, wear
from khamsin_tools.blades import turbine
from khamsin_tools.output import HOLE, Array, Output, Table, read_attributes, read_groups

Measures = dict[str, float]


def stream_function_drift(output: Output) -> Measures:
    """Tracers in a Taylor-Green vortex stay on their streamline, sin x sin y."""
    paths = np.array(
        [output.particles(n)["tracers"]["position"] for n in range(len(output.times("particles")))]
    )
    stream = np.sin(paths[..., 0]) * np.sin(paths[..., 1])
    return {"stream_function_drift": float(np.abs(stream - stream[0]).max())}


def vortex_cell_leavers(output: Output) -> Measures:
    """The share of each group that any snapshot finds outside the vortex cell where it started."""
    snapshots = [output.particles(n) for n in range(len(output.times("particles")))]
    measures = {}
    for name in snapshots[0]:
        cells = np.array([np.floor(snapshot[name]["position"][:, :2] / np.pi) for snapshot in snapshots])
        measures[f"leavers.{name}"] = float((cells != cells[0]).any(axis=(0, 2)).mean())
    return measures


def efficiencies(output: Output) -> Measures:
    """The particles that hit a side facing the mean stream, over those released. At rest all hits count."""
    counts, history = output.summary["particles"], output.history
    stream = np.array([history[f"momentum_{axis}"].mean() for axis in "xyz"])
    is_still = np.linalg.norm(stream) < 1e-6 * history["mass"].mean()
    return {
        name: len(np.unique(hits["id"][is_still | (hits["normal"] @ stream < 0)])) / counts[name]["released"]
        for name, hits in output.impacts.items()
    }


def dominant_frequency(time: Array, signal: Array) -> float:
    even = np.linspace(time[0], time[-1], len(time))
    windowed = np.interp(even, time, signal - signal.mean()) * np.hanning(len(even))
    padded = 256 * len(even)
    return float(np.fft.rfftfreq(padded, even[1] - even[0])[np.abs(np.fft.rfft(windowed, padded)).argmax()])


def cylinder(output: Output) -> Measures:
    """Over the last two fifths of the run, for a unit diameter and span."""
    history = output.history
    late = history["time"] > 0.6 * history["time"][-1]
    drag, lift = (2 * history[f"cylinder.inner.force_{axis}"][late] for axis in "xy")
    measures = {
        "drag": float(drag.mean()),
        "lift_rms": float(lift.std()),
        "strouhal": dominant_frequency(history["time"][late], lift),
    }
    return measures | {f"efficiency.{name}": value for name, value in efficiencies(output).items()}


def taylor_green_3d(output: Output) -> Measures:
    history = output.history
    time, mass = history["time"], history["mass"][0]
    measures = {
        f"enstrophy.t{at:g}": float(np.interp(at, time, history["enstrophy"]) / mass)
        for at in np.arange(0.5, min(time[-1], 3) + 0.1, 0.5)
    }
    dissipation = -np.gradient(history["kinetic_energy"] / mass, time)
    return measures | {
        "peak_dissipation": float(dissipation.max()),
        "peak_time": float(time[dissipation.argmax()]),
    }


def supersonic_taylor_green(output: Output) -> Measures:
    """The peak of the solenoidal dissipation is that of a parabola through three snapshots."""
    history, times, rates = output.history, output.times("fields"), []
    constant = 110.4 / float(output.case["reference"]["temperature"])
    for number in range(len(times)):
        fields = output.fields(number)["box"]
        viscosity = fields["T"] ** 1.5 * (1 + constant) / (fields["T"] + constant)
        squared = sum(fields[f"vorticity_{axis}"] ** 2 for axis in "xyz")
        rates.append(np.mean(viscosity * squared) / float(output.case["flow"]["reynolds"]))
    around = slice(max(int(np.argmax(rates[:-1])) - 1, 0), None)
    parabola = np.polynomial.Polynomial.fit(times[around][:3], rates[around][:3], 2)
    peak_time = float(parabola.deriv().roots()[0])
    return {"peak_dissipation": float(parabola(peak_time)), "peak_time": peak_time} | {
        f"kinetic_energy.t{at}": float(
            np.interp(at, history["time"], history["kinetic_energy"]) / (2 * np.pi) ** 3
        )
        for at in (5, 10)
    }


def fluxes_across(grid: Table, means: Table, i: int) -> Array:
    """Mean mass, x momentum and y momentum through a line of a box that is periodic in y, per span."""
    assert (grid["role"][i] != HOLE).all()
    density, u, v = (means[name][i] for name in ("rho", "favre_u", "favre_v"))
    fluxes = [
        density * u,
        density * (u * u + means["favre_uu"][i]) + means["p"][i],
        density * (u * v + means["favre_uv"][i]) - means["viscous_xy"][i],
    ]
    return np.asarray(np.mean(fluxes, axis=1) * grid["period"][3])


def momentum_between(output: Output, first: int, last: int, time: float) -> Array:
    """Per span: the whole domain's, less that of the box's ends, from the snapshot at this time."""
    grid, history = output.grid["passage"], output.history
    fields = output.fields(int(np.abs(output.times("fields") - time).argmin()))["passage"]
    span, x = read_attributes(output.folder / "grid.h5")["span_length"], grid["x"][:, 0]
    inside = []
    for axis, name in ("x", "u"), ("y", "v"):
        per_length = (fields["rho"] * fields[name]).mean(axis=(1, 2)) * grid["period"][3]
        ends = sum(np.trapezoid(per_length[part], x[part]) for part in (slice(first + 1), slice(last, None)))
        inside.append(np.interp(time, history["time"], history[f"momentum_{axis}"]) / span - ends)
    return np.array(inside)


def cascade(output: Output) -> Measures:
    """Mass flow at the outlet over the inlet's, and the momentum balance between x = -0.25 and 1.4."""
    grid, means = output.grid["passage"], read_groups(output.folder / "statistics.h5")["passage"]
    window, history = read_attributes(output.folder / "statistics.h5"), output.history
    first, last = (int(i) for i in np.searchsorted(grid["x"][:, 0], [-0.25, 1.4]))
    entering, leaving = fluxes_across(grid, means, first), fluxes_across(grid, means, last)
    averaged = (history["time"] >= window["start"]) & (history["time"] <= window["end"])
    force = np.array([history[f"blade.inner.force_{axis}"][averaged].mean() for axis in "xy"])
    force /= read_attributes(output.folder / "grid.h5")["span_length"]
    steady = entering[1:] - leaving[1:] - force
    counts = output.summary["particles"]["sand"]
    measures = {
        "mass_flow_ratio": float(fluxes_across(grid, means, -1)[0] / fluxes_across(grid, means, 0)[0]),
        "steady_force_imbalance": float(np.linalg.norm(steady) / np.linalg.norm(force)),
        "global_searches_per_change": float(counts["global_searches"] / counts["block_changes"]),
    }
    if (output.field_stride() == 1).all():  # whole snapshots show what the passage gained meanwhile
        before, after = (momentum_between(output, first, last, window[end]) for end in ("start", "end"))
        unsteady = steady - (after - before) / (window["end"] - window["start"])
        measures["force_imbalance"] = float(np.linalg.norm(unsteady) / np.linalg.norm(force))
    return measures


def folded(values: Array, sign: int = 1) -> Array:
    """A channel's profile, averaged with its mirror image."""
    return np.asarray((values + sign * values[::-1]) / 2)


def channel(output: Output) -> Measures:
    units, gas = read_attributes(output.folder / "statistics.h5"), output.table("profile.gas.csv")
    y, density = gas["y"], gas["rho"] / gas["rho"][[0, -1]].mean()
    # The particles' drag acts like a stress, which is its integral across the channel.
    drag = folded(gas["feedback_x_plus"]) / units["viscous_length"]
    pull = np.concatenate([[0], np.cumsum(np.diff(y) * (drag[1:] + drag[:-1]) / 2)])
    total = folded(gas["viscous_xy_plus"] - density * gas["favre_uv_plus"] + pull, -1)
    forcing = units["body_force_x"] / units["wall_stress"] * (y.mean() - y)
    measures = {
        "re_tau": float(units["re_tau"]),
        "centre_velocity": float(np.interp(y.mean(), y, gas["u_plus"])),
        "stress_imbalance": float(np.abs(total - forcing).max() / forcing.max()),
    } | {f"peak_rms.{name}": float(np.sqrt(folded(gas[f"{name}{name}_plus"]).max())) for name in "uvw"}
    for name in output.summary["particles"]:
        profile = output.table(f"profile.particles.{name}.csv")
        measures |= {
            f"{name}.peak_rms.{part}": float(np.sqrt(folded(profile[f"{part}{part}_plus"]).max()))
            for part in "uvw"
        }
        near = profile["y_plus"] < 5
        measures[f"{name}.wall_concentration"] = float(
            np.average(profile["concentration"][near], weights=np.diff(y)[near])
        )
    return measures


def channel_one_way(output: Output) -> Measures:
    measures = channel(output)
    ratio = measures["st25.wall_concentration"] / measures["st1.wall_concentration"]
    return measures | {"wall_concentration_ratio": ratio}


def channel_budgets(output: Output) -> Measures:
    """With the largest terms over the peak production, and the grid in Kolmogorov lengths."""
    largest = output.summary["budgets"]["channel"]
    return {
        f"budget.{name}": largest[f"largest_{name}"] / largest["largest_production"]
        for name in ("residual", "filter", "aliasing")
    } | {f"kolmogorov_spacing.{index}": largest[f"largest_kolmogorov_spacing_{index}"] for index in "ijk"}


def resolved_channel(output: Output) -> Measures:
    return channel_one_way(output) | channel_budgets(output)


def channel_deposition(output: Output) -> Measures:
    """In wall units. Without gravity both walls are side walls."""
    friction_velocity = float(read_attributes(output.folder / "statistics.h5")["u_tau"])
    measures: Measures = {}
    for name, group in output.summary["particles"].items():
        floor, ceiling = (
            group["deposition_velocity"][f"channel.{side}"] / friction_velocity for side in ("bottom", "top")
        )
        has_gravity = any(output.case["particles"]["gravity"])
        measures |= (
            {f"{name}.floor": floor, f"{name}.ceiling": ceiling}
            if has_gravity
            else {f"{name}.side_wall": (floor + ceiling) / 2}
        )
    return measures


def mean_and_error(series: Array) -> tuple[float, float]:
    """The standard error counts the samples' correlation, up to where it first falls to zero."""
    excess = series - series.mean()
    covariance = np.correlate(excess, excess, "full")[len(series) - 1 :] / len(series)
    summed = 2 * covariance[: int(np.argmax(covariance <= 0))].sum() - covariance[0]
    return float(series.mean()), float(np.sqrt(max(summed, 0) / (len(series) - 1)))


def wall_normal_rms(output: Output) -> Measures:
    """At two heights, from the snapshots of the averaged time, in the wall units of the pressure gradient."""
    window = read_attributes(output.folder / "statistics.h5")
    y = output.grid["channel"]["y"][0]
    half = y <= y.mean()
    friction_velocity = np.sqrt(window["body_force_x"] * np.ptp(y) / 2)
    y_plus = (y[half] - y[0]) * friction_velocity * float(output.case["flow"]["reynolds"])
    heights = {"y20": 20, "y48": 48.3}
    squares = np.array(
        [
            np.interp(
                list(heights.values()),
                y_plus,
                folded(output.fields(int(n))["channel"]["v"].var(axis=(0, 2)))[half],
            )
            for n in np.flatnonzero(output.times("fields") >= window["start"] - 0.01)
        ]
    )
    measures: Measures = {}
    for name, series in zip(heights, squares.T / friction_velocity**2, strict=True):
        mean, error = mean_and_error(series)
        measures |= {f"rms_v.{name}": mean**0.5, f"rms_v_error.{name}": error / (2 * mean**0.5)}
    return measures


def channel_two_way(output: Output) -> Measures:
    return channel(output) | wall_normal_rms(output)


def refined(places: Array, values: Array, axis: int = 0, factor: int = 64) -> tuple[Array, Array]:
    """Both at `factor` times as many points, by local quintics in the index."""
    count = len(places)
    at = np.linspace(0, count - 1, factor * (count - 1) + 1)
    first = np.clip(at.astype(int) - 2, 0, count - 6)
    weights = np.zeros((len(at), count))
    for node in range(6):
        others = np.delete(np.arange(6), node)
        weights[np.arange(len(at)), first + node] = np.prod(
            ((at - first)[:, None] - others) / (node - others), axis=1
        )
    return weights @ places, np.moveaxis(np.tensordot(weights, values, (1, axis)), 0, axis)


def square_duct(output: Output) -> Measures:
    """Darcy's friction factor times the Reynolds number, in a unit duct with a constant viscosity."""
    name, grid = next(iter(output.grid.items()))
    y, speeds = refined(grid["y"][0], output.fields()[name]["u"].mean(axis=0))
    z, speeds = refined(output.z, speeds, axis=1)
    mean, flow = np.trapezoid(np.trapezoid(speeds, z), y), output.case["flow"]
    return {
        "friction": float(2 * float(flow["body_force"][0]) * float(flow["reynolds"]) / mean),
        "peak_over_mean": float(speeds.max() / mean),
    }


def lid_driven_cube(output: Output) -> Measures:
    """The extremes on the two centre lines of the middle plane, which must be grid lines."""
    grid, fields = output.grid["cube"], output.fields()["cube"]
    i, j, k = (count // 2 for count in fields["u"].shape)
    u, v = refined(grid["y"][i], fields["u"][i, :, k])[1], refined(grid["x"][:, j], fields["v"][:, j, k])[1]
    return {"u_min": float(u.min()), "v_min": float(v.min()), "v_max": float(v.max())}


def cylinder_in_duct(output: Output) -> Measures:
    """For a unit diameter and mean speed, over the last tenth of the run."""
    history, probes = output.history, output.table("probes.csv")
    start = 0.9 * history["time"][-1]
    drag, lift = (
        2 * history[f"cylinder.inner.force_{axis}"][history["time"] > start] / output.z[-1] for axis in "xy"
    )
    difference = (probes["front.p"] - probes["rear.p"])[probes["time"] > start]
    return {
        "drag": float(drag.mean()),
        "lift": float(lift.mean()),
        "pressure_difference": float(difference.mean()),
    }


def cascade_end_walls(output: Output) -> Measures:
    """The mass flow that leaves, with what the passage gains meanwhile, over that which enters."""
    means = read_groups(output.folder / "statistics.h5")["passage"]
    flux = (means["rho"] * means["favre_u"])[[0, -1]].mean(axis=1)
    z, flux = refined(output.z, flux, axis=1)
    y = output.grid["passage"]["y"][0]
    entering, leaving = len(y) * (y[1] - y[0]) * np.trapezoid(flux, z)
    window = read_attributes(output.folder / "statistics.h5")
    first, last = np.interp([window["start"], window["end"]], output.history["time"], output.history["mass"])
    return {
        "mass_flow_ratio": float((leaving + (last - first) / (window["end"] - window["start"])) / entering),
        "unlocated": float(output.summary["particles"]["grit"]["unlocated"]),
    }


def road_dust(output: Output) -> Measures:
    counts = output.summary["particles"]["dust"]
    return {"unlocated": float(counts["unlocated"]), "share_in_flight": counts["alive"] / counts["released"]}


def at_zero_mach(one: Measures, mach: float, other: Measures, other_mach: float) -> Measures:
    """Extrapolated linearly in the square of the Mach number."""
    share = mach**2 / (mach**2 - other_mach**2)
    return {name: value + share * (other[name] - value) for name, value in one.items()}


BY_NAME: dict[str, Callable[[Output], Measures]] = {
    function.__name__: function
    for function in (
        stream_function_drift,
        vortex_cell_leavers,
        cylinder,
        taylor_green_3d,
        cascade,
        channel_one_way,
        resolved_channel,
        channel_deposition,
        channel_two_way,
        cascade_end_walls,
        square_duct,
        lid_driven_cube,
        cylinder_in_duct,
        supersonic_taylor_green,
        turbine,
        road_dust,
        wear.impingement,
        wear.rime_ice,
        wear.thermophoresis,
        moving.heaving_airfoil,
        moving.oscillating_cylinder,
        moving.spinning_cylinder,
        moving.turbine_stage,
    )
}
