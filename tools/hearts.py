"""How often a recording's columns are grouped rightly: ``python -m tools.hearts``."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import ecgbw
from ecgbw._correction._hearts import groups_of
from ecgbw.experiments._records import LUDB_TEST, MITDB
from ecgbw.recording import Signal

FS, SECONDS = 360, 30  # of each trial that is made from MIT-BIH
Trial = tuple[str, Signal, float, int]  # its kind, its columns, their rate, and the right groups


def trials() -> Iterator[Trial]:
    rng = np.random.default_rng(2026)

    def some(x: Signal) -> Signal:
        start = rng.integers(len(x) - SECONDS * FS)
        return x[start : start + SECONDS * FS]

    for name in LUDB_TEST:
        record = ecgbw.load(name, lead="all")
        yield "twelve leads", record.signal, record.fs, 1
    motion = ecgbw.load("nstdb/em").signal
    last = ecgbw.load(MITDB[-1]).signal
    for name in MITDB:
        signal = ecgbw.load(name, lead="all").signal
        one, two = some(signal).T
        yield "two leads", np.column_stack([one, two]), FS, 1
        yield "two leads, one of them noisy", np.column_stack([one, two + some(motion)]), FS, 1
        yield "a lead, and a loose one", np.column_stack([one, some(motion)]), FS, 1
        yield "two people", np.column_stack([one, some(last)]), FS, 2
        last = signal[:, 0]


def table() -> pd.DataFrame:
    """For each kind of trial: how many are right, with names of leads and without."""
    rows = []
    for kind, x, fs, right in trials():
        row = {"kind": kind, "trials": 1}
        for heading, word in (("named", "ECG"), ("unnamed", "signal")):
            names = tuple(f"{word} {column}" for column in range(x.shape[1]))
            row[heading] = len(groups_of(ecgbw.Recording(x, fs, "mV", names), None)) == right
        rows.append(row)
    return pd.DataFrame(rows).groupby("kind", sort=False).sum()


if __name__ == "__main__":
    print(table())
