"""A result or a model stays with its own files, and users' names and labels keep their meanings."""

import fcntl
import pickle

import h5py
import numpy as np
import pytest
import xarray as xr

import mcmhd
from mcmhd.report import write_report

tomllib = pytest.importorskip("tomllib")

CASE = """
mesh = { lower = [0, 0], upper = [1, 1], cells = [4, 4] }
time = { end = 0.05 }
physics = { mu = 0.01, zeta = 0.01, gamma = 1.4 }
random = { X = { distribution = "uniform", min = 0, max = 1 }, Y = { distribution = "normal", mean = 0, std = 1 } }
data = { R = { file = "rho.npy" } }
initial = { rho = "R(x, y)", u = ["X + 10*Y", 0], B = [0, 0] }
observables = { mass = "rho", speed = "u1" }
sampling = { samples = 8, method = "chaos" }
output = { samples = true }
"""


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """Two with the same names in them. The first is the working folder, and has a density of 1."""
    for name, density in (("b", 2.0), ("a", 1.0)):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        (tmp_path / name / "case.toml").write_text(CASE)
        np.save("rho.npy", np.full((4, 4), density))
        mcmhd.run("case.toml", output="result.h5")
    return tmp_path / "a", tmp_path / "b"


def test_a_result_reads_its_own_file_or_none(folders, monkeypatch):
    result = pickle.loads(pickle.dumps(mcmhd.open("result.h5")))
    monkeypatch.chdir(folders[1])
    assert float(result.sample_fields(0)["rho"].mean()) == pytest.approx(1)
    assert float(result.surrogate.field("rho", [[0.5, 0]]).mean()) == pytest.approx(1)
    result.save("copy.h5")
    assert float(mcmhd.open("copy.h5").mean["rho"].mean()) == pytest.approx(1)
    (folders[1] / "result.h5").replace(folders[0] / "result.h5")
    for read in (result.sample_fields, lambda: result.surrogate.field("rho", [[0.5, 0]]), lambda: result.save("c.h5")):
        with pytest.raises(mcmhd.ResultError, match="replaced or changed"):
            read()


@pytest.mark.parametrize("source", ["case.toml", tomllib.loads(CASE)])
def test_a_pickled_model_reads_its_own_files_or_none(folders, monkeypatch, source):
    pickled = pickle.dumps(mcmhd.Model(source, {"physics.mu": 0.02}))
    (folders[0] / "case.toml").write_text(CASE.replace('"R(x, y)"', '"3*R(x, y)"'))
    monkeypatch.chdir(folders[1])
    assert pickle.loads(pickle.dumps(pickle.loads(pickled)))([[0.5, 0]])[0, 0] == pytest.approx(1)
    (folders[0] / "rho.npy").rename("moved.npy")
    with pytest.raises(mcmhd.InputError, match="does not hold the values"):
        pickle.loads(pickled)
    (folders[1] / "moved.npy").replace("rho.npy")
    assert pickle.loads(pickled)([[0.5, 0]])[0, 0] == pytest.approx(1)


@pytest.mark.usefixtures("folders")
def test_a_result_opens_without_a_lock_and_beside_other_handles():
    with open("result.h5") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert mcmhd.open("result.h5").surrogate.field("rho", [[0.5, 0]]).size == 16
    with h5py.File("result.h5"):
        assert mcmhd.open("result.h5").counted == 8


@pytest.mark.usefixtures("folders")
def test_variables_and_observables_may_have_the_names_of_dimensions(tmp_path):
    uniform = {"distribution": "uniform", "min": 0, "max": 1}
    case = tomllib.loads(CASE)
    case["random"] = {"sample": uniform, "time": uniform, "V": uniform | {"count": 2}, "V_index": uniform}
    case["initial"]["u"] = ["sample + time + V[1] + V[2]", "V_index"]
    case["observables"] = {name: "u1" for name in ("sample", "time", "point", "x")}
    result = mcmhd.run(case, {"sampling.samples": 24})
    draws = result.draws
    speeds = draws["sample"].values + draws["time"].values + draws["V"].values.sum(1)
    for name in case["observables"]:
        np.testing.assert_allclose(result.observables[name]["samples"][:, 0], speeds)
    write_report([result], tmp_path / "report")
    found = mcmhd.Model(case).observables([[0.1, 0.2, 0, 0.3, 0.4]])
    assert [found[name].item() for name in case["observables"]] == pytest.approx([1] * 4)


@pytest.mark.usefixtures("folders")
def test_a_data_array_is_read_by_its_labels():
    swapped = xr.DataArray([[0.1, 0.5], [0.2, 0.25]], {"input": ["Y", "X"]}, ("point", "input"))
    named_points = xr.DataArray([[0.5, 0.1], [0.25, 0.2]], {"run": ["first", "second"]}, ("run", "input"))
    for function in (mcmhd.Model("case.toml"), mcmhd.open("result.h5").surrogate):
        for points in (swapped, swapped.T, swapped.to_dataset("input"), named_points):
            np.testing.assert_allclose(function(points)[:, 1], [1.5, 2.25], rtol=1e-6)
        assert function(swapped[0])[0, 1] == pytest.approx(1.5)
        with pytest.raises(mcmhd.InputError, match="no column X"):
            function(swapped.assign_coords(input=["Y", "Z"]))
