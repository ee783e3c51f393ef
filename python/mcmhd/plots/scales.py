"""Mean spectra and structure functions."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from mcmhd.plots.common import caption, legend_below, panels
from mcmhd.reader import Result

#: Below these shares of their peaks there is only round-off
SPECTRUM_FLOOR, STRUCTURE_FLOOR = 1e-28, 1e-12


def spectra(result: Result, output: int = -1) -> Figure:
    """The energy of u and of B in each wave number, with its 95% interval."""
    axes_of_mesh = _periodic_axes(result)
    figure, [axes] = panels(1, len(axes_of_mesh), height=0.9)
    for ax, axis in zip(axes, axes_of_mesh, strict=True):
        for number, vector in enumerate("uB"):
            _curve(ax, result, result.spectra.isel(time=output), f"{vector}_{axis}", f"${vector}$", f"C{number}-")
        _finish(ax, f"$k_{axis}$", "energy in each wave number")
    legend_below(figure, axes[0])
    figure.suptitle(caption(result, output))
    return figure


def shell_spectra(result: Result, output: int = -1) -> Figure:
    """The energy of u and of B in each shell of the wave number, with its 95% interval."""
    figure, [[ax]] = panels(1, 1, height=1.1)
    for number, vector in enumerate("uB"):
        _curve(ax, result, result.shells.isel(time=output), vector, f"${vector}$", f"C{number}-")
    _finish(ax, "$k$", "energy in each shell")
    legend_below(figure, ax)
    figure.suptitle(caption(result, output))
    return figure


def structure_functions(result: Result, output: int = -1) -> Figure:
    """The size of each order's mean, to the power of one over the order."""
    axes_of_mesh = _periodic_axes(result)
    figure, axes = panels(len(axes_of_mesh), 2, height=0.9)
    for row, axis in zip(axes, axes_of_mesh, strict=True):
        for ax, vector in zip(row, "uB", strict=True):
            for kind, style in (("longitudinal", "-"), ("transverse", "--")):
                for number, order in enumerate(result.structure_functions["order"].values):
                    data = result.structure_functions.isel(time=output).sel(order=order)
                    label = f"{kind}, $p$ = {order}"
                    _curve(ax, result, data, f"{vector}_{axis}_{kind}", label, f"C{number}{style}", 1 / order)
            _finish(ax, f"$r_{axis}$", rf"$|\langle \delta {vector}^p \rangle|^{{1/p}}$")
    legend_below(figure, axes[0][0], columns=2)
    figure.suptitle(caption(result, output))
    return figure


def _periodic_axes(result: Result) -> list[str]:
    return [axis for axis in "xyz" if f"u_{axis}" in result.spectra]


def _curve(ax: Axes, result: Result, data: xr.Dataset, name: str, label: str, style: str, power: float = 1) -> None:
    """A logarithmic axis has no place for the first entry."""
    size = abs(data[name][1:])
    floor = SPECTRUM_FLOOR if power == 1 else STRUCTURE_FLOOR
    size, places = size.where(size > floor * abs(data[name]).max()), size[size.dims[0]]
    ax.plot(places, size**power, style, linewidth=1, label=label, marker=".", markersize=2)
    if result.sampled:
        reach = result.confidence_factor * data[f"{name}_standard_error"][1:]
        low = np.maximum(size - reach, size / 10)
        ax.fill_between(places, low**power, (size + reach) ** power, color=style[:2], alpha=0.25, linewidth=0)


def _finish(ax: Axes, across: str, up: str) -> None:
    ax.set(xlabel=across, ylabel=up)
    if any(np.isfinite(np.asarray(line.get_ydata(), float)).any() for line in ax.lines):
        ax.set(xscale="log", yscale="log")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    else:
        ax.text(0.5, 0.5, "nothing varies along this axis", ha="center", transform=ax.transAxes)
