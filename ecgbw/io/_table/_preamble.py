"""What the lines above a table's numbers say: the rate, the unit, and the columns' names.

Nothing else is taken from them. They may hold a patient's name or date of birth.
"""

import json
import re
from dataclasses import dataclass, field
from itertools import takewhile

from .. import _names
from .._channel import GIVE_FS, Unreadable
from . import _cells, _headings
from ._layout import Layout

LONGEST_LINE = 20_000  # characters: enough for the headings of the widest table
_NUMBER = r"(?<![\w.])(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE = (
    r"sampl\w*[ _-]?(rate|freq\w*)|\bfs\b|\bsrate\b|abtast\w+|messrate|chantillon|muestreo|"
    r"amostragem|campionamento|meetfreq|bemonster|サンプ|采样|^\W*(rate|frequency)(?=\W+(hz\W+)?\d)"
)
_INTERVAL = rf"(?:sampl\w*[ _-]?(?:interval|period)|^\W*interval)(\D{{0,12}}?){_NUMBER} ?(\w*)"


@dataclass
class Preamble:
    fs: float | None = None
    unit: str = ""
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    aliases: dict[int, str] = field(default_factory=dict)
    is_private: bool = False  # whether the headings may as well be a title, or a person


def _rate(line: str) -> float | None:
    line = line.lower()
    key = re.search(_RATE, line)
    if key and (value := re.search(rf"{_NUMBER} ?(\w*)", line[key.end() :])):
        number = float(value[1].replace(",", "."))
        grouped = re.fullmatch(r"\d[.,]\d00|1[.,]024|2[.,]048", value[1])  # as in 1,000 Hz
        if value[2] not in ("bpm", "min"):
            return number * 1000 if grouped or "khz" in line else number
    if found := re.search(_INTERVAL, line) or re.fullmatch(rf"(){_NUMBER} (\w+)/sample", line):
        seconds = _names.seconds_per(found[3] or _names.words(found[1])) or 0
        if period := seconds * float(found[2].replace(",", ".")):
            return float(f"{1 / period:.5g}")
    return None


def _opensignals(line: str, found: Preamble) -> bool:
    """Take in OpenSignals' comment line: JSON with one entry for each device."""
    try:
        for device in json.loads(line.lstrip("# ")).values():
            sensors = dict(zip(device["label"], device["sensor"]))
            for column in device["column"]:
                found.aliases[len(found.headings)] = column
                sensor = sensors.get(column, "RAW")
                name = sensor if list(sensors.values()).count(sensor) == 1 else f"{sensor} {column}"
                found.headings.append(column if sensor == "RAW" else name)
            found.fs = float(device["sampling rate"])
    except (ValueError, KeyError, TypeError, AttributeError):
        return False
    return True


def _names_and_units(listing: list[str], count: int) -> tuple[list[str], list[str]]:
    """BIOPAC lists a name and a unit for each channel. An empty unit leaves no line."""
    if len(listing) >= 2 * count:
        return listing[: 2 * count : 2], listing[1 : 2 * count : 2]
    is_unit = [_names.is_unit(line) or _names.is_foreign_unit(line) for line in listing] + [False]
    places = [i for i in range(len(listing)) if not is_unit[i]]
    if len(places) != count:
        return [], []
    return [listing[i] for i in places], [listing[i + 1] if is_unit[i + 1] else "" for i in places]


def _listed_channels(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Names and units that a preamble lists, for the last columns: by key, or one to a line."""
    keyed = {_names.words(cells[0]): cells[1:] for cells in rows if cells}
    names, units = keyed.get("channeltitle", []), keyed.get("unitname", [])
    for i, cells in enumerate(rows):
        if count := re.fullmatch(r"(\d+) channels?", " ".join(cells)):
            below = takewhile(lambda row: not re.search(r"\bCH\d", " ".join(row)), rows[i + 1 :])
            names, units = _names_and_units([" ".join(row) for row in below], int(count[1]))
    return (names, units) if len(names) <= width else ([], [])


def read(lines: list[str], layout: Layout, fs_given: bool) -> Preamble:
    found, rates, lead = Preamble(), set(), ""
    lines = [line[:LONGEST_LINE] for line in lines if not _opensignals(line, found)]
    rows = [_cells.split(line, layout.separator) for line in lines]
    for text in (" ".join(cells)[:200] for cells in rows):
        rates.add(_rate(text))
        # A key in any language with a voltage for its value; but not "uV/LSB", nor "Range 2 mV".
        # Nor "?V", which has lost its µ.
        key = r"\D*(?:unit|einh|unid|eenh|単位|单位)\w*[\s,;:=()\[\]\"'|-]+"
        if match := re.fullmatch(rf"{key}(\w+)(?![\w/*]).*", text, re.I):
            found.unit = match[1] if _names.millivolts_per(match[1]) else found.unit
        if match := re.match(r"\W*(?:lead|ableitung|labels?)\b\W+(.+?)\W*$", text, re.I):
            lead = (
                match[1] if _names.is_ecg(match[1]) and _names.is_only_heading(match[1]) else lead
            )
    if not found.headings:
        # A lone heading may carry the rate along, as in "ECG (mV) fs=500".
        last = [re.sub(r"(?<=[])]) +fs ?=.*", "", line) for line in lines]
        found.headings, found.units = _headings.find(last, layout)
        found.is_private = not _headings.is_plain(found.headings)
    names, units = _listed_channels(rows, layout.width)
    if names:
        before = layout.width - len(names)
        timed = [h if _names.is_unit(h) else "time" for h in found.headings + ["time"] * before]
        found.headings, found.units = timed[:before] + names, [""] * before + units
        found.is_private = False
    if found.units and found.units[0][:1].isdigit():
        rates.add(_rate(f"interval {found.units[0]}"))
    if lead and layout.width == 1 and not found.headings:
        found.headings = [lead]
    stated = sorted(rate for rate in rates if rate)
    if stated and stated[-1] > 1.001 * stated[0] and not fs_given:
        raise Unreadable(f"it states both {stated[0]:g} and {stated[-1]:g} Hz.", GIVE_FS)
    found.fs = found.fs or (stated[0] if stated else None)
    return found
