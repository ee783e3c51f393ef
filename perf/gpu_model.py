"""Prints the modelled A100's time for a sample, over all kernels. The model has never been compared with a device."""

import argparse
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from program import ROOT, THREADS, config

# The interpreter is slow, so the larger cases take only their first steps.
CASES = {
    "sine, 20²": ("sine", "mesh.cells=[20,20]"),
    "sine, 80²": ("sine",),
    "sine, 320², 8 steps": ("sine", "mesh.cells=[320,320]", "time.end=0.025"),
    "sine, 80², order 2": ("sine", "scheme.order=2"),
    "slab, 16³": ("slab_3d", "mesh.cells=[16,16,16]"),
    "slab, 16³, order 2": ("slab_3d", "mesh.cells=[16,16,16]", "scheme.order=2"),
    "slab, 32³, 3 steps": ("slab_3d", "time.end=0.09375"),
}


def modelled(program: Path, case: str, *settings: str) -> tuple[float, float]:
    """The seconds for a sample, and the share of the bandwidth."""
    options = [word for setting in (*settings, "sampling.samples=1") for word in ("--set", setting)]
    command = [str(word) for word in (ROOT / "scripts" / "interpret", "--time", program, "run", config(case), *options)]
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    seconds, share = re.findall(r"model: seconds_per_sample=(\S+) bandwidth_share=(\S+)", done.stdout)[0]
    return float(seconds), float(share)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="another CUDA build's mcmhd, to compare this one with")
    other = parser.parse_args().beside
    programs = [ROOT / "build-cuda" / "mcmhd", *([other.resolve()] if other else [])]
    print("| Case | Samples/s | Of the bandwidth |" + " Times the other's rate |" * bool(other))
    print("|---" * (2 + len(programs)) + "|")
    with ThreadPoolExecutor(THREADS) as pool:
        runs = {name: [pool.submit(modelled, program, *case) for program in programs] for name, case in CASES.items()}
        for name, (ours, *theirs) in runs.items():
            seconds, share = ours.result()
            ratios = "".join(f" {run.result()[0] / seconds:.2f} |" for run in theirs)
            print(f"| {name} | {1 / seconds:,.0f} | {share:.0%} |{ratios}", flush=True)


if __name__ == "__main__":
    main()
