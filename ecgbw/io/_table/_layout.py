"""Work out, from a table's first lines, how its cells are written and where its numbers begin."""

import re
from collections import Counter
from dataclasses import dataclass

from .. import _names
from .._channel import Unreadable
from . import _cells, _lists

NO_TABLE = "it holds no table of numbers. Export the samples as CSV, one per line."


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    start: int  # the index of the first line of numbers
    kinds: list[str]  # what each column holds, as `_cells.kind` says it
    width: int  # the cells in a usual row
    dated: bool  # its times begin with ISO dates


def _is_value(cell: str) -> bool:
    return _cells.kind(cell) in ("number", "time")


def _comma_is_decimal(body: list[str], heading: list[str]) -> bool:
    """Lines such as ``-0,96``: one column with decimal commas, or two of whole numbers?"""
    if not all(re.fullmatch(r"\s*[-+−]?\d+(,\d+([eE][-+]?\d+)?)?\s*", line) for line in body):
        return False
    # One heading means one column. But a line such as "Sample rate: 360 Hz" heads none.
    lone = len(heading) == 1 and not re.match(r"[\w ]+[:=] *\d", heading[0])
    if is_pair(heading) or (lone and _names.is_heading(heading[0])):
        return True
    if any(re.search(r"-0,|,0\d", line) or "," not in line for line in body):
        return True
    whole = [int(line.split(",")[0].replace("−", "-")) for line in body]
    if whole == sorted(whole) and whole[-1] > whole[0]:
        return False
    cause = f"a line such as {body[0].strip()!r} could be one number or two."
    raise Unreadable(cause, "With {decimal}, choose a comma for one, or a point for two.")


def _separator(lines: list[str], decimal: str | None) -> str:
    numeric = [line for line in lines if re.match(r"\W*\d", line)] or lines
    body = [re.sub(r'"[^"]*"', "0.0", line) for line in numeric[len(numeric) // 2 :]]
    above = [line for line in lines[: -len(body)] if not re.match(r"\W*\d", line)]
    heading = _cells.split(above[-1], ",") if above else []
    headed = len(heading) > 1 and all(map(_names.is_heading, heading)) and not is_pair(heading)

    def usual(pattern: str) -> bool:
        return len(list(filter(re.compile(pattern).search, body))) > len(body) / 2

    for separator in (";", "\t", "|"):
        if usual(re.escape(separator)) and not usual(r",\t"):
            return separator
    if usual(",") and (headed or usual(r", |\.\d+,|:\d\d,-?\d+\.")):
        return ","
    if usual(r"\S +\S"):
        return " "
    if not any("," in line for line in body):
        return "," if headed else ";"  # one column, for now
    return ";" if decimal == "," or (decimal is None and _comma_is_decimal(body, heading)) else ","


def is_pair(cells: list[str]) -> bool:
    """Whether a line is a key and its value, such as ``Unit,µV`` or ``Name: ...``."""
    keys = r"\w*name|patient|subject|date (?!time|and time)\w+|birth|dob|born|geb\w+"
    keys += r"|units?|einheit|ableitung|lead$|unidade?|unit[éeà]s?|eenheid"
    keys += r"|deriva\w+|dérivation|afleiding"
    key = _names.words(re.split("[,:=]", cells[0])[0]) if cells else ""
    return re.match(rf"({keys})\b", key) is not None


def _is_numbering(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a first line is the headings 0, 1, 2 that a data frame gives its columns."""
    named = cells[1:] if cells[:1] == [""] else cells
    if not named or named != [str(n) for n in range(len(named))]:
        return False
    last = [
        float(re.sub(",", ".", row[-1]))
        for row in below
        if row and re.fullmatch(r"-?\d+([.,]\d+)?", row[-1])
    ]
    decimals = len(cells) > 1 and any(re.search("[.,]", cell) for row in below for cell in row)
    far = len(last) > 2 and abs(last[0] - len(named) + 1) > 2 * (max(last) - min(last))
    return named is not cells or decimals or far


def _is_date(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a line is only a date without marks, such as 20240302, above smaller numbers."""
    date = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?"
    smaller = all(len(re.split("[.,]", row[0])[0].lstrip("-")) < 7 for row in below if row)
    return len(cells) == 1 and re.fullmatch(date, cells[0]) is not None and smaller


def _start(rows: list[list[str]], bare: list[bool], kinds: list[str], width: int) -> int:
    """The first row of the body. Text further down is damage, and never taken for a preamble.

    `bare` marks the lines with no separator: a log may begin in the middle of one.
    """
    key = next(i for i, kind in enumerate(kinds) if kind in ("number", "time"))

    def is_data(cells: list[str]) -> bool:
        if len(cells) > key and _cells.kind(cells[key]) == kinds[key]:
            return not any(_cells.kind(c) == "text" != kinds[i] for i, c in enumerate(cells[:key]))
        return len(cells) > key and all(_cells.kind(c) in ("blank", "number") for c in cells)

    def is_header(cells: list[str]) -> bool:
        named = sum(_cells.kind(c) == "text" and _names.is_heading(c) for c in cells)
        return named > 0 and len(cells) >= width and not is_data(cells)

    for i, cells in enumerate(rows):
        below = rows[i + 1 : i + 5]
        if (i == 0 and _is_numbering(cells, below)) or (width > 1 and bare[i]):
            continue
        if _is_date(cells, below):
            continue
        headed = i > 0 and is_header(rows[i - 1]) and not any(map(_is_value, rows[i - 1]))
        if headed and any(map(_is_value, cells[:width])) and all(map(is_data, below)):
            return i  # a damaged first row
        if is_data(cells) and (headed or not any(map(is_header, below))):
            return i
    raise Unreadable(NO_TABLE)


def _decimal(rows: list[list[str]], columns: int) -> str:
    counts: Counter[str] = Counter()
    for i in range(columns):
        values = [row[i] for row in rows if i < len(row) and _cells.kind(row[i]) == "number"]
        marked = [value for value in values if "." in value or "," in value]
        # 998 beside 1,024 and 1,031: that mark stands between thousands.
        grouped = all(re.fullmatch(r"-?[1-9]\d{0,2}([.,]\d{3})+", value) for value in marked)
        grouped = grouped and (len(marked) < 0.9 * len(values) or any(len(v) > 8 for v in marked))
        commas = sum(value.rfind(",") > value.rfind(".") for value in marked)  # as the last mark
        counts["." if grouped else ","] += commas
        counts["," if grouped else "."] += len(marked) - commas
    return "," if counts[","] > counts["."] else "."


def find(lines: list[str], decimal: str | None) -> Layout:
    """The layout of a table, from its first lines that are neither empty nor comments."""
    separator = _separator(lines, decimal)
    rows = [_cells.split(line, separator) for line in lines]
    _lists.check_cells(rows)
    body = [cells for cells in rows if any(map(_is_value, cells))]
    body = body[len(body) // 2 :]
    if not body:
        raise Unreadable(NO_TABLE)
    kinds = []
    for column in range(max(map(len, body))):
        seen = Counter(_cells.kind(cells[column]) for cells in body if column < len(cells))
        del seen["blank"]
        kinds.append(seen.most_common(1)[0][0] if seen else "spare")
    if not {"number", "time"} & set(kinds):
        raise Unreadable(NO_TABLE)
    width = Counter(map(len, body)).most_common(1)[0][0]
    bare = [
        len(cells) < 2 and (separator == " " or separator not in line)
        for line, cells in zip(lines, rows)
    ]
    start = _start(rows, bare, kinds, width)
    decimal = decimal or _decimal(rows[start:], len(kinds))
    dated = any(re.match(r"\[?\d{4}[-/]\d+[-/]\d+[T ]", cell) for cell in body[0])
    return Layout(separator, decimal, start, kinds, width, dated)
