"""What became of each source, and the report on a batch: a CSV with a row for each."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import Any

from ..io._channel import decoded, first_bytes
from ..io._formats._text import as_text_cell
from . import _provenance
from ._provenance import NO_ORIGIN, Record, checksum

# A later column is added at the end, since a reader's program may count them.
COLUMNS = ["source", "output", "status", "leads", "duration_s", "heart_rate_bpm", "no_beats_share"]
COLUMNS += ["wander_rms", "usual_std", "largest_std", "unit", "notes"]
COLUMNS += ["worst_relative_std", "worst_lead", "worst_column", "worst_time_s"]
IS_NEW = "is_new"  # among an outcome's measures: no earlier output was made from its samples
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
ENCODING = "utf-8-sig"  # without the mark at its start, Excel would garble what is not ASCII
UNVERIFIED = (
    "Unverified: that file has no record of where it came from. It may be an earlier release's "
    "output, or any file of that name. To be sure, clean into a new folder."
)
Row = dict[str, str]


@dataclass(frozen=True)
class Outcome:
    """What became of one source: the file written, or else the `error`."""

    source: str
    output: Path | None
    error: str | None = None
    notes: tuple[str, ...] = ()  # how it was read, its beats, and what the format could not hold
    skipped: bool = False  # its output was there already
    # For the report. It is no field, so that ``asdict(outcome)`` has only those above.
    _measures: InitVar[Mapping[str, Any]] = {}

    def __post_init__(self, measures: Mapping[str, Any]) -> None:
        object.__setattr__(self, "_measures", measures)


def status(outcome: Outcome) -> str:
    if outcome.skipped:
        return "skipped, unverified" if UNVERIFIED in outcome.notes else "skipped"
    return "failed" if outcome.error else "cleaned"


def _cell(value: float | str) -> str:
    if not isinstance(value, str):
        return f"{value:.6g}"
    text = " ".join(value.splitlines())
    # A spreadsheet would turn a name such as 007, 3/12 or SEP12 into a number or a date.
    is_like_a_number = re.fullmatch(rf"(?=.*\d)([-+\d\s.,:/e%]|{_MONTHS})+", text, re.I)
    return as_text_cell(f"'{text}" if is_like_a_number else text)


def _row(outcome: Outcome, remarks: Mapping[str, Row]) -> dict[str, Any]:
    """A remark goes along, unless it may be about other samples that had the same name."""
    measures = vars(outcome)["_measures"]
    named = {"source": outcome.source, "output": str(outcome.output or "")}
    own = {} if measures.get(IS_NEW) else remarks.get(named["output"], remarks.get(outcome.source))
    told = {"status": status(outcome), "notes": outcome.error or " ".join(outcome.notes)}
    return named | told | measures | (own or {})


def is_report(path: Path) -> bool:
    """The reader may have added columns anywhere, and a spreadsheet may have put in semicolons."""
    with suppress(OSError):
        header = first_bytes(path).partition(b"\n")[0] if path.suffix.lower() == ".csv" else b""
        return {b"source", b"output", b"status", b"wander_rms"} <= set(re.findall(rb"\w+", header))
    return False


def _remarks(path: Path) -> dict[str, Row]:
    """The cells of the columns that the reader has added, under each row's source and output."""
    lines = decoded(path.read_bytes()).removeprefix("\ufeff").splitlines(keepends=True)
    found = {}
    with suppress(csv.Error, KeyError):  # The report is set aside whole, so nothing is lost.
        for row in csv.DictReader(lines, delimiter=max(",;\t", key=lines[0].count), restval=""):
            row["remarks"] = row.get("remarks") or " ".join(row.pop(None, []))  # under no heading
            own = {k: cell for k, cell in row.items() if k and cell and k not in COLUMNS}
            found[row["source"].removeprefix("'")] = found[row["output"] or row["source"]] = own
    return found


@contextmanager
def rows_in(path: Path | None, tell: Callable[[str], None]) -> Iterator[Callable[[Outcome], None]]:
    """Yield a function that adds a row. Each is written at once, so a stopped run keeps them.

    An earlier report that the reader has changed is set aside, and `tell` is told where.
    """
    if path is None:
        yield lambda outcome: None
        return
    remarks: dict[str, Row] = {}
    if is_report(path) and not _provenance.is_intact(path):
        remarks = _remarks(path)
        tell(f"The earlier report may hold your remarks. It is now {_provenance.set_aside(path)}.")
    columns = [*COLUMNS, *dict.fromkeys(name for own in remarks.values() for name in own)]

    def add(row: Mapping[str, Any]) -> None:
        print(",".join(_cell(row.get(name, "")) for name in columns), file=file, flush=True)

    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w", encoding=ENCODING, errors="backslashreplace", newline="") as file:
        add({name: name for name in columns})
        try:
            yield lambda outcome: add(_row(outcome, remarks))
        finally:
            if columns == COLUMNS:  # One with remarks gets no record, so that it is never lost.
                _provenance.renew(path, Record(NO_ORIGIN, checksum(path)))
