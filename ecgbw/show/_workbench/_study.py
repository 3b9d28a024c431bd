"""An open recording: its leads, its beats, and its baseline wherever the reader looks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..._drawing._traces import Estimate
from ...baseline import METHODS, estimate_baseline, fit_baseline, remove_baseline
from ...dsp import block_means, blocks
from ...io._channel import Reading
from ...io._load import read
from ...qrs import detect_qrs
from ...qrs.ch10_rhythm import FastHeartWarning
from ...recording import Recording, Signal, leads_of
from ...validation import collect_findings, gaps_of, parameters_of
from .._methods import estimate
from ._trust import Trust

WHOLE = 1_500_000  # samples, of all leads: up to here a method takes a moment, and gets them all
GRID = 120  # seconds: a longer recording is corrected in stretches that begin at multiples of this
MARGIN = 60  # seconds more on either side, so that the method's ends lie out of sight
CHECKED = 900  # seconds that `check` fits at once, which bounds its memory
COARSE_FS = 50  # hertz, at least: ample for wander, and quick on a day's recording
WANDER_WINDOW = 5.0  # seconds over which the wander's size is taken: about one breath
WANDER_POINTS = 800  # across the recording, at least: one to a pixel
KEPT = 24  # results, so that going back costs nothing: two methods on each of twelve leads


@dataclass(frozen=True)
class Recipe:
    """A method, and every parameter that it is given. Equal recipes give equal results."""

    method: str
    parameters: dict[str, Any] = field(compare=False)
    changed: frozenset[tuple[str, Any]]  # those that are not at their defaults
    joint: bool


def wander_size(x: Signal, fs: float) -> tuple[Signal, Signal]:
    """Seconds, and the standard deviation of the `highpass` baseline in a window around each."""
    step = max(int(fs // COARSE_FS), 1)
    with np.errstate(invalid="ignore"):  # infinite samples
        coarse, rate = block_means(x, step), fs / step
    if np.isfinite(coarse).sum() < rate:
        return np.empty(0), np.empty(0)
    baseline = pd.Series(estimate_baseline(coarse, rate, "highpass"))
    window = min(round(WANDER_WINDOW * rate), len(coarse))
    sizes = baseline.rolling(window, min_periods=window // 3, center=True).std().to_numpy()
    # Keep the largest of each few, so that a brief upset shows even among 24 hours.
    starts = np.arange(0, len(sizes), max(len(sizes) // WANDER_POINTS, 1))
    return (starts + np.diff(starts, append=len(sizes)) / 2) / rate, np.fmax.reduceat(sizes, starts)


class Study:
    """`settings` are arguments of `load`. `reading` has them too, with what else `read` needs."""

    def __init__(
        self, source: str, settings: dict[str, Any], reading: Reading, heart_rate: float | None
    ) -> None:
        self.settings, self.heart_rate = settings, heart_rate
        self.one_at_a_time = False  # whether its ECG leads do not fit into one array
        try:
            self.record = read(source, reading)
        except ValueError:
            if reading.lead != "all" or not reading.signals or reading.taken:
                raise
            self.settings, self.one_at_a_time = settings | {"lead": None}, True  # take the first
            self.record = read(source, reading := replace(reading, lead=None, notes=[]))
        self.taken = reading.taken  # the place of each column among the file's signals
        self.leads, self.fs = leads_of(self.record), self.record.fs

        self.default, self._fit = self.recipe("beat_locked", {}), None
        self.is_long = self.unchecked = self.leads.size > WHOLE
        with collect_findings() as findings:
            if self.is_long:  # to fit a day would take longer than all the rest of opening it
                self.beats = detect_qrs(self.leads, self.fs, heart_rate=heart_rate)
            else:
                self._fit = fit_baseline(self.leads, self.fs, joint=True, heart_rate=heart_rate)
                self.beats = np.asarray(self._fit.beats)
        self.too_fast = [f for f in findings if isinstance(f, FastHeartWarning)]
        self.intervals = self._intervals()
        self.trust = Trust(self.leads, self.fs, self.beats)
        if self._fit:
            self.trust.judge(self._fit.std, 0)
        self._estimate = lru_cache(KEPT)(self._compute)
        self.wander = cache(lambda column: wander_size(self.leads[:, column], self.fs))

    def recipe(self, method: str, parameters: dict[str, Any]) -> Recipe:
        """With what is known of this recording, where the method takes it."""
        takes = parameters_of(METHODS[method])
        known = {"joint": len(self.taken) > 1, "heart_rate": self.heart_rate}
        given = {k: v for k, v in known.items() if v and k in takes} | parameters
        changed = frozenset((k, v) for k, v in given.items() if v != takes[k].default)
        return Recipe(method, given, changed, bool(given.get("joint")))

    def _intervals(self) -> Signal:
        """Seconds from the last beat. NaN for the first, and across a gap, which may hide beats."""
        intervals = np.diff(self.beats, prepend=np.nan) / self.fs
        missing = np.all([~np.isfinite(lead) for lead in self.leads.T], axis=0)
        after_a_gap = np.searchsorted(self.beats, gaps_of(missing)[:, 0])
        intervals[after_a_gap[after_a_gap < len(intervals)]] = np.nan
        return intervals

    def stretch(self, left: float, right: float) -> slice:
        """The samples that a method is given, to show the seconds from `left` to `right`."""
        if not self.is_long:
            return slice(0, len(self.leads))
        first = max(GRID * math.floor(left / GRID) - MARGIN, 0)
        last = GRID * math.ceil(right / GRID) + MARGIN
        return slice(round(first * self.fs), min(round(last * self.fs), len(self.leads)))

    def estimate(self, recipe: Recipe, stretch: slice, near: slice, column: int) -> Estimate:
        """The result for one lead at the samples `near`, when the method is given `stretch`."""
        alone = None if recipe.joint else column
        found = self._estimate(recipe, stretch.start, stretch.stop, alone)
        samples = slice(near.start - stretch.start, near.stop - stretch.start)
        return found.part(samples, column if recipe.joint else 0)

    def _compute(self, recipe: Recipe, start: int, stop: int, column: int | None) -> Estimate:
        if self._fit and recipe == self.default:
            return Estimate.of(self._fit)
        x = self.leads[start:stop] if column is None else self.leads[start:stop, [column]]
        if not np.isfinite(x).any():  # a gap is something to look at, and no error
            return Estimate(np.full(x.shape, np.nan))
        with collect_findings():  # they were told on opening
            return estimate(x, self.fs, recipe.method, recipe.parameters)

    def check(self, progress: Callable[[float], None]) -> None:
        """Judge the error bar of a long recording, from end to end."""
        for wide, own in blocks(len(self.leads), round(CHECKED * self.fs), round(MARGIN * self.fs)):
            progress(own.start / len(self.leads))
            std = self._compute(self.default, wide.start, wide.stop, None).std
            if std is not None:
                self.trust.judge(std[own.start - wide.start : own.stop - wide.start], own.start)
        self.unchecked = False

    def corrected(self, recipe: Recipe) -> Recording:
        """Every lead, from end to end."""
        with collect_findings():
            y = remove_baseline(self.record.signal, self.fs, recipe.method, **recipe.parameters)
        return replace(self.record, signal=y)
