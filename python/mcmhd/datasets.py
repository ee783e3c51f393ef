"""Turns the datasets of a result file into labelled arrays."""

from typing import Any

import h5py
import numpy as np
import xarray as xr


def attributes(item: h5py.HLObject) -> dict[str, Any]:
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in item.attrs.items()}


def datasets(file: h5py.File, group: str) -> dict[str, h5py.Dataset]:
    return {
        name: item for name, item in file.get(group, {}).items() if isinstance(item, h5py.Dataset) and not item.is_scale
    }


def scales(dataset: h5py.Dataset) -> dict[str, np.ndarray]:
    return {dimension[0].name.rsplit("/", 1)[1]: dimension[0][:] for dimension in dataset.dims}


def labelled(dataset: h5py.Dataset, first: int | slice = slice(None)) -> xr.DataArray:
    coords = scales(dataset)
    dims = list(coords)
    coords[dims[0]] = coords[dims[0]][first]
    return xr.DataArray(dataset[first], coords=coords, dims=dims if isinstance(first, slice) else dims[1:])


def dataset_of(arrays: dict[str, xr.DataArray], attrs: dict[str, Any]) -> xr.Dataset:
    """Users name the arrays. A dimension that has such a name too, as "sample" or "time" may, gets a "_" at its end."""
    dimensions = {str(dim) for array in arrays.values() for dim in array.dims}
    renamed = {}
    for dim in dimensions & set(arrays):
        renamed[dim] = dim
        while renamed[dim] in arrays:
            renamed[dim] += "_"
    clear = {
        name: array.rename({dim: new for dim, new in renamed.items() if dim in array.dims}) if renamed else array
        for name, array in arrays.items()
    }
    return xr.Dataset(clear, attrs=attrs)
