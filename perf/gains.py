"""Measures what each sampling method gains over plain samples, beside its gain with another build's implicit steps.

A gain is the variance of a plain mean over that of the method's mean, at the same processor time.
"""

import argparse
from pathlib import Path

from program import PROGRAM, whole_process

CASES = {"sine": [80, 80], "kelvin_helmholtz": [80, 40], "orszag_tang": [64, 64]}
METHODS = ("sobol", "chaos", "multilevel")
#: The order, and this build's steps. The other build has its own default.
SCHEMES = ((1, "time.integrator=explicit"), (2, "time.integrator=auto"), (4, "time.integrator=auto"))
SAMPLES = 64


def efficiency(program: Path, case: str, method: str, samples: int, *settings: str) -> tuple[float, float]:
    """One over the variance of the mean times the seconds, and those seconds."""
    common = (f"mesh.cells={CASES[case]}", "output.deviation=false", f"sampling.method={method}")
    run = whole_process(case, samples, *common, *settings, program=program)
    return 1 / (run["sampling_error"] ** 2 * run["process_seconds"]), run["process_seconds"]


def gains(program: Path, case: str, samples: int, *settings: str) -> tuple[list[float], float]:
    """Each method's gain, and the seconds of the plain samples."""
    plain, seconds = efficiency(program, case, "monte_carlo", samples, *settings)
    return [efficiency(program, case, method, samples, *settings)[0] / plain for method in METHODS], seconds


def main() -> None:
    parser = argparse.ArgumentParser(prog="perf/gains", description=__doc__)
    parser.add_argument("--beside", type=Path, required=True, help="the program of a build of commit 69c5e5d")
    other = parser.parse_args().beside.resolve()
    print(f"| Case | Order | {' | '.join(METHODS)} |\n|---|---|---|---|---|")
    for case in CASES:
        for order, steps in SCHEMES:
            common = f"scheme.order={order}"
            theirs, their_seconds = gains(other, case, SAMPLES, common)
            # Sobol points come in powers of two: this build gets the most that fit into the other's time.
            samples, seconds = SAMPLES, efficiency(PROGRAM, case, "monte_carlo", SAMPLES, common, steps)[1]
            while 2 * samples * seconds <= SAMPLES * their_seconds:
                samples *= 2
            ours, _ = gains(PROGRAM, case, samples, common, steps)
            cells = (f"{own:.3g} ({other_gain:.3g})" for own, other_gain in zip(ours, theirs, strict=True))
            print(f"| {case} | {order} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
