"""Chapters 06 and 07: every method on real ECG and on hard rhythms, and `beat_locked` in parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from .. import simulate
from ..validation import look_up
from . import _saved
from ._changes import SHARES, errors_and_shares, shares_kept
from ._jumps import jump_cases
from ._patients import patient_cases
from ._records import QTDB
from ._rivals import Others, contenders, own_contenders
from ._scoring import Case, Tags, by_name, cleaner, means, over_records, real_cases, score_cases
from ._ventricular import by_kind, ventricular

FS, SECONDS, SEEDS = 250, 30, 8
RHYTHMS: dict[str, Tags] = {
    "slow": {"heart_rate": 38},
    "fast": {"heart_rate": 150},
    "fibrillation": {"heart_rate": 90, "fibrillation": True},
    "ventricular": {"ventricular_every": 4},
    "ST episode": {"st": 0.25, "episode": (12, SECONDS)},
    "inverted": {},
}
SCORES = ["total", "shape", "st", "total_quiet", "st_quiet"]
# The values of `without` that `ablation` tries. "directions" needs twelve leads.
ABLATED = (
    "nothing",
    "templates",
    "changes",
    "shapes",
    "following",
    "distant beats",
    "zero",
    "weights",
    "unmatched beats",
    "adaptation",
    "jumps",
    "fallback",
)


def rhythm_cases(kind: Any = "real", seeds: int = SEEDS) -> Iterator[Case]:
    for i, (name, settings) in enumerate(RHYTHMS.items()):
        for seed in range(i * seeds, (i + 1) * seeds):
            made = simulate.ecg(SECONDS, FS, seed=seed, **settings)
            made = replace(made, signal=-made.signal) if name == "inverted" else made
            yield Case(made, simulate.wander(kind, SECONDS, FS, seed=seed), {"rhythm": name})


def accuracy(others: Others = None) -> pd.DataFrame:
    rows = score_cases(by_name(others or contenders()), real_cases())
    # Defaults were chosen on every other record; the rest show how well they carry over.
    return rows.assign(part=np.where(rows["record"].isin(QTDB[::2]), "tuning", "held out"))


def jumps(others: Others = None) -> pd.DataFrame:
    return score_cases(by_name(others or contenders()), jump_cases(), quiet=False)


def rhythms() -> pd.DataFrame:
    return means(score_cases(by_name(contenders()), rhythm_cases()), ["rhythm", "method"])


def kept(others: Others = None) -> pd.DataFrame:
    return score_cases(by_name(others or contenders()), real_cases(), measure=shares_kept)


def patients() -> pd.DataFrame:
    trials = by_name(contenders())
    return score_cases(trials, patient_cases(), quiet=False, measure=errors_and_shares)


def ablation() -> pd.DataFrame:
    trials = [({"without": name}, cleaner("beat_locked", without=name)) for name in ABLATED]
    real = [replace(case, tags={"rhythm": "real"}) for case in real_cases()]
    jumpy = [replace(case, tags={"rhythm": "jumps"}) for case in jump_cases()]
    errors = score_cases(trials, [*real, *rhythm_cases(), *jumpy])
    shares = score_cases(trials, real, measure=shares_kept)
    return means(pd.concat([errors, shares]), ["rhythm", "without"])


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


def compare(
    *,
    on: Literal["real", "simulated", "jumps", "ventricular", "changes"] = "real",
    **functions: Callable[..., Any],
) -> pd.DataFrame:
    """Rank baseline functions of your own among the book's methods: ``compare(mine=f)``.

    Parameters
    ----------
    on : {"real", "simulated", "jumps", "ventricular", "changes"}
        ``"real"``: the benchmark of chapter 06, which needs the QT Database and ``nstdb/bw``.
        ``"simulated"``: its hard rhythms with breathing wander, which needs no recording.
        ``"jumps"``: the real segments with electrode jumps. ``"ventricular"``: the ventricular
        beats of MIT-BIH, for which a function runs about 150 times on half an hour.
        ``"changes"``: the real segments, with a change of the heart's own added.
    **functions
        Each is ``f(x, fs) -> baseline``, under the name it is to have in the table.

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

    Examples
    --------
    >>> from ecgbw import experiments
    >>> experiments.compare().index[0]
    'beat_locked'
    """
    tables = {"real": accuracy, "jumps": jumps, "ventricular": ventricular, "changes": kept}
    table = look_up(on, tables | {"simulated": _simulated}, "benchmark")
    if taken := set(functions) & set(contenders()):
        raise ValueError(f"{taken.pop()!r} is one of the book's methods. Choose another name.")
    rows = _saved.read(table.__name__) if on in tables else table()
    if functions:
        rows = pd.concat([rows, table({name: cleaner(f) for name, f in functions.items()})])
    if on == "ventricular":
        return by_kind(rows)
    if on == "changes":
        ranking = over_records(rows, [*SHARES, *(f"{name}_quiet" for name in SHARES)])
        return ranking.iloc[abs(ranking[SHARES] - 100).mean(axis=1).argsort()]
    return over_records(rows, [score for score in SCORES if score in rows]).sort_values("total")
