"""One output folder."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from khamsin.lazy import StoredArray
from khamsin_tools.output import HOLE, Array, Output, Table, open_hdf5, read_attributes
from khamsin_tools.units import Units

if TYPE_CHECKING:
    import pyvista


def chosen(kind: str, name: str | None, known: Iterable[str]) -> str:
    """The name may be left out if there is only one."""
    names = list(known)
    if name is None and len(names) == 1:
        return names[0]
    if name is None or name not in names:
        raise KeyError(
            f"give one of this run's {kind}s, in place of {name!r}: {', '.join(names) or 'it has none'}"
        )
    return name


class Run:
    def __init__(self, folder: Path, units: str | None = None) -> None:
        if not (folder / "grid.h5").exists():
            raise FileNotFoundError(f"{folder} has no grid.h5. Give the output folder of a run")
        if units not in (None, "SI"):
            raise ValueError(f"units may be 'SI' or None, and not {units!r}")
        self.folder, self.output = folder, Output(folder)
        has_summary = (folder / "summary.json").exists()
        self.units = Units(self.summary.get("scales") if units and has_summary else None)
        if units and not self.units.scales:
            raise ValueError(
                f"{folder}: SI units need the scales in summary.json, "
                "which a case with `reference` writes when it ends"
            )

    def __repr__(self) -> str:
        return f"<Khamsin run in {self.folder}, with the blocks {', '.join(self.blocks)}>"

    @property
    def summary(self) -> dict[str, Any]:
        """As the file has it, and so non-dimensional."""
        return self.output.summary

    @property
    def case(self) -> dict[str, Any]:
        return self.output.case

    @cached_property
    def blocks(self) -> list[str]:
        return list(self.output.grid)

    def times(self, kind: str = "fields") -> Array:
        """Of the snapshots of the fields or the particles."""
        return self.output.times(kind) * self.units.of("time")[0]

    def fields(self, block: str | None = None, snapshot: int = -1) -> xr.Dataset:
        """Along i, j and k. Holes are NaN, and `role` is 2 where another block has given the values."""
        name, path = chosen("block", block, self.blocks), self.snapshot("fields", snapshot)
        stored = read_attributes(path)
        z = (
            self.output.z[:: int(stored["stride"][2])]
            if stored["plane"] < 0
            else self.output.z[[int(stored["plane"])]]
        )
        dataset = self.dataset(path, name, self.output.field_grids(snapshot)[name], z)
        if self.output.is_warped:
            real = zip("XYZ", self.output.real_positions(name, snapshot), strict=True)
            dataset = dataset.assign_coords(
                {axis: self.coordinate(axis, ("i", "j", "k"), at) for axis, at in real}
            )
        return dataset.assign_coords(time=self.coordinate("time", (), np.asarray(stored["time"])))

    def statistics(self, block: str | None = None) -> xr.Dataset:
        """The gas's means, along i and j, and between end walls k too."""
        name, path = chosen("block", block, self.blocks), self.folder / "statistics.h5"
        with open_hdf5(path) as file:
            own = {key: file[name][key][()] for key in ("x", "y", "role") if key in file[name]}
        return self.dataset(path, name, self.output.grid[name] | own, self.output.z)

    def particles(self, group: str | None = None, snapshot: int = -1) -> pd.DataFrame:
        """By id. The position is x, y and z, the velocity u, v and w, and other vectors end in _x to _z."""
        return self.rows(self.snapshot("particles", snapshot), group).sort_values("id", ignore_index=True)

    def impacts(self, group: str | None = None) -> pd.DataFrame:
        """In order of time, with the walls by name."""
        hits = self.rows(self.folder / "impacts.h5", group)
        if (self.folder / "summary.json").exists() and "walls" in self.summary:
            hits["wall"] = pd.Categorical.from_codes(hits["wall"].astype(int), self.summary["walls"])
        return hits

    def history(self) -> pd.DataFrame:
        return self.table("history.csv")

    def probes(self) -> pd.DataFrame:
        return self.table("probes.csv")

    def trajectories(self) -> pd.DataFrame:
        return self.table("trajectories.csv")

    def wear(self) -> pd.DataFrame:
        return self.table("wear.csv")

    def plane(self, name: str | None = None) -> pd.DataFrame:
        return self.table(f"plane.{chosen('plane', name, self.names_of('plane'))}.csv")

    def spanwise(self, name: str | None = None) -> pd.DataFrame:
        """A plane's mass averages along y, in a warp."""
        return self.table(f"spanwise.{chosen('plane', name, self.names_of('spanwise'))}.csv")

    def wall(self, name: str | None = None) -> pd.DataFrame:
        """The loads on a wall such as blade.inner."""
        return self.table(f"wall.{chosen('wall', name, self.names_of('wall'))}.csv")

    def wall_map(self, name: str | None = None) -> pd.DataFrame:
        """Of a wall and a group, such as blade.inner.sand."""
        return self.table(f"wall_map.{chosen('wall map', name, self.names_of('wall_map'))}.csv")

    # PyVista takes a second to import.
    def field_mesh(self, snapshot: int = -1, wheel: bool = False) -> "pyvista.MultiBlock":
        """With `wheel`, each block of an annulus has a copy in every passage."""
        from khamsin import meshes

        blocks = {name: self.fields(name, snapshot) for name in self.blocks}
        passage = meshes.of_fields(blocks, self.output.grid, self.output.passages > 0)
        return meshes.of_wheel(passage, self.output.passages) if wheel else passage

    def wall_mesh(self, wheel: bool = False) -> "pyvista.MultiBlock":
        """With each group's maps as cell data. Only a run with particles has it."""
        from khamsin import meshes

        passage = meshes.of_walls(self.folder / "wall_maps.h5", self.units)
        return meshes.of_wheel(passage, self.output.passages) if wheel else passage

    def particle_mesh(self, group: str | None = None, snapshot: int = -1) -> "pyvista.PolyData":
        from khamsin import meshes

        return meshes.of_particles(self.particles(group, snapshot))

    def snapshot(self, kind: str, number: int) -> Path:
        paths = self.output.snapshots(kind)
        if not -len(paths) <= number < len(paths):
            raise IndexError(
                f"{self.folder} has {len(paths)} snapshots of {kind}, and none with the number {number}"
            )
        return paths[number]

    def names_of(self, kind: str) -> list[str]:
        return sorted(path.name[len(kind) + 1 : -len(".csv")] for path in self.folder.glob(f"{kind}.*.csv"))

    def coordinate(self, name: str, dimensions: tuple[str, ...], values: Array) -> xr.Variable:
        factor, unit = self.units.of(name)
        return xr.Variable(dimensions, factor * values, {"units": unit} if unit else {})

    def dataset(self, path: Path, block: str, grid: Table, z: Array) -> xr.Dataset:
        gas = np.where(grid["role"] == HOLE, np.nan, 1)
        with open_hdf5(path) as file:
            shapes = {
                name: item.shape
                for name, item in file[block].items()
                if isinstance(item, h5py.Dataset) and name not in ("x", "y", "role", "points", "cells")
            }
        variables = {}
        for name, shape in shapes.items():
            factor, unit = self.units.of(name)
            stored = StoredArray(path, f"{block}/{name}", shape, factor * gas)
            variables[name] = xr.Variable(
                tuple("ijk"[: len(shape)]), stored.lazily(), {"units": unit} if unit else {}
            )
        coordinates = {name: self.coordinate(name, ("i", "j"), grid[name]) for name in ("x", "y", "role")}
        if len(shapes["rho"]) == 3:
            coordinates["z"] = self.coordinate("z", ("k",), z)
        return xr.Dataset(variables, coordinates, {"block": block})

    def rows(self, path: Path, group: str | None) -> pd.DataFrame:
        columns: Table = {}
        units: dict[str, str] = {}
        with open_hdf5(path) as file:
            for name, stored in file[chosen("group", group, file)].items():
                factor, unit = self.units.of(name)
                values = factor * stored[()] if unit else stored[()]
                parts = {"position": "xyz", "velocity": "uvw"}.get(name) or [
                    f"{name}_{axis}" for axis in "xyz"
                ]
                own = dict(zip(parts, values.T, strict=True)) if values.ndim == 2 else {name: values}
                columns |= own
                units |= dict.fromkeys(own, unit) if unit else {}
        frame = pd.DataFrame(columns)
        frame.attrs["units"] = units
        return frame

    def table(self, file: str) -> pd.DataFrame:
        frame = pd.read_csv(self.folder / file, dtype={"group": str})
        frame.attrs["units"] = {}
        for name in frame:
            factor, unit = self.units.of(name)
            if unit:
                frame[name] = factor * frame[name]
                frame.attrs["units"][name] = unit
        return frame
