"""LabChart's text, which has a header before each block of samples."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...recording import Signal
from .. import _names
from .._channel import Reading, Unreadable, is_mostly_gaps
from . import _cells
from ._body import Body
from ._clock import Gaps
from ._columns import Column
from ._stamps import DAY

KEY = re.compile(r"^[A-Za-z]+=.*", re.M)
STAND_IN = 5.0  # seconds of NaN for a pause of unknown length: enough to part two strips
APART = "Export each block to a file of its own."
Header = dict[str, list[str]]


def is_labchart(preamble: list[str]) -> bool:
    return any(line.startswith(("Interval=", "ChannelTitle=")) for line in preamble)


def _header(lines: list[str], separator: str) -> Header:
    pairs = (line.split("=", 1) for line in lines if KEY.match(line))
    return {key: _cells.split(rest.lstrip("\t" + separator), separator) for key, rest in pairs}


def _start(header: Header) -> float:
    """When a block began, in seconds; NaN if it does not say."""
    days = re.match(r"\d+([.,]\d+)?([eE][-+]?\d+)?", " ".join(header.get("ExcelDateTime", [])))
    return DAY * float(days[0].replace(",", ".")) if days else np.nan


def _gaps(rows: list[int], headers: list[Header], total: int, fs: float, reading: Reading) -> Gaps:
    """`rows` holds the first row of each block."""
    lost = np.round(np.diff([_start(header) for header in headers]) * fs) - np.diff(rows)
    unknown = ~(lost >= 0)
    if is_mostly_gaps(total + int(min(lost[~unknown].sum(), 1e18)), total):
        unknown |= lost > STAND_IN * fs
    if unknown.any():
        reading.notes.append(
            f"{unknown.sum()} pauses between its blocks are of unknown length or very long, and "
            f"became {STAND_IN:g} s each, so later times are not the true ones"
        )
    lost = np.where(unknown, STAND_IN * fs, np.maximum(lost, 1))
    return Gaps(np.array(rows[1:], np.intp), lost.astype(np.intp))


def _rescaled(column: Column, rows: list[int], units: list[str]) -> Callable[[int], Signal]:
    """Each block in the unit of the first."""
    scales = [_names.millivolts_per(unit) or 0 for unit in units]
    if not all(scales):
        raise Unreadable(f"its blocks give {column.name} in units that differ. {APART}")

    def load(count: int) -> Signal:
        values = column.load(count)
        for start, stop, scale in zip(rows, [*rows[1:], None], scales):
            values[start:stop] *= scale / scales[0]
        return values

    return load


def joined(
    preamble: list[str], body: Body, columns: list[Column], fs: float | None, reading: Reading
) -> tuple[list[Column], Gaps]:
    """The signals, and the pauses between the blocks. The clock starts again, so it is left out."""
    rows, headers = [0], [_header(preamble, body.layout.separator)]
    for row, lines in groupby(body.asides, key=lambda aside: aside[0]):
        if 0 < row < body.rows:
            rows.append(row)
            headers.append(_header([text for _, text in lines], body.layout.separator))
    for key, what in {"Interval": "rate", "ChannelTitle": "channels"}.items():
        if any(header.get(key, headers[0].get(key)) != headers[0].get(key) for header in headers):
            raise Unreadable(f"its blocks differ in their {what}. {APART}")
    ranges = {tuple(re.sub(r"[\d.,]", "", cell) for cell in h.get("Range", [])) for h in headers}
    if len(ranges - {()}) > 1 and "UnitName" not in headers[0]:
        raise Unreadable(f"its blocks have their ranges in different units. {APART}")
    signals = [column for column in columns if column.role not in ("time", "counter")]
    first_units = headers[0].get("UnitName", [])
    for back, column in enumerate(reversed(signals[-len(first_units) :] * bool(first_units)), 1):
        units = [(first_units + header.get("UnitName", []))[-back] for header in headers]
        if len(set(units)) > 1:
            signals[-back] = replace(column, load=_rescaled(column, rows, units))
    reading.notes.append(f"{len(rows)} LabChart blocks, with NaN between them")
    return signals, _gaps(rows, headers, body.rows, fs or reading.fs or 1, reading)
