"""Chapter 03: the experiment of Afroz et al. on every record, against the size of the drift."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ... import simulate
from ...baseline import remove_baseline
from ...dsp import around
from ...io import load
from ...metrics import prd, st_shift
from ...recording import Indices, Signal
from .._packets import LEVELS, SECONDS, paper_drifts
from .._records import MITDB
from .._scoring import Rows
from ._measures import WHOLE_BEAT, share_left
from ._records import BETWEEN, BOTH_LEADS, HEAVY, USUAL, by_record, number_of

MINUTES = range(0, 30, 3)  # the paper does not say which stretch it used, so we take ten
PEAKS = (0.25, 0.5, 1, 2, 3, 5)  # millivolts: nor does it give the size of its drifts
EDGE = 5  # seconds left out at each end: about the length of db4 at level 8
TO_PR, TO_ST = 0.08, 0.12  # seconds before and after the R peak
SMALL_SQUARE = 0.1  # millivolts: a beat that changes by more is visibly bent


def _wanders(fs: float, seed: int) -> Iterator[tuple[str, float, Signal]]:
    for (label, shape), peak in product(paper_drifts(fs).items(), PEAKS):
        yield label, peak, peak * shape
    for size in (USUAL, BETWEEN, HEAVY, 2 * HEAVY):
        yield "recorded", size, simulate.wander("real", SECONDS, fs, rms=size, seed=seed)


def _scores(truth: Signal, y: Signal, beats: Indices, fs: float) -> dict[str, float]:
    inner = slice(round(EDGE * fs), -round(EDGE * fs))
    shifts = st_shift(truth, y, beats - round(TO_PR * fs), beats + round(TO_ST * fs))
    before, after = (round(seconds * fs) for seconds in WHOLE_BEAT)
    changes = around(abs(y - truth), beats, before, after).max(axis=1)
    return {
        "prd": prd(truth[inner], y[inner]),
        "st": 1e3 * float(np.sqrt(np.mean(shifts**2))),
        "bent": 100 * float(np.mean(changes > SMALL_SQUARE)),
    }


def _one_record(name: str) -> Rows:
    for minute, lead in product(MINUTES, BOTH_LEADS):
        strip = load(name, lead=lead, start=60 * minute, duration=SECONDS)
        assert strip.beats is not None
        fs, seconds = strip.fs, strip.beats / strip.fs
        beats = strip.beats[(seconds > EDGE) & (seconds < SECONDS - EDGE)]
        truth = remove_baseline(strip.signal, fs, "median")
        truth -= truth.mean()
        wanders = list(_wanders(fs, seed=number_of(name) + minute + lead))
        for level in LEVELS:
            without = remove_baseline(truth, fs, "wavelet_packet", level=level)
            for label, size, wander in wanders:
                y = remove_baseline(truth + wander, fs, "wavelet_packet", level=level)
                trial = {"drift": label, "size": size, "level": level}
                left = share_left(without, y, wander, fs)
                yield trial | {"left": left} | _scores(truth, y, beats, fs)


def packets_records() -> pd.DataFrame:
    """The wander left, the PRD, the ST error and the share of bent beats, at each level."""
    return by_record(_one_record, MITDB, ["drift", "size", "level"], averaged=["bent"])
