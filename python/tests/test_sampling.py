import csv

import numpy as np
import pytest
from conftest import ROOT

import mcmhd


def report_of(path, folder):
    result = mcmhd.open(path)
    return result, mcmhd.write_report([result], folder).read_text()


def test_vectors_and_observables_come_labelled(produce):
    result = mcmhd.open(produce("run", "random_vortex", "mesh.cells=[8,8]", "sampling.samples=16"))
    assert result.draws["C"].sizes == {"sample": 16, "C_index": 16}
    assert result.draws["C"]["C_index"][0] == 1
    energy = result.observables["kinetic_energy"]
    np.testing.assert_allclose(energy["quantiles"].T, energy["samples"].quantile(energy["probability"], "sample"))
    scrambles = energy["samples"].values.reshape(2, 8, -1).mean(axis=0)
    np.testing.assert_allclose(energy["standard_error"], scrambles.std(axis=0, ddof=1) / 8**0.5, atol=1e-13)
    assert result.confidence_factor == pytest.approx(2.364624)


def test_an_observable_is_drawn_against_the_variable_that_drives_it(produce):
    path = produce(
        "run", "shear_layer", "mesh.cells=[6,6]", "time={end=0.1}", "observables={e='(A[5] - 0.1)^2', one=1}"
    )
    result = mcmhd.open(path)
    assert mcmhd.plots.observables_against_draws(result).axes[0].get_xlabel() == "A[5]"
    for ax in mcmhd.plots.observable_histograms(result).axes:
        assert sum(bar.get_height() for bar in ax.patches) == 64


def test_a_multilevel_report_has_its_levels_and_names_a_cap(produce, tmp_path):
    sampling = "sampling={method='multilevel', target_error=1e-9, max_samples=60}"
    result, page = report_of(produce("run", "sine", "mesh.cells=[8,8]", sampling, "observables.e=B1^2"), tmp_path)
    with (tmp_path / "levels.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["cells along x"] for row in rows] == ["4", "8"]
    assert [int(row["samples"]) for row in rows] == np.bincount(result.samples["level"]).tolist()
    assert "quantiles" not in result.observables["e"]
    assert "Read with care. Target error." in page


@pytest.mark.parametrize(("command", "case"), [("run", "shear_layer"), ("study", "studies/small")])
def test_a_result_with_no_sample_yet_is_marked_unfinished(produce, tmp_path, command, case):
    result, page = report_of(produce(command, case, options=["--wall-time", "0"], status=75), tmp_path)
    assert result.counted == 0
    assert "the run did not finish" in page


@pytest.mark.parametrize(
    ("name", "samples"), [("without_state.h5", 6), ("finished.h5", 6), ("stopped.h5.checkpoint", 2)]
)
def test_files_of_format_one_open(name, samples):
    result = mcmhd.open(ROOT / "tests/data/format_1" / name)
    assert result.counted == samples
    assert result.attrs["complete"] == (samples == 6)
    assert float(result.mean["rho"].mean()) == pytest.approx(2)
