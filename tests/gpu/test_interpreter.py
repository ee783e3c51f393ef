"""The interpreter passes correct kernels, and catches wrong ones."""

import re

import pytest
from interpreted import ROOT, interpret, read_counts, run

ORDERS = [(), ("--reverse",)]


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    program = tmp_path_factory.mktemp("kernels") / "kernels"
    source = ROOT / "tests" / "gpu" / "sample_kernels.cu"
    built = run("nvcc", "-std=c++17", "-arch=sm_80", "-lineinfo", "-cudart", "shared", source, "-o", program)
    assert built.returncode == 0, built.stderr
    return program


@pytest.mark.parametrize("order", ORDERS)
def test_computes_correct_kernels_and_finds_nothing(kernels, order):
    done = interpret(*order, kernels, "correct")
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search("no errors.* 0 notes", done.stderr)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("race", ["shared-race", "lane-race", "warp-race", "block-race", "no-fence"])
def test_finds_a_race_in_either_order(kernels, race, order):
    done = interpret(*order, kernels, race)
    assert done.returncode == 99
    assert re.search("ERROR race.*sample_kernels.cu", done.stderr)


@pytest.mark.parametrize(
    ("case", "status", "message"),
    [
        ("own-status", 7, "no errors"),
        ("global-bounds", 99, "out-of-bounds write.*byte 512 of 512"),
        ("shared-bounds", 99, "out-of-bounds write.*shared byte 512"),
        ("too-much-shared", 99, "invalid launch"),
        ("lanes-diverge", 99, "divergent barrier"),
        ("warps-diverge", 99, "divergent barrier"),
        ("shuffle-diverges", 99, "divergent barrier or shuffle"),
        ("host-access", 99, "host access to device memory"),
        ("uninitialised", 99, "ERROR uninitialised global read"),
        ("uninitialised-download", 99, "download of uninitialised bytes"),
        ("unknown", 98, "instruction match.any.sync.b32"),
    ],
)
def test_names_a_fault(kernels, case, status, message):
    done = interpret(kernels, case)
    assert done.returncode == status
    assert re.search(message, done.stderr)


def test_counts_the_bytes_launches_and_waits_of_a_copy(kernels, tmp_path):
    done = interpret("--time", "--counts", tmp_path / "counts", kernels, "stream")
    assert "bandwidth_share=1.0000 bytes_per_sample=3.2768e+04" in done.stdout
    waits, launches = read_counts(tmp_path / "counts")
    assert waits == 1
    assert [name.split("(")[0] for name, count in launches.items() if count > 0] == ["stream"]
    assert len(launches) > 10
