"""Runs the programs of the build folder, for the measuring scripts."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
THREADS = 2


def output_of(program: str, *arguments: object, threads: int) -> Any:
    command = [str(word) for word in (ROOT / "build" / program, *arguments)]
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def config(case: str) -> Path:
    return ROOT / "configs" / f"{case}.toml"


def whole_process(
    case: str, samples: int, *settings: str, threads: int = THREADS, path: Path | None = None
) -> dict[str, float]:
    """The run's summary, with the seconds, the rate and the cost of its whole process."""
    options = [word for setting in (f"sampling.samples={samples}", *settings) for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        run = output_of(
            "mcmhd", "run", config(case), "-o", path or f"{folder}/r.h5", "-q", "--json", *options, threads=threads
        )
        seconds = time.perf_counter() - start
    cost = 1e9 * seconds * threads / (samples * run["cells"] * run["steps"])
    return {**run, "process_seconds": seconds, "rate": samples / seconds, "ns": cost}
