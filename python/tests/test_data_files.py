"""`[data]`, with files as NumPy and h5py write them."""

import subprocess
import zlib

import h5py
import numpy as np
import pytest
from conftest import ROOT

import mcmhd

CASE = """
mesh = { lower = [0, 0], upper = [2, 1], cells = [8, 6] }
time = { end = 0.2, dt = 0.05, outputs = [0, 0.2] }
physics = { mu = 0.02, zeta = 0.02, gamma = 1.4 }
solver = { tolerance = 1e-13 }
random = { Y = { distribution = "uniform", min = 0, max = 1 } }
initial = { rho = "2 + D(x, y)", u = ["Y", 0], B = [0, 0] }
sampling = { samples = 4 }
data = { D = { file = "d.npy" } }
"""
VALUES = np.random.default_rng(1).integers(0, 9, (6, 8)).astype(float)


@pytest.fixture
def program(tmp_path):
    """Runs a case that lies beside its data, from another folder."""
    (tmp_path / "case.toml").write_text(CASE)
    np.save(tmp_path / "d.npy", VALUES)

    def run(*settings, command="solve", options=("--force",), output="out.h5", status=0):
        words = [ROOT / "build/mcmhd", command, tmp_path / "case.toml", "-o", tmp_path / output, *options]
        done = subprocess.run([*words, *(w for s in settings for w in ("--set", s))], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr if status else mcmhd.open(tmp_path / output)

    return run


def write_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            file.create_dataset(f"group/{name}", data=values, compression="gzip")


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", "<i2", ">i8", "u1"])
@pytest.mark.parametrize("layout", "CF")
def test_reads_every_real_type_in_either_layout(program, tmp_path, dtype, layout):
    shift = 0 if dtype == "u1" else -4
    np.save(tmp_path / "d.npy", np.array(VALUES + shift, dtype, order=layout))
    np.testing.assert_array_equal(program("initial.rho=5 + D(x, y)").mean["rho"][0], 5 + shift + VALUES)


def test_reads_archives_and_hdf5_and_records_their_checksums(program, tmp_path):
    np.savez(tmp_path / "plain.npz", other=[1], a=VALUES)
    np.savez_compressed(tmp_path / "packed.npz", VALUES)
    write_hdf5(tmp_path / "d.h5", a=VALUES.astype("f4"), other=[1])
    for file, dataset in (("plain.npz", "a"), ("packed.npz", ""), ("d.h5", "/group/a")):
        result = program(f"data.D={{file='{file}', dataset='{dataset}'}}")
        np.testing.assert_array_equal(result.mean["rho"][0], 2 + VALUES)
        checksum = f"crc32 {zlib.crc32((tmp_path / file).read_bytes()):08x}"
        assert result.data == {"D": {"file": file, "dataset": dataset, "checksum": checksum}}


def test_a_stack_gives_modes_and_forcing(program, tmp_path):
    np.save(tmp_path / "d.npy", np.asfortranarray([VALUES, VALUES**2, 0 * VALUES + 3]))
    result = program("initial.rho=1 + sum(k, 1, 2, k*Y*D[k](x, y))", "forcing.rho=D[3](x, y)")
    np.testing.assert_allclose(result.mean["rho"][0], 1 + VALUES / 2 + VALUES**2, rtol=1e-15)
    assert float(result.mean["rho"][1].mean() - result.mean["rho"][0].mean()) == pytest.approx(0.6, rel=1e-12)


@pytest.mark.parametrize(("shape", "error"), [((12, 16), 1e-15), ((96, 128), 1e-3), ((3, 4), 0.5)])
def test_another_resolution_keeps_the_means(program, tmp_path, shape, error):
    def means(rows, columns):
        x, y = np.arange(columns + 1) / columns, np.arange(rows + 1) / rows
        return np.outer(np.diff(np.sin(2 * np.pi * y)) * rows, np.diff(np.cos(2 * np.pi * x)) * columns) / 40

    np.save(tmp_path / "d.npy", means(*shape))
    rho = program().mean["rho"][0]
    np.testing.assert_allclose(rho, 2 + means(6, 8), rtol=0, atol=error + 1e-15)
    assert float(rho.mean()) == pytest.approx(2, abs=1e-12)


@pytest.mark.parametrize("boundary", ["{}", "{y_lower='wall', y_upper={type='slip', B='conducting'}}"])
def test_a_run_goes_on_from_an_earlier_result(program, boundary):
    common = (f"boundary={boundary}", "initial={rho='2 + D(x,y)/9', u=[1, 0], A='0.1*sin(pi*x)*cos(2*pi*y) + x'}")
    whole = program(*common, "time={end=0.4, dt=0.05}", output="whole.h5")
    program(*common, output="half.h5")
    names = ("rho", "u1", "u2", "B1", "B2")
    data = ", ".join(f"{name}={{file='half.h5', dataset='mean/{name}'}}" for name in names)
    initial = "initial={{rho='{}', u=['{}', '{}'], B=['{}', '{}']}}".format(*(f"{name}[2](x, y)" for name in names))
    rest = program(common[0], f"data={{{data}}}", initial, "random={}")
    assert rest.warnings == []
    for name in names:
        np.testing.assert_allclose(rest.mean[name][-1], whole.mean[name][-1], rtol=0, atol=1e-12)


@pytest.mark.parametrize("boundary", ["{}", "{x_lower='wall', x_upper='wall', y_lower='slip', y_upper='outflow'}"])
def test_a_field_from_data_loses_its_divergence_and_no_more(program, boundary):
    result = program(f"boundary={boundary}", "initial.B=['1e-9*D(x, y)', 0]")
    assert any("nearest field" in text for text in result.warnings)
    assert result.attrs["div_B_max"] < 1e-20
    field = np.array([result.mean[name][0] for name in ("B1", "B2")]) * 1e9
    removed = np.array([VALUES, 0 * VALUES]) - field
    # The least change is orthogonal to what it leaves.
    assert abs((removed * field).sum()) < 1e-10 * (field**2).sum()
    assert 0 < (removed**2).sum() < (field**2).sum()


def test_bad_files_are_refused_by_name(program, tmp_path):
    holed = VALUES.copy()
    holed[4, 7] = np.nan
    for name, values in {"nan": holed, "flat": VALUES[0], "stack": [VALUES] * 2, "complex": VALUES * 1j}.items():
        np.save(tmp_path / name, values)
    write_hdf5(tmp_path / "d.h5", a=VALUES, text=[b"a"])
    np.savez_compressed(tmp_path / "d.npz", VALUES)
    for name in ("d.npy", "d.npz", "d.h5"):
        (tmp_path / f"cut_{name}").write_bytes((tmp_path / name).read_bytes()[:-30])
    faults = {
        "file='none.npy'": "data.D.file is 'none.npy', but there is no such file",
        "file='nan.npy'": "nan.npy: it has NaN at [4, 7]",
        "file='flat.npy'": "its shape is [8], but a 2D mesh needs [y, x]",
        "file='stack.npy'": "data.D is a stack of 2",
        "file='complex.npy'": "real numbers",
        "file='d.h5'": "`dataset` must name one",
        "file='d.h5', dataset='group/b'": "no dataset 'group/b'; did you mean 'group/a'?",
        "file='d.h5', dataset='group/text'": "data.D cannot use",
        "file='case.toml'": "no whole HDF5, .npy or .npz file",
        "file='cut_d.npy'": "cut short",
        "file='cut_d.npz'": "cut short",
        "file='cut_d.h5', dataset='group/a'": "data.D cannot use",
    }
    for entry, message in faults.items():
        assert message in program(f"data.D={{{entry}}}", status=2), entry
    assert not (tmp_path / "out.h5").exists()


def test_a_transposed_array_is_warned_of(program, tmp_path):
    np.save(tmp_path / "d.npy", VALUES.T)
    assert any("transposing" in text for text in program().warnings)


@pytest.mark.parametrize("method", ["monte_carlo", "multilevel"])
def test_a_resume_follows_a_moved_file_and_refuses_a_changed_one(program, tmp_path, method):
    first, more = f"sampling.method={method}", "sampling.samples=24"
    fresh = program(first, more, command="run", output="fresh.h5")
    program(first, command="run")
    (tmp_path / "d.npy").rename(tmp_path / "moved.npy")
    np.save(tmp_path / "d.npy", VALUES + 1e-9)
    assert "data.D, d.npy, has changed" in program(first, more, command="run", options=["--resume"], status=2)
    resumed = program(first, more, "data.D.file=moved.npy", command="run", options=["--resume"])
    assert resumed.mean.equals(fresh.mean)


CONDUCTOR = "{type='slip', B='conducting'}"


@pytest.mark.parametrize(
    "boundary",
    [
        "{}",
        f"{{y_lower={CONDUCTOR}, y_upper={CONDUCTOR}}}",
        f"{{x_lower={CONDUCTOR}, x_upper='outflow', y_lower={CONDUCTOR}, y_upper='wall'}}",
        "{x_lower='outflow', x_upper='outflow', y_lower='slip', y_upper={type='wall', B='conducting', u=[1, 0]}}",
    ],
)
@pytest.mark.parametrize("cells", ["[12, 10]", "[6, 5]", "[4, 4]"])
def test_a_result_of_fourth_order_is_taken_over_exactly(program, boundary, cells):
    common = (f"boundary={boundary}", "scheme.order=4", f"mesh.cells={cells}")
    start = "initial={rho='2 + (x > 1)', u=[0, 0], A='y + 0.2*sin(pi*x)*cos(2*pi*y)'}"
    before = program(*common, start, output="half.h5")
    names = ("rho", "u1", "u2", "B1", "B2")
    data = ", ".join(f"{name}={{file='half.h5', dataset='mean/{name}'}}" for name in names)
    initial = "initial={{rho='{}', u=['{}', '{}'], B=['{}', '{}']}}".format(*(f"{name}[2](x, y)" for name in names))
    after = program(*common, f"data={{{data}}}", initial, "random={}")
    assert not any("nearest field" in text for text in after.warnings)
    for name in names:
        np.testing.assert_allclose(after.mean[name][0], before.mean[name][-1], rtol=0, atol=1e-14)


@pytest.mark.parametrize("order", [1, 4])
def test_a_coarse_array_keeps_its_slope_up_to_a_boundary(program, tmp_path, order):
    walls = (f"boundary={{y_lower={CONDUCTOR}, y_upper={CONDUCTOR}}}", "mesh.cells=[4, 24]", f"scheme.order={order}")
    for rows in (2, 3, 8):
        np.save(tmp_path / "d.npy", np.tile((np.arange(rows)[:, None] + 0.5) / rows, (1, 2)))
        result = program(*walls, "initial={rho='1 + D(x, y)', u=[0, 0], A='D(x, y)'}")
        np.testing.assert_allclose(result.mean["B1"][0], 1, rtol=1e-9)
        np.testing.assert_allclose(result.mean["rho"][0, :, 0], 1 + result.mean["y"], rtol=1e-12)
    # Neither a jump nor a steep fall is carried through zero.
    for column in ([1, 10], [1, 10, 10], [1, 10, 12], [1, 5, 25, 125]):
        np.save(tmp_path / "d.npy", np.array(column)[:, None])
        assert program(*walls, "initial.rho=D(x, y)").mean["rho"][0].min() >= 0.5


@pytest.mark.parametrize("place", ["x", "x + Y/1000"])
def test_an_observable_averages_a_fine_array_as_the_initial_data_do(program, tmp_path, place):
    # Every centre of the mesh lies on a crest.
    x = (np.arange(256) + 0.5) / 256
    np.save(tmp_path / "d.npy", np.tile(1 - np.cos(2 * np.pi * 8 * x), (2, 1)))
    array = f"D({place}, y)"
    observables = f"observables={{own='{array}', other='3*{array}', misfit={{max='abs(rho - 2 - {array})'}}}}"
    found = program(f"initial.rho=2 + {array}", observables).observables
    assert float(found["own"]["mean"][0]) == pytest.approx(2, rel=2e-3)
    assert float(found["other"]["mean"][0]) == pytest.approx(6, rel=2e-3)
    assert float(found["misfit"]["mean"][0]) < 1e-13


def write_with_attributes(path, values, **attributes):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=values).attrs.update(attributes)


def test_netcdf_packing_is_undone_and_missing_values_are_refused(program, tmp_path):
    path, entry = tmp_path / "d.nc", "data.D.file=d.nc"
    write_with_attributes(path, VALUES.astype("i2"), scale_factor=[0.25], add_offset=1.0, _FillValue=np.int16(-1))
    np.testing.assert_array_equal(program(entry).mean["rho"][0], 3 + VALUES / 4)
    for mark in ("true", np.bytes_("true")):
        write_with_attributes(path, (VALUES + 200).astype("u1").view("i1"), _Unsigned=mark)
        np.testing.assert_array_equal(program(entry).mean["rho"][0], 202 + VALUES)
    for dtype, hole, attributes in (
        ("i2", 99, {"_FillValue": 99, "scale_factor": 0.5}),
        ("i2", -32767, {"scale_factor": 1e-6}),
        ("f4", 1e20, {"missing_value": [-1, 1e20]}),
        ("f4", 9.96921e36, {}),
        ("f8", 50, {"valid_range": [0.0, 10.0]}),
    ):
        holed = VALUES.astype(dtype)
        holed[4, 7] = hole
        write_with_attributes(path, holed, **attributes)
        message = program(entry, status=2)
        assert "at [4, 7]" in message
        assert "missing" in message


def test_a_resume_sees_a_change_behind_a_link_but_not_a_file_saved_anew(program, tmp_path):
    write_hdf5(tmp_path / "target.h5", a=VALUES)
    with h5py.File(tmp_path / "link.h5", "w") as file:
        file["other"] = h5py.ExternalLink("target.h5", "group")
    entry = "data.D={file='link.h5', dataset='other/a'}"
    program(entry, command="run")
    write_hdf5(tmp_path / "target.h5", a=VALUES + 1)
    assert "has changed" in program(entry, "sampling.samples=6", command="run", options=["--resume"], status=2)
    assert program("sampling.samples=6", command="run", options=["--resume"]).counted == 6


def test_a_dataset_that_cannot_be_read_has_its_true_cause(program, tmp_path):
    write_hdf5(tmp_path / "source.h5", a=VALUES)
    with h5py.File(tmp_path / "d.h5", "w") as file:
        for name, source in {"whole": "source.h5", "virtual": "gone.h5"}.items():
            layout = h5py.VirtualLayout(VALUES.shape, "f8")
            layout[:3] = h5py.VirtualSource("source.h5", "group/a", VALUES.shape)[:3]
            layout[3:] = h5py.VirtualSource(source, "group/a", VALUES.shape)[3:]
            file.create_virtual_dataset(name, layout)
        file["link"] = h5py.ExternalLink("gone.h5", "a")
        file.create_dataset("lzf", data=np.zeros((60, 80)), compression="lzf")
    np.testing.assert_array_equal(program("data.D={file='d.h5', dataset='whole'}").mean["rho"][0], 2 + VALUES)
    causes = {"virtual": "group/a in gone.h5 is missing", "link": "links to a in gone.h5", "lzf": "the filter 'lzf'"}
    for name, cause in causes.items():
        assert cause in program(f"data.D={{file='d.h5', dataset='{name}'}}", status=2)

    future = bytearray((tmp_path / "source.h5").read_bytes())
    future[8] = 9  # The version of the superblock
    (tmp_path / "future.h5").write_bytes(future)
    assert "newer format" in program("data.D.file=future.h5", status=2)
    (tmp_path / "classic.nc").write_bytes(b"CDF\1" + bytes(60))
    assert "classic netCDF" in program("data.D.file=classic.nc", status=2)
