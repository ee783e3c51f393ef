"""Each function returns a Matplotlib figure, and touches neither pyplot nor the global style."""

from mcmhd.plots.curves import cuts, errors, history, stop_times
from mcmhd.plots.maps import evolution, fields, mean_and_deviation, skewness_and_kurtosis, slices, streamlines
from mcmhd.plots.observables import both_errors, observable_histograms, observables_against_draws, observables_over_time
from mcmhd.plots.scales import shell_spectra, spectra, structure_functions
from mcmhd.plots.sensitivity import sensitivity_bars, sensitivity_maps

__all__ = [
    "both_errors",
    "cuts",
    "errors",
    "evolution",
    "fields",
    "history",
    "mean_and_deviation",
    "observable_histograms",
    "observables_against_draws",
    "observables_over_time",
    "sensitivity_bars",
    "sensitivity_maps",
    "shell_spectra",
    "skewness_and_kurtosis",
    "slices",
    "spectra",
    "stop_times",
    "streamlines",
    "structure_functions",
]
