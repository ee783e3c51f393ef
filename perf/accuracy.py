"""Measures the error of the mean against the time taken, for each scheme and sampling method.

Draws the figure of docs/sampling.md. perf/accuracy builds what this needs.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from program import whole_process

import mcmhd

CASE = "kelvin_helmholtz"
FIELDS = ("rho", "m1", "m2", "B1", "B2")
#: Each refinement of the mesh comes with more samples
METHODS = {"monte_carlo": (8, 32, 128), "sobol": (8, 16, 32), "multilevel": (16, 128, 1024)}


def mean_and_seconds(cells: int, order: int, method: str, samples: int, seed: int) -> tuple[np.ndarray, float]:
    settings = (f"mesh.cells=[{cells},{cells // 2}]", f"scheme.order={order}", "output.deviation=false")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5"
        run = whole_process(CASE, samples, *settings, f"sampling.method={method}", f"sampling.seed={seed}", path=path)
        mean = mcmhd.open(path).mean
    return np.array([mean[name][-1] for name in FIELDS]), run["process_seconds"]


def distance(mean: np.ndarray, reference: np.ndarray) -> float:
    """The root mean square over cells and fields, from the reference's averages over those cells."""
    fields, rows, columns = mean.shape
    averaged = reference.reshape(fields, rows, -1, columns, reference.shape[2] // columns).mean(axis=(2, 4))
    return float(np.sqrt(np.mean((mean - averaged) ** 2)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/accuracy", description=__doc__)
    parser.add_argument("--cells", type=int, default=96, help="along x on the finest mesh; a multiple of 16")
    parser.add_argument("--seeds", type=int, default=2, help="over which each error is a root mean square")
    parser.add_argument("-o", "--output", type=Path, default=Path("accuracy.png"), help="the figure")
    options = parser.parse_args()
    reference, _ = mean_and_seconds(2 * options.cells, 2, "sobol", 32, 0)

    figure = Figure(figsize=(7.5, 4), layout="constrained")
    ax = figure.subplots()
    print("| Order | Method | Cells | Samples | Seconds | Error |\n|---|---|---|---|---|---|")
    for order, style in ((1, "o--"), (2, "s-")):
        for colour, (method, counts) in enumerate(METHODS.items()):
            points = []
            for halvings, samples in zip((2, 1, 0), counts, strict=True):
                cells = options.cells >> halvings
                runs = [mean_and_seconds(cells, order, method, samples, seed + 1) for seed in range(options.seeds)]
                error = np.sqrt(np.mean([distance(mean, reference) ** 2 for mean, _ in runs]))
                points.append((min(seconds for _, seconds in runs), error))
                print(f"| {order} | {method} | {cells} | {samples} | {points[-1][0]:.2f} | {error:.1e} |", flush=True)
            ax.loglog(*zip(*points, strict=True), style, color=f"C{colour}", label=f"order {order}, {method}")
    ax.set(xlabel="seconds", ylabel="error of the mean", title=f"{CASE}, with mesh and samples refined together")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(options.output, dpi=100)


if __name__ == "__main__":
    main()
