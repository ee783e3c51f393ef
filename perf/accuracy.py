"""Measures the error of the mean against the time taken, for each scheme and sampling method.

Draws the figure of docs/performance.md. perf/accuracy builds what this needs.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from program import whole_process

import mcmhd

CASE = "kelvin_helmholtz"
FIELDS = ("rho", "m1", "m2", "B1", "B2")
METHODS = ("monte_carlo", "sobol", "multilevel")
SAMPLES = (8, 32, 128)


def mean_and_seconds(cells: int, order: int, method: str, samples: int, seed: int) -> tuple[np.ndarray, float]:
    settings = (f"mesh.cells=[{cells},{cells // 2}]", f"scheme.order={order}", "output.deviation=false")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5"
        run = whole_process(CASE, samples, *settings, f"sampling.method={method}", f"sampling.seed={seed}", path=path)
        mean = mcmhd.open(path).mean
    return np.array([mean[name][-1] for name in FIELDS]), run["process_seconds"]


def at_coarse_centres(values: np.ndarray, axis: int, periodic: bool) -> np.ndarray:
    """By cubics, from a mesh twice as fine; beside a wall, by a parabola."""
    fine = np.moveaxis(values, axis, 0)
    below, above = (fine[-1], fine[0]) if periodic else (3 * (f[0] - f[1]) + f[2] for f in (fine, fine[::-1]))
    fine = np.concatenate([[below], fine, [above]])
    return np.moveaxis((9 * (fine[1:-2:2] + fine[2:-1:2]) - fine[:-3:2] - fine[3::2]) / 16, 0, axis)


def distance(mean: np.ndarray, reference: np.ndarray) -> float:
    """The root mean square over cells and fields."""
    return float(np.sqrt(np.mean((mean - at_coarse_centres(at_coarse_centres(reference, 1, False), 2, True)) ** 2)))


def draw(curves: dict[tuple[int, str], list[tuple[float, float]]], cells: int, path: Path) -> None:
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    ax = figure.subplots()
    for (order, method), points in curves.items():
        style = f"C{METHODS.index(method)}" + {1: "o:", 2: "s--", 4: "D-"}[order]
        ax.loglog(*zip(*points, strict=True), style, label=f"order {order}, {method}")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    ax.set(xlabel="seconds", ylabel="error of the mean", title=f"{CASE}, {cells} × {cells // 2} cells")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/accuracy", description=__doc__)
    parser.add_argument("--cells", type=int, default=64, help="along x; a multiple of 8 (default: 64)")
    parser.add_argument("--seeds", type=int, default=3, help="each error is their root mean square (default: 3)")
    parser.add_argument("-o", "--output", type=Path, default=Path("accuracy.png"), help="the figure")
    options = parser.parse_args()
    cells = options.cells
    reference, _ = mean_and_seconds(2 * cells, 4, "sobol", 32, 0)

    curves: dict[tuple[int, str], list[tuple[float, float]]] = {}
    print("| Order | Method | Samples | Seconds | Error |\n|---|---|---|---|---|")
    for order in (1, 2, 4):
        for method in METHODS:
            points = curves.setdefault((order, method), [])
            for samples in SAMPLES:
                runs = [mean_and_seconds(cells, order, method, samples, seed + 1) for seed in range(options.seeds)]
                error = np.sqrt(np.mean([distance(mean, reference) ** 2 for mean, _ in runs]))
                points.append((min(seconds for _, seconds in runs), error))
                print(f"| {order} | {method} | {samples} | {points[-1][0]:.2f} | {error:.1e} |", flush=True)
    draw(curves, cells, options.output)


if __name__ == "__main__":
    main()
