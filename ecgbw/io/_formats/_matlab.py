"""MATLAB's .mat up to version 7, on SciPy: plain, BIOPAC's, or with PhysioBank's .info."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io as scipy_io

from .._channel import Channel, Reading, Unreadable, check_bytes, held, silenced
from . import _variables

_INVALID = -32768  # how PhysioBank marks a sample that is missing


def _value(value: Any) -> Any:
    """An array, a list for a cell array, or a MatlabObject."""
    if isinstance(value, list):
        return [_value(cell) for cell in value]
    array = np.asarray(value)
    if classes := {"s2", "_Class"} & set(array.dtype.names or ()):  # by SciPy's version
        kind = np.ravel(array[classes.pop()])[0]
        return _variables.MatlabObject(kind.decode() if isinstance(kind, bytes) else str(kind))
    return _value(array.tolist()) if array.dtype == object and array.ndim else array


def _flattened(found: dict[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    """A file's variables, those inside structs too, under names such as ``ecg.fs``."""
    for name, value in found.items():
        if isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
            value = {field: [one[field] for one in value] for field in value[0]}  # struct array
        if isinstance(value, dict):
            yield from _flattened(value, f"{within}{name}.")
        elif not name.startswith("__"):  # MATLAB's own bookkeeping
            yield within + name, _value(value)


def _physiobank(val: np.ndarray, info: str, reading: Reading) -> list[Channel]:
    rows = re.findall(r"^\d+\t([^\t]*)\t([-+.\deE]+)\t([-+.\deE]+)\t(\S*)", info, re.M)
    rate = re.search(r"Sampling frequency: ([\d.]+)", info)
    length = re.search(r"(\d+) columns", info)
    val = np.atleast_2d(val)
    if len(rows) != len(val) or not rate or (length and int(length[1]) != val.shape[1]):
        raise Unreadable("the .info beside it describes another signal. Export the two together.")
    reading.notes.append("PhysioBank export: rate and gains from its .info")
    channels = []
    for counts, (name, gain, base, unit) in zip(val, rows):
        if not float(gain):
            reading.notes.append(f"{name} has a gain of 0, so it stays in counts")
        x = np.where(counts == _INVALID, np.nan, (counts - float(base)) / (float(gain) or 1))
        channels.append(held(name, unit if float(gain) else "", float(rate[1]), x))
    return channels


def read(path: Path, reading: Reading) -> list[Channel]:
    with suppress(TypeError):  # SciPy cannot list a file that holds an object
        listing = scipy_io.whosmat(str(path))
        check_bytes(sum(8 * math.prod(shape) for _, shape, _ in listing), "bytes unpacked")
    with silenced():  # it warns if there are several, since it calls them all "None"
        variables = dict(_flattened(scipy_io.loadmat(str(path), simplify_cells=True)))
    if "val" in variables and path.with_suffix(".info").is_file():
        info = path.with_suffix(".info").read_text(encoding="utf-8", errors="replace")
        return _physiobank(variables["val"], info, reading)
    if "datastart" in variables:
        raise Unreadable("it is LabChart's export, with channels end to end. Export as text.")
    return _variables.channels(variables, "MATLAB variables", reading)
