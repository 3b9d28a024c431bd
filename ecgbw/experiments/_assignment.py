"""Chapter 06's assignment: work that is drawn from a seed, and one score for it."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral
from typing import Any, Literal

import numpy as np
import pandas as pd

from .. import simulate
from ..io import RecordUnavailable
from ..recording import Signal
from ._changes import plateaus, share_of
from ._records import QTDB
from ._reference import HOP, SECONDS, quiet_windows
from ._rivals import own_contenders
from ._scoring import Cleaner, Tags, Truth, errors, over_records
from ._submission import Fault, Submission

# Each pair is a range, within which a value is drawn evenly.
REAL_WANDER = (0.05, 0.5)  # millivolts RMS: from usual to heavy
BREATHING = (0.0, 0.3)  # millivolts RMS
BREATHS = (0.15, 0.5)  # hertz: 9 to 30 a minute
OFFSET = (-1.0, 1.0)  # millivolts, so that the signal's own zero is no clue
CHANGE = (0.1, 0.3)  # millivolts: one to three small squares
CHANGED_BEATS = (1, 10)
SPARED_BEATS = 3  # at each end, which have no change
NOISE_PIECES = 120  # that nstdb/bw has, in its two channels

# What stands in for the recordings.
SIMULATIONS, FS = 24, 250
HEART_RATE = (45, 110)  # beats a minute
QUICK_WANDER = (0.01, 0.06)  # millivolts RMS
QUICK = (0.6, 1.5)  # hertz: as quick as the tail of real wander

BORROWS = "No rank: it calls one of the book's methods, so the score is not its own."


@dataclass(frozen=True)
class Trial:
    """A truth, the wander to add to it, and a change of the heart's own."""

    record: str
    truth: Truth
    wander: Signal
    change: Signal


def _trial(record: str, truth: Truth, wander: Signal, rng: np.random.Generator) -> Trial:
    """Add breathing and an offset to the wander, and draw a change. Each takes either sign."""
    lead_sign, wander_sign, change_sign = rng.choice([-1, 1], 3)
    breathing = _breathing(truth.fs, BREATHING, BREATHS, rng)
    wander = wander_sign * wander + breathing + rng.uniform(*OFFSET)

    count = rng.integers(*CHANGED_BEATS, endpoint=True)
    first = rng.integers(SPARED_BEATS, len(truth.st) - SPARED_BEATS - count, endpoint=True)
    wave: Literal["T", "ST"] = "T" if rng.integers(2) else "ST"
    change = change_sign * rng.uniform(*CHANGE) * plateaus(truth, slice(first, first + count), wave)
    return Trial(record, replace(truth, signal=lead_sign * truth.signal), wander, change)


def _breathing(
    fs: float, sizes: tuple[float, float], rates: tuple[float, float], rng: np.random.Generator
) -> Signal:
    rms, hertz, seed = rng.uniform(*sizes), rng.uniform(*rates), int(rng.integers(2**31))
    return simulate.wander("breathing", SECONDS, fs, rms=rms, frequency=hertz, seed=seed)


def _real_trials(rng: np.random.Generator) -> Iterator[Trial]:
    """One quiet stretch, from anywhere, of each QT Database lead that has any."""
    for name in QTDB:
        for lead in (0, 1):
            if windows := list(quiet_windows(name, lead, first=rng.uniform(0, HOP))):
                _, truth = windows[rng.integers(len(windows))]
                rms, piece = rng.uniform(*REAL_WANDER), int(rng.integers(NOISE_PIECES))
                wander = simulate.wander("real", SECONDS, truth.fs, rms=rms, seed=piece)
                yield _trial(name, truth, wander, rng)


def _simulated_trials(rng: np.random.Generator) -> Iterator[Trial]:
    for number in range(SIMULATIONS):
        heart_rate, seed = rng.uniform(*HEART_RATE), int(rng.integers(2**31))
        truth = simulate.ecg(SECONDS, FS, heart_rate=heart_rate, seed=seed)
        yield _trial(f"simulation {number}", truth, _breathing(FS, QUICK_WANDER, QUICK, rng), rng)


def scores(clean: Cleaner, trial: Trial) -> Tags:
    """In microvolts: the total error that is left, what is erased of the change, and their sum."""
    truth, x = trial.truth, trial.truth.signal + trial.wander
    corrected = clean(x, truth.fs)
    left = errors(truth, corrected)["total"]
    kept = share_of(trial.change, clean(x + trial.change, truth.fs) - corrected, truth) / 100
    # To enlarge a change is as wrong as to shrink it.
    erased = 1e3 * abs(trial.change).max() * abs(1 - kept)
    return {"record": trial.record, "score": left + erased, "left": left, "erased": erased}


def _rows(name: str, clean: Cleaner, trials: list[Trial]) -> list[Tags]:
    return [{"method": name, **scores(clean, trial)} for trial in trials]


@lru_cache(4)
def _work(seed: int, hearts: str) -> tuple[list[Trial], list[Tags]]:
    """The trials, and the book's own scores on them. Kept, since a student tries many times."""
    draw = _real_trials if hearts == "real" else _simulated_trials
    trials = list(draw(np.random.default_rng(seed)))
    own = [row for name, clean in own_contenders().items() for row in _rows(name, clean, trials)]
    return trials, own


def marked(functions: dict[str, Callable[..., Any]], seed: int) -> pd.DataFrame:
    """The table of ``compare(on="assignment")``."""
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed={seed!r} cannot be used. Give a whole number, such as 7.")
    try:
        trials, rows = _work(seed, hearts := "real")
    except RecordUnavailable:
        warnings.warn(
            "Simulations stand in for the QT Database or nstdb/bw, which is not on this computer. "
            "Run `ecgbw fetch` with a network before you give marks.",
            stacklevel=3,
        )
        trials, rows = _work(seed, hearts := "simulated")

    rows = [row for row in rows if row["method"] not in functions]
    notes = {}
    for name, function in functions.items():
        submission = Submission(function)
        try:
            rows = rows + _rows(name, submission, trials)
            notes[name] = BORROWS if submission.borrows else ""
        except Fault as fault:
            notes[name] = f"No mark: {fault}"

    table = over_records(pd.DataFrame(rows), ["score", "left", "erased"]).sort_values("score")
    table = table.reindex([*table.index, *(name for name in notes if name not in table.index)])
    table["hearts"] = hearts
    table["note"] = [notes.get(name, "") for name in table.index]
    table["rank"] = table["score"].where(table["note"] == "").rank(method="min").astype("Int64")
    return table[["rank", "score", "score_margin", "left", "erased", "hearts", "note"]]
