"""Pictures of fields over the box. A 3D result is shown on its middle planes, and a 1D one as curves."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from mcmhd.plots.common import caption, named, panels, shown, symbol
from mcmhd.reader import THERMAL_QUANTITIES, Result


def fields(
    result: Result, components: Sequence[str] | None = None, statistic: str = "mean", output: int = -1
) -> Figure:
    """One statistic of some components, three to a row."""
    components = shown(result, components)
    columns = min(len(components), 3)
    figure, axes = map_panels(result, -(-len(components) // columns), columns)
    flat = [ax for row in axes for ax in row]
    for ax, name in zip(flat, components, strict=False):
        _draw(ax, result, statistic, plane(getattr(result, statistic)[name][output]))
    for ax in flat[len(components) :]:
        ax.remove()
    figure.suptitle(title(result, output))
    return figure


def mean_and_deviation(result: Result, components: Sequence[str] | None = None, output: int = -1) -> Figure:
    """The mean above the deviation, or above the variance where the file has no deviation."""
    return _two_statistics(result, ("mean", "deviation" if result.deviation else "variance"), components, output)


def skewness_and_kurtosis(result: Result, components: Sequence[str] | None = None, output: int = -1) -> Figure:
    """One above the other. Grey cells do not vary."""
    return _two_statistics(result, ("skewness", "kurtosis"), components, output)


def _two_statistics(
    result: Result, statistics: tuple[str, str], components: Sequence[str] | None, output: int
) -> Figure:
    components = shown(result, components)
    figure, axes = map_panels(result, 2, len(components))
    for row, statistic in zip(axes, statistics, strict=True):
        for ax, name in zip(row, components, strict=True):
            _draw(ax, result, statistic, plane(getattr(result, statistic)[name][output]))
    figure.suptitle(title(result, output))
    return figure


def evolution(result: Result, components: Sequence[str] | None = None, most_outputs: int = 4) -> Figure:
    """The mean at several outputs, with one colour scale for each component."""
    components = shown(result, components)
    count = result.mean.sizes["time"]
    outputs = np.linspace(0, count - 1, min(count, most_outputs)).round().astype(int)
    figure, axes = map_panels(result, len(components), len(outputs))
    for row, name in zip(axes, components, strict=True):
        planes = plane(result.mean[name][outputs])
        for ax, values in zip(row, planes, strict=True):
            _draw(ax, result, "mean", values, scale_of=planes)
            ax.set_title(f"$t$ = {float(values['time']):.4g}")
    return figure


def slices(
    result: Result, components: Sequence[str] | None = None, statistic: str = "mean", output: int = -1
) -> Figure:
    """The three middle planes of a 3D result."""
    components = shown(result, components)
    figure, axes = panels(len(components), 3)
    for row, name in zip(axes, components, strict=True):
        values = getattr(result, statistic)[name][output]
        for ax, normal in zip(row, "zyx", strict=True):
            middle = plane(values, normal)
            _draw(ax, result, statistic, middle, scale_of=values)
            ax.set_title(_position(middle, normal))
    figure.suptitle(caption(result, output))
    return figure


def streamlines(result: Result, output: int = -1) -> Figure:
    """The lines of the mean u and B, over their sizes."""
    if result.axes == "x":
        raise ValueError("a 1D result has no streamlines")
    figure, axes = map_panels(result, 1, 2)
    for ax, vector in zip(axes[0], "uB", strict=True):
        planes = {
            axis: plane(result.mean[f"{vector}{k}"][output])
            for k, axis in enumerate("xyz", 1)
            if f"{vector}{k}" in result.mean
        }
        size = xr.concat(list(planes.values()), "component").reduce(np.linalg.norm, "component")
        label = f"|{symbol(vector)}|" if result.counted == 1 else f"|mean of {symbol(vector)}|"
        image(ax, size, result, "viridis", Normalize(0, float(size.max()) or 1), label)
        up, across = map(str, size.dims)
        if min(size.shape) > 1 and size.max() > 0:
            along_x, along_y = _evenly_spaced(planes[across]), _evenly_spaced(planes[up])
            x, y = along_x[across].values, along_x[up].values
            ax.autoscale(False)
            style: dict[str, Any] = {"color": "white", "linewidth": 0.6, "arrowsize": 0.7, "density": 0.8}
            ax.streamplot(x, y, along_x.values, along_y.values, **style)
            # The arrows lie within the picture, and measuring each would slow the layout.
            for arrow in ax.patches:
                arrow.set_in_layout(False)
    figure.suptitle(title(result, output))
    return figure


def _evenly_spaced(values: xr.DataArray) -> xr.DataArray:
    """Matplotlib draws streamlines only from exactly even steps."""
    for axis, dim in enumerate(values.dims):
        places = values[dim].values
        even = np.linspace(places[0], places[-1], len(places))
        lines = np.apply_along_axis(partial(np.interp, even, places), axis, values.values)
        values = values.copy(data=lines).assign_coords({dim: even})
    return values


def plane(values: xr.DataArray, normal: str = "y") -> xr.DataArray:
    """In 3D the default plane crosses the walls."""
    if not any(str(dim).startswith("z") for dim in values.dims):
        return values
    dim = next(dim for dim in values.dims if str(dim).startswith(normal))
    return values.isel({dim: values.sizes[dim] // 2})


def _position(middle: xr.DataArray, normal: str) -> str:
    return f"${normal}$ = {float(middle[normal if normal in middle.coords else normal + '_face']):.3g}"


def _any_component(result: Result) -> xr.DataArray:
    return result.mean["rho" if "rho" in result.mean else next(iter(result.mean))]


def title(result: Result, output: int) -> str:
    where = f", {_position(plane(_any_component(result)), 'y')}" if "z" in result.mean.dims else ""
    return caption(result, output) + where


def map_panels(result: Result, rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    if result.axes == "x":
        return panels(rows, columns)
    left, right, bottom, top = _extent(plane(_any_component(result)[0]), result)
    return panels(rows, columns, height=float(np.clip(0.14 + 0.54 * (top - bottom) / (right - left), 0.38, 1.2)))


def _extent(values: xr.DataArray, result: Result) -> tuple[float, float, float, float]:
    up, across = (result.edges(str(dim)) for dim in values.dims)
    return across[0], across[-1], up[0], up[-1]


def _draw(ax: Axes, result: Result, statistic: str, values: xr.DataArray, scale_of: xr.DataArray | None = None) -> None:
    whole = values if scale_of is None else scale_of
    low, high = (float(whole.min()), float(whole.max())) if whole.notnull().any() else (0, 0)
    if values.ndim == 1:
        ax.plot(values[values.dims[0]], values, linewidth=1, color="C0" if statistic == "mean" else "C3")
        ax.update_datalim([(float(values[values.dims[0]][0]), bound) for bound in (low, high)])
        ax.set(xlabel="$x$", ylabel=named(result, statistic, str(values.name)))
        return
    if statistic == "kurtosis":
        colours, norm = "magma", Normalize(1, _most(whole, 3))
    elif statistic == "skewness":
        reach = _most(abs(whole), 0.1)
        colours, norm = "RdBu_r", Normalize(-reach, reach)
    elif statistic != "mean":
        colours, norm = "magma", Normalize(0, high or 1)
    elif values.name in ("rho", *THERMAL_QUANTITIES):
        colours, norm = "viridis", Normalize(low, high)
    else:
        reach = max(-low, high) or 1
        colours, norm = "RdBu_r", Normalize(-reach, reach)
    image(ax, values, result, colours, norm, named(result, statistic, str(values.name)))


def _most(values: xr.DataArray, least: float) -> float:
    """Where the variance nearly vanishes, a few cells have moments that would take up the whole scale."""
    return max(float(values.fillna(0).quantile(0.99)), least)


def image(ax: Axes, values: xr.DataArray, result: Result, colours: str, norm: Normalize, label: str) -> None:
    up, across = values.dims
    extent = _extent(values, result)
    # A very long box is stretched, or it would be a line.
    shape = (extent[3] - extent[2]) / (extent[1] - extent[0])
    aspect = float(np.clip(shape, 1 / 8, 8) / shape)
    drawn = ax.pcolorfast(
        result.edges(str(across)),
        result.edges(str(up)),
        values.values,
        cmap=colormaps[colours].with_extremes(bad="0.7"),
        norm=norm,
    )
    ax.set(xlabel=f"${str(across)[0]}$", ylabel=f"${str(up)[0]}$", aspect=aspect)
    # An inset stays as tall as the picture, whatever its aspect.
    ax.figure.colorbar(drawn, cax=ax.inset_axes((1.04, 0, 0.05, 1)), label=label)
