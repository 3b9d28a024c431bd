"""From columns of numbers to channels: tell time from signal, and put lost rows back as NaN."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...recording import Mask, Signal
from .. import _names
from .._channel import GIVE_FS, MAX_SAMPLES, Channel, Reading, Unreadable, is_mostly_gaps
from . import _clock
from ._clock import Gaps
from ._direction import check_direction

START = 20_000  # rows: enough to tell what a column is
_WHY_NO_SIGNAL = {
    "signal": "is mostly empty",
    "digital": "has at most two values",
    "time": "only rises, as time does",
    "counter": "counts the rows",
}
Where = Callable[[int], str]  # a row's place in the source, for a message


def in_memory(values: np.ndarray) -> Callable[[int], Signal]:
    return lambda count: np.array(values[:count], dtype=float)


@dataclass(eq=False)
class Column:
    name: str
    unit: str  # from its own heading, so it tells what the column is
    load: Callable[[int], Signal]  # its first so many values
    heading: str = ""
    is_clock: bool = False  # it held clock times or dates, now in seconds
    is_bare: bool = False  # it has no heading where the others have, as a data frame's index
    later_unit: str = ""  # stated elsewhere, and used only if it turns out to be a signal
    shown: str = ""  # in place of a name that may be a patient's

    def values(self, used: Mask | None = None) -> Signal:
        return self.load(MAX_SAMPLES) if used is None else self.load(MAX_SAMPLES)[used]

    @cached_property
    def steps(self) -> Signal:
        start = self.load(START)
        steps = np.diff(np.where(abs(start) < 1e100, start, np.nan))
        return steps[np.isfinite(steps)]

    @cached_property
    def levels(self) -> int:
        """How many different values it has, where 3 stands for any more than 2."""
        if len(np.unique(self.steps)) > 3:
            return 3
        known = self.values()
        known = known[np.isfinite(known)]
        if not len(known):
            return 0
        low, high = known.min(), known.max()
        return 1 if low == high else 3 if ((known > low) & (known < high)).any() else 2

    @property
    def says_time(self) -> bool:
        return self.is_clock or _names.is_time(self.name) or bool(_names.seconds_per(self.unit))

    @cached_property
    def role(self) -> str:
        """One of "time", "counter", "signal" and "digital". What it holds outweighs its name."""
        steps, name = self.steps, self.name
        if _names.millivolts_per(self.unit) or self.unit in ("unknown", "?V"):
            return "signal"
        if _names.is_foreign_unit(self.unit) and not self.is_clock:
            return "signal"
        if self.is_clock or _names.is_time(name) or (not name and _names.seconds_per(self.unit)):
            return "time"
        if len(steps) > 1 and not _names.is_other(name):
            rising = np.mean(steps < 0) < 0.002 and np.mean(steps > 0) > 0.05  # as no heart does
            if _names.seconds_per(self.unit) and np.mean(steps < 0) < 0.1 < np.mean(steps > 0):
                return "time"
            if np.mean(steps == 1) > (0.6 if _names.is_counter(name) or not name else 0.9):
                return "counter"  # it may start again, or skip
            if rising:
                numbering = self.is_bare or _names.is_counter(name)
                return "counter" if numbering and np.all(steps % 1 == 0) else "time"
        return "digital" if self.levels < 3 and not _names.is_ecg(name) else "signal"


def _signals(columns: list[Column], reading: Reading) -> list[Column]:
    filled = {c: np.count_nonzero(np.isfinite(c.values())) for c in columns}
    most = max(filled.values())
    sure = [c for c in columns if c.role == "signal" and (filled[c] > most / 2 or c.name)]
    if not sure:
        raise Unreadable(
            "no column holds a signal: all are times, counters or constant. "
            "If one is the ECG, head it 'ECG [unknown]'."
        )

    def is_poor_lead(column: Column) -> bool:
        """Among nameless leads, one that is flat or mostly missing has only come off."""
        if column.role not in ("signal", "digital") or not filled[column]:
            return False
        if _names.is_other(column.name) or any(_names.is_ecg(c.name) for c in sure):
            return False
        follows = columns.index(column) > columns.index(sure[0])
        return len(sure) > 1 or (follows and column.levels == 1)

    signals = [c for c in columns if c in sure or is_poor_lead(c)]
    if len(sure) >= 8:
        check_direction([column.load(START) for column in sure])
    for number, column in enumerate(columns, 1):
        if column not in signals and filled[column] and not column.says_time:
            name = repr(column.shown or column.name) if column.name else number
            reading.notes.append(f"column {name} {_WHY_NO_SIGNAL[column.role]}, so it is no signal")
    return signals


def _from_time(
    column: Column, used: Mask | None, stated: float | None, where: Where, reading: Reading
) -> tuple[Gaps, float | None]:
    t = column.values(used)
    gaps, period, scatter = _clock.place(
        t, where if used is None else lambda row: where(np.flatnonzero(used)[row])
    )
    unit = "s" if column.is_clock else reading.time_unit or column.unit
    if not _names.seconds_per(unit):
        if reading.fs or (stated and abs(period - 1) < 1e-6):
            return gaps, stated
        unit = _clock.guess_unit(period)
    fs = _clock.rate(period, scatter, np.ptp(t), _names.seconds_per(unit) or 1)
    if stated and abs(fs / stated - 1) > 0.01 and not reading.fs:
        raise Unreadable(f"it states {stated:g} Hz, but its times give {fs:g} Hz.", GIVE_FS)
    if not (stated or reading.fs or _clock.PLAUSIBLE[0] * 0.999 <= fs <= 100_000):
        raise _clock.UnclearUnit(
            f"its time column, read in {unit}, gives {fs:g} Hz, which is no rate for an ECG.",
            _clock.GIVE_TIME_UNIT,
        )
    reading.notes.append(f"its time column, in {_names.short(unit)}, gives {fs:g} Hz")
    if (t[1:] < t[:-1]).any():
        reading.notes.append(
            "its clock jitters, so the rows were kept in order. A gap's length is an estimate, "
            "and a loss no longer than the jitter would lower the rate unseen"
        )
    return gaps, stated or fs


def _unsteadiness(column: Column) -> tuple[bool, float]:
    """A key that sorts the best clock first: one that is called so, and then the steadiest."""
    usual = np.median(column.steps) if len(column.steps) else 0
    scatter = np.mean(np.minimum(abs(column.steps / usual - 1), 1)) if usual > 0 else 1
    ticks = np.count_nonzero(column.steps) / (len(column.steps) + 1)
    return not column.says_time, float(scatter - ticks)


def _from_clocks(
    clocks: list[Column], used: Mask | None, stated: float | None, where: Where, reading: Reading
) -> tuple[Gaps, float | None]:
    errors = []
    for clock in clocks:
        try:
            return _from_time(clock, used, stated, where, reading)
        except Unreadable as error:
            errors.append(error)
            if not isinstance(error, _clock.UnclearUnit):  # then it shows a fault in the data
                break
    if not reading.fs:
        raise errors[0]
    reading.notes.append("its time column is unusable, so the rows stand as they are")
    return Gaps(), stated


def _from_counter(column: Column, reading: Reading) -> Gaps:
    """The rows that a counter skips. It may wrap round, as a packet number does."""
    counts = column.values()
    if (abs(counts) < 1e18).all() and np.median(column.steps) == 1:
        lost = np.diff(counts)
        lost %= np.ptp(counts) + 1
        lost -= 1
        rows, total = np.flatnonzero(lost), int(lost.sum())
        plausible = total < 9 * len(lost) and not is_mostly_gaps(len(lost) + total, len(lost))
        if lost.min() >= 0 and plausible:
            return Gaps(rows + 1, lost[rows].astype(np.int64))
    reading.notes.append("its row counter is unusable, so the rows stand as they are")
    return Gaps()


def _rows_in_use(columns: list[Column], clock: Column) -> Mask | None:
    """With a clock to go by, a row with nothing in it tells nothing. None if there is none."""
    used = np.isfinite(clock.values())
    if used.all():
        return None
    for column in columns:
        used |= np.isfinite(column.values())
    return used


def _samples(column: Column, used: Mask | None, gaps: Gaps, start: int, stop: int) -> Signal:
    whole = used is not None or gaps.total
    return (gaps.insert_in(column.values(used)) if whole else column.load(stop))[start:stop]


def channels(
    columns: list[Column],
    stated: float | None,
    where: Where,
    reading: Reading,
    gaps: Gaps | None = None,
) -> list[Channel]:
    """The signals among `columns`. `gaps` holds unless a clock or a counter knows better."""
    signals, fs, gaps, used = _signals(columns, reading), stated, gaps or Gaps(), None
    if stated:
        reading.notes.append(f"it states {stated:g} Hz")
    clocks = [c for c in columns if c.role == "time" and (c.steps.any() or not stated)]
    if clocks:
        clocks.sort(key=_unsteadiness)
        used = _rows_in_use(columns, clocks[0])
        gaps, fs = _from_clocks(clocks, used, stated, where, reading)
    elif counters := [column for column in columns if column.role == "counter"]:
        gaps = _from_counter(counters[0], reading)
    if gaps.total:
        reading.notes.append(f"{gaps.total} missing rows became NaN")
    length = len(signals[0].values(used)) + gaps.total
    return [
        Channel(
            column.shown or column.name or (f"signal {i}" if signals[1:] else "ECG"),
            column.unit or column.later_unit,
            fs,
            length,
            partial(_samples, column, used, gaps),
            alias=column.heading,
            hidden=column.name,
        )
        for i, column in enumerate(signals)
    ]
