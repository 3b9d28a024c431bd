"""From a column of time stamps to a sampling rate, and to each row's place on an even grid."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...recording import Indices, Signal
from .. import _names
from .._channel import MAX_SAMPLES, Unreadable, is_mostly_gaps
from ._jitter import losses

PLAUSIBLE = (50, 8200)  # hertz. Less than a factor of 1000, so at most one time unit fits.
SAMPLE = 50_000  # stamps: enough for any statistic, and little beside a long recording
LATEST = 1e30  # in any unit: a larger stamp is no time, and its square might overflow
FEWEST_JITTERS = 5  # irregular steps. Two rows in the wrong order make only three
LARGEST_JITTER = 128  # usual steps: a chest strap's packet is about half of this
PACKET_JITTER = 2  # usual steps: with less, the step itself measures a gap well
GIVE_TIME_UNIT = "Choose s, ms, us or ns with {time_unit}, or give the rate in hertz with {fs}."
REMEDY = "Give the rate in hertz with {fs}, to take the rows as they stand."


class UnclearUnit(Unreadable):
    """The stamps are sound, but their unit is in doubt. Another time column may tell."""


@dataclass(frozen=True)
class Gaps:
    """`lost[i]` samples are missing just before the row `rows[i]`.

    `lost` may be 64 bits wide on any machine, since a faulty clock can claim billions.
    """

    rows: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    lost: Indices = field(default_factory=lambda: np.empty(0, np.intp))

    @property
    def total(self) -> int:
        return int(self.lost.sum())

    def place(self, rows: Indices) -> Indices:
        """Where these rows lie on the even grid."""
        return rows + np.append(0, np.cumsum(self.lost))[np.searchsorted(self.rows, rows, "right")]

    def insert_in(self, values: Signal) -> Signal:
        """`values`, with NaN in the gaps."""
        if not self.total:
            return values
        runs = np.column_stack([np.diff([0, *self.rows, len(values)]), [*self.lost, 0]])
        present = np.repeat(np.tile([True, False], len(runs)), runs.ravel().astype(np.intp))
        x = np.full(len(present), np.nan)
        x[present] = values
        return x


def _quantum(t: Signal) -> float:
    """The power of ten that the stamps were rounded to, or else the precision of a float."""
    some, precision = t[-5000:], 4 * float(np.spacing(max(t.max(), -t.min())))
    for power in range(9, -10, -1):
        unit = 10.0**power
        ticks = some / unit
        if 100 * precision < unit < 2 * np.ptp(some) and np.allclose(ticks, ticks.round(), 0, 0.01):
            return unit
    return precision


class _Stamps:
    """A time column without its repeats, which coarse clocks and packets have."""

    def __init__(self, t: Signal) -> None:
        moved = t[1:] != t[:-1]
        self.repeats = len(t) - 1 - np.count_nonzero(moved)
        self._first = np.flatnonzero(np.append(True, moved)) if self.repeats else None
        self.t = t if self._first is None else t[self._first]
        self.steps = np.diff(self.t)

    def row(self, stamps: Any) -> Any:
        """The first row that has each of these stamps."""
        return stamps if self._first is None else self._first[stamps]

    def fit(self, longest: float) -> tuple[Gaps, float, float]:
        """Take every step above `longest` for a gap. Returns the gaps, period and residual."""
        after = np.flatnonzero(self.steps > longest) + 1
        seconds, rows = self.steps[after - 1], self.row(after) - self.row(after - 1)
        last = len(self.t) - 1
        # The first stamp's rows may be too few, so it counts only if there is little else.
        first = int(last > 3 and len(after) < last - 1)
        later = after > first
        elapsed = self.t[last] - self.t[first] - seconds[later].sum()
        period = elapsed / (self.row(last) - self.row(first) - rows[later].sum())
        lost = np.clip(np.round(seconds / abs(period or np.inf)) - rows, 0, 2 * MAX_SAMPLES)
        gaps = Gaps(self.row(after)[lost > 0], lost[lost > 0].astype(np.int64))
        return gaps, *self.line(gaps, after)

    def line(self, gaps: Gaps, after: Indices) -> tuple[float, float]:
        """The period and the residual of a line through a sample of stamps, and those `after`."""
        last = len(self.t) - 1
        some = np.linspace(int(last > 2), last, min(last + 1, SAMPLE)).round().astype(np.intp)
        some = np.concatenate([some, after[:SAMPLE]])
        places = gaps.place(self.row(some))
        n, since = places - places.mean(), self.t[some] - self.t[0]
        period = float(n @ since / (n @ n))
        return period, float(np.ptp(since - period * n))


def _doubles_are_rounding(steps: Signal, usual: float, quantum: float) -> bool:
    """Where a usual step is one tick of the clock, whether a step of two is only rounding.

    At 976.6 Hz most steps read 1 ms and every 42nd reads 2. Lost rows keep no such order.
    """
    doubles = np.flatnonzero(np.abs(steps - 2 * usual) < usual / 2)
    if quantum < 0.7 * usual or len(doubles) < 3:
        return False
    low, high = np.quantile(np.diff(doubles), [0.2, 0.8])
    return high <= 1.5 * low + 1 or len(doubles) > 0.05 * len(steps) or bool((steps == 0).any())


def _jitter(stamps: _Stamps, usual: float, where: Callable[[int], str]) -> float:
    """The longest step backwards, which is harmless only in a clock that is always unsteady.

    A phone stamps each radio packet as it arrives, and spaces the packet's samples from there.
    """
    back = -float(stamps.steps.min())
    if back <= 0:
        return 0
    some = stamps.steps[:SAMPLE]
    unsteady = np.count_nonzero(abs(some - usual) > usual / 2)
    if unsteady < FEWEST_JITTERS or back > LARGEST_JITTER * usual:
        worst = stamps.row(int(stamps.steps.argmin()) + 1)
        raise Unreadable(f"time runs backwards at {where(worst)}.", REMEDY)
    return back


def place(t: Signal, where: Callable[[int], str]) -> tuple[Gaps, float, float]:
    """The rows lost from an even grid, the grid's period, and how far the stamps scatter.

    Single steps mislead, since stamps are rounded and may jitter. So we try several ideas of how
    long a gap is, and keep the one under which the stamps lie closest to a line.
    """
    if not -LATEST < t.min() <= t.max() < LATEST:
        raise Unreadable(f"{where(int(np.argmin(np.abs(t) < LATEST)))} has no time.", REMEDY)
    stamps = _Stamps(t)
    some = stamps.steps[: 2 * SAMPLE]  # a copy of all the steps would be slow
    some, quantum = some[some > 0][:SAMPLE], _quantum(t)
    if len(some) < 2:
        raise Unreadable("its time column hardly advances.", REMEDY)
    usual, long = np.quantile(some, [0.5, 0.99])
    jitter = _jitter(stamps, usual, where)
    if 0 < stamps.repeats < 0.05 * len(t) and quantum < usual / 2 and not jitter:
        repeat = int(np.argmax(t[1:] == t[:-1])) + 1
        raise Unreadable(f"time stands still at {where(repeat)}.", REMEDY)

    rounding = _doubles_are_rounding(np.diff(t[:SAMPLE]), usual, quantum)
    tight = max(2.5 * usual if rounding else 1.5 * usual, 2 * jitter + usual)
    limits = np.maximum([1.5 * quantum, 3 * jitter, 1.25 * long, 3 * long, np.inf], tight)
    tries = {np.count_nonzero(stamps.steps > limit): limit for limit in limits}
    # Where samples are stamped as they arrive in bursts, the pauses between those are no gaps.
    fits = [(*stamps.fit(limit), count) for count, limit in tries.items() if count < len(t) / 2]
    fits = [fit for fit in fits if fit[3] <= 10 or fit[0].total < 1.2 * len(t)]
    # A gap has to earn its place, by a third of a sample.
    gaps, period, residual, count = min(fits, key=lambda fit: fit[2] + fit[1] / 3 * bool(fit[3]))
    if jitter > PACKET_JITTER * usual:  # packets, of which a lost one may hide among late ones
        rows, seconds, period = losses(t, jitter)
        lost = np.clip(np.round(seconds / (period or np.inf)), 0, 2 * MAX_SAMPLES)
        gaps = Gaps(rows, lost.astype(np.int64))
        period, residual = stamps.line(gaps, rows[:0])
    if is_mostly_gaps(len(t) + gaps.total, len(t)) or gaps.total > 1000 * len(t):
        leap = stamps.row(int(stamps.steps.argmax()) + 1)
        remedy = "Split the file there. Or give the rate with {fs}, to take the rows as they stand."
        raise Unreadable(f"time leaps ahead at {where(leap)}.", remedy)
    longest = stamps.steps.max(where=stamps.steps <= tries[count], initial=0)
    if period <= 0 or residual > 3 * longest + period * (30 + 2e-4 * len(t)):
        raise Unreadable("its time stamps follow no steady rate.", REMEDY)
    return gaps, period, residual


def rate(period: float, scatter: float, span: float, seconds: float) -> float:
    """The rate in hertz, with no more digits than the stamps can support."""
    fs = 1 / (period * seconds)
    uncertainty = fs * max(scatter / span / 10, 1e-7)
    rounded = (round(fs, digits) for digits in range(12))
    return next(value for value in rounded if abs(value - fs) <= uncertainty)


def guess_unit(period: float) -> str:
    """The one time unit that gives the rate of an ECG."""
    for unit in ("s", "ms", "us", "ns"):
        # A column that counts 0, 1, 2 could as well be row numbers as milliseconds.
        if (
            PLAUSIBLE[0] * 0.999 <= 1 / (period * _names.SECONDS[unit]) <= PLAUSIBLE[1]
            and abs(period - 1) > 1e-6
        ):
            return unit
    raise UnclearUnit(
        f"the unit of its time column is unclear: it advances by {period:g} a row.",
        GIVE_TIME_UNIT,
    )
