"""Chapter 06: a reader's own function, ranked among the book's methods."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..baseline import remove_baseline
from ..recording import Signal
from ..validation import look_up
from . import _saved
from ._accuracy import accuracy, jumps, kept, rhythm_cases
from ._assignment import marked
from ._changes import SHARES
from ._jumps import jump_cases
from ._rivals import Others, contenders, own_contenders
from ._scoring import Case, by_name, over_records, real_cases, score_cases
from ._ventricular import by_kind, ventricular

SCORES = ["total", "shape", "st", "total_quiet", "st_quiet"]
# Readers could give their own function this name before the book had a method of it.
YIELDS_ITS_NAME = "unet"


def cases(on: Literal["real", "simulated", "jumps", "changes"] = "real") -> list[Case]:
    """The pairs of `truth` and `wander` that `compare` scores a method on."""
    kinds: dict[str, Callable[[], Iterable[Case]]] = {
        "real": real_cases,
        "simulated": lambda: rhythm_cases("breathing", 2),
        "jumps": jump_cases,
        "changes": real_cases,
    }
    return list(look_up(on, kinds, "benchmark")())


def _simulated(others: Others = None) -> pd.DataFrame:
    """Quick enough to need no saved table. A rhythm counts as a record."""
    rows = score_cases(by_name(others or own_contenders()), cases("simulated"))
    return rows.assign(record=rows["rhythm"])


def _without_gaps(name: str, function: Callable[..., Any], x: Signal, fs: float) -> Signal:
    """`x` as a reader's function corrects it. A score would skip a gap, and so reward it."""
    corrected = remove_baseline(x, fs, function)
    if not np.isfinite(corrected).all():
        raise ValueError(f"{name} returned NaN or infinity. Return a number for every sample.")
    return corrected


def compare(
    *,
    on: Literal["real", "simulated", "jumps", "ventricular", "changes", "assignment"] = "real",
    seed: int | None = None,
    **functions: Callable[..., Any],
) -> pd.DataFrame:
    """Rank baseline functions of your own among the book's methods: ``compare(mine=f)``.

    Parameters
    ----------
    on : {"real", "simulated", "jumps", "ventricular", "changes", "assignment"}
        ``"real"``: the benchmark of chapter 06, which needs the QT Database and ``nstdb/bw``.
        ``"simulated"``: six hard rhythms with breathing wander, which need no recording.
        ``"jumps"``: the real segments with electrode jumps. ``"ventricular"``: the ventricular
        beats of MIT-BIH, for which a function runs about 150 times on half an hour.
        ``"changes"``: the real segments, with a change of the heart's own added.
        ``"assignment"``: real stretches, wander and changes, all drawn from `seed`.
    seed : int or None
        For the assignment alone. The same seed gives the same work, and None is the same as 0.
    **functions
        Each is ``f(x, fs) -> baseline``, under the name it is to have in the table. One that is
        named "unet" takes the place of the book's network. The other methods' names are refused.

    Returns
    -------
    pandas.DataFrame
        One row per method, best first, with mean errors in microvolts: total, shape and st with
        wander, total_quiet and st_quiet without (not for jumps).
        For ventricular beats the columns are lone, run and frequent, with wander; the same with
        _quiet, without; and with _large, the percentage of those errors that exceed 150 µV.
        For changes they are the percentage kept of T-wave alternans, of one taller T wave, and of
        an ST depression of three beats and of ten; again with _quiet for no wander. The best is
        the nearest to 100 under wander.
        Each score has its 95 % _margin, and `records` counts the records (or simulated rhythms)
        behind them. Each kind of ventricular beat also has its own count, as lone_records.

        The assignment has other columns: the rank, and a score with its score_margin. The score
        is the sum of the total error that is `left` and the microvolts that are `erased` of the
        heart's change. A function that fails has no rank and no score, and its `note` says why.
        One that calls a method of the book has a score and a note, but no rank. `hearts` is "real",
        or "simulated" if the recordings cannot be had, of which a `UserWarning` tells too.

    Examples
    --------
    >>> from ecgbw import experiments
    >>> experiments.compare().index[0]
    'beat_locked'
    """
    tables = {"real": accuracy, "jumps": jumps, "ventricular": ventricular, "changes": kept}
    unsaved: dict[str, Callable[..., pd.DataFrame]] = {
        "simulated": _simulated,
        "assignment": marked,
    }
    table = look_up(on, tables | unsaved, "benchmark")
    if taken := set(functions) & set(contenders()) - {YIELDS_ITS_NAME}:
        raise ValueError(f"{taken.pop()!r} is one of the book's methods. Choose another name.")
    if on == "assignment":
        return marked(functions, 0 if seed is None else seed)
    if seed is not None:
        raise ValueError(f"on={on!r} is always the same work. A seed is for on='assignment'.")

    rows = _saved.read(table.__name__) if on in tables else table()
    if functions:
        theirs: Others = {name: partial(_without_gaps, name, f) for name, f in functions.items()}
        rows = pd.concat([rows[~rows["method"].isin(functions)], table(theirs)])
    if on == "ventricular":
        return by_kind(rows)
    if on == "changes":
        ranking = over_records(rows, [*SHARES, *(f"{name}_quiet" for name in SHARES)])
        return ranking.iloc[abs(ranking[SHARES] - 100).mean(axis=1).argsort()]
    return over_records(rows, [score for score in SCORES if score in rows]).sort_values("total")
