"""The one reader for tables: text in, channels out."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TextIO

import numpy as np

from .. import _names
from .._channel import Channel, Reading, Unreadable
from . import _cells, _columns, _labchart, _layout, _lists, _preamble, _sideways
from ._body import Body
from ._columns import Column

HEAD = 2000  # lines, from which the layout is worked out
BLOCK = 2**20  # characters parsed at a time: more would cost memory, and gain no speed
LONGEST_LINE = 2**28  # characters
MAX_COLUMNS = 1000
Line = tuple[int, str]  # its number, from 1, and its text
_LABEL = re.compile(r"(?<![\w-])([A-Za-z]\w{0,40}) ?[:=] ?(?=-?\d)")


def _first_lines(file: TextIO) -> list[str]:
    lines: list[str] = []
    filled = size = 0
    while filled < HEAD and size < LONGEST_LINE and (line := file.readline(LONGEST_LINE)):
        lines.append(line)
        filled += bool(line.strip(_cells.EMPTY))
        size += len(line) + 100  # so that even empty lines cannot go on for ever
    return lines


def _unlabelled(head: list[Line]) -> list[Line] | None:
    """Turn a serial plotter's lines, such as ``ECG:475,Pulse:12``, into a header and numbers."""
    body = [_LABEL.findall(text) for _, text in head[len(head) // 2 :]]
    if len(body) < 10 or not body[0] or body.count(body[0]) < 0.9 * len(body):
        return None
    first = next(i for i, (_, text) in enumerate(head) if _LABEL.findall(text) == body[0])
    number, text = head[first]
    header = number - 1, re.sub(rf"{_LABEL.pattern}[-\d.]+", r"\1", text)
    return [*head[:first], header, *((n, _LABEL.sub("", text)) for n, text in head[first:])]


def _blocks(start: str, file: TextIO, labelled: bool) -> Iterator[str]:
    """`start` and then the rest of the file, in whole lines. The last block is never tiny."""
    block = start
    while following := file.read(BLOCK) + file.readline(LONGEST_LINE):
        if len(following) >= BLOCK:
            yield _LABEL.sub("", block) if labelled else block
            block = ""
        block += following
    yield _LABEL.sub("", block) if labelled else block


def _columns_of(body: Body, above: _preamble.Preamble) -> Iterator[Column]:
    for i in body.columns:
        heading, below = ((cells + [""] * (i + 1))[i] for cells in (above.headings, above.units))
        name, unit = _names.split_unit(heading)
        yield Column(
            name,
            unit or below,
            body.loader(i),
            heading=above.aliases.get(i, heading),
            is_clock=body.kinds[i] == "time",
            is_bare=any(above.headings) and not heading,
            later_unit=above.unit,
            shown=_names.without_person(name) if above.is_private else "",
        )


def _under_their_headings(columns: list[Column], reading: Reading) -> list[Column]:
    """Mend headings that stand a column out: one is over nothing, and some numbers have none."""
    headed = [c for c in columns if not c.is_bare]
    if len(headed) == len(columns):
        return columns
    filled = [c for c in columns if np.isfinite(c.load(_columns.START)).any()]
    bare = [c for c in filled if c.is_bare]
    # A data frame's index has no heading either, and a lead may well be empty. But then the index
    # rises, and so does what is headed as the time.
    clocks = [c for c in headed if _names.is_time(c.name) and " " not in _names.words(c.name)]
    false_clock = bool(clocks) and all(np.sum(c.steps < 0) > len(c.steps) / 10 for c in clocks)
    # A column for markers may be empty by design, but one for a signal seldom is.
    empty = [c.name for c in headed if c not in filled]
    is_by_design = any(_names.is_other(n) and not _names.is_other_signal(n) for n in empty)
    bare_signal = any(c.role == "signal" for c in bare) and not is_by_design
    if len(headed) == len(filled) and bare and (false_clock or bare_signal):
        reading.notes.append("its headings stand beside their columns, and were taken in order")
        return [replace(h, load=c.load, is_clock=c.is_clock) for h, c in zip(headed, filled)]
    if false_clock and bare:
        raise Unreadable("its headings do not fit its columns. Put one heading over each column.")
    return columns


def read(file: TextIO, row: str, reading: Reading) -> list[Channel]:
    """The channels in a table. Messages call a line a `row`."""
    raw = _first_lines(file)
    head = [(n, text) for n, text in enumerate(raw, 1) if text.strip(_cells.EMPTY)]
    lines = [text for _, text in head]
    if _lists.is_json(lines) and not _sideways.is_bare(lines):
        raise Unreadable(_lists.JSON)
    if _lists.is_yaml(lines):
        raise Unreadable(_lists.YAML)
    if _sideways.is_sideways(lines):
        return _sideways.read(lines, file, reading)
    unlabelled = _unlabelled(head)
    head = unlabelled or head
    plain = [line for line in head if not _cells.COMMENT.match(line[1])]
    if not plain:
        raise Unreadable("it is empty. Check that the export finished.")
    try:
        layout = _layout.find([text for _, text in plain], reading.decimal)
    except csv.Error as error:
        raise Unreadable(f"it is no table ({error}). Export the samples as CSV.") from None
    first = plain[layout.start][0]
    preamble = [text for n, text in head if n < first]
    above = _preamble.read(preamble, layout, bool(reading.fs))
    if reading.described:
        above = _preamble.Preamble(**reading.described)
        reading.notes.append("described by its BIDS JSON")
        if len(above.headings) != layout.width:
            counts = f"{len(above.headings)} columns, and it has {layout.width}"
            raise Unreadable(f"its JSON names {counts}. Check that the two belong together.")
    mark = "commas" if layout.decimal == "," else "points"
    reading.notes.append(f"numbers from {row} {first}, with decimal {mark}")

    kinds = layout.kinds + ["spare"] * (len(above.headings) - len(layout.kinds))
    if len(kinds) > MAX_COLUMNS:
        raise Unreadable(f"it has {len(kinds)} columns. Export one sample to a row.")
    for i, heading in enumerate(above.headings):
        if kinds[i] == "text" and _names.is_ecg(heading):
            kinds[i] = "number"  # no column of labels, but a damaged one
    body = Body(replace(layout, kinds=kinds), first, row, reading)
    body.headings = above.headings
    body.set_aside = _labchart.KEY if _labchart.is_labchart(preamble) else None
    body.read(_blocks("".join(raw[first - 1 :]), file, bool(unlabelled)))

    columns, gaps = _under_their_headings(list(_columns_of(body, above)), reading), body.gaps()
    if body.asides:
        columns, gaps = _labchart.joined(preamble, body, columns, above.fs, reading)
    return _columns.channels(columns, above.fs, body.where, reading, gaps)
