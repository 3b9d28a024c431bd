"""The names and units of a table's columns, from the lines just above its numbers.

Those lines may as well be a title, or a patient's name and date of birth. A word is shown only
where the line is plainly a header, or the word is one that only a column would have.
"""

import re

from .. import _names
from .._channel import Unreadable
from . import _cells
from ._layout import Layout, is_pair


def _cells_of(line: str, layout: Layout) -> list[str]:
    text = line.lstrip("#% ")
    cells = _cells.split(text, layout.separator)
    if layout.separator != " ":
        return cells
    wide = re.split(r"\s{2,}|\t", text.strip())
    if len(cells) > len(wide) == layout.width:
        return wide
    for i in reversed(range(1, len(cells))):  # "Time (s)" is one heading
        joined = cells[i][:1] in "([" or cells[i - 1].lower() in ("lead", "elapsed")
        if joined and len(cells) > layout.width:
            cells[i - 1 : i + 1] = [f"{cells[i - 1]} {cells[i]}"]
    if layout.kinds[:2] == ["date", "time"] and len(cells) == layout.width - 1:
        cells.insert(0, "date")
    return cells if len(cells) <= len(layout.kinds) else []  # more words than columns: a title


def _may_be_heading(cell: str) -> bool:
    """A few words with a known one, a name with a unit, or a code such as A1, x or LA-RA."""
    code = re.fullmatch(
        r"[A-Za-z]|[A-Za-z_]+ ?\d{1,3}[A-Za-z]?|\w+_\w+|[A-Z]{1,2}-[A-Z]{1,2}", cell
    )
    short = len(cell.split()) <= 3 and not re.search("[:=]", cell) and _names.is_heading(cell)
    return bool(code or short or _names.is_only_heading(cell) or _names.split_unit(cell)[1])


def is_plain(cells: list[str]) -> bool:
    """Whether a row is plainly a header, so that all its words are the names of columns."""
    clocked = any(_names.is_time(cell) or _names.is_counter(cell) for cell in cells)
    return len(cells) > 1 and (clocked or sum(map(_names.is_heading, cells)) > len(cells) / 2)


def _vetted(cells: list[str], layout: Layout) -> list[str]:
    """A row as headings; empty if it is none."""
    dated = any(re.search(r"\b(19|20)\d\d\b", cell) for cell in cells)
    valued = any(_cells.kind(cell) in ("number", "time") for cell in cells)
    if dated or (len(cells) <= 2 and (valued or is_pair(cells))):
        return []
    name, unit = _names.split_unit(cells[0]) if len(cells) == 1 else ("", "")
    if (
        _names.millivolts_per(unit)
        and re.search(r"[,:=]", cells[0])
        and not _names.is_heading(name)
    ):
        return [f"[{unit}]"]  # "unit,µV" in a language that we do not know
    known = sum(map(_names.is_heading, cells))
    if 1 < known == len(cells) == layout.width - 1:  # no heading over the row numbers
        return ["", *cells]
    if 1 < known == len(cells) < layout.width:
        raise Unreadable(
            f"it has {len(cells)} headings over {layout.width} columns. If its commas are "
            "both separators and decimal marks, export it again with semicolons."
        )
    if len(cells) < layout.width or (layout.width == 1 and len(cells) > 1):
        return []
    if is_plain(cells):
        return cells
    safe = [cell if _may_be_heading(cell) else "" for cell in cells]
    return safe if any(safe) else []


def _is_physical(unit: str) -> bool:
    return bool(_names.millivolts_per(unit)) or _names.is_foreign_unit(unit)


def _is_row_of_units(cells: list[str], above: list[str]) -> bool:
    # PhysioBank heads its counter with the length of a sample, such as "0.004 sec".
    known = [_names.is_unit(cell) or cell.endswith(" sec") for cell in cells if cell]
    if all(known):
        return bool(known)
    # Among units that we do not know, one that we do under a row of names will do.
    named = len(above) >= len(cells) > 1 and any(map(_names.is_heading, above))
    return named and not is_pair(cells) and any(map(_is_physical, cells))


def _in_last(lines: list[str], layout: Layout) -> tuple[list[str], list[str]]:
    rows = [_cells_of(line, layout) for line in lines[-3:]]
    units: list[str] = []
    if len(rows) > 1 and _is_row_of_units(rows[-1], rows[-2]):
        units = rows.pop()
    # Below the names there may be a row of remarks on them, as wide as they are.
    same_width = len(rows) > 1 and 1 < len(rows[-1]) == len(rows[-2])
    found = [_vetted(cells, layout) for cells in rows[: -3 if same_width else -2 : -1]]
    named = [cells for cells in found if any(map(_names.is_heading, cells))]
    names = (named or found or [[]])[0]
    if units and len(names) == len(rows[-1]) + 1 == len(units) + 1:
        units = ["", *units]  # the names were moved past a column that has none
    return names, units


def find(lines: list[str], layout: Layout) -> tuple[list[str], list[str]]:
    """The names and the units in the last lines above the numbers. Either may be empty."""
    # A comment may be the header itself, or only a remark below it.
    plain = [line for line in lines if not _cells.COMMENT.match(line)]
    both = [_in_last(lines, layout), _in_last(plain, layout)]
    return max(both, key=lambda found: (sum(map(_names.is_heading, found[0])), any(found[1])))
