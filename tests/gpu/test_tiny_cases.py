"""The CUDA build, on the interpreter, against itself in the opposite order and against the OpenMP build."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import h5py
import numpy as np
import pytest
from interpreted import CUDA, OPENMP, ROOT, interpret, read_counts, run

PROGRAM_COMMANDS = ("run", "solve", "study")
SMALL = ("mesh.cells=[6,6]", "time={end=0.5, dt=0.125}")
OBSERVABLES = "observables={shear='grad_u12^2 + Y1*x', kinetic='m1*u1 + t'}"
ROUGH = "initial.rho=2 + tanh(9*sin(pi*x + pi*y))"
STOPPING = ("initial.rho=2 + 3*Y1", "stopping.bound=2.03")
STIFF = ("physics.a=400", "initial.rho=2", "sampling.samples=1", "output.history=true")
ALL_OUTPUTS = ("time={end=0.1, outputs=[0,0.1]}", "output.moments=4", "output.spectra=true")
TINY_STUDY = "study={repeats=2, reference_samples=3, sizes=[2], resample=true, levels=[{cells=2, samples=2}]}"


def strip(*cells, side=0.125):
    """A mesh of small cells from the origin, on which the cases' data need not be periodic."""
    return f"mesh={{lower={[0] * len(cells)}, upper={[side * n for n in cells]}, cells={list(cells)}}}"


def wave(cells):
    """Steep along every axis, periodic, and without a divergence."""
    angles = [f"pi*{axis}*{16 / n!r}" for axis, n in zip("xyz", cells, strict=False)]
    phase, steps = " + ".join(angles), " + ".join(f"0.4*tanh(9*sin({angle} + 1))" for angle in angles)
    more = ", 0.2" if len(cells) == 3 else ""
    potential = f"'0.05*sin({phase})'"
    return (
        strip(*cells),
        f"initial={{rho='2 + Y1 + {steps}', u=['sin({phase})', 'Y2'{more}], "
        f"A={f'[{potential}, 0, {potential}]' if more else potential}}}",
        "time={end=0.09, dt=0.03}",
        "sampling.samples=1",
    )


def bounded(cells, components=3):
    """Each kind of boundary and of observable, on rectangular cells, with B from an array."""
    axes, zeros = "xyz"[: len(cells)], [0] * (components - 2)
    array = f"D({', '.join(axes)})"
    ends = {
        "x": ({"type": "wall", "u": [0, "0.3 + Y1", *zeros], "B": "conducting"}, {"type": "outflow"}),
        "y": ({"type": "slip", "B": "conducting"}, {"type": "wall", "u": [1, 0, *zeros], "B": [0.2, *zeros]}),
        "z": ({"type": "outflow"}, {"type": "slip"}),
    }
    return (
        f"mesh={{lower={[0] * len(cells)}, upper={[0.1 * (k + 1) * n for k, n in enumerate(cells)]}, "
        f"cells={list(cells)}, components={components}}}",
        "random={Y1={distribution='uniform', min=0, max=0.1}, Y2=0.1}",
        "boundary={}",
        *(
            f"boundary.{axis}_{side}.{key}={value!r}"
            for axis in axes
            for side, end in zip(("lower", "upper"), ends[axis], strict=True)
            for key, value in end.items()
        ),
        f"data.D.file=FOLDER/{len(cells)}d.npy",
        f"initial={{rho='2 + Y1 + {array}', u={['sin(3*x)', 'Y2', 'x'][:components]}, "
        f"B={[f'0.5 + {array}/9', 'cos(x)', array][:components]}}}",
        f"observables={{top={{max='p + grad_u21'}}, low={{min='B2'}}, here={{at={[0.1] * len(cells)}, value='rho'}}}}",
        "physics={mu=0.01, zeta=0.01, gamma='1.5 + Y1'}",
        "time={end=0.06, dt=0.03}",
        "sampling.samples=2",
    )


def without_field(cells, order):
    """One step of a wave between walls, with a forcing."""
    wall = [0] * (len(cells) - 1)
    return (
        "run",
        "sine" if len(cells) == 2 else "slab_3d",
        *wave(cells),
        f"initial.A={0 if len(cells) == 2 else [0, 0, 0]}",
        f"walls={{B_lower={wall}, B_upper={wall}}}",
        "forcing.rho=t",
        "time={end=0.03, dt=0.03}",
        f"scheme.order={order}",
    )


def ideal(cells, order, components=3):
    """An ideal gas with every kind of boundary, a hot wall and heating."""
    return (
        "run",
        "shock_tube",
        *bounded(cells, components),
        "physics={gas='ideal', mu=0.01, zeta=0.01, kappa='0.02 + Y1', gamma='1.5 + Y1'}",
        "initial.p=2 + tanh(30*sin(9*x))",
        "boundary.x_lower.T=1 + Y1",
        "forcing.E=t",
        "sampling.samples=1",
        f"scheme.order={order}",
    )


def driven(cells, order, components=3, gas=()):
    """An inflow and a wall that vary in place and time, on a stretched axis."""
    zeros, last = [0] * (components - 2), "xyz"[len(cells) - 1]
    pressure = ", p='2 + t'" if gas else ""
    return (
        "run",
        "shock_tube",
        *bounded(cells, components),
        *gas,
        f"initial={{rho='2 + Y1*x', u={[0.5, 'Y2', *zeros]}, B={[0.5, 0.1, *zeros]}{pressure.replace('t', 'x')}}}",
        f"boundary.x_lower={{type='inflow', rho='2 + Y1*t', u={['0.5 + t*y', 0, *zeros]}, "
        f"B={[0.5, '0.1 + t', *zeros]}{pressure}}}",
        f"boundary.y_upper.u={['sin(9*t + x)', 0, *zeros]}",
        f"mesh.spacing.{last}=s + s^2",
        "time={end=0.02, dt=0.02}",
        "sampling.samples=1",
        "output.history=true",
        f"scheme.order={order}",
    )


def between_steps(case, cells):
    time = "time={end=0.009, dt=0.003, outputs=[0.005]}"
    return ("solve", case, f"mesh.cells={list(cells)}", time, EXPLICIT, "scheme.order=2", "observables={}", "output={}")


def tall_ideal(cells, components):
    """One step of many tiles, from a potential."""
    last = "xyz"[len(cells) - 1]
    potential = f"'0.1*sin({last})'"
    return (
        *ideal(cells, 1, components),
        f"initial={{rho='2 + sin({last})', p=2, u={[0] * components}, "
        f"A={potential if components == 2 else f'[{potential}, 0, {potential}]'}}}",
        "observables={}",
        "time={end=0.002, dt=0.002}",
        "output.history=true",
    )


def ideal_without_field(cells, order):
    return (
        *without_field(cells, order),
        "physics={gas='ideal', mu=0.01, zeta=0, kappa=0.02, gamma=1.4}",
        "initial.p=2 + y",
    )


# A command of the program or a name in library_cases.cpp, the case file, and its settings.
EXPLICIT = "time.integrator=explicit"
IDEAL_GAS = ("physics={gas='ideal', mu=0.01, zeta=0.01, gamma=1.4}", "initial.p=2 + y")
CASES = {
    "walls": ("run", "sine", "mesh.cells=[12,12]", "time={end=0.25, outputs=[0,0.25]}", OBSERVABLES),
    "one_cell": ("run", "sine", "mesh.cells=[1,1]", "time.dt=0.2", "scheme.order=2"),
    "many_samples": ("run", "sine", "mesh.cells=[2,2]", "time.end=0.1", "sampling.samples=37"),
    "wide": ("run", "sine", *wave((270, 5))),
    "wide_order_2": ("run", "sine", *wave((270, 5)), "scheme.order=2"),
    "tall_order_2": ("run", "sine", *wave((3, 820)), "scheme.order=2"),
    "periodic_sobol": ("run", "random_vortex", *SMALL, "sampling={samples=4, method='sobol', scrambles=2}"),
    "forced_history": ("solve", "verification/manufactured_2d", "mesh.cells=[8,4]"),
    "multilevel": (
        "run",
        "sine",
        "mesh.cells=[4,4]",
        "time.end=0.1",
        "sampling={samples=3, method='multilevel', batch=8}",
    ),
    "chaos": ("run", "sine", "mesh.cells=[4,3]", *ALL_OUTPUTS, "sampling={samples=9, method='chaos'}"),
    "accuracy_and_series": (
        "run",
        "sine",
        "mesh.cells=[4,4]",
        "time={end=0.02, dt=0.01}",
        "scheme.order=2",
        "observables={e='m1*u1', mean={time_mean='e'}}",
        "output.series=3",
        "sampling={max_samples=2}",
        "accuracy={relative=0.5, max_cells=6}",
    ),
    "all_outputs_3d": ("run", "slab_3d", "mesh.cells=[3,4,2]", *ALL_OUTPUTS),
    "multilevel_sobol": (
        "run",
        "sine",
        "mesh.cells=[4,4]",
        *ALL_OUTPUTS,
        "sampling={samples=2, method='multilevel_sobol', scrambles=2}",
        "output.samples=false",
    ),
    "surrogate_study": (
        "study",
        "sine",
        "mesh.cells=[2,2]",
        "time.end=0.1",
        "study={repeats=2, reference_samples=9, sizes=[3], surrogate=true}",
    ),
    "study": ("study", "sine", "mesh.cells=[4,4]", "time.end=0.1", TINY_STUDY, "sampling.store_megabytes=0"),
    "slab": ("run", "slab_3d", "mesh.cells=[5,5,5]", OBSERVABLES, "sampling.samples=2"),
    "wide_3d": ("run", "slab_3d", *wave((26, 9, 3))),
    "wide_3d_order_2": ("run", "slab_3d", *wave((26, 9, 3)), "scheme.order=2"),
    "tall_3d": ("run", "slab_3d", *wave((2, 1, 790)), "time={end=0.03, dt=0.03}"),
    "forced_history_3d": ("solve", "verification/manufactured_3d", "mesh.cells=[4,4,2]"),
    "study_3d": ("study", "slab_3d", "mesh.cells=[4,4,4]", "time.end=0.1", TINY_STUDY),
    "bounded_1d": ("run", "shock_tube", *bounded((9,), 2), "output.history=true"),
    "bounded_1d_wide": ("run", "shock_tube", *bounded((300,)), "scheme.order=2"),
    "bounded": ("run", "shock_tube", *bounded((7, 5)), "output.history=true"),
    "bounded_order_2": ("run", "shock_tube", *bounded((7, 5)), "scheme.order=2"),
    "bounded_3d": ("run", "shock_tube", *bounded((5, 4, 3)), "scheme.order=2"),
    "wide_order_4": ("run", "sine", *wave((270, 5)), "scheme.order=4", "time={end=0.06, dt=0.03}"),
    "tall_order_4": (
        "run",
        "random_vortex",
        "mesh.cells=[3,53]",
        "time={end=0.1, dt=0.05}",
        "scheme.order=4",
        "sampling={samples=1}",
    ),
    "forced_order_4": ("solve", "verification/manufactured_2d", "mesh.cells=[10,9]", "time.end=0.1", "scheme.order=4"),
    "bounded_1d_order_4": ("run", "shock_tube", *bounded((13,)), "scheme.order=4"),
    "bounded_order_4": ("run", "shock_tube", *bounded((11, 10)), "scheme.order=4", "sampling.samples=1"),
    "bounded_3d_order_4": (
        "run",
        "shock_tube",
        *bounded((4, 9, 3)),
        "scheme.order=4",
        "sampling.samples=1",
        "time={end=0.03, dt=0.03}",
    ),
    "guide_field": ("solve", "tearing", "mesh.cells=[4,6]", "time={end=1, dt=0.5}"),
    "tall_guide_field": (
        "solve",
        "tearing",
        "mesh.cells=[3,820]",
        "time={end=0.001, dt=0.001}",
        "scheme.order=2",
        "observables={}",
    ),
    "fluid_tall": without_field((3, 820), 1),
    "fluid_order_2": without_field((9, 7), 2),
    "fluid_order_4": without_field((9, 7), 4),
    "fluid_tall_3d": without_field((2, 1, 790), 1),
    "fluid_3d_order_2": without_field((5, 4, 3), 2),
    "fluid_3d_order_4": without_field((3, 2, 5), 4),
    "weights": ("weights", "sine", *SMALL),
    "stiff": ("run", "sine", "mesh.cells=[20,20]", "time={end=0.1, dt=0.05}", *STIFF),
    "stiff_periodic": ("run", "sine", *wave((7, 9)), *STIFF, "time={end=0.1, dt=0.1}", "scheme.order=2"),
    "stiff_box": ("run", "cavity", "mesh.cells=[6,5]", "time.end=0.2", "scheme.order=1", "sampling.samples=2"),
    "stiff_3d": (
        "run",
        "shock_tube",
        *bounded((3, 2, 3)),
        *STIFF,
        "time={end=0.1, dt=0.1}",
        "initial.B=[0,0,0]",
        "scheme.order=1",
    ),
    "stiff_oblique": (
        "run",
        "shock_tube",
        *bounded((4, 3)),
        *STIFF,
        "time={end=0.1, dt=0.1}",
        "initial.B=[5,4,1]",
        "scheme.order=1",
    ),
    "stiff_order_4": ("run", "sine", "mesh.cells=[4,4]", "time={end=0.25, dt=0.25}", *STIFF, "scheme.order=4"),
    "stiff_duct": (
        "solve",
        "cavity",
        "mesh.cells=[6,5]",
        "time={end=0.1, dt=0.1}",
        "scheme.order=4",
        "physics.zeta=2",
        "initial.B=['0.3*y*(1 - y)', 0]",
    ),
    "between_steps": ("run", "sine", *SMALL, *STOPPING, "scheme.order=2", "time.outputs=[0.05, 0.3, 0.45]"),
    "wide_draws": (
        "run",
        "sine",
        "mesh.cells=[3,2]",
        *ALL_OUTPUTS,
        "random.Y1={distribution='normal', mean=0, std=0.03}",
        "sampling={samples=9, method='chaos'}",
    ),
    "explicit": ("run", "sine", *wave((270, 5)), EXPLICIT),
    "explicit_bounded": ("run", "shock_tube", *bounded((7, 5)), "scheme.order=2", "output.history=true", EXPLICIT),
    "explicit_3d": ("run", "shock_tube", *bounded((4, 5, 3)), "scheme.order=4", "sampling.samples=1", EXPLICIT),
    "explicit_tall": ("run", "sine", *wave((3, 820)), "scheme.order=2", "sampling.samples=1", EXPLICIT),
    "explicit_forced": ("solve", "verification/manufactured_2d", "mesh.cells=[8,4]", "scheme.order=2", EXPLICIT),
    "adaptive": ("run", "sine", *SMALL, "scheme.order=2", "time={end=0.3, cfl=0.8, adaptive=true, outputs=[0.1, 0.3]}"),
    "both_kinds": (
        "resume",
        "sine",
        *SMALL,
        "scheme.order=2",
        "time={end=0.5, dt=0.125}",
        "physics.mu=0.01 + 1e3*max(Y1, 0)",
        "time.integrator=auto",
    ),
    "ideal": (*ideal((7, 5), 1, 2), "output.history=true"),
    "ideal_order_2": (*ideal((7, 5), 2), "time={end=0.09, dt=0.03, outputs=[0.05]}"),
    "ideal_order_4": (*ideal((9, 7), 4, 2), "time={end=0.03, dt=0.03}"),
    "ideal_1d_explicit": (*ideal((300,), 4), EXPLICIT, "time={end=0.03, dt=0.03}"),
    "ideal_3d": (*ideal((5, 4, 3), 1), "time={end=0.03, dt=0.03}"),
    "ideal_3d_order_2": (*ideal((5, 4, 3), 2), "time={end=0.03, dt=0.03}"),
    "ideal_3d_order_4": (*ideal((4, 5, 3), 4), "time={end=0.01, dt=0.01}"),
    "ideal_periodic": (
        "run",
        "ideal_orszag_tang",
        "time={end=0.01, dt=0.005}",
        "scheme.order=2",
        "sampling.samples=2",
        "mesh.cells=[6,60]",
    ),
    "ideal_tall": tall_ideal((1, 820), 2),
    "ideal_tall_guide_field": tall_ideal((1, 820), 3),
    "ideal_tall_3d": tall_ideal((1, 1, 790), 3),
    "ideal_fluid_tall": ideal_without_field((2, 820), 1),
    "ideal_fluid_order_2": ideal_without_field((9, 7), 2),
    "ideal_fluid_order_4": ideal_without_field((9, 7), 4),
    "ideal_between_steps": (*between_steps("sine", (2, 2)), *IDEAL_GAS),
    "ideal_between_steps_3d": (*between_steps("slab_3d", (1, 1, 2)), *IDEAL_GAS),
    "guide_field_between_steps": between_steps("tearing", (2, 2)),
    "between_steps_3d": between_steps("slab_3d", (1, 1, 2)),
    "ideal_stiff": ("solve", "magnetoconvection", "mesh.cells=[6,5]", "time={end=2, dt=1}", "scheme.order=1"),
    "driven": driven((5, 4), 1, 2),
    "driven_order_4": (*driven((9, 8), 4), EXPLICIT),
    "driven_ideal": driven((5, 4), 2, 2, IDEAL_GAS),
    "driven_ideal_3d": driven((3, 2, 4), 2, 3, IDEAL_GAS),
    "turbulence": (
        "run",
        "driven_turbulence",
        "mesh.cells=[9,8]",
        "time={end=0.4, cfl=1, adaptive=true}",
        EXPLICIT,
        "scheme.order=2",
        "output.series=2",
        "forcing.f=F[1](x, y, t)*cos(x - t^2)",
        "sampling.samples=2",
    ),
    # The rare paths
    "plain": ("run", "sine", *SMALL, ROUGH, "output.history=true"),
    "gmres": ("gmres", "sine", "mesh.cells=[8,8]", "time={end=1, dt=1}", "output.history=true", "sampling.samples=1"),
    "gmres_3d": ("gmres", "slab_3d", "mesh.cells=[3,3,3]", "sampling.samples=1"),
    "continuation": ("continuation", "sine", *SMALL, ROUGH, "output.history=true"),
    "split": ("split", "sine", *SMALL, "time={end=0.125, dt=0.125}", "scheme.order=2", "solver.tolerance=1e-10"),
    "shock": ("solve", "sine", "mesh.cells=[3,3]", "initial.u=['100*sin(pi*x + 0.1)*(1 - y^2)', 0]", "time.dt=0.6"),
    "stopping": ("run", "sine", *SMALL, *STOPPING, "stopping.after=zero"),
    "failing": ("run", "sine", *SMALL, "initial.u=['where(Y1 > 0, 1e200, 0)*(1 - y^2)', 0]", "output.history=true"),
    "unbroken": ("run", "sine", *SMALL, *STOPPING, "scheme.order=2"),
    "resume": ("resume", "sine", *SMALL, *STOPPING, "scheme.order=2"),
    "one_by_one": ("run", "sine", *SMALL, *STOPPING, "scheme.order=2", "sampling.batch=1"),
}
# Iterations stop elsewhere within the tolerance, and round-off is each machine's own.
NOT_COMPARED = re.compile("^resume/|iterations|div_B|energy_defect|energy_drift|/study/.*_standard_error")


@dataclass
class Outcome:
    data: dict
    errors: str
    launches: dict


def solve(name, way, folder):
    command, case, *settings = CASES[name]
    settings = ["sampling.samples=3", "solver.tolerance=1e-12", "output.samples=true", *settings]
    settings = [setting.replace("FOLDER", str(folder)) for setting in settings]
    if not any(setting.startswith("time.integrator") for setting in settings):
        settings.append("time.integrator=implicit")
    if name == "multilevel":
        settings.remove("output.samples=true")
    build = OPENMP if way == "openmp" else CUDA
    path, output, counts = ROOT / "configs" / f"{case}.toml", folder / f"{name}_{way}.h5", folder / f"{name}_{way}"
    if command in PROGRAM_COMMANDS:
        words = [build / "mcmhd", command, path, "-q", "-o", output, *(w for s in settings for w in ("--set", s))]
    else:
        words = [build / "tests" / "mcmhd_library_cases", command, path, output, *settings]
    order = ["--reverse"] if way == "reverse" else []
    done = run(*words) if way == "openmp" else interpret(*order, "--counts", counts, *words)
    assert done.returncode == (3 if name == "failing" else 0), f"{name}, {way}: {done.stderr}"
    return Outcome(datasets_of(output), done.stderr, {} if way == "openmp" else read_counts(counts)[1])


def datasets_of(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return found


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    for dim in (1, 2, 3):
        np.save(folder / f"{dim}d.npy", np.random.default_rng(dim).random((3, 5, 7)[-dim:]))
    with ThreadPoolExecutor(2) as pool:
        ways = ("forward", "reverse", "openmp")
        runs = {(name, way): pool.submit(solve, name, way, folder) for name in CASES for way in ways}
        yield lambda name, way="forward": runs[name, way].result()
        pool.shutdown(cancel_futures=True)


def assert_same_bits(ours, theirs):
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name].tobytes() != theirs[name].tobytes()] == []


def assert_alike(ours, theirs, tolerance):
    assert "mean/rho" in ours
    for name, values in theirs.items():
        if not NOT_COMPARED.search(name):
            # These are in units of the spread, so this puts their errors into the field's own.
            group, _, component = name.partition("/")
            unit = np.sqrt(theirs[f"variance/{component}"]) if group in ("skewness", "kurtosis") else 1
            size = max(1, np.abs(np.nan_to_num(values * unit)).max(initial=0))
            np.testing.assert_allclose(ours[name] * unit, values * unit, rtol=0, atol=tolerance * size, err_msg=name)


@pytest.mark.parametrize("name", CASES)
def test_gives_the_same_bits_in_both_orders(outcome, name):
    assert_same_bits(outcome(name).data, outcome(name, "reverse").data)
    for way in ("forward", "reverse"):
        notes = re.findall("note: (.*?) in ", outcome(name, way).errors)
        assert set(notes) <= {"race within a reduction of Kokkos", "unordered write of the same value"}


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_openmp(outcome, name):
    # The higher orders' dissipation coefficients are in single precision, and may round either way.
    high_order = {"scheme.order=2", "scheme.order=4"} & set(CASES[name]) or name == "periodic_sobol"
    assert_alike(outcome(name).data, outcome(name, "openmp").data, 1e-8 if high_order else 1e-9)


def test_every_kernel_of_ours_is_launched(outcome):
    held = {kernel for kernel in outcome("walls").launches if "ParallelFor<mcmhd::" in kernel}
    launched = {kernel for name in CASES for kernel, count in outcome(name).launches.items() if count > 0}
    assert len(held) > 40
    assert sorted(held - launched) == []
    # The others are Kokkos's own, which it makes for every type of View.
    assert [k for k in outcome("walls").launches.keys() - held if re.search("Parallel[A-Za-z]+<mcmhd::", k)] == []


def test_the_rare_paths_are_taken(outcome):
    def count(name, dataset):
        return outcome(name).data[dataset].sum()

    restart_length = 9
    assert count("gmres", "history/krylov_iterations") > restart_length * count("gmres", "history/newton_iterations")
    assert count("continuation", "history/newton_iterations") > 2 * count("plain", "history/newton_iterations")
    assert_alike(outcome("continuation").data, outcome("plain").data, 1e-9)
    assert count("stiff", "history/krylov_iterations") <= 2 * 30
    assert count("shock", "history/newton_iterations") > 25
    assert count("split", "samples/split_steps") == 3
    assert set(outcome("stopping").data["samples/status"]) == {0, 1}
    assert set(outcome("failing").data["samples/status"]) == {0, 2}


@pytest.mark.parametrize("name", ["resume", "one_by_one"])
def test_the_bits_depend_on_neither_a_stop_nor_the_batch(outcome, name):
    assert_same_bits(outcome(name).data, outcome("unbroken").data)


def test_resumes_a_released_checkpoint_of_a_cpu(tmp_path):
    released = ROOT / "tests" / "data" / "format_1"
    for name in ("case.toml", "stopped.h5.checkpoint", "stopped.h5.samples"):
        shutil.copy(released / name, tmp_path)
    done = interpret(CUDA / "mcmhd", "run", "case.toml", "--resume", "-o", "stopped.h5", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert_alike(datasets_of(tmp_path / "stopped.h5"), datasets_of(released / "finished.h5"), 1e-9)


def test_the_sweeps_equal_the_reference_on_odd_meshes():
    done = interpret(CUDA / "tests" / "mcmhd_sweep_tests", "--gtest_filter=Sweeps.*")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "[  PASSED  ] 3 tests" in done.stdout


def test_the_host_does_not_wait_between_the_solvers_launches(tmp_path):
    def counts(step):
        command = [CUDA / "mcmhd", "run", ROOT / "configs" / "sine.toml", "--force", "--set", "mesh.cells=[6,6]"]
        command += ["--set", "sampling.samples=1", "--set", f"time={{end={step}, dt={step}}}"]
        assert interpret("--counts", "counts", *command, folder=tmp_path).returncode == 0
        return read_counts(tmp_path / "counts")

    (few_waits, few), (waits, many) = counts(0.001), counts(20)
    assert [kernel for kernel in many if "constant_memory" in kernel] == []
    more_launches = sum(many.values()) - sum(few.values())
    assert more_launches >= 128
    assert waits - few_waits <= more_launches / 64


def test_the_selftest_passes_and_its_bytes_are_a_fair_lower_bound(tmp_path):
    done = interpret(CUDA / "mcmhd", "selftest", "--cells", "16", "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    report = json.loads(done.stdout)
    assert (report["backend"], report["passed"], len(report["checks"])) == ("Cuda", 1, 4)
    speed = report["speeds"][0]
    counted = speed["bandwidth_share"] * report["copy_bytes_per_second"] / speed["samples_per_second"]
    command = ["run", ROOT / "configs" / "sine.toml", "--set", "mesh.cells=[16,16]", "--set", "sampling.samples=2"]
    timed = interpret("--time", CUDA / "mcmhd", *command, folder=tmp_path)
    assert 0.6 < counted / float(re.findall(r" bytes_per_sample=(\S+)", timed.stdout)[0]) < 1
