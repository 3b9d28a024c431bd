"""The records that the book's tables are made from, and their labels."""

from pathlib import Path

import numpy as np

from ..io import _physionet
from ..io._formats import _wfdb_labels
from ..recording import Indices


def _names(database: str, records: str) -> list[str]:
    return [f"{database}/{record}" for record in records.split()]


MITDB = _names(
    "mitdb",
    """100 101 102 103 104 105 106 107 108 109 111 112 113 114 115 116 117 118 119 121 122 123 124
    200 201 202 203 205 207 208 209 210 212 213 214 215 217 219 220 221 222 223 228 230 231 232
    233 234""",
)
QTDB = _names(
    "qtdb",
    """sel102 sel16265 sel16273 sel16483 sel16773 sel16795 sel17453 sel231 sel302 sel307 sel31
    sel41 sel51 sel803 sel811 sel821 sel847 sel872 sele0106 sele0110 sele0114 sele0124 sele0129
    sele0136 sele0203 sele0211 sele0405 sele0509 sele0604 sele0607 sele0704""",
)
LUDB = [f"ludb/{number}" for number in range(10, 201, 10)]
# The test set. Nothing may be chosen on it: it scores a method whose constants are frozen.
LUDB_TEST = [f"ludb/{number}" for number in range(2, 200, 2) if number % 10]
LUDB_LEADS = ("i", "ii", "v2", "v5")
# In no table, but hard for a method: a paced heart, atrial flutter, and two real ST episodes.
AWKWARD = ["ludb/93", "ludb/103", "qtdb/sele0112", "qtdb/sele0116"]
EVERYTHING = ["nstdb/bw", "nstdb/em", "nstdb/ma", *LUDB, *LUDB_TEST, *MITDB, *QTDB, *AWKWARD]
VENTRICULAR, NORMAL = list("VF"), list("NLR")  # MIT-BIH's symbols


def labels(name: str, ending: str) -> tuple[Indices, np.ndarray]:
    """The sample and the symbol of each label in one of a record's annotation files."""
    return _wfdb_labels.read(Path(f"{_physionet.locate(name)}.{ending}"))[:2]


def beat_labels(name: str) -> tuple[Indices, np.ndarray]:
    """The sample and the symbol of each beat of an MIT-BIH record, by its cardiologists."""
    at, symbols = labels(name, "atr")
    is_beat = np.isin(symbols, _wfdb_labels.BEATS)
    return at[is_beat], symbols[is_beat]


def pr_and_st(name: str, ending: str, before: int, after: int) -> tuple[Indices, Indices]:
    """So many samples `before` the onset of each normal QRS complex, and `after` its end."""
    at, symbols = labels(name, ending)
    onsets = np.flatnonzero((symbols[:-2] == "(") & (symbols[1:-1] == "N") & (symbols[2:] == ")"))
    return at[onsets] - before, at[onsets + 2] + after
