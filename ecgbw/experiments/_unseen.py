"""Chapter 11: the network under a recording of noise that it never saw, and unfiltered motion."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from ..dsp import resample
from ..io import load
from ..recording import Signal
from ..simulate import _recorded_wander
from ._reference import SECONDS
from ._rivals import own_contenders
from ._scoring import Case, by_name, real_cases, score_cases

METHODS = ("unet", "beat_locked", "mean_beat", "highpass_pr")
RMS = 0.5  # millivolts, like the heavy wander


def _muscle_records_wander(length: int, fs: float, segment: int) -> Signal:
    """What lies below 5 Hz in the record of muscle noise."""
    return _recorded_wander("nstdb/ma", length, fs, seed=segment)


def _unfiltered_motion(length: int, fs: float, segment: int) -> Signal:
    """The segment's piece of electrode motion, with what lies above 5 Hz left in."""
    piece = load("nstdb/em", lead=segment % 2, start=segment // 2 * SECONDS, duration=SECONDS)
    return resample(piece.signal, piece.fs, fs)[0][:length]


def _under(noise: Callable[[int, float, int], Signal], case: Case) -> Case:
    piece = noise(len(case.wander), case.truth.fs, case.tags["segment"])
    return replace(case, wander=RMS * (piece - piece.mean()) / piece.std())


def unseen_noise() -> pd.DataFrame:
    trials = by_name({name: own_contenders()[name] for name in METHODS})
    noises = {"nstdb/ma": _muscle_records_wander, "unfiltered motion": _unfiltered_motion}
    tables = []
    for name, noise in noises.items():
        cases = [_under(noise, case) for case in real_cases()]
        tables.append(score_cases(trials, cases, quiet=False).assign(wander=name))
    return pd.concat(tables, ignore_index=True)
