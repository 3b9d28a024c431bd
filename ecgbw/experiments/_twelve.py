"""Chapter 09: ten seconds of twelve leads, with wander of its own at each electrode."""

from functools import partial

import numpy as np
import pandas as pd

from .. import simulate
from ..baseline import remove_baseline
from ..dsp import around, ramp
from ..io import load
from ..qrs import detect_qrs
from ..recording import Indices, Signal
from ..simulate import ELECTRODES, lead_matrix
from ._records import LUDB, LUDB_TEST, pr_and_st
from ._rivals import contenders
from ._scoring import Cleaner, Rows, cleaner, tabulate

PR_LEAD, ST_LAG = 0.02, 0.06  # seconds before a QRS complex begins, and after it ends
HALF = 5  # samples to each side, for a level
MAX_SCATTER = 0.02  # millivolts: a lead whose PR levels scatter more is no truth
SKIP = 37  # pieces of wander between two electrodes: a prime, so that none comes twice
# An ST elevation: its size in millivolts, and the electrodes that have it.
ELEVATIONS = {"V3": (0.1, [5]), "V2 to V4": (0.2, [4, 5, 6]), "the left leg": (0.1, [2])}
ST_RISE, ST_FALL = 0.04, (0.25, 0.38)  # seconds: it rises as the QRS complex ends, and falls with T
WANDER = 0.35  # millivolts RMS at each electrode
TEST_DRAWS = (0, 1)  # nstdb/bw has pieces enough for two; a third would repeat the first
# On the test set, beside the joint ones: the default, and its nearest rivals.
TESTED = ("beat_locked", "highpass", "highpass_pr", "mean_beat", "median", "neurokit2", "unet")


def _points(name: str, fs: float) -> tuple[Indices, Indices]:
    return pr_and_st(name, "ii", round(PR_LEAD * fs), round(ST_LAG * fs))


def _levels(x: Signal, at: Indices) -> Signal:
    """Leads × points."""
    return np.array([around(lead, at, HALF, HALF).mean(axis=1) for lead in x.T])


def _wander(name: str, draw: int, duration: float, fs: float) -> Signal:
    """Samples × leads. Two seeds in a row are two channels of one moment, so skip about."""
    place = (LUDB + LUDB_TEST).index(name) + draw * len(LUDB)
    seeds = SKIP * (ELECTRODES * place + np.arange(ELECTRODES))
    moved = [simulate.wander("real", duration, fs, rms=WANDER, seed=int(seed)) for seed in seeds]
    return (lead_matrix() @ moved).T


def _one_record(cleaners: dict[str, Cleaner], draw: int, name: str) -> Rows:
    record = load(name, lead="all")
    fs, (pr, st) = record.fs, _points(name, record.fs)
    if not len(pr):  # no QRS onset is labelled, so there is no truth
        return
    at_pr = _levels(record.signal, pr)
    truth, quiet = record.signal - at_pr.mean(axis=1), at_pr.std(axis=1) < MAX_SCATTER
    wander = _wander(name, draw, record.duration, fs)

    def scores(corrected: Signal, ending: str) -> dict[str, Signal]:
        error = 1e3 * (corrected - truth)
        shifts = _levels(error, st) - _levels(error, pr)
        return {
            f"total{ending}": np.sqrt(np.mean(error**2, axis=0)),
            f"shape{ending}": error.std(axis=0),
            f"st{ending}": np.sqrt(np.mean(shifts**2, axis=1)),
        }

    for method, clean in cleaners.items():
        y = clean(truth + wander, fs)
        found = scores(y, "") | scores(clean(truth.copy(), fs), "_quiet")
        means = {k: v[quiet].mean() if quiet.any() else np.nan for k, v in found.items()}
        einthoven = round(1e3 * np.abs(y[:, 0] + y[:, 2] - y[:, 1]).max(), 1)
        tags = {"method": method, "record": name, "leads": np.count_nonzero(quiet)}
        yield tags | means | {"einthoven": einthoven}


def _lead_by_lead(clean: Cleaner, x: Signal, fs: float) -> Signal:
    return np.column_stack([clean(lead, fs) for lead in x.T])


def score_records(cleaners: dict[str, Cleaner], draw: int = 0, test: bool = False) -> pd.DataFrame:
    """One row for each method and record. Another `draw` takes other pieces of the wander."""
    rows = tabulate(partial(_one_record, cleaners, draw), LUDB_TEST if test else LUDB, "12 leads")
    half = np.where(rows["record"].isin(LUDB[:10]), "tuning", "held out")
    return rows.assign(part="test" if test else half, draw=draw)


def twelve_leads() -> pd.DataFrame:
    each: dict[str, Cleaner] = {k: partial(_lead_by_lead, f) for k, f in contenders().items()}
    jointly = partial(cleaner, "beat_locked", joint=True)
    joint = {
        "beat_locked, joint": jointly(),
        "beat_locked, joint without directions": jointly(without="directions"),
    }
    tested = joint | {name: each[name] for name in TESTED}
    test_rows = [score_records(tested, draw, test=True) for draw in TEST_DRAWS]
    return pd.concat([score_records(joint | each), *test_rows], ignore_index=True)


def _elevations_kept(name: str) -> Rows:
    record = load(name, lead="all")
    fs, (pr, st) = record.fs, _points(name, record.fs)
    beats = detect_qrs(record.signal, fs)
    qrs_end = np.median([point - beats[abs(beats - point).argmin()] for point in st]) / fs - ST_LAG
    since = (np.arange(len(record.signal))[:, None] - beats) / fs
    falling = np.array(ST_FALL) * np.sqrt(np.median(np.diff(beats)) / fs)
    shape = (ramp(since, qrs_end - ST_RISE, qrs_end) - ramp(since, *falling)).sum(axis=1)
    for size in (0, 1):
        x = record.signal + size * _wander(name, 0, record.duration, fs)
        before = remove_baseline(x, fs, joint=True)
        for where, (millivolts, electrodes) in ELEVATIONS.items():
            heights = millivolts * lead_matrix()[:, electrodes].sum(axis=1)
            change = remove_baseline(x + np.outer(shape, heights), fs, joint=True) - before
            lead = abs(heights).argmax()
            kept = np.mean(change[st, lead] - change[pr, lead]) / heights[lead]
            yield {"record": name, "wander": size * WANDER, "where": where, "kept": kept}


def twelve_st() -> pd.DataFrame:
    """The share of an ST elevation at a few electrodes that the joint method keeps."""
    return tabulate(_elevations_kept, LUDB, "ST")
