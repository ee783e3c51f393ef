"""Measures the time and the file that ten times as many observables, variables or outputs take."""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from program import PROGRAM

BASE = """
mesh = { lower = [0], upper = [1], cells = [4] }
physics = { mu = 0.1, zeta = 0.1, gamma = 1.4 }
initial = { rho = 1, u = ["Y0", 0], B = [0, 0] }
sampling.samples = 64
time.end = 1
time.dt = 1
"""
UNIFORM = '{ distribution = "uniform", min = "0", max = 1 }'


def lines(pattern: str) -> Callable[[int], str]:
    return lambda count: "\n".join(pattern.replace("K", str(k)) for k in range(1, count + 1))


INPUTS: dict[str, Callable[[int], str]] = {
    "observables": lines('observables.oK = "sin(u1 + K)"'),
    "probabilities": lines('observables.oK = "u1 + K"\nobservables.pK.probability = "oK > K.5"'),
    "definitions": lines('define.dK = "K*u1"\nobservables.oK = "dK"'),
    "variables": lines(f"random.YK = {UNIFORM}"),
    "variables and observables": lines(f'random.YK = {UNIFORM}\nobservables.oK = "u1*YK"'),
    "outputs": lambda count: f"observables.o = 'u1'\ntime.outputs = {[k / count for k in range(count)]}",
}


def cost(program: Path, text: str, method: str) -> tuple[float, float]:
    """The seconds of the whole process, and the megabytes of its result."""
    with tempfile.TemporaryDirectory() as folder:
        case, result = Path(folder, "case.toml"), Path(folder, "result.h5")
        case.write_text(f'{BASE}random.Y0 = {UNIFORM}\nsampling.method = "{method}"\n{text}')
        start = time.perf_counter()
        subprocess.run([program, "run", case, "-q", "-o", result], check=True, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start, result.stat().st_size / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--count", type=int, default=300, help="of the smaller input")
    parser.add_argument("--method", default="monte_carlo")
    options = parser.parse_args()
    for name, text in INPUTS.items():
        few, many = (
            cost(options.program, text(count), options.method) for count in (options.count, 10 * options.count)
        )
        print(
            f"{name}: {few[0]:.2f} s and {few[1]:.1f} MB; ten times as many take {many[0] / few[0]:.1f} times as long, "
            f"and {many[1] / few[1]:.1f} times the room",
            flush=True,
        )


if __name__ == "__main__":
    main()
