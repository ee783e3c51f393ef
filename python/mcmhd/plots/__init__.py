"""Each function returns a Matplotlib figure, and touches neither pyplot nor the global style."""

from mcmhd.plots.curves import cuts, errors, history, stop_times
from mcmhd.plots.maps import evolution, fields, mean_and_deviation, slices, streamlines

__all__ = [
    "cuts",
    "errors",
    "evolution",
    "fields",
    "history",
    "mean_and_deviation",
    "slices",
    "stop_times",
    "streamlines",
]
