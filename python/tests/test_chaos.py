import csv

import numpy as np
import pytest
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

import mcmhd

SMALL = ("mesh.cells=[12,12]", "time={end=0.6, outputs=[0,0.6]}")
OBSERVABLES = "observables={kinetic='m1*u1 + m2*u2', probe={at=[0.3,0.4], value='B2'}}"
MIXED = (
    "random={Y1={distribution='beta', alpha=2, beta=3, min=-0.1, max=0.1}, K=2, "
    "Y2={distribution='lognormal', mu=-3, sigma=0.3, max=0.07}, G={distribution='gamma', shape=9, scale=1e-3}, "
    "V={distribution='normal', mean=[2,1], covariance=[[1e-3,5e-4],[5e-4,1e-3]]}}"
)


def solved_at(produce, folder, names, points, *settings):
    np.savetxt(folder / "points.csv", points, delimiter=",", header=",".join(names))
    return mcmhd.open(produce("run", "sine", *settings, f"sampling.points={folder / 'points.csv'}"))


def test_the_indices_agree_with_salib_on_the_sine_case(produce, tmp_path):
    chaos = mcmhd.open(produce("run", "sine", *SMALL, OBSERVABLES, "sampling={method='chaos', samples=32}"))
    problem = {"num_vars": 2, "names": ["Y1", "Y2"], "bounds": [[-0.1, 0.1]] * 2}
    points = sampling.sample(problem, 512, calc_second_order=False, seed=1)
    direct = solved_at(produce, tmp_path, problem["names"], points, *SMALL, OBSERVABLES, "output.deviation=false")
    for name, ours in chaos.observables.items():
        theirs = analysis.analyze(problem, direct.observables[name]["samples"].values[:, -1], False, seed=1)
        np.testing.assert_allclose(ours["first"][:, -1], theirs["S1"], atol=0.02)
        np.testing.assert_allclose(ours["total"][:, -1], theirs["ST"], atol=0.02)


def test_the_stored_expansion_stands_in_for_the_solver(produce, tmp_path):
    case = (*SMALL, OBSERVABLES, MIXED, "physics.mu=G", "initial.rho=V[1] + V[2]*cos(pi*(x + y))/K")
    result = mcmhd.open(produce("run", "sine", *case, "sampling={method='chaos', samples=120, wide_draws=false}"))
    surrogate = result.surrogate
    assert (surrogate.inputs, surrogate.outputs) == (["G", "V[1]", "V[2]", "Y1", "Y2"], ["kinetic", "probe"])
    fresh = mcmhd.open(produce("run", "sine", *case, "sampling={samples=400, seed=7}", "output.samples=true"))
    points = np.column_stack([fresh.draws[name] for name in ("G", "V", "Y1", "Y2")])
    for name, values in zip(surrogate.outputs, surrogate(points).T, strict=True):
        error = np.sqrt(np.mean((values - fresh.observables[name]["samples"].values[:, -1]) ** 2))
        assert error < 0.03 * values.std()
        assert 0.3 < float(result.observables[name]["validation_error"][-1]) / error < 5
    solved = fresh.sample_fields()["m2"][:, -1]
    error = np.sqrt(np.mean((surrogate.field("m2", points).values - solved.values) ** 2))
    assert 0.5 < float(np.sqrt((result.validation_error["m2"][-1] ** 2).mean())) / error < 3
    difference = surrogate.quantiles("m2", [0.25, 0.75]).values - solved.quantile([0.25, 0.75], "sample").values
    assert (abs(difference) < 0.25 * solved.std("sample").values).all()

    # The validation error of wide draws counts tails too, which the 400 fresh samples do not reach.
    wide = mcmhd.open(produce("run", "sine", *case, "sampling={method='chaos', samples=120}"))
    wide_error = np.sqrt(np.mean((wide.surrogate.field("m2", points).values - solved.values) ** 2))
    assert wide_error < 0.2 * error
    assert wide_error < float(np.sqrt((wide.validation_error["m2"][-1] ** 2).mean())) < 3 * error
    assert wide.sampled
    assert float(wide.samples["weight"].sum()) == pytest.approx(1)
    with pytest.raises(ValueError, match="Y2 must be positive"):
        surrogate([[0.01, 2, 1, 0, 0]])
    with pytest.raises(mcmhd.ResultError, match="no expansion"):
        _ = fresh.surrogate


def test_the_report_draws_indices_moments_and_spectra_and_says_what_is_unknown(produce, tmp_path):
    path = produce(
        "run",
        "sine",
        "mesh.cells=[12,12]",
        "observables={wild='sin(1e4*Y1)', likely={probability='Y2 > -1'}}",
        "random.F={distribution='gaussian_field', std=0.1, correlation_length=0.5, modes=5}",
        "initial.rho=2 + F(x, y)",
        "sampling={method='chaos', samples=40}",
        "output={moments=4, spectra=true}",
    )
    result = mcmhd.open(path)
    page = mcmhd.write_report([result], tmp_path).read_text()
    figures = {"sensitivity", "sensitivity_maps", "skewness_and_kurtosis", "spectra", "structure_functions"}
    assert figures <= {figure.stem for figure in tmp_path.glob("*.png")}
    assert f"{float(result.random_fields['F'].sum()):.1%} of its variance, in 5 modes" in page
    with (tmp_path / "sensitivity.csv").open() as file:
        rows = {row["of"]: row["variable"] for row in reversed(list(csv.DictReader(file)))}
    assert (rows["likely"], rows["field rho"]) == ("does not vary", "F")
    assert rows["wild"].startswith("unknown: the expansion explains only")
    assert result.sensitivity["total"]["grad_u12"].dims == ("variable", "time", "y_face", "x")
