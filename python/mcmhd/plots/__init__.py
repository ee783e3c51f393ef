"""Each function returns a Matplotlib figure, and touches neither pyplot nor the global style."""

from mcmhd.plots.curves import cuts, errors, history, stop_times
from mcmhd.plots.maps import evolution, fields, mean_and_deviation, slices, streamlines
from mcmhd.plots.observables import observable_histograms, observables_against_draws, observables_over_time

__all__ = [
    "cuts",
    "errors",
    "evolution",
    "fields",
    "history",
    "mean_and_deviation",
    "observable_histograms",
    "observables_against_draws",
    "observables_over_time",
    "slices",
    "stop_times",
    "streamlines",
]
