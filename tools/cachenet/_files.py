"""Reading results files, and writing outputs that are never half there."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

FORMAT_VERSION = 1


class ResultsError(ValueError):
    """A file that cannot be used; the message names it and the cause."""


@contextmanager
def open_results(path: Path) -> Iterator[Any]:
    if not path.is_file():
        raise ResultsError(f"{path}: there is no such file")
    try:
        if not h5py.is_hdf5(path):
            raise ResultsError(f"{path}: is not an HDF5 file, so not one of cachenet's results")
        with h5py.File(path) as file:
            if str(file.attrs.get("format")) != "cachenet-results":
                raise ResultsError(f"{path}: is an HDF5 file, but not one of cachenet's results")
            version = file.attrs["format_version"]
            if version > FORMAT_VERSION:
                raise ResultsError(f"{path}: has format version {version}, and this cachenet "
                                   f"reads up to {FORMAT_VERSION}; use a later cachenet")
            yield file
    except (OSError, KeyError) as error:
        raise ResultsError(f"{path}: cannot be read: {error}") from error


def _values_of(dataset: Any) -> Any:
    """By h5py's low-level interface, as making its Dataset takes longer than reading a scalar."""
    if dataset.dtype.kind not in "iuf":
        item = h5py.Dataset(dataset)
        return item.asstr()[()] if h5py.check_string_dtype(item.dtype) else item[()]
    values = np.empty(dataset.shape, dataset.dtype)
    dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
    return values[()]


def read_group(group: Any) -> dict[str, Any]:
    """Its datasets by name, with text as str."""
    items = {name: h5py.h5o.open(group.id, name.encode()) for name in group}
    return {name: _values_of(item) for name, item in items.items()
            if isinstance(item, h5py.h5d.DatasetID)}


@dataclass(frozen=True)
class Run:
    path: Path
    number: int
    case: str
    replication: int
    is_predicted: bool
    scenario: str
    parameters: Mapping[str, Any]
    summary: Mapping[str, Any]
    groups: frozenset[str]

    def read(self, group: str) -> dict[str, Any]:
        """Empty for a group that the run does not have."""
        if group not in self.groups:
            return {}
        with open_results(self.path) as file:
            return read_group(file[f"runs/{self.number}/{group}"])


def read_runs(path: Path) -> list[Run]:
    with open_results(path) as file:
        runs = file["runs"]
        one_by_one = ((number, runs[number]) for number in sorted(runs, key=int))
        return [Run(path, int(number), run.attrs["case"], int(run.attrs["replication"]),
                    run["summary/requests"].dtype.kind == "f", run.attrs["scenario"],
                    dict(run["parameters"].attrs), read_group(run["summary"]), frozenset(run))
                for number, run in one_by_one]


def write_whole(path: Path, data: bytes) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        raise ResultsError(f"{path}: cannot write the output: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)


def run_command(name: str, work: Callable[[], None]) -> None:
    """Ends the program with one line, and the code 2, on bad input."""
    try:
        work()
    except ResultsError as error:
        print(f"{name}: {error}", file=sys.stderr)
        sys.exit(2)
