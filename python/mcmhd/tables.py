"""The report's tables."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mcmhd.checks import Check as Check
from mcmhd.checks import checks as checks
from mcmhd.plots.sensitivity import indices_by_name, why_unknown
from mcmhd.reader import Result

Cell = str | int | float


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[Cell]]


def what_was_run(result: Result) -> Table:
    attrs = result.attrs
    settings = {key: attrs[key] for key in ("h", "dt", "steps", "samples")}
    if "courant_number" in attrs:
        settings["Courant number"] = attrs["courant_number"]
    if np.isfinite(attrs.get("largest_courant_number", np.nan)):
        settings["largest Courant number"] = attrs["largest_courant_number"]
    # Results of the first release do not record these two.
    settings |= {"order": attrs.get("order", 1), "method": attrs.get("method", "monte_carlo")}
    settings |= {"back end": attrs["backend"], "version": attrs["version"]}
    return Table(["cells", *settings], [[result.cells, *settings.values()]])


def data_files(result: Result) -> Table:
    columns = ["file", "dataset", "checksum"]
    return Table(["name", *columns], [[name, *(read[key] for key in columns)] for name, read in result.data.items()])


def answer(result: Result) -> Table:
    """Each observable at the last output."""
    rows: list[list[Cell]] = []
    indices = indices_by_name(result)
    has_estimates = any("estimate" in data for data in result.observables.values())
    for name, data in result.observables.items():
        last = data.isel(time=-1)
        mean, lower, upper = (float(last[column]) for column in ("mean", "lower", "upper"))
        digits = _digits_within(mean, upper - lower) if result.sampled else 6
        rows.append([name, f"{mean:#.{digits}g}"])
        if result.sampled:
            rows[-1].append(f"{lower:#.{digits}g} to {upper:#.{digits}g}" if np.isfinite(upper - lower) else "unknown")
        if result.counted > 1:
            rows[-1].append(float(np.sqrt(np.maximum(last["variance"], 0))))
        if has_estimates:
            rows[-1].append(estimate(last))
        if result.overall_sensitivity:
            rows[-1].append(_leading_variable(last) if name in indices else "unknown")
    header = ["observable", "mean" if result.counted > 1 else "value"]
    header += ["95% interval of the mean"] * result.sampled + ["standard deviation"] * (result.counted > 1)
    header += ["for the exact equations, with the total error"] * has_estimates
    return Table(header + ["matters most"] * bool(result.overall_sensitivity), rows)


def estimate(data: xr.Dataset) -> str:
    """An observable's value for the exact equations at one output, with its total error."""
    value, error = float(data["estimate"]), float(data["total_error"])
    if not np.isfinite(value):
        return "unknown"
    return f"{value:#.{_digits_within(value, error)}g}" + (f" ± {error:.2g}" if np.isfinite(error) else "")


def _digits_within(value: float, width: float) -> int:
    """Enough to tell the ends of an interval apart."""
    if not (width > 0 and np.isfinite(value) and value):
        return 6
    return int(np.clip(np.ceil(np.log10(abs(value) / width)) + 2, 3, 15))


def _leading_variable(indices: xr.Dataset) -> str:
    if reason := why_unknown(indices):
        return reason
    return f"{indices['total'].idxmax().item()}: {float(indices['total'].max()):.0%}"


def rates(result: Result) -> Table:
    rows: list[list[Cell]] = [
        [f"{kind} {error}", *(f"{rate:.2f}" for rate in table[f"{error}_rate"].values.tolist())]
        for kind, table in result.study.items()
        for error in ("E1", "E2")
    ]
    return Table(["rate of", *next(iter(result.study.values()))["quantity"].values.tolist()], rows)


def sensitivity(result: Result) -> Table:
    """At the last output."""
    rows: list[list[Cell]] = []
    for name, data in indices_by_name(result).items():
        last = data.isel(time=-1)
        if reason := why_unknown(last):
            rows.append([name, reason, "", "", ""])
            continue
        for variable in last.sortby(-last["total"])["variable"].values:
            own = last.sel(variable=variable)
            rows.append([name, str(variable), *(float(own[column]) for column in ("first", "total", "error"))])
    return Table(["of", "variable", "first-order", "total", "95% interval, each way"], rows)


def components(result: Result) -> Table:
    """The range of each mean at the last output, and the root mean square of the other statistics."""
    spreads = {"deviation": result.deviation, "variance": result.variance, "standard error": result.standard_error}
    spreads = {name: data for name, data in spreads.items() if data and result.counted > 1}
    rows: list[list[Cell]] = []
    for name, mean in result.mean.items():
        rms = (float(np.sqrt(result.box_mean(data[name][-1] ** 2))) for data in spreads.values())
        rows.append([str(name), float(mean[-1].min()), float(mean[-1].max()), *rms])
    return Table(["component", "least mean", "largest mean", *(f"rms {name}" for name in spreads)], rows)


def errors(result: Result, kind: str, error: str) -> Table:
    table = result.study[kind]
    rows: list[list[Cell]] = [
        [int(table["samples"][row]), float(table["h"][row]), *table[error][:, row].values.tolist()]
        for row in range(table.sizes["row"])
    ]
    header = ["N", "h", *table["quantity"].values.tolist()]
    return Table(header, [*rows, ["rate", "", *table[f"{error}_rate"].values.tolist()]])


def levels(result: Result) -> Table:
    data = result.levels
    work = data["samples"] * data["cost"]
    columns = {name: data[name] for name in ("cells", "h", "samples", "failed", "variance", "correction")}
    columns["share of the work"] = work / max(float(work.sum()), 1)
    rows = zip(*(column.values.tolist() for column in columns.values()), strict=True)
    return Table(["cells along x", *list(columns)[1:]], [list(row) for row in rows])


def meshes(result: Result) -> Table:
    columns = (result.accuracy[name].values.tolist() for name in ("cells", "steps", "samples", "share_of_work"))
    rows = zip(*columns, strict=True)
    return Table(["cells along the longest axis", "steps", "samples", "share of the work"], [list(row) for row in rows])


def observables(result: Result) -> Table:
    columns = ["time", "mean", "lower", "upper", "standard_error", "variance"]
    first = next(iter(result.observables.values()))
    columns += ["skewness", "kurtosis"] if "skewness" in first else []
    columns += ["estimate", "total_error"] if "estimate" in first else []
    shares: list[float] = first["probability"].values.tolist() if "quantiles" in first else []
    rows: list[list[Cell]] = []
    for name, data in result.observables.items():
        for output in range(data.sizes["time"]):
            at = data.isel(time=output)
            quantiles = at["quantiles"].values.tolist() if "quantiles" in at else []
            rows.append([name, *(float(at[column]) for column in columns), *quantiles])
    header = ["observable", *(column.replace("_", " ") for column in columns), *(f"{100 * p:g}%" for p in shares)]
    return Table(header, rows)


def stopping(result: Result) -> Table:
    columns = ["time", "fraction", "lower", "upper"]
    return Table(columns, np.transpose([result.stopping[name].values for name in columns]).tolist())
