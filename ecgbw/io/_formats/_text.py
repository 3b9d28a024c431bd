"""Text files: decoded for the table reader, and written as CSV."""

import codecs
import re
from pathlib import Path

import numpy as np

from ...recording import Recording, leads_of
from .._channel import Channel, Reading, Unreadable, first_bytes

CHUNK = 200_000  # rows written at a time


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, zeros, others in (("le", start[1::2], start[::2]), ("be", start[::2], start[1::2])):
        if zeros.count(0) > 0.9 * len(zeros) and not others.count(0):
            return f"utf-16-{name}"
    if re.search(rb"[\x00-\x08]", start.rstrip(b"\x00")):
        raise Unreadable(
            "it is neither text nor one of the formats in docs/files.md.",
            "A WFDB signal file needs its .hea {together}. Anything else, export as CSV.",
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read(path: Path, reading: Reading) -> list[Channel]:
    from .._table import _reader  # it brings in pandas, which is slow to import

    encoding = _encoding(first_bytes(path, 2**16))
    reading.notes.append(f"text in {encoding.removesuffix('-sig')}")
    with open(path, encoding=encoding, errors="replace") as file:
        return _reader.read(file, "line", reading)


def as_text_cell(text: str) -> str:
    """Write a cell so that no spreadsheet takes it, or a part after a semicolon, for a formula."""
    text = re.sub(r"(^|;)(?=\s*[-=+@])", r"\1'", text)
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


def write(record: Recording, path: Path) -> list[str]:
    x = leads_of(record)
    # The unit also keeps a spreadsheet from taking a name for a number or a date.
    names = [f"{' '.join(name.split())} [{record.unit}]" for name in record.leads]
    row = "%.6f" + ",%.7g" * x.shape[1] + "\n"
    with open(
        path, "w", encoding="utf-8" if "".join(names).isascii() else "utf-8-sig", newline=""
    ) as file:
        file.write(",".join(["time [s]", *map(as_text_cell, names)]) + "\n")
        for start in range(0, len(x), CHUNK):
            part = x[start : start + CHUNK]
            t = (start + np.arange(len(part))) / record.fs
            values = np.column_stack([t, np.where(np.isfinite(part), part, np.nan)])
            file.write((row * len(part) % tuple(values.ravel().tolist())).replace("nan", "NaN"))
    return []
