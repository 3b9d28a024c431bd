"""What the lines above a table's numbers say: the rate, the unit, and the columns' names.

Nothing else is taken from them. They may hold a patient's name or date of birth.
"""

import json
import re
from dataclasses import dataclass, field

from . import _cells, _names
from ._channel import GIVE_FS, Unreadable
from ._layout import Layout, is_pair

_RATE = r"sampl\w*[ _-]?(?:rate|freq\w*)|\bfs\b|\bsrate\b|abtast\w+|messrate|^\W*(?:rate|frequency)"
_INTERVAL = r"sampl\w*[ _-]?(?:interval|period)|^\W*interval"
_VALUE = r"(\D{0,24}?)(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*([a-zµ]*)"


@dataclass
class Preamble:
    fs: float | None = None
    unit: str = ""
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    aliases: dict[int, str] = field(default_factory=dict)


def _rate(line: str) -> float | None:
    if match := re.search(f"(?:{_RATE}){_VALUE}", line.lower()):
        return float(match[2].replace(",", ".")) * (1000 if "khz" in match[1] + match[3] else 1)
    if match := re.search(f"(?:{_INTERVAL}){_VALUE}", line.lower()):
        seconds = _names.seconds_per(match[3] or _names.words(match[1])) or 0
        if period := seconds * float(match[2].replace(",", ".")):
            return float(f"{1 / period:.6g}")
    return None


def _opensignals(line: str, found: Preamble) -> bool:
    """Take in OpenSignals' comment line: JSON with one entry for each device."""
    try:
        for device in json.loads(line.lstrip("# ")).values():
            sensors = dict(zip(device["label"], device["sensor"]))
            for column in device["column"]:
                found.aliases[len(found.headings)] = column
                sensor = sensors.get(column, "RAW")
                alone = list(sensors.values()).count(sensor) == 1
                found.headings.append(
                    column if sensor == "RAW" else sensor if alone else f"{sensor} {column}"
                )
            found.fs = float(device["sampling rate"])
    except (ValueError, KeyError, TypeError, AttributeError):
        return False
    return True


def _heading_cells(line: str, layout: Layout) -> list[str]:
    text = line.lstrip("#% ")
    if layout.separator != " ":
        return _cells.split(text, layout.separator)
    cells = _cells.split(text, " ")
    if (
        len(cells) > layout.width
        and len(wide := re.split(r"\s{2,}|\t", text.strip())) == layout.width
    ):
        return wide
    for i in reversed(range(1, len(cells))):  # "Time (s)" is one heading
        if len(cells) > layout.width and (
            cells[i][:1] in "([" or cells[i - 1].lower() in ("lead", "elapsed")
        ):
            cells[i - 1 : i + 1] = [f"{cells[i - 1]} {cells[i]}"]
    if layout.kinds[:2] == ["date", "time"] and len(cells) == layout.width - 1:
        cells.insert(0, "date")
    return cells


def _headings(rows: list[list[str]], layout: Layout) -> tuple[list[str], list[str]]:
    """The names and the units in the last one or two rows, if those are headings at all."""
    units: list[str] = []
    if len(rows) > 1 and rows[-1] and all(_names.is_unit(c) for c in rows[-1] if c):
        rows, units = rows[:-1], rows[-1]
    # Below the names there may be a row of remarks on them, as wide as they are.
    twin = len(rows) > 1 and 1 < len(rows[-1]) == len(rows[-2])
    for cells in rows[: -3 if twin else -2 : -1]:
        known = sum(map(_names.is_heading, cells))
        valued = any(_cells.kind(cell) in ("number", "time", "date") for cell in cells)
        if not known or (len(cells) <= 2 and (is_pair(cells) or valued)) or _rate(" ".join(cells)):
            continue
        if len(cells) >= layout.width and (layout.width > 1 or _names.is_only_heading(cells[0])):
            return cells, units
        if 1 < known == len(cells) == layout.width - 1:  # no heading over the row numbers
            return ["", *cells], units
        if 1 < known == len(cells):
            raise Unreadable(
                f"it has {len(cells)} headings over {layout.width} columns. If its commas are "
                "both separators and decimal marks, export it again with semicolons."
            )
    last = rows[-1] if rows else []
    if len(last) >= max(layout.width, 3) and not is_pair(last):
        return last, units
    return [], units


def read(lines: list[str], layout: Layout, fs_given: bool) -> Preamble:
    found, rates, lead = Preamble(), set(), ""
    for line in lines:
        if _opensignals(line, found):
            continue
        cells = _cells.split(line, layout.separator)
        text = " ".join(cells)
        rates.add(_rate(text))
        if match := re.match(r"\W*(?:units?|einheit)\b\W+(\w+)", text, re.I):
            found.unit = match[1] if _names.millivolts_per(match[1]) else found.unit
        if match := re.match(r"\W*(?:lead|ableitung|labels?)\b\W+(.+?)\W*$", text, re.I):
            lead = (
                match[1] if _names.is_ecg(match[1]) and _names.is_only_heading(match[1]) else lead
            )
    stated = sorted(rate for rate in rates if rate)
    if stated and stated[-1] > 1.001 * stated[0] and not fs_given:
        raise Unreadable(f"it states both {stated[0]:g} and {stated[-1]:g} Hz. {GIVE_FS}.")
    found.fs = found.fs or (stated[0] if stated else None)
    if not found.headings:
        rows = [_heading_cells(line, layout) for line in lines]
        found.headings, found.units = _headings(rows, layout)
    if lead and layout.width == 1 and not found.headings:
        found.headings = [lead]
    return found
