"""A result's file, which is read a part at a time and must stay the same meanwhile."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import h5py

from mcmhd.errors import ResultError


class StoredFile:
    """Finds the file from any working folder, and refuses another that has taken its name."""

    def __init__(self, path: Path) -> None:
        self._name = path
        self._path = path.resolve()
        self._stamp = self._present_stamp()

    @contextmanager
    def hdf5(self) -> Iterator[h5py.File]:
        self._require_same()
        with _open_without_lock(self._path) as file:
            # It may have been replaced while it was opened.
            self._require_same()
            yield file

    def binary(self) -> BinaryIO:
        self._require_same()
        return self._path.open("rb")

    def _present_stamp(self) -> tuple[int, int, int]:
        status = os.stat(self._path)
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _require_same(self) -> None:
        try:
            is_same = self._present_stamp() == self._stamp
        except OSError as error:
            raise ResultError(f"{self._name}: the file has gone since it was opened ({error})") from error
        if not is_same:
            raise ResultError(f"{self._name}: the file has been replaced or changed since it was opened; open it again")


def _open_without_lock(path: Path) -> h5py.File:
    """Many cluster file systems refuse locks, and a result takes its name only when it is whole."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        # HDF5 wants the same choice as a handle that this process has on the file already.
        if "locking" not in str(error):
            raise
        return h5py.File(path, "r")
