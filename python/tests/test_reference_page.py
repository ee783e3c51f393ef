import dataclasses
import inspect
import re

import pytest
from conftest import ROOT

import mcmhd

PAGE = (ROOT / "docs/python-reference.md").read_text()
#: They tie a result to its file, and are of no use to a caller.
INTERNAL = {"self", "temporary", "stored"}


def public_functions():
    for module in (mcmhd, mcmhd.plots):
        for name in module.__all__:
            member = getattr(module, name)
            if inspect.isfunction(member):
                yield name, member
    for owner in (mcmhd.Model, mcmhd.Result, mcmhd.Surrogate):
        for name, member in vars(owner).items():
            is_call = name == "__call__" or (name == "__init__" and owner is not mcmhd.Result)
            if inspect.isfunction(member) and (is_call or not name.startswith("_")):
                yield (owner.__name__ if is_call else name), member


def is_named(name):
    return any(name in re.findall(r"\w+", code) for code in re.findall(r"`([^`]+)`", PAGE))


@pytest.mark.parametrize(("name", "function"), list(public_functions()))
def test_a_function_is_there_with_its_arguments(name, function):
    arguments = set(inspect.signature(function).parameters) - INTERNAL
    assert [word for word in (name, *arguments) if not is_named(word)] == []


def test_a_results_attributes_are_there():
    names = {field.name for field in dataclasses.fields(mcmhd.Result)} | set(vars(mcmhd.Result))
    assert [name for name in names - INTERNAL if not name.startswith("_") and not is_named(name)] == []
