"""The numbers of a table, parsed a block at a time.

Each column goes to a temporary file of its own once it is large. So memory is spent only on the
leads that are asked for.
"""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from tempfile import SpooledTemporaryFile

import numpy as np
import pandas as pd

from ...recording import TWELVE_LEADS, Indices, Mask, Signal, standard_name
from .._channel import MAX_SAMPLES, Reading, Unreadable, check_size
from . import _block, _stamps
from ._clock import Gaps
from ._layout import NO_TABLE, Layout

IN_MEMORY = 2**20  # bytes of a column
THREADS = 2  # blocks parsed at once. Each one more costs memory
SHORTEST_GAP = 3  # rows of empty cells: fewer than these are only layout


class Body:
    """Give it the table's text in blocks of whole lines, and then ask for its columns."""

    def __init__(self, layout: Layout, first_line: int, row: str, reading: Reading) -> None:
        self.layout, self.kinds, self._row, self._reading = layout, layout.kinds, row, reading
        self.columns = {
            i: reading.cleanup.enter_context(SpooledTemporaryFile(IN_MEMORY))  # noqa: SIM115
            for i, kind in enumerate(self.kinds)
            if kind not in ("text", "date")
        }
        self.rows = 0
        self.set_aside: re.Pattern[str] | None = None  # lines that are neither rows nor damage
        self.headings: list[str] = []  # which may be repeated further down
        self.asides: list[tuple[int, str]] = []  # each such line, and the row that follows it
        self._line = first_line
        self._blocks: list[tuple[int, int, Indices]] = []  # first row, first line, lines not rows
        self._hollow: list[Indices] = []  # for each line of empty cells, the row that follows it
        self._dates = _stamps.Dates()
        self._skipped = self._counts_row = self._characters = 0
        self._met_text = False

    def read(self, blocks: Iterable[str]) -> None:
        waiting: deque[Future[_block.Block]] = deque()
        with ThreadPoolExecutor(THREADS) as pool:
            for text in blocks:
                waiting.append(pool.submit(_block.parse, text, self.layout, self.set_aside))
                if len(waiting) > THREADS:
                    self._add(waiting.popleft().result())
            for future in waiting:
                self._add(future.result())
        self._finish()

    def _add(self, block: _block.Block) -> None:
        text, asides, frame = block.text, block.asides, block.frame
        values, bad = block.values, block.bad
        if frame is None:
            odd = (i for i, line in enumerate(text.split("\n")) if line.count('"') % 2)
            line = self._line + next(odd, 0)
            raise Unreadable(
                f"a quotation mark is never closed in {self._row} {line}. Remove it, or if it "
                "opens a list of samples, copy those into a text file of their own."
            )
        if block.is_cut:
            line = self._line + len(frame)
            self._reading.damaged(f"it is cut off in line {line}", "leave that line out")
        empty, hollow = block.empty, block.hollow
        kept = np.delete(np.arange(len(frame)), empty) if len(empty) else slice(None)
        self._check(frame, values, bad)

        self._hollow.append(self.rows + np.array(hollow, int) - np.searchsorted(empty, hollow))
        self.asides += [(self.rows + i - int(np.searchsorted(empty, i)), t) for i, t in asides]
        self._blocks.append((self.rows, self._line, empty.astype(np.int32)))
        if (dates := self._dates_in(frame)) is not None:
            self._dates.add(dates[kept], self.rows)
        for i, x in values.items():
            self.columns[i].write(np.ascontiguousarray(x[kept]).data)
        self.rows += len(frame) - len(empty)
        self._line += len(frame)
        self._skipped += len(empty)
        check_size(self.rows, MAX_SAMPLES, "rows")
        self._characters += len(text)
        self._reading.progress(min(self._characters / self._reading.size, 1))

    def _dates_in(self, frame: pd.DataFrame) -> Signal | None:
        """The dates that go with a clock, from a column of their own or from the clock's."""
        if self.layout.dated or "time" not in self.kinds:
            return None
        return _stamps.dates(frame[self.kinds.index("date" if "date" in self.kinds else "time")])

    def _check(self, frame: pd.DataFrame, values: dict[int, Signal], bad: dict[int, Mask]) -> None:
        for i, found in bad.items():
            names = {standard_name(str(cell).strip(" :\"'")) for cell in frame[i][found]}
            if names.intersection(TWELVE_LEADS).difference(map(standard_name, self.headings)):
                raise Unreadable("its leads lie one below another. Give each its own column.")
            at = int(found.argmax())
            where = f"{self._row} {self._line + at}"
            # The text may be a name, so it goes into the error, but never into the notes.
            text = f" {str(frame[i].iloc[at])[:20]!r}" if self._reading.strict else ""
            problem = f"{where} has the text{text} among the numbers"
            if not self._met_text:  # one note will do
                self._reading.damaged(problem, "read text as missing samples")
            self._met_text = True
        # A line that opens with text is a header's. A number in it is a date or a rate, say.
        first = next(i for i in values if self.kinds[i] != "spare")
        if first in bad:
            for i in values:
                values[i] = np.where(bad[first], np.nan, values[i])

    def _finish(self) -> None:
        if not self.rows:
            raise Unreadable(NO_TABLE)
        # Some recorders put the number of samples under each heading.
        first_row = [self._stored(i, 1)[0] for i in self.columns]
        self._counts_row = int({x for x in first_row if not np.isnan(x)} == {self.rows - 1})
        if self._counts_row:
            self._reading.notes.append("its first row only counts the samples, and was left out")
        if skipped := self._skipped - self.gaps().total - len(self.asides):
            self._reading.notes.append(f"{skipped} lines among the numbers were empty or comments")

    def _stored(self, column: int, count: int) -> Signal:
        values = np.empty(min(count, self.rows))
        self.columns[column].seek(0)
        self.columns[column].readinto(values.data.cast("B"))
        return values

    def loader(self, column: int) -> Callable[[int], Signal]:
        """A function that gives the first so many values of a column."""

        def load(count: int) -> Signal:
            values = self._stored(column, count + self._counts_row)
            if self.kinds[column] == "time" and not self.layout.dated:
                self._dates.add_to(values, self._reading)
                _stamps.run_past_midnight(values)
            return values[self._counts_row :]

        return load

    def gaps(self) -> Gaps:
        """Where several rows of empty cells lie together."""
        rows, lost = np.unique(np.concatenate(self._hollow).astype(np.intp), return_counts=True)
        real = (lost >= SHORTEST_GAP) & (rows > self._counts_row) & (rows < self.rows)
        return Gaps(rows[real] - self._counts_row, lost[real])

    def where(self, row: int) -> str:
        """A row's place in the file, for a message."""
        row += self._counts_row
        first, line, empty = self._blocks[bisect_right(self._blocks, row, key=lambda b: b[0]) - 1]
        before = np.searchsorted(empty - np.arange(len(empty)), row - first, side="right")
        return f"{self._row} {line + row - first + before}"
