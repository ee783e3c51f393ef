"""A case as a function of its random variables."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from mcmhd.cases import CaseRecord, CaseSource, Settings, load_case
from mcmhd.datasets import dataset_of
from mcmhd.errors import InputError
from mcmhd.extension import extension
from mcmhd.points import Points, as_points
from mcmhd.reader import FAILED
from mcmhd.solver_thread import call, finalise_with, warn

if TYPE_CHECKING:
    from mcmhd._solver import Case

MOST_FAILURES_NAMED = 20


@dataclass(frozen=True)
class Evaluation:
    status: np.ndarray  #: [point]
    observables: np.ndarray  #: [point, time, observable]
    fields: np.ndarray  #: [point, time, field, (z,) (y,) x], or empty
    warnings: list[str]
    failures: dict[int, str]  #: The cause, by point
    series: np.ndarray = field(default_factory=lambda: np.empty(0))  #: [point, time of the series, observable]


class Model:
    """Solves each call's points as one batch, and keeps its device memory between calls.

    A point that fails gives NaN and a warning. One that makes the data invalid raises InputError.
    """

    def __init__(self, case: CaseSource, settings: Settings | None = None, *, progress: bool | None = None) -> None:
        checked = load_case(case, settings)
        self._start(checked, CaseRecord.of(checked, case), progress)

    def _start(self, checked: "Case", record: CaseRecord, progress: bool | None) -> None:
        self._native = native = call(lambda _: extension().Model(checked))
        finalise_with(self, native.release)
        self._record = record
        self._progress = progress
        #: The random variables that the case does not fix, sorted
        self.inputs: list[str] = native.inputs
        #: The observables, sorted
        self.outputs: list[str] = native.outputs
        #: Of the outputs
        self.times: np.ndarray = np.array(native.times)
        #: Those of `output.series`
        self.series_times: np.ndarray = np.array(native.series_times)
        warn(checked.warnings)

    def __call__(self, points: Points, output: int = -1) -> np.ndarray:
        """[point, input] gives [point, observable], by default at the last output."""
        if not self.outputs:
            warn(["the case has no [observables], so the model has no outputs; its method `fields` gives the fields"])
        return self._evaluate_and_warn(points).observables[:, output]

    def observables(self, points: Points) -> xr.Dataset:
        """Each observable by point and time."""
        found = self._evaluate_and_warn(points)
        return self._labelled(found, self.outputs, found.observables, {"time": self.times})

    def series(self, points: Points) -> xr.Dataset:
        """The same at the times of `output.series`."""
        if not self.series_times.size:
            raise InputError("the case has no series; set output.series")
        found = self._evaluate_and_warn(points)
        return self._labelled(found, self.outputs, found.series, {"time": self.series_times})

    def fields(self, points: Points) -> xr.Dataset:
        """The components of rho, m, B and an ideal gas's E, by point, time and cell."""
        found = self._evaluate_and_warn(points, with_fields=True)
        centres = dict(reversed(list(zip("xyz", self._native.cell_centres, strict=False))))
        return self._labelled(found, self._native.field_names, found.fields, {"time": self.times, **centres})

    def evaluate(self, points: Points, with_fields: bool = False) -> Evaluation:
        """All that is found, with the warnings as texts."""
        native, values = self._native, as_points(points, self.inputs)
        status, observables, fields, warnings, series = call(
            lambda monitor: native.evaluate(values, with_fields, monitor), self._progress
        )
        leading = len(values), len(self.times)
        if with_fields:
            fields = fields.reshape(*leading, len(native.field_names), *map(len, reversed(native.cell_centres)))
        failed = np.flatnonzero(status == FAILED).tolist()
        others = len(warnings) - len(failed)
        failures = dict(zip(failed, warnings[others:], strict=True))
        observables = observables.reshape(*leading, len(self.outputs))
        series = series.reshape(len(values), len(self.series_times), len(self.outputs))
        return Evaluation(status, observables, fields, warnings[:others], failures, series)

    def __repr__(self) -> str:
        return f"<mcmhd.Model of {self.inputs}, giving {self.outputs}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._record, self._progress)

    def _evaluate_and_warn(self, points: Points, with_fields: bool = False) -> Evaluation:
        found = self.evaluate(points, with_fields)
        warn(found.warnings + list(found.failures.values())[:MOST_FAILURES_NAMED])
        if len(found.failures) > MOST_FAILURES_NAMED:
            warn([f"{len(found.failures)} of {len(found.status)} samples have failed, and give NaN"])
        return found

    def _labelled(self, found: Evaluation, names: list[str], values: np.ndarray, coords: dict[str, Any]) -> xr.Dataset:
        dims = ("point", *coords)
        arrays = {name: xr.DataArray(values[:, :, number], coords, dims) for number, name in enumerate(names)}
        attrs = {"status": found.status}
        return dataset_of(arrays, attrs) if arrays else xr.Dataset(coords=coords, attrs=attrs)


def _unpickled(record: CaseRecord, progress: bool | None) -> Model:
    model = Model.__new__(Model)
    model._start(record.load(), record, progress)
    return model
