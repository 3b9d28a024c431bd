"""Bare arrays: NumPy's .npy, and MATLAB's .mat with or without PhysioBank's .info."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import io as scipy_io

from . import _columns, _names
from ._channel import MAX_BYTES, Channel, Reading, Unreadable, check_size, held

_RATE = re.compile(r"fs|sr|srate|rate|sfreq|freq|sampl\w* ?(rate|freq\w*)")
_INVALID = -32768  # how PhysioBank marks a sample that is missing


def _as_columns(name: str, array: np.ndarray) -> list[_columns.Column]:
    """One column per lead. Time is taken to run along the longer side."""
    array = np.squeeze(array)
    if array.ndim not in (1, 2) or array.dtype.kind not in "iuf":
        raise Unreadable(
            f"it holds an array of {array.dtype} with shape {array.shape}. "
            "Save one lead, or samples × leads, as real numbers."
        )
    table = array.reshape(len(array), -1)
    table = table.T if table.shape[1] > table.shape[0] else table
    bare, unit = _names.split_unit(name)
    # The columns of a matrix named "ecg" may still include its time, so they get no name.
    alone = table.shape[1] == 1
    return [_columns.Column(bare * alone, unit, v.astype(float), name * alone) for v in table.T]


def _channels(columns: list[_columns.Column], fs: float | None, reading: Reading) -> list[Channel]:
    return _columns.channels(columns, fs, np.arange(len(columns[0].values)), "sample", reading)


def read_npy(path: Path, reading: Reading) -> list[Channel]:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)  # mapping checks the size first
    except (ValueError, EOFError) as error:
        raise Unreadable(
            f"it is cut off, or no plain NumPy array ({error}). Save numbers with numpy.save."
        ) from None
    reading.notes.append("NumPy array")
    fields = {name: array[name] for name in array.dtype.names or ()} or {"": array}
    return _channels([c for item in fields.items() for c in _as_columns(*item)], None, reading)


def _variables(found: dict[str, Any]) -> Iterator[tuple[str, np.ndarray]]:
    """The numeric variables of a file, those inside structs too."""
    for name, value in found.items():
        if isinstance(value, dict):
            yield from _variables(value)
        elif isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "iuf":
            yield name, np.asarray(value)


def _physiobank(val: np.ndarray, info: str, reading: Reading) -> list[Channel]:
    rows = re.findall(r"^\d+\t([^\t]*)\t([-+.\deE]+)\t([-+.\deE]+)\t(\S*)", info, re.M)
    rate = re.search(r"Sampling frequency: ([\d.]+)", info)
    length = re.search(r"(\d+) columns", info)
    val = np.atleast_2d(val)
    if len(rows) != len(val) or not rate or (length and int(length[1]) != val.shape[1]):
        raise Unreadable("the .info beside it describes another signal. Export the two together.")
    reading.notes.append("PhysioBank export: rate and gains from its .info")
    return [
        held(
            name,
            unit * bool(float(gain)),
            float(rate[1]),
            np.where(v == _INVALID, np.nan, (v - float(base)) / (float(gain) or 1)),
        )
        for v, (name, gain, base, unit) in zip(val, rows)
    ]


def read_mat(path: Path, reading: Reading) -> list[Channel]:
    if scipy_io.matlab.matfile_version(str(path))[0] == 2:
        raise Unreadable("it is a MATLAB 7.3 file. In MATLAB, save it again with the option '-v7'.")
    check_size(
        sum(8 * math.prod(v[1]) for v in scipy_io.whosmat(str(path))), MAX_BYTES, "bytes unpacked"
    )
    variables = dict(_variables(scipy_io.loadmat(str(path), simplify_cells=True)))
    if "val" in variables and path.with_suffix(".info").is_file():
        info = path.with_suffix(".info").read_text(encoding="utf-8", errors="replace")
        return _physiobank(variables["val"], info, reading)
    rates = [
        v for name, v in variables.items() if v.size == 1 and _RATE.fullmatch(_names.words(name))
    ]
    arrays = {name: v for name, v in variables.items() if v.size > 2}
    if not arrays:
        raise Unreadable("it holds no numeric array. Save the samples as a vector or a matrix.")
    named = [v for name, v in arrays.items() if _names.is_ecg(name)]
    length = max(max(v.shape) for v in named or arrays.values())
    arrays = {name: v for name, v in arrays.items() if max(v.shape) == length}
    reading.notes.append(f"MATLAB variables: {', '.join(arrays)}")
    columns = [column for item in arrays.items() for column in _as_columns(*item)]
    return _channels(columns, float(rates[0].item()) if rates else None, reading)
