import numpy as np
import pytest
from conftest import ROOT

import mcmhd
from mcmhd import plots, tables
from mcmhd.report import write_report

#: A uniform gas is heated at the rate Q, so p = 1 + 0.4 Q t, and T is half of that.
HEATED = """
mesh = { lower = [0], upper = [1], cells = [8] }
time = { end = 1, dt = 0.25 }
physics = { gas = "ideal", gamma = 1.4, mu = 0, zeta = 0 }
random = { Q = { distribution = "uniform", min = 1, max = 3 } }
initial = { rho = 2, p = 1, u = [0, 0], B = [1, 0] }
forcing = { E = "Q" }
observables = { temperature = "T" }
"""


@pytest.fixture
def heated(tmp_path):
    path = tmp_path / "heated.toml"
    path.write_text(HEATED)
    return path


def test_a_model_gives_the_temperature_and_the_total_energy(heated):
    model = mcmhd.Model(heated)
    np.testing.assert_allclose(model([[1.5]]), [[0.8]], rtol=1e-8)
    np.testing.assert_allclose(model.fields([[1.5]])["E"], 1.6 / 0.4 + 0.5, rtol=1e-8)


def test_an_expansion_has_the_pressure_and_the_indices_of_the_energy(heated):
    result = mcmhd.run(heated, {"sampling": {"method": "chaos", "samples": 16}})
    np.testing.assert_allclose(result.mean["p"], 1.8, rtol=1e-7)
    np.testing.assert_allclose(result.overall_sensitivity["E"]["total"], 1, rtol=1e-6)


def test_a_run_to_an_accuracy_holds_the_mean_temperature(heated):
    result = mcmhd.run(heated, {"accuracy.relative": 0.001})
    temperature = result.observables["temperature"].isel(time=-1)
    assert abs(temperature["estimate"] - 0.9) <= temperature["total_error"] <= 0.0009


def test_the_report_has_the_drift_of_the_energy_and_the_least_pressure(tmp_path):
    settings = {"mesh.cells": [40], "sampling.samples": 4, "output.history": True}
    result = mcmhd.run(ROOT / "configs/brio_wu.toml", settings)
    checks = {check.name: check for check in tables.checks(result)}
    assert checks["Worst energy drift"].sound
    assert 0 < float(checks["Least pressure"].finding) <= result.draws["p_right"].min() * 1.01
    assert "least pressure" in [ax.get_ylabel() for ax in plots.history(result).axes]
    assert "Worst energy drift" in write_report([result], tmp_path).read_text("utf-8")


def test_a_study_has_errors_of_the_energy_pressure_and_temperature(produce, tmp_path):
    table = "study={repeats=3, reference_samples=9, sizes=[2,4]}"
    result = mcmhd.open(produce("study", "brio_wu", "mesh.cells=[20]", table))
    assert (result.study["statistical"]["E1"].sel(quantity=["E", "p", "T"]) > 0).all()
    assert tables.rates(result).header[-3:] == ["E", "p", "T"]
    assert write_report([result], tmp_path).exists()
