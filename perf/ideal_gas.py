"""Measures the time of an ideal gas over that of a barotropic one, with the same start and the same steps."""

import argparse
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from gpu_model import modelled
from program import PROGRAM, ROOT, THREADS, ratio_of_cpu_times, run_command

#: The barotropic pressure, to first order in the density's wave. Averaging a power would take as long as many steps.
PRESSURES = {"sine": "3.17 + 2.65*cos(2*pi*(x + y))", "slab_3d": "1.97 + 0.65*cos(pi*(x + y))*cos(pi*z)"}
#: The runs are long enough for the steps to outweigh the statistics.
ON_CPU = {"sine": ("sampling.samples=8",), "slab_3d": ("sampling.samples=2", "time.end=2")}
#: The interpreter is slow, so these are small meshes, and the time of two steps.
IN_MODEL = {"sine": ("mesh.cells=[64,64]", 1 / 32), "slab_3d": ("mesh.cells=[16,16,16]", 1 / 8)}


def both_gases(case: str, *settings: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    common = (*settings, "output.fields=false")
    viscosity = "mu=0.01" if case == "sine" else "mu='0.02*exp(Y3)'"
    physics = f"gamma='5/3', zeta=0.01, {viscosity}"
    ideal = (f"physics={{gas='ideal', kappa=0.01, {physics}}}", f"initial.p={PRESSURES[case]}")
    return (*common, *ideal), (*common, f"physics={{{physics}}}")


def ratio_on_cpu(case: str, *settings: str) -> float:
    return ratio_of_cpu_times(*(run_command(PROGRAM, case, *own) for own in both_gases(case, *ON_CPU[case], *settings)))


def ratio_in_model(case: str, *settings: str) -> float:
    mesh, end = IN_MODEL[case]

    def seconds(own: tuple[str, ...]) -> float:
        """Of the steps that a run of twice the length adds, so without the set-up."""
        short, long = (modelled(ROOT / "build-cuda" / "mcmhd", case, *own, f"time.end={n * end}")[0] for n in (1, 2))
        return long - short

    with ThreadPoolExecutor(THREADS) as pool:
        ideal, barotropic = pool.map(seconds, both_gases(case, mesh, *settings))
    return ideal / barotropic


def print_table(ratio: Callable[..., float]) -> None:
    print("| Case | Steps | Order 1 | Order 2 | Order 4 |\n|---|---|---|---|---|")
    for case in PRESSURES:
        for steps in ("implicit", "explicit"):
            ratios = (ratio(case, f"time.integrator={steps}", f"scheme.order={order}") for order in (1, 2, 4))
            print(f"| {case} | {steps} | {' | '.join(f'{value:.2f}' for value in ratios)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/ideal-gas", description=__doc__)
    parser.add_argument("--gpu-model", action="store_true", help="in the model of a GPU, and not on the CPU")
    print_table(ratio_in_model if parser.parse_args().gpu_model else ratio_on_cpu)


if __name__ == "__main__":
    main()
