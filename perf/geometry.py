"""Measures what three components in 2D cost beside a thin 3D mesh, what a fluid without a magnetic field saves, and
the paper's cases beside another build.
"""

import argparse
from pathlib import Path
from statistics import median

from program import PROGRAM, ratio_of_cpu_times, run_command

PAPER_SAMPLES = {"sine": 60, "kelvin_helmholtz": 90, "orszag_tang": 30}


def median_ratio(first: list[str], second: list[str], repeats: int) -> float:
    return median(ratio_of_cpu_times(first, second) for _ in range(repeats))


def print_speed_without_field(repeats: int) -> None:
    """The field Y1 - Y1 is zero too, but its form does not show that, so the induction equation is solved."""
    for case, dim, samples in (("sine", 2, (24, 8, 4)), ("kelvin_helmholtz", 2, (32, 8, 4)), ("slab_3d", 3, (8, 3, 2))):
        zeros = [0] * (dim - 1)
        for order, count in zip((1, 2, 4), samples, strict=True):
            settings = (
                f"sampling.samples={count}",
                f"scheme.order={order}",
                f"walls.B_lower={zeros}",
                f"walls.B_upper={zeros}",
            )
            solved, dropped = (
                run_command(PROGRAM, case, *settings, f"initial.B={[first, *zeros]}") for first in ("Y1 - Y1", "0*Y2")
            )
            speed = median_ratio(solved, dropped, repeats)
            print(f"{case} with B = 0 at order {order}, speed without the induction equation: {speed:.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, metavar="PROGRAM", help="another build's mcmhd")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    twins = {
        "z": ("mesh={lower=[0,0,0], upper=[1,1,1], cells=[64,64,1]}",),
        "y": (
            "mesh={lower=[0,0,0], upper=[1,1,1], cells=[64,1,64]}",
            "define={in_plane='0.2*cos(2*pi*(x + z))/sqrt(2)', normal='0.2*sin(2*pi*(x + z))'}",
            "initial.u=['in_plane', 'normal', '-in_plane']",
            "initial.B=['1/sqrt(2) - in_plane', '-normal', '1/sqrt(2) + in_plane']",
        ),
    }
    for order in (1, 2):
        flat = run_command(PROGRAM, "verification/alfven_2d", "sampling.samples=12", f"scheme.order={order}")
        for axis, settings in twins.items():
            thin = flat + [word for setting in settings for word in ("--set", setting)]
            ratio = median_ratio(flat, thin, options.repeats)
            print(
                f"order {order}, three components in 2D over a 3D mesh with one cell along {axis}: {ratio:.2f}",
                flush=True,
            )
    print_speed_without_field(options.repeats)
    for case, samples in PAPER_SAMPLES.items() if options.beside else ():
        ours, theirs = (
            run_command(program, case, f"sampling.samples={samples}") for program in (PROGRAM, options.beside)
        )
        print(f"{case}, over the other program: {median_ratio(ours, theirs, options.repeats):.2f}", flush=True)


if __name__ == "__main__":
    main()
