"""Draws each order's error against its time, on a smooth vortex, a shocked one and a shock tube."""

import argparse
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from program import PROGRAM, ROOT

import mcmhd

FIELDS = ("rho", "m1", "m2", "m3", "B1", "B2", "B3")
SAMPLES = 8
Curve = list[tuple[float, float]]


@dataclass(frozen=True)
class Problem:
    name: str
    dim: int
    meshes: tuple[int, ...]
    reference_cells: int
    reference_settings: tuple[str, ...]


PROBLEMS = (
    Problem("smooth_vortex", 2, (32, 64, 128), 192, ("time.cfl=0.25",)),
    Problem("shocked_vortex", 2, (32, 64, 128, 160), 480, ("solver.tolerance=1e-6",)),
    Problem("isothermal_tube", 1, (256, 512, 1024), 8192, ("solver.tolerance=1e-6",)),
)

#: Athena++'s errors on some meshes with their seconds, and the seconds of commit 69c5e5d at order 4 on the same Xeon.
ATHENA = {
    ("smooth_vortex", 64): ({"PLM": (2.0e-3, 0.090), "PPM": (4.2e-4, 0.20)}, 0.059),
    ("smooth_vortex", 128): ({"PLM": (4.2e-4, 1.49), "PPM": (9.2e-5, 2.97)}, 0.37),
    ("shocked_vortex", 64): ({"PLM": (3.2e-2, 0.21), "PPM": (1.5e-2, 0.61)}, 0.14),
    ("shocked_vortex", 128): ({"PLM": (8.3e-3, 1.76), "PPM": (4.9e-3, 4.56)}, 1.16),
    ("isothermal_tube", 256): ({"PLM": (4.7e-3, 0.013), "PPM": (3.9e-3, 0.038)}, 0.029),
    ("isothermal_tube", 1024): ({"PLM": (1.4e-3, 0.13), "PPM": (1.3e-3, 0.54)}, 0.39),
}


def solve(program: Path, problem: Problem, order: int, cells: int, *more: str) -> tuple[np.ndarray, float]:
    """The fields of the median sample, and the processor's seconds for the whole process on one core."""
    settings = (f"mesh.cells={[cells] * problem.dim}", f"scheme.order={order}", "random.Y=0", *more)
    with tempfile.TemporaryDirectory() as folder:
        command = [str(program), "run", f"{ROOT}/perf/cases/{problem.name}.toml", "-q", "-o", f"{folder}/r.h5"]
        command += [word for setting in settings for word in ("--set", setting)]
        process = subprocess.Popen(command, env={**os.environ, "OMP_NUM_THREADS": "1"})
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit("a run has failed")
        mean = mcmhd.open(f"{folder}/r.h5").mean
        return np.array([mean[name][-1] for name in FIELDS if name in mean]), usage.ru_utime + usage.ru_stime


def on_mesh(reference: np.ndarray, cells: int, order: int) -> np.ndarray:
    """The cells' means, but on a vortex at order 4 the values at their centres. Those come from the Fourier series."""
    if reference.ndim == 2:
        return np.asarray(reference.reshape(len(reference), cells, -1).mean(axis=2))
    finer = reference.shape[-1]
    waves = np.fft.fftfreq(finer, 1 / finer)
    series = np.exp(2j * np.pi * np.outer((np.arange(cells) + 0.5) / cells - 0.5 / finer, waves)) / finer
    if order < 4:
        series *= np.sinc(waves / cells)
    return np.asarray((series @ np.fft.fft2(reference) @ series.T).real)


def measure(problem: Problem, repeats: int) -> dict[int, Curve]:
    """By order."""
    reference, _ = solve(
        PROGRAM, problem, 4, problem.reference_cells, "sampling.samples=1", *problem.reference_settings
    )
    curves: dict[int, Curve] = {order: [] for order in (1, 2, 4)}
    for cells in problem.meshes:
        for order, curve in curves.items():
            runs = [solve(PROGRAM, problem, order, cells, f"sampling.samples={SAMPLES}") for _ in range(repeats)]
            exact = on_mesh(reference, cells, order)
            error = float(np.abs(runs[0][0] - exact).sum() / np.abs(exact).sum())
            seconds = min(run[1] for run in runs) / SAMPLES
            curve.append((seconds, error))
            print(f"| {problem.name} | {cells} | {order} | {seconds:.3f} | {error:.2e} |", flush=True)
    return curves


def seconds_to(error: float, curve: Curve) -> float:
    """A larger error than the coarsest mesh's takes that mesh's time, and one below the finest's is not reached."""
    seconds, errors = np.log(curve[::-1]).T
    return float(np.exp(np.interp(np.log(error), errors, seconds, left=np.nan)))


def print_lead_over_athena(results: dict[str, dict[int, Curve]], release: Path) -> None:
    """The release's time on both machines carries Athena++'s to this one."""
    print("\n| Problem | Athena++'s cells along x | Its time over ours: PLM | PPM |\n|---|---|---|---|")
    for (name, cells), (runs, release_on_xeon) in ATHENA.items():
        problem = next(problem for problem in PROBLEMS if problem.name == name)
        # On the Xeon the release took longer steps where there are shocks.
        steps = f"time.cfl={1 if name == 'smooth_vortex' else 2}"
        scale = solve(release, problem, 4, cells, steps, f"sampling.samples={SAMPLES}")[1] / SAMPLES / release_on_xeon
        leads = (scale * seconds / seconds_to(error, results[name][4]) for error, seconds in runs.values())
        print(f"| {name} | {cells} | {' | '.join(f'{lead:.1f}' for lead in leads)} |")


def draw(results: dict[str, dict[int, Curve]], path: Path) -> None:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    axes = figure.subplots(1, len(results), sharex=True)
    for ax, (title, curves) in zip(axes, results.items(), strict=True):
        for order, curve in curves.items():
            ax.loglog(*zip(*curve, strict=True), "o-", label=f"order {order}")
        ax.set(xlabel="seconds for a sample, on one core", title=title.replace("_", " "))
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    axes[0].set(ylabel="relative error")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/order", description=__doc__)
    parser.add_argument("--beside", type=Path, help="a build of commit 69c5e5d, to compare with Athena++'s times")
    parser.add_argument("--error", type=float, default=1e-3, help="to reach on the smooth vortex (default: 1e-3)")
    parser.add_argument("--repeats", type=int, default=2, help="the fastest counts (default: 2)")
    parser.add_argument("-o", "--output", type=Path, default=Path("order.png"), help="the figure")
    options = parser.parse_args()

    print("| Problem | Cells along x | Order | Seconds | Error |\n|---|---|---|---|---|")
    results = {problem.name: measure(problem, options.repeats) for problem in PROBLEMS}
    for order, curve in results["smooth_vortex"].items():
        if np.isfinite(seconds := seconds_to(options.error, curve)):
            print(f"on the smooth vortex order {order} reaches {options.error:g} in {seconds:.3f} s")
    if options.beside:
        print_lead_over_athena(results, options.beside)
    draw(results, options.output)


if __name__ == "__main__":
    main()
