"""An array of an HDF5 file, of which xarray reads only what is asked for."""

from pathlib import Path
from typing import Any

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing

from khamsin_tools.output import Array, open_hdf5


class StoredArray(BackendArray):
    def __init__(self, path: Path, name: str, shape: tuple[int, ...], factors: Array) -> None:
        """It is multiplied by `factors`, which cover its first two indices, and are NaN in holes."""
        self.path, self.name, self.shape, self.dtype = path, name, shape, np.dtype(float)
        self.factors = np.broadcast_to(factors.reshape(shape[:2] + (1,) * (len(shape) - 2)), shape)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self.read)

    def read(self, key: tuple[Any, ...]) -> Array:
        with open_hdf5(self.path) as file:
            return np.asarray(file[self.name][key] * self.factors[key])

    def lazily(self) -> Any:
        return indexing.LazilyIndexedArray(self)
