"""Runs programs on the CUDA interpreter."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CUDA, OPENMP = ROOT / "build-cuda", ROOT / "build"


def run(*command, folder=None):
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)


def interpret(*command, folder=None):
    return run(ROOT / "scripts" / "interpret", *command, folder=folder)


def read_counts(path):
    """How often the host waited, and each kernel's launches."""
    waits, *lines = Path(path).read_text().splitlines()
    return int(waits), {name: int(count) for count, name in (line.split(" ", 1) for line in lines)}
