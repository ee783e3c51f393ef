"""Opens a result file as labelled xarray data."""

import re
import shutil
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from mcmhd.datasets import attributes, dataset_of, datasets, labelled
from mcmhd.errors import ResultError
from mcmhd.stored_file import StoredFile
from mcmhd.surrogate import Surrogate

FORMAT_VERSION = 1
QUANTITIES = ("rho", "m", "B", "u", "grad_u", "curl_B")
#: The further quantities of an ideal gas
THERMAL_QUANTITIES = ("E", "p", "T")
COORDINATES = ("time", "x", "y", "z", "x_face", "y_face", "z_face")
INDICES = ("first", "total")
FINISHED, STOPPED, FAILED = 0, 1, 2
NORMAL_95 = 1.959963984540054


@dataclass(frozen=True, repr=False)
class Result:
    """One dataset for each group of the file. A group that the file lacks gives an empty one."""

    path: Path
    attrs: dict[str, Any]
    mean: xr.Dataset
    deviation: xr.Dataset
    variance: xr.Dataset
    standard_error: xr.Dataset
    samples: xr.Dataset
    draws: xr.Dataset
    history: xr.Dataset
    stopping: xr.Dataset
    #: "statistical" and "total": E1, E2 and their standard errors by quantity and N, and the fitted rates
    study: dict[str, xr.Dataset]
    #: By name: each sample's values over time, and their statistics
    observables: dict[str, xr.Dataset] = field(default_factory=dict)
    #: Of a multilevel run, from the coarsest
    levels: xr.Dataset = field(default_factory=xr.Dataset)
    #: By name: the file, dataset and checksum of each array of `[data]`
    data: dict[str, dict[str, Any]] = field(default_factory=dict)
    skewness: xr.Dataset = field(default_factory=xr.Dataset)
    kurtosis: xr.Dataset = field(default_factory=xr.Dataset)
    spectra: xr.Dataset = field(default_factory=xr.Dataset)
    structure_functions: xr.Dataset = field(default_factory=xr.Dataset)
    #: By name: the share of the variance in each mode of a Gaussian field
    random_fields: dict[str, xr.DataArray] = field(default_factory=dict)
    #: The size and the errors of a chaos expansion. Empty without one, as are the next three
    chaos: dict[str, Any] = field(default_factory=dict)
    validation_error: xr.Dataset = field(default_factory=xr.Dataset)
    #: Maps of each component: Sobol's "first" and "total" indices by variable, their "error", and the share "explained"
    sensitivity: dict[str, xr.Dataset] = field(default_factory=dict)
    #: The same four for "rho", "m", "B" and an ideal gas's "E" over the whole box. An observable has its own
    overall_sensitivity: dict[str, xr.Dataset] = field(default_factory=dict)
    #: Of a run with no output: its file lasts as long as this does
    temporary: object = None
    #: The energies of u and B in shells of the wave number k
    shells: xr.Dataset = field(default_factory=xr.Dataset)
    #: Reads what is left in the file
    stored: StoredFile | None = None
    #: As `observables`, at the times of `output.series`
    series: dict[str, xr.Dataset] = field(default_factory=dict)
    #: Of a run with `[accuracy]`: the cells, steps, samples and share of the work on each mesh
    accuracy: xr.Dataset = field(default_factory=xr.Dataset)
    #: The output times and the cells' centres and faces
    coords: xr.Dataset = field(default_factory=xr.Dataset)

    def __repr__(self) -> str:
        held = [name for name, group in vars(self).items() if isinstance(group, xr.Dataset | dict) and group]
        size = f"{self.counted} samples on {self.cells or 'no'} cells"
        return f"<mcmhd.Result {self.path.name}: {size}, with {', '.join(held)}>"

    def save(self, path: str | PathLike[str]) -> None:
        """Copies the result's file to a new one."""
        with self._file().binary() as source, Path(path).open("xb") as copy:
            shutil.copyfileobj(source, copy)

    @cached_property
    def surrogate(self) -> Surrogate:
        """The chaos expansion, to call like a model."""
        return Surrogate(self.path, self.temporary, self._file())

    @property
    def axes(self) -> str:
        """Those of the mesh: "x", "xy" or "xyz"."""
        return "".join(axis for axis in "xyz" if axis in self._mesh.dims)

    @property
    def cells(self) -> str:
        """Such as "80 × 40"."""
        return " × ".join(str(self._mesh.sizes[axis]) for axis in self.axes)

    @property
    def counted(self) -> int:
        """The number of samples in the statistics."""
        return int((self.samples["status"] != FAILED).sum())

    @property
    def sampled(self) -> bool:
        """True if the mean has a sampling error: not for one sample, or the nodes of a quadrature rule."""
        return self.counted > 1 and ("weight" not in self.samples or self.attrs.get("method") == "chaos")

    @property
    def confidence_factor(self) -> float:
        """The standard errors that the mean's 95% interval reaches each way."""
        return float(self.attrs.get("confidence_factor", NORMAL_95))

    @property
    def warnings(self) -> list[str]:
        """What the run warned of. The further lines of one are indented."""
        return [text for text in re.split(r"\n(?! )", self.attrs.get("warnings", "")) if text]

    def sample_fields(self, samples: int | slice = slice(None)) -> xr.Dataset:
        """Reads the kept unknowns of some samples, by their places in the file. All of them may not fit memory."""
        with self._file().hdf5() as file:
            kept = {name: item for name, item in datasets(file, "samples").items() if item.ndim > 1}
            if not kept:
                raise ResultError(f"{self.path}: the samples' fields were not kept; run with output.samples = true")
            return xr.Dataset({name: labelled(item, samples) for name, item in kept.items()})

    def edges(self, dim: str) -> np.ndarray:
        """The bounds of the cells along "x", or of the stretches around the faces along "x_face"."""
        centres, faces = self.coords[dim[0]].values, self.coords[f"{dim[0]}_face"].values
        periodic = len(faces) == len(centres)
        if not dim.endswith("_face"):
            return np.append(faces, 2 * centres[-1] - faces[-1]) if periodic else faces
        beyond_last = [] if periodic else [2 * faces[-1] - centres[-1]]
        return np.concatenate([[2 * faces[0] - centres[0]], centres, beyond_last])

    def box_mean(self, values: xr.DataArray) -> xr.DataArray:
        """The mean over the box, in which each cell counts by its size."""
        sizes = xr.DataArray(1.0)
        for dim in map(str, values.dims):
            if dim.removesuffix("_face") in list(self.axes):
                sizes = sizes * xr.DataArray(np.diff(self.edges(dim)), dims=dim)
        return values.weighted(sizes).mean(sizes.dims)

    @property
    def times(self) -> np.ndarray:
        """Of the outputs."""
        return self._mesh["time"].values

    @property
    def _mesh(self) -> xr.Dataset:
        return self.coords if self.coords.sizes else self.mean

    def _file(self) -> StoredFile:
        return self.stored or StoredFile(self.path)


def open_result(path: str | PathLike[str]) -> Result:
    """Reads all but the samples' fields, and closes the file."""
    path = Path(path)
    if not path.is_file():
        raise ResultError(f"{path}: there is no such file")
    try:
        stored = StoredFile(path)
        with stored.hdf5() as file:
            return replace(_read(path, file), stored=stored)
    except PermissionError as error:
        raise ResultError(f"{path}: there is no permission to read it") from error
    except (OSError, KeyError) as error:
        raise ResultError(f"{path}: this is not a whole mcmhd result ({error})") from error


def _read(path: Path, file: h5py.File) -> Result:
    attrs = attributes(file)
    if "format_version" not in attrs:
        raise ResultError(f"{path}: this HDF5 file is not an mcmhd result")
    if attrs["format_version"] > FORMAT_VERSION:
        raise ResultError(f"{path}: its format is version {attrs['format_version']}; upgrade the mcmhd package")
    if "samples/status" not in file:
        raise ResultError(f"{path}: the run that wrote this did not finish")

    def group(name: str, most_dimensions: int = 4) -> xr.Dataset:
        items = datasets(file, name).items()
        own = attributes(file[name]) if name in file else {}
        arrays = {key: labelled(item) for key, item in items if item.ndim <= most_dimensions}
        return dataset_of(arrays, attrs | own)

    def observables(kind: str) -> dict[str, xr.Dataset]:
        return {
            name: group(f"{kind}/{name}").assign(
                {"samples": labelled(values)} | _indices(file, f"{kind}/{name}/sensitivity")
            )
            for name, values in datasets(file, f"samples/{kind}").items()
        }

    maps = {name: group(f"sensitivity/{name}") for name in ("error", "explained") if "sensitivity/error" in file}
    for kind in INDICES if maps else ():
        maps[kind] = _by_variable({name: group(f"sensitivity/{kind}/{name}") for name in file["sensitivity"][kind]})

    return Result(
        path=path,
        attrs=attrs,
        mean=group("mean"),
        deviation=group("deviation"),
        variance=group("variance"),
        standard_error=group("standard_error"),
        samples=group("samples", most_dimensions=1),
        draws=group("samples/draws"),
        history=group("history"),
        stopping=group("stopping"),
        study={kind: _study(table) for kind, table in file.get("study", {}).items()},
        observables=observables("observables"),
        series=observables("series"),
        accuracy=group("accuracy") if "accuracy" in file else xr.Dataset(),
        coords=xr.Dataset(coords={name: file[name][:] for name in COORDINATES if name in file}),
        levels=xr.Dataset({name: ("level", column[:]) for name, column in datasets(file, "levels").items()}),
        data={name: attributes(item) for name, item in datasets(file, "data").items()},
        skewness=group("skewness"),
        kurtosis=group("kurtosis"),
        spectra=group("spectra"),
        shells=group("spectra/shells"),
        structure_functions=group("structure_functions"),
        random_fields={
            name: xr.DataArray(item[:], dims="mode", attrs=attributes(item))
            for name, item in datasets(file, "random_fields").items()
        },
        chaos=attributes(file["chaos"]) if "chaos" in file else {},
        validation_error=group("validation_error"),
        sensitivity=maps,
        overall_sensitivity={
            name: xr.Dataset(_indices(file, f"sensitivity/overall/{name}"))
            for name in ("rho", "m", "B", "E")
            if f"sensitivity/overall/{name}" in file
        },
    )


def _by_variable(arrays: dict[str, Any]) -> Any:
    return xr.concat(list(arrays.values()), "variable").assign_coords(variable=list(arrays))


def _indices(file: h5py.File, group: str) -> dict[str, xr.DataArray]:
    """Of one number over time. Empty if the file has none."""
    found = {name: labelled(item) for name, item in datasets(file, group).items()}
    for kind in INDICES if found else ():
        found[kind] = _by_variable({name: labelled(item) for name, item in datasets(file, f"{group}/{kind}").items()})
    return found


def _study(table: h5py.Group) -> xr.Dataset:
    data: dict[str, Any] = {}
    quantities = [name for name in QUANTITIES + THERMAL_QUANTITIES if name in table["E1"]]
    for error in ("E1", "E2"):
        for name in (error, f"{error}_standard_error"):
            data[name] = (("quantity", "row"), [table[name][quantity][:] for quantity in quantities])
        data[f"{error}_rate"] = ("quantity", [table[error][quantity].attrs["rate"] for quantity in quantities])
    coords = {"quantity": quantities, "samples": ("row", table["samples"][:]), "h": ("row", table["h"][:])}
    coords |= {name: ("row", table[name][:]) for name in ("counted_repeats", "surrogate_solves") if name in table}
    return xr.Dataset(data, coords=coords, attrs=attributes(table))
