"""From columns of numbers to channels: tell time from signal, and put lost rows back as NaN."""

from dataclasses import dataclass

import numpy as np

from ..recording import Indices, Signal
from . import _clock, _names
from ._channel import GIVE_FS, Channel, Reading, Unreadable, held


@dataclass
class Column:
    name: str
    unit: str
    values: Signal
    heading: str = ""
    is_clock: bool = False  # it held clock times or dates, now in seconds


def _steps(column: Column) -> Signal:
    steps = np.diff(column.values[:20000])
    return steps[np.isfinite(steps)]


def _counts(column: Column) -> bool:
    """Whether it goes up by one, row after row; it may start again, or skip."""
    steps = _steps(column)
    by_name = _names.is_counter(column.name) or column.name.lower() in ("", "i")
    return len(steps) > 1 and bool(np.mean(steps == 1) > (0.6 if by_name else 0.9))


def _is_time(column: Column) -> bool:
    if _names.millivolts_per(column.unit) or column.unit == "unknown":
        return False
    if column.is_clock or _names.is_time(column.name):
        return True
    if _names.is_other(column.name) or _names.is_ecg(column.name):
        return False
    if _names.seconds_per(column.unit):
        return True
    steps = _steps(column)  # no heart only ever goes up
    rises = len(steps) > 1 and np.mean(steps < 0) < 0.002 and np.mean(steps > 0) > 0.05
    return bool(rises) and not _counts(column)


def _is_signal(column: Column, most: int) -> bool:
    if _is_time(column):
        return False
    if _names.is_ecg(column.name) and column.name != "i":
        return True
    known = column.values[np.isfinite(column.values)]
    digital = len(known) == 0 or np.isin(known, [known.min(), known.max()]).all()
    dense = len(known) > most / 2 or _names.is_other(column.name)
    return dense and not _counts(column) and not (digital and not column.unit)


def _from_time(
    column: Column, stated: float | None, lines: Indices, row: str, reading: Reading
) -> tuple[Indices, float]:
    places, period, scatter = _clock.place(column.values, lines, row)
    if reading.fs:
        return places, reading.fs
    unit = "s" if column.is_clock else reading.time_unit or column.unit
    if not _names.seconds_per(unit):
        if stated and abs(period - 1) < 1e-6:
            return places, stated
        unit = _clock.guess_unit(period)
    fs = _clock.rate(period, scatter, np.ptp(column.values), _names.seconds_per(unit) or 1)
    if stated and abs(fs / stated - 1) > 0.01:
        raise Unreadable(f"it states {stated:g} Hz, but its times give {fs:g} Hz. {GIVE_FS}.")
    if not stated and not _clock.PLAUSIBLE[0] * 0.999 <= fs <= 100_000:
        raise Unreadable(
            f"its time column, read in {unit}, gives {fs:g} Hz, which is no rate for an ECG. "
            f"Give time_unit= (--time-unit). Or: {GIVE_FS}."
        )
    reading.notes.append(
        f"time column {column.heading or column.name!r}, in {_names.short(unit)}: {fs:g} Hz"
    )
    return places, stated or fs


def _from_counter(column: Column) -> Indices | None:
    """Places from a row counter, which may wrap round as a packet number does."""
    if not np.isfinite(column.values).all():
        return None
    steps = np.diff(column.values) % (np.ptp(column.values) + 1)
    usable = (steps >= 1).all() and steps.sum() < 10 * len(steps)
    return np.append(0, np.cumsum(steps)).astype(np.int64) if usable else None


def channels(
    columns: list[Column], stated: float | None, lines: Indices, row: str, reading: Reading
) -> list[Channel]:
    """The signals among `columns`. `lines` numbers the rows, which messages call `row`."""
    most = max(int(np.isfinite(column.values).sum()) for column in columns)
    signals = [column for column in columns if _is_signal(column, most)]
    if not signals:
        raise Unreadable(
            "no column holds a signal: all are times, counters or constant. "
            "If one is the ECG, head it 'ECG'."
        )
    if stated:
        reading.notes.append(f"rate stated in the file: {stated:g} Hz")
    # Of several time columns, such as a date and a clock, the finest tells most.
    times = sorted(filter(_is_time, columns), key=lambda c: -np.count_nonzero(_steps(c)))
    places, fs = None, stated
    if times and not (used := np.any([np.isfinite(c.values) for c in columns], axis=0)).all():
        lines = lines[used]  # with a clock to go by, a row with nothing in it tells nothing
        for column in columns:
            column.values = column.values[used]
    if times and np.count_nonzero(_steps(times[0])) > 0 or times and not stated:
        try:
            places, fs = _from_time(times[0], stated, lines, row, reading)
        except Unreadable:
            if not reading.fs:
                raise
            reading.notes.append("the time column is unusable: rows taken as they stand")
    elif counters := [column for column in columns if _counts(column)]:
        places = _from_counter(counters[0])
    if places is not None and places[-1] >= len(places):
        reading.notes.append(f"{places[-1] + 1 - len(places)} missing rows became NaN")
        for column in signals:
            spread = np.full(places[-1] + 1, np.nan)
            spread[places] = column.values
            column.values = spread
    return [
        held(c.name or (f"signal {i}" if signals[1:] else "ECG"), c.unit, fs, c.values, c.heading)
        for i, c in enumerate(signals)
    ]
