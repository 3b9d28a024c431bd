"""Text with all of a lead's samples on one line."""

import re
from typing import TextIO

import numpy as np
import pandas as pd

from .. import _names
from .._channel import Channel, Reading, Unreadable
from . import _cells, _columns, _lists, _preamble
from ._layout import Layout

FEWEST_SAMPLES = 200  # on a line: a table with a sample to a row is seldom so wide
MOST_LEADS = 16  # more long lines than these are pieces of a signal, or beats
EDGE = 30  # cells at either end of a line, where text is another field and no damaged sample
_AROUND = _cells.EMPTY + "[](){}\"'"  # what may stand before and after a list
_LABEL = re.compile(r"^([A-Za-z][\w ]{0,40}?)(: |\t| ?[:=] ?\[)")  # as in ecg = [1, 2]


def _separator(line: str) -> str:
    start = line[: 50 * FEWEST_SAMPLES]
    return next((s for s in ";\t|, " if start.count(s) >= FEWEST_SAMPLES - 1), "")


def _is_long(line: str) -> bool:
    return bool(_separator(line)) and len(re.findall(r"\d+", line[: 50 * FEWEST_SAMPLES])) > 100


def is_sideways(lines: list[str]) -> bool:
    return bool(lines) and _is_long(lines[-1]) and sum(map(_is_long, lines)) <= MOST_LEADS


def is_bare(lines: list[str]) -> bool:
    """Whether each long line is one plain list of samples, which is clear even in JSON."""
    lists = (line.strip(_AROUND) for line in lines if _is_long(line))
    return is_sideways(lines) and not any(re.search(r"[\[\]{}:]", text) for text in lists)


def _heading_and_cells(line: str, separator: str) -> tuple[str, list[str]]:
    """Split a line, which must hold one list and at most a heading."""
    # A cell's own quotes mean nothing. Any that remain enclose a list.
    text = re.sub(rf"""(?<!\d)(["'])([^"'{separator}]*)\1""", r"\2", line).strip(_AROUND)
    text = _LABEL.sub(rf"\1{separator}", text)
    cells = re.split(" +", text) if separator == " " else text.split(separator)
    heading = ""
    if _cells.kind(cells[0].strip(' "')) == "text":
        heading = text.partition(separator)[0].strip(' "')
        cells.pop(0)
        cells[0] = cells[0].lstrip(_AROUND)
    has_inner_list = re.search(r"""[\[\]{}"]|(?<!\d)'""", " ".join(cells))
    # Other fields may hang on to the first or the last sample, by a separator of their own.
    ends = [cells[0], cells[-1], heading if re.search(r"[,;|\t].*\d$", heading) else ""]
    rare = [mark for mark in ",;|\t" if text.count(mark) < len(cells) / 20]
    if has_inner_list or any(mark in cell.strip() for cell in ends for mark in rare):
        raise Unreadable(_lists.IN_A_CELL)
    return heading, cells


def _column(line: str, reading: Reading) -> _columns.Column:
    separator = _separator(line)
    heading, cells = _heading_and_cells(line, separator)
    has_commas = separator != "," and any("," in cell for cell in cells)
    decimal = reading.decimal or ("," if has_commas else ".")
    values, bad = _cells.numbers(pd.Series(cells, dtype=object), decimal)
    for at in np.flatnonzero(bad):
        if not EDGE <= at < len(cells) - EDGE or _names.is_ecg(cells[at]):
            cause = f"value {at + 1} of a line is text, so the line may have other fields."
            raise Unreadable(cause, _lists.COPY_OUT)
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
    # Headings such as "id,rate,samples" show that a line's first numbers are no samples.
    fields = _cells.split(lines[first - 1], _separator(lines[first])) if first else []
    if len(fields) > 2 and _separator(lines[first]) != " " and _names.is_only_heading(fields[-1]):
        raise Unreadable(_lists.IN_A_CELL)
    columns = [_column(line, reading) for line in lines[first:]]
    only_commas = _separator(lines[-1]) == "," and "." not in lines[-1]
    if only_commas and re.search(r",0\d", lines[-1]) and reading.decimal != ".":
        raise Unreadable(
            "its commas may be decimal marks.", "If not, choose a point with {decimal}."
        )
    if len({len(column.values()) for column in columns}) > 1:
        raise Unreadable("its lines differ in length. Export one sample to a row.")
    above = _preamble.read(
        lines[:first], Layout(";", ".", 0, ["number"], 1, False), bool(reading.fs)
    )
    for column in columns:
        column.later_unit = above.unit
    reading.notes.append("each long line was taken for one signal")
    return _columns.channels(columns, above.fs, lambda at: f"value {at + 1}", reading)
