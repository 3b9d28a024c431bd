"""Text with all of a lead's samples on one line."""

import re
from typing import TextIO

import pandas as pd

from .. import _names
from .._channel import Channel, Reading, Unreadable
from . import _cells, _columns, _preamble
from ._layout import Layout

FEWEST_SAMPLES = 200  # on a line: a table with a sample to a row is seldom so wide
MOST_LEADS = 16  # more long lines than these are pieces of a signal, or beats


def _separator(line: str) -> str:
    start = line[: 50 * FEWEST_SAMPLES]
    return next((s for s in ";\t|, " if start.count(s) >= FEWEST_SAMPLES - 1), "")


def _is_long(line: str) -> bool:
    return bool(_separator(line)) and len(re.findall(r"\d+", line[: 50 * FEWEST_SAMPLES])) > 100


def is_sideways(lines: list[str]) -> bool:
    return bool(lines) and _is_long(lines[-1]) and sum(map(_is_long, lines)) <= MOST_LEADS


def _column(line: str, reading: Reading) -> _columns.Column:
    separator = _separator(line)
    text = line.strip(_cells.EMPTY + "[]")
    cells = text.split(None if separator == " " else separator)
    heading = cells.pop(0).strip(' "') if _cells.kind(cells[0].strip(' "')) == "text" else ""
    decimal = reading.decimal or ("," if separator != "," and "," in text else ".")
    values, bad = _cells.numbers(pd.Series(cells, dtype=object), decimal)
    if bad.any():
        problem = f"value {bad.argmax() + 1} of a line is text, among the numbers"
        reading.damaged(problem, "read text as missing samples")
    name, unit = _names.split_unit(heading if _names.is_heading(heading) else "")
    shown = _names.without_person(name)
    return _columns.Column(name, unit, _columns.in_memory(values), heading, shown=shown)


def read(lines: list[str], rest: TextIO, reading: Reading) -> list[Channel]:
    if rest.read(1):
        raise Unreadable("its lines are too long. Export one sample to a row.")
    first = next(i for i, line in enumerate(lines) if _is_long(line))
    if not all(map(_is_long, lines[first:])):
        raise Unreadable("its lines differ in length. Export one sample to a row.")
    only_commas = _separator(lines[-1]) == "," and "." not in lines[-1]
    if only_commas and re.search(r",0\d", lines[-1]) and reading.decimal != ".":
        raise Unreadable(
            "its commas may be decimal marks.", "If not, choose a point with {decimal}."
        )
    columns = [_column(line, reading) for line in lines[first:]]
    if len({len(column.values()) for column in columns}) > 1:
        raise Unreadable("its lines differ in length. Export one sample to a row.")
    above = _preamble.read(
        lines[:first], Layout(";", ".", 0, ["number"], 1, False), bool(reading.fs)
    )
    for column in columns:
        column.later_unit = above.unit
    reading.notes.append("each long line was taken for one signal")
    return _columns.channels(columns, above.fs, lambda at: f"value {at + 1}", reading)
