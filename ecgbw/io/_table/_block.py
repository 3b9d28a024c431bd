"""One block of a table's lines, parsed by pandas. No block depends on another."""

import io
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...recording import Indices, Mask, Signal
from . import _cells, _stamps
from ._layout import Layout


@dataclass
class Block:
    text: str  # its whole lines, with those that are no rows emptied
    asides: list[tuple[int, str]]  # the lines that were set aside: their places, and their text
    is_cut: bool  # a last line broke off, and is left out
    frame: pd.DataFrame | None  # a row to a line; None if a quotation mark is never closed
    values: dict[int, Signal]  # by column
    bad: dict[int, Mask]  # for each column that has text in place of a value, where it does
    empty: Indices  # the lines that are no rows
    hollow: list[int]  # those of them that have separators


def _is_unfinished(lines: list[str], decimal: str) -> bool:
    """Whether the last line is only the start of the pattern of all the others."""

    def pattern(line: str) -> str:
        places = re.sub(rf"(?<=\d[{decimal}])\d+", lambda found: "f" * len(found[0]), line)
        return re.sub(r"\d+", "9", re.sub(r"[-+ ]", "", places)).rstrip(_cells.EMPTY)

    *others, last = map(pattern, lines)
    others = [other for other in others if other]
    return bool(last and others) and all(o.startswith(last) and o != last for o in others)


def _asides(text: str, pattern: re.Pattern[str]) -> list[tuple[int, str]]:
    asides, line, at = [], 0, 0
    for found in pattern.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        asides.append((line, found[0]))
    return asides


def _frame(text: str, layout: Layout) -> pd.DataFrame | None:
    """One row for each line, the empty ones too."""
    separator, kinds = layout.separator, layout.kinds
    full_line = separator.join("0" * len(kinds)) + "\n"  # so that pandas expects every column
    try:
        frame = pd.read_csv(
            io.BytesIO((full_line + text).encode(errors="replace")),
            sep=r"\s+" if separator == " " else separator,
            decimal=layout.decimal,
            names=range(len(kinds)),
            usecols=[i for i, kind in enumerate(kinds) if kind != "text"],
            dtype={i: object for i, kind in enumerate(kinds) if kind in ("time", "date")} or None,
            index_col=False,
            na_values=_cells.BLANKS,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=" " in text,  # which costs time
            low_memory=False,
        ).iloc[1:]
    except pd.errors.ParserError:
        if '"' not in text:
            raise
        return None
    # An open quotation mark joins lines, until another one happens to close it.
    return None if '"' in text and len(frame) != text.count("\n") else frame


def _empty_lines(text: str, values: dict[int, Signal]) -> tuple[Indices, list[int]]:
    """The lines with no cell, and those of them that have separators."""
    # Only a line with no value at all can be empty, so only those need a closer look.
    valueless = np.flatnonzero(np.isnan(next(iter(values.values()), [])))
    for x in values.values():
        valueless = valueless[np.isnan(x[valueless])]
    lines = text.split("\n") if len(valueless) else []
    empty = [i for i in valueless.tolist() if not lines[i].strip(_cells.EMPTY)]
    return np.array(empty, np.intp), [i for i in empty if lines[i].strip(" \x1a")]


def parse(text: str, layout: Layout, set_aside: re.Pattern[str] | None) -> Block:
    """`set_aside` finds the lines of the form key=value that are neither rows nor damage."""
    asides, is_cut = [], False
    if set_aside and "=" in text:
        asides, text = _asides(text, set_aside), set_aside.sub("", text)
    if "#" in text or "%" in text:
        text = _cells.COMMENT.sub("", text)
    if "\0" in text:  # a logger may pad with these. Within a line, pandas would stop at one
        text = re.sub(r"(?m)(?<!\0)\0++$", "", text).replace("\0", "?")
    if text and not text.endswith("\n"):
        is_cut = _is_unfinished(text.rsplit("\n", 50)[-50:], layout.decimal)
        text = text[: text.rfind("\n") + 1] if is_cut else text + "\n"

    frame = _frame(text, layout)
    values, bad = {}, {}
    for i, kind in enumerate(layout.kinds):
        if frame is None or kind in ("text", "date"):
            continue
        if kind == "time":
            values[i], found = _stamps.times(frame[i], layout.dated)
        else:
            values[i], found = _cells.numbers(frame[i], layout.decimal)
        if kind != "spare":
            bad[i] = found
    empty, hollow = _empty_lines(text, values)
    for found in bad.values():
        found[empty] = False
    bad = {i: found for i, found in bad.items() if found.any()}
    return Block(text, asides, is_cut, frame, values, bad, empty, hollow)
