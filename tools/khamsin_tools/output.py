"""An output folder, as numpy arrays."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml
from numpy.typing import NDArray

Array = NDArray[Any]
Table = dict[str, Array]

HOLE, SOLVED, FRINGE = 0, 1, 2


def read_csv(path: Path) -> Table:
    """Columns by name. Those that are not numbers stay text."""
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    table: Table = {}
    for number, name in enumerate(header):
        column = np.array([row[number] for row in rows])
        table[name] = column if name == "group" else column.astype(float)
    return table


def open_hdf5(path: Path) -> h5py.File:
    """Without a lock, which some network file systems refuse. A file with its real name is never written."""
    return h5py.File(path, locking=False)


def read_groups(path: Path, but: str = "") -> dict[str, Table]:
    """The arrays of each group at the top of an HDF5 file, but for those with these one-letter names."""
    with open_hdf5(path) as file:
        return {
            name: {
                key: value[()]
                for key, value in group.items()
                if isinstance(value, h5py.Dataset) and key not in list(but)
            }
            for name, group in file.items()
            if isinstance(group, h5py.Group)
        }


def read_attributes(path: Path, group: str = "/") -> dict[str, Any]:
    with open_hdf5(path) as file:
        return dict(file[group].attrs)


def turned(vectors: Array, angle: Array | float) -> Array:
    """About x, from z towards y, as an annulus counts its angle. The first index is the component's."""
    x, y, z = vectors
    return np.stack([x, np.cos(angle) * y + np.sin(angle) * z, np.cos(angle) * z - np.sin(angle) * y])


@dataclass
class Output:
    folder: Path

    @property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / "summary.json").read_text()))

    @property
    def summary_if_ended(self) -> dict[str, Any]:
        return self.summary if (self.folder / "summary.json").exists() else {}

    @property
    def case(self) -> dict[str, Any]:
        return dict(yaml.safe_load((self.folder / "case.yaml").read_text()))

    @property
    def history(self) -> Table:
        return self.table("history.csv")

    @cached_property
    def grid(self) -> dict[str, Table]:
        """In the order of the case file, each block with its `periodic` and `period` too."""
        path = self.folder / "grid.h5"
        blocks = {
            name: block | read_attributes(path, name) for name, block in read_groups(path, but="XYZ").items()
        }
        return dict(sorted(blocks.items(), key=lambda item: float(item[1]["order"])))

    @property
    def z(self) -> Array:
        with open_hdf5(self.folder / "grid.h5") as file:
            return np.array(file["z"])

    @property
    def span_length(self) -> float:
        return float(read_attributes(self.folder / "grid.h5")["span_length"])

    @cached_property
    def is_warped(self) -> bool:
        with open_hdf5(self.folder / "grid.h5") as file:
            return "X" in file[next(iter(self.grid))]

    @property
    def passages(self) -> int:
        """Of an annulus, and otherwise 0."""
        return int(read_attributes(self.folder / "grid.h5").get("passages", 0))

    def real_positions(self, block: str, snapshot: int | None = None) -> Array:
        """X, Y and Z of a warp, along the first index: of all points at the start, or of a snapshot."""
        i, j, k = (slice(None),) * 3
        if snapshot is not None:
            i, j, k = (slice(None, None, step) for step in self.field_stride(snapshot))
            plane = int(read_attributes(self.snapshots("fields")[snapshot])["plane"])
            k = k if plane < 0 else slice(plane, plane + 1)
        with open_hdf5(self.folder / "grid.h5") as file:
            positions = np.stack([file[block][axis][i, j, k] for axis in "XYZ"])
        if snapshot is None or not self.passages:
            return positions
        travel = self.field_grids(snapshot)[block]["y"][0, 0] - self.grid[block]["y"][0, 0]
        period = next(iter(self.grid.values()))["period"][3]
        return turned(positions, 2 * np.pi * travel / (self.passages * period))

    @property
    def window_of_statistics(self) -> tuple[float, float]:
        stored = read_attributes(self.folder / "statistics.h5")
        return float(stored["start"]), float(stored["end"])

    @property
    def statistics(self) -> dict[str, Table]:
        return read_groups(self.folder / "statistics.h5")

    @property
    def impacts(self) -> dict[str, Table]:
        return read_groups(self.folder / "impacts.h5")

    def table(self, name: str) -> Table:
        return read_csv(self.folder / name)

    def snapshots(self, kind: str) -> list[Path]:
        """`kind` is fields, particles or checkpoint."""
        return sorted(self.folder.glob(f"{kind}_[0-9]*.h5"))

    def times(self, kind: str) -> Array:
        return np.array([read_attributes(path)["time"] for path in self.snapshots(kind)])

    def fields(self, number: int = -1) -> dict[str, Table]:
        return read_groups(self.snapshots("fields")[number])

    def field_grids(self, number: int = -1) -> dict[str, Table]:
        """Like `grid`, for the points of one snapshot, and with moving blocks where they are then."""
        i, j, _ = self.field_stride(number)
        with open_hdf5(self.snapshots("fields")[number]) as file:
            return {
                name: grid
                | {
                    key: file[name][key][()] if key in file[name] else grid[key][::i, ::j]
                    for key in ("x", "y", "role")
                }
                for name, grid in self.grid.items()
            }

    def field_stride(self, number: int = -1) -> Array:
        return np.array(read_attributes(self.snapshots("fields")[number])["stride"], dtype=int)

    def slice(self, name: str, frame: int = -1) -> dict[str, Table]:
        """Each sheet's `points` and `cells`, and the frame's variables."""
        with open_hdf5(self.folder / f"slice.{name}.h5") as file:
            number = f"{range(len(file['time']))[frame]:06d}"
            return {
                sheet: {key: group[key][()] for key in ("points", "cells")}
                | {key: values[()] for key, values in group[number].items()}
                for sheet, group in file.items()
                if isinstance(group, h5py.Group)
            }

    def particles(self, number: int = -1) -> dict[str, Table]:
        """Each group in the order of its ids."""
        groups = read_groups(self.snapshots("particles")[number])
        return {
            name: {key: values[np.argsort(group["id"])] for key, values in group.items()}
            for name, group in groups.items()
        }
