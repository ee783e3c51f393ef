"""Measures explicit, adaptive and loosely solved steps, beside this or another build's implicit ones."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from program import PROGRAM, ROOT, THREADS, options_for, output_of, ratio_of_cpu_times, run_command

import mcmhd

CASES = {
    "smooth vortex": ROOT / "perf/cases/smooth_vortex.toml",
    "shocked vortex": ROOT / "perf/cases/shocked_vortex.toml",
    "sine": ROOT / "configs/sine.toml",
    "Orszag-Tang": ROOT / "configs/orszag_tang.toml",
}
FIELDS = ("rho", "m1", "m2", "B1", "B2")
EXPLICIT, IMPLICIT = "time.integrator=explicit", "time.integrator=implicit"


def median_sample(program: Path, case: Path, *settings: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        words = [str(program), "solve", str(case), "-q", "-o", f"{folder}/r.h5"]
        subprocess.run(words + options_for("output.history=false", *settings), check=True, capture_output=True)
        mean = mcmhd.open(f"{folder}/r.h5").mean
        return np.array([mean[name][-1] for name in FIELDS])


def error_of(fields: np.ndarray, finer: np.ndarray, order: int) -> float:
    """The relative L1 distance from a solution on three times the cells: from its values at order 4, else its means."""
    cells = fields.shape[-1]
    exact = finer[:, 1::3, 1::3] if order == 4 else finer.reshape(-1, cells, 3, cells, 3).mean(axis=(2, 4))
    return float(np.abs(fields - exact).sum() / np.abs(exact).sum())


def gain_over(other: Path, *its_settings: str) -> None:
    print("| Case | Order | Setting | Times the speed of implicit steps | Times their error |\n|---|---|---|---|---|")
    for name, case in CASES.items():
        cells = median_sample(PROGRAM, case).shape[-1]
        finer = median_sample(PROGRAM, case, "scheme.order=4", f"mesh.cells={[3 * cells] * 2}")
        for order, setting in (
            (4, "time.integrator=auto"),
            (2, "time.integrator=auto"),
            (1, EXPLICIT),
            (1, "solver.tolerance=auto"),
            (4, IMPLICIT),
            (2, IMPLICIT),
        ):
            if setting in its_settings:
                continue
            common = (f"scheme.order={order}", f"sampling.samples={32 // order}")
            own, its = (*common, setting), (*common, *its_settings)
            speed = 1 / ratio_of_cpu_times(run_command(PROGRAM, case, *own), run_command(other, case, *its))
            ours, theirs = median_sample(PROGRAM, case, *own), median_sample(other, case, *its)
            errors = error_of(ours, finer, order) / error_of(theirs, finer, order)
            print(f"| {name} | {order} | {setting} | {speed:.2f} | {errors:.2f} |", flush=True)


def cost_of_a_cell() -> None:
    """The seconds of the steps for a cell and a sweep, over those on 80 x 80 cells. The least of three runs counts."""
    print("\n| Steps | Order | 20² | 320² | Bytes for a cell |\n|---|---|---|---|---|")
    for setting in (EXPLICIT, IMPLICIT):
        for order in (1, 2, 4):
            costs, sizes = {}, {}
            for cells, samples, end in ((20, 64, 0.6), (80, 4, 0.3), (320, 1, 0.02)):
                settings = (f"mesh.cells={[cells] * 2}", f"sampling.samples={samples}", f"time.end={end}")
                words = ("bench", CASES["sine"], "-q", "--json", "--repeats", 1)
                chosen = options_for(setting, f"scheme.order={order}", *settings)
                runs = [output_of("mcmhd", *words, *chosen, threads=1)["runs"][0] for _ in range(3)]
                costs[cells] = min(
                    sum(run[f"seconds_{part}"] for part in ("residuals", "products", "updates", "guess"))
                    / (samples * run["cells"] * run["steps"] * run["sweeps_per_step"])
                    for run in runs
                )
                sizes[cells] = runs[0]["working_bytes_per_cell"]
            ratios = f"{costs[20] / costs[80]:.2f} | {costs[320] / costs[80]:.2f}"
            print(f"| {setting} | {order} | {ratios} | {sizes[80]:.0f} |", flush=True)


def choice_of_steps() -> None:
    print("\n| Case | Order | auto over the faster fixed choice |\n|---|---|---|")
    vortex = CASES["smooth vortex"]
    runs = [(f"sound {c}", vortex, [f"physics.a={c * c}", "time={end=2, dt=0.05}"]) for c in (2, 8, 16, 32)]
    runs += [(f"viscosity {mu}", vortex, [f"physics.mu={mu}", "time={end=1, dt=0.03}"]) for mu in (0.3, 1, 5)]
    runs += [(f"Courant number {c}", CASES["shocked vortex"], [f"time.cfl={c}"]) for c in (4, 16)]
    for name, case, settings in runs:
        for order in (2, 4):
            common = (*settings, f"scheme.order={order}", "sampling.samples=2")
            ratio = max(
                ratio_of_cpu_times(run_command(PROGRAM, case, *common), run_command(PROGRAM, case, *common, fixed))
                for fixed in (EXPLICIT, IMPLICIT)
            )
            print(f"| {name} | {order} | {ratio:.2f} |", flush=True)


def busy_share() -> None:
    """Threads sleep while they wait, so the processor's time counts work alone."""
    print()
    for cells, samples in ((48, 200), (256, 4)):
        settings = ("time.adaptive=true", f"mesh.cells={[cells] * 2}", f"sampling.samples={samples}")
        environment = {**os.environ, "OMP_NUM_THREADS": str(THREADS), "OMP_WAIT_POLICY": "passive"}
        with tempfile.TemporaryDirectory() as folder:
            words = run_command(PROGRAM, ROOT / "tests/data/faults/cfl_of_the_median.toml", *settings)
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen([*words, "-o", f"{folder}/r.h5"], env=environment).pid, 0)
            share = (usage.ru_utime + usage.ru_stime) / (THREADS * (time.perf_counter() - start))
        if status != 0:
            raise SystemExit("a run has failed")
        print(f"{samples} adaptive samples of {cells}² cells keep the cores {share:.0%} busy")


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/steps", description=__doc__)
    parser.add_argument("--beside", type=Path, help="the program of another build, which has orders 2 and 4")
    if other := parser.parse_args().beside:
        gain_over(other)
    else:
        gain_over(PROGRAM, IMPLICIT)
    cost_of_a_cell()
    choice_of_steps()
    busy_share()


if __name__ == "__main__":
    main()
