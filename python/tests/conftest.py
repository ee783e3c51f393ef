import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def produce(tmp_path_factory):
    """Runs the real program, and gives the result's path."""

    def run(command, case, *settings, name="result.h5", status=0, options=()):
        path = tmp_path_factory.mktemp("run") / name
        options = [*options, *(word for setting in settings for word in ("--set", setting))]
        words = [ROOT / "build/mcmhd", command, ROOT / f"configs/{case}.toml", "-o", path, *options]
        # Two tests run at once.
        done = subprocess.run(words, capture_output=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
        assert done.returncode == status, done.stderr
        return path

    return run


@pytest.fixture(scope="session")
def channel(produce):
    settings = (
        "mesh.cells=[16,8]",
        "sampling.samples=6",
        "time.outputs=[0,1,2.2]",
        "output.samples=true",
        "output.history=true",
    )
    return produce("run", "kelvin_helmholtz", *settings, name="a <b>&'é $x^$.h5")


@pytest.fixture(scope="session")
def slab(produce):
    return produce("solve", "slab_3d", "mesh.cells=[12,6,6]", "mesh.upper=[3,1,1]", "time.outputs=[0,0.4]")


@pytest.fixture(scope="session")
def tube(produce):
    return produce(
        "run", "shock_tube", "mesh.cells=[40]", "sampling.samples=4", "time.outputs=[0.2,0.5]", "output.history=true"
    )


@pytest.fixture(scope="session")
def sheet(produce):
    return produce("solve", "tearing", "mesh.cells=[4,20]", "time={end=1, dt=0.5}")


@pytest.fixture(scope="session")
def stretched(produce):
    return produce("run", "sine", "mesh.cells=[4,10]", "mesh.spacing.y=s + 4*s^2", "sampling.samples=3")


@pytest.fixture(scope="session")
def study(produce):
    levels = "[{cells=2,samples=2},{cells=4,samples=4}]"
    table = f"study={{repeats=3, reference_samples=9, sizes=[2,4,8], levels={levels}, resample=true}}"
    return produce("study", "sine", "mesh.cells=[8,8]", table)
