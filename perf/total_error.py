"""Measures how often the total error of [accuracy] holds the exact mean, and what it costs beside settings by hand."""

import argparse
import math
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from program import PROGRAM, ROOT, THREADS, options_for, output_of, ratio_of_cpu_times

CASES = ROOT / "perf/cases/accuracy"
TARGETS = (0.02, 0.002)


def uniform_mean(function: Callable[[np.ndarray], np.ndarray], least: float, most: float) -> float:
    nodes, weights = np.polynomial.legendre.leggauss(40)
    return float(np.average(function(least + (most - least) * (nodes + 1) / 2), weights=weights))


def normal_mean(function: Callable[[np.ndarray], np.ndarray]) -> float:
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    return float(np.average(function(nodes), weights=weights))


def squared_density(speed: np.ndarray) -> np.ndarray:
    root: np.ndarray = speed / 2 + np.sqrt(1 + speed**2 / 4)
    return 2 + (root**4 - 1) / root


def run(case: str, *settings: str, options: tuple[str, ...] = ()) -> dict[str, Any]:
    """The summary, with the entries of the observable `answer`."""
    with tempfile.TemporaryDirectory() as folder:
        words = ("run", CASES / f"{case}.toml", "-q", "--json", "-o", f"{folder}/r.h5", *options)
        summary: dict[str, Any] = output_of("mcmhd", *words, *options_for(*settings), threads=1)
    return summary | next(row for row in summary["observables"] if row["name"] == "answer")


def exact_means() -> dict[str, float]:
    """The case files state the closed forms. The vortex has an expansion on a fine mesh, of order 4."""
    chaos = ("scheme.order=4", "sampling={method='chaos', samples=48}", "output.fields=false")
    return {
        "decay": (1 + 0.4**2 / 12) / 4 * normal_mean(lambda z: np.exp(-0.1 * np.pi**2 * np.exp(0.3 * z))),
        "wave": math.sin(0.4 * math.pi) / (0.4 * math.pi),
        "riemann": uniform_mean(squared_density, 0.5, 1.5),
        "hartmann": uniform_mean(lambda field: 0.02 * (1 / np.tanh(4 * field) - 1 / (4 * field)) / field, 0.5, 2),
        "rare": math.erfc(math.sqrt(2)) / 2,
        "vortex": run("vortex", *chaos, "mesh.cells=[192,192]", options=("--no-mesh-error",))["mean"],
    }


def to_accuracy(target: float) -> str:
    return f"accuracy={{of='answer', relative={target}}}"


def with_seed(case: str, settings: tuple[str, ...], seed: int) -> dict[str, Any]:
    return run(case, *settings, f"sampling.seed={seed}")


def coverage(exact: dict[str, float], seeds: int) -> None:
    print("| Case | Exact mean | Seeds that hold it at 2% | At 0.2% |\n|---|---|---|---|")
    with ThreadPoolExecutor(THREADS) as pool:
        for case, mean in exact.items():
            shares = []
            for target in TARGETS:
                runs = pool.map(partial(with_seed, case, (to_accuracy(target),)), range(seeds))
                held = sum(own["accuracy_met"] and abs(own["estimate"] - mean) <= own["total_error"] for own in runs)
                shares.append(f"{held} of {seeds}")
            print(f"| {case} | {mean:.6g} | {' | '.join(shares)} |", flush=True)


def by_hand(cells: list[int], samples: int) -> tuple[str, ...]:
    """An expansion at order 4 beats every other method on these cases."""
    sampling = f"sampling={{method='chaos', samples={samples}}}"
    return ("scheme.order=4", f"mesh.cells={cells}", sampling, "output.deviation=false")


#: For each case and target, the cheapest run that was found whose error is within the target: its mesh's true error,
#: and its own 95% interval, together. It was found with the exact mean known, and does not show its mesh's error.
BY_HAND = {
    ("vortex", 0.02): by_hand([24, 24], 8),
    ("vortex", 0.005): by_hand([32, 32], 16),
    ("vortex", 0.002): by_hand([64, 64], 16),
    ("wave", 0.02): by_hand([24], 16),
    ("wave", 0.002): by_hand([48], 16),
    ("riemann", 0.02): by_hand([128], 16),
    ("riemann", 0.002): by_hand([768], 16),
}


def cost(exact: dict[str, float]) -> None:
    times = "Times its time | With its --mesh-error"
    print(f"\n| Case | Target | Seconds | By hand | Its error | {times} | The paper's method, seconds |")
    print("|---" * 8 + "|")
    for (case, target), settings in BY_HAND.items():
        words = [str(PROGRAM), "run", str(CASES / f"{case}.toml"), "-q"]
        ratio = ratio_of_cpu_times(
            words + options_for(to_accuracy(target)), [*words, "--no-mesh-error", *options_for(*settings)]
        )
        checked = ratio_of_cpu_times(
            words + options_for(to_accuracy(target)), [*words, "--mesh-error", *options_for(*settings)]
        )
        own, hand = run(case, to_accuracy(target)), run(case, *settings, options=("--no-mesh-error",))
        error = (abs(hand["mean"] - exact[case]) + hand["upper"] - hand["mean"]) / exact[case]
        chosen = f"{hand['samples']} samples of {hand['cells']:,} cells"
        paper = papers_seconds(case, target, exact[case], own["variance"])
        ratios = f"{ratio:.1f} | {checked:.1f}"
        print(f"| {case} | {target:.1%} | {own['seconds']:.2f} | {chosen} | {error:.2%} | {ratios} | {paper:.2g} |")


def papers_seconds(case: str, target: float, exact: float, variance: float) -> float:
    """An extrapolation from one run, whose mesh's error falls as h, to the cheapest split of the target."""
    pilot = run(case, "sampling={method='sobol', samples=256}", options=("--no-mesh-error",))
    axes = 2 if case == "vortex" else 1
    for_mesh = (axes + 1) / (axes + 3) * target * exact
    refinement = max(abs(pilot["mean"] - exact) / for_mesh, 1)
    samples = variance * (1.96 / (target * exact - for_mesh)) ** 2
    return float(pilot["seconds"] / pilot["samples"] * samples * refinement ** (axes + 1))


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/total-error", description=__doc__)
    parser.add_argument("--seeds", type=int, default=40, help="for each case and target (default: 40)")
    seeds = parser.parse_args().seeds
    exact = exact_means()
    coverage(exact, seeds)
    cost(exact)


if __name__ == "__main__":
    main()
