"""Runs the programs of the build folder, for the measuring scripts."""

import json
import os
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = ROOT / "build" / "mcmhd"
THREADS = 2


def output_of(program: str | Path, *arguments: object, threads: int) -> Any:
    command = [str(word) for word in (ROOT / "build" / program, *arguments)]
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def options_for(*settings: str) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


@cache
def plain_run(program: str | Path) -> tuple[str, ...]:
    """The words for a run that spends nothing on its mesh's error, so that builds compare like with like."""
    usage = subprocess.run([ROOT / "build" / program, "run", "--help"], capture_output=True, text=True).stdout
    return ("run", "--no-mesh-error") if "--no-mesh-error" in usage else ("run",)


def config(case: str) -> Path:
    return ROOT / "configs" / f"{case}.toml"


def whole_process(
    case: str,
    samples: int,
    *settings: str,
    threads: int = THREADS,
    path: Path | None = None,
    program: str | Path = "mcmhd",
) -> dict[str, float]:
    """The run's summary, with the seconds, the rate and the cost of its whole process."""
    options = [word for setting in (f"sampling.samples={samples}", *settings) for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as folder:
        words = (*plain_run(program), config(case), "-o", path or f"{folder}/r.h5", "-q", "--json", *options)
        start = time.perf_counter()
        run = output_of(program, *words, threads=threads)
        seconds = time.perf_counter() - start
    cost = 1e9 * seconds * threads / (samples * run["cells"] * run["steps"])
    return {**run, "process_seconds": seconds, "rate": samples / seconds, "ns": cost}


def run_command(program: Path, case: str | Path, *settings: str) -> list[str]:
    """The case is a path, or the name of a shipped one."""
    path = case if isinstance(case, Path) else config(case)
    return [str(program), *plain_run(program.resolve()), str(path), "-q", *options_for(*settings)]


def ratio_of_cpu_times(first: list[str], second: list[str]) -> float:
    """Both runs share one core at the same time, so the machine's other users slow them alike."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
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
    return ours / theirs
