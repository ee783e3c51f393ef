import numpy as np
import pytest
from conftest import ROOT

import mcmhd
from mcmhd.influence import influential_variables
from mcmhd.report import write_report

DECAY = ROOT / "perf/cases/accuracy/decay.toml"
IN_TIME = {
    "observables.rate": {"growth_rate": "answer", "between": [0.2, 1]},
    "output.series": 40,
    "scheme.order": 4,
}


def test_a_run_to_an_accuracy_is_read_and_reported_with_both_errors(tmp_path):
    result = mcmhd.run(DECAY, IN_TIME | {"accuracy.relative": 0.002})
    assert result.attrs["accuracy_met"]
    assert result.accuracy["samples"].max() == result.counted
    rate = result.observables["rate"].isel(time=-1)
    assert abs(rate["estimate"] + 0.1 * np.pi**2 * np.exp(0.045)) < rate["total_error"] < 0.0021
    page = write_report([result], tmp_path).read_text("utf-8")
    assert "The target, a total error of 0.2%, is met" in page
    assert (tmp_path / "both_errors.png").exists()
    curve = mcmhd.plots.observables_over_time(result).axes[0]
    np.testing.assert_array_equal(curve.lines[1].get_ydata(), result.series["answer"]["estimate"])


def test_the_mesh_error_comes_by_itself_and_can_be_turned_off():
    settings = {"sampling.samples": 128}
    assert "total_error" in mcmhd.run(DECAY, settings).observables["answer"]
    assert "total_error" not in mcmhd.run(DECAY, settings, mesh_error=False).observables["answer"]


def test_a_model_and_a_surrogate_give_the_series_and_derived_observables():
    model, point = mcmhd.Model(DECAY, IN_TIME), [[1.1, 0.06]]
    exact = 1.1**2 / 4 * np.exp(-2 * np.pi**2 * 0.06 * model.series_times)
    np.testing.assert_allclose(model.series(point)["answer"][0], exact, rtol=1e-3)
    surrogate = mcmhd.run(DECAY, IN_TIME | {"sampling": {"method": "chaos", "samples": 64}}).surrogate
    np.testing.assert_allclose(surrogate.series("answer", point)[0], exact, rtol=1e-3)
    np.testing.assert_allclose([surrogate(point)[0, 1], model(point)[0, 1]], -0.12 * np.pi**2, rtol=1e-3)


@pytest.mark.parametrize(("fields", "method"), [("false", "chaos"), ("false", "multilevel"), ("['B2','u']", "sobol")])
def test_a_result_with_few_fields_or_none_has_a_report(produce, tmp_path, fields, method):
    settings = (f"output.fields={fields}", "output.series=9", f"sampling={{samples=16, method='{method}'}}")
    result = mcmhd.open(produce("run", "sine", "mesh.cells=[8,8]", "observables.e=u1^2", *settings))
    page = write_report([result], tmp_path).read_text("utf-8")
    assert "8 × 8" in page.replace('<span class="number">', "").replace("</span>", "")
    assert (tmp_path / "observables.png").exists()
    assert (tmp_path / "mean_and_deviation.png").exists() == (fields != "false")


@pytest.mark.parametrize("samples", [4, 16, 64, 1000])
def test_a_variable_with_no_effect_is_never_named(samples):
    generator = np.random.default_rng(1)
    for _ in range(20):
        draws = {name: generator.normal(size=samples) for name in "abcdef"}
        a, b = draws["a"], draws["b"]
        for values in (a + 0.01 * b, np.exp(3 * a), a * b, 1.0 * (a > 1), 1 + 1e-16 * a, np.sin(40 * a)):
            assert set(influential_variables(draws, values, 3)) <= {"a", "b"}
        named = influential_variables(draws, a + 0.01 * b, 3)
        assert samples < 16 or named[0] == "a"
        assert samples < 64 or named == ["a", "b"]


def test_variables_of_like_strength_are_both_named():
    generator = np.random.default_rng(2)
    for _ in range(20):
        draws = {name: generator.uniform(size=32) for name in "abc"}
        assert set(influential_variables(draws, draws["a"] - draws["b"], 3)) == {"a", "b"}


@pytest.mark.parametrize("samples", [32, 500, 3000])
def test_a_variable_that_is_only_correlated_is_never_named(samples):
    generator = np.random.default_rng(3)
    for _ in range(10):
        a, b, noise = generator.normal(size=(3, samples))
        draws = {"a": a, "b": b, "c": 0.9 * a + 0.44 * noise}
        for values in (a, a * a, np.exp(2 * a), a + b, np.abs(a) + b):
            assert "c" not in influential_variables(draws, values, 3)
        assert samples < 500 or influential_variables(draws, np.exp(2 * a), 3) == ["a"]
