"""The surfaces on which the Q-criterion has a given value."""

from dataclasses import dataclass

import numpy as np

from khamsin_tools.figures import closed
from khamsin_tools.output import HOLE, SOLVED, Array, Output, Table


@dataclass
class Volume:
    """One block's points, with the first plane repeated after each periodic end."""

    points: Array
    q_criterion: Array
    volumes: Array
    shown: Array


def q_criterion(points: Array, velocity: Array) -> Array:
    """By second-order differences, which will do for a picture."""
    by_index = [
        np.stack([np.gradient(field, axis=n) for n in range(3)], axis=-1) for field in (points, velocity)
    ]
    gradient = by_index[1] @ np.linalg.inv(by_index[0])
    return np.asarray(-0.5 * np.einsum("...ab,...ba", gradient, gradient))


def clear_of_body(x: Array, y: Array) -> Array:
    """It rises from 0 to 1 off an O-grid's wall, whose curved boundary layer would hide it as one vortex."""
    size = np.hypot(np.ptp(x[:, 0]), np.ptp(y[:, 0]))
    return np.asarray(np.clip(np.hypot(x - x[:, :1], y - y[:, :1]) / (0.01 * size) - 1.2, 0, 1))


def has_body(output: Output, block: str) -> bool:
    grid = output.grid[block]
    is_ring = grid["periodic"][0] and not grid["period"].any()
    return bool(is_ring and {f"{block}.inner", f"{block}.j_min"} & set(output.summary["walls"]))


def volume_of(grid: Table, gas: Table, shown: Array, z: Array, is_periodic: bool) -> Volume:
    def whole(values: Array) -> Array:
        return closed(np.concatenate([values, values[..., :1]], axis=2) if is_periodic else values, grid)

    x, y = (closed(grid[axis], grid, shift)[..., None] for shift, axis in enumerate("xy"))
    points = np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(np.float32)
    role = closed(grid["role"], grid)[..., None]
    velocity = np.stack([whole(gas[name]) for name in "uvw"], axis=-1).astype(np.float32)
    q = q_criterion(points, np.where(role[..., None] == HOLE, np.nan, velocity))
    (x_i, x_j), (y_i, y_j) = (np.gradient(axis, axis=(0, 1)) for axis in (x, y))
    volumes = np.abs(x_i * y_j - x_j * y_i) * (role == SOLVED) * np.gradient(z)
    return Volume(points, np.where(role == SOLVED, np.nan_to_num(q), 0), volumes, whole(shown))


def volumes_of(output: Output, shown: Table, snapshot: int) -> list[Volume]:
    fields, z = output.fields(snapshot), output.z[:: output.field_stride(snapshot)[2]]
    if next(iter(shown.values())).shape[2] < 2:
        raise ValueError("a span in these fields, which a scene needs")
    is_periodic = output.z[-1] < output.span_length
    z = np.append(z, output.span_length) if is_periodic else z
    grids = output.field_grids(snapshot)
    volumes = {
        name: volume_of(grid, fields[name], shown[name], z, is_periodic) for name, grid in grids.items()
    }
    for name, volume in volumes.items():
        if has_body(output, name):
            volume.q_criterion *= clear_of_body(volume.points[..., 0], volume.points[..., 1])
    return list(volumes.values())


def level_enclosing(volumes: list[Volume], share: float) -> float:
    """The Q-criterion that this share of the gas exceeds."""
    q = np.concatenate([volume.q_criterion.ravel() for volume in volumes])
    weights = np.concatenate([volume.volumes.ravel() for volume in volumes])
    return float(np.quantile(q, 1 - share, weights=weights, method="inverted_cdf"))


def vortex_triangles(volume: Volume, level: float) -> tuple[Array, Array, Array]:
    """Their corners, their smoothed normals, and the shown variable on each."""
    try:
        import pyvista
    except ImportError as error:
        raise OSError("PyVista, which `tools/setup test` or `pip install pyvista` installs") from error
    mesh = pyvista.StructuredGrid(*np.moveaxis(volume.points, -1, 0))
    mesh.point_data["q"], mesh.point_data["shown"] = volume.q_criterion.ravel("F"), volume.shown.ravel("F")
    surface = mesh.contour([level], "q")
    if surface.n_cells == 0:
        return np.zeros((0, 3, 3)), np.zeros((0, 3)), np.zeros(0)
    surface = surface.triangulate().compute_normals(cell_normals=False)
    corners = surface.regular_faces
    normals, shown = (np.asarray(surface[name])[corners].mean(axis=1) for name in ("Normals", "shown"))
    return np.asarray(surface.points)[corners], normals, shown
