"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import math
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from .._channel import Channel, Reading, Unreadable, check_bytes, first_bytes
from . import _variables
from ._archives import unpacked_size
from ._metadata import Variables


def _fields(name: str, array: np.ndarray) -> Variables:
    if array.dtype.kind == "S":
        return {name: np.char.decode(array, "latin-1")}
    return {field: array[field] for field in array.dtype.names or ()} or {name: array}


def _header(file: IO[bytes]) -> tuple[int, bool]:
    """How many bytes a .npy claims, and whether they are objects, which must be unpickled."""
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    return math.prod(shape) * dtype.itemsize, dtype.hasobject


def _members(path: Path, reading: Reading) -> Variables:
    check_bytes(unpacked_size(path), "bytes unpacked")
    variables: Variables = {}
    with np.load(path, allow_pickle=False) as arrays:
        for name, member in zip(arrays.files, arrays.zip.namelist()):
            try:
                if member.endswith(".npy") and _header(arrays.zip.open(member))[1]:
                    reading.notes.append(f"left out, as a Python object: {name}")
                else:
                    variables |= _fields(name, np.asarray(arrays[name]))
            except (ValueError, MemoryError):  # a header may claim any size at all
                raise Unreadable("one of its arrays is cut off. Save it again.") from None
    return variables


def read(path: Path, reading: Reading) -> list[Channel]:
    if first_bytes(path).startswith(b"PK"):  # a zip archive
        return _variables.channels(_members(path, reading), "NumPy arrays", reading)
    try:
        with open(path, "rb") as file:
            if _header(file)[0] > path.stat().st_size:
                raise ValueError("its header claims more than it holds")
        # A memory map would be lighter, but Windows can neither delete nor replace a mapped file.
        array = np.load(path, allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise Unreadable(
            f"it is cut off, or no plain NumPy array ({error}). Save numbers with numpy.save."
        ) from None
    return _variables.channels(_fields("", array), "NumPy array", reading)
