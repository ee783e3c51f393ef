"""Times each order to a given error on a smooth vortex, beside another build's second order."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from program import PROGRAM, config

import mcmhd

FIELDS = ("rho", "m1", "m2", "B1", "B2")
SAMPLES = 4
Curve = list[tuple[float, float]]


def fields_and_seconds(program: Path, order: int, cells: int, repeats: int) -> tuple[np.ndarray, float]:
    """Of the whole process on one core, for each of a few equal samples. The settings suit every release."""
    settings = [f"mesh.cells=[{cells},{cells}]", f"scheme.order={order}", "random.U=0.5", "output.deviation=false"]
    settings += [f"sampling={{samples={SAMPLES}}}", "physics={mu=0.05, zeta=0.05, gamma=2, a=0, b=1}"]
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        command = [str(program), "run", str(config("viscous_vortex")), "-q", "--force", "-o", f"{folder}/r.h5"]
        command += [word for setting in settings for word in ("--set", setting)]
        for _ in range(repeats):
            start = time.perf_counter()
            subprocess.run(command, env={**os.environ, "OMP_NUM_THREADS": "1"}, check=True)
            seconds.append(time.perf_counter() - start)
        mean = mcmhd.open(f"{folder}/r.h5").mean
    return np.array([mean[name][-1] for name in FIELDS]), min(seconds) / SAMPLES


def relative_error(fields: np.ndarray, reference: np.ndarray) -> float:
    """In L², against the reference's Fourier series at the centres, over its variation in space."""
    cells, finer = fields.shape[-1], reference.shape[-1]
    waves = np.fft.fftfreq(finer, 1 / finer)
    series = np.exp(2j * np.pi * np.outer((np.arange(cells) + 0.5) / cells - 0.5 / finer, waves)) / finer
    exact = (series @ np.fft.fft2(reference) @ series.T).real
    return float(np.linalg.norm(fields - exact) / np.linalg.norm(exact - exact.mean(axis=(1, 2), keepdims=True)))


def seconds_to(error: float, curve: Curve) -> float:
    seconds, errors = np.log(curve[::-1]).T
    return float(np.exp(np.interp(np.log(error), errors, seconds, left=np.nan, right=np.nan)))


def draw(curves: dict[str, Curve], path: Path) -> None:
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    ax = figure.subplots()
    for name, curve in curves.items():
        ax.loglog(*zip(*curve, strict=True), "o--" if "other" in name else "o-", label=name)
    ax.set(xlabel="seconds for a sample, on one core", ylabel="relative error", title="viscous_vortex")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/order", description=__doc__)
    parser.add_argument("--beside", type=Path, help="the program of another build")
    parser.add_argument("--error", type=float, default=3e-4, help="to reach (default: 3e-4)")
    parser.add_argument("--repeats", type=int, default=2, help="the fastest counts (default: 2)")
    parser.add_argument("-o", "--output", type=Path, default=Path("order.png"), help="the figure")
    options = parser.parse_args()
    series = {
        "order 1": (PROGRAM, 1, (32, 64, 128, 256)),
        "order 2": (PROGRAM, 2, (32, 64, 128, 256, 352)),
        "order 4": (PROGRAM, 4, (24, 32, 48, 64, 96)),
    }
    if options.beside:
        series["the other build's order 2"] = (options.beside, 2, (32, 64, 128, 256, 416))
    reference, _ = fields_and_seconds(PROGRAM, 4, 192, 1)

    curves: dict[str, Curve] = {}
    print("| Scheme | Cells | Seconds | Error |\n|---|---|---|---|")
    for name, (program, order, meshes) in series.items():
        for cells in meshes:
            fields, seconds = fields_and_seconds(program, order, cells, options.repeats)
            curves.setdefault(name, []).append((seconds, relative_error(fields, reference)))
            print(f"| {name} | {cells}² | {seconds:.3f} | {curves[name][-1][1]:.1e} |", flush=True)
    soonest = seconds_to(options.error, curves["order 4"])
    for name, curve in curves.items():
        if np.isfinite(seconds := seconds_to(options.error, curve)):
            print(f"{name} reaches {options.error:g} in {seconds:.3f} s: {seconds / soonest:.1f} times order 4's")
    draw(curves, options.output)


if __name__ == "__main__":
    main()
