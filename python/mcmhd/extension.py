"""Finds the compiled solver, which an installation of the reader alone lacks."""

from importlib import import_module
from types import ModuleType

HOW_TO_INSTALL = """This installation of mcmhd reads and draws results, but has no solver.
To compile one, install the root of the repository, without '#subdirectory=python':

    pip install git+URL     (or in a checkout: pip install .)

It needs a C++ compiler, and names whatever else is missing. See docs/building.md."""


def extension() -> ModuleType:
    try:
        return import_module("mcmhd._solver")
    except ModuleNotFoundError as error:
        raise ImportError(HOW_TO_INSTALL, name=error.name) from None
