"""Chapters 06 and 07: what a correction does for a detector, and our detector beside its rivals."""

from collections.abc import Iterator

import pandas as pd

from .. import simulate
from ..qrs import detect_qrs
from ..recording import Indices, Recording
from ._detection import LUDB_FOUR, MITDB_FIRST, Lead, score_all, totals
from ._records import MITDB
from ._rivals import contenders, neurokit_beats, sleepecg_beats

SECONDS = 300


def _after_each_method(record: Recording) -> Iterator[tuple[dict[str, object], Indices]]:
    seed = MITDB.index(record.source)
    x = record.signal + simulate.wander("real", record.duration, record.fs, seed=seed)
    for method, clean in {"none": lambda x, fs: x, **contenders()}.items():
        y = clean(x, record.fs)
        for detector in ("template", "rhythm"):
            yield {"method": method, "detector": detector}, detect_qrs(y, record.fs, detector)


def detection_effect() -> pd.DataFrame:
    return totals(score_all(_after_each_method, MITDB_FIRST, SECONDS), ["detector", "method"])


def _each_detector(record: Recording) -> Iterator[tuple[dict[str, object], Indices]]:
    detectors = {"ecgbw": detect_qrs, "sleepecg": sleepecg_beats, "neurokit2": neurokit_beats}
    for name, detect in detectors.items():
        yield {"detector": name}, detect(record.signal, record.fs)


def detectors() -> pd.DataFrame:
    sets: dict[str, list[Lead]] = {
        "mitdb, first lead, tuning": MITDB_FIRST[::2],
        "mitdb, first lead, held out": MITDB_FIRST[1::2],
        "mitdb, second lead": [(name, 1) for name in MITDB],
        "ludb, tuning": LUDB_FOUR[:40],
        "ludb, held out": LUDB_FOUR[40:],
    }
    tables = [score_all(_each_detector, leads).assign(part=part) for part, leads in sets.items()]
    return pd.concat(tables, ignore_index=True)
