"""Chooses what a report shows of its results."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from mcmhd import plots, tables
from mcmhd.checks import accuracy, checks
from mcmhd.page import MOST_OPEN_ROWS, Page
from mcmhd.plots.observables import varying_draws, with_total_error
from mcmhd.reader import Result


def write_report(results: Sequence[Result], folder: str | PathLike[str]) -> Path:
    """Draws all that the first result holds, overlays the histories of all, and returns the page's path."""
    main = results[0]
    page = Page(Path(folder), main.path.name)
    page.verdict(checks(main))
    page.paragraph(accuracy(main))
    for other in results[1:]:
        if not all(check.sound for check in checks(other)):
            page.paragraph(f"Compared with {other.path.name}:")
            page.verdict(checks(other))
    if main.study:
        _add_study(page, main)
        if main.counted:
            page.heading("The reference")
    if main.counted and main.observables:
        _add_numbers(page, main)
    if main.mean:
        _add_picture(page, main)
    if main.overall_sensitivity:
        _add_sensitivity(page, main)
    if main.counted and main.observables:
        _add_observables(page, main)
    if main.stopping:
        page.heading("Stopping")
        page.figure("stop_times", "When samples reached the bound.", plots.stop_times(main))
        page.table("stopping", "The share stopped, with its 95% interval.", tables.stopping(main))
    if main.mean:
        _add_fields(page, main)
    if main.spectra:
        page.heading("Spectra")
        if main.shells:
            caption = "Sums over shells of the wave number. Bands are 95% intervals."
            page.figure("shell_spectra", caption, plots.shell_spectra(main))
        page.figure("spectra", "Means along the periodic axes. Bands are 95% intervals.", plots.spectra(main))
        caption = "Structure functions, of the component along the separation and of those across it."
        page.figure("structure_functions", caption, plots.structure_functions(main))
    if with_history := [result for result in results if result.history]:
        page.heading("Over time")
        page.figure("history", "div B, mass and energy. A band spans all samples.", plots.history(*with_history))
    if main.accuracy:
        page.heading("How the accuracy was reached")
        page.paragraph("The run chose " + "; ".join(main.accuracy.attrs["choices"].splitlines()) + ".")
        page.table(
            "meshes",
            "Each mesh solves the first samples of one sequence, so that they can be compared.",
            tables.meshes(main),
        )
    if main.levels:
        page.heading("Levels")
        caption = "A level solves each sample on its mesh and on the one before. The correction is the mean difference."
        page.table("levels", caption, tables.levels(main))
    for number, result in enumerate(results, 1):
        _add_record(page, result, number)
    return page.save()


def _add_record(page: Page, result: Result, number: int) -> None:
    page.heading("What was run" if number == 1 else f"Compared with {result.path.name}")
    page.table(f"run_{number}", "The mesh, the steps and the program.", tables.what_was_run(result))
    if result.data:
        page.table(f"data_{number}", "The files that it read.", tables.data_files(result))
    with page.folded("All checks"):
        page.checks(checks(result))
    page.listing("The case", result.attrs["case"])


def _add_numbers(page: Page, result: Result) -> None:
    known = with_total_error(result)
    # On a phone the table's last columns are out of sight.
    if 0 < len(known) <= MOST_OPEN_ROWS:
        values = "; ".join(f"{name} is {tables.estimate(data)}" for name, data in known.items())
        page.paragraph(f"For the exact equations, with the errors of the samples and the mesh: {values}.")
    page.table("answer", "At the last output.", tables.answer(result))
    if known:
        page.figure(
            "both_errors", "The sampling error, and the total error with the mesh's.", plots.both_errors(result)
        )


def _add_picture(page: Page, result: Result) -> None:
    spread = "deviation, which is the samples' mean distance from it" if result.deviation else "variance"
    if result.counted == 1:
        page.figure(
            "fields", "The density, and one component each of the momentum m and the field B.", plots.fields(result)
        )
    elif result.axes == "x":
        caption = f"The mean, and the {spread}." if result.deviation else "The mean."
        page.figure("cuts", caption, plots.cuts(result))
    else:
        page.figure("mean_and_deviation", f"The mean, and the {spread}.", plots.mean_and_deviation(result))


def _add_study(page: Page, result: Result) -> None:
    page.table(
        "rates",
        "The rates r of convergence. Statistical errors fall as N^-r with N samples, and total errors as h^r.",
        tables.rates(result),
    )
    caption = "E1 is the error of the mean, and E2 that of the deviation. Bars are standard errors over the repeats."
    for kind in result.study:
        page.figure(f"{kind}_errors", caption, plots.errors(result, kind))
        with page.folded(f"Tables of the {kind} errors"):
            for error in ("E1", "E2"):
                page.table(f"{kind}_{error}", f"{error}, with its fitted rates.", tables.errors(result, kind, error))


def _add_sensitivity(page: Page, result: Result) -> None:
    page.heading("Which inputs matter")
    caption = "Sobol indices: the share of the variance that a variable causes alone, and together with others."
    page.figure("sensitivity", caption, plots.sensitivity_bars(result))
    caption = "Total indices over the box. Grey marks where nothing varies, or the expansion explains too little."
    if result.sensitivity:
        page.figure("sensitivity_maps", caption, plots.sensitivity_maps(result))
    page.table("sensitivity", "At the last output.", tables.sensitivity(result))


def _add_observables(page: Page, result: Result) -> None:
    page.heading("Observables")
    kinds = {"integral": "an integral over the box", "max": "a maximum", "min": "a minimum", "at": "a value at a point"}
    kinds |= {"probability": "the probability of an event", "formula": "a formula of other observables"}
    kinds |= {"growth_rate": "a growth rate", "time_mean": "a mean over time", "peak": "a peak over time"}
    kinds["first_time"] = "the first time that a condition holds"
    caption = "; ".join(
        f"{name}: {kinds[data.attrs.get('kind', 'integral')]}" for name, data in result.observables.items()
    )
    page.figure("observables", f"{caption}.", plots.observables_over_time(result))
    page.table("observables", "The mean's 95% interval runs from lower to upper.", tables.observables(result))
    if result.sampled:
        page.figure("observable_histograms", "Their distributions.", plots.observable_histograms(result))
    if varying_draws(result):
        caption = "Against the random variables on which each depends most."
        page.figure("observables_against_draws", caption, plots.observables_against_draws(result))


def _add_fields(page: Page, result: Result) -> None:
    ensemble = result.counted > 1
    page.heading("More of the fields")
    others = [name for name in ("m2", "m3", "B2", "B3", "curl_B3") if name in result.mean]
    if ensemble and result.skewness:
        caption = "A normal distribution has a skewness of 0 and a kurtosis of 3."
        page.figure("skewness_and_kurtosis", caption, plots.skewness_and_kurtosis(result))
    if result.axes == "xyz":
        page.figure("slices", "The middle planes.", plots.slices(result))
    if result.axes != "x":
        page.figure("cuts", "Along a line through the box.", plots.cuts(result))
    if result.axes != "x" and all(name in result.mean for name in ("u1", "u2", "B1", "B2")):
        page.figure("streamlines", "Streamlines of the velocity and the magnetic field.", plots.streamlines(result))
    if others:
        page.figure("other_fields", "The other components of m and B, and the current.", plots.fields(result, others))
    if result.mean.sizes["time"] > 1:
        page.figure("evolution", "The mean at several times. Each row has one colour scale.", plots.evolution(result))
    page.table("components", "All components at the last output.", tables.components(result))
