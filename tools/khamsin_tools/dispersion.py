"""Lagrangian correlations from the tracks, and the particles' clustering from a snapshot."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import ConvexHull, KDTree, Voronoi

from khamsin_tools.output import Array, Output, Table


def tracks(output: Output, group: str, start: float = 0) -> Table:
    """`time`, and x to w as (times, particles) arrays, for the particles that are there throughout."""
    table = output.table("trajectories.csv")
    rows = (table["group"] == group) & (table["time"] >= start)
    times, at = np.unique(table["time"][rows], return_inverse=True)
    ids, of = np.unique(table["id"][rows], return_inverse=True)
    arrays = {name: np.full((len(times), len(ids)), np.nan) for name in "xyzuvw"}
    for name, values in arrays.items():
        values[at, of] = table[name][rows]
    # The first and the last row may fall between the regular times.
    steps = np.diff(times)
    is_regular = np.isclose(steps, np.median(steps)) if len(steps) > 2 else np.arange(len(steps)) == 0
    regular = np.flatnonzero(is_regular)
    kept = slice(regular[0], regular[-1] + 2) if len(regular) else slice(0)
    whole = np.isfinite(arrays["x"][kept]).all(axis=0)
    if not len(regular) or not whole.any() or np.any(np.diff(regular) > 1):
        raise ValueError(f"evenly timed tracks of '{group}' from time {start:g} (give trajectories.every)")
    return {"time": times[kept]} | {name: values[kept, whole] for name, values in arrays.items()}


def lagrangian_correlations(output: Output, group: str, start: float = 0) -> Table:
    """Against the `lag`: the coefficients uu, vv and ww of the velocity less its mean over all tracks."""
    paths = tracks(output, group, start)
    count = len(paths["time"])
    result = {"lag": paths["time"] - paths["time"][0]}
    for name in "uvw":
        power = np.abs(np.fft.rfft(paths[name] - paths[name].mean(), 2 * count, axis=0)) ** 2
        covariance = np.fft.irfft(power.mean(axis=1))[:count] / np.arange(count, 0, -1)
        result[name + name] = covariance / max(covariance[0], 1e-300)
    return result


@dataclass
class Box:
    low: Array
    size: Array
    periodic: Array

    @staticmethod
    def of(output: Output) -> "Box":
        """In two dimensions it has no z."""
        grid, *others = output.grid.values()
        x, y, span = grid["x"], grid["y"], output.case["span"]
        if others or np.ptp(x, axis=1).any() or np.ptp(y, axis=0).any():
            raise ValueError("a domain of one box, which clustering needs")
        periodic = np.array([*grid["periodic"], "boundaries" not in span], dtype=bool)
        z = output.z
        periods = [grid["period"][0], grid["period"][3], z[-1] + z[min(1, len(z) - 1)]]
        size = np.where(periodic, periods, [np.ptp(x), np.ptp(y), z[-1]])
        kept = slice(3 if len(z) > 1 else 2)
        return Box(np.array([x.min(), y.min(), 0])[kept], size[kept], periodic[kept])

    def inside(self, positions: Array) -> Array:
        """From the box's lowest corner."""
        offsets = positions[:, : len(self.size)] - self.low
        return np.asarray(
            np.where(self.periodic, offsets % self.size % self.size, np.clip(offsets, 0, self.size))
        )


def radial_distribution(positions: Array, box: Box, edges: Array) -> Array:
    """The pairs between these distances, over those if the particles were spread at random along the periodic
    directions. A mean profile between walls so does not count as clustering."""
    points = box.inside(positions)

    def pairs(of: Array) -> Array:
        tree = KDTree(of, boxsize=np.where(box.periodic, box.size, 3 * box.size))
        return np.asarray(np.diff(tree.count_neighbors(tree, edges)))

    random, spread = np.random.default_rng(0), box.periodic if box.periodic.any() else ~box.periodic
    expected = np.mean(
        [pairs(np.where(spread, random.random(points.shape) * box.size, points)) for _ in range(8)], axis=0
    )
    return np.asarray(pairs(points) / np.where(expected > 0, expected, np.nan))


def voronoi_volumes(positions: Array, box: Box) -> Array:
    """Of the space that is nearer to each particle than to any other. They add up to the box's."""
    points = np.clip(box.inside(positions), 1e-9 * box.size, (1 - 1e-9) * box.size)
    margin = 3 * (box.size.prod() / len(points)) ** (1 / len(box.size))
    while True:  # a void may be wider than the margin of images
        images = [points]
        for sides in filter(any, product((0, -1, 1), repeat=len(box.size))):
            side = np.array(sides)
            mirrored = np.where(side == 0, points, (side + 1) * box.size - points)
            image = np.where(box.periodic, points + side * box.size, mirrored)
            images.append(image[((image > -margin) & (image < box.size + margin)).all(axis=1)])
        diagram = Voronoi(np.concatenate(images))
        regions = [diagram.regions[number] for number in diagram.point_region[: len(points)]]
        if all(-1 not in region for region in regions):
            volumes = np.array([ConvexHull(diagram.vertices[region]).volume for region in regions])
            if np.isclose(volumes.sum(), box.size.prod(), rtol=1e-6):
                return volumes
        if margin > box.size.max():
            raise ValueError("enough particles for Voronoi cells")
        margin *= 2
