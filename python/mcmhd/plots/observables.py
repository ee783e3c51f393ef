"""Observables over time, as histograms, and against the random variables."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcmhd.influence import influential_variables
from mcmhd.plots.common import caption, legend_below, one_panel_each, panels
from mcmhd.reader import FAILED, Result

MOST_POINTS, MOST_MARKERS = 3000, 30


def observables_over_time(result: Result) -> Figure:
    """Each mean with its 95% interval, inside the range that holds 90% of the samples.

    A series takes the outputs' place. If the run knows its mesh's error, the estimate follows with its total error.
    """
    figure, axes = one_panel_each(len(result.observables))
    for ax, (name, at_outputs) in zip(axes, result.observables.items(), strict=True):
        data = result.series.get(name, at_outputs)
        is_probability = data.attrs.get("kind") == "probability"
        line: dict[str, Any] = {
            "marker": "" if data.sizes["time"] > MOST_MARKERS else "o",
            "markersize": 3,
            "linewidth": 1,
        }
        if "quantiles" in data and result.counted > 1 and not is_probability:
            low, high = (data["quantiles"].sel(probability=level) for level in (0.05, 0.95))
            _band(ax, low, high, "C0", 0.15, "5% to 95% of samples")
        if result.sampled:
            _band(ax, data["lower"], data["upper"], "C0", 0.45, "95% interval of the mean")
        ax.plot(data["time"], data["mean"], color="C0", **line)
        if "estimate" in data and data["estimate"].notnull().any():
            estimate, error = data["estimate"], data["total_error"]
            _band(ax, estimate - error, estimate + error, "C1", 0.4, "the same, mesh included")
            ax.plot(data["time"], estimate, color="C1", **line)
        ax.set(xlabel="$t$", ylabel=f"{name} (probability)" if is_probability else name)
    if result.sampled:
        legend_below(figure, max(axes, key=lambda ax: len(ax.collections)), columns=min(len(axes), 3))
    return figure


def both_errors(result: Result, output: int = -1) -> Figure:
    """Each mean on the run's mesh with its sampling error, beside the estimate with the mesh's error included."""
    known = with_total_error(result, output)
    figure, axes = one_panel_each(len(known))
    for ax, (name, data) in zip(axes, known.items(), strict=True):
        mean, lower, upper = (float(data[column]) for column in ("mean", "lower", "upper"))
        style: dict[str, Any] = {"fmt": "o", "capsize": 6}
        ax.errorbar(0, mean, np.maximum([[mean - lower], [upper - mean]], 0), color="C0", **style)
        ax.errorbar(1, float(data["estimate"]), float(data["total_error"]), color="C1", **style)
        ax.set_xticks([0, 1], [f"on {result.cells} cells,\nsampling error", "exact equations,\ntotal error"])
        ax.set(xlim=(-0.6, 1.6), ylabel=name)
    figure.suptitle(f"$t$ = {result.times[output]:.4g}, with 95% intervals")
    return figure


def with_total_error(result: Result, output: int = -1) -> dict[str, xr.Dataset]:
    """The observables at that output whose total error is known."""
    at_output = {name: data.isel(time=output) for name, data in result.observables.items() if "total_error" in data}
    return {name: data for name, data in at_output.items() if np.isfinite(data["total_error"])}


def observable_histograms(result: Result, output: int = -1) -> Figure:
    """The samples' values, and the mean. A multilevel run shows those of its finest mesh."""
    weighted = "weight" in result.samples
    counts = "samples on the finest mesh" if result.levels else "samples, by weight" if weighted else "samples"
    figure, axes = one_panel_each(len(result.observables))
    for ax, (name, data) in zip(axes, result.observables.items(), strict=True):
        shown = _shown(result, data, output)
        values = data["samples"].values[shown, output]
        weights = result.samples["weight"].values[shown] * result.counted if weighted else None
        if values.size:
            # Values that differ only by round-off cannot fill bins of their own.
            middle, reach = values.min() / 2 + values.max() / 2, np.ptp(values) / 2
            reach = max(reach, 1e-9 * abs(middle)) or 1
            edges = np.linspace(-1.001, 1.001, 2 * int(np.clip(np.sqrt(values.size) / 2, 3, 25)) + 2)
            ax.hist(values, list(middle + reach * edges), weights=weights)
            ax.axvline(float(data["mean"][output]), color="C3", linewidth=1, label="mean")
        ax.set(xlabel=name, ylabel=counts)
        ax.locator_params("x", nbins=4)
    if drawn := [ax for ax in axes if ax.lines]:
        legend_below(figure, drawn[0])
    figure.suptitle(caption(result, output))
    return figure


def observables_against_draws(result: Result, output: int = -1, most_variables: int = 3) -> Figure:
    """Each observable against the variables on which it depends most, as far as the samples show an effect."""
    draws = varying_draws(result)
    rows = {}
    for name, data in result.observables.items():
        shown = _shown(result, data, output)[:MOST_POINTS]
        values = data["samples"].values[shown, output]
        own = {variable: drawn[shown] for variable, drawn in draws.items()}
        rows[name] = (
            values,
            {variable: own[variable] for variable in influential_variables(own, values, most_variables)},
        )
    figure, axes = panels(len(rows), max(1, *(len(named) for _, named in rows.values())))
    for row, (name, (values, named)) in zip(axes, rows.items(), strict=True):
        for ax, (variable, drawn) in zip(row, named.items(), strict=False):
            ax.plot(drawn, values, ".", markersize=4, alpha=0.7)
            ax.set(xlabel=variable, ylabel=name)
            ax.locator_params("x", nbins=4)
        for ax in row[len(named) :]:
            ax.set_axis_off()
        if not named:
            row[0].text(0.5, 0.5, f"{name}: the samples show\nno variable's effect", ha="center", va="center")
    figure.suptitle(caption(result, output))
    return figure


def varying_draws(result: Result) -> dict[str, np.ndarray]:
    """The variables that are not fixed, with a vector's entries one by one."""
    draws = {}
    for name, drawn in result.draws.items():
        entries = {f"{name}[{k}]": entry for k, entry in enumerate(drawn.values.T, 1)} if drawn.ndim > 1 else {}
        draws.update(entries or {str(name): drawn.values})
    return {name: values for name, values in draws.items() if values.size and np.ptp(values) > 0}


def _shown(result: Result, data: xr.Dataset, output: int) -> np.ndarray:
    good = (result.samples["status"].values != FAILED) & np.isfinite(data["samples"].values[:, output])
    if result.levels:
        good &= result.samples["level"].values == result.levels.sizes["level"] - 1
    return np.flatnonzero(good)


def _band(ax: Axes, low: xr.DataArray, high: xr.DataArray, colour: str, alpha: float, label: str) -> None:
    if low.size > 1:
        ax.fill_between(low["time"], low, high, color=colour, alpha=alpha, linewidth=0, label=label)
    else:
        ax.vlines(low["time"], low, high, color=colour, alpha=alpha, linewidth=12, label=label)
