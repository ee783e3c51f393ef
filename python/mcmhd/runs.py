"""The program's run, solve and study."""

import math
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcmhd.cases import CaseSource, Settings, load_case
from mcmhd.errors import InputError
from mcmhd.extension import extension
from mcmhd.reader import Result, open_result
from mcmhd.solver_thread import call, warn

if TYPE_CHECKING:
    from mcmhd._solver import Monitor

Output = str | PathLike[str] | None


def run(
    case: CaseSource,
    settings: Settings | None = None,
    *,
    output: Output = None,
    force: bool = False,
    resume: bool = False,
    finish: bool = False,
    keep_store: bool = False,
    checkpoint_interval: float = 300,
    wall_time: float = math.inf,
    mesh_error: bool | None = None,
    progress: bool | None = None,
) -> Result:
    """Solves the case's ensemble.

    `settings` override the case's keys, as in {"sampling.samples": 64}. Without an `output`, the file lasts only as
    long as the result. The other options are the program's, with times in seconds. By default the mesh's error is
    estimated where that is cheap, and `progress` shows in terminals and notebooks.
    """
    flags = {"force": force, "resume": resume, "finish": finish, "keep_store": keep_store, "mesh_error": mesh_error}
    return _produce(extension().run, case, settings, output, checkpoint_interval, wall_time, progress, flags)


def solve(
    case: CaseSource,
    settings: Settings | None = None,
    *,
    sample: int | None = None,
    output: Output = None,
    force: bool = False,
    resume: bool = False,
    checkpoint_interval: float = 300,
    wall_time: float = math.inf,
    mesh_error: bool = False,
    progress: bool | None = None,
) -> Result:
    """Solves one sample of the ensemble, or by default every variable at its median. The options are those of `run`."""
    solve_sample = extension().solve_sample
    flags = {"force": force, "resume": resume, "mesh_error": mesh_error}
    return _produce(
        lambda *given: solve_sample(*given, sample),
        case,
        settings,
        output,
        checkpoint_interval,
        wall_time,
        progress,
        flags,
    )


def study(
    case: CaseSource,
    settings: Settings | None = None,
    *,
    output: Output = None,
    force: bool = False,
    resume: bool = False,
    finish: bool = False,
    checkpoint_interval: float = 300,
    wall_time: float = math.inf,
    progress: bool | None = None,
) -> Result:
    """Measures the errors that the case's [study] asks for. The options are those of `run`."""
    flags = {"force": force, "resume": resume, "finish": finish}
    return _produce(extension().study, case, settings, output, checkpoint_interval, wall_time, progress, flags)


def _produce(
    command: Callable[..., Any],
    case: CaseSource,
    settings: Settings | None,
    output: Output,
    checkpoint_interval: float,
    wall_time: float,
    progress: bool | None,
    flags: Mapping[str, Any],
) -> Result:
    if not (checkpoint_interval >= 0 and wall_time >= 0):
        raise InputError("checkpoint_interval and wall_time are seconds, and cannot be negative")
    if output is None and (needing := [name for name in ("resume", "finish", "keep_store") if flags.get(name)]):
        raise InputError(f"{needing[0]} needs an output")
    checked = load_case(case, settings)
    temporary = None
    if output is None:
        temporary = TemporaryFolder()
        name = Path(case).stem if isinstance(case, str | PathLike) else "case"
        output, checkpoint_interval = temporary.path / f"{name}.h5", math.inf
    path = Path(output).absolute()
    if isinstance(case, str | PathLike) and path.exists() and path.samefile(case):
        raise InputError(f"{output}: the result would replace the case file; choose another output")
    options = extension().Options(path, checkpoint_interval, wall_time, **flags)

    def task(monitor: "Monitor") -> Path | None:
        options.saves_when_stopped = temporary is None
        return command(checked, options, monitor)

    checkpoint = call(task, progress)
    if checkpoint is not None:
        hint = "" if temporary else "; resume=True continues it"
        warn([f"the run stopped at its wall time, so these are the statistics so far{hint}"])
    return replace(open_result(checkpoint or path), temporary=temporary)


class TemporaryFolder:
    """Lasts as long as this object. TemporaryDirectory would warn of that, and go with a forked process too."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="mcmhd-"))
        weakref.finalize(self, _remove, self.path, os.getpid())


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
