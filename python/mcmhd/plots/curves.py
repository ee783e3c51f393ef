"""Line plots: cuts, histories, errors and stop times."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from mcmhd.plots.common import caption, legend_below, literal, named, panels, shown, symbol
from mcmhd.reader import STOPPED, Result


def cuts(result: Result, components: Sequence[str] | None = None, output: int = -1, along: str | None = None) -> Figure:
    """The mean with its 95% confidence band, and the deviation, along "diagonal", "x", "y" or "z" through the middle.

    By default a square or cubic box is cut along its diagonal, and another along the axis with the most cells.
    """
    components = shown(result, components)
    sides = {axis: result.mean.sizes[axis] for axis in result.axes}
    along = along or (
        "diagonal" if len(sides) > 1 and len(set(sides.values())) == 1 else max(sides, key=sides.__getitem__)
    )
    with_deviation = bool(result.deviation) and result.counted > 1
    figure, axes = panels(2 if with_deviation else 1, len(components), height=0.62)
    for column, name in enumerate(components):
        position, mean = _cut(result.mean[name][output], along)
        axes[0][column].plot(position, mean, linewidth=1)
        axes[0][column].set_ylabel(named(result, "mean", name))
        if result.sampled:
            reach = result.confidence_factor * _cut(result.standard_error[name][output], along)[1]
            axes[0][column].fill_between(
                position, mean - reach, mean + reach, alpha=0.35, linewidth=0, label="95% confidence"
            )
        if with_deviation:
            axes[1][column].plot(*_cut(result.deviation[name][output], along), linewidth=1, color="C3")
            axes[1][column].set(ylabel=named(result, "deviation", name), ylim=(0, None))
    if result.sampled:
        legend_below(figure, axes[0][0])
    for ax in figure.axes:
        ax.set_xlabel("$x$" if along == "diagonal" else f"${along}$")
    middle = ", ".join(
        f"${axis}$ = {round(float(result.mean[axis].median()), 12) + 0:.3g}" for axis in sides if axis != along
    )
    where = f", along {'the diagonal' if along == 'diagonal' else middle}" if middle else ""
    figure.suptitle(caption(result, output) + where)
    return figure


def _cut(values: xr.DataArray, along: str) -> tuple[np.ndarray, np.ndarray]:
    if along == "diagonal":
        index = np.arange(min(values.shape))
        return values["x"].values[index], values.values[(index,) * values.ndim]
    for dim in [str(dim) for dim in values.dims if dim != along]:
        # The middle of an even number of cells lies between two.
        values = values.isel({dim: [(values.sizes[dim] - 1) // 2, values.sizes[dim] // 2]}).mean(dim)
    return values[along].values, values.values


def history(*results: Result) -> Figure:
    """div B, mass and energy over time, one colour for each result. A band spans an ensemble's samples.

    An ideal gas also has its energy's drift and its least pressure.
    """
    names = [r"$\|\mathrm{div}\,B\|_{L^1}$", "relative change of mass", "energy"]
    thermal = {"energy_drift": "drift of the energy", "min_p": "least pressure"}
    thermal = {key: name for key, name in thermal.items() if all(key in result.history for result in results)}
    figure, rows = panels(2 if thermal else 1, 3, height=0.7 + 0.06 * math.ceil(len(results) / 3))
    axes = [ax for row in rows for ax in row]
    if thermal:
        axes.pop().remove()
    for number, result in enumerate(results):
        past = result.history
        curves = (
            past["div_B_l1"],
            past["mass"] / past["mass"].isel(time=0) - 1,
            past["energy"],
            *(past[key] for key in thermal),
        )
        label = f"$h$ = {result.attrs['h']:.4g} ({literal(result.path.name)})"
        for ax, curve in zip(axes, curves, strict=True):
            reached = curve.dropna("time", how="all")
            ax.plot(reached["time"], reached.mean("sample"), color=f"C{number}", linewidth=1, label=label)
            ax.fill_between(
                reached["time"],
                reached.min("sample"),
                reached.max("sample"),
                color=f"C{number}",
                alpha=0.2,
                linewidth=0,
            )
    for ax, name in zip(axes, [*names, *thermal.values()], strict=True):
        ax.set(xlabel="$t$", ylabel=name)
    legend_below(figure, axes[0])
    return figure


def errors(result: Result, kind: str = "statistical") -> Figure:
    """E1 and E2 of a study, "statistical" over N or "total" over h, with standard errors, rates and guide slopes."""
    table = result.study[kind]
    figure, [axes] = panels(1, 2, height=0.95)
    figure.set_figwidth(9.6)
    over_h = kind == "total"
    x = table["h" if over_h else "samples"].values
    for ax, error in zip(axes, ("E1", "E2"), strict=True):
        for quantity, marker in zip(table["quantity"].values, "osD^v*PX<", strict=False):
            row = table.sel(quantity=quantity)
            rate = float(row[f"{error}_rate"])
            label = symbol(quantity) + (f": {rate:.2f}" if np.isfinite(rate) else "")
            values = row[error].where(row[error] > 0)
            ax.errorbar(
                x, values, row[f"{error}_standard_error"], marker=marker, markersize=4, linewidth=1, label=label
            )
        if table[error].max() > 0:
            ax.set_yscale("log")
            _guide(ax, x, table[error], {"$h^{1/2}$": 0.5, "$h$": 1} if over_h else {"$N^{-1/2}$": -0.5})
        ax.set(xscale="log", xlabel="$h$" if over_h else "$N$", ylabel=f"$E_{error[1]}$")
        ticks = [f"{h:.3g}\n$N$ = {n}" if over_h else str(n) for h, n in zip(x, table["samples"].values, strict=True)]
        ax.set_xticks(x, ticks, fontsize="small")
        ax.xaxis.set_minor_locator(NullLocator())
        ax.legend(title="rate", fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    source = "".join(f", {name}" for name in ("bootstrap", "surrogate") if table.attrs.get(name))
    figure.suptitle(f"{kind.capitalize()} errors ({_repeats(table)} repeats{source})")
    return figure


def _repeats(table: xr.Dataset) -> str:
    """Rows of an unfinished study have fewer than were planned."""
    planned = table.attrs["repeats"]
    counted = np.asarray(table.coords.get("counted_repeats", planned))
    fewest, most = counted.min(), counted.max()
    if fewest == planned:
        return str(planned)
    return f"{fewest} of {planned}" if fewest == most else f"{fewest} to {most} of {planned}"


def _guide(ax: Axes, x: np.ndarray, values: xr.DataArray, slopes: dict[str, float]) -> None:
    """The guides start below the lowest curve, at its worst end."""
    anchor = x.max() if min(slopes.values()) > 0 else x.min()
    level = 0.6 * float(values.where(values > 0).max("row").min())
    for (label, slope), style in zip(slopes.items(), ("--", ":"), strict=False):
        ax.plot(x, level * (x / anchor) ** slope, color="black", linestyle=style, linewidth=0.8, label=label)


def stop_times(result: Result) -> Figure:
    """When samples stopped, and the share that has stopped over time. A multilevel run has that only at its outputs."""
    figure, [[histogram, share]] = panels(1, 2)
    samples = result.samples
    times = np.sort(samples["stop_time"].values[samples["status"].values == STOPPED])
    dt, steps = result.attrs["dt"], result.attrs["steps"]
    # Whole steps to a bin, as stop times are whole steps.
    width = -(-(steps + 1) // 30)
    histogram.hist(times, bins=list((np.arange(0, steps + width + 1, width) - 0.5) * dt))
    histogram.set(xlabel="stop time", ylabel="samples", ylim=(0, max(histogram.get_ylim()[1], 1)))
    histogram.yaxis.set_major_locator(MaxNLocator(integer=True))
    if not result.levels:
        counts = np.r_[np.arange(len(times) + 1), len(times)]
        share.step(np.r_[0, times, dt * steps], counts / result.counted, where="post", linewidth=1)
    at = result.stopping
    reach = [at["fraction"] - at["lower"], at["upper"] - at["fraction"]]
    share.errorbar(
        at["time"], at["fraction"], np.array(reach), fmt="o", markersize=3, color="C3", label="outputs, 95% interval"
    )
    share.set(xlabel="$t$", ylabel="share stopped", ylim=(-0.03, 1.03))
    legend_below(figure, share)
    return figure
