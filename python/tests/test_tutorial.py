import re
import subprocess

import numpy as np
from conftest import ROOT

import mcmhd


def test_the_tutorials_commands_give_the_mean_that_it_states(tmp_path):
    text = (ROOT / "docs/tutorial.md").read_text()
    for folder in ("build", "scripts"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "toml":
            with (tmp_path / "decay.toml").open("a") as case:
                case.write(block)
        else:
            done = subprocess.run(["sh", "-ec", block], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            assert "warning" not in done.stderr

    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    decay = np.average(np.exp(-2 * np.pi**2 * 0.05 * np.exp(0.3 * nodes)), weights=weights)
    exact = (0.01 + 0.04**2 / 12) * decay / 4
    assert f"{exact:.3g}" in text
    energy = mcmhd.open(tmp_path / "decay.h5").observables["magnetic_energy"].isel(time=-1)
    assert abs(energy["estimate"] - exact) < energy["total_error"] < 0.005 * exact
    assert (tmp_path / "decay_report/observables.png").exists()
