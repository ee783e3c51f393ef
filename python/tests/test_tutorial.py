"""Follows each tutorial as a reader would: writes its files, and runs its commands and its Python."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

import mcmhd

SLURM = {
    "sbatch": 'SLURM_JOB_ID=1 exec bash "$@"',
    "srun": 'shift; exec mpiexec -n 2 "$@"',
    "scontrol": "exit 1",
}
LAUNCHER = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}


def follow(page, folder):
    """Gives the page's text, and what its commands printed."""
    stand_ins = folder / "bin"
    stand_ins.mkdir()
    for name, script in SLURM.items():
        (stand_ins / name).write_text(f"#!/bin/sh\n{script}\n")
        (stand_ins / name).chmod(0o755)
    path = f"{ROOT / 'build'}:{Path(sys.executable).parent}:{stand_ins}:{os.environ['PATH']}"
    environment = os.environ | LAUNCHER | {"PATH": path, "OMP_NUM_THREADS": "1"}

    text, printed = (ROOT / "docs" / page).read_text(), ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if file_name := re.search(r"^# (\w+\.(?:toml|sh))\b", block, re.MULTILINE):
            with (folder / file_name[1]).open("a") as file:
                file.write(block)
        elif language in ("sh", "python"):
            command = ["sh", "-ec", block] if language == "sh" else [sys.executable, "-c", block]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            assert "warning" not in done.stderr.lower()
            printed += done.stdout
    return text, printed


def test_the_first_gives_the_mean_that_it_states(tmp_path):
    text, printed = follow("tutorial.md", tmp_path)
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    decay = np.average(np.exp(-2 * np.pi**2 * 0.05 * np.exp(0.3 * nodes)), weights=weights)
    exact = (0.01 + 0.04**2 / 12) * decay / 4
    assert f"{exact:.3g}" in text
    assert "for the exact equations" in printed
    energy = mcmhd.open(tmp_path / "decay.h5").observables["magnetic_energy"].isel(time=-1)
    assert abs(energy["estimate"] - exact) < energy["total_error"] < 0.005 * exact
    assert (tmp_path / "decay_report/observables.png").exists()


def test_the_second_gives_the_indices_that_it_states(tmp_path):
    text, _ = follow("tutorial-sensitivity.md", tmp_path)
    # The energy is a product of a factor in S and one in Z, whose relative variances give the indices.
    even = (np.arange(10_000) + 0.5) / 10_000
    factors = {"S": (0.08 + 0.04 * even) ** 2, "Z": np.exp(-2 * np.pi**2 * (0.025 + 0.05 * even))}
    spreads = {name: values.var() / values.mean() ** 2 for name, values in factors.items()}
    whole = (1 + spreads["S"]) * (1 + spreads["Z"]) - 1
    energy = mcmhd.open(tmp_path / "inputs.h5").observables["magnetic_energy"]
    for name, spread in spreads.items():
        assert f"causes {spread / whole:.2f}" in text
        assert energy["first"].sel(variable=name)[-1] == pytest.approx(spread / whole, abs=0.005)
    assert energy["total"].sel(variable="M").max() < 0.001
    assert energy["total"].sel(variable="S")[0] > 0.95


def test_the_third_gives_the_bits_of_one_run(tmp_path, produce):
    follow("tutorial-cluster.md", tmp_path)
    extended = mcmhd.open(tmp_path / "big.h5")
    whole = mcmhd.open(produce("run", "kelvin_helmholtz", "sampling.samples=32"))
    assert extended.mean.identical(whole.mean) and extended.deviation.identical(whole.deviation)
    assert (tmp_path / "big_report/index.html").exists()
