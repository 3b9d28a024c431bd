"""The report on a batch: a CSV with a row for each source."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..io._channel import first_bytes
from ..io._formats._text import as_text_cell
from ._correct import UNVERIFIED
from ._jobs import Outcome

MEASURES = ["leads", "duration_s", "heart_rate_bpm", "no_beats_share"]
MEASURES += ["wander_rms", "usual_std", "largest_std", "unit"]
HEADER = ",".join(["source", "output", "status", *MEASURES, "notes"]) + "\n"
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
ENCODING = "utf-8-sig"  # without the mark at its start, Excel would garble what is not ASCII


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


def _row(outcome: Outcome) -> str:
    measures = [vars(outcome)["_measures"].get(name, "") for name in MEASURES]
    notes = outcome.error or " ".join(outcome.notes)
    cells = [outcome.source, str(outcome.output or ""), status(outcome), *measures, notes]
    return ",".join(map(_cell, cells)) + "\n"


def is_report(path: Path) -> bool:
    return path.is_file() and first_bytes(path).startswith(HEADER.encode(ENCODING))


@contextmanager
def rows_in(path: Path | None) -> Iterator[Callable[[Outcome], None]]:
    """Yield a function that adds a row. Each is written at once, so a stopped run keeps them."""
    if path is None:
        yield lambda outcome: None
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w", encoding=ENCODING, errors="backslashreplace", newline="") as file:
        print(HEADER, end="", file=file, flush=True)
        yield lambda outcome: print(_row(outcome), end="", file=file, flush=True)
