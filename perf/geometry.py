"""Measures what three components in 2D cost beside a thin 3D mesh, and the paper's cases beside another build."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from program import ROOT, config

PROGRAM = ROOT / "build" / "mcmhd"
PAPER_SAMPLES = {"sine": 60, "kelvin_helmholtz": 90, "orszag_tang": 30}


def command(program: Path, case: str, *settings: str) -> list[str]:
    return [str(program), "run", str(config(case)), "-q", *(word for s in settings for word in ("--set", s))]


def ratio_of_cpu_times(first: list[str], second: list[str], repeats: int) -> float:
    """Both share one core at the same time, so the machine's other users slow them alike."""
    ratios = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            environment = {**os.environ, "OMP_NUM_THREADS": "1"}
            pair = [
                subprocess.Popen([*words, "-o", f"{folder}/{k}.h5"], env=environment)
                for k, words in enumerate((first, second))
            ]
            for process in pair:
                os.sched_setaffinity(process.pid, {min(os.sched_getaffinity(0))})
            endings = [os.wait4(process.pid, 0) for process in pair]
        if any(status != 0 for _, status, _ in endings):
            raise SystemExit("a run has failed")
        ours, theirs = (usage.ru_utime + usage.ru_stime for _, _, usage in endings)
        ratios.append(ours / theirs)
    return median(ratios)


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
        flat = command(PROGRAM, "verification/alfven_2d", "sampling.samples=12", f"scheme.order={order}")
        for axis, settings in twins.items():
            thin = flat + [word for setting in settings for word in ("--set", setting)]
            ratio = ratio_of_cpu_times(flat, thin, options.repeats)
            print(
                f"order {order}, three components in 2D over a 3D mesh with one cell along {axis}: {ratio:.2f}",
                flush=True,
            )
    for case, samples in PAPER_SAMPLES.items() if options.beside else ():
        ours, theirs = (command(program, case, f"sampling.samples={samples}") for program in (PROGRAM, options.beside))
        print(f"{case}, over the other program: {ratio_of_cpu_times(ours, theirs, options.repeats):.2f}", flush=True)


if __name__ == "__main__":
    main()
