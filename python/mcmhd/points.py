"""The points at which a model or a surrogate is evaluated."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mcmhd.errors import InputError

#: [point, input], one point, or columns by name
Points = ArrayLike | Mapping[str, ArrayLike]


def as_points(points: Points, inputs: Sequence[str]) -> np.ndarray:
    """[point, input]. Named columns, as of a DataFrame or a DataArray, are taken by their names and not their order."""
    given: Any = _by_labels(points, inputs) if isinstance(points, xr.DataArray) else points
    if hasattr(given, "keys") and all(isinstance(name, str) for name in given.keys()):  # noqa: SIM118
        if missing := [name for name in inputs if name not in given]:
            raise InputError(f"the points have no column {', '.join(missing)}")
        columns = [given[name] for name in inputs]
        if all(isinstance(column, xr.DataArray) for column in columns):
            columns = list(xr.broadcast(*xr.align(*columns, join="exact")))
        given = np.stack(np.broadcast_arrays(*columns), axis=-1)
    if np.iscomplexobj(given) or np.ma.is_masked(given):
        raise InputError("the points must be real numbers, with none masked")
    values = np.atleast_2d(np.asarray(given, float))
    if values.ndim > 2 or values.shape[1] != len(inputs):
        named = ", ".join(inputs[:8]) + (", …" if len(inputs) > 8 else "")
        raise InputError(f"the points have the shape {values.shape}, but must be [point, {len(inputs)}]: {named}")
    return np.ascontiguousarray(values)


def _by_labels(points: xr.DataArray, inputs: Sequence[str]) -> Any:
    """Columns by name if a dimension is labelled with the inputs, and else the values with the points first."""
    texts = [
        coordinate
        for coordinate in points.coords.values()
        if coordinate.ndim == 1 and all(isinstance(label, str) for label in coordinate.values)
    ]
    naming = [labels for labels in texts if set(labels.values) & set(inputs)]
    if not naming:
        points = points.transpose("point", ...) if "point" in points.dims else points
        # Labels of the points themselves say nothing of the inputs.
        naming = [labels for labels in texts if labels.dims[0] == points.dims[-1]]
    if not naming:
        return points.values
    labels = max(naming, key=lambda own: len(set(own.values) & set(inputs)))
    names = labels.values.tolist()
    if twice := [name for name in inputs if names.count(name) > 1]:
        raise InputError(f"the points have several columns {twice[0]}")
    return {name: points.isel({labels.dims[0]: place}).values for place, name in enumerate(names)}
