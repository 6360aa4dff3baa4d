"""PyVista's meshes of a run."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyvista as pv
import xarray as xr

from khamsin_tools.output import HOLE, Array, Table, read_groups, turned
from khamsin_tools.units import Units


def of_block(fields: xr.Dataset, grid: Table, is_annulus: bool = False) -> pv.UnstructuredGrid:
    """Holes have no cells, and an O-grid's seam has."""
    for axis, index in enumerate("ij"):
        if grid["periodic"][axis] and not grid["period"][2 * axis : 2 * axis + 2].any():
            fields = fields.isel({index: [*range(fields.sizes[index]), 0]})
    x, y = (fields[axis].to_numpy() for axis in "xy")
    if (x[1, 0] - x[0, 0]) * (y[0, 1] - y[0, 0]) < (y[1, 0] - y[0, 0]) * (x[0, 1] - x[0, 0]):
        fields = fields.isel(i=slice(None, None, -1))  # or the cells would be inside out

    def on_points(name: str) -> Array:
        return np.asarray(fields[name].broadcast_like(fields["rho"]).transpose("i", "j", "k"))

    mesh = pv.StructuredGrid(*(on_points(axis) for axis in ("XYZ" if "X" in fields.coords else "xyz")))
    for name in map(str, fields):
        mesh.point_data[name] = on_points(name).ravel("F")
    angle = np.arctan2(mesh.points[:, 1], mesh.points[:, 2]) if is_annulus else 0
    mesh.point_data["velocity"] = turned(np.stack([mesh.point_data[name] for name in "uvw"]), angle).T
    has_gas = on_points("role").ravel("F") != HOLE
    shown: pv.UnstructuredGrid = mesh.extract_points(has_gas, adjacent_cells=False)
    return shown


def of_fields(
    blocks: dict[str, xr.Dataset], grids: dict[str, Table], is_annulus: bool = False
) -> pv.MultiBlock:
    return pv.MultiBlock({name: of_block(fields, grids[name], is_annulus) for name, fields in blocks.items()})


def of_wheel(passage: pv.MultiBlock, passages: int) -> pv.MultiBlock:
    if not passages:
        raise ValueError("only an annulus has a wheel")
    wheel = pv.MultiBlock()
    for name, mesh in zip(passage.keys(), passage, strict=True):
        copies = [
            mesh.rotate_x(360 * n / passages, transform_all_input_vectors=True) for n in range(passages)
        ]
        wheel[name] = pv.merge(copies, merge_points=False)
    return wheel


def of_walls(path: Path, units: Units) -> pv.MultiBlock:
    sheets = pv.MultiBlock()
    for name, arrays in read_groups(path).items():
        sheet = pv.PolyData.from_regular_faces(units.of("x")[0] * arrays.pop("points"), arrays.pop("cells"))
        for variable, values in arrays.items():
            sheet.cell_data[variable] = units.of(variable)[0] * values
        sheets[name] = sheet
    return sheets


def of_particles(particles: pd.DataFrame) -> pv.PolyData:
    cloud = pv.PolyData(particles[["x", "y", "z"]].to_numpy())
    for name in particles.columns.difference(["x", "y", "z"]):
        cloud.point_data[name] = particles[name].to_numpy()
    cloud.point_data["velocity"] = particles[["u", "v", "w"]].to_numpy()
    return cloud
