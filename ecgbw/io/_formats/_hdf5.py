"""HDF5, and so MATLAB 7.3, on h5py."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import _names
from .._channel import Channel, Reading, optional_library
from . import _variables
from ._metadata import Variables, is_metadata

LONGEST_TEXT = 10_000  # characters, or texts in a list: anything longer is no name or unit


def _decoded(value: Any) -> np.ndarray:
    array = np.asarray(value)
    if array.dtype.kind in "SO":
        texts = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in array.flat]
        return np.array(texts, dtype=str)
    return array


def _value(h5py: Any, node: Any) -> Any:
    """Texts are read at once, and long arrays of numbers are left in the file."""
    kind = _decoded(node.attrs.get("MATLAB_class", "")).item()
    if "MATLAB_object_decode" in node.attrs:
        return _variables.MatlabObject(kind)
    if not isinstance(node, h5py.Dataset) or not node.size or "MATLAB_empty" in node.attrs:
        return np.array([])
    if node.size > LONGEST_TEXT:
        return np.array([]) if kind == "char" else node
    if h5py.check_dtype(ref=node.dtype):  # a cell array, or one field of an array of structs
        return [_value(h5py, node.file[reference]) for reference in node[()].flat]
    if kind == "char":  # character codes, and a matrix of texts is transposed
        return np.array(["".join(map(chr, row)) for row in np.atleast_2d(node[()]).T], dtype=str)
    return _decoded(node[()])


class _Field:
    """One column of a table in the file, not yet read."""

    def __init__(self, dataset: Any, name: str) -> None:
        self.shape, self.dtype = dataset.shape, dataset.dtype[name]
        self._column = dataset.fields(name)

    def __getitem__(self, everything: tuple[()]) -> np.ndarray:
        column = self._column[everything]
        return _decoded(column) if self.dtype.kind in "SO" else column


def _collect(h5py: Any, file: Any) -> tuple[Variables, dict[str, str]]:
    """The variables, and for each a second name such as ``item1.ecg``, which also selects it."""
    variables: Variables = {}
    aliases: dict[str, str] = {}
    items: dict[str, str] = {}

    def add(parts: list[str], value: Any) -> None:
        name = ".".join(part.replace(".", "_") for part in parts)
        variables[name] = value
        aliases[name] = ".".join(items.get(part, part.replace(".", "_")) for part in parts)

    def visit(path: str, node: Any) -> None:
        if path.startswith("#"):  # MATLAB's own bookkeeping
            return
        parts = [part for part in path.split("/") if part]
        fields = getattr(getattr(node, "dtype", None), "names", None) or ()
        for part in (*parts, *fields):
            if not (_names.is_only_heading(part) or is_metadata(part)):
                items.setdefault(part, f"item{len(items) + 1}")
        for key in node.attrs:
            with suppress(OSError, TypeError, ValueError):  # what cannot be read is not needed
                value = _decoded(node.attrs[key])
                is_text = value.dtype.kind == "U" and not key.startswith("MATLAB_")
                if is_text or is_metadata(key):
                    add([*parts, key], value)
        for field in fields:
            add([*parts, field], _Field(node, field))
        if not fields:
            with suppress(TypeError, ValueError, OverflowError, RecursionError):
                add(parts, _value(h5py, node))

    visit("", file)
    file.visititems(visit)
    return variables, aliases


def read(path: Path, reading: Reading) -> list[Channel]:
    h5py = optional_library("h5py", "an HDF5 or MATLAB 7.3 file")
    with h5py.File(path, "r") as file:
        variables, aliases = _collect(h5py, file)
        channels = _variables.channels(variables, "HDF5 datasets", reading)
    return [replace(c, old_name=aliases.get(c.alias, "")) for c in channels]
