"""Which strips stand for a record, which wander they get, and how they come to count once."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product

import pandas as pd

from ... import simulate
from ...io import load
from ...recording import Recording, Signal
from .._patients import pieces
from .._scoring import Rows, tabulate

USUAL, HEAVY = 0.1, 0.5  # millivolts RMS of added wander
BETWEEN = 0.3  # millivolts RMS: for the contests whose winner changes between those two
SIZES = (0.0, USUAL, HEAVY)
MINUTES = (5, 15, 25)  # where the strips of an MIT-BIH record start, whatever they hold
BOTH_LEADS = (0, 1)


def number_of(name: str) -> int:
    """100 for "mitdb/100". It seeds the wander, so that the records get different pieces."""
    return int(name.split("/")[1])


def strips_of(name: str, seconds: float = 30) -> Iterator[tuple[Recording, int]]:
    """The strips of both leads of an MIT-BIH record, each with the seed of its wander."""
    for minute, lead in product(MINUTES, BOTH_LEADS):
        strip = load(name, lead=lead, start=60 * minute, duration=seconds)
        yield strip, number_of(name) + minute + lead


def patients_wander(strip: Recording, seed: int) -> Signal:
    """A piece of the patients' wander, as long as the strip, with an RMS of 1."""
    stock = pieces(strip.fs)
    _, piece = stock[seed % len(stock)]
    piece = piece[: len(strip.signal)]
    return (piece - piece.mean()) / piece.std()


def wandering_strips(
    name: str, seconds: int, own: Iterable[tuple[int, int]]
) -> Iterator[tuple[str, Recording]]:
    """The strips at each lead and second of `own`, and then the others with wander added."""
    for lead, start in own:
        yield "own", load(name, lead=lead, start=start, duration=seconds)
    for strip, seed in strips_of(name, seconds):
        for label, size in {"usual": USUAL, "heavy": HEAVY}.items():
            wander = simulate.wander("real", seconds, strip.fs, rms=size, seed=seed)
            yield label, replace(strip, signal=strip.signal + wander)


def by_record(
    rows_for: Callable[[str], Rows],
    records: Iterable[str],
    trial: list[str],
    averaged: Iterable[str] = (),
) -> pd.DataFrame:
    """One row for each record and trial, which has the median of each score over the strips.

    `rows_for` yields a row for each strip and trial of a record. `trial` names the columns that
    tell the trials apart, and the other columns are scores. The scores named in `averaged` get
    the mean instead, which suits a fault that only some of a record's strips have.
    """

    def named(name: str) -> Rows:
        return ({"record": name} | row for row in rows_for(name))

    rows = tabulate(named, records, "judging")
    keys = ["record", *trial]
    summary = {score: "median" for score in rows.columns.drop(keys)}
    summary |= {score: "mean" for score in averaged}
    return rows.groupby(keys, sort=False, as_index=False, dropna=False).agg(summary)
