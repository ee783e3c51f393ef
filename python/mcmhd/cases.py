"""Turns files, dicts and settings into checked cases."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mcmhd.errors import InputError
from mcmhd.extension import extension
from mcmhd.solver_thread import call

if TYPE_CHECKING:
    from mcmhd._solver import Case

#: The path of a case file, or its tables
CaseSource = str | os.PathLike[str] | Mapping[str, Any]
#: Values by dotted key
Settings = Mapping[str, Any]


def shipped_case(name: str) -> Path:
    """The path of a case that comes with the solver, such as "sine" or "studies/small"."""
    folder = Path(str(extension().__file__)).with_name("configs")
    paths = {path.relative_to(folder).with_suffix("").as_posix(): path for path in folder.rglob("*.toml")}
    if (path := paths.get(name.removesuffix(".toml"))) is None:
        raise InputError(f"no case '{name}' comes with mcmhd, only {', '.join(sorted(paths))}")
    return path


def load_case(case: CaseSource, settings: Settings | None) -> "Case":
    make, texts = extension().Case, _as_texts(settings or {})
    # A case reads its data files with HDF5, which only one thread may use.
    if isinstance(case, Mapping):
        text = "\n".join(_entries(case, ""))
        return call(lambda _: make.parse(text, texts))
    path = Path(case)
    return call(lambda _: make.load(path, texts))


@dataclass(frozen=True)
class CaseRecord:
    """A checked case with the files that it has read, so that another process loads the same one or none."""

    toml: str
    name: Path
    #: By the key that names it: its path and the checksum of its values
    files: dict[str, tuple[Path, str]]

    @staticmethod
    def of(checked: "Case", source: CaseSource) -> "CaseRecord":
        name = Path("case") if isinstance(source, Mapping) else Path(source).absolute()
        return CaseRecord(checked.toml, name, checked.data_files)

    def load(self) -> "Case":
        """A file that is not in its old place is looked for as the case names it, as on another machine."""
        found = {
            key: _quoted(str(path))
            for key, (path, _) in self.files.items()
            if path.is_file() and str(path).isprintable()
        }
        make = extension().Case
        checked: Case = call(lambda _: make.parse(self.toml, found, self.name))
        for key, (path, checksum) in checked.data_files.items():
            if checksum != self.files[key][1]:
                raise InputError(
                    f"{key}: {path} does not hold the values that the model has read from {self.files[key][0]}"
                )
        return checked


def _as_texts(settings: Settings) -> dict[str, str]:
    texts: dict[str, str] = {}
    for key, value in settings.items():
        if "=" in key:
            raise InputError(f"'{key}' is no key; write a setting as {{'table.key': value}}")
        if "." not in key and isinstance(value, Mapping) and value:
            # Replacing the whole table would quietly reset its other keys.
            texts |= _as_texts({f"{key}.{name}": entry for name, entry in value.items()})
        else:
            texts[key] = value if isinstance(value, str) else _as_toml(value, key)
    return texts


def _entries(table: Mapping[str, Any], place: str) -> list[str]:
    return [f"{_key(name)} = {_as_toml(value, f'{place}{name}')}" for name, value in table.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+(\.[\w-]+)*", str(name), re.ASCII) else _quoted(str(name))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _as_toml(value: Any, key: str) -> str:
    """On one line, as a setting must be; TOML's writers do only whole documents."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(int(value) if isinstance(value, int) else float(value))
    if isinstance(value, str | os.PathLike):
        return _quoted(os.fspath(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(_entries(value, f"{key}.")) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(_as_toml(entry, key) for entry in value) + "]"
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return _as_toml((array.astype(float) if array.dtype.kind == "f" else array).tolist(), key)
    raise InputError(f"{key} is {value!r}, but must be a number, a truth value, a text, a list or a dict")
