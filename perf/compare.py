"""Measures mcmhd beside its KINSOL peer and the floor of one residual a step, and how its cost scales.

Prints the tables of docs/performance.md, and draws its figure. perf/compare builds what this needs.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure
from program import THREADS, config, output_of, whole_process

CASES = ("sine", "kelvin_helmholtz", "orszag_tang")

#: A hundred times the solvers' tolerance, which each step adds to
LARGEST_DISTANCE = 1e-6


@dataclass(frozen=True)
class Comparison:
    """Costs are in nanoseconds for a cell-step on one core."""

    case: str
    samples_per_second: float
    ours: float
    second_order: float
    peer: float
    floor: float
    order: int
    dimension: int
    distance: float


def peer(case: str, order: int, dimension: int) -> dict[str, float]:
    return dict(output_of("perf/mcmhd_kinsol_peer", config(case), order, dimension, threads=1))


def best_settings(case: str) -> tuple[int, int]:
    """The guess that needs the fewest residuals, and with it the fastest Krylov dimension."""
    order = min((2, 3, 4, 5), key=lambda order: peer(case, order, 5)["residuals_per_step"])
    return order, min((3, 5, 10, 20), key=lambda dimension: peer(case, order, dimension)["ns_per_cell_step"])


def compare(case: str, samples: int, repeats: int) -> Comparison:
    order, dimension = best_settings(case)
    # The two take turns, and the fastest run of each counts, so that a busy machine does not skew their ratio.
    runs, second = [], []
    for _ in range(repeats):
        runs.append((whole_process(case, samples), peer(case, order, dimension)))
        second.append(whole_process(case, samples, "scheme.order=2")["ns"])
    ours = min((run for run, _ in runs), key=lambda run: run["ns"])
    theirs = {key: min(run[key] for _, run in runs) for key in runs[0][1]}
    if not theirs["distance"] <= LARGEST_DISTANCE:
        raise SystemExit(f"{case}: the peer's answer is {theirs['distance']:.1e} from ours")
    costs = (ours["ns"], min(second), theirs["ns_per_cell_step"], theirs["floor_ns_per_cell_step"])
    return Comparison(case, ours["rate"], *costs, order, dimension, theirs["distance"])


def print_comparisons(rows: list[Comparison]) -> None:
    print(
        "| Case | Samples/s | mcmhd | KINSOL | Floor | KINSOL / mcmhd | Its guess order, Krylov dimension | Distance "
        "| Order 2 / order 1 |\n|---|---|---|---|---|---|---|---|---|"
    )
    for row in rows:
        print(
            f"| {row.case} | {row.samples_per_second:.1f} | {row.ours:.0f} | {row.peer:.0f} | {row.floor:.0f} "
            f"| {row.peer / row.ours:.1f} | {row.order}, {row.dimension} | {row.distance:.0e} "
            f"| {row.second_order / row.ours:.2f} |"
        )
    lead = geometric_mean(row.peer / row.ours for row in rows)
    second = geometric_mean(row.second_order / row.ours for row in rows)
    print(f"| Geometric mean | | | | | {lead:.1f} | | | {second:.2f} |\n", flush=True)


def product_costs() -> dict[str, float]:
    options = ("--benchmark_filter=product/dim:(2/cells:(80|512)|3/cells:64)/", "--benchmark_format=json")
    turns = ("--benchmark_repetitions=9", "--benchmark_min_time=0.05", "--benchmark_enable_random_interleaving=true")
    costs: dict[str, list[float]] = {}
    for run in output_of("perf/mcmhd_kernel_benchmarks", *options, *turns, threads=1)["benchmarks"]:
        if run["run_type"] == "iteration":
            costs.setdefault(run["run_name"].split("/")[3].removeprefix("cells:"), []).append(run["per_cell"])
    return {cells: min(values) for cells, values in costs.items()}


def measure_scaling(tiny_samples: int, repeats: int) -> dict[int, float]:
    """Prints the ratios, and returns the sine case's cost by the cells along each axis."""
    samples = {20: tiny_samples, 40: 200, 80: 56, 160: 8, 320: 2}
    # By cells, samples and threads
    settings = [(cells, count, THREADS) for cells, count in samples.items()] + [(80, 56, 1), (320, 1, 1), (320, 1, 2)]
    runs: dict[tuple[int, int, int], dict[str, float]] = {}
    for repeat in range(repeats):
        # The run on the tiny mesh is long enough to need no repeat.
        for cells, count, threads in settings[min(repeat, 1) :]:
            run = whole_process("sine", count, f"mesh.cells=[{cells},{cells}]", threads=threads)
            runs[cells, count, threads] = min(run, runs.get((cells, count, threads), run), key=lambda run: run["ns"])
    costs = {cells: runs[cells, count, THREADS]["ns"] for cells, count in samples.items()}
    products = product_costs()
    ratios = {
        "A cell-step at 320², over one at 80²": costs[320] / costs[80],
        f"A cell-step at 20² with {tiny_samples:,} samples, over one at 80²": costs[20] / costs[80],
        "Two threads over one, for an ensemble": runs[80, 56, 2]["rate"] / runs[80, 56, 1]["rate"],
        "Two threads over one, for one solve at 320²": runs[320, 1, 2]["rate"] / runs[320, 1, 1]["rate"],
        "A product's cost for each cell at 64³, over that at 512², which has as many": products["64"] / products["512"],
        "The same, over that at 80², which fits the cache": products["64"] / products["80"],
    }
    print("| Ratio | Measured |\n|---|---|", *(f"| {name} | {value:.2f} |" for name, value in ratios.items()), sep="\n")
    return costs


def draw(rows: list[Comparison], costs: dict[int, float], path: Path) -> None:
    figure = Figure(figsize=(9.5, 3.2), layout="constrained")
    bars, curve = figure.subplots(1, 2, width_ratios=(3, 2))
    for k, (label, cost) in enumerate({"KINSOL": "peer", "mcmhd": "ours", "one residual": "floor"}.items()):
        places = [row + 0.27 * (k - 1) for row in range(len(rows))]
        drawn = bars.barh(places, [getattr(row, cost) for row in rows], 0.27, label=label)
        bars.bar_label(drawn, fmt="%.0f", padding=2)
    bars.set_yticks(range(len(rows)), [row.case for row in rows])
    bars.set(xlabel="ns per cell-step and core")
    bars.margins(x=0.1)
    bars.invert_yaxis()
    bars.legend(loc="center right")
    curve.semilogx(list(costs), list(costs.values()), "o-", color="C1")
    curve.set_xticks(list(costs), [f"{cells}²" for cells in costs])
    curve.minorticks_off()
    curve.set(xlabel="mesh of the sine case", ylabel="ns per cell-step and core", ylim=(0, 1.15 * max(costs.values())))
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/compare", description=__doc__)
    parser.add_argument("--samples", type=int, default=160, help="in each run beside the peer (default: 160)")
    parser.add_argument("--tiny-samples", type=int, default=100_000, help="on the 20² mesh (default: 100000)")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts (default: 3)")
    parser.add_argument("-o", "--output", type=Path, default=Path("speed.png"), help="the figure (default: speed.png)")
    options = parser.parse_args()
    rows = [compare(case, options.samples, options.repeats) for case in CASES]
    print_comparisons(rows)
    draw(rows, measure_scaling(options.tiny_samples, options.repeats), options.output)


if __name__ == "__main__":
    main()
