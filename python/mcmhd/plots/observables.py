"""Observables over time, as histograms, and against the random variables."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcmhd.plots.common import caption, legend_below, one_panel_each, panels
from mcmhd.reader import FAILED, Result

MOST_POINTS = 3000


def observables_over_time(result: Result) -> Figure:
    """Each mean with its 95% interval, inside the range that holds 90% of the samples."""
    figure, axes = one_panel_each(len(result.observables))
    for ax, (name, data) in zip(axes, result.observables.items(), strict=True):
        is_probability = data.attrs.get("kind") == "probability"
        if "quantiles" in data and result.counted > 1 and not is_probability:
            low, high = (data["quantiles"].sel(probability=level) for level in (0.05, 0.95))
            _band(ax, low, high, 0.15, "5% to 95% of samples")
        if result.sampled:
            _band(ax, data["lower"], data["upper"], 0.45, "95% interval of the mean")
        ax.plot(data["time"], data["mean"], "o-", markersize=3, linewidth=1)
        ax.set(xlabel="$t$", ylabel=f"{name} (probability)" if is_probability else name)
    if result.sampled:
        legend_below(figure, max(axes, key=lambda ax: len(ax.collections)), columns=min(len(axes), 2))
    return figure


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
    """Each observable against the variables on which it depends most."""
    draws = varying_draws(result)
    columns = max(min(len(draws), most_variables), 1)
    figure, axes = panels(len(result.observables), columns)
    for row, (name, data) in zip(axes, result.observables.items(), strict=True):
        shown = _shown(result, data, output)[:MOST_POINTS]
        values = data["samples"].values[shown, output]
        links = {variable: _link(drawn[shown], values) for variable, drawn in draws.items()}
        for ax, variable in zip(row, sorted(links, key=lambda variable: -links[variable]), strict=False):
            ax.plot(draws[variable][shown], values, ".", markersize=4, alpha=0.7)
            ax.set(xlabel=variable, ylabel=name)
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


def _link(drawn: np.ndarray, values: np.ndarray) -> float:
    """An observable that is even in a variable does not correlate with it, but does with its square."""
    if values.size < 2 or np.ptp(values) == 0:
        return 0
    shapes = [shape for shape in (drawn, (drawn - drawn.mean()) ** 2) if np.ptp(shape) > 0]
    return max((abs(float(np.corrcoef(shape, values)[0, 1])) for shape in shapes), default=0)


def _band(ax: Axes, low: xr.DataArray, high: xr.DataArray, alpha: float, label: str) -> None:
    if low.size > 1:
        ax.fill_between(low["time"], low, high, color="C0", alpha=alpha, linewidth=0, label=label)
    else:
        ax.vlines(low["time"], low, high, color="C0", alpha=alpha, linewidth=12, label=label)
