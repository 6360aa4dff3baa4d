"""Khamsin's results as xarray, pandas and PyVista objects."""

from os import PathLike
from pathlib import Path
from typing import Literal

from khamsin.run import Run

__all__ = ["Run", "open"]


def open(folder: str | PathLike[str], units: Literal["SI"] | None = None) -> Run:
    """Values are non-dimensional, unless SI units are asked for. Those need the case's `reference`."""
    return Run(Path(folder), units)
