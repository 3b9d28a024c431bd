"""An open recording: its leads, and their corrections by the methods that the reader tries."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..._correction import Correction, correct
from ..._correction._doubt import Doubt
from ...baseline import METHODS, estimate_baseline
from ...dsp import block_means
from ...io._channel import Reading
from ...io._load import read
from ...recording import Signal, leads_of
from ...validation import parameters_of

COARSE_FS = 50  # hertz, at least: ample for wander, and quick on a day's recording
WANDER_WINDOW = 5.0  # seconds over which the wander's size is taken: about one breath
WANDER_POINTS = 800  # across the recording, at least: one to a pixel
KEPT = 20_000_000  # samples of earlier results, so that going back costs nothing: 160 MB
ON_SHOW = 2  # results are kept however long they are: the method's, and its rival's


@dataclass(frozen=True)
class Recipe:
    """A method, and those of its parameters that are not at their defaults."""

    method: str
    changed: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, method: str, parameters: dict[str, Any]) -> "Recipe":
        usual = {name: given.default for name, given in parameters_of(METHODS[method]).items()}
        usual["joint"] = None  # which leaves it to the beats
        return cls(method, tuple((k, v) for k, v in parameters.items() if v != usual[k]))


DEFAULT = Recipe("beat_locked")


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

        # The overview shows what the default method finds, whichever method is chosen.
        self.default = correct(self.record, DEFAULT.method, {}, heart_rate)
        self.doubt = Doubt(self.default)
        self._corrections = lru_cache(max(KEPT // self.leads.size, ON_SHOW))(self._correct)
        self.wander = cache(lambda column: wander_size(self.leads[:, column], self.fs))

    def correction(self, recipe: Recipe) -> Correction:
        """Of the whole recording, so that a window shows just what the download will hold."""
        return self.default if recipe == DEFAULT else self._corrections(recipe)

    def _correct(self, recipe: Recipe) -> Correction:
        parameters, groups = dict(recipe.changed), self.default.groups
        return correct(self.record, recipe.method, parameters, self.heart_rate, groups)
