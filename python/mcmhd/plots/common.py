"""Names and layout that all figures share."""

import re
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcmhd.reader import Result

#: The components that the paper shows
SHOWN = ("rho", "m1", "B1")
PANEL_INCHES = 3.8


def shown(result: Result, components: Sequence[str] | None) -> Sequence[str]:
    """Those that were asked for, or else the paper's. In 1D, B1 cannot vary, and B2 takes its place. An ideal gas
    adds its temperature.

    Of a result with only some components, the first few stand in for those that it lacks.
    """
    usual = [*(("rho", "m1", "B2") if result.axes == "x" else SHOWN), *["T"] * ("T" in result.mean)]
    others = [str(name) for name in result.mean if name not in usual]
    return components or ([name for name in usual if name in result.mean] + others)[: len(usual)]


def symbol(name: str) -> str:
    """A component or quantity as mathematics."""
    stem, digits = re.findall(r"(\D+)(\d*)", name)[0]
    if stem == "grad_u" and digits:
        return rf"$\partial_{digits[1]} u_{digits[0]}$"
    text = {"rho": r"\rho", "grad_u": r"\nabla u", "curl_B": r"\mathrm{curl}\,B"}.get(stem, stem)
    if stem == "curl_B" and digits:
        text = f"({text})"
    return f"${text}_{digits}$" if digits else f"${text}$"


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def panels(rows: int, columns: int, height: float = 0.7) -> tuple[Figure, list[list[Axes]]]:
    """A grid of axes, each `height` times as tall as it is wide."""
    figure = Figure(figsize=(PANEL_INCHES * columns, PANEL_INCHES * height * rows + 0.3), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw={"wspace": 0.12}).tolist()


def caption(result: Result, output: int) -> str:
    time = f"$t$ = {result.times[output]:.4g}"
    if result.levels:
        return f"{time}, multilevel on {result.levels.sizes['level']} meshes"
    return time if result.counted == 1 else f"{time}, $N$ = {result.counted}"


def named(result: Result, statistic: str, name: str) -> str:
    """The mean of one sample is just the solution."""
    if statistic == "mean" and result.counted == 1:
        return symbol(name)
    return f"{statistic.replace('_', ' ')} of {symbol(name)}"


def one_panel_each(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 3)
    figure, rows = panels(-(-count // columns), columns, height=0.8)
    axes = [ax for row in rows for ax in row]
    for ax in axes[count:]:
        ax.remove()
    return figure, axes[:count]


def legend_below(figure: Figure, ax: Axes, columns: int = 3) -> None:
    """Within a panel it would hide curves."""
    figure.legend(
        *ax.get_legend_handles_labels(), fontsize="small", loc="outside lower center", ncols=columns, frameon=False
    )
