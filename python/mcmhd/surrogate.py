"""Evaluates the chaos expansion that a result keeps."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from mcmhd.datasets import datasets, scales
from mcmhd.errors import InputError, ResultError
from mcmhd.points import Points, as_points
from mcmhd.stored_file import StoredFile

QUANTILE_LEVELS = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)


class Surrogate:
    """The case as a function of its random variables, with no solver. Its errors hold only where they are likely."""

    def __init__(self, path: Path, temporary: object = None, stored: StoredFile | None = None) -> None:
        self._path = path
        self._stored = stored or StoredFile(Path(path))
        self._temporary = temporary  # The file lasts as long as this does
        with self._stored.hdf5() as file:
            if "chaos" not in file:
                raise ResultError(f'{path}: it has no expansion; run with sampling.method = "chaos"')
            #: The random variables, in the order of a point's values
            self.inputs: list[str] = file["chaos"].attrs["variables"].split()
            #: The observables
            self.outputs: list[str] = list(file.get("observables", {}))
            self._arrays = {name: item[()] for name, item in datasets(file, "chaos").items()}
            self._parts = {name: item[()] for name, item in datasets(file, "chaos/parts").items()}
            self._observables = {
                name: (group["degrees"][()], group["coefficients"][()])
                for name, group in file.get("chaos/observables", {}).items()
            }

    def __call__(self, points: Points, output: int = -1) -> np.ndarray:
        """[point, input] gives [point, observable]. One that is not finite in every sample gives NaN."""
        arguments = self._arguments(points)
        values = np.full((len(arguments), len(self.outputs)), np.nan)
        for name, (degrees, coefficients) in self._observables.items():
            values[:, self.outputs.index(name)] = self._terms(arguments, degrees) @ coefficients[:, output]
        return values

    def series(self, observable: str, points: Points) -> xr.DataArray:
        """One observable at each point, at the times of `output.series`."""
        with self._stored.hdf5() as file:
            if observable not in file.get("chaos/series", {}):
                raise ResultError(f"{self._path}: it has no expansion of a series '{observable}'")
            group = file["chaos/series"][observable]
            values = self._terms(self._arguments(points), group["degrees"][()]) @ group["coefficients"][()]
            return xr.DataArray(values, {"time": file["series/time"][:]}, ("point", "time"), observable)

    def field(self, component: str, points: Points, output: int = -1) -> xr.DataArray:
        """One component at each point."""
        degrees, coefficients = self._expansion(component, output)
        values = np.tensordot(self._terms(self._arguments(points), degrees), coefficients.values, 1)
        return coefficients[0].drop_vars("term").expand_dims(point=len(values)).copy(data=values)

    def quantiles(self, component: str, levels: Sequence[float] = QUANTILE_LEVELS, output: int = -1) -> xr.DataArray:
        """Of one component in each cell, over an even sample of 1,024 points."""
        degrees, coefficients = self._expansion(component, output)
        terms, cells = self._terms(self._arrays["points"], degrees), coefficients.values.reshape(len(degrees), -1)
        pieces = np.array_split(cells, 1 + cells.shape[1] // 8192, axis=1)
        values = np.hstack([np.quantile(terms @ piece, levels, axis=0) for piece in pieces])
        shaped = coefficients[0].drop_vars("term").expand_dims(probability=list(levels))
        return shaped.copy(data=values.reshape(shaped.shape))

    def _expansion(self, component: str, output: int) -> tuple[np.ndarray, xr.DataArray]:
        with self._stored.hdf5() as file:
            if component not in (names := list(file.get("mean", {}))):
                raise ResultError(
                    f"{self._path}: it has no component '{component}', only {', '.join(names) or 'observables'}"
                )
            stored = file["chaos/fields"][component]
            coords = scales(stored)
            dims = [dim for dim in coords if dim != "time"]
            coords["time"] = coords["time"][output]
            return file["chaos/fields/degrees"][()], xr.DataArray(stored[:, output], coords, dims, component)

    def _arguments(self, points: Points) -> np.ndarray:
        values = as_points(points, self.inputs)
        logarithmic = self._arrays["logarithmic"]
        arguments = np.zeros((len(values), len(logarithmic)))
        columns = (self._parts[name] for name in ("input", "variable", "centre", "factor"))
        for number, variable, centre, factor in zip(*columns, strict=True):
            own = values[:, variable]
            if logarithmic[number] and (own <= 0).any():
                raise InputError(f"{self.inputs[variable]} must be positive, but is {own.min():g}")
            arguments[:, number] += factor * ((np.log(own) if logarithmic[number] else own) - centre)
        return arguments

    def _terms(self, arguments: np.ndarray, degrees: np.ndarray) -> np.ndarray:
        """[point, term]"""
        terms = np.ones((len(arguments), len(degrees)))
        for number in np.flatnonzero(degrees.any(axis=0)):
            a, b, x = self._arrays["a"][number], self._arrays["b"][number], arguments[:, number]
            polynomials = [np.ones_like(x), (x - a[0]) / b[0]]
            for n in range(1, degrees[:, number].max()):
                polynomials.append(((x - a[n]) * polynomials[n] - b[n - 1] * polynomials[n - 1]) / b[n])
            terms *= np.transpose(polynomials)[:, degrees[:, number]]
        return terms
